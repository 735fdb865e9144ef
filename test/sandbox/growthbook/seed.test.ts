import { GrowthBookClient } from '@growthbook/growthbook';
import { expect, test } from 'vitest';
import { flag, force, growthBook } from './api.ts';

const arms = [
  { value: 'false', variationId: 'v0' },
  { value: 'true', variationId: 'v1' },
];
const scheduleRules = [
  { enabled: true, timestamp: '2099-01-01T00:00:00Z' },
  { enabled: false, timestamp: null },
];
const vendorRules = [
  { id: 'inline', type: 'experiment', hashAttribute: 'id', value: arms.map(({ value }) => ({ value, weight: 0.5 })) },
  { id: 'ref', type: 'experiment-ref', experimentId: 'exp_1', variations: arms },
  { id: 'bandit', type: 'contextual-bandit-ref', contextualBanditId: 'cb_1', variations: arms },
  {
    id: 'safe',
    type: 'safe-rollout',
    safeRolloutId: 'sr_1',
    controlValue: 'false',
    variationValue: 'true',
    hashAttribute: 'id',
    seed: 's',
  },
  { id: 'ramp', type: 'rollout', value: 'true', coverage: 0.1, hashAttribute: 'id', rampScheduleId: 'rs_1' },
  force('later', { scheduleRules, scheduleType: 'schedule' }),
];

test('unseeded, there is a project, two environments and three people', async () => {
  const { admin } = await growthBook();
  expect((await admin('GET', '/v1/projects')).body.projects).toMatchObject([{ id: 'prj_demo', name: 'demo' }]);
  expect((await admin('GET', '/v1/environments')).body.environments).toMatchObject([
    { id: 'production', defaultState: true },
    { id: 'staging', defaultState: false },
  ]);
  const { members } = (await admin('GET', '/v1/members')).body;
  expect(members.map(({ email }: any) => email).sort()).toEqual([
    'ana@example.com',
    'bo@example.com',
    'owner@example.com',
  ]);
});

test('what one sandbox returns seeds another that returns the same', async () => {
  const read = async ({ admin }: Awaited<ReturnType<typeof growthBook>>) => {
    const lists: Record<string, unknown> = { project: (await admin('GET', '/v1/projects')).body.projects[0] };
    for (const path of [
      'v1/environments',
      'v1/attributes',
      'v1/members',
      'v1/teams',
      'v1/saved-groups',
      'v2/features?limit=100',
    ]) {
      const [name, items] = Object.entries((await admin('GET', `/${path}`)).body)[0]!;
      lists[name] = items;
    }
    return lists;
  };
  const first = await growthBook({
    seed: {
      project: 'Shop',
      environments: ['test', 'staging', 'production'],
      features: [flag('a', { rules: vendorRules, owner: 'ana@example.com' })],
      teams: [{ name: 'Payments', members: ['bo@example.com'] }],
    },
  });
  await first.admin('POST', '/v1/saved-groups', { name: 'beta', attributeKey: 'id', values: ['u'] });
  await first.admin('POST', '/v2/features/a/revisions/new/rules', { rule: { value: 'true' } });
  await first.as('ui')('POST', '/v2/features/a/revisions/2/publish');

  const seed = await read(first);
  expect(seed).toMatchObject({
    features: [{ project: 'prj_shop', rules: [...vendorRules, { environments: null }] }],
    teams: [{ members: [expect.stringMatching(/^u_/)] }],
  });
  expect(await read(await growthBook({ seed }))).toEqual(seed);
});

test('a direct write refuses inline experiments and bandits, and erases schedules', async () => {
  const { admin, feature } = await growthBook({ seed: { features: [flag('a', { rules: vendorRules })] } });
  const { rules } = await feature('a');
  expect((await admin('POST', '/v2/features/a', { rules })).body.message).toBe(
    'Request body: [rules.0] Invalid input, [rules.2] Invalid input',
  );
  await admin('POST', '/v2/features/a', { rules: [rules[1], ...rules.slice(3)] });
  expect((await feature('a')).rules).toEqual([
    rules[1],
    rules[3],
    rules[4],
    { ...rules[5], scheduleRules: undefined, scheduleType: undefined },
  ]);
});

test('the SDK evaluates a definition, and a schedule follows the clock', async () => {
  const { sandbox, feature } = await growthBook({
    seed: {
      savedGroups: [{ id: 'grp_nordic', name: 'nordic', type: 'condition', condition: '{"country":"NO"}' }],
      features: [
        flag('a', { rules: [force('r', { scheduleRules, condition: '{"beta":true,"$savedGroups":["grp_nordic"]}' })] }),
      ],
    },
  });
  const served = async () => {
    const features = { a: JSON.parse((await feature('a')).environments.production.definition) };
    const client = new GrowthBookClient().initSync({ payload: { features } });
    const users = [{ beta: true, country: 'NO' }, { beta: true }, { country: 'NO' }];
    return users.map((attributes) => client.isOn('a', { attributes }));
  };
  expect(await served()).toEqual([false, false, false]);
  sandbox.clock.set(Date.parse('2099-01-02'));
  expect(await served()).toEqual([true, false, false]);
});

test('a member of an identity provider can be neither changed nor removed', async () => {
  const { admin } = await growthBook({
    seed: { members: [{ id: 'u_cy', email: 'cy@example.com', managedbyIdp: true }] },
  });
  expect((await admin('POST', '/v1/members/u_cy/role', { member: { role: 'admin' } })).body.message).toContain(
    'Identity Provider',
  );
  expect((await admin('DELETE', '/v1/members/u_cy')).body.message).toContain('Identity Provider');
});

test.each([
  [{ project: 'shop', flags: [{ key: 'a' }] }, /LaunchDarkly's. A GrowthBook sandbox takes `features`/],
  [{ segments: { test: [{ key: 'a' }] } }, /LaunchDarkly's/],
  [
    { features: [flag('a', { defaultValue: false })] },
    /\[features.0.defaultValue\] .*expected string, received boolean/,
  ],
  [{ features: [flag('a'), flag('a')] }, /"a" twice in `features`/],
  [{ environments: ['production'], features: [flag('a')] }, /"a" has the environment "staging"/],
  [{ feature: [] }, /Unrecognized key: "feature"/],
  [[], /expected object, received array/],
])('a bad seed is refused: %j', async (seed, message) => {
  await expect(growthBook({ seed })).rejects.toThrow(message);
});

test('20,000 features are paged in the order they were made', async () => {
  const features = Array.from({ length: 20_000 }, (_, index) => flag(`f${index}`));
  const { admin } = await growthBook({ seed: { features } });
  const { body } = await admin('GET', '/v2/features?limit=100&offset=19900');
  expect([body.total, body.hasMore, body.features.at(-1).id]).toEqual([20_000, false, 'f19999']);
});
