// The Action as `init --workflows` copies it, started by what the generated workflows say.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { git } from '../../support/github/remote.ts';
import { CLI } from '../../support/project.ts';
import { commentOn, flag, PASSED, startTeam } from './team.ts';

test('a checkout has all that the workflows need to apply, plan and report drift', async (context) => {
  const team = await startTeam(context, 'no hosted Action', { applied: false });
  const { remote } = team;
  const clone = remote.checkout(remote.tip('main')!, 'main');
  execFileSync(process.execPath, [CLI, 'init', '--dir', 'flags', '--workflows'], { cwd: clone, stdio: 'pipe' });
  git(clone, 'add', '--all');
  git(clone, 'commit', '--message', 'Add the workflows');
  git(clone, 'push', 'origin', 'HEAD:main');

  function stepOf(name: string, commit: string, branch?: string) {
    const workspace = remote.checkout(commit, branch);
    const { jobs, permissions } = parse(
      readFileSync(join(workspace, `.github/workflows/flagplan-${name}.yml`), 'utf8'),
    );
    const step = jobs[name].steps.at(-1);
    const inputs = { command: name, directory: step.with.directory };
    return { workspace, action: join(workspace, step.uses), permissions, inputs };
  }

  expect(await team.onPush(undefined, stepOf('apply', remote.tip('main')!, 'main'))).toMatchObject(PASSED);
  expect(await team.isOn('checkout')).toBe(true);

  const pull = team.propose(flag('checkout', { fallthrough: false }));
  expect(await team.onPullRequest(pull, stepOf('plan', pull.testMerge!))).toMatchObject(PASSED);
  expect(commentOn(pull, 'plan')).toContain('checkout');

  await team.edit('checkout', { kind: 'turnFlagOff' });
  const drift = await team.onSchedule(stepOf('drift', remote.tip('main')!, 'main'));
  expect(drift).toMatchObject({ ...PASSED, outputs: { 'has-drift': 'true' } });
});
