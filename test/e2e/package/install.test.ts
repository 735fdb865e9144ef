// The package as a stranger gets it: installed from a tarball or a git URL, globally or as a dependency,
// and run against its own sandbox.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, onTestFinished, test } from 'vitest';
import { git, temporaryFolder } from '../../support/git.ts';
import { NODE_24 } from '../../support/node24/setup.ts';

const run = promisify(execFile);
/** Without the settings that the npm which started these tests has put in the environment. */
const npmEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(cache|registry|userconfig)$)/.test(name)),
);
const npm = (cwd, ...args) =>
  run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd, env: npmEnv });

/** The checkout as it would be committed now. */
function repositoryOfCheckout() {
  const copy = temporaryFolder();
  const paths = git('.', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const path of paths.filter((each) => each && existsSync(each))) {
    mkdirSync(dirname(join(copy, path)), { recursive: true });
    cpSync(path, join(copy, path));
  }
  git(copy, 'init', '-q');
  git(copy, 'add', '-A');
  git(copy, 'commit', '-qm', 'Checkout');
  return copy;
}

let packed: Promise<string> | undefined;
const tarball = () => (packed ??= pack());
const gitUrl = async () => `git+file://${repositoryOfCheckout()}`;

async function pack() {
  const copy = repositoryOfCheckout();
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  // The git URL's install builds from nothing, so this one need not.
  cpSync('dist', join(copy, 'dist'), { recursive: true });
  const { stdout } = await npm(copy, 'pack', '--silent', '--pack-destination', inject('sharedFolder'));
  return join(inject('sharedFolder'), stdout.trim().split('\n').at(-1));
}

/** `home` is a folder from which `flagplan` can be imported. */
async function install(spec, isGlobal) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  const { stderr } = await npm(folder, 'install', spec, ...(isGlobal ? ['--global', '--prefix', folder] : []));
  expect(stderr).not.toMatch(/EBADENGINE|deprecated/);
  const [home, bin] = isGlobal ? ['lib', 'bin'] : ['.', 'node_modules/.bin'];
  return { home: join(folder, home), bin: join(folder, bin, 'flagplan') };
}

function bytesOnDisk(folder) {
  const blocks = readdirSync(folder, { recursive: true }).map((path) => lstatSync(join(folder, path)).blocks);
  return blocks.reduce((sum, each) => sum + each * 512, 0);
}

test.each([
  { source: 'a tarball, globally, on Node 24', node: NODE_24, spec: tarball, isGlobal: true },
  { source: 'a tarball, as a dependency', node: process.execPath, spec: tarball, isGlobal: false },
  { source: 'a git URL, globally', node: process.execPath, spec: gitUrl, isGlobal: true },
  { source: 'a git URL, as a dependency, on Node 24', node: NODE_24, spec: gitUrl, isGlobal: false },
])('installed from $source, it runs the whole loop', { timeout: 400_000 }, async ({ node, spec, isGlobal }) => {
  const { home, bin } = await install(await spec(), isGlobal);
  expect(bytesOnDisk(join(home, 'node_modules'))).toBeLessThan(25e6);

  const sandbox = spawn(node, [bin, 'sandbox']);
  onTestFinished(() => void sandbox.kill());
  const [url] = /http:\S+/.exec(String(await once(sandbox.stdout, 'data')));
  const env = { PATH: process.env.PATH, FLAGPLAN_BASE_URL: url, LAUNCHDARKLY_ACCESS_TOKEN: 'any' };
  const flagplan = async (cwd, ...args) => (await run(node, [bin, ...args], { cwd, env })).stdout;

  const [filler, folder] = [temporaryFolder(), temporaryFolder()];
  cpSync(join(home, 'node_modules/flagplan/examples/shop'), filler, { recursive: true });
  for (const each of [filler, folder]) git(each, 'init', '-q');
  await flagplan(filler, 'apply', '--yes');

  await flagplan(folder, 'init', '--provider', 'launchdarkly', '--project', 'demo', '--workflows');
  expect(readdirSync(join(folder, '.github/actions/flagplan'))).toEqual(
    expect.arrayContaining(readdirSync('dist/bundle')),
  );
  await flagplan(folder, 'import');
  expect(await flagplan(folder, 'apply', '--yes')).toMatch(/nothing/i);
  const file = join(folder, 'flags/recommendations.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace('enabled: true', 'enabled: false'));
  expect(await flagplan(folder, 'plan')).toContain('will be turned off');
  await flagplan(folder, 'apply', '--yes');

  const script = `import { plan } from 'flagplan'; console.log(JSON.stringify((await plan({ dir: process.argv[1] })).totals))`;
  const { stdout } = await run(node, ['--input-type=module', '--eval', script, folder], { cwd: home, env });
  expect(JSON.parse(stdout)).toMatchObject({ create: 0, update: 0, drift: 0, unchanged: 5 });
});

test('its types need no other package', async () => {
  const { home } = await install(await tarball(), false);
  writeFileSync(
    join(home, 'use.mts'),
    `import { plan } from 'flagplan';
     export const created: number = (await plan({ dir: 'flags' })).totals.create;
     // @ts-expect-error The types are not \`any\`.
     await plan({ dir: 1 });`,
  );
  const compilerOptions = { strict: true, noEmit: true, module: 'NodeNext', types: [], skipLibCheck: false };
  writeFileSync(join(home, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['use.mts'] }));
  const tsc = run(process.execPath, [resolve('node_modules/typescript/bin/tsc')], { cwd: home });
  expect((await tsc.catch((failure) => failure)).stdout).toBe('');
});
