// Random projects, as the documents that a user would write.
import fc from 'fast-check';

export const ENVIRONMENTS = ['staging', 'production'];
const SEGMENT_KEYS = ['s0', 's1'];
const VALUES = {
  boolean: [true, false],
  string: ['a', 'b', '', '007'],
  number: [0, 1, 2.5, -3],
  json: [{ a: 1 }, { a: 2, b: [1] }, [], { nested: { deep: null } }],
};
const TYPES = Object.keys(VALUES);

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const someOf = (items, minLength = 0) => fc.shuffledSubarray(items, { minLength });

/** `rich` adds what only LaunchDarkly has. */
export function projects({ rich }) {
  const only = (fields) => (rich ? fields : {});
  const contextKind = maybe(fc.constant('organization'));

  const clause = (segments) =>
    fc.oneof(
      fc.record({
        attribute: fc.constant('country'),
        in: someOf(['NO', 'SE', 'DK'], 1),
        negate: fc.boolean(),
        ...only({ contextKind }),
      }),
      fc.record({ attribute: fc.constant('email'), endsWith: someOf(['@a.example', '@b.example'], 1) }),
      fc.record({ attribute: fc.constant('age'), greaterThan: fc.constantFrom([18], [65]) }),
      fc.record({ attribute: fc.constant('seats'), in: someOf([1, 2, 3], 1) }),
      ...(segments.length > 0 ? [fc.record({ segment: fc.constantFrom(...segments), negate: fc.boolean() })] : []),
    );
  const when = (segments) =>
    fc.uniqueArray(clause(segments), { minLength: 1, maxLength: 2, selector: (each: any) => each.attribute });
  const description = maybe(fc.constantFrom('First', 'Second'));
  const metadata = {
    description: fc.constantFrom('', 'One', 'Two: "quoted" #text'),
    ...only({ name: fc.constantFrom('Alpha', 'Beta') }),
  };
  const tags = someOf(['x', 'y', 'z']);

  /** Each key goes to one of the slots, or to none. */
  const assigned = (slots) =>
    fc
      .tuple(
        ...['ana', 'bo', '007'].map((key) =>
          maybe(fc.record({ key: fc.constant(key), slot: fc.constantFrom(...slots), ...only({ contextKind }) })),
        ),
      )
      .map((picks: any[]) => picks.filter(Boolean));

  const segment = (key, index) => {
    const rule = fc.record({
      description,
      when: when(SEGMENT_KEYS.slice(0, index)),
      ...only({ weight: maybe(fc.constantFrom(0, 12.5, 50)) }),
    });
    const environment = fc
      .tuple(assigned(['included', 'excluded']), fc.array(rule, { maxLength: 2 }))
      .map(([picks, rules]) => {
        const side = (name) =>
          picks.filter(({ slot }) => slot === name).map(({ key, contextKind }) => ({ contextKind, keys: [key] }));
        return { included: side('included'), excluded: side('excluded'), rules };
      });
    return fc.record({
      kind: fc.constant('Segment'),
      key: fc.constant(key),
      ...only({ ...metadata, tags }),
      environments: inEach(environment),
    });
  };

  const flag = (type, index) =>
    someOf(VALUES[type], 2).chain((values) => {
      // A name that stays with its value, or with its position: the latter makes edits of a value.
      return fc.boolean().chain((byPosition) => {
        const variations = values.map((value, position) => ({
          name: `v${byPosition ? position : VALUES[type].indexOf(value)}`,
          value,
        }));
        const names = variations.map(({ name }) => name);
        const name = fc.constantFrom(...names);
        const rollout = fc
          .tuple(someOf(names, 2), fc.constantFrom(12.5, 50, 99))
          .map(([[a, b], share]: any) => ({ [a]: share, [b]: 100 - share }));
        const serve = fc.oneof(name, fc.record({ rollout, by: maybe(fc.constant('email')) }));
        const prerequisites = index === 0 ? fc.constant([]) : fc.constantFrom([], [{ flag: 'boolean', serves: true }]);
        const rule = fc.record({
          description,
          when: when(SEGMENT_KEYS),
          serve,
          ...only({ trackEvents: fc.boolean() }),
        });
        const environment = (shared) =>
          fc.record({
            enabled: fc.boolean(),
            prerequisites: rich ? prerequisites : fc.constant(shared),
            targets: assigned(names).map((picks) =>
              picks.map(({ key, slot, contextKind }) => ({ serve: slot, contextKind, keys: [key] })),
            ),
            rules: fc.array(rule, { maxLength: 3 }),
            fallthrough: serve,
            ...only({ offVariation: fc.option(name), trackEvents: fc.boolean(), trackEventsFallthrough: fc.boolean() }),
          });
        return fc.record({
          kind: fc.constant('Flag'),
          key: fc.constant(type),
          ...metadata,
          tags,
          variations: fc.constant(variations),
          ...only({
            temporary: fc.boolean(),
            deprecated: fc.boolean(),
            defaults: fc.record({ onVariation: name, offVariation: name }),
            clientSideAvailability: fc.record({ usingEnvironmentId: fc.boolean(), usingMobileKey: fc.boolean() }),
          }),
          environments: prerequisites.chain((shared) => inEach(environment(shared))),
        });
      });
    });

  // Through JSON, to drop what is undefined.
  return fc
    .tuple(...SEGMENT_KEYS.map(segment), ...TYPES.map(flag))
    .map((documents) => JSON.parse(JSON.stringify(documents)));
}

function inEach(arbitrary) {
  return fc.record(Object.fromEntries(ENVIRONMENTS.map((key) => [key, arbitrary])));
}

/** The same cases on every run. FLAGPLAN_TEST_SEED and FLAGPLAN_TEST_RUNS look further. */
export function runs(count) {
  const { FLAGPLAN_TEST_SEED = 20261221, FLAGPLAN_TEST_RUNS = count } = process.env;
  return { seed: Number(FLAGPLAN_TEST_SEED), numRuns: Number(FLAGPLAN_TEST_RUNS), endOnFailure: true };
}
