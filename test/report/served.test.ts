// The table of what is served, from documents alone.
import { describe, expect, test } from 'vitest';
import { planMarkdown, planText } from '../../src/report/index.ts';
import { planOf } from '../plan/states.ts';
import { countryRule, flag, segment } from '../support/documents.ts';

const share = (percent, more = {}) => ({ rollout: { true: percent, false: 100 - percent }, ...more });
const on = (more = {}) => ({ enabled: true, offVariation: false, fallthrough: false, targets: [], rules: [], ...more });
const nordic = (serve, more = {}) => countryRule(['NO'], serve, { description: 'Nordic', ...more });
const staff = { description: 'Staff', when: [{ attribute: 'staff', in: [true] }], serve: true };
const rows = ({ steps }) =>
  steps.flatMap(({ served = [] }) => served.map(({ before, after }) => `${before.text} => ${after.text}`));

test.each([
  ['a ramp', { fallthrough: share(10) }, { fallthrough: share(25) }, ['10% true => 25% true']],
  ['a ramp down', { fallthrough: share(25) }, { fallthrough: share(10) }, ['25% true => 10% true']],
  ['the start of a ramp', {}, { fallthrough: share(1) }, ['0% true => 1% true']],
  ['the end of a ramp', { fallthrough: share(50) }, { fallthrough: true }, ['50% true => 100% true']],
  [
    'another bucketing',
    { fallthrough: share(5) },
    { fallthrough: share(5, { by: 'team' }) },
    ['5% true => 5% true by user team'],
  ],
  ['a turn-off', { fallthrough: true }, { enabled: false, fallthrough: true }, ['on: true => off, serving false']],
  [
    'a turn-on, with all that it sets going',
    { enabled: false, rules: [staff] },
    { rules: [staff], fallthrough: share(5) },
    ['off, serving false => on: Staff: true; everyone else: 5% true'],
  ],
  [
    'a change to a flag that stays off',
    { enabled: false },
    { enabled: false, fallthrough: true },
    ['off, serving false; once on: false => still off, serving false; once on: true'],
  ],
  [
    'another off variation while off',
    { enabled: false },
    { enabled: false, offVariation: true },
    ['off, serving false => still off, serving true'],
  ],
  ['another off variation while on', {}, { offVariation: null }, ['when off: false => when off: the fallback in code']],
  [
    'targets',
    { targets: [{ serve: true, keys: ['ana'] }] },
    { targets: [{ serve: true, keys: ['bo', 'cy'] }] },
    ['ana: targeted with true => not targeted', 'bo, cy: not targeted => targeted with true'],
  ],
  [
    'a rule and the default rule',
    { rules: [nordic(share(10))] },
    { rules: [nordic(share(20))], fallthrough: true },
    ['Nordic: 10% true => 20% true', 'everyone else: false => true'],
  ],
  [
    'a rule that jumps the queue',
    { rules: [staff] },
    { rules: [nordic(false), staff] },
    ['no such rule => new rule in position 1: Nordic, if country in NO: false'],
  ],
  ['a removed rule with no name', { rules: [countryRule(['NO'])] }, {}, ['if country in NO: true => rule removed']],
  [
    'a renamed rule',
    { rules: [nordic(true)] },
    { rules: [nordic(true, { description: 'North' })] },
    ['Nordic: true => North: true'],
  ],
  [
    'a rule that starts to track events',
    { rules: [nordic(true)] },
    { rules: [nordic(true, { trackEvents: true })] },
    ['Nordic: true => true, tracking events'],
  ],
  [
    'another order',
    { rules: [staff, nordic(false)] },
    { rules: [nordic(false), staff] },
    ['order: Staff, then Nordic => new order: Nordic, then Staff'],
  ],
])('compares %s', async (_, before, after, expected) => {
  expect(rows(await planOf({ base: flag('f', on(before)), desired: flag('f', on(after)) }))).toEqual(expected);
});

test('compares who is in a segment', async () => {
  const version = (keys, weight) =>
    segment('s', { included: [{ keys }], rules: [{ when: countryRule(['NO']).when, weight }] });
  expect(rows(await planOf({ base: version(['ana'], 10), desired: version(['ana', 'bo'], 20) }))).toEqual([
    'bo: not included => included',
    'if country in NO: 10% of them => 20% of them',
  ]);
});

describe('a review of many flags', () => {
  const many = (count, targeting, name = 'f') =>
    Array.from({ length: count }, (_, index) => flag(`${name}-${index}`, on(targeting(index))));
  const inView = (markdown) => markdown.replace(/<details>[^]*?<\/details>/g, '');
  const keysIn = (text) => new Set(text.match(/\bf-\d+/g)).size;

  test.each([
    ['turned off', () => ({}), () => ({ enabled: false })],
    ['turned on', () => ({ enabled: false }), () => ({})],
    [
      'turned on, each with a rollout of its own',
      () => ({ enabled: false }),
      (index) => ({ fallthrough: share(index / 10) }),
    ],
  ])('names each of those that are %s, even in a short comment', async (_, before, after) => {
    const plan = await planOf({ base: many(200, before), desired: many(200, after) });
    expect(keysIn(inView(planMarkdown(plan, { limit: 5000 })))).toBe(200);
    expect(keysIn(planText(plan))).toBe(200);
  });

  test('names each of those that are removed, in one entry', async () => {
    const markdown = inView(planMarkdown(await planOf({ base: many(40, () => ({})), desired: [] })));
    expect([keysIn(markdown), markdown.match(/is archived/g).length]).toEqual([40, 1]);
  });

  test('folds the same change, in the terminal until it is asked to unfold', async () => {
    const plan = await planOf({ base: many(40, () => ({})), desired: many(40, () => ({ fallthrough: share(5) })) });
    expect([keysIn(inView(planMarkdown(plan))), keysIn(planMarkdown(plan))]).toEqual([0, 40]);
    expect([keysIn(planText(plan)), keysIn(planText(plan, { unfold: true }))]).toEqual([5, 40]);
  });

  test('takes a flag out of its crowd if anything else about it changes', async () => {
    const desired = many(40, () => ({ fallthrough: share(5) }));
    desired[7] = { ...desired[7], description: 'New words' };
    const base = many(40, () => ({}));
    expect(inView(planMarkdown(await planOf({ base, desired })))).toMatch(/`f-7`[^]*New words[^]*39 flags/);
  });
});

test('a flag appears in one place, with its block, its turn-off, its other environment and its drift', async () => {
  const version = (production, staging, tags) =>
    flag('only', on(production), { tags, environments: { staging: on(staging) } });
  const plan = await planOf({
    base: version({ fallthrough: share(10) }, {}, []),
    live: version({ fallthrough: share(0.5) }, {}, ['ui']),
    desired: version({ fallthrough: share(50), enabled: false }, { fallthrough: true }, []),
  });
  const text = planText(plan);
  expect(text.match(/flag only/g)).toHaveLength(1);
  expect(text).toMatch(
    /went from 10% to 0.5% true[^]*is turned off \(not blocked[^]*once on: 50% true .*once on: 0.5% true/,
  );
  expect(text).toContain('in staging: the default rule goes from false to true (not blocked: this goes ahead)');
  expect(text).toContain('Drift, which stays: tags: ui added');
});

describe('a flag that reads like the others, and is not like them,', () => {
  const pilot = (when, serve) => ({ description: 'Pilot', when, serve });
  const SAFARI = [{ attribute: 'browser', in: ['safari'] }];
  const sized = (odd) => ({
    variations: [
      { name: 'low', value: 1 },
      { name: 'high', value: odd ? 99999 : 20 },
    ],
  });

  test.each([
    [
      'by who a ramp is for',
      (odd, isNew) => on({ rules: [pilot(odd ? [] : SAFARI, share(isNew ? 50 : 10))] }),
      'Pilot`, for everyone',
    ],
    [
      'by who a turn-on is for',
      (odd, enabled) => on({ enabled, rules: [pilot([{ ...SAFARI[0], negate: odd }], true)] }),
      'if `browser` not in',
    ],
    [
      'by the value behind a name',
      (_, isNew) => on({ offVariation: 'low', fallthrough: isNew ? 'high' : 'low' }),
      '`high` is `99999`',
      sized,
    ],
    [
      'since nobody reaches its default rule',
      (odd, fallthrough) => on({ fallthrough, rules: odd ? [pilot([], false)] : [] }),
      'nobody reaches',
    ],
  ])('gets a row of its own: %s', async (_, targeting, sign, rest = () => ({})) => {
    const all = (isNew) =>
      Array.from({ length: 9 }, (_, index) => flag(`f-${index}`, targeting(index === 8, isNew), rest(index === 8)));
    const markdown = planMarkdown(await planOf({ base: all(false), desired: all(true) }));
    expect(markdown.split('\n').find((row) => row.startsWith('| `f-8` |'))).toContain(sign);
  });
});

test('a new flag that browsers can read does not hide among those that they cannot', async () => {
  const desired = [0, 1, 2, 3, 4].map((index) =>
    flag(`f-${index}`, on(), { clientSideAvailability: { usingEnvironmentId: index === 4 } }),
  );
  expect(planText(await planOf({ desired }))).toMatch(/f-4 [^]*usingEnvironmentId: true[^]*4 flags/);
});

test.each([
  ['a default rule that flips', on({ fallthrough: true }), on(), 'will be switched to another value'],
  ['a new rule for everyone', on(), on({ rules: [{ when: [], serve: true }] }), 'will be switched to another value'],
  ['a rollout that ends at 100%', on({ fallthrough: share(99) }), on({ fallthrough: true }), 'will be raised to 100%'],
])('the verdict names %s', async (_, before, after, verdict) => {
  expect(planText(await planOf({ base: flag('f', before), desired: flag('f', after) }))).toContain(verdict);
});

test.each([
  [
    'several edits to one long text',
    (word) => `${word}1 ${'filler '.repeat(40)}${word}2 ${'padding '.repeat(40)}${word}3`,
    /new1.*new2.*new3/,
  ],
  [
    'more edits than fit',
    (word) =>
      Array(12)
        .fill(word)
        .join(` ${'filler '.repeat(9)}`),
    /\(\d+ more differences\)/,
  ],
  ['a space that only looks like one', (word) => `Buy${word === 'new' ? '\u00a0' : ' '}now`, /Buy\\u00a0now/],
])('before and after show %s', async (_, description, shown) => {
  const [base, desired] = ['old', 'new'].map((word) => flag('f', {}, { description: description(word) }));
  expect(planText(await planOf({ base, desired }))).toMatch(shown);
});
