// Flags and segments in the model's terms, over so few values that clauses often match and rules often coincide.
import fc from 'fast-check';

export const COLOURS = ['red', 'green', 'blue'];
const KEYS = ['ana', 'bo', 'cy'];
const TEXTS = ['a.b', 'axb', 'a', 'b|a', '(a)', 'A/b', '', '5'];
const VERSIONS = ['1.2.3', '1.10.0', '2.0.0', '2.0.0-rc.1'];
const DATES = ['2026-01-01T00:00:00Z', '2026-06-01T12:00:00Z', '2027-01-01T00:00:00Z'];
const NUMBERS = [-1, 0, 5, 5.5];

const some = <T>(values: readonly T[]) => fc.uniqueArray(fc.constantFrom(...values), { minLength: 1, maxLength: 3 });
const rarely = fc.constantFrom(undefined, undefined, true);
const contextKind = fc.constantFrom('user', 'user', 'org');
export const ref = fc.constantFrom(...COLOURS.map((colour) => JSON.stringify(colour)));

function clause(attributes: string[], operators: string[], values: readonly unknown[]) {
  return fc.record({
    attribute: fc.constantFrom(...attributes),
    contextKind,
    op: fc.constantFrom(...operators),
    values: some(values),
    negate: rarely,
  });
}

const attributeClause = fc.oneof(
  clause(['key'], ['in', 'startsWith'], KEYS),
  clause(['text', 'list', 'count'], ['in'], [...TEXTS, ...NUMBERS, true]),
  clause(['text', '/address/city', 'count'], ['startsWith', 'endsWith', 'contains'], TEXTS),
  clause(['text', 'count'], ['matches'], ['^a', 'a.b', 'b$', '^(?:a)', '\\d']),
  clause(['count', 'text'], ['lessThan', 'lessThanOrEqual', 'greaterThan', 'greaterThanOrEqual'], NUMBERS),
  clause(['date'], ['before', 'after'], DATES),
  clause(['version'], ['semVerEqual', 'semVerLessThan', 'semVerGreaterThan'], [...VERSIONS, '2.0', '2']),
);

function when(segments: string[]) {
  const segmentClause = segments.length > 0 ? [fc.record({ segments: some(segments), negate: rarely })] : [];
  return fc.array(fc.oneof({ arbitrary: attributeClause, weight: 3 }, ...segmentClause), { maxLength: 3 });
}

const individuals = fc.uniqueArray(fc.record({ contextKind, key: fc.constantFrom(...KEYS) }), {
  maxLength: 3,
  selector: (each) => JSON.stringify(each),
});

/** `nested` are the segments that it may name. */
export function membership(nested: string[]) {
  return fc
    .tuple(individuals, fc.nat(3), fc.array(fc.record({ when: when(nested) }), { maxLength: 2 }))
    .map(([named, cut, rules]) => ({ included: named.slice(0, cut), excluded: named.slice(cut), rules }));
}

export const variation = fc.record({ variation: ref });

export const rollout = fc
  .tuple(
    fc.uniqueArray(ref, { minLength: 1, maxLength: 3 }),
    fc.constantFrom(1, 12_500, 33_333),
    fc.constantFrom(undefined, 'text'),
  )
  .map(([refs, weight, by]) => ({
    rollout: Object.fromEntries(
      refs.map((each, index) => [each, index === 0 ? 100_000 - weight * (refs.length - 1) : weight]),
    ),
    by,
  }));

export function rule(serve: fc.Arbitrary<unknown>, segments: string[]) {
  return fc.record({ description: fc.constantFrom(undefined, 'First', 'Second'), when: when(segments), serve });
}

export const targets = fc
  .tuple(individuals, fc.array(ref, { minLength: 3, maxLength: 3 }))
  .map(([named, refs]) => named.map((each, index) => ({ ...each, variation: refs[index] })));

const orNull = (values: readonly unknown[]) => fc.constantFrom(...values, null);
const attributes = fc.record(
  {
    key: fc.constantFrom(...KEYS),
    text: orNull([...TEXTS, 5, true]),
    list: fc.array(fc.constantFrom(...TEXTS), { maxLength: 2 }),
    count: orNull([...NUMBERS, '5']),
    address: fc.record({ city: orNull(TEXTS) }),
    date: orNull(DATES),
    version: orNull(VERSIONS),
  },
  { requiredKeys: ['key'] },
);

export const context = fc.oneof(
  attributes.map((user) => ({ kind: 'user', ...user })),
  attributes.map((org) => ({ kind: 'org', ...org })),
  fc.record({ kind: fc.constant('multi'), user: attributes, org: attributes }),
);

export function flagOf(environments) {
  return { kind: 'flag', key: 'checkout', fields: { variations: COLOURS.map((value) => ({ value })) }, environments };
}
