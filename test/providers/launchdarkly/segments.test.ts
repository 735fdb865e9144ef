import { expect, test } from 'vitest';
import { clause, colourFlag } from '../../sandbox/launchdarkly/support.ts';
import { connected, ENVIRONMENTS, user, when } from './support.ts';

const BETA = 'segment/beta/production';
const withBeta = (segment = {}) => connected({ seed: { segments: { production: [{ key: 'beta', ...segment }] } } });
const country = (id: string, more = {}) => ({ _id: id, clauses: [clause('country', id)], ...more });

test('lists a segment once, with the environments in which it exists', async () => {
  const many = Array.from({ length: 51 }, (_, index) => ({ key: `s${index}` }));
  const { provider } = await connected({ seed: { segments: { production: many, staging: [{ key: 's50' }] } } });
  const live = await provider.adapter('segment').list(ENVIRONMENTS);
  expect(live).toHaveLength(51);
  expect(Object.keys(live.find(({ key }) => key === 's50')!.environments)).toEqual(ENVIRONMENTS);
});

test('creates and deletes a segment, and takes one that is already gone for deleted', async () => {
  const { write, read, edit, provider } = await connected();
  const { written } = await write(BETA, { exists: true, tags: ['a'] });
  expect(written.live.environments.production).toMatchObject({
    name: 'beta',
    included: [],
    unboundedContextKind: null,
  });
  const deletion = await edit(BETA, { exists: false });
  await write(BETA, { exists: false });
  expect(await read(BETA)).toBeUndefined();
  expect(await provider.adapter('segment').write(deletion, { comment: '', abortIfDelayed: false })).toEqual({
    status: 'applied',
  });
});

test('moves a key to the other side, and sends no weight for a rule without one', async () => {
  const { write } = await withBeta({ included: ['ana'] });
  const { kinds, written } = await write(BETA, {
    included: [],
    excluded: [user('ana')],
    rules: [{ when: [when('plan', 'pro')] }],
  });
  expect(kinds).toEqual(['removeIncludedTargets', 'addExcludedTargets', 'addRule']);
  expect(written.live.native.production.rules[0].weight).toBeUndefined();
});

test('changes a weight by instruction, and inserts a weighted rule in one JSON patch that keeps the ids', async () => {
  const { write } = await withBeta({ rules: [country('NO', { weight: 10_000 })] });
  const { kinds } = await write(BETA, ({ rules: [no] }: any) => ({ rules: [{ ...no, weight: 0 }] }));
  expect(kinds).toEqual(['updateRuleRolloutAndContextKind']);
  const fresh = { when: [when('plan', 'pro')], weight: 5000, by: 'email', contextKind: 'org' };
  const { sent, written } = await write(BETA, ({ rules }: any) => ({ rules: [fresh, ...rules] }));
  expect(sent).toHaveLength(1);
  expect(written.live.native.production.rules[1]._id).toBe('NO');
});

test('swaps tags and reorders rules by instruction', async () => {
  const { write } = await withBeta({ tags: ['a'], rules: [country('NO'), country('SE')] });
  expect((await write(BETA, { tags: ['b'] })).kinds).toEqual(['removeTags', 'addTags']);
  expect((await write(BETA, ({ rules }: any) => ({ rules: rules.toReversed() }))).kinds).toEqual(['reorderRules']);
});

test('changes the description and empties the tags in one request', async () => {
  const { write } = await withBeta({ tags: ['a'] });
  expect((await write(BETA, { name: 'Beta', description: 'Early', tags: [] })).sent).toHaveLength(1);
});

test.each([
  [{ unbounded: true, unboundedContextKind: 'user' }, /is a big segment/],
  [{ _external: 'amplitude', included: ['ana'] }, /is synced from amplitude/],
])('manages only the metadata of %o', async (segment, reason) => {
  const { read, review, write } = await withBeta(segment);
  expect((await read(BETA)).environments.production.included).toEqual([]);
  expect((await review(BETA, { included: [user('bo')] })).refusal?.text).toMatch(reason);
  expect((await write(BETA, { name: 'Big' })).kinds).toEqual(['updateName']);
});

test('refuses more keys than a segment holds', async () => {
  const { review } = await withBeta();
  const included = Array.from({ length: 15_001 }, (_, index) => user(`u${index}`));
  expect((await review(BETA, { included })).refusal?.text).toMatch(/15,001 keys, and LaunchDarkly allows 15,000/);
});

test('names the flags and the segments that use one', async () => {
  const uses = { clauses: [clause('segmentMatch', 'beta')] };
  const segments = { production: [{ key: 'beta' }, { key: 'outer', rules: [uses] }] };
  const { provider } = await connected({
    seed: { segments, flags: [colourFlag({ rules: [{ ...uses, variation: 0 }] })] },
  });
  expect(await provider.adapter('segment').dependants!('beta', 'production')).toEqual([
    'flag/colour/production',
    'segment/outer/production',
  ]);
});

test('a segment is created in a view, and moved to another without a write to the segment itself', async () => {
  const hint = { kind: 'segment', key: 'staff', fields: {}, environments: { production: { views: [] } } };
  const { write, provider } = await connected({ seed: { views: ['web', 'ops'] } }, { hints: Promise.resolve([hint]) });
  await write('segment/staff/production', { exists: true, views: ['web'] });
  const { sent } = await write('segment/staff/production', { views: ['ops'] });
  expect(sent.map(({ method, path }) => `${method} ${path}`)).toEqual([
    'POST /api/v2/projects/demo/views/ops/link/segments',
    'DELETE /api/v2/projects/demo/views/web/link/segments',
  ]);
  const segments = provider.adapter('segment');
  const [listed] = await segments.complete!(await segments.list(['production']));
  expect(listed!.environments.production!.views).toEqual(['ops']);
});
