import { describe, expect, test } from 'vitest';
import { files, flag } from '../../support/documents.ts';
import { createProject, sentences, statuses } from '../../support/project.ts';
import { DELETE, PRODUCTION, reasons, ruleOn } from './support.ts';

const UNITS = '/projects/demo/experimentation-settings';
const shop = { kind: 'ContextKind', key: 'shop', experiments: true };
const metric = (key, rest = {}) => ({ kind: 'Metric', key, type: 'custom', eventKey: key, ...rest });
const byShop = ruleOn({ contextKind: 'shop', attribute: 'plan', in: ['pro'] });

describe('context kinds', () => {
  test('are written before what uses them, and cannot be removed while it does', async () => {
    const project = await createProject({ config: PRODUCTION });
    await project.ui('PUT', '/projects/demo/context-kinds/device', { name: 'Device' });
    const theirs = [
      { randomizationUnit: 'user', default: false },
      { randomizationUnit: 'device', default: true },
    ];
    await project.ui('PUT', UNITS, { randomizationUnits: theirs });

    const documents = files(flag('checkout', byShop), metric('paid', { analysisUnits: ['shop'] }), shop);
    const { outcomes } = await project.merge(documents);
    expect(outcomes[0].address).toBe('context-kind/shop');
    expect((await project.ui('GET', UNITS)).randomizationUnits).toEqual([
      ...theirs,
      { randomizationUnit: 'shop', default: false },
    ]);
    expect(await project.ui('GET', '/metrics/demo/paid')).toMatchObject({ analysisUnits: ['shop'] });

    project.write(files({ ...shop, experiments: false }));
    expect(reasons(await project.plan())).toEqual([
      expect.stringContaining('still used for experiments by metric/paid'),
    ]);

    // The flag is now only live.
    project.write({ 'contextkinds/shop.yaml': null, 'flags/checkout.yaml': null, 'metrics/paid.yaml': null });
    project.write({ 'flagplan.yaml': `${project.read('flagplan.yaml')}unmanaged: [flag/checkout]\n` });
    expect(reasons(await project.plan(DELETE))).toEqual([
      'context-kind/shop: It is still used by flag/checkout/production (rules). Remove those uses first, or in the same change.',
    ]);

    await project.ui('PATCH', '/flags/demo/checkout', {
      patch: [{ op: 'replace', path: '/environments/production/rules', value: [] }],
    });
    await project.merge({}, DELETE);
    expect((await project.ui('GET', UNITS)).randomizationUnits).toEqual(theirs);

    await project.merge(files(shop));
    expect((await project.ui('GET', UNITS)).randomizationUnits).toHaveLength(3);
    await project.expectInSync();
  });

  test('a write is waited for while the list lags', async () => {
    const project = await createProject({ contextKindLagMs: 60 });
    await project.merge(files({ ...shop, name: 'Shop' }), { timeoutMs: 3000 });
    await project.merge(files({ ...shop, name: 'Store' }), { timeoutMs: 3000 });
    const { items } = await project.ui('GET', '/projects/demo/context-kinds');
    expect(items.at(-1)).toMatchObject({ name: 'Store', version: 2 });
  });
});

describe('metrics', () => {
  test('every field is stored, and a funnel is written after its steps', async () => {
    const project = await createProject({
      seed: { members: [{ _id: 'ana', email: 'ana@example.com', role: 'writer' }] },
    });
    const latency = metric('latency', { numeric: true, unit: 'ms', percentile: 95, maintainer: 'ana@example.com' });
    const steps = [
      { key: 'latency', name: 'Loaded' },
      { key: 'paid', name: 'Paid' },
    ];
    const funnel = { kind: 'MetricGroup', key: 'buying', type: 'funnel', metrics: steps };
    await project.merge(files(funnel, latency, metric('paid')));
    expect(await project.ui('GET', '/metrics/demo/latency')).toMatchObject({
      ...{ isNumeric: true, unit: 'ms', successCriteria: 'HigherThanBaseline', maintainerId: 'ana' },
      ...{ analysisType: 'percentile', percentileValue: 95, eventDefault: { disabled: true } },
    });

    const mean = { ...latency, percentile: null, excludeUnitsWithoutEvents: false, aggregation: 'sum' };
    await project.merge(files(mean, { ...funnel, maintainer: 'ana@example.com' }));
    const stored = await project.ui('GET', '/metrics/demo/latency');
    expect(stored).toMatchObject({
      analysisType: 'mean',
      unitAggregationType: 'sum',
      eventDefault: { disabled: false },
    });
    expect(await project.ui('GET', '/projects/demo/metric-groups/buying')).toMatchObject({
      maintainer: { key: 'ana' },
      metrics: [{ nameInGroup: 'Loaded' }, { nameInGroup: 'Paid' }],
    });

    project.write({ 'metrics/paid.yaml': null });
    expect(reasons(await project.plan(DELETE))).toEqual([
      expect.stringMatching(/^metric\/paid: It is still used by metric-group\/buying/),
    ]);
  });

  test('what LaunchDarkly would reject is refused in the plan', async () => {
    const project = await createProject();
    project.token = 'service-token';
    await project.ui('PUT', '/projects/demo/context-kinds/device', { name: 'Device' });
    project.write(
      files(
        metric('a', { analysisUnits: ['device'] }),
        metric('b', { analysisUnits: ['planet'] }),
        metric('c', { numeric: true }),
        metric('d', { maintainer: { team: 'payments' } }),
        { kind: 'MetricGroup', key: 'e', type: 'standard', metrics: ['c', 'd'] },
        { kind: 'View', key: 'f' },
      ),
    );
    expect(reasons(await project.plan())).toMatchInlineSnapshot(`
      [
        "view/f: It needs a maintainer, and a service token belongs to nobody. Add maintainer to the file.",
        "metric/a: The context kind device is not available for experiments. Give it a ContextKind document with experiments: true.",
        "metric/b: Its analysisUnits field names context kind planet, which does not exist. Correct the name, or declare it.",
        "metric/c: A numeric custom metric needs unit. Add it to the file.",
        "metric/d: Only a member can maintain it. Give an e-mail address as maintainer.",
        "metric-group/e: It needs a maintainer, and a service token belongs to nobody. Add maintainer to the file.",
      ]
    `);
  });
});

describe('views', () => {
  const view = { kind: 'View', key: 'payments' };

  test('one is made before the flag that names it, and stays while it holds anything', async () => {
    const project = await createProject({ config: PRODUCTION });
    await project.merge(files(flag('checkout', {}, { views: ['payments'] }), view));
    await project.ui('POST', '/projects/demo/ai-configs', { key: 'bot', name: 'Bot' });
    await project.ui('POST', '/projects/demo/views/payments/link/aiConfigs', { keys: ['bot'] });

    project.write({ 'views/payments.yaml': null });
    expect(reasons(await project.plan(DELETE))).toContainEqual(
      expect.stringContaining('still used by flag/checkout (views)'),
    );
    project.write(files(flag('checkout', {}, { views: [] })));
    expect(reasons(await project.plan(DELETE))).toEqual([expect.stringContaining('It still holds ai-config/bot.')]);

    await project.ui('DELETE', '/projects/demo/views/payments/link/aiConfigs', { keys: ['bot'] });
    expect(statuses(await project.merge({}, DELETE))).toEqual(['flag/checkout: applied', 'view/payments: applied']);
  });

  test('an account without them is told so, and the rest goes ahead', async () => {
    const project = await createProject({ enterprise: false, config: PRODUCTION });
    project.commit(files(view, metric('paid'), flag('checkout', { enabled: true })));
    const result = await project.apply();
    expect(reasons(result.plan)).toEqual([expect.stringMatching(/^view\/payments: .*plan does not include views\./)]);
    expect(await project.flag('checkout')).toMatchObject({ environments: { production: { on: true } } });
    expect(await project.ui('GET', '/metrics/demo/paid')).toMatchObject({ eventKey: 'paid' });
  });
});

test('snippets come before prompts and graphs after AI configs, and neither loses what it uses', async () => {
  const project = await createProject({ config: PRODUCTION });
  const agent = (key, instructions) => ({
    kind: 'AIConfig',
    key,
    mode: 'agent',
    variations: [{ key: 'plain', instructions }],
  });
  const snippet = { kind: 'PromptSnippet', key: 'tone', text: 'Be brief.\n' };
  const graph = { kind: 'AgentGraph', key: 'desk', root: 'triage', edges: [{ from: 'triage', to: 'refunds' }] };
  const { outcomes } = await project.merge(
    files(graph, agent('triage', '{{snippet.tone#1}}'), agent('refunds', 'Refund.'), snippet),
  );
  expect([outcomes[0].address, outcomes.at(-1).address]).toEqual(['prompt-snippet/tone', 'agent-graph/desk']);

  project.write(files({ ...snippet, text: 'Be kind.' }));
  const { steps, notes } = await project.plan();
  expect(sentences(steps)).toEqual(['prompt-snippet/tone: the text is edited']);
  expect(notes.map(({ message }) => message.text)).toContainEqual(expect.stringContaining('{{snippet.tone#2}}'));

  // A prompt is not given a version that failed to be made.
  project.sandbox.intercept(({ method, path }) =>
    method === 'PATCH' && path.endsWith('/tone') ? { kind: 'error', status: 400 } : undefined,
  );
  project.commit(files(agent('triage', '{{snippet.tone#2}}')));
  expect(statuses(await project.apply())).toEqual(['prompt-snippet/tone: failed', 'ai-config/triage: skipped']);

  project.write({ 'promptsnippets/tone.yaml': null, 'aiconfigs/refunds.yaml': null });
  expect(reasons(await project.plan(DELETE)).sort()).toEqual([
    expect.stringMatching(/^ai-config\/refunds: It is still used by agent-graph\/desk \(edges\)/),
    expect.stringMatching(/^prompt-snippet\/tone: It is still used by ai-config\/triage \(variations\)/),
  ]);
});

test.each([
  ['tone#2', 'Two', undefined],
  ['tone#1', 'One', undefined],
  ['tone#1', 'Two', /names version 1 .* this plan makes version 2/],
  ['tone#99', 'One', /names version 99 .* its newest is 1/],
  ['tonee#1', 'One', /tonee, which is neither/],
])('a prompt that comes to name %s, while the snippet says %s, is warned of: %s', async (name, text, warning) => {
  const project = await createProject({ config: PRODUCTION });
  const snippet = { kind: 'PromptSnippet', key: 'tone', text: 'One' };
  await project.merge(files(snippet));
  const variations = [{ key: 'plain', instructions: `{{snippet.${name}}}` }];
  project.write(files({ ...snippet, text }, { kind: 'AIConfig', key: 'bot', mode: 'agent', variations }));
  const doubts = (await project.plan()).notes.filter(({ message }) =>
    /^A prompt names (version|the)/.test(message.text),
  );
  expect(doubts.map(({ message }) => message.text)).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test('nothing is removed that only a live resource, or the project itself, uses', async () => {
  const project = await createProject({ config: PRODUCTION });
  const bot = {
    kind: 'AIConfig',
    key: 'bot',
    variations: [{ key: 'plain', messages: [{ role: 'system', content: 'Hi.' }] }],
  };
  const documents = files(shop, bot, ...['seen', 'paid', 'measured'].map((key) => metric(key)), {
    kind: 'PromptSnippet',
    key: 'tone',
    text: 'Be brief.',
  });
  await project.merge(documents);

  const maintainerId = (await project.ui('GET', '/metrics/demo/paid')).maintainerId;
  const group = { key: 'theirs', name: 'Theirs', kind: 'standard', tags: [], maintainerId };
  await project.ui('POST', '/projects/demo/metric-groups', { ...group, metrics: [{ key: 'seen' }, { key: 'paid' }] });
  await project.ui('POST', '/projects/demo/agent-graphs', {
    key: 'theirs',
    name: 'Theirs',
    rootConfigKey: 'bot',
    edges: [],
  });
  await project.ui('POST', '/projects/demo/ai-configs', { key: 'theirs', name: 'Theirs' });
  const messages = [{ role: 'system', content: '{{snippet.tone#1}}' }];
  await project.ui('POST', '/projects/demo/ai-configs/theirs/variations', { key: 'plain', name: 'Plain', messages });
  await project.ui('PUT', UNITS, {
    randomizationUnits: [{ randomizationUnit: 'user' }, { randomizationUnit: 'shop', default: true }],
  });
  // The sandbox has no experiments.
  project.sandbox.intercept(({ path }) =>
    path.includes('/measured?expand') ? { kind: 'error', status: 200, body: { experimentCount: 1 } } : undefined,
  );

  project.write(Object.fromEntries(Object.keys(documents).map((path) => [path, null])));
  expect(
    reasons(await project.plan(DELETE))
      .map((reason) => reason.split('. ')[0])
      .sort(),
  ).toMatchInlineSnapshot(`
    [
      "ai-config/bot: It is still used by agent-graph/theirs (root)",
      "context-kind/shop: It is the project's default context kind for experiments",
      "metric/measured: An experiment or a guarded rollout still uses it",
      "metric/paid: It is still used by metric-group/theirs (metrics)",
      "metric/seen: It is still used by metric-group/theirs (metrics)",
      "prompt-snippet/tone: It is still used by ai-config/theirs (variations)",
    ]
  `);
});
