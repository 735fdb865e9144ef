import { listed, replace } from '../sample-support.ts';

const GROUPS = '/projects/demo/metric-groups';
const SQL = 'SELECT user_id, timestamp, amount FROM orders';

const custom = (key) => ({ key, name: key, kind: 'custom', eventKey: key });
const table = { kind: 'FactTable', key: 'sample', dataSource: 'Warehouse', userIdTypes: ['user_id'] };

export default {
  metric: {
    documents: [
      { kind: 'Metric', key: 'sample', type: 'click', selector: '.buy', urls: [{ exact: 'https://shop.example/' }] },
      { kind: 'Metric', key: 'sample', type: 'click', selector: '.pay', urls: [{ regex: '/cart/.+' }] },
    ],
    launchdarkly: {
      read: listed('/metrics/demo', 'items'),
      holds: [
        { kind: 'click', selector: '.buy', urls: [{ kind: 'exact', url: 'https://shop.example/' }] },
        { kind: 'click', selector: '.pay', urls: [{ kind: 'regex', pattern: '/cart/.+' }] },
      ],
      edit: (project) =>
        project.ui('PATCH', '/metrics/demo/sample', [
          ...replace('/selector', '.pay'),
          ...replace('/urls', [{ kind: 'regex', pattern: '/cart/.+' }]),
        ]),
    },
  },

  'metric-group': {
    documents: [
      { kind: 'MetricGroup', key: 'sample', type: 'standard', metrics: ['seen', 'paid'] },
      { kind: 'MetricGroup', key: 'sample', type: 'standard', metrics: ['paid', 'seen'] },
    ],
    launchdarkly: {
      prepare: (project) =>
        Promise.all(['seen', 'paid'].map((key) => project.ui('POST', '/metrics/demo', custom(key)))),
      read: listed(GROUPS, 'items'),
      holds: [{ metrics: [{ key: 'seen' }, { key: 'paid' }] }, { metrics: [{ key: 'paid' }, { key: 'seen' }] }],
      edit: (project) =>
        project.ui('PATCH', `${GROUPS}/sample`, replace('/metrics', [{ key: 'paid' }, { key: 'seen' }])),
    },
  },

  'fact-table': {
    documents: [
      { ...table, sql: SQL },
      { ...table, sql: `${SQL} WHERE paid` },
    ],
    growthbook: {
      read: listed('/v1/fact-tables', 'factTables', 'id'),
      holds: [{ sql: SQL, managedBy: '' }, { sql: `${SQL} WHERE paid` }],
      edit: (project) => project.ui('POST', '/v1/fact-tables/sample', { sql: `${SQL} WHERE paid` }),
    },
  },

  'fact-metric': {
    documents: [
      { kind: 'FactMetric', key: 'sample', type: 'proportion', numerator: { table: 'orders' } },
      { kind: 'FactMetric', key: 'sample', type: 'mean', numerator: { table: 'orders', column: 'amount' } },
    ],
    growthbook: {
      async prepare(project) {
        const [{ id: datasource }] = (await project.ui('GET', '/v1/data-sources')).dataSources;
        const data = { name: 'Orders', datasource, userIdTypes: ['user_id'], sql: SQL };
        await project.ui('POST', '/v1/bulk-import/facts', { factTables: [{ id: 'orders', data }] });
        // The table's columns are detected by then.
        project.sandbox.clock.advance(2000);
      },
      read: listed('/v1/fact-metrics', 'factMetrics', 'id', 'fact__sample'),
      holds: [
        { metricType: 'proportion', numerator: { factTableId: 'orders', column: '$$distinctUsers' }, managedBy: '' },
        { metricType: 'mean', numerator: { factTableId: 'orders', column: 'amount' } },
      ],
      edit: (project) =>
        project.ui('POST', '/v1/fact-metrics/fact__sample', {
          metricType: 'mean',
          numerator: { factTableId: 'orders', column: 'amount' },
        }),
    },
  },

  namespace: {
    documents: [
      { kind: 'Namespace', key: 'sample', description: 'Checkout', hashAttribute: 'id' },
      { kind: 'Namespace', key: 'sample', description: 'Pricing', hashAttribute: 'host' },
    ],
    growthbook: {
      read: listed('/v1/namespaces', 'namespaces', 'displayName'),
      holds: [
        { description: 'Checkout', hashAttribute: 'id' },
        { description: 'Pricing', hashAttribute: 'host' },
      ],
      edit: (project, { id }) =>
        project.ui('PUT', `/v1/namespaces/${id}`, { description: 'Pricing', hashAttribute: 'host' }),
    },
  },
};
