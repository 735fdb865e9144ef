import { describe, expect, test } from 'vitest';
import { clause, colourFlag, keysOf, open, refused, rule } from './support.ts';

const SEGMENTS = '/segments/demo/production';
const BETA = `${SEGMENTS}/beta`;
const beta = {
  key: 'beta',
  tags: ['old'],
  included: ['ana'],
  excluded: ['bo'],
  rules: [rule('a', { weight: 1000 }), rule('b', {})],
};
const seedWith = (...segments: object[]) => ({ seed: { segments: { production: segments } } });
const keys = (count: number) => Array.from({ length: count }, (_, index) => `key-${index}`);
const inRuleB = { ruleId: 'b', clauseId: 'b-clause' };

describe('segment instructions', () => {
  test.each<[object[], object]>([
    [
      [
        { kind: 'updateName', value: 'Beta' },
        { kind: 'addTags', values: ['new'] },
        { kind: 'removeTags', values: ['old'] },
      ],
      { name: 'Beta', tags: ['new'] },
    ],
    [
      [
        { kind: 'removeExcludedTargets', contextKind: 'user', values: ['bo'] },
        { kind: 'addIncludedTargets', contextKind: 'user', values: ['bo'] },
        { kind: 'removeIncludedTargets', contextKind: 'user', values: ['ana'] },
        { kind: 'addExcludedTargets', contextKind: 'team', values: ['bo'] },
      ],
      {
        included: ['bo'],
        excluded: [],
        includedContexts: [],
        excludedContexts: [{ contextKind: 'team', values: ['bo'] }],
      },
    ],
    [
      [
        { kind: 'removeIncludedUsers', values: ['ana'] },
        { kind: 'removeExcludedUsers', values: ['bo'] },
        { kind: 'addIncludedUsers', values: ['bo'] },
        { kind: 'addExcludedUsers', values: ['ana'] },
      ],
      { included: ['bo'], excluded: ['ana'] },
    ],
    [
      [
        { kind: 'removeRule', ruleId: 'a' },
        { kind: 'addRule', description: 'Pro', clauses: [clause('plan', 'pro')] },
      ],
      { rules: [{ _id: 'b' }, { description: 'Pro', rolloutContextKind: 'user' }] },
    ],
    [
      [
        { kind: 'reorderRules', ruleIds: ['b', 'a'] },
        { kind: 'updateRuleDescription', ruleId: 'b', description: 'First' },
        { kind: 'updateRuleRolloutAndContextKind', ruleId: 'a', weight: 0, contextKind: 'team' },
      ],
      { rules: [{ description: 'First' }, { weight: 0, rolloutContextKind: 'team' }] },
    ],
    [
      [
        { kind: 'removeClauses', ruleId: 'a', clauseIds: ['a-clause'] },
        { kind: 'addClauses', ruleId: 'a', clauses: [clause('plan', 'pro')] },
        { kind: 'updateClause', ...inRuleB, clause: clause('city', 'Oslo') },
        { kind: 'addValuesToClause', ...inRuleB, values: ['Lund'] },
        { kind: 'removeValuesFromClause', ...inRuleB, values: ['Oslo'] },
      ],
      { rules: [{ clauses: [clause('plan', 'pro')] }, { clauses: [clause('city', 'Lund')] }] },
    ],
  ])('%j', async (instructions, expected) => {
    const { api } = await open(seedWith(beta));
    await api.target(BETA, ...instructions);
    expect(await api.get(BETA)).toMatchObject({ ...expected, version: 2 });
  });

  test.each([
    [{ kind: 'updateDescription', value: 'Why' }, /Unknown instruction/],
    [{ kind: 'replaceRules', rules: [] }, /Unknown instruction/],
    [{ kind: 'addIncludedUsers', values: ['bo'] }, /both included and excluded/],
    [{ kind: 'addIncludedUsers', values: keys(1501) }, /batch limit/],
    [{ kind: 'updateRuleRolloutAndContextKind', ruleId: 'b', weight: 5, contextKind: 'user' }, /percentage/],
    [{ kind: 'addRule', clauses: [clause('segmentMatch', 'outer')] }, /cycle/],
    [{ kind: 'addBigSegmentIncludedTargets', values: ['cy'] }, /not a big segment/],
  ])('$kind fails, and takes the whole patch with it', async (instruction, reason) => {
    const { api } = await open(
      seedWith(beta, { key: 'outer', rules: [{ clauses: [clause('segmentMatch', 'beta')] }] }),
    );
    const before = await api.get(BETA);
    await refused(
      api.target(
        BETA,
        { kind: 'removeIncludedUsers', values: ['ana'] },
        { kind: 'removeRule', ruleId: 'a' },
        instruction,
      ),
      reason,
    );
    expect(await api.get(BETA)).toEqual(before);
  });
});

describe('a segment', () => {
  test('is born empty, in one environment, once', async () => {
    const { api } = await open();
    expect(await api.post(SEGMENTS, { key: 'beta', name: 'Beta' })).toMatchObject({
      included: [],
      rules: [],
      version: 1,
    });
    await refused(api.post(SEGMENTS, { key: 'beta', name: 'Beta' }), /409/);
    await refused(api.get('/segments/demo/staging/beta'), /404/);
  });

  test('holds at most 15,000 keys', async () => {
    const { api } = await open(seedWith({ key: 'beta', included: keys(14_999) }));
    expect((await api.target(BETA, { kind: 'addIncludedUsers', values: ['ana'] })).included).toHaveLength(15_000);
    await refused(api.target(BETA, { kind: 'addExcludedUsers', values: ['bo'] }), /400.*15000/);
  });

  test('takes its description and weights by JSON patch, and loses its tags only to remove', async () => {
    const { api } = await open(seedWith(beta));
    const patched = await api.patch(BETA, [
      { op: 'replace', path: '/description', value: 'Why' },
      { op: 'add', path: '/rules/1/weight', value: 5 },
      { op: 'replace', path: '/tags', value: [] },
    ]);
    expect(patched).toMatchObject({
      description: 'Why',
      rules: [{ _id: 'a' }, { _id: 'b', weight: 5 }],
      tags: ['old'],
    });
    expect((await api.patch(BETA, [{ op: 'remove', path: '/tags' }])).tags).toEqual([]);
  });

  test('keeps its version through a JSON patch that changes nothing', async () => {
    const { api } = await open(seedWith({ key: 'beta', includedContexts: [{ contextKind: 'team', values: ['pay'] }] }));
    const before = await api.target(BETA, { kind: 'addIncludedUsers', values: ['ana'] });
    expect(await api.patch(BETA, [{ op: 'replace', path: '/rules', value: [] }])).toEqual(before);
  });

  test('knows its flags, and outlives them', async () => {
    const flags = [colourFlag({ rules: [{ variation: 0, clauses: [clause('segmentMatch', 'beta')] }] })];
    const { api } = await open({ seed: { ...seedWith(beta).seed, flags } });
    expect((await api.get(BETA))._flags).toMatchObject([{ key: 'colour' }]);
    await refused(api.delete(BETA), /409.*colour/);
    await api.delete('/flags/demo/colour');
    await api.delete(BETA);
    await refused(api.get(BETA), /404/);
  });

  test('is listed 50 at a time, with no link to the next page', async () => {
    const { api } = await open({ ...seedWith(...keys(60).map((key) => ({ key }))), omitTotalCount: true });
    const page = await api.get(`${SEGMENTS}?limit=50&sort=creationDate`);
    expect([page.items.length, page._links.next, page.totalCount]).toEqual([50, undefined, undefined]);
    expect(keysOf(await api.get(`${SEGMENTS}?filter=includedKeys anyOf ["key-1","key-59"],query equals "5"`))).toEqual([
      'key-59',
    ]);
    await refused(api.get(`${SEGMENTS}?limit=51`), /400/);
  });

  test('that is big hides its members and takes no rules', async () => {
    const { api } = await open();
    await api.post(SEGMENTS, { key: 'beta', name: 'Beta', unbounded: true, unboundedContextKind: 'team' });
    await api.post(`${BETA}/contexts`, { included: { add: ['a', 'b'] }, excluded: { add: ['c'] } });
    const segment = await api.target(
      BETA,
      { kind: 'removeBigSegmentIncludedTargets', values: ['a'] },
      { kind: 'removeBigSegmentExcludedTargets', values: ['c'] },
      { kind: 'addBigSegmentIncludedTargets', values: ['c'] },
      { kind: 'addBigSegmentExcludedTargets', values: ['a'] },
    );
    expect(segment).toMatchObject({
      included: [],
      includedContexts: [],
      _unboundedMetadata: { includedCount: 2, excludedCount: 1 },
    });
    await api.patch(BETA, { description: 'Keeps its members' });
    expect(await api.get(`${BETA}/contexts/a`)).toEqual({ userKey: 'a', included: false, excluded: true });
    await refused(api.target(BETA, { kind: 'addRule', clauses: [] }), /400.*cannot have rules/);
    await refused(api.patch(BETA, { unbounded: false }), /400.*cannot be changed/);
  });

  test('that is synced takes a new name but no targeting', async () => {
    const { api } = await open(seedWith({ key: 'beta', unbounded: true, _external: 'amplitude' }));
    expect(await api.target(BETA, { kind: 'updateName', value: 'Cohort' })).toMatchObject({
      name: 'Cohort',
      _external: 'amplitude',
    });
    await refused(api.target(BETA, { kind: 'addBigSegmentIncludedTargets', values: ['a'] }), /400.*synced/);
  });
});
