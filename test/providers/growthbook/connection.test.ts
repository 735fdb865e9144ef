import { expect, test } from 'vitest';
import { both, feature, flag, forced, growthBookProject, inCountry, routes, seeded, TAKE_OVER } from './support.ts';

const on = (...countries) =>
  both({ enabled: true, rules: countries.map((each) => inCountry(each)), fallthrough: false });

test.each([
  ['5.0.0', 'version 5.0.0'],
  ['4.4.0', 'older than 5.0.0'],
])('GrowthBook %s is refused before anything else is asked', async (serverVersion, words) => {
  const project = await growthBookProject({ serverVersion });
  project.commit(flag(on('SE')));
  await expect(project.apply()).rejects.toThrow(new RegExp(`${words}.*needs 5.0.1 or later.*seed of a rollout`));
  expect(routes(project.sandbox.requests)).toEqual(['GET /v1/version']);
});

test('a project is found by its id, and an unknown one is explained', async () => {
  const project = await growthBookProject({ config: { project: 'prj_demo' }, serverVersion: '5.0.10' });
  await project.merge(flag(on()));
  expect((await feature(project)).project).toBe('prj_demo');
  const other = await growthBookProject({ config: { project: 'shop' } });
  await expect(other.plan()).rejects.toThrow('nearest first: demo (prj_demo)');
});

test('1,000 features plan in 17 requests with a change, which takes 2 more to apply', async () => {
  const keys = Array.from({ length: 1000 }, (_, index) => `flag-${index}`);
  const project = await growthBookProject({
    seed: { features: keys.map((id) => seeded([forced('a', 'SE')], { id })) },
    log: 'no-reply-bodies',
  });
  const file = (first) => ({
    'flags.yaml': keys.map((key, index) => ({ kind: 'Flag', key, environments: index === 0 ? first : on('SE') })),
  });
  project.commit(file(on('SE', 'NO')));
  const planning = await project.during(() => project.plan());
  expect(planning.result.steps).toHaveLength(1);
  expect(planning.requests.length).toBe(17);
  const applying = await project.during(() => project.merge({}, TAKE_OVER));
  expect(routes(applying.requests.slice(planning.requests.length))).toEqual([
    'GET /v2/features/flag-0',
    'POST /v2/features/flag-0',
  ]);
});

test('the rate limit, which counts reads and writes alike, is waited out', async () => {
  const project = await growthBookProject({ rateLimit: { limit: 10, windowMs: 1000 } });
  await project.merge({ 'flags.yaml': ['a', 'b', 'c'].map((key) => ({ kind: 'Flag', key, environments: on('SE') })) });
  expect(project.sandbox.requests.length).toBeGreaterThan(10);
  expect(project.sandbox.requests.filter(({ method, status }) => method === 'POST' && status === 200)).toHaveLength(3);
});

test('a refusal to open another draft is reported in its own words, and not tried again', async () => {
  const project = await growthBookProject({
    seed: { features: [seeded([forced('a', 'SE', { rampScheduleId: 'r' })])] },
  });
  const ramp = inCountry('SE', { managedBy: 'ramp' });
  project.commit(flag(both({ enabled: true, rules: [ramp, inCountry('NO')], fallthrough: false })));
  const tooMany = { kind: 'error', status: 409, body: { message: 'Too many drafts' } };
  project.sandbox.intercept(({ method }) => (method === 'POST' ? tooMany : undefined));
  const { result, writes } = await project.during(() => project.apply(TAKE_OVER));
  expect(result.outcomes).toMatchObject([{ status: 'failed', detail: { text: expect.stringContaining('Too many') } }]);
  expect(routes(writes)).toEqual(['POST /v2/features/checkout/revisions?overrideDraftLimit=true']);
});

test('a write whose reply is empty is read back', async () => {
  const project = await growthBookProject();
  const empty = { kind: 'error', status: 204, stored: true };
  project.sandbox.intercept(({ method }) => (method === 'POST' ? empty : undefined));
  const { writes } = await project.during(() => project.merge(flag(on('SE'))));
  expect(routes(writes)).toEqual(['POST /v2/features']);
});
