import { describe, expect, test } from 'vitest';
import { clause, COLOUR, colourFlag, DAY } from '../../sandbox/launchdarkly/support.ts';
import { connected, serve, user, when } from './support.ts';

const PRODUCTION = 'flag/colour/production';
const BETA = 'segment/beta/production';
const seed = {
  flags: [colourFlag({ targets: [{ variation: 0, values: ['ana'] }] })],
  segments: { production: [{ key: 'beta', rules: [{ clauses: [clause('country', 'NO')] }] }] },
};
const gated = { seed, approvals: ['production'] };
const until = Date.now() + DAY;
const requestsOf = async (api: any): Promise<any[]> => (await api.get('/approval-requests')).items;
const approve = async ({ api, as }: any) =>
  as('ui-bo').post(`/approval-requests/${(await requestsOf(api))[0]._id}/reviews`, { kind: 'approve' });

describe('approvals', () => {
  test('gate only the tagged flags, where the environment says so', async () => {
    const environments = [
      'staging',
      { key: 'production', approvalSettings: { required: false, requiredApprovalTags: ['risky'] } },
    ];
    const { review } = await connected({
      seed: { environments, flags: [colourFlag(), { key: 'risky', tags: ['risky'] }] },
    });
    expect((await review(PRODUCTION, { enabled: true })).approval).toBeUndefined();
    expect((await review('flag/risky/production', { enabled: true })).approval).toEqual({ status: 'required' });
  });

  test.each([
    [false, 'pending-approval'],
    [true, 'applied'],
  ])('with a token that could skip them and bypass: %s, the step is %s', async (bypass, status) => {
    const { write } = await connected(gated, {
      token: 'bypass',
      approvals: { bypass, notify: { members: [], teams: [] } },
    });
    expect((await write(PRODUCTION, { enabled: true })).written.status).toBe(status);
  });

  test('a bypass that the token may not make files a request', async () => {
    const { write } = await connected(gated, { approvals: { bypass: true, notify: { members: [], teams: [] } } });
    for (const [address, fields] of [
      [PRODUCTION, { enabled: true }],
      [BETA, { included: [user('bo')] }],
    ] as const) {
      expect((await write(address, fields)).written.status).toBe('pending-approval');
    }
  });

  test('an unforeseen gate on variations files one request, and applies it once approved', async () => {
    const context = await connected({ ...gated, approvalsCoverVariations: true });
    const add = () =>
      context.write('flag/colour', ({ variations }: any) => ({ variations: [...variations, { value: 'pink' }] }));
    expect((await add()).written.status).toBe('pending-approval');
    await add();
    expect(await requestsOf(context.api)).toHaveLength(1);
    await approve(context);
    expect((await add()).written.status).toBe('applied');
  });

  test('what takes a JSON patch or several requests is refused at plan time', async () => {
    const { review } = await connected(gated);
    expect((await review(PRODUCTION, { offVariation: null })).refusal?.text).toMatch(
      /^Unsetting the off variation takes a JSON patch/,
    );
    const included = Array.from({ length: 1501 }, (_, index) => user(`u${index}`));
    expect((await review(BETA, { included })).refusal?.text).toMatch(/Split the change/);
  });

  test("a rule can be inserted ahead of a segment's others", async () => {
    const context = await connected(gated);
    const insert = () =>
      context.write(BETA, ({ rules }: any) => ({ rules: [{ when: [when('plan', 'pro')] }, ...rules] }));
    await insert();
    await approve(context);
    expect((await insert()).written.status).toBe('applied');
  });

  test('an approved request is replaced when live has moved under it', async () => {
    const context = await connected(gated);
    const green = { fallthrough: serve('green') };
    await context.write(PRODUCTION, green);
    await approve(context);
    await context.as('bypass').target(COLOUR, { kind: 'updateFallthroughVariationOrRollout', variationId: 'blue' });
    expect((await context.write(PRODUCTION, green)).written.status).toBe('pending-approval');
    expect(await requestsOf(context.api)).toMatchObject([{ reviewStatus: 'pending' }]);
  });

  test('a request is filed although a reviewer is unknown, or one more than it takes', async () => {
    const members = Array.from({ length: 11 }, (_, index) => `m${index}@example.com`);
    const notify = { members: ['gone@example.com', ...members], teams: ['disbanded'] };
    const { write, api } = await connected(gated, { approvals: { bypass: false, notify } });
    await api.post(
      '/members',
      members.map((email) => ({ email, role: 'writer' })),
    );
    const { written } = await write(PRODUCTION, { enabled: true });
    expect(written.detail.text).toMatch(
      /found: gone@example.com.* disbanded\. .* takes 10 members: m10@example.com\.$/,
    );
    expect((await requestsOf(api))[0].notifyMemberIds).toHaveLength(10);
  });

  test('a request whose reply was lost is not filed twice', async () => {
    const { write, sandbox, api } = await connected(gated);
    sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'lost-reply' } : undefined));
    await expect(write(PRODUCTION, { enabled: true })).rejects.toMatchObject({ failure: 'unknown' });
    expect((await write(PRODUCTION, { enabled: true })).written.status).toBe('pending-approval');
    expect(await requestsOf(api)).toHaveLength(1);
  });
});

describe('expiries', () => {
  const hints = Promise.resolve([
    { kind: 'flag', key: 'colour', fields: {}, environments: { production: { targets: [user('ana', { until })] } } },
    { kind: 'segment', key: 'beta', fields: {}, environments: { production: { included: [user('ana', { until })] } } },
  ]);
  const ana = (colour: string, more = {}) => ({ targets: [user('ana', { ...serve(colour), ...more })] });

  test('adding, moving and removing one are an instruction each', async () => {
    const { write } = await connected({ seed }, { hints });
    expect((await write(PRODUCTION, ana('red', { until }))).kinds).toEqual(['addExpiringTarget']);
    expect((await write(PRODUCTION, ana('red', { until: until + DAY }))).kinds).toEqual(['updateExpiringTarget']);
    expect((await write(PRODUCTION, ana('red'))).kinds).toEqual(['removeExpiringTarget']);
  });

  test('one follows its target to another variation, or to the other side of a segment', async () => {
    const { write, api } = await connected({ seed }, { hints });
    await write(PRODUCTION, ana('red', { until }));
    await write(PRODUCTION, ana('blue', { until }));
    expect((await api.get(`${COLOUR}/expiring-targets/production`)).items).toMatchObject([{ variationId: 'blue' }]);
    await write(BETA, { included: [user('ana', { until })] });
    await write(BETA, { included: [], excluded: [user('ana', { until })] });
    expect((await api.get('/segments/demo/beta/expiring-targets/production')).items).toMatchObject([
      { targetType: 'excluded' },
    ]);
  });

  test('more than 1,500 take several requests', async () => {
    const { write } = await connected({ seed }, { hints });
    const included = Array.from({ length: 1501 }, (_, index) => user(`u${index}`, { until }));
    const { sent } = await write(BETA, { included });
    const batches = sent.filter(({ path }) => path.includes('expiring'));
    expect(batches.map(({ body }) => body.instructions.length)).toEqual([1500, 1]);
  });

  test('an account that has none does not get the target without its expiry', async () => {
    const { write, sandbox, api } = await connected({ seed }, { hints });
    sandbox.intercept(({ path }) => (path.includes('expiring') ? { kind: 'error', status: 403 } : undefined));
    await expect(write(BETA, { included: [user('ana', { until })] })).rejects.toMatchObject({ status: 403 });
    expect((await api.get('/segments/demo/production/beta')).included ?? []).toEqual([]);
  });

  test('a 200 with a failed instruction is a failure', async () => {
    const { write } = await connected({ seed }, { hints });
    await expect(write(PRODUCTION, ana('red', { until: 1000 }))).rejects.toThrow(
      /failed 1 of 1 changes to expiries: \w/,
    );
  });

  test('a target whose reply was lost still gets its expiry', async () => {
    const { write, sandbox, read } = await connected({ seed }, { hints });
    sandbox.intercept(({ method, path }) =>
      method === 'PATCH' && !path.includes('expiring') ? { kind: 'lost-reply' } : undefined,
    );
    await expect(write(PRODUCTION, ana('blue', { until }))).rejects.toMatchObject({ failure: 'unknown' });
    expect((await read(PRODUCTION)).environments.production).toMatchObject(ana('blue', { until }));
  });

  test('a target that needs approval gets its expiry when the request is applied', async () => {
    const context = await connected(gated, { hints });
    await context.write(PRODUCTION, ana('blue', { until }));
    await approve(context);
    expect((await context.write(PRODUCTION, ana('blue', { until }))).kinds).toEqual(['addExpiringTarget']);
  });
});
