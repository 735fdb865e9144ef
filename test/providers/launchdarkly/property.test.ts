import fc from 'fast-check';
import { expect, test } from 'vitest';
import { colourFlag } from '../../sandbox/launchdarkly/support.ts';
import { connected, ref } from './support.ts';

const RUNS = { seed: 2, numRuns: 120 };
const rarely = <T>(value: fc.Arbitrary<T>) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, value);
const variation = fc.constantFrom('red', 'green', 'blue').map(ref);
const negate = rarely(fc.constant(true));
const clause = fc.oneof(
  fc.record({
    attribute: fc.constantFrom('country', 'plan'),
    contextKind: fc.constantFrom('user', 'org'),
    op: fc.constantFrom('in', 'contains'),
    values: fc.subarray<unknown>(['a', 'b', 'c', 1], { minLength: 1 }),
    negate,
  }),
  fc.record({ segments: fc.subarray(['one', 'two'], { minLength: 1 }), negate }),
);
const matcher = {
  description: fc.constantFrom(undefined, 'A', 'B', 'C'),
  when: fc.array(clause, { minLength: 1, maxLength: 3 }),
};
const bucketing = { by: rarely(fc.constant('email')), contextKind: rarely(fc.constant('org')) };
const weights = fc.integer({ min: 1, max: 99_999 }).map((red) => ({ [ref('blue')]: 100_000 - red, [ref('red')]: red }));
const serve = fc.oneof(fc.record({ variation }), fc.record({ rollout: weights, ...bucketing }));
const individuals = <T>(place: fc.Arbitrary<T>) =>
  fc.uniqueArray(
    fc.record({ contextKind: fc.constantFrom('user', 'org'), key: fc.constantFrom('ana', 'bo', '__proto__'), place }),
    {
      selector: ({ contextKind, key }) => contextKind + key,
    },
  );
const segments = { production: ['one', 'two', 'beta'].map((key) => ({ key })) };

// Each state is written over the one before it, and `write` fails unless the vendor's reply shows it.
test('any targeting of a flag turns into any other in one request', async () => {
  const { write } = await connected({ seed: { segments, flags: [colourFlag(), colourFlag({}, 'parent')] } });
  const rule = fc.record({
    ...matcher,
    serve,
    trackEvents: rarely(fc.constant(true)),
    disabled: rarely(rarely(fc.constant(true))),
  });
  const targeting = fc.record({
    enabled: fc.boolean(),
    prerequisites: fc.array(fc.record({ flag: fc.constant('parent'), variation }), { maxLength: 1 }),
    targets: individuals(variation).map((list) => list.map(({ place, ...each }) => ({ ...each, variation: place }))),
    rules: fc.array(rule, { maxLength: 4 }),
    fallthrough: serve,
    offVariation: fc.option(variation, { freq: 8 }),
    trackEvents: fc.boolean(),
    trackEventsFallthrough: fc.boolean(),
  });
  for (const fields of fc.sample(targeting, RUNS)) {
    expect((await write('flag/colour/production', fields)).sent.length).toBeLessThanOrEqual(1);
  }
});

test('any targeting of a segment turns into any other in one request', async () => {
  const { write } = await connected({ seed: { segments } });
  const share = rarely(fc.record({ weight: fc.constantFrom(0, 500, 100_000), ...bucketing }));
  const rule = fc.tuple(fc.record(matcher), share).map(([match, weighted]) => ({ ...match, ...weighted }));
  for (const [members, rules] of fc.sample(
    fc.tuple(individuals(fc.boolean()), fc.array(rule, { maxLength: 4 })),
    RUNS,
  )) {
    const side = (inside: boolean) => members.flatMap(({ place, ...each }) => (place === inside ? each : []));
    const { sent } = await write('segment/beta/production', { included: side(true), excluded: side(false), rules });
    expect(sent.length).toBeLessThanOrEqual(1);
  }
});
