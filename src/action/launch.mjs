// The runner neither installs nor builds an Action, so this file may import nothing but Node's own modules.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

// The package bundles what it uses, so the lock file lists all of that among the packages for development.
const INSTALL = ['ci', '--include=dev', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
const TOKENS = ['INPUT_TOKEN', 'INPUT_GITHUB-TOKEN', 'LAUNCHDARKLY_ACCESS_TOKEN', 'GROWTHBOOK_API_KEY', 'GITHUB_TOKEN'];
const USE_A_TAG = 'Name a version tag in `uses:`, which needs no install.';

function entryPoint() {
  const bundle = join(root, 'dist/bundle/main.js');
  if (existsSync(bundle)) return bundle;

  // npm writes this file last, so an install that was cut short is done again.
  const isInstalled = existsSync(join(root, 'node_modules/.package-lock.json'));
  const build = join(root, 'dist/action/main.js');
  const isBuilt = existsSync(build);
  if (!isBuilt && !process.features.typescript) fail(`Node ${process.version} cannot run the sources. ${USE_A_TAG}`);
  if (!isInstalled) install();
  return isBuilt ? build : join(root, 'src/action/main.ts');
}

function install() {
  console.log("Installing flagplan's locked dependencies.");
  const options = { cwd: root, env: withoutSecrets(process.env), stdio: 'inherit' };
  const npm = npmScript();
  // A version manager's shim is no script, and only a shell can start it on Windows.
  const { status } = npm
    ? spawnSync(process.execPath, [npm, ...INSTALL], options)
    : spawnSync(`npm ${INSTALL.join(' ')}`, { ...options, shell: true });
  if (status !== 0) fail(`npm could not install flagplan's dependencies. ${USE_A_TAG}`);
}

/** The npm that came with this Node, or else the first on PATH. Either way it is this Node that runs it. */
function npmScript() {
  const folders = [dirname(process.execPath), ...(process.env.PATH ?? '').split(delimiter).filter(Boolean)];
  return folders
    .flatMap((folder) => [
      join(folder, '../lib/node_modules/npm/bin/npm-cli.js'),
      join(folder, 'node_modules/npm/bin/npm-cli.js'),
      join(folder, 'npm'),
    ])
    .filter((path) => existsSync(path))
    .map((path) => realpathSync(path))
    .find((path) => path.endsWith('npm-cli.js'));
}

/** Without the inputs, the runner's own credentials, and the tokens under whatever name a workflow gave them. */
function withoutSecrets(env) {
  const tokens = TOKENS.map((name) => env[name]?.trim()).filter(Boolean);
  const isSecret = ([name, value]) => /^(INPUT|ACTIONS)_/.test(name) || tokens.includes(value.trim());
  return Object.fromEntries(Object.entries(env).filter((variable) => !isSecret(variable)));
}

function fail(message) {
  console.log(`::error::${message}`);
  process.exit(1);
}

await import(pathToFileURL(entryPoint()).href);
