// npm runs this after `npm ci`, before `npm pack`, and when it installs the package from a git URL. It builds the
// package, and works around two faults that npm 10 and 11 have when the install from a git URL is a global one.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const { npm_execpath: npm, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: beingInstalled } = process.env;
const run = (...args) => execFileSync(process.execPath, [npm, ...args], { stdio: ['ignore', 2, 2] });
const isTemporaryClone = basename(process.cwd()).startsWith('git-clone');

// In its temporary clone npm runs this twice: when it installs the build tools, and then when it packs the clone.
if (isTemporaryClone && beingInstalled) process.exit(0);

// The first fault: npm installs the clone itself globally, where it should install the clone's build tools.
if (!existsSync('node_modules')) run('ci', '--global=false', '--location=project', '--include=dev', '--ignore-scripts');

// The second fault: that leaves a link to the clone, through which npm would unpack the package and then delete it.
if (isTemporaryClone && prefix) {
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'flagplan');
  if (existsSync(installed) && realpathSync(installed) === realpathSync('.')) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}

run('run', 'build');
await import('./bundle/types.mjs');
