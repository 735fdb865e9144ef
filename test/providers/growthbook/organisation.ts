import { both } from './support.ts';

const force = (id, condition, others = {}) => ({
  id,
  type: 'force',
  value: 'true',
  condition: JSON.stringify(condition),
  ...others,
});
const rollout = (id, value, coverage, others = {}) => ({
  id,
  type: 'rollout',
  value,
  coverage,
  hashAttribute: 'id',
  seed: 's',
  ...others,
});
const groups = (matchType, ...savedGroups) => ({ savedGroupTargeting: [{ matchType, savedGroups }] });
const feature = (id, rules, others = {}) => ({
  id,
  valueType: 'boolean',
  defaultValue: 'false',
  environments: both({ enabled: true }),
  rules,
  ...others,
});
const list = (id, name, attributeKey, values) => ({ id, name, type: 'list', attributeKey, values });
const condition = (id, name, value) => ({ id, name, type: 'condition', condition: JSON.stringify(value, null, 1) });
const arms = [
  { variationId: 'a', value: 'false' },
  { variationId: 'b', value: 'true' },
];

/** An organisation that grew in the UI, with something of everything that it can hold. */
export const ORGANISATION = {
  environments: ['staging', 'production', 'dev'],
  attributes: [
    { property: 'seats', datatype: 'number' },
    { property: 'email', datatype: 'string' },
  ],
  teams: [{ name: 'Platform', members: ['ana@example.com'] }, { name: 'Platform' }, { name: 'Data / ML' }],
  savedGroups: [
    { ...list('grp_ids', 'Beta users', 'id', ['u2', 'u1', 'u2', '007']), description: 'Early access' },
    list('grp_seats', 'big/small', 'seats', ['5', '10']),
    list('grp_empty', 'twin', 'email', []),
    list('grp_mails', 'twin', 'email', ['a@example.com']),
    condition('grp_staff', 'staff', { email: { $regex: '@example\\.com$' } }),
    condition('grp_nested', 'insiders', { $or: [{ $savedGroups: ['grp_staff'] }, { id: { $inGroup: 'grp_ids' } }] }),
    { ...condition('grp_odd', 'odd', { name: { $startsWith: 'a' } }), archived: true },
    list('grp_own', 'pilots (staging)', 'id', ['u3']),
  ],
  features: [
    feature('plain', [], { owner: 'Someone in sales', tags: ['b', 'a', 'b'] }),
    feature('old', [], { archived: true }),
    feature('gated', [], { prerequisites: ['plain'], owner: 'ana@example.com' }),
    feature('conditions', [
      force('a', { country: 'DE', tags: { $all: ['a', 'b'] } }),
      force('b', { $or: [{ age: { $gte: 18 } }, { $not: { key: { $exists: true } } }], id: { $in: ['x', 1] } }),
      force(
        'c',
        { version: { $vgte: '1.10' }, 'company.id': { $in: ['acme'] }, key: { $in: ['k'] } },
        { enabled: false },
      ),
      force('d', { $or: [] }, { description: 'Everyone, by mistake', environments: ['dev', 'production'] }),
      force('e', {}, { environments: [] }),
    ]),
    feature('groups', [
      force('a', {}, groups('all', 'grp_ids', 'grp_seats')),
      force('b', { country: { $in: ['SE'] } }, groups('none', 'grp_mails', 'grp_nested')),
      force('c', {}, groups('any', 'grp_own', 'grp_deleted')),
    ]),
    feature('vendor-run', [
      { id: 'a', type: 'experiment', hashAttribute: 'id', value: [] },
      { id: 'b', type: 'experiment-ref', experimentId: 'exp_1', variations: arms },
      {
        id: 'c',
        type: 'safe-rollout',
        controlValue: 'false',
        variationValue: 'true',
        hashAttribute: 'id',
        safeRolloutId: 'sr_1',
      },
      { id: 'd', type: 'contextual-bandit-ref', contextualBanditId: 'cb_1', variations: arms },
      force(
        'e',
        {},
        {
          scheduleRules: [
            { timestamp: '2099-01-01T00:00:00.000Z', enabled: true },
            { timestamp: null, enabled: false },
          ],
        },
      ),
      rollout('f', 'true', 0.1, { rampScheduleId: 'ramp_1' }),
      force('g', {}, { prerequisites: [{ id: 'plain', condition: '{"value":true}' }] }),
      rollout('h', 'true', 0.25, { condition: '{"country":"SE"}' }),
      { id: 'i', type: 'force', value: 'no', condition: '{not json' },
      rollout('j', 'true', 1 / 3, { condition: '{"country":"NO"}', hashAttribute: 'deviceId' }),
    ]),
    feature('split', [rollout('a', 'red', 0.2), rollout('b', 'green', 0.5)], { valueType: 'string', defaultValue: '' }),
    feature('overshoot', [rollout('a', '10.50', 25, { description: 'Typed as a percentage' })], {
      valueType: 'number',
      defaultValue: '0',
    }),
    feature(
      'theme',
      [force('a', { beta: true }, { value: '{ "b": 2,  "a": [1] }' }), force('b', { x: 1 }, { value: '{a: 1}' })],
      {
        valueType: 'json',
        defaultValue: '{}',
      },
    ),
  ],
};
