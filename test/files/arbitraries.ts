import fc from 'fast-check';
import { canonical } from '../../src/model/json.ts';
import { OPERATORS } from '../../src/kinds/targeting/types.ts';

const AWKWARD = [
  ...['007', '1.10', '1e3', 'NO', 'yes', 'true', 'null', '~', '25%', '2027-03-01', '0x1F', '-', '<<', '__proto__'],
  ...[
    'a: b',
    'a #b',
    '{{name}}',
    '*a',
    "it's",
    '"a"',
    '^\\d+$',
    ' a ',
    'a,b',
    'é🙂',
    '---',
    '\u0085',
    '\uFEFFa',
    'a\r\nb',
  ],
  ...['two\nlines', 'ends\n', 'a\n\n  b\n# c\n', 'a\n<<<<<<< b', '\na', 'a\tb', 'long '.repeat(40).trim()],
];

const word = fc.oneof(fc.constantFrom('a', 'b', 'c', 'd'), fc.constantFrom(...AWKWARD), fc.string({ minLength: 1 }));
const text = fc.oneof({ weight: 9, arbitrary: word }, { weight: 1, arbitrary: fc.constant('') });
const json = fc
  .oneof(text, fc.integer(), fc.jsonValue({ maxDepth: 2 }), fc.dictionary(text, text, { maxKeys: 3 }))
  .map((value) => JSON.parse(JSON.stringify(value)));
const few = <T>(item: fc.Arbitrary<T>, selector: (item: T) => unknown = (each) => canonical(each as any)) =>
  fc.uniqueArray(item, { maxLength: 3, selector });
const some = (required: object, optional: object = {}): fc.Arbitrary<any> =>
  fc.record({ ...required, ...optional } as any, { requiredKeys: Object.keys(required), noNullPrototype: true });

const yes = fc.constant(true);
const contextKind = fc.constantFrom('user', 'device');
const bucketing = { by: fc.constantFrom('email', '/a/b'), contextKind: fc.constant('device') };
const until = fc.constantFrom(Date.UTC(2030, 0, 1), Date.UTC(2030, 0, 1, 9, 30, 0, 250));
const individuals = (more = {}) =>
  few(some({ contextKind, key: text, ...more }, { until }), ({ contextKind, key }) => `${contextKind}:${key}`);
const clause = fc.oneof(
  some(
    {
      attribute: text,
      contextKind,
      op: fc.constantFrom(...OPERATORS, 'in', 'soundsLike'),
      values: few(fc.oneof(text, json)),
    },
    { negate: yes },
  ),
  some({ segments: few(fc.constantFrom('x', 'y', '007')) }, { negate: yes }),
  some({ condition: fc.dictionary(word, json, { maxKeys: 2, noNullPrototype: true }) }),
);

const variations = fc.oneof(
  fc.constant([{ value: true }, { value: false }]),
  fc.uniqueArray(some({ value: json }, { name: word, description: word }), {
    minLength: 2,
    maxLength: 4,
    selector: ({ value }) => canonical(value),
  }),
);

function flagWith(variations: any[]) {
  const refs = variations.map(({ value }) => canonical(value));
  const ref = fc.constantFrom(...refs);
  const rollout = fc
    .integer({ min: 1, max: 99_999 })
    .map((weight) => ({ [refs[0]]: weight, [refs[1]]: 100_000 - weight }));
  const serve = fc.oneof(
    some({ variation: ref }),
    some({ rollout }, bucketing),
    fc.constant({ managedBy: 'experiment' }),
  );
  const environment = some({
    enabled: fc.boolean(),
    prerequisites: few(
      some({ flag: fc.constantFrom('p', 'q'), variation: json.map(canonical) }),
      ({ flag }) => flag,
    ).map((list) =>
      // A bare `true` waits for the other flag, which these tests do not have.
      list.filter(({ variation }) => !['true', 'false'].includes(variation)),
    ),
    targets: individuals({ variation: ref }),
    rules: fc.array(some({ when: few(clause), serve }, { description: word, trackEvents: yes, disabled: yes }), {
      maxLength: 3,
    }),
    fallthrough: serve,
    offVariation: fc.option(ref),
    trackEvents: fc.boolean(),
  });
  return some({
    kind: fc.constant('flag'),
    key: fc.constant('subject'),
    fields: some({
      name: word,
      description: text,
      tags: few(text),
      temporary: fc.boolean(),
      archived: fc.boolean(),
      maintainer: fc.constantFrom(null, { member: 'ana@example.com' }, { team: 'payments' }),
      variations: fc.constant(variations),
      defaults: some({ onVariation: ref, offVariation: ref }),
      customProperties: fc.dictionary(
        word,
        some({ name: word, values: fc.array(word, { minLength: 1, maxLength: 2 }) }),
        { maxKeys: 2 },
      ),
    }),
    environments: some({ production: environment }, { staging: environment }),
  });
}

const segmentFields = some({
  name: fc.constantFrom('One', 'Two'),
  description: text,
  tags: few(text),
  included: individuals(),
  excluded: individuals(),
  rules: fc.array(
    fc.oneof(
      some({ when: few(clause) }, { description: word }),
      some({ when: few(clause), weight: fc.nat(100_000) }, bucketing),
    ),
    { maxLength: 2 },
  ),
});

const segment = some({
  kind: fc.constant('segment'),
  key: fc.constant('subject'),
  fields: fc.constant({}),
  environments: fc.oneof(
    some({ production: segmentFields }, { staging: segmentFields }),
    segmentFields.map((fields) => ({ staging: fields, production: fields })),
  ),
});

export const liveResource = fc.oneof(variations.chain(flagWith), segment);

/** Two states of one resource. */
export const twoStates = fc.oneof(
  variations.chain((shared) => fc.tuple(flagWith(shared), flagWith(shared))),
  fc.tuple(variations.chain(flagWith), variations.chain(flagWith)),
  fc.tuple(segment, segment),
);
