// Starts the simulator's long run. docs/simulation.md has the options.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const at = (path) => new URL(`../${path}`, import.meta.url);

// Node 20 cannot run TypeScript, so the run is bundled first. It lands where it can find the installed packages.
const bundle = at(`dist/simulation-${process.pid}.mjs`);
await build({
  entryPoints: [fileURLToPath(at('test/simulation/long-run.ts'))],
  outfile: fileURLToPath(bundle),
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
});
process.on('exit', () => rmSync(bundle, { force: true }));
Object.assign(process.env, {
  GIT_CONFIG_GLOBAL: fileURLToPath(at('test/support/gitconfig')),
  GIT_CONFIG_NOSYSTEM: '1',
});
await import(bundle.href);
