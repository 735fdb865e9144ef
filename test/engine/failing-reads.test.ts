import { describe, expect, test } from 'vitest';
import { importResources } from '../../src/index.ts';
import { exitCodeOf } from '../../src/plan/exit-code.ts';
import { blocks, createProject, statuses } from '../support/project.ts';
import { PROVIDERS, uiOf } from '../support/teamwork.ts';

const FAULTS = [
  ...[400, 401, 403, 405, 500].map((status) => ({ kind: 'error', status })),
  { kind: 'not-json' },
  { kind: 'error', status: 200, body: { items: [null], totalCount: 1 } },
];
/** The waits between retries are in proportion to the timeout, so a short one keeps them short. */
const QUICK = { timeoutMs: 1200 };

const flag = (key, production, more = {}) => ({
  [`${key}.yaml`]: { kind: 'Flag', key, environments: { production }, ...more },
});
const segment = (keys) => ({
  'beta.yaml': { kind: 'Segment', key: 'beta', environments: { production: { included: [{ keys }] } } },
});
const IN_BETA = [{ when: [{ segment: 'beta' }], serve: true }];

/** A flag that is about to be turned off, and that depends on as much as it can. */
function killSwitch(provider, enabled) {
  const targets = [{ serve: true, keys: ['ana'], ...(provider === 'launchdarkly' && { until: '2099-01-01' }) }];
  return flag('kill', { enabled, rules: IN_BETA, targets, prerequisites: [{ flag: 'parent', serves: true }] });
}

async function start(provider, options = {}, files = killSwitch(provider, true)) {
  const project = await createProject({ provider, config: { environments: ['production'] }, ...options });
  const others = { ...segment(['bo']), ...flag('parent', { enabled: true }), ...flag('other', { enabled: true }) };
  await project.merge({ ...others, ...files });
  const isOn = async (key) =>
    provider === 'launchdarkly'
      ? (await project.flag(key)).environments.production.on
      : (await project.ui('GET', `/v2/features/${key}`)).feature.environments.production.enabled;
  const fail = (isFailing: (pathname: string) => boolean, fault) =>
    project.sandbox.intercept(({ method, pathname, headers }) =>
      method === 'GET' && !headers['x-test-ui'] && isFailing(pathname) ? fault : undefined,
    );
  return { project, isOn, fail };
}

const routesOf = (requests): string[] => [
  ...new Set<string>(requests.filter(({ method }) => method === 'GET').map(({ path }) => path.split('?')[0])),
];
const isOwnRead = (pathname) => /\/(flags\/demo|features)\/kill$/.test(pathname);
/** The reads without which nothing is known of the project's flags and segments. */
const isEssential = (pathname) =>
  /\/(version|projects|environments|attributes|constants|saved-groups|features|flags\/demo|segments\/demo\/\w+)$|expiring-targets/.test(
    pathname,
  );

// To try every fault on every read, set FLAGPLAN_TEST_RUNS. Otherwise the faults take turns.
const faultsFor = (index) => (process.env.FLAGPLAN_TEST_RUNS ? FAULTS : [FAULTS[index % FAULTS.length]]);

describe.each(PROVIDERS)('on %s', (provider) => {
  /** The merge turns `kill` off. It also changes a flag that was edited in the UI, so that history is read. */
  async function beforeTurnOff() {
    const started = await start(provider, { approvals: ['staging'] });
    const { project } = started;
    project.commit({ ...killSwitch(provider, false), ...flag('other', { enabled: true, fallthrough: false }) });
    await uiOf(project).toggle('other', false);
    await uiOf(project).addFirstRule('kill', 'Nordics', 'NO', false);
    return started;
  }

  test("no read but the flag's own stops a turn-off", { timeout: 600_000 }, async () => {
    const { project, isOn, fail } = await beforeTurnOff();
    const ledger = project.git('rev-parse', project.ledgerRef);
    const { requests } = await project.during(() => project.apply());
    const routes = [...routesOf(requests), 'all'].filter((pathname) => !isOwnRead(pathname));
    expect(routes.length).toBeGreaterThan(6);

    for (const [index, route] of routes.entries()) {
      for (const fault of faultsFor(index)) {
        project.git('update-ref', project.ledgerRef, ledger);
        await uiOf(project).toggle('kill', true);
        fail((pathname) => pathname === route || (route === 'all' && !isOwnRead(pathname)), fault);
        const told = await project.apply(QUICK).then(statuses, (error) => [error.message]);
        expect({ route, fault, told, isOn: await isOn('kill') }).toMatchObject({ route, fault, told, isOn: false });
        expect(told.join()).toMatch(/flag\/kill\/production(: applied| was turned off)/);
      }
    }
    project.sandbox.intercept(undefined);
    expect(blocks(await project.plan())).toEqual([]);
  });

  test('no read that only informs stops a plan or a drift report', { timeout: 600_000 }, async () => {
    const { project, fail } = await beforeTurnOff();
    const { requests } = await project.during(async () => [await project.plan(), await project.drift()]);
    const routes = routesOf(requests).filter((pathname) => !isEssential(pathname));
    expect(routes.length).toBeGreaterThan(2);

    for (const [index, route] of routes.entries()) {
      for (const fault of faultsFor(index)) {
        fail((pathname) => pathname === route, fault);
        const [plan, report] = await Promise.all([project.plan(QUICK), project.drift(QUICK)]).catch((error) => {
          throw new Error(`${route} ${JSON.stringify(fault)}: ${error.message}`);
        });
        expect(plan.steps[0]).toMatchObject({ phase: 'turn-off', blocks: [] });
        expect(report.drift.map(({ address }) => address)).toContain('flag/other/production');
      }
    }
  });

  test('a turn-off is written while the history hangs, and the rest follows once it answers', async () => {
    const { project, isOn } = await beforeTurnOff();
    let markWritten;
    const written = new Promise((resolve) => (markWritten = resolve));
    project.sandbox.intercept(async ({ method, pathname }) => {
      if (method !== 'GET') markWritten();
      else if (/auditlog|other\/revisions/.test(pathname)) await written;
    });
    const result = await project.apply({ timeoutMs: 3_600_000 });
    expect(statuses(result)).toEqual(['flag/kill/production: applied', 'flag/other/production: applied']);
    expect([await isOn('kill'), result.plan.totals.update, result.plan.steps.length]).toEqual([false, 2, 2]);
  });

  test('a turn-off that was applied by itself is on record, so that turning the flag on again is drift', async () => {
    const { project, isOn, fail } = await beforeTurnOff();
    fail((pathname) => /segments|saved-groups/.test(pathname), FAULTS[0]);
    await expect(project.apply()).rejects.toThrow('flag/kill/production was turned off. Nothing else was changed.');
    project.sandbox.intercept(undefined);
    await uiOf(project).toggle('kill', true);
    expect(statuses(await project.apply())).toEqual(['flag/other/production: applied']);
    expect(await isOn('kill')).toBe(true);
  });

  test.each([[['production']], [['staging', 'production']]])(
    'an environment that was deleted at the vendor does not stop a turn-off in %j',
    async (turnedOff) => {
      const { project, isOn } = await start(provider, { config: {} }, {});
      const kill = (off) => {
        const entries = ['staging', 'production'].map((key) => [key, { enabled: !off.includes(key) }]);
        return flag('kill', {}, { environments: Object.fromEntries(entries) });
      };
      await project.merge(kill([]));
      const recorded = () => JSON.stringify(project.ledger()).match(/"staging":/g);
      const before = recorded();
      await project.ui('DELETE', `${provider === 'launchdarkly' ? '/projects/demo' : '/v1'}/environments/staging`);
      project.commit(kill(turnedOff));
      const error = await project.apply().catch((thrown) => thrown);
      expect(error.message).toContain('has no environment "staging"');
      expect(error.turnOffs).toBe('flag/kill/production was turned off. Nothing else was changed.');
      expect(error.diagnostics[0].hint).toMatch(/^If it was deleted/);
      expect([await isOn('kill'), recorded()]).toEqual([false, before]);
    },
  );

  test.each([401, 403, 405])('teams that answer %i are named, and the other kinds go on', async (status) => {
    const { project, fail } = await start(provider);
    const team = (description) => ({
      'web.yaml': { kind: 'Team', key: 'web', description, ...(provider === 'growthbook' && { role: 'readonly' }) },
    });
    await project.merge(team('Old'));
    fail((pathname) => pathname.includes('/teams'), { kind: 'error', status });
    const named = /teams could not be read.*(may not read|may lack the feature)/;
    const notesOf = ({ notes }) => notes.map(({ message }) => message.text).join();

    const report = await project.drift();
    expect([report.drifted, notesOf(report)]).toEqual([false, expect.stringMatching(named)]);
    const { plan } = await project.merge(segment(['bo', 'cy']));
    expect(notesOf(plan)).toMatch(named);

    project.commit({ ...team('New'), ...segment(['bo']) });
    const result = await project.apply();
    expect(statuses(result).toSorted()).toEqual(['segment/beta/production: applied', 'team/web: blocked']);
    expect(exitCodeOf(result)).toBe(1);
    project.sandbox.intercept(undefined);
    expect(statuses(await project.apply())).toEqual(['team/web: applied']);
  });
});

describe('on LaunchDarkly', () => {
  const reasonsOf = ({ steps }) => steps.flatMap(({ blocks }) => blocks.map(({ reason }) => reason.text)).join();

  test.each([403, 500])('a flag whose usage answers %i counts as in use', async (status) => {
    const { project, fail } = await start('launchdarkly');
    project.commit({ 'other.yaml': null });
    fail((pathname) => pathname.includes('flag-statuses'), { kind: 'error', status });
    const plan = await project.plan(QUICK);
    expect([blocks(plan), reasonsOf(plan)]).toEqual([['flag/other: in-use'], expect.stringContaining('did not say')]);
    await project.merge({}, { ...QUICK, allow: ['in-use'] });
  });

  test('a removal is refused while its possible users cannot be listed, unless the account has none', async () => {
    const { project, fail } = await start('launchdarkly');
    await project.merge({ 'old.yaml': { kind: 'Segment', key: 'old', environments: { production: {} } } });
    project.commit({ 'old.yaml': null, ...segment(['cy']) });
    fail((pathname) => pathname.includes('ai-configs'), { kind: 'error', status: 400 });
    const result = await project.apply({ allow: ['delete'] });
    expect(statuses(result)).toEqual(['segment/beta/production: applied', 'segment/old/production: blocked']);
    expect(reasonsOf(result.plan)).toContain('Some AI config may still use what this removes');
    fail((pathname) => pathname.includes('ai-configs'), { kind: 'error', status: 405 });
    await project.merge({}, { allow: ['delete'] });
  });

  test('if expiries are withheld, only the steps that change one are refused', async () => {
    const { project, fail } = await start('launchdarkly');
    fail((pathname) => pathname.includes('expiring-targets'), { kind: 'error', status: 405 });
    await project.expectInSync();
    const targets = [{ serve: true, keys: ['ana'], until: '2098-01-01' }];
    project.commit({ ...flag('kill', { targets }), ...segment(['cy']) });
    const result = await project.apply();
    expect(statuses(result).toSorted()).toEqual(['flag/kill/production: blocked', 'segment/beta/production: applied']);
    expect(reasonsOf(result.plan)).toContain('may lack the feature');
  });

  test('a turn-off becomes a request if LaunchDarkly asks for one, although no setting could be read', async () => {
    const { project, fail } = await start('launchdarkly');
    const gate = { op: 'replace', path: '/approvalSettings/required', value: true };
    await project.ui('PATCH', '/projects/demo/environments/production', [gate]);
    project.commit(killSwitch('launchdarkly', false));
    fail((pathname) => !isOwnRead(pathname), FAULTS[0]);
    await expect(project.apply()).rejects.toThrow('The turn-off of flag/kill/production is pending-approval');
    project.sandbox.intercept(undefined);
    expect((await project.plan()).steps).toMatchObject([{ approval: { status: 'pending' } }]);
  });

  test.each([
    ['segments', 'was turned off, and got its new offVariation. Nothing else', 0],
    ['environments', 'was turned off. Nothing else', 1],
  ])('if the %s cannot be read, a turn-off with a new off variation says what it wrote', async (route, told, index) => {
    const { project, fail } = await start('launchdarkly');
    project.commit(flag('other', { enabled: false, offVariation: true }));
    fail((pathname) => pathname.includes(`/${route}`), FAULTS[0]);
    await expect(project.apply()).rejects.toThrow(told);
    const production = async () => (await project.flag('other')).environments.production;
    expect(await production()).toMatchObject({ on: false, offVariation: index });
    project.sandbox.intercept(undefined);
    await project.merge();
    expect(await production()).toMatchObject({ on: false, offVariation: 0 });
  });

  test.each([401, 403, 405])('an import leaves out the kinds that answer %i, and names them', async (status) => {
    const project = await createProject({ seed: { flags: [{ key: 'checkout' }] } });
    project.sandbox.intercept(({ pathname }) =>
      /\/(ai-|teams|roles)/.test(pathname) ? { kind: 'error', status } : undefined,
    );
    const { imported, skipped } = await importResources({ ...project.options, people: true });
    expect(imported.map(({ address }) => address)).toContain('flag/checkout');
    expect(skipped.map(({ address }) => address)).toEqual(
      expect.arrayContaining(['ai-config/*', 'ai-tool/*', 'team/*', 'role/*']),
    );
    expect(skipped.map(({ reason }) => reason.text).join()).not.toContain('does not accept the token');
  });
});
