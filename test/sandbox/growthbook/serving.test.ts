import { expect, test } from 'vitest';
import { flag, force, growthBook } from './api.ts';

const variations = ['v0', 'v1'].map((id, index) => ({ id, key: String(index), name: id }));
const experiment = (id: string, fields: object = {}) => ({ id, trackingKey: id, name: id, variations, ...fields });
const ruleFor = (experimentId: string) => ({
  type: 'experiment-ref',
  experimentId,
  condition: '{"ignored": true}',
  variations: [
    { variationId: 'v0', value: 'false' },
    { variationId: 'v1', value: 'true' },
  ],
});

test('a rule serves its experiment according to the status, and to the audience of its last phase', async () => {
  const phases = [{}, { condition: '{"country":"NO"}', coverage: 0.5, variationWeights: [0.1, 0.9], seed: 's' }];
  const { admin, feature } = await growthBook({
    seed: { experiments: [experiment('exp', { phases })], features: [flag('a', { rules: [ruleFor('exp')] })] },
  });
  const rulesAfter = async (update: object) => {
    await admin('POST', '/v1/experiments/exp', update);
    return JSON.parse((await feature('a')).environments.production.definition).rules;
  };
  const audience = { condition: { country: 'NO' }, coverage: 0.5, hashAttribute: 'id', seed: 's', hashVersion: 2 };

  expect(await rulesAfter({})).toBeUndefined();
  expect(await rulesAfter({ status: 'running' })).toMatchObject([
    { ...audience, variations: [false, true], weights: [0.1, 0.9], key: 'exp', phase: '1' },
  ]);
  expect(await rulesAfter({ status: 'stopped' })).toBeUndefined();
  expect(await rulesAfter({ releasedVariationId: 'v1' })).toEqual([{ ...audience, force: true }]);
  expect(await rulesAfter({ excludeFromPayload: true })).toBeUndefined();
});

test('an experiment that targets a saved group is one of its references', async () => {
  const { admin } = await growthBook({
    seed: {
      savedGroups: [{ id: 'grp_a', name: 'a', type: 'list', attributeKey: 'id', values: ['u1'], archived: true }],
      experiments: [experiment('exp', { phases: [{ savedGroups: [{ match: 'all', ids: ['grp_a'] }] }] })],
    },
  });
  expect((await admin('GET', '/v1/saved-groups/grp_a/references')).body.experiments).toMatchObject([{ id: 'exp' }]);
  expect((await admin('DELETE', '/v1/saved-groups/grp_a')).body.message).toContain('1 experiment(s)');
});

test('constants are filled into the payload, and not into the definition', async () => {
  const value = {
    $extends: ['@const:base'],
    text: '{{ @const:brand }}, {{ @const:missing }}, {{@const:old}}, `{{ @const:brand }}`',
  };
  const { admin, feature } = await growthBook({
    seed: {
      constants: [
        { key: 'brand', name: 'Brand', type: 'string', value: 'Test', environmentValues: { production: 'Shop' } },
        { key: 'old', name: 'Old', type: 'string', value: 'gone', archived: true },
        { key: 'base', name: 'Base', type: 'json', value: '{"size": 1, "text": ""}' },
      ],
      features: [flag('a', { valueType: 'json', defaultValue: JSON.stringify(value) })],
    },
  });
  const connection = { name: 'app', language: 'nodejs', environment: 'production' };
  const { key } = (await admin('POST', '/v1/sdk-connections', connection)).body.sdkConnection;

  expect((await admin('GET', `/v1/sdk-payload/${key}`)).body.features.a).toEqual({
    defaultValue: { size: 1, text: 'Shop, {{ @const:missing }}, , {{ @const:brand }}' },
  });
  expect(JSON.parse((await feature('a')).environments.production.definition)).toEqual({ defaultValue: value });
});

test('a write is refused for a long description, a broken $extends, or a missing custom field', async () => {
  const { admin } = await growthBook({
    seed: {
      features: [flag('a', { valueType: 'json', defaultValue: '{}' })],
      customFields: [{ id: 'ticket', name: 'Ticket', required: true }],
    },
  });
  const refusal = async (body: object, path = '/v2/features/a') => (await admin('POST', path, body)).body.message;

  expect(await refusal({ description: 'x'.repeat(10_000) })).toBeUndefined();
  expect(await refusal({ description: '🙂'.repeat(5001) })).toContain('[description] Too big');
  expect(await refusal({ rules: [force('r', { description: 'x'.repeat(10_001) })] })).toContain('[rules.0');
  expect(await refusal({ defaultValue: '{"$extends": ["plain", "data"]}' })).toBeUndefined();
  expect(await refusal({ defaultValue: '{"$extends": "@const:a"}' })).toContain('must be an array');
  expect(await refusal({ defaultValue: '{"a": {"$extends": ["@const:a", 1]}}' })).toContain(
    'Invalid "$extends" entry 1',
  );
  expect(await refusal({ defaultValue: '{"$extends": ["@config:a"]}' })).toContain('must not embed a Config');
  expect(await refusal(flag('b', { owner: 'me' }), '/v2/features')).toBe('Custom field "Ticket" is required.');
  expect(await refusal(flag('b', { owner: 'me', customFields: { ticket: '1' } }), '/v2/features')).toBeUndefined();
});

test('a cap on drafts can be overridden, and the settings do not show it', async () => {
  const { admin } = await growthBook({ seed: { settings: { maxConcurrentDrafts: 1 }, features: [flag('a')] } });
  const open = async (query = '') => (await admin('POST', `/v2/features/a/revisions${query}`, {})).status;

  expect([await open(), await open(), await open('?overrideDraftLimit=true')]).toEqual([200, 409, 200]);
  expect((await admin('GET', '/v1/settings')).body.settings).not.toHaveProperty('maxConcurrentDrafts');
});
