// Bundles the CLI and the library into dist/bin, with every package that they use. So flagplan installs with no
// dependencies and runs the versions that were tested, and a short run does not have to find hundreds of modules.
import { plainSpreads } from './plain-spreads.mjs';
import { bundle } from './shared.mjs';

await bundle({
  entryPoints: { main: 'src/cli/main.ts', library: 'src/index.ts' },
  outdir: 'dist/bin',
  target: 'node20',
  splitting: true,
  plugins: [plainSpreads],
});
