// The checks of a plain `doctor`. Each is shown passing, and then with the other answer.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { workflowFiles } from '../../src/github/workflows.ts';
import { init } from '../../src/index.ts';
import { files, flag, segment } from '../support/documents.ts';
import { git, temporaryFolder } from '../support/git.ts';
import { createProject } from '../support/project.ts';
import { behindProxy, examine, troubles, WRITE } from './support.ts';

const only = async (project, check, options = {}) => (await examine(project, { checks: [check], ...options }))[check];

describe.each(['launchdarkly', 'growthbook'])('%s', (provider) => {
  test('finds nothing wrong with a project that is set up, and writes nothing anywhere', async () => {
    const project = await createProject({ provider, remote: true });
    await init({ ...project.options, workflows: true });
    await project.merge(files(flag('f')));
    const refs = git(project.remote, 'for-each-ref');
    const { result, writes } = await project.during(() => examine(project));
    expect([troubles(result), writes, git(project.remote, 'for-each-ref')]).toEqual([{}, [], refs]);
  });

  test.each([
    ['a token that is not accepted', { token: 'invalid-token-1234' }, /does not accept the token/],
    ['no token', { token: '' }, /There is no token/],
  ])('with %s, says so and still checks git', async (_, options, words) => {
    const findings = await examine(await createProject({ provider }), options);
    expect(findings).toMatchObject({
      token: { status: 'failed', saw: expect.stringMatching(words) },
      git: { status: 'passed' },
    });
    expect(JSON.stringify(findings)).not.toContain('invalid-token-1234');
  });

  test('tells a clock that is wrong', async () => {
    const project = await createProject({ provider });
    project.sandbox.clock.advance(300_000);
    expect(await only(project, 'clock')).toMatchObject({
      status: 'warning',
      saw: expect.stringMatching(/is \d{3} s behind/),
    });
  });
});

test.each([
  [
    'launchdarkly',
    {
      failed: { 'read-flags': /flags\/demo\?/, 'read-segments': /segments/ },
      warning: { 'read-history': /auditlog/, 'read-usage': /flag-statuses/ },
      noted: {
        ...{
          'read-members': /members/,
          teams: /teams/,
          roles: /roles/,
          approvals: /approval-requests/,
          views: /views/,
        },
        ...{
          'scheduled-changes': /scheduled-changes/,
          'expiring-targets': /expiring-targets/,
          'ai-configs': /ai-configs/,
        },
      },
    },
  ],
  [
    'growthbook',
    {
      failed: { 'read-flags': /features\?/, 'read-segments': /saved-groups/ },
      warning: { 'read-history': /feature-revisions/ },
      noted: { 'read-settings': /settings/, 'read-members': /members/ },
    },
  ],
])('%s: each read that is withheld is named, with how much it matters', async (provider, expected) => {
  const project = await createProject({ provider });
  await project.merge(files(flag('f')));
  let withheld;
  const baseUrl = await behindProxy(project, ({ path }) =>
    withheld.test(path) ? { status: 403, body: { message: 'Forbidden' } } : undefined,
  );
  for (const [status, routes] of Object.entries(expected)) {
    for (const [check, route] of Object.entries(routes)) {
      withheld = route;
      expect({ check, ...(await only(project, check, { baseUrl })) }).toMatchObject({
        check,
        status,
        saw: expect.stringContaining('HTTP 403'),
      });
    }
  }
});

test('a cheap LaunchDarkly plan is no failure, and what it answers is in the report', async () => {
  const project = await createProject({ enterprise: false });
  await project.merge(files(flag('f')));
  const findings = await examine(project, { checks: ['teams', 'scheduled-changes', 'plan'] });
  expect([troubles(findings), findings.teams.saw]).toEqual([{}, expect.stringMatching(/^HTTP 40\d: .*plan/)]);
});

test.each([
  ['readonly-1', /personal token, with the role reader/, /cannot apply/],
  ['service-1', /service token, with the role admin/, /^It can apply\.$/],
  ['mine', /personal token/, /Give CI a service token/],
])('tells what the LaunchDarkly token %s is', async (token, saw, means) => {
  expect(await only(await createProject(), 'token-role', { token })).toMatchObject({
    saw: expect.stringMatching(saw),
    means: expect.stringMatching(means),
  });
});

test("tells of GrowthBook's review rules", async () => {
  const project = await createProject({ provider: 'growthbook', approvals: ['production'] });
  expect((await only(project, 'approvals')).saw).toMatch(/^Rules in force: 1 for features/);
});

test('the plan fails for invalid files, and warns of a block', async () => {
  const project = await createProject();
  await project.merge(files(segment('s')));
  project.commit({ 'segments/s.yaml': null });
  expect(await only(project, 'plan')).toMatchObject({ status: 'warning', saw: expect.stringContaining('1 blocked') });
  project.write({ 'bad.yaml': 'kind: Flagg\n' });
  expect(await only(project, 'plan')).toMatchObject({ status: 'failed', saw: expect.stringContaining('1 error') });
});

test('a project that its document has yet to create is no failure', async () => {
  const project = await createProject({ empty: true, config: { project: 'shop' } });
  expect((await examine(project)).token.status).toBe('failed');
  project.write({ 'project.yaml': { kind: 'Project', key: 'shop' } });
  expect((await examine(project)).token).toMatchObject({
    status: 'warning',
    saw: expect.stringContaining('does not exist yet'),
  });
});

test('a name that is no check gets the nearest, before anything is written', async () => {
  const project = await createProject();
  const { writes } = await project.during(() =>
    expect(examine(project, { ...WRITE, checks: ['kil-switch'] })).rejects.toThrow('The nearest: kill-switch'),
  );
  expect(writes).toEqual([]);
});

describe('git', () => {
  test('an old one fails', async () => {
    const [project, bin] = [await createProject(), temporaryFolder()];
    writeFileSync(join(bin, 'git'), '#!/bin/sh\necho git version 2.9.5\n', { mode: 0o755 });
    vi.stubEnv('PATH', bin);
    expect(await only(project, 'git').finally(vi.unstubAllEnvs)).toMatchObject({
      status: 'failed',
      saw: 'It is 2.9.5.',
    });
  });

  test('no remote is a warning, and no repository a failure', async () => {
    const project = await createProject();
    expect((await only(project, 'remote')).status).toBe('warning');
    rmSync(join(project.dir, '.git'), { recursive: true });
    const findings = await examine(project, { checks: ['remote', 'ledger', 'ledger-push'] });
    expect(troubles(findings)).toEqual({ remote: 'failed', ledger: 'skipped', 'ledger-push': 'skipped' });
  });

  test("a remote that cannot be reached fails, and its URL's password stays out of the report", async () => {
    const project = await createProject({ remote: true });
    project.git('remote', 'set-url', 'origin', `${project.sandbox.url.replace('//', '//me:hunter2secret@')}/r.git`);
    const findings = await examine(project, { checks: ['remote', 'ledger'] });
    expect(troubles(findings)).toEqual({ remote: 'failed', ledger: 'failed' });
    expect(JSON.stringify(findings)).not.toContain('hunter2');
  });

  test('a clone that may only fetch is warned', async () => {
    const project = await createProject({ remote: true });
    project.git('config', 'remote.origin.receivepack', 'false');
    expect((await only(project, 'ledger-push')).status).toBe('warning');
  });

  test("only a real push shows a host that refuses the ledger's ref, and it leaves no ref behind", async () => {
    const project = await createProject({ remote: true });
    const refs = git(project.remote, 'for-each-ref');
    expect((await only(project, 'ledger-push', WRITE)).status).toBe('passed');
    expect(git(project.remote, 'for-each-ref')).toBe(refs);
    git(project.remote, 'config', 'receive.hideRefs', 'refs/flagplan');
    expect(await only(project, 'ledger-push', WRITE)).toMatchObject({
      status: 'failed',
      means: expect.stringContaining('refs/heads/flagplan-ledger'),
    });
  });

  test('an apply that has not ended is pointed out', async () => {
    const project = await createProject();
    let found;
    project.sandbox.intercept(
      async ({ method }) => void (method === 'POST' && (found = await only(project, 'ledger'))),
    );
    await project.merge(files(flag('f')));
    expect(found).toMatchObject({ status: 'warning', saw: expect.stringContaining('has not ended') });
  });
});

describe('workflows', () => {
  const generated = workflowFiles({ provider: 'launchdarkly', directory: '.', branch: 'main' });

  test.each([
    ['workflows', 'warning', 'contents: write # the record', 'contents: read #'],
    ['workflows', 'warning', /command: .*apply.*/g, 'command: plan'],
    ['workflows', 'warning', '  pull_request:', '  pull:'],
    ['workflows', 'warning', '- main', '- master'],
    ['workflows', 'passed', '- main', "- 'ma*'"],
    ['workflows', 'warning', 'ref: main', 'ref: master'],
    ['workflows', 'warning', '  push:', '  push:\n    paths: [old/**]'],
    ['workflows', 'warning', 'ref: main', 'persist-credentials: false'],
    ['workflow-action', 'failed', './.github/actions/flagplan', 'flagplan/flagplan@v0'],
    ['workflow-action', 'noted', './.github/actions/flagplan', 'acme/flagplan@v1'],
    [
      'workflow-token',
      'warning',
      'secrets.LAUNCHDARKLY_READ_TOKEN',
      'secrets.READ || secrets.LAUNCHDARKLY_ACCESS_TOKEN',
    ],
    ['workflow-token', 'warning', 'environment: flagplan', ''],
    ['workflows', 'skipped', 'directory: .', 'directory: other'],
  ])('%s is %s once %s becomes %j', async (check, status, from, to) => {
    const project = await createProject({ remote: true });
    project.write(Object.fromEntries(generated.map(({ path, text }) => [path, text.replaceAll(from, to)])));
    expect((await only(project, check)).status).toBe(status);
  });

  test('a secret that a file names must be given to the apply', async () => {
    const project = await createProject();
    const [, { path, text }] = generated;
    const secret = { env: 'FLAGPLAN_SECRET_DEPLOY_LOG', version: 1 };
    project.write({
      [path]: text,
      'hook.yaml': { kind: 'Webhook', key: 'log', url: 'https://example.com/log', secret },
    });
    expect(await only(project, 'workflow-secrets')).toMatchObject({
      status: 'warning',
      saw: expect.stringContaining(secret.env),
    });
    project.write({ [path]: text.replace(/# (env:\n +)# /g, '$1') });
    expect((await only(project, 'workflow-secrets')).saw).toBe('It is given all of them.');
  });

  test('a copy of the Action that is missing fails, and one that was edited is pointed out', async () => {
    const project = await createProject();
    await init({ ...project.options, workflows: true });
    project.write({ '.github/actions/flagplan/main.js': '' });
    expect((await only(project, 'workflow-action')).status).toBe('warning');
    rmSync(join(project.dir, '.github/actions'), { recursive: true });
    expect((await only(project, 'workflow-action')).status).toBe('failed');
  });
});
