import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { git } from '../../support/git.ts';
import { commentOn, CONFIG, flag, PASSED, type Team, useRelease, verdictOf } from './team.ts';

const startTeam = useRelease();
const UNAPPLIED = { applied: false, files: {} };
const SUPERSEDED = { status: 0, annotations: [{ level: 'notice', message: expect.stringContaining('Newer changes') }] };

const auditComments = (team: Team, key: string) =>
  team
    .vendorWrites()
    .filter(({ path }) => path.includes(`/${key}`))
    .map(({ body }: any) => body.comment);

describe.concurrent('a merge', () => {
  test.for(['merge', 'squash', 'rebase'] as const)(
    'by %s is traced to its pull request from a depth-1 checkout',
    async (method, context) => {
      const team = await startTeam(context);
      const pull = team.propose(flag('checkout', { enabled: false }), { title: 'Stop checkout' });
      team.remote.push(pull.branch, { 'README.md': 'Stopped\n' });
      team.remote.push('main', { 'other.txt': 'Meanwhile\n' });
      team.hub.merge(pull, method);

      expect(await team.onPush()).toMatchObject({ ...PASSED, outputs: { update: '1' } });
      expect(auditComments(team, 'checkout')).toEqual([expect.stringMatching(/Stop checkout.*\/pull\/1\b/s)]);
      expect(commentOn(pull, 'apply')).toMatch(/✅[^]*`checkout`/);
    },
  );

  test("whose run was dropped is applied by the next, with its own labels and nobody else's", async (context) => {
    const team = await startTeam(context, { files: { ...flag('checkout'), ...flag('search') } });
    for (const key of ['checkout', 'search']) await team.edit(key, { kind: 'updateDescription', value: 'Theirs' });
    const labelled = team.propose(flag('checkout', { description: 'Ours' }));
    const unlabelled = team.propose(flag('search', { description: 'Ours' }));
    team.hub.label(labelled, 'flagplan:allow-conflict', Date.now() + 60_000);
    team.hub.merge(labelled);
    team.hub.merge(unlabelled);

    expect(await team.onPush()).toMatchObject({ status: 1, errors: [expect.stringContaining('flag/search')] });
    expect([(await team.live('checkout')).description, (await team.live('search')).description]).toEqual([
      'Ours',
      'Theirs',
    ]);
    expect(verdictOf(commentOn(labelled, 'apply'))).toContain('Applied changes to 1 flag');
    expect(commentOn(unlabelled, 'apply')).toMatch(/Blocked[^]*`search`[^]*flagplan:allow-conflict/);

    team.forgetRequests();
    expect(await team.onSchedule({ inputs: { command: 'apply' } })).toMatchObject({
      ...PASSED,
      outputs: { blocked: '1' },
    });
    expect(team.hub.writes()).toEqual([]);

    expect(await team.onDispatch({ allow: 'conflict', only: 'flag/{search,other}' })).toMatchObject(PASSED);
    expect(commentOn(unlabelled, 'apply')).toMatch(/Applied[^]*`search`[^]*Earlier runs[^]*Blocked/);
  });

  test("is applied at GrowthBook, from the repository's root and with the token in the environment", async (context) => {
    const files = { 'flagplan.yaml': CONFIG.replace('launchdarkly', 'growthbook'), 'flags/flagplan.yaml': null };
    const team = await startTeam(context, { applied: false, files: {}, sandbox: { provider: 'growthbook' } });
    const pull = team.propose({ ...files, ...flag('search') });
    team.hub.merge(pull);
    const run = await team.onPush(undefined, {
      inputs: { directory: '', token: '' },
      env: { GROWTHBOOK_API_KEY: 'secret_admin_0123' },
    });
    expect(run).toMatchObject({ ...PASSED, outputs: { create: '1' } });
    expect(verdictOf(commentOn(pull, 'apply'))).toMatch(/Applied changes to 1 flag$/);
  });

  test('is applied while GitHub refuses every request', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    team.hub.merge(team.propose(flag('search')));
    const run = await team.onPush(undefined, { permissions: {} });
    expect(run).toMatchObject({
      status: 0,
      annotations: [{ level: 'warning', message: expect.stringContaining('pull-requests: read') }],
    });
    expect(await team.isOn('search')).toBe(true);
  });

  test('that cannot be applied says so on its pull request', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    const pull = team.propose(flag('search'));
    await team.onPullRequest(pull);
    team.hub.merge(pull);
    const token = 'invalid-0123456789';
    expect(await team.onPush(undefined, { inputs: { token } })).toMatchObject({ status: 1 });
    expect(verdictOf(commentOn(pull, 'apply'))).toContain('The apply failed');
    expect(commentOn(pull, 'apply')).not.toContain(token);
  });
});

describe.concurrent('a run', () => {
  test('of a direct push names the commit, and comments nowhere', async (context) => {
    const team = await startTeam(context);
    const commit = team.remote.push('main', flag('checkout', { enabled: false }));
    expect(await team.onPush()).toMatchObject(PASSED);
    expect(auditComments(team, 'checkout')).toEqual([expect.stringContaining(commit.slice(0, 7))]);
    expect(team.hub.writes()).toEqual([]);
  });

  test('that races another makes each write once', async (context) => {
    const team = await startTeam(context, { ...UNAPPLIED, sandbox: { latencyMs: 50 } });
    const pull = team.propose({ ...flag('search'), ...flag('banner') });
    team.hub.merge(pull);

    expect(await Promise.all([team.onPush(), team.onPush()])).toMatchObject([PASSED, PASSED]);
    expect(
      team
        .vendorWrites()
        .map(({ method, status }) => `${method} ${status}`)
        .sort(),
    ).toEqual(['PATCH 200', 'PATCH 200', 'POST 201', 'POST 201']);
    expect(verdictOf(commentOn(pull, 'apply'))).toContain('Applied changes to 2 flags');
  });

  test('that is overtaken by a newer merge while it plans undoes nothing', async (context) => {
    const team = await startTeam(context);
    const older = team.remote.push('main', flag('checkout', { description: 'Older' }));
    let newer: ReturnType<Team['onPush']> | undefined;
    team.vendor.intercept(async () => {
      team.vendor.intercept(undefined);
      newer = team.onPush(team.remote.push('main', flag('checkout', { description: 'Newer' })));
    });

    expect([await team.onPush(older), await newer]).toMatchObject([PASSED, PASSED]);
    expect((await team.live('checkout')).description).toBe('Newer');
  });

  test('that is repeated later does nothing, even if its change was reverted before any apply', async (context) => {
    const team = await startTeam(context);
    const old = team.remote.push('main', flag('checkout', { enabled: false }));
    team.remote.push('main', flag('checkout'));
    expect(await team.onPush()).toMatchObject(PASSED);

    expect(await team.onPush(old)).toMatchObject(SUPERSEDED);
    expect([team.vendorWrites(), team.hub.writes()]).toEqual([[], []]);
  });

  test('stops between writes at SIGINT, outlives SIGTERM, and the next one finishes', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    const keys = ['a', 'b', 'c'];
    const pull = team.propose(Object.assign({}, ...keys.map((key) => flag(key))));
    team.hub.merge(pull);
    let child: ChildProcess;
    let heard: Promise<unknown> | undefined;
    team.vendor.intercept(async ({ method }) => {
      if (method !== 'POST') return;
      heard ??= (child.kill('SIGINT'), once(child.stdout!, 'readable').then(() => child.kill('SIGTERM')));
      await heard;
    });

    const cancelled = await team.onPush(undefined, { onStart: (started) => (child = started) });
    expect(cancelled).toMatchObject({ status: 1, errors: expect.arrayContaining(['The job was cancelled.']) });
    expect(team.vendorWrites().filter(({ method }) => method === 'PATCH')).toEqual([]);
    expect(commentOn(pull, 'apply')).toContain('skipped');

    expect(await team.onPush()).toMatchObject(PASSED);
    expect(await Promise.all(keys.map(team.isOn))).toEqual([true, true, true]);
    expect(team.vendorWrites().filter(({ method }) => method === 'POST')).toHaveLength(3);
    expect(verdictOf(commentOn(pull, 'apply'))).toContain('Applied changes to 3 flags');
  });
});

describe.concurrent('a manual run', () => {
  test('refuses another branch, and inputs that mean nothing', async (context) => {
    const team = await startTeam(context, { applied: false });
    team.remote.push('other', flag('search'));
    expect((await team.onDispatch({}, 'other')).errors).toEqual([expect.stringContaining('only on main')]);
    expect((await team.onDispatch({ allow: 'delete, all' })).errors).toEqual([
      expect.stringContaining('cannot be "all"'),
    ]);
    expect((await team.onDispatch({ directory: 'flgs' })).errors).toEqual([expect.stringContaining('flagplan.yaml')]);
    expect(team.vendor.requests).toEqual([]);
  });

  test('previews and reverts drift only when told to', async (context) => {
    const team = await startTeam(context);
    await team.edit('checkout', { kind: 'turnFlagOff' });
    expect(await team.onDispatch({})).toMatchObject({
      ...PASSED,
      outputs: { 'has-drift': 'true', 'has-changes': 'false' },
    });
    expect(await team.onDispatch({ command: 'plan', 'revert-drift': 'true' })).toMatchObject({
      outputs: { update: '1' },
    });
    expect(await team.isOn('checkout')).toBe(false);
    expect(await team.onDispatch({ 'revert-drift': 'True' })).toMatchObject(PASSED);
    expect(await team.isOn('checkout')).toBe(true);
  });

  test('says so when the checkout has no remote', async (context) => {
    const team = await startTeam(context);
    const workspace = team.remote.checkout(team.remote.git('rev-parse', 'main'), 'main');
    git(workspace, 'remote', 'remove', 'origin');
    expect(await team.onPush(undefined, { workspace })).toMatchObject({
      status: 1,
      annotations: [{ message: expect.stringContaining('The checkout has no git remote') }],
    });
  });

  test('releases the claim of a run that was killed', async (context) => {
    const team = await startTeam(context, { applied: false });
    let child: ChildProcess;
    team.vendor.intercept(({ method }) => void (method === 'POST' && child.kill('SIGKILL')));
    await team.onPush(undefined, { onStart: (started) => (child = started) });
    team.vendor.intercept(undefined);

    expect(await team.onDispatch({ command: 'unlock' })).toMatchObject({
      ...PASSED,
      log: expect.stringContaining('Released'),
    });
    expect(await team.onDispatch({})).toMatchObject(PASSED);
    expect(await team.isOn('checkout')).toBe(true);
  });
});
