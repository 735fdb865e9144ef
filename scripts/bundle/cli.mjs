// Bundles the CLI into dist/bin, since finding and loading hundreds of modules is most of a short run.
import { bundle, readJson } from './shared.mjs';

/** What `validate` loads. The other packages stay where npm puts them, and are loaded when a command needs them. */
const INLINED = ['ajv', 'commander', 'diff', 'fastest-levenshtein', 'picocolors', 'picomatch', 'yaml'];

await bundle({
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist/bin',
  target: 'node20',
  splitting: true,
  // The package's ES modules. With its CommonJS build, each test of a node's type would go through a getter.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  external: Object.keys(readJson('package.json').dependencies).filter((name) => !INLINED.includes(name)),
});
