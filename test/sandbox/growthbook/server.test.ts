import { expect, test } from 'vitest';
import { flag, force, growthBook } from './api.ts';

const rollout = {
  id: 'r',
  type: 'rollout',
  value: 'true',
  coverage: 0.5,
  hashAttribute: 'id',
  seed: 's',
  hashVersion: 2,
};

test('the start of a token says what it may do', async () => {
  const { as, feature } = await growthBook({ seed: { features: [flag('a')] } });
  const statuses = async (token: string) => [
    (await as(token)('GET', '/v2/features/a')).status,
    (await as(token)('POST', '/v2/features/a', { description: 'x' })).status,
    (await as(token)('GET', '/v1/members')).status,
  ];
  expect(await statuses('anything')).toEqual([200, 200, 200]);
  expect(await statuses('engineer-1')).toEqual([200, 200, 403]);
  expect(await statuses('readonly-1')).toEqual([200, 403, 403]);
  expect(await statuses('invalid-1')).toEqual([401, 401, 401]);
  expect(await statuses('ui-bo')).toEqual([200, 200, 403]);
  expect((await feature('a')).revision.publishedBy).toMatchObject({ name: 'Bo', email: 'bo@example.com' });
});

test('the limit counts reads, failures and 304s, for each key, until the window ends', async () => {
  const { sandbox, admin, engineer } = await growthBook({ rateLimit: { limit: 3, windowMs: 60_000 } });
  const etag = (await admin('GET', '/v1/version')).headers.get('etag')!;
  expect((await admin('GET', '/v1/version', undefined, { 'if-none-match': etag })).status).toBe(304);
  expect((await admin('GET', '/v2/features/missing')).headers.get('ratelimit-remaining')).toBe('0');

  sandbox.clock.advance(10_000);
  const refused = await admin('POST', '/v2/features', flag('a', { owner: 'me' }));
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '60']);
  expect(Number(refused.headers.get('ratelimit-reset'))).toBeLessThanOrEqual(50);
  expect((await engineer('GET', '/v2/feature-keys')).body).toEqual([]);

  sandbox.clock.advance(50_000);
  expect((await admin('GET', '/v1/version')).status).toBe(200);
});

test.each([
  ['4.3.0', [404, 404, 404]],
  ['4.4.0', [404, 200, 400]],
  ['5.0.0', [200, 200, 200]],
])('release %s has only the routes and parameters of its day', async (serverVersion, statuses) => {
  const { admin } = await growthBook({ serverVersion });
  const replies = await Promise.all(
    ['/v1/version', '/v2/features', '/v2/features?archived=true'].map((path) => admin('GET', path)),
  );
  expect(replies.map(({ status }) => status)).toEqual(statuses);
});

test('before 5.0.1 a direct write loses groups, seeds and hash versions', async () => {
  const { admin } = await growthBook({ serverVersion: '5.0.0', seed: { features: [flag('a')] } });
  const rules = [{ ...rollout, savedGroups: [{ match: 'all', ids: ['grp_x'] }] }];
  const [rule] = (await admin('POST', '/v2/features/a', { rules })).body.feature.rules;
  expect([rule.seed, rule.hashVersion, rule.savedGroupTargeting]).toEqual(['r', undefined, []]);
});

test('what is not implemented is an error, and changes nothing', async () => {
  const { admin, feature } = await growthBook({ seed: { features: [flag('a')] } });
  expect((await admin('GET', '/v1/metrics')).status).toBe(404);
  expect(await admin('POST', '/v2/features/a', { rules: [force('r', { config: 'shared' })] })).toMatchObject({
    status: 501,
    body: { message: 'The sandbox does not implement `rules.0.config`.' },
  });
  expect((await feature('a')).rules).toEqual([]);
});

test('a body over 2 MB is refused', async () => {
  const { admin } = await growthBook();
  expect((await admin('POST', '/v1/saved-groups', { name: 'x'.repeat(2 ** 21) })).status).toBe(413);
});

test('a role update without environments lifts the restriction', async () => {
  const { admin } = await growthBook();
  const [bo] = (await admin('GET', '/v1/members?userEmail=bo@example.com')).body.members;
  const update = async (member: object) =>
    (await admin('POST', `/v1/members/${bo.id}/role`, { member })).body.updatedMember;
  expect(await update({ environments: ['staging'] })).toMatchObject({
    role: 'engineer',
    limitAccessByEnvironment: true,
  });
  expect(await update({ role: 'experimenter' })).toMatchObject({
    environments: ['staging'],
    limitAccessByEnvironment: false,
  });
});
