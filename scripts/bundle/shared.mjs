// What the bundles of the CLI and the Action have in common.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build, transform } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));

export const inRoot = (...path) => join(root, ...path);
export const readJson = (...path) => JSON.parse(readFileSync(inRoot(...path), 'utf8'));

/** CommonJS packages call `require` for Node's own modules. */
const REQUIRE = "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);";

/** Loading ajv and compiling the schemas would take a third of a short run. */
async function compiledValidators() {
  const source = readFileSync(join(root, 'src/files/schema/ajv-options.ts'), 'utf8');
  const { code } = await transform(source, { loader: 'ts' });
  const { AJV_OPTIONS } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const ajv = new Ajv({ ...AJV_OPTIONS, code: { source: true, esm: true } });
  const names = readdirSync(join(root, 'schemas'));
  for (const name of names) ajv.addSchema(readJson('schemas', name), name);
  const exported = names.map((name, index) => [`schema_${index}`, name]);
  const table = exported.map(([id, name]) => `${JSON.stringify(name)}: ${id}`).join();
  return `${standaloneCode(ajv, Object.fromEntries(exported))}
    export const validatorFor = ({ file }) => ({ ${table} })[file + '.schema.json'];`;
}

/** The licence of each package that has code in the bundle. */
function notices({ inputs }) {
  const folders = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  return [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = readJson(folder, 'package.json');
    const file = readdirSync(join(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : ''}`;
  });
}

/** `heading` is a comment for the top of each file. */
export async function bundle({ plugins = [], ...options }, heading = '') {
  rmSync(join(root, options.outdir), { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    format: 'esm',
    metafile: true,
    logLevel: 'warning',
    banner: { js: [heading, REQUIRE].filter(Boolean).join('\n') },
    // The package's ES modules. With its CommonJS build, each test of a node's type would go through a getter.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    plugins: [
      {
        name: 'compiled-validators',
        setup: ({ onLoad }) =>
          onLoad({ filter: /schema.validators\.ts$/ }, async () => ({ contents: await compiledValidators() })),
      },
      ...plugins,
    ],
    ...options,
  });
  writeFileSync(join(root, options.outdir, 'THIRD-PARTY-LICENSES.txt'), notices(metafile).join('\n\n'));
}
