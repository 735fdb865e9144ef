// The package as a stranger gets it: installed in an empty folder, and run against its own sandbox.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { git, temporaryFolder } from '../../support/git.ts';
import { NODE_24 } from '../../support/node24/setup.ts';

const run = promisify(execFile);
const npm = (cwd, ...args) => run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd });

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

async function tarball() {
  const copy = repositoryOfCheckout();
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  // The git URL's install builds from nothing, so this one need not.
  cpSync('dist', join(copy, 'dist'), { recursive: true });
  const { stdout } = await npm(copy, 'pack', '--silent');
  return join(copy, stdout.trim().split('\n').at(-1));
}

test.each([
  { source: 'npm pack, on Node 24', node: NODE_24, spec: tarball },
  { source: 'a git URL', node: process.execPath, spec: async () => `git+file://${repositoryOfCheckout()}` },
])('installed from $source, it runs the whole loop', { timeout: 400_000 }, async ({ node, spec }) => {
  const home = temporaryFolder();
  writeFileSync(join(home, 'package.json'), '{}');
  await npm(home, 'install', await spec());
  const bin = join(home, 'node_modules/.bin/flagplan');

  const sandbox = spawn(node, [bin, 'sandbox']);
  onTestFinished(() => void sandbox.kill());
  const [url] = /http:\S+/.exec(String(await once(sandbox.stdout, 'data')));
  const env = { PATH: process.env.PATH, FLAGPLAN_BASE_URL: url, LAUNCHDARKLY_ACCESS_TOKEN: 'any' };
  const flagplan = async (cwd, ...args) => (await run(node, [bin, ...args], { cwd, env })).stdout;

  const [filler, folder] = [temporaryFolder(), temporaryFolder()];
  cpSync(join(home, 'node_modules/flagplan/examples/shop'), filler, { recursive: true });
  for (const each of [filler, folder]) git(each, 'init', '-q');
  await flagplan(filler, 'apply', '--yes');

  await flagplan(folder, 'init', '--provider', 'launchdarkly', '--project', 'demo');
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
