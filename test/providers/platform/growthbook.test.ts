import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../../src/index.ts';
import { files, flag, segment } from '../../support/documents.ts';
import { createProject, sentences, statuses } from '../../support/project.ts';
import { DELETE, PRODUCTION, reasons, ruleOn } from './support.ts';

const start = (options = {}) => createProject({ provider: 'growthbook', config: PRODUCTION, ...options });
const attribute = (key, type, rest = {}) => ({ kind: 'Attribute', key, type, ...rest });
const attributesOf = async (project) => (await project.ui('GET', '/v1/attributes')).attributes;
const conditionOf = async (project, key) => (await project.ui('GET', `/v2/features/${key}`)).feature.rules[0].condition;
const warnings = ({ notes }) => notes.filter(({ level }) => level === 'warning').map(({ message }) => message.text);

async function otherProject(project) {
  return (await project.ui('POST', '/v1/projects', { name: 'Blog' })).project.id;
}

describe('attributes', () => {
  test('one apply registers them and then writes rules in their types', async () => {
    const project = await start({ requireRegisteredAttributes: true });
    const plan = attribute('tier', 'enum', { values: ['free'] });
    const seats = segment('large', { rules: [{ when: [{ attribute: 'seats', in: [50] }] }] });
    const zip = flag('local', ruleOn({ attribute: 'zip', in: [12345] }));
    const first = await project.merge(
      files(zip, seats, attribute('zip', 'string'), attribute('seats', 'number'), plan),
    );
    expect(warnings(first.plan)).toEqual([]);
    expect(await conditionOf(project, 'local')).toBe('{"zip":{"$in":["12345"]}}');
    expect(JSON.stringify(first.plan.steps.flatMap(({ requests }) => requests))).toContain('[\\"12345\\"]');
    await project.expectInSync();

    const second = await project.merge(
      files({ ...plan, values: ['free', 'pro'] }, flag('pro', ruleOn({ attribute: 'tier', in: ['pro'] }))),
    );
    expect(warnings(second.plan)).toEqual([]);
  });

  test('a new type writes no rule, and shows those that hold the old type as drift', async () => {
    const project = await start();
    await project.merge(files(flag('local', ruleOn({ attribute: 'zip', in: [1] })), attribute('zip', 'string')));
    const { result, writes } = await project.during(() => project.merge(files(attribute('zip', 'number'))));
    expect(writes.map(({ path }) => path)).toEqual(['/api/v1/attributes/zip']);
    expect(sentences(result.plan.drift)).toEqual([expect.stringContaining('zip in "1"')]);
    await project.merge({}, { revertDrift: true });
    expect(await conditionOf(project, 'local')).toBe('{"zip":{"$in":[1]}}');
  });

  test('one stays while any project uses it, is then archived, and is restored when it is declared again', async () => {
    const project = await start();
    const zip = attribute('zip', 'string');
    await project.merge(files(zip, flag('local', ruleOn({ attribute: 'zip', in: ['1'] }))));
    const rules = [{ type: 'force', value: 'true', condition: '{"zip.prefix":"1"}', allEnvironments: true }];
    const theirs = { id: 'theirs', owner: '', valueType: 'boolean', defaultValue: 'false', rules };
    await project.ui('POST', '/v2/features', { ...theirs, project: await otherProject(project) });

    project.write({ 'attributes/zip.yaml': null });
    expect(reasons(await project.plan(DELETE))).toContainEqual(
      expect.stringContaining('used by flag/local/production (rules)'),
    );
    project.write(files(flag('local', { enabled: true, rules: [], fallthrough: false })));
    expect(reasons(await project.plan(DELETE))).toEqual([expect.stringContaining('still used by feature theirs.')]);

    await project.ui('POST', '/v2/features/theirs', { rules: [] });
    expect(statuses(await project.merge({}, DELETE)).at(-1)).toBe('attribute/zip: applied');
    await expect(project.ui('POST', '/v1/attributes', { property: 'zip', datatype: 'string' })).rejects.toThrow(
      'already exists',
    );

    await project.merge(files({ ...zip, type: 'number' }));
    expect(await attributesOf(project)).toContainEqual(
      expect.objectContaining({ property: 'zip', datatype: 'number' }),
    );
  });

  test("projects are named as people name them, and import leaves out other projects' attributes", async () => {
    const project = await start();
    const blog = await otherProject(project);
    await project.ui('POST', '/v1/attributes', { property: 'author', datatype: 'string', projects: [blog] });
    await project.ui('POST', '/v1/attributes', {
      property: 'a/b c',
      datatype: 'enum',
      enum: 'x, y',
      projects: [blog, 'prj_demo'],
    });
    const { imported } = await importResources({ ...project.options, only: ['attribute/*'] });
    const ours = imported.find(({ address }) => address === 'attribute/a%2Fb c');
    expect(imported.map(({ address }) => address)).not.toContain('attribute/author');
    expect(parse(project.read(ours.file))).toMatchObject({ values: ['x', 'y'], projects: ['Blog', 'demo'] });

    await project.merge(files(attribute('lang', 'string', { projects: [blog, 'demo'] })));
    await project.expectInSync();
    project.write(files(attribute('lang', 'string', { projects: ['Blgo'] })));
    expect(reasons(await project.plan())).toEqual([expect.stringContaining('Blgo is not the name or id')]);
  });
});

describe('facts', () => {
  const table = {
    kind: 'FactTable',
    key: 'orders',
    dataSource: 'Warehouse',
    userIdTypes: ['user_id'],
    sql: 'SELECT 1',
  };
  const metric = (key, type, rest = {}) => ({
    kind: 'FactMetric',
    key,
    type,
    numerator: { table: 'orders', column: 'amount' },
    ...rest,
  });

  /** GrowthBook refuses the first try of a metric, and has found the table's columns by the second. */
  function detectOnRetry({ sandbox }) {
    sandbox.intercept(() => {
      if (sandbox.requests.some(({ reply }) => /still being detected/.test(reply?.message)))
        sandbox.clock.advance(2000);
    });
  }

  test('a table is written before its metrics, whose settings are owned one by one', async () => {
    const project = await start();
    detectOnRetry(project);
    const rowFilters = [{ column: 'country', operator: 'in', values: ['SE', 'NO'] }];
    const basket = metric('basket', 'ratio', {
      denominator: { table: 'orders', column: '$$count', rowFilters },
      window: { type: 'conversion', windowValue: 7, windowUnit: 'days' },
    });
    await project.merge(files(basket, table));
    await project.ui('POST', '/v1/fact-metrics/fact__basket', {
      windowSettings: { type: 'conversion', delayValue: 2 },
    });
    await project.expectInSync();

    await project.merge(files({ ...basket, window: { type: 'lookback' }, capping: { type: 'absolute', value: 9 } }));
    expect((await project.ui('GET', '/v1/fact-metrics/fact__basket')).factMetric).toMatchObject({
      denominator: { rowFilters },
      windowSettings: { type: 'lookback', delayValue: 2, windowValue: 7 },
      cappingSettings: { type: 'absolute', value: 9 },
    });

    project.write({ 'facttables/orders.yaml': null });
    expect(reasons(await project.plan(DELETE))).toEqual([expect.stringContaining('still used by fact-metric/basket')]);
    const data = {
      name: 'Theirs',
      metricType: 'proportion',
      numerator: { factTableId: 'orders' },
      projects: [await otherProject(project)],
    };
    await project.ui('POST', '/v1/bulk-import/facts', { factMetrics: [{ id: 'theirs', data }] });
    project.write({ 'factmetrics/basket.yaml': null });
    expect(reasons(await project.plan(DELETE))).toEqual([expect.stringContaining('fact__theirs, in another project')]);

    await project.ui('DELETE', '/v1/fact-metrics/fact__theirs');
    expect(statuses(await project.merge({}, DELETE))).toEqual([
      'fact-metric/basket: applied',
      'fact-table/orders: applied',
    ]);
  });

  test('a metric gives up on a table whose columns are never detected', async () => {
    const project = await start();
    project.sandbox.intercept(({ body }) => {
      if (!body?.factMetrics) return undefined;
      project.sandbox.clock.advance(200_000);
      return { kind: 'error', status: 400, body: { message: 'Column "amount" type is still being detected.' } };
    });
    project.commit(files(table, metric('spend', 'mean')));
    expect(statuses(await project.apply())).toEqual(['fact-table/orders: applied', 'fact-metric/spend: failed']);
  });

  test('what cannot be stored is named, and the rest goes ahead', async () => {
    const project = await start({ licence: 'free' });
    detectOnRetry(project);
    const quantile = { type: 'event', quantile: 0.9, ignoreZeros: false };
    project.commit(
      files(
        ...[table, metric('p90', 'quantile', { quantile }), metric('spend', 'mean')],
        { ...table, key: 'visits', dataSource: 'Lake' },
        { ...table, key: 'devices', userIdTypes: ['device_id'] },
      ),
    );
    const { outcomes } = await project.apply();
    expect(
      outcomes.map(({ address, status, detail }) => `${address}: ${detail?.text.replace(/ds_\w+/, 'ID') ?? status}`),
    ).toMatchInlineSnapshot(`
      [
        "fact-table/devices: The data source Warehouse has no identifier type device_id. Under userIdTypes, choose from user_id, anonymous_id.",
        "fact-table/orders: applied",
        "fact-table/visits: Lake is not the name or id of exactly one data source. Use one of Warehouse (ID).",
        "fact-metric/p90: The organisation's GrowthBook plan does not allow this: Quantile metrics are a premium feature. Leave that out of the file, or upgrade.",
        "fact-metric/spend: applied",
      ]
    `);
  });
});

test('a namespace stays while an experiment is in it, and so does its attribute', async () => {
  const project = await start();
  await project.merge(
    files({ kind: 'Namespace', key: 'Checkout tests', hashAttribute: 'cart' }, attribute('cart', 'string')),
  );
  const [{ id }] = (await project.ui('GET', '/v1/namespaces')).namespaces;
  await project.ui('POST', '/v1/experiments', {
    ...{ name: 'Button', trackingKey: 'button', variations: ['0', '1'].map((key) => ({ key, name: key })) },
    phases: [
      {
        name: 'Main',
        dateStarted: '2027-01-01T00:00:00Z',
        namespace: { namespaceId: id, enabled: true, ranges: [[0, 0.5]] },
      },
    ],
  });

  project.write({ 'attributes/cart.yaml': null });
  expect(reasons(await project.plan(DELETE))).toEqual([
    expect.stringContaining('namespace/Checkout tests (hashAttribute)'),
  ]);
  project.write({ 'namespaces/Checkout tests.yaml': null });
  expect(reasons(await project.plan(DELETE))).toContainEqual(expect.stringContaining('used by the experiment Button'));
});

test('a kind that the licence keeps from being read is refused in its words, and the rest goes ahead', async () => {
  const project = await start();
  const body = { message: 'Namespaces require an enterprise license' };
  project.sandbox.intercept(({ path }) =>
    path.includes('/namespaces') ? { kind: 'error', status: 400, body } : undefined,
  );
  project.commit(files({ kind: 'Namespace', key: 'Checkout', hashAttribute: 'id' }, attribute('zip', 'string')));
  const { plan } = await project.apply();
  expect(reasons(plan)).toEqual([expect.stringContaining(`plan does not allow this: ${body.message}.`)]);
  expect(await attributesOf(project)).toContainEqual(expect.objectContaining({ property: 'zip' }));
});
