import { describe, expect, test } from 'vitest';
import { actionsOn, clause, COLOUR, colourFlag, keysOf, open, refused, replace, rule } from './support.ts';

describe('projects and environments', () => {
  test('a new account has its owner and a default project, and takes a second project', async () => {
    const { api } = await open({ empty: true });
    expect((await api.get('/members')).items).toMatchObject([{ role: 'owner' }]);
    expect(keysOf(await api.get('/projects/default/environments'))).toEqual(['test', 'production']);

    const shop = { key: 'shop', name: 'Shop', tags: ['b', 'a'], namingConvention: { case: 'kebabCase' } };
    await refused(api.post('/projects', { ...shop, namingConvention: { case: 'kebab' } }), /400/);
    const made = await api.post('/projects', shop);
    expect(made.tags).toEqual(['a', 'b']);
    expect(made).not.toHaveProperty('namingConvention');
    expect(keysOf(await api.get('/projects?sort=-createdOn'))).toEqual(['shop', 'default']);
    await api.patch('/projects/shop', replace({ name: 'Store' }));
    await api.delete('/projects/shop');
    expect(await actionsOn(api, 'proj/shop')).toEqual(['createProject', 'updateProjectName', 'deleteProject']);
  });

  test("flag defaults are replaced whole, and share the project's availability", async () => {
    const { api } = await open();
    const path = '/projects/demo/flag-defaults';
    const { _links, ...defaults } = await api.get(path);
    await refused(api.put(path, { ...defaults, booleanDefaults: { onVariation: 0 } }), /trueDisplayName is required/);
    const defaultClientSideAvailability = { usingMobileKey: false, usingEnvironmentId: true };
    await api.put(path, { ...defaults, defaultClientSideAvailability });
    expect(await api.get('/projects/demo')).toMatchObject({ defaultClientSideAvailability });
    await api.patch(path, replace({ temporary: false }));
    expect(await api.get(path)).toMatchObject({ temporary: false, defaultClientSideAvailability });
    expect(await actionsOn(api, 'proj/demo')).toEqual([
      'updateDefaultClientSideAvailability',
      'updateProjectFlagDefaults',
    ]);
  });

  test('a cloned environment gets rules, and no targets or segment members', async () => {
    const flags = [colourFlag({ on: true, rules: [rule('nordic')], targets: [{ variation: 1, values: ['ana'] }] })];
    const segments = { production: [{ key: 'beta', included: ['bo'], rules: [{ clauses: [clause('plan', 'pro')] }] }] };
    const { api } = await open({ seed: { flags, segments } });
    const qa = { key: 'qa', name: 'QA', color: 'f5a623' };
    await refused(api.post('/projects/demo/environments', { ...qa, source: { key: 'live' } }), /400/);
    await api.post('/projects/demo/environments', { ...qa, source: { key: 'production' } });
    expect((await api.get(COLOUR)).environments.qa).toMatchObject({ on: true, targets: [], rules: [{ variation: 0 }] });
    expect(await api.get('/segments/demo/qa/beta')).toMatchObject({ included: [], rules: [{}] });
  });

  test("an environment's changes are audited, whichever route sets its approvals", async () => {
    const { api, beta } = await open();
    const path = '/projects/demo/environments/qa';
    await api.post('/projects/demo/environments', { key: 'qa', name: 'QA', color: 'f5a623' });
    const changes = replace({ defaultTtl: 5, 'approvalSettings/bypassApprovalsForPendingChanges': true });
    expect((await api.patch(path, changes)).approvalSettings.bypassApprovalsForPendingChanges).toBe(true);
    await api.patch(path, changes);
    await beta.patch('/approval-requests/projects/demo/settings', {
      environmentKey: 'qa',
      resourceKind: 'segment',
      required: true,
    });
    await api.delete(path);
    expect(await actionsOn(api, 'proj/demo:env/qa')).toEqual([
      'createEnvironment',
      'updateTtl',
      'updateApprovalSettings',
      'updateApprovalSettings',
      'deleteEnvironment',
    ]);
  });

  test('a context kind may come from an SDK, and the list may lag', async () => {
    const { api, sandbox } = await open({ contextKindLagMs: 60_000 });
    const kinds = async () => (await api.get('/projects/demo/context-kinds')).items;
    await api.post('/_sandbox/contexts', { kind: 'device' });
    expect(await kinds()).toMatchObject([{ key: 'user' }]);
    sandbox.clock.advance(60_000);
    await api.put('/projects/demo/context-kinds/device', { name: 'Phone' });
    expect((await kinds())[1]).toMatchObject({ name: 'device', createdFrom: 'sdk' });
    sandbox.clock.advance(60_000);
    expect((await kinds())[1]).toMatchObject({ name: 'Phone', createdFrom: 'sdk', version: 2 });
    expect(await actionsOn(api, 'proj/demo:context-kind/*')).toEqual(['updateContextKind']);
  });
});

describe('metrics', () => {
  const custom = (key: string, fields = {}) => ({ key, name: key, kind: 'custom', eventKey: key, ...fields });

  test('each kind has its needs, and the key and the kind are fixed', async () => {
    const { api } = await open();
    const urls = [{ kind: 'regex', pattern: '/cart' }];
    const refusals: [object, RegExp][] = [
      [{ eventKey: '' }, /eventKey is required/],
      [{ isNumeric: true, unit: 'ms' }, /successCriteria is required/],
      [{ kind: 'click', urls }, /selector is required/],
      [{ kind: 'pageview', urls: [{ kind: 'regex', url: '/cart' }] }, /pattern is required/],
      [{ kind: 'trace' }, /traceQuery is required/],
      [{ percentileValue: 90 }, /mean metric/],
      [{ analysisType: 'percentile', percentileValue: 90 }, /eventDefault.disabled/],
    ];
    for (const [fields, reason] of refusals) await refused(api.post('/metrics/demo', custom('m', fields)), reason);

    const made = await api.post('/metrics/demo', {
      key: 'm',
      name: 'Cart',
      kind: 'pageview',
      urls,
      windowEndOffset: 60_000,
    });
    expect(made).toMatchObject({ urls, analysisType: 'mean', analysisUnits: ['user'], randomizationUnits: ['user'] });
    await refused(api.post('/metrics/demo', custom('m')), /409/);
    await refused(api.patch('/metrics/demo/m', replace({ kind: 'custom' })), /kind cannot be changed/);
    expect(await api.patch('/metrics/demo/m', replace({ tags: ['web'] }))).toMatchObject({ windowEndOffset: 60_000 });
    await refused(api.get('/metrics/demo?limit=51'), /400/);
    expect(keysOf(await api.get('/metrics/demo?filter=query equals "car"'))).toEqual(['m']);
  });

  test('a unit must be a context kind that is available for experiments, and only a patch sets the maintainer', async () => {
    const { api } = await open();
    const [owner, ana] = (await api.get('/members')).items;
    expect((await api.post('/metrics/demo', custom('m', { maintainerId: ana._id }))).maintainerId).toBe(owner._id);
    const edit = () => api.patch('/metrics/demo/m', replace({ randomizationUnits: ['team'], maintainerId: ana._id }));
    const path = '/projects/demo/experimentation-settings';
    const randomizationUnits = [...(await api.get(path)).randomizationUnits, { randomizationUnit: 'team' }];

    await refused(api.put(path, { randomizationUnits }), /Unknown context kind/);
    await api.put('/projects/demo/context-kinds/team', { name: 'Team' });
    await refused(edit(), /not available for experiments/);
    await api.put(path, { randomizationUnits });
    expect(await edit()).toMatchObject({ analysisUnits: ['team'], _maintainer: { email: ana.email }, _version: 2 });
    expect(await actionsOn(api, 'proj/demo:metric/m')).toEqual([
      'createMetric',
      'updateMaintainer',
      'updateRandomizationUnits',
    ]);
  });

  test('a group keeps its metrics in order, and loses one that is deleted', async () => {
    const { api, beta } = await open();
    for (const key of ['cart', 'paid']) await api.post('/metrics/demo', custom(key));
    const groups = '/projects/demo/metric-groups';
    const maintainerId = (await api.get('/caller-identity')).memberId;
    const metrics = ['paid', 'cart'].map((key) => ({ key, nameInGroup: key }));
    const funnel = { key: 'buy', name: 'Buy', kind: 'funnel', tags: [], maintainerId, metrics };
    await refused(api.post(groups, funnel), /403/);
    await refused(beta.post(groups, { ...funnel, maintainerId: '' }), /maintainerId/);
    await refused(beta.post(groups, { ...funnel, kind: 'standard' }), /nameInGroup/);
    await refused(beta.post(groups, { ...funnel, metrics: metrics.slice(1) }), /at least two/);
    expect(await beta.post(groups, funnel)).toMatchObject({
      metrics,
      maintainer: { key: maintainerId, kind: 'member' },
    });
    await refused(beta.post(groups, funnel), /400.*already exists/);

    await beta.patch(`${groups}/buy`, replace({ metrics: metrics.toReversed() }));
    expect((await beta.get(groups)).items).toMatchObject([{ metrics: metrics.toReversed(), _version: 2 }]);
    expect((await api.get('/metrics/demo/cart?expand=metricGroups')).metricGroups).toMatchObject([{ key: 'buy' }]);
    await api.delete('/metrics/demo/cart');
    await api.post('/metrics/demo', custom('cart'));
    const standard = { ...funnel, key: undefined, kind: 'standard', metrics: [{ key: 'cart' }, { key: 'paid' }] };
    expect((await beta.post(groups, standard)).key).toMatch(/^\w{24}$/);
    expect((await beta.get(`${groups}/buy`)).metrics).toMatchObject([{ key: 'paid' }]);
    await beta.delete(`${groups}/buy`);
    expect(await actionsOn(api, 'proj/demo:metric-group/buy')).toEqual([
      'createMetricGroup',
      'updateMetricGroupMetrics',
      'deleteMetricGroup',
    ]);
  });
});

describe('what AI configs are built from', () => {
  test('each write to a prompt snippet makes a version, and a variation keeps the one that it names', async () => {
    const messages = [{ role: 'system', content: 'Hello. {{snippet.tone#1}}' }];
    const { api } = await open({
      seed: { aiConfigs: [{ key: 'chat', name: 'Chat', variations: [{ key: 'v', name: 'V', messages }] }] },
    });
    const snippets = '/projects/demo/ai-configs/prompt-snippets';
    const tone = { key: 'tone', name: 'Tone', text: 'Be brief.' };
    await api.post(snippets, tone);
    await refused(api.post(snippets, tone), /409/);
    await api.patch(`${snippets}/tone`, { text: 'Be kind.' });
    await api.patch(`${snippets}/tone`, {});
    expect((await api.get(snippets)).items).toMatchObject([{ name: 'Tone', text: 'Be kind.', version: 3 }]);
    expect((await api.get(`${snippets}/tone/versions`)).items).toMatchObject([{ version: 3 }, { version: 2 }, tone]);
    expect((await api.get(`${snippets}/tone/references`)).items).toMatchObject([
      { aiConfigKey: 'chat', resourceVersion: 1 },
    ]);
    await api.delete(`${snippets}/tone`);
    await refused(api.get(`${snippets}/tone`), /404/);
  });

  test("an agent graph's root and edges travel together, and name AI configs", async () => {
    const aiConfigs = ['triage', 'refunds'].map((key) => ({ key, name: key, mode: 'agent' }));
    const { api, beta } = await open({ seed: { aiConfigs } });
    const graphs = '/projects/demo/agent-graphs';
    const edges = [{ key: 'refund', sourceConfig: 'triage', targetConfig: 'refunds', handoff: { when: 'money' } }];
    await refused(api.get(graphs), /403/);
    expect((await beta.post(graphs, { key: 'desk', name: 'Desk' }))._maintainer.email).toBe('owner@example.com');
    await refused(beta.post(graphs, { key: 'desk', name: 'Desk' }), /400.*already exists/);
    await refused(beta.patch(`${graphs}/desk`, { edges }), /together/);
    await refused(beta.patch(`${graphs}/desk`, { edges, rootConfigKey: 'missing' }), /Unknown AI config/);
    await beta.patch(`${graphs}/desk`, { edges, rootConfigKey: 'triage' });
    expect(await beta.patch(`${graphs}/desk`, { maintainerId: '' })).not.toHaveProperty('_maintainer');
    expect(await beta.get(`${graphs}/desk`)).toMatchObject({ edges, rootConfigKey: 'triage' });
    await beta.delete(`${graphs}/desk`);
    expect(await beta.get(graphs)).toMatchObject({ items: [], totalCount: 0 });
  });
});
