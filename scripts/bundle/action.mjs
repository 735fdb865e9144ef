// Bundles the Action into dist/bundle, as a folder that GitHub can run by itself. `init --workflows` copies that folder
// into a user's repository, and a version tag carries it.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { bundle, inRoot, readJson } from './shared.mjs';

await bundle(
  {
    entryPoints: ['src/action/main.ts'],
    outdir: 'dist/bundle',
    target: 'node24',
    // One file is read once, so a checkout that moves during a long run cannot mix two versions.
    splitting: false,
  },
  // The copy lies among the user's own code.
  '/* eslint-disable */',
);

const { name, version, license } = readJson('package.json');
const manifest = { name, version, license, private: true, type: 'module' };
writeFileSync(inRoot('dist/bundle/package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
const action = readFileSync(inRoot('action.yml'), 'utf8').replace(/^( +main:).*$/m, '$1 main.js');
writeFileSync(inRoot('dist/bundle/action.yml'), action);
for (const path of ['schemas', 'LICENSE']) cpSync(inRoot(path), inRoot('dist/bundle', path), { recursive: true });
