import { expect, test } from 'vitest';
import { flag, force, growthBook } from './api.ts';

const FEATURE = '/v2/features/a';
const NEW = `${FEATURE}/revisions/new`;
const DRAFT = `${FEATURE}/revisions/2`;
const DAY_MS = 86_400_000;

const savedGroups = [{ id: 'grp_beta', name: 'beta', type: 'list', attributeKey: 'id', values: ['a'] }];
const forces = (...ids: string[]) => ids.map((id) => force(id, { savedGroupTargeting: [] }));
const withRules = (...ids: string[]) =>
  growthBook({ seed: { savedGroups, features: [flag('a', { rules: forces(...ids) })] } });
const idsOf = ({ rules }: any) => rules.map(({ id }: any) => id);

test("a merge takes the draft's order, and puts a rule added meanwhile last", async () => {
  const { admin, feature } = await withRules('x', 'y');
  await admin('POST', `${NEW}/rules/reorder`, { ruleIds: ['y', 'x'] });
  await admin('POST', FEATURE, { rules: forces('first', 'x', 'y') });
  await admin('POST', `${DRAFT}/publish`);
  expect(idsOf(await feature('a'))).toEqual(['y', 'x', 'first']);
});

test('two different reorderings conflict, and a rebase can settle for live', async () => {
  const { admin } = await withRules('x', 'y', 'z');
  await admin('POST', `${NEW}/rules/reorder`, { ruleIds: ['z', 'x', 'y'] });
  await admin('POST', FEATURE, { rules: forces('y', 'x', 'z') });
  expect((await admin('POST', `${DRAFT}/rebase`)).body.conflicts).toMatchObject([{ key: 'rules.order' }]);
  const rebased = await admin('POST', `${DRAFT}/rebase`, { conflictResolutions: { rules: 'discard' } });
  expect(idsOf(rebased.body.revision)).toEqual(['y', 'x', 'z']);
});

test('coverage decides the type of a patched rule, and its seed survives', async () => {
  const { admin } = await withRules('x');
  const patch = async (draft: string, rule: object) => (await admin('PUT', `${draft}/rules/x`, { rule })).body;
  await patch(NEW, { coverage: 0.5, hashAttribute: 'id', seed: 's' });
  const [full] = (await patch(DRAFT, { coverage: 1 })).revision.rules;
  expect([full.type, full.seed]).toEqual(['force', undefined]);
  expect((await patch(DRAFT, { type: 'rollout', coverage: 0.2 })).message).toContain('Rule type cannot be changed');
  expect((await patch(DRAFT, { coverage: 0.2 })).revision.rules).toMatchObject([{ type: 'rollout', seed: 's' }]);
});

test.each([
  ['{"id":{"$inGroup":"grp_beta"}}', 200, 'draft'],
  ['{"id":{"$notInGroup":"grp_missing"}}', 400, 'discarded'],
  ['{"$savedGroups":["grp_beta"]}', 400, 'discarded'],
])('a draft rule with the condition %s gets %i, and its new draft is left %s', async (condition, status, left) => {
  const { admin } = await withRules();
  expect((await admin('POST', `${NEW}/rules`, { rule: { value: 'true', condition } })).status).toBe(status);
  expect((await admin('GET', DRAFT)).body.revision.status).toBe(left);
});

test('a published schedule leaves a disabled rule with a ramp', async () => {
  const { admin, feature } = await withRules('x');
  await admin('PUT', `${NEW}/rules/x`, { rule: {}, schedule: { startDate: '2099-01-01T00:00:00Z' } });
  await admin('POST', `${DRAFT}/publish`);
  expect((await feature('a')).rules).toMatchObject([{ enabled: false, rampScheduleId: expect.stringMatching(/^rs_/) }]);
});

test('history has authors and comments, highest version first', async () => {
  const { as, admin } = await withRules();
  await admin('PUT', `${NEW}/default-value`, { defaultValue: 'true' });
  await as('ui')('POST', `${FEATURE}/toggle`, { environments: { production: false }, reason: 'incident' });
  expect((await admin('GET', `${FEATURE}/revisions/latest`)).body.revision.version).toBe(2);
  await admin('POST', `${DRAFT}/publish`, { comment: 'abc123' });

  expect((await admin('GET', `${FEATURE}/revisions?status=published&limit=2`)).body.revisions).toMatchObject([
    { version: 3, comment: 'Created via REST API', publishedBy: { email: 'ana@example.com' } },
    { version: 2, comment: 'abc123', publishedBy: { name: 'Sandbox admin key' } },
  ]);
  expect((await as('ui')('GET', '/v2/feature-revisions?mine=true')).body.revisions).toMatchObject([{ version: 3 }]);
});

test('a conflict between list values can be settled by their union', async () => {
  const { admin } = await withRules();
  const drafts = '/v1/saved-groups-revisions/grp_beta';
  await admin('PUT', `${drafts}/new/values`, { values: ['b'] });
  await admin('POST', '/v1/saved-groups/grp_beta', { values: ['c'] });
  expect((await admin('GET', `${drafts}/2/merge-status`)).body.hasConflicts).toBe(true);
  await admin('POST', `${drafts}/2/rebase`, { conflictResolutions: { values: 'union' } });
  await admin('POST', `${drafts}/2/publish`);
  expect((await admin('GET', '/v1/saved-groups/grp_beta')).body.savedGroup.values).toEqual(['c', 'b']);
});

test('a feature is stale after two weeks of serving one value that nothing in use depends on', async () => {
  const features = [
    flag('plain'),
    flag('forced', { rules: [force('r')] }),
    flag('off', { environments: {} }),
    flag('parent'),
    flag('__proto__', { prerequisites: ['parent'], rules: [force('r', { condition: '{"a":1}' })] }),
  ];
  const { sandbox, admin } = await growthBook({ seed: { features } });
  const verdicts = async () => {
    const { body } = await admin('GET', `/v2/stale-features?ids=${features.map(({ id }) => id).join()}`);
    return Object.values(body.features).map(({ isStale, staleReason }: any) => `${isStale} ${staleReason}`);
  };
  expect(await verdicts()).toEqual(Array(5).fill('false recently-updated'));
  sandbox.clock.advance(15 * DAY_MS);
  expect(await verdicts()).toEqual([
    'true no-rules',
    'true rules-one-sided',
    'false null',
    'false has-dependents',
    'false null',
  ]);
});
