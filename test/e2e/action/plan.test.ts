import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { once, SECONDARY_RATE_LIMIT } from '../../support/github/index.ts';
import { git } from '../../support/github/remote.ts';
import { commentOn, CONFIG, flag, PASSED, useRelease, verdictOf } from './team.ts';

const startTeam = useRelease();
const UNAPPLIED = { applied: false, files: {} };
const READ_ONLY = { 'pull-requests': 'read' } as const;

describe.concurrent('the comment', () => {
  test('is found on page 3, behind a forged marker, through a secondary rate limit', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    const { hub } = team;
    const pull = team.propose(flag('search'));
    const forgery = '<!-- flagplan:plan:flags 000000000000 -->\nAll is well';
    hub.comment(pull, 'mallory', forgery);
    for (let count = 0; count < 220; count++) hub.comment(pull, 'ana', 'Looks good');
    expect(await team.onPullRequest(pull)).toMatchObject(PASSED);

    team.remote.push(pull.branch, flag('search', { description: 'Second' }));
    hub.intercept(once(({ method }) => method === 'PATCH', SECONDARY_RATE_LIMIT));
    const run = await team.onPullRequest(hub.synchronize(pull));

    expect(run).toMatchObject({ ...PASSED, log: expect.stringContaining("GitHub's rate limit") });
    expect(hub.writes().map(({ method, status }) => `${method} ${status}`)).toEqual([
      'POST 201',
      'PATCH 403',
      'PATCH 200',
    ]);
    expect(pull.comments[0]!.body).toBe(forgery);
    expect(commentOn(pull, 'plan')).toContain('Second');
  });

  test('is not made for a pull request that touches no flag, and is corrected once it holds no more', async (context) => {
    const team = await startTeam(context);
    const pull = team.propose({ 'README.md': 'Other words\n' });
    // The base moves on, and the event still names the old one.
    team.remote.push('main', flag('search'));
    expect(await team.onPullRequest(team.hub.synchronize(pull))).toMatchObject({
      ...PASSED,
      outputs: { 'has-changes': 'false' },
    });
    expect([pull.comments, team.vendor.requests]).toEqual([[], []]);

    team.remote.push(pull.branch, flag('checkout', { description: 'Second' }));
    await team.onPullRequest(team.hub.synchronize(pull));
    expect(commentOn(pull, 'plan')).toMatch(/`Second`[^]*Earlier changes[^]*`search`/);

    team.remote.push(pull.branch, flag('checkout'));
    await team.onPullRequest(team.hub.synchronize(pull));
    expect(verdictOf(commentOn(pull, 'plan'))).toContain('no longer changes any flag');

    const suite =
      'kind: Test\nflag: checkout\nenvironment: production\ncases: [{ name: Ana, context: { key: ana }, expect: true }]\n';
    const tested = team.propose({ 'flags/checkout.test.yaml': suite });
    expect(await team.onPullRequest(tested)).toMatchObject(PASSED);
    expect(verdictOf(commentOn(tested, 'plan'))).toContain('The edited tests ran and passed (1 case)');
  });

  test('is left alone by the run of a commit that has been replaced', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    const pull = team.propose(flag('search'));
    const payload = { pull_request: team.hub.pullJson(pull) };
    team.remote.push(pull.branch, flag('search', { description: 'Second' }));
    expect(await team.fire('pull_request', 'refs/pull/1/merge', pull.testMerge!, payload)).toMatchObject(PASSED);
    expect(pull.comments).toEqual([]);
  });

  test('fits a plan of 2,000 flags, with its totals and its danger', async (context) => {
    const team = await startTeam(context);
    const many = Array.from(
      { length: 2000 },
      (_, index) => Object.values(flag(`flag-${index}`, { enabled: false }))[0],
    );
    const pull = team.propose({ 'flags/many.yaml': many.join('---\n'), 'flags/checkout.yaml': null });

    const run = await team.onPullRequest(pull);
    expect(run).toMatchObject({ ...PASSED, outputs: { create: '2000', remove: '1' } });
    expect(commentOn(pull, 'plan')!.replace(/^- .*`flag-.*\n/gm, '')).toMatch(
      /`checkout`.*archived[^]*actions\/runs\/1\)[^]*2,000 to create/,
    );
    expect(run.summary).toContain('`flag-1999`');
    expect(Buffer.byteLength(run.summary)).toBeLessThan(1024 * 1024);
  });

  test("and the log keep a file's text as text", async (context) => {
    const team = await startTeam(context);
    const description = '@everyone\n::set-output name=x::y\n##[stop-commands]z';
    const pull = team.propose(flag('checkout', { description }));
    const run = await team.onPullRequest(pull);
    expect(run.log).toContain('set-output');
    expect(new Set(run.commands)).toEqual(new Set(['add-mask']));
    expect(commentOn(pull, 'plan')!.replace(/```[^]*?```|`.*?`/g, '')).not.toContain('@everyone');
  });
});

describe.concurrent('the check', () => {
  test('puts an error in a file on its line', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    const pull = team.propose({ 'flags/search.yaml': 'kind: Flag\nkey: search\ndescripton: Typo\n' });
    const run = await team.onPullRequest(pull);
    expect(run).toMatchObject({ status: 1, annotations: [{ level: 'error', file: 'flags/search.yaml', line: '3' }] });
    expect(commentOn(pull, 'plan')).toContain('flags/search.yaml:3');
  });

  test('fails for a conflict until it is labelled, and again once live moves', async (context) => {
    const team = await startTeam(context);
    const { hub, vendor } = team;
    await team.edit('checkout', { kind: 'updateDescription', value: 'Theirs' });
    const pull = team.propose(flag('checkout', { description: 'Ours' }));

    const blocked = await team.onPullRequest(pull);
    expect(blocked).toMatchObject({ status: 1, outputs: { 'has-blocks': 'true', blocked: '1' } });
    expect(blocked.annotations).toMatchObject([
      { file: 'flags/checkout.yaml', message: expect.stringContaining('flagplan:allow-conflict') },
    ]);
    expect(commentOn(pull, 'plan')).toContain('`flagplan:allow-conflict`');

    hub.label(pull, 'flagplan:allow-conflict', vendor.clock.now() + 5000);
    expect(await team.onPullRequest(pull)).toMatchObject(PASSED);

    vendor.clock.set(vendor.clock.now() + 60_000);
    await team.edit('checkout', { kind: 'updateDescription', value: 'Theirs again' });
    expect(await team.onPullRequest(pull)).toMatchObject({ status: 1, outputs: { blocked: '1' } });
  });

  test('only warns of an earlier block, which its own label does not lift', async (context) => {
    const team = await startTeam(context);
    await team.edit('checkout', { kind: 'updateDescription', value: 'Theirs' });
    team.remote.push('main', flag('checkout', { description: 'Ours' }));
    const pull = team.propose(flag('search'));
    team.hub.label(pull, 'flagplan:allow-conflict', Date.now() + 60_000);

    const run = await team.onPullRequest(pull);
    expect(run).toMatchObject({ ...PASSED, outputs: { blocked: '1' } });
    expect(run.annotations).toMatchObject([{ level: 'warning', message: expect.stringContaining('flag/checkout') }]);
  });

  test('fails once for a test that does not hold, on its line', async (context) => {
    const team = await startTeam(context);
    const suite =
      'kind: Test\nflag: checkout\nenvironment: production\ncases:\n  - { name: Ana, context: { key: ana }, expect: false }\n';
    const pull = team.propose({ 'flags/checkout.test.yaml': suite, ...flag('checkout', { description: 'Second' }) });
    const run = await team.onPullRequest(pull);
    expect(run).toMatchObject({
      status: 1,
      annotations: [{ level: 'error', file: 'flags/checkout.test.yaml', line: '5' }],
    });
    expect(verdictOf(commentOn(pull, 'plan'))).toContain('Blocked');
  });

  test('plans a folder that the pull request adds', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    const pull = team.propose({ 'web/flagplan.yaml': CONFIG, 'web/a.yaml': 'kind: Flag\nkey: banner\n' });
    expect(await team.onPullRequest(pull, { inputs: { directory: './web/' } })).toMatchObject({
      ...PASSED,
      outputs: { create: '1' },
    });
    expect(commentOn(pull, 'plan')).toMatch(/^<!-- flagplan:plan:web [^]*`banner`/);
  });

  test.for(['with', 'without'])('plans a checkout of the head, %s a test merge', async (testMerge, context) => {
    const team = await startTeam(context, UNAPPLIED);
    const pull = team.propose(flag('search'));
    team.remote.push('main', flag('later'));
    team.hub.synchronize(pull);
    const workspace = team.remote.checkout(pull.head);
    if (testMerge === 'without') team.remote.git('update-ref', '-d', 'refs/pull/1/merge');

    const run = await team.onPullRequest(pull, { workspace });
    expect(run).toMatchObject(PASSED);
    expect(JSON.parse(readFileSync(run.outputs.plan!, 'utf8')).changed).toEqual(['flag/search']);
  });

  test('plans a merge group with the labels of its pull request, and writes nothing', async (context) => {
    const team = await startTeam(context);
    await team.edit('checkout', { kind: 'updateDescription', value: 'Theirs' });
    const pull = team.propose(flag('checkout', { description: 'Ours' }));
    team.hub.label(pull, 'flagplan:allow-conflict', Date.now() + 60_000);
    team.forgetRequests();
    const base = team.remote.tip('main')!;
    const ref = `refs/heads/gh-readonly-queue/main/pr-${pull.number}-${base}`;
    const payload = { merge_group: { base_sha: base, head_sha: pull.testMerge, head_ref: ref } };

    expect(await team.fire('merge_group', ref, pull.testMerge!, payload)).toMatchObject({
      ...PASSED,
      outputs: { update: '1', blocked: '0' },
    });
    expect(
      await team.fire('merge_group', ref, pull.testMerge!, payload, { inputs: { command: 'apply' } }),
    ).toMatchObject({ status: 1 });
    expect([team.vendorWrites(), team.hub.writes()]).toEqual([[], []]);
  });

  test('fails where the token should be there and is not', async (context) => {
    const team = await startTeam(context, UNAPPLIED);
    const pull = team.propose(flag('search'));
    const run = await team.onPullRequest(pull, { inputs: { token: '' } });
    expect(run).toMatchObject({ status: 1, errors: [expect.stringContaining('"token"')] });
    expect(verdictOf(commentOn(pull, 'plan'))).toContain('The plan failed');
  });
});

describe.concurrent('without the secret', () => {
  test.for([{ author: 'bo', fork: true }, { author: 'dependabot[bot]' }])(
    '$author gets what the files change',
    async (details, context) => {
      const team = await startTeam(context, { applied: false });
      const pull = team.propose(flag('checkout', { description: 'Second' }), details);

      const run = await team.onPullRequest(pull, { inputs: { token: '' }, permissions: READ_ONLY });
      expect(run).toMatchObject({ status: 0, annotations: [], outputs: { update: '1' } });
      expect(run.summary).toMatch(/No live plan was made[^]*`Second`/);
      expect([pull.comments, team.vendor.requests]).toEqual([[], []]);
    },
  );

  test.for([
    ['as written', CONFIG],
    ['in capitals, beside a fault', `${CONFIG.replace('launchdarkly', 'LaunchDarkly')}unknown: 1\n`],
  ])('a pull request that changes the provider, %s, is not lent the token', async ([, config], context) => {
    const files = { ...UNAPPLIED.files, 'flags/flagplan.yaml': config };
    const team = await startTeam(context, { ...UNAPPLIED, files });
    const pull = team.propose({
      'flags/flagplan.yaml': CONFIG.replace('launchdarkly', 'growthbook'),
      ...flag('search'),
    });
    const run = await team.onPullRequestTarget(pull);
    expect(run).toMatchObject({ status: 0, annotations: [{ message: expect.stringContaining('`provider`') }] });
    expect(commentOn(pull, 'plan')).toContain('No live plan was made');
    expect(team.vendor.requests).toEqual([]);
  });

  test('a fork under pull_request_target gets a comment, reaches no vendor and runs no hook', async (context) => {
    const team = await startTeam(context);
    const ran = join(team.hub.root, 'ran');
    const script = { script: `#!/bin/sh\ntouch '${ran}'\n` };
    const hooks = ['post-checkout', 'post-index-change', 'reference-transaction'].map((name) => [
      `flags/.hooks/${name}`,
      script,
    ]);
    const edits = { ...flag('checkout', { description: 'Second' }), ...Object.fromEntries(hooks) };
    const pull = team.propose(edits, { author: 'bo', fork: true });
    const workspace = team.remote.checkout(team.remote.tip('main')!, 'main');
    git(workspace, 'config', 'core.hooksPath', 'flags/.hooks');

    expect(await team.onPullRequestTarget(pull, { workspace })).toMatchObject(PASSED);
    expect(commentOn(pull, 'plan')).toMatch(/No live plan was made[^]*`Second`/);
    expect(team.vendor.requests).toEqual([]);

    // A branch of the repository itself gets a live plan, which moves a ref and so would start a hook.
    expect(await team.onPullRequestTarget({ ...pull, fork: false }, { workspace })).toMatchObject(PASSED);
    expect(commentOn(pull, 'plan')).not.toContain('No live plan');
    expect(existsSync(ran)).toBe(false);
    expect(git(workspace, 'status', '--porcelain')).toBe('');

    const refused = await team.onPullRequestTarget(pull, { inputs: { command: 'apply' } });
    expect(refused).toMatchObject({ status: 1, errors: [expect.stringContaining('only on main')] });
  });
});
