// Gathers the library's types into one file, with only those that its exports reach. The modules behind the exports
// also use the types of Node and of bundled packages, which a user may not have.
import { isAbsolute } from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { inRoot } from './shared.mjs';

const types = await rollup({
  input: inRoot('dist/index.d.ts'),
  plugins: [dts()],
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  treeshake: { moduleSideEffects: false },
  onwarn: (warning, warn) => warning.code === 'UNUSED_EXTERNAL_IMPORT' || warn(warning),
});
await types.write({ file: inRoot('dist/bin/library.d.ts') });
