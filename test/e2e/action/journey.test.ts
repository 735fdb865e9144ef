import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { commentOn, flag, PASSED, useRelease, VENDOR_TOKEN, verdictOf } from './team.ts';

// Every command runs here as the runner starts it: through the launcher, in a process that must end by itself.
const startTeam = useRelease({ reuseProcess: false });

test('open, push again, merge, flip a flag in the UI, run drift twice, merge that, and nothing is left', async (context) => {
  const team = await startTeam(context);
  const { hub, remote } = team;

  const pull = team.propose(flag('search'), { title: 'Launch search' });
  const unplanned = remote.git('for-each-ref');
  const opened = await team.onPullRequest(pull);
  expect(opened).toMatchObject({ ...PASSED, outputs: { 'has-changes': 'true', 'has-blocks': 'false', create: '1' } });
  // Its workflow may not push.
  expect(remote.git('for-each-ref')).toBe(unplanned);
  expect(JSON.parse(readFileSync(opened.outputs.plan!, 'utf8'))).toMatchObject({ changed: ['flag/search'] });
  expect(commentOn(pull, 'plan')).toContain(opened.summary.trim());
  expect(commentOn(pull, 'plan')).toContain('`search`');

  remote.push(pull.branch, flag('checkout', { description: 'Second' }));
  const pushed = await team.onPullRequest(hub.synchronize(pull));
  expect(pushed).toMatchObject({ ...PASSED, outputs: { create: '1', update: '1' } });
  expect(commentOn(pull, 'plan')).toContain('`Second`');
  expect(team.vendorWrites()).toEqual([]);

  const commit = hub.merge(pull);
  expect(await team.onPush()).toMatchObject(PASSED);
  expect(await team.isOn('search')).toBe(true);
  expect(verdictOf(commentOn(pull, 'apply'))).toContain('Applied changes to 2 flags');
  const { comment } = team.vendorWrites().at(-1)!.body as { comment: string };
  for (const part of ['Launch search', hub.json(pull).html_url, commit.slice(0, 7)]) expect(comment).toContain(part);

  await team.edit('search', { kind: 'turnFlagOff' }, 'Incident, fixes #1');
  expect(await team.onSchedule()).toMatchObject({ ...PASSED, outputs: { 'has-drift': 'true', drifted: '1' } });
  const proposal = hub.pulls[1]!;
  expect(proposal.body).toContain('`Incident, fixes #1`');
  expect(remote.git('log', '-1', '--format=%B', proposal.branch)).not.toContain('#1');
  expect(remote.git('diff', '--name-only', 'main', proposal.branch)).toBe(
    'flags/.flagplan/drift.json\nflags/search.yaml',
  );
  expect(remote.read(proposal.branch, 'flags/search.yaml')).toBe(
    flag('search', { enabled: false })['flags/search.yaml'],
  );

  team.forgetRequests();
  const refs = remote.git('for-each-ref');
  expect(await team.onSchedule()).toMatchObject({ ...PASSED, outputs: { 'has-drift': 'true' } });
  expect(hub.writes()).toEqual([]);
  expect(remote.git('for-each-ref')).toBe(refs);

  hub.merge(proposal);
  expect(await team.onPush()).toMatchObject({ ...PASSED, outputs: { 'has-changes': 'false' } });
  expect(await team.onSchedule()).toMatchObject({ ...PASSED, outputs: { 'has-drift': 'false', drifted: '0' } });
  expect(team.vendorWrites()).toEqual([]);
  expect(await team.isOn('search')).toBe(false);
  expect(hub.issues.filter(({ state }) => state === 'open')).toEqual([]);
  expect(JSON.stringify([hub.issues, opened, pushed])).not.toContain(VENDOR_TOKEN);
});
