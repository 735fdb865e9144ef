import { describe, expect, test } from 'vitest';
import { flag, growthBook, holdTogether } from './api.ts';

const idsOf = (items: { id: string }[]) => items.map(({ id }) => id);

test('a new organisation has one project, production, its owner and no data source', async () => {
  const { admin } = await growthBook({ empty: true });
  const list = async (path: string, name = path) => (await admin('GET', `/v1/${path}`)).body[name];
  expect(await list('projects')).toMatchObject([{ name: 'My First Project', publicId: 'my-first-project' }]);
  expect(await list('environments')).toMatchObject([{ id: 'production', defaultState: true }]);
  expect(await list('members')).toMatchObject([{ email: 'owner@example.com' }]);
  expect(await list('data-sources', 'dataSources')).toEqual([]);
});

test('a repeated project name makes a second project, with a numbered publicId', async () => {
  const { admin } = await growthBook();
  const publicIds = [];
  for (const name of ['Demo', 'Demo!', '店'])
    publicIds.push((await admin('POST', '/v1/projects', { name })).body.project.publicId);
  expect(publicIds).toEqual(['demo-1', 'demo-2', undefined]);
});

test('an attribute loses values that its type cannot have, and a deleted project blocks its edits', async () => {
  const { admin } = await growthBook();
  const plan = { property: 'plan', datatype: 'string', enum: 'a,b', projects: ['prj_demo'] };
  expect((await admin('POST', '/v1/attributes', plan)).body.attribute.enum).toBe('');
  expect((await admin('GET', '/v1/attributes?projectId=other')).body.attributes.at(-1).property).toBe('utmContent');
  await admin('DELETE', '/v1/projects/prj_demo');
  expect((await admin('PUT', '/v1/attributes/plan', { description: 'x' })).status).toBe(400);
  expect((await admin('PUT', '/v1/attributes/plan', { projects: [] })).status).toBe(200);
});

describe("writes to the organisation's settings", () => {
  const attribute = ['POST', '/v1/attributes', { property: 'plan', datatype: 'string' }] as const;

  /** Sends the writes so that they overlap, and returns their statuses with everything that the settings then hold. */
  async function overlap(...writes: (readonly [string, string, object])[]) {
    const { sandbox, admin } = await growthBook();
    holdTogether(
      sandbox,
      writes.map(([, , body]) => body),
    );
    const replies = await Promise.all(writes.map((write) => admin(...write)));
    const reads = ['attributes', 'environments', 'namespaces', 'settings'].map((name) => admin('GET', `/v1/${name}`));
    const stored = JSON.stringify((await Promise.all(reads)).map(({ body }) => body));
    return { statuses: replies.map(({ status }) => status), stored };
  }

  test.each([
    ['POST', '/v1/environments', { id: 'qa' }, '"qa"'],
    ['PUT', '/v1/environments/staging', { description: 'Rehearsals' }, 'Rehearsals'],
    ['PUT', '/v1/attributes/url', { description: 'The page' }, 'The page'],
    ['POST', '/v1/namespaces', { displayName: 'Checkout', hashAttribute: 'id' }, 'Checkout'],
    ['PUT', '/v1/settings/approvals', { requireReviews: [{ requireReviewOn: true }] }, '"requireReviewOn":true'],
  ])('%s %s is lost to a later write that overlaps it', async (method, path, body, trace) => {
    const first = await overlap([method, path, body], attribute);
    expect(first.statuses).toEqual([200, 200]);
    expect(first.stored).toContain('"plan"');
    expect(first.stored).not.toContain(trace);
    expect((await overlap(attribute, [method, path, body])).stored).toContain(trace);
  });

  test('a refused write loses nothing', async () => {
    const { statuses, stored } = await overlap(attribute, ['POST', '/v1/environments', { id: 'staging' }]);
    expect(statuses).toEqual([200, 400]);
    expect(stored).toContain('"plan"');
  });
});

describe('SDK connections', () => {
  const web = { name: 'Web', language: 'javascript', environment: 'production' };

  test('repointing one changes what its key is served', async () => {
    const features = [flag('a'), flag('b', { environments: { production: { enabled: true } } })];
    const { sandbox, admin } = await growthBook({ seed: { features } });
    const { id, key } = (await admin('POST', '/v1/sdk-connections', web)).body.sdkConnection;
    const other = (await admin('POST', '/v1/projects', { name: 'Other' })).body.project.id;
    const servedAfter = async (change: object) => {
      await admin('PUT', `/v1/sdk-connections/${id}`, change);
      const payload: any = await (await fetch(`${sandbox.url}/api/features/${key}`)).json();
      return Object.keys(payload.features);
    };
    expect(await servedAfter({})).toEqual(['a', 'b']);
    expect(await servedAfter({ environment: 'staging' })).toEqual(['a']);
    expect(await servedAfter({ projects: [other] })).toEqual([]);
  });

  test('an option needs an SDK that offers it', async () => {
    const { admin } = await growthBook();
    const create = async (fields: object) => (await admin('POST', '/v1/sdk-connections', { ...web, ...fields })).body;
    expect(await create({ remoteEvalEnabled: true })).toMatchObject({ sdkConnection: { remoteEvalEnabled: true } });
    expect((await create({ remoteEvalEnabled: true, language: 'go' })).message).toContain('0.2.9 does not support');
    expect((await create({ encryptPayload: true, sdkVersion: '0.9.0' })).message).toContain('upgrade to version 1.7.0');
  });
});

describe('facts', () => {
  async function withOrders() {
    const { sandbox, admin } = await growthBook();
    const [{ id: datasource }] = (await admin('GET', '/v1/data-sources')).body.dataSources;
    const orders = { name: 'Orders', datasource, userIdTypes: ['user_id'], sql: 'SELECT user_id, amount FROM orders' };
    const load = async (body: object) => (await admin('POST', '/v1/bulk-import/facts', body)).body;
    await load({ factTables: [{ id: 'orders', data: orders }] });
    // The table's columns are detected by then.
    sandbox.clock.advance(60_000);
    return { sandbox, admin, orders, load };
  }
  const revenue = { name: 'Revenue', metricType: 'mean', numerator: { factTableId: 'orders', column: 'amount' } };

  test('the bulk import takes ids, locks what it writes, and keeps what came before a refusal', async () => {
    const { admin, orders, load } = await withOrders();
    const filter = { factTableId: 'orders', id: 'big', data: { name: 'Big', value: 'amount > 9' } };
    const factMetrics = [{ id: 'revenue', data: revenue }];
    const factTables = [{ id: 'orders', data: orders }];
    expect(await load({ factTables, factTableFilters: [filter], factMetrics })).toMatchObject({
      factTablesAdded: 0,
      factTablesUpdated: 1,
      factTableFiltersAdded: 1,
      factMetricsAdded: 1,
    });
    expect((await admin('GET', '/v1/fact-tables/orders/filters/big')).body.factTableFilter.managedBy).toBe('api');

    const open = { id: 'open', data: { ...revenue, managedBy: '' } };
    expect((await load({ factMetrics: [open, { id: 'no good', data: revenue }] })).message).toContain('only letters');
    const listed = (await admin('GET', '/v1/fact-metrics?factTableId=orders')).body.factMetrics;
    expect(idsOf(listed)).toEqual(['fact__open', 'fact__revenue']);
    expect(listed).toMatchObject([{ managedBy: '' }, { managedBy: 'api' }]);
  });

  test('new SQL has its columns detected later, and declared settings of a column stay', async () => {
    const { sandbox, admin } = await withOrders();
    const columns = [{ column: 'total', datatype: 'number', numberFormat: 'currency' }];
    const sql = 'SELECT user_id, round(amount, 2) AS total FROM orders';
    expect((await admin('POST', '/v1/fact-tables/orders', { sql, columns })).body.factTable.columnRefreshPending).toBe(
      true,
    );
    sandbox.clock.advance(60_000);
    expect((await admin('GET', '/v1/fact-tables/orders')).body.factTable).toMatchObject({
      columnRefreshPending: false,
      columns: [
        { column: 'user_id', deleted: false },
        { column: 'amount', deleted: true },
        { ...columns[0], deleted: false },
      ],
    });
  });

  test('a metric whose table is gone takes no edit', async () => {
    const { admin, load } = await withOrders();
    await load({ factMetrics: [{ id: 'revenue', data: revenue }] });
    await admin('DELETE', '/v1/fact-tables/orders');
    const { body } = await admin('POST', '/v1/fact-metrics/fact__revenue', { archived: true });
    expect(body.message).toBe('Could not find numerator fact table');
  });
});
