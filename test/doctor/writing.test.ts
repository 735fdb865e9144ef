// `doctor --write`: it passes on the sandboxes, touches nothing but its own, and leaves nothing behind.
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { REHEARSALS } from '../../src/doctor/rehearsals.ts';
import { importResources } from '../../src/index.ts';
import { files, flag, segment } from '../support/documents.ts';
import { createProject, statuses } from '../support/project.ts';
import { behindProxy, examine, keysAt, troubles, WRITE } from './support.ts';

describe.each(['launchdarkly', 'growthbook'])('%s', (provider) => {
  const rehearsals = REHEARSALS.filter(({ only = provider }) => only === provider).map(({ name }) => name);

  test("every check passes, and the user's flags, files and ledger stay as they were", async () => {
    const project = await createProject({ provider, remote: true });
    await project.merge(files(flag('flagplan-doctor-mine', { enabled: true }), segment('s')));
    // The scheduled change is due when doctor first looks for it.
    project.sandbox.intercept(({ method, path }) => {
      if (
        method === 'GET' &&
        path.endsWith('-history-schedule') &&
        project.sandbox.requests.at(-1).path.endsWith('scheduled-changes')
      )
        project.sandbox.clock.advance(5000);
    });
    const before = [await keysAt(project), project.ledger(), project.git('status', '--porcelain')];
    const findings = await examine(project, WRITE);

    expect(troubles(findings), JSON.stringify(findings, null, 1)).toEqual({
      workflows: 'skipped',
      'workflow-action': 'skipped',
      'workflow-token': 'skipped',
      'workflow-secrets': 'skipped',
    });
    expect(Object.keys(findings)).toEqual(expect.arrayContaining([...rehearsals, 'kill-switch', 'clean-up']));
    expect([await keysAt(project), project.ledger(), project.git('status', '--porcelain')]).toEqual(before);
    await project.expectInSync();
  });

  test('each rehearsal fails at a vendor that answers its edits as stored and drops them', async () => {
    const project = await createProject({ provider });
    let isCleaningUp = false;
    const baseUrl = await behindProxy(project, async ({ method, path, body }, forward) => {
      isCleaningUp ||= method === 'DELETE' && !path.includes('rules/');
      const isCreation = method === 'POST' && /\/(demo|staging|features|saved-groups)$/.test(path);
      if (method === 'GET' || isCreation || isCleaningUp) return undefined;
      return body?.instructions || body?.patch ? forward({ method: 'GET', body: undefined }) : forward({ body: {} });
    });
    const findings = await examine(project, { ...WRITE, baseUrl, checks: rehearsals, timeoutMs: 3000 });
    const paid = ['expiry', 'prerequisites'];
    expect(troubles(findings)).toEqual(
      Object.fromEntries(rehearsals.map((name) => [name, paid.includes(name) ? 'warning' : 'failed'])),
    );
  });

  test('the client of doctor refuses to write to anything else', async () => {
    const project = await createProject({ provider });
    await project.merge(
      files(flag('f', { enabled: true }), flag('gone'), segment('s', { included: [{ keys: ['1'] }] })),
    );
    const changed = [
      flag('f', { enabled: false }),
      flag('new'),
      segment('s', { included: [{ keys: ['2'] }] }),
      segment('t'),
    ];
    project.commit({
      ...files(...changed),
      'flags/gone.yaml': null,
      'team.yaml': { kind: 'Team', key: 'flagplan-doctor-team' },
    });
    const { result, writes } = await project.during(() => project.apply({ onlyScratch: true, allow: ['in-use'] }));
    expect(writes).toEqual([]);
    expect(statuses(result).filter((each) => each.endsWith(': failed'))).toHaveLength(6);
  });

  test('a token that cannot write fails once, and no other write is tried', async () => {
    const findings = await examine(await createProject({ provider }), {
      ...WRITE,
      token: 'readonly',
      checks: ['kill-switch', 'switch'],
    });
    expect([troubles(findings), Object.keys(findings)]).toEqual([{ write: 'failed' }, ['token', 'write', 'clean-up']]);
  });

  test.each([
    [{ environment: 'prod' }, 'has no environment "prod"'],
    [{ environment: 'production' }, 'need approval'],
    [{ environment: undefined }, '--write and --env go together'],
  ])('%j is refused before any write', async (options, words) => {
    const project = await createProject({ provider, approvals: ['production'] });
    const { writes } = await project.during(() =>
      expect(examine(project, { ...WRITE, ...options })).rejects.toThrow(words),
    );
    expect(writes).toEqual([]);
  });

  test('where production needs approval, what would need one is not tried, and nobody is asked', async () => {
    const project = await createProject({ provider, approvals: ['production'] });
    const check = provider === 'growthbook' ? 'segment-members' : 'defaults';
    const { result, writes } = await project.during(() =>
      examine(project, { ...WRITE, token: 'engineer', checks: [check] }),
    );
    expect([troubles(result), await keysAt(project)]).toEqual([{ [check]: 'skipped' }, []]);
    expect(writes.filter(({ path }) => /approval|review/.test(path))).toEqual([]);
  });

  test('Ctrl-C cleans up at once, and the run after a kill does', async () => {
    const project = await createProject({ provider });
    async function stopWith(signal) {
      const child = project.spawn(['doctor', '--write', '--env', 'staging', '--check', 'segment-rules']);
      // By now a flag uses a segment, so the two have to go in order.
      project.sandbox.intercept(({ method }) => {
        const isUsed = project.sandbox.requests.some(
          ({ method, body }) => method !== 'GET' && /Members/.test(JSON.stringify(body)),
        );
        if (method === 'GET' && isUsed && !child.killed) child.kill(signal);
      });
      const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
      project.sandbox.requests.length = 0;
      project.sandbox.intercept(() => undefined);
      return { stdout, code };
    }
    expect(await stopWith('SIGINT')).toEqual({
      code: 1,
      stdout: expect.stringMatching(/Deleted 3 resources[^]*Stopped after/),
    });
    expect(await keysAt(project)).toEqual([]);

    await stopWith('SIGHUP');
    expect(await keysAt(project)).toEqual([]);

    await stopWith('SIGKILL');
    expect((await importResources(project.options)).imported).toEqual([]);
    expect(troubles(await examine(project, { checks: ['leftovers'] }))).toEqual({ leftovers: 'warning' });
    await examine(project, { ...WRITE, checks: ['clock'] });
    expect(await keysAt(project)).toEqual([]);
  });

  test('what cannot be deleted is named, and fails the run', async () => {
    const project = await createProject({ provider });
    project.sandbox.intercept(({ method }) => (method === 'DELETE' ? { kind: 'error', status: 403 } : undefined));
    const { code, stdout } = await project.cli([
      'doctor',
      '--write',
      '--env',
      'staging',
      '--check',
      'clock',
      '--format',
      'markdown',
    ]);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/These are left: `flag\/flagplan-doctor-\w+-first`/)]);
  });
});
