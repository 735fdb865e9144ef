// Writes schemas/ from the declarations in src/. Run it with `npm run schemas`.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

// Node 20 cannot run TypeScript, so the generator is bundled first. It lands where it can find the installed packages.
const generator = new URL('../../dist/generate-schemas.mjs', import.meta.url);
await build({
  entryPoints: [fileURLToPath(new URL('generate.ts', import.meta.url))],
  outfile: fileURLToPath(generator),
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
});
const { generateSchemas } = await import(generator.href).finally(() => rmSync(generator));
const texts = await generateSchemas();

const folder = new URL('../../schemas/', import.meta.url);
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
for (const [name, text] of texts) writeFileSync(new URL(name, folder), text);
