import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { validate } from '../../src/index.ts';
import { faults, folderWith } from '../files/support.ts';
import { planOf } from '../plan/states.ts';
import { flag, segment } from '../support/documents.ts';
import { sentences } from '../support/project.ts';

const metric = { kind: 'Metric', key: 'paid', type: 'custom', eventKey: 'paid' };
const group = { kind: 'MetricGroup', key: 'buying', type: 'standard', metrics: ['seen', 'paid'] };
const fact = { kind: 'FactMetric', key: 'spend', type: 'mean', numerator: { table: 'orders', column: 'amount' } };
const edge = { from: 'triage', to: 'refunds' };

test.each([
  [{ kind: 'ContextKind', key: 'user' }, '2:6 The context kind "user" is built in.'],
  [{ kind: 'ContextKind', key: 'multi' }, '2:6 SDKs reserve "multi"'],
  [
    { kind: 'Attribute', key: 'plan', type: 'number', values: ['1'] },
    '4:1 An attribute of the type number has no values.',
  ],
  [{ kind: 'Attribute', key: 'plan', type: 'enum', values: ['a,b'] }, 'Leave out commas'],
  [{ kind: 'View', key: 'Payments' }, 'stores it in lower case'],
  [{ ...metric, selector: '.buy' }, '5:1 A custom metric has no selector.'],
  [
    { ...metric, type: 'pageview', eventKey: undefined, urls: [{ exact: '/', regex: '/' }] },
    '5:5 A URL is matched in one way.',
  ],
  [{ ...metric, percentile: 95, excludeUnitsWithoutEvents: false }, '6:28 A percentile always leaves out'],
  [{ ...group, metrics: ['paid', 'paid'] }, '6:5 The metric "paid" is listed twice.'],
  [
    { ...group, type: 'funnel', metrics: [{ key: 'seen', name: 'Seen' }, 'paid'] },
    '7:5 Each step of a funnel needs a name.',
  ],
  [{ ...group, metrics: [{ key: 'seen', name: 'Seen' }, 'paid'] }, '5:5 Only the steps of a funnel have names.'],
  [{ kind: 'AgentGraph', key: 'desk', edges: [edge, { ...edge }] }, '6:5 Two edges have the key "triage-refunds".'],
  [{ ...fact, key: 'fact__spend' }, 'leave out the prefix fact__'],
  [{ ...fact, type: 'ratio' }, '3:7 A ratio metric needs a denominator.'],
  [{ ...fact, denominator: { table: 'orders', column: '$$count' } }, '7:1 Only a ratio metric has a denominator.'],
  [{ ...fact, type: 'proportion' }, '4:1 A proportion metric counts, and has no column'],
  [{ ...fact, numerator: { table: 'orders' } }, '4:1 The numerator of a mean metric needs a column.'],
  [{ ...fact, numerator: { ...fact.numerator, aggregateFilter: '> 1' } }, 'go together'],
])('%j is refused', async (document, fault) => {
  expect(await faults(stringify(document))).toContainEqual(expect.stringContaining(fault));
});

describe('names without a file', () => {
  async function warningsOf(provider, documents, config = {}) {
    const settings = { version: 1, provider, project: 'shop', environments: ['production'], ...config };
    const texts = documents.map((each) => [`${each.key}.yaml`, stringify(each)]);
    const { diagnostics } = await validate({
      dir: folderWith({ 'flagplan.yaml': stringify(settings), ...Object.fromEntries(texts) }),
    });
    return diagnostics
      .filter(({ message }) => message.startsWith('No file'))
      .map(({ place, message, hint }) => `${place.file}:${place.line} ${message} ${hint.split('Declare')[0]}`.trim());
  }
  const testing = (key, ...when) => flag(key, { rules: [{ when, serve: true }] });
  const shop = { kind: 'ContextKind', key: 'shop' };
  const byKind = (contextKind) => ({ contextKind, attribute: 'key', in: ['a'] });

  test('a context kind gets a warning wherever targeting can name one', async () => {
    const later = { at: '2099-01-01T00:00:00Z', rules: [{ when: [byKind('planet')], serve: true }] };
    const documents = [
      testing('a', byKind('shop'), byKind('user'), byKind('shpo')),
      flag('b', { fallthrough: { rollout: { true: 50, false: 50 }, contextKind: 'device' } }),
      segment('c', { included: [{ contextKind: 'team', keys: ['x'] }] }),
      flag('d', { schedule: [later] }),
    ];
    expect(await warningsOf('launchdarkly', [shop, ...documents])).toMatchInlineSnapshot(`
      [
        "a.yaml:15 No file declares the context kind "shpo". Did you mean "shop"?",
        "b.yaml:5 No file declares the context kind "device".",
        "c.yaml:5 No file declares the context kind "team".",
        "d.yaml:9 No file declares the context kind "planet".",
      ]
    `);
    expect(await warningsOf('launchdarkly', documents)).toEqual([]);
    expect(await warningsOf('launchdarkly', [shop, documents[1]], { unmanaged: ['context-kind/device'] })).toEqual([]);
  });

  test('an attribute gets one, unless it is built in or its first part is declared', async () => {
    const on = (attribute) => ({ attribute, in: ['a'] });
    const documents = [
      ...['country', 'shop', 'cart.size'].map((key) => ({ kind: 'Attribute', key, type: 'string' })),
      testing('a', on('country'), on('browser'), on('key'), byKind('shop'), on('/cart/size'), on('/home/city')),
      testing('b', { condition: { $or: [{ age: { $gt: 1 } }] } }),
      ...['c', 'd', 'e', 'f', 'g'].map((key) => testing(key, on('contry'))),
    ];
    expect(await warningsOf('growthbook', documents)).toMatchInlineSnapshot(`
      [
        "a.yaml:23 No file declares the attribute "home.city".",
        "b.yaml:7 No file declares the attribute "age".",
        "c.yaml:7 No file declares the attribute "contry". Did you mean "country"?",
        "d.yaml:7 No file declares the attribute "contry". Did you mean "country"?",
        "e.yaml:7 No file declares the attribute "contry". The same goes for 2 more documents. Did you mean "country"?",
      ]
    `);
  });
});

test('a plan says what each change means', async () => {
  const agent = (key) => ({
    kind: 'AIConfig',
    key,
    mode: 'agent',
    variations: [{ key: 'plain', instructions: 'Help.' }],
  });
  const table = { kind: 'FactTable', key: 'orders', dataSource: 'Lake', userIdTypes: ['user_id'], sql: 'SELECT 1' };
  const unchanged = [agent('triage'), agent('refunds'), { ...metric, key: 'seen' }];
  const rowFilters = [{ column: 'country', operator: 'in', values: ['SE', 'NO'] }];
  const versions = [
    [{ kind: 'ContextKind', key: 'shop', experiments: false }, { experiments: true }],
    [
      { kind: 'Attribute', key: 'zip', type: 'string', identifier: true },
      { type: 'number', identifier: false },
    ],
    [
      { ...metric, numeric: true, unit: 'SEK', percentile: 50 },
      { percentile: null, excludeUnitsWithoutEvents: true },
    ],
    [{ kind: 'Metric', key: 'cart', type: 'pageview', urls: [{ exact: '/cart' }] }, { urls: [{ substring: '/cart' }] }],
    [group, { metrics: ['paid', 'seen'] }],
    [table, { sql: 'SELECT 2' }],
    [
      { ...fact, capping: { type: 'absolute', value: 9 } },
      { numerator: { ...fact.numerator, rowFilters }, capping: { type: 'absolute', value: 5 } },
    ],
    [{ kind: 'Namespace', key: 'Checkout', hashAttribute: 'id' }, { hashAttribute: 'zip' }],
    [
      { kind: 'AgentGraph', key: 'desk', root: 'triage', edges: [edge] },
      {
        edges: [
          { ...edge, handoff: { summary: true } },
          { from: 'refunds', to: 'triage' },
        ],
      },
    ],
  ];
  const base = [...unchanged, ...versions.map(([first]) => first)];
  const said = async (states) => sentences((await planOf(states)).steps);
  expect(await said({ base: unchanged, desired: base })).toMatchInlineSnapshot(`
    [
      "context-kind/shop: is created",
      "attribute/zip: is created",
      "attribute/zip: type: string",
      "attribute/zip: is an identifier",
      "metric/cart: is created",
      "metric/cart: type: pageview",
      "metric/cart: urls: exact /cart",
      "metric/paid: is created",
      "metric/paid: type: custom",
      "metric/paid: the event: paid",
      "metric/paid: is numeric",
      "metric/paid: unit: SEK",
      "metric/paid: is analysed by percentile 50",
      "metric-group/buying: is created",
      "metric-group/buying: type: standard",
      "metric-group/buying: metrics: seen, paid",
      "fact-table/orders: is created",
      "fact-table/orders: data source: Lake",
      "fact-table/orders: identifier types: user_id",
      "fact-table/orders: the SQL is added",
      "fact-metric/spend: is created",
      "fact-metric/spend: type: mean",
      "fact-metric/spend: the numerator: the sum of amount in orders",
      "fact-metric/spend: the cap's type: absolute",
      "fact-metric/spend: the cap's value: 9",
      "namespace/Checkout: is created",
      "namespace/Checkout: splits users by id",
      "agent-graph/desk: is created",
      "agent-graph/desk: the root: triage",
      "agent-graph/desk: an edge from triage to refunds is added",
    ]
  `);
  const desired = [...unchanged, ...versions.map(([first, edit]) => ({ ...first, ...edit }))];
  expect(await said({ base, desired })).toMatchInlineSnapshot(`
    [
      "context-kind/shop: is now available for experiments",
      "attribute/zip: the type goes from string to number: in every project, saved groups that list it take the new type, and rules keep their values in the old one",
      "attribute/zip: is no longer an identifier",
      "metric/cart: urls: substring /cart added; exact /cart removed",
      "metric/paid: the analysis goes from percentile 50 to the mean",
      "metric/paid: is limited to contexts with events",
      "metric-group/buying: the list of metrics goes from [seen, paid] to [paid, seen]",
      "fact-table/orders: the SQL is edited",
      "fact-metric/spend: the numerator goes from the sum of amount in orders to the sum of amount in orders where country in SE, NO",
      "fact-metric/spend: the cap's value goes from 9 to 5",
      "namespace/Checkout: the hash attribute goes from id to zip: users move between its experiments",
      "agent-graph/desk: the handoff from triage to refunds is changed: adds summary: true",
      "agent-graph/desk: an edge from refunds to triage is added",
    ]
  `);
  expect(await said({ base, desired: unchanged })).toMatchInlineSnapshot(`
    [
      "context-kind/shop: is archived: targeting can no longer use it",
      "attribute/zip: is archived, for every project of the organisation",
      "metric/cart: is deleted",
      "metric-group/buying: is deleted",
      "metric/paid: is deleted",
      "fact-metric/spend: is archived: new experiments can no longer use it",
      "fact-table/orders: is archived: new metrics can no longer use it",
      "namespace/Checkout: is deleted",
      "agent-graph/desk: is deleted",
    ]
  `);
});
