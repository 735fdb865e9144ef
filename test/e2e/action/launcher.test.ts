import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test, type TestContext } from 'vitest';
import { releasedAction, unpackAction } from '../../support/github/runner.ts';
import { PASSED, startTeam, VENDOR_TOKEN } from './team.ts';

/** A folder, and in it a PATH that has git and neither node nor npm. */
function scratch({ onTestFinished }: TestContext) {
  const folder = mkdtempSync(join(tmpdir(), 'flagplan-launcher-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const bin = join(folder, 'bin');
  mkdirSync(bin);
  const link = (tool: string) =>
    symlinkSync(execFileSync('which', [tool], { encoding: 'utf8' }).trim(), join(bin, tool));
  link('git');
  return { folder, bin, link };
}

describe.concurrent('from a git archive, on Node 24', () => {
  test('a version tag runs its bundle, with no install', async (context) => {
    const { bin } = scratch(context);
    const action = await releasedAction();
    const team = await startTeam(context, action, { applied: false });

    expect(await team.onPush(undefined, { env: { PATH: bin } })).toMatchObject(PASSED);
    expect(await team.isOn('checkout')).toBe(true);
    expect(existsSync(join(action, 'node_modules'))).toBe(false);
  });

  test('a branch installs its locked packages once, and runs its sources', async (context) => {
    const { folder, bin, link } = scratch(context);
    link('npm');
    const action = unpackAction(folder);
    const team = await startTeam(context, action, { applied: false });
    // The cache that installed this checkout, and the settings that lead npm to it.
    const npmSettings = Object.entries(process.env).filter(([name]) =>
      /^(home|npm_config_(cache|registry|userconfig|globalconfig))$/i.test(name),
    );
    const env = { ...Object.fromEntries(npmSettings), PATH: bin };

    const first = await team.onPush(undefined, { env });
    expect(first, first.log).toMatchObject({ ...PASSED, log: expect.stringContaining('Installing') });
    expect(await team.isOn('checkout')).toBe(true);
    expect(['node_modules/yaml', 'dist'].filter((path) => existsSync(join(action, path)))).toEqual([
      'node_modules/yaml',
    ]);

    const second = await team.onPush(undefined, { env, inputs: { command: 'validate' } });
    expect(second).toMatchObject({ ...PASSED, log: expect.not.stringContaining('Installing') });
  });

  test('an install sees no token, and its failure names the way out', async (context) => {
    const { folder, bin } = scratch(context);
    const seen = join(folder, 'seen.json');
    writeFileSync(
      join(bin, 'npm-cli.js'),
      `require('fs').writeFileSync(${JSON.stringify(seen)}, JSON.stringify(process.env)); process.exit(1);`,
    );
    symlinkSync(join(bin, 'npm-cli.js'), join(bin, 'npm'));
    const team = await startTeam(context, unpackAction(folder), { applied: false });

    const env = {
      PATH: bin,
      LAUNCHDARKLY_ACCESS_TOKEN: 'other-secret',
      OUR_NAME_FOR_IT: VENDOR_TOKEN,
      HTTPS_PROXY: 'kept',
    };
    const run = await team.onPush(undefined, { env });
    expect(run).toMatchObject({ status: 1, errors: [expect.stringContaining('Name a version tag')] });
    expect(readFileSync(seen, 'utf8')).toContain('"HTTPS_PROXY":"kept"');
    expect(readFileSync(seen, 'utf8')).not.toMatch(/secret|ghs_/);
  });
});
