// Who is served what, as a file spells it. Flags, segments and AI configs share these parts.
import * as s from '../../model/schema.ts';
import type { OPERATORS } from './types.ts';

function define<T>(name: string, schema: s.Schema<T>): s.Schema<T> {
  return s.define('targeting', name, schema);
}

const SCALARS = [s.text(), s.number(), s.boolean()];
const AS_VARIATION = { format: 'variation' } as const;
const EMPTY = { default: [] };

export const variation = define(
  'variation',
  s.either(SCALARS, 'A variation, by its id, its name or its value.', AS_VARIATION),
);
export const percent = define('percent', s.percent('A percentage, with up to three decimals.'));

const contextKind = define('contextKind', s.nonEmptyText('The kind of context. Omitted: user.', { default: 'user' }));
const by = define(
  'by',
  s.nonEmptyText('The attribute that decides where a context falls. Omitted: its key.', { default: 'key' }),
);
const keys = define('keys', s.list(s.text(), 'The keys of the contexts.'));
const until = s.nonEmptyText(
  'When these keys expire: a date, which means midnight UTC, or a time with its offset, as in 2027-03-01T09:00:00+01:00.',
);

/** The properties that say how contexts are shared out. */
export const bucketing = { by, contextKind };

/** The properties of a group of contexts that are named by key. */
export const group = { contextKind, keys: s.required(keys), until: define('until', until) };

const rollout = s.object({
  rollout: s.record(
    percent,
    'Percentages by variation. They total 100. Of two variations, one is enough: the other gets the rest.',
  ),
  ...bucketing,
  managedBy: s.nonEmptyText(
    'Marks what the vendor runs by itself, such as an experiment. It cannot be edited from a file.',
    { examples: ['experiment', 'guarded-rollout', 'progressive-rollout'] },
  ),
});
const serve = define('serve', s.either([...SCALARS, rollout], 'A variation, or a rollout over several.', AS_VARIATION));

const EXACT = { format: 'exact' } as const;
const exactValue = s.anything(undefined, EXACT);
const TEXTS = [s.text(), s.list(s.text())];
const NUMBERS = [s.number(), s.text(), s.list(s.either([s.number(), s.text()]))];

const operators = {
  in: s.either([...SCALARS, s.list(exactValue)], 'Equals. The type counts: 1 is not "1".', EXACT),
  startsWith: s.either(TEXTS, 'Starts with this text.'),
  endsWith: s.either(TEXTS, 'Ends with this text.'),
  contains: s.either(TEXTS, 'Contains this text.'),
  matches: s.either(TEXTS, 'Matches this regular expression.'),
  lessThan: s.either(NUMBERS, 'Is below this number.'),
  lessThanOrEqual: s.either(NUMBERS, 'Is at most this number.'),
  greaterThan: s.either(NUMBERS, 'Is above this number.'),
  greaterThanOrEqual: s.either(NUMBERS, 'Is at least this number.'),
  before: s.either(NUMBERS, 'Is before this date, time with offset, or count of milliseconds since 1970.'),
  after: s.either(NUMBERS, 'Is after this date, time with offset, or count of milliseconds since 1970.'),
  semVerEqual: s.either(TEXTS, 'Is this version.'),
  semVerLessThan: s.either(TEXTS, 'Is below this version.'),
  semVerGreaterThan: s.either(TEXTS, 'Is above this version.'),
} satisfies Record<(typeof OPERATORS)[number], s.Schema>;

const clause = s.object(
  {
    attribute: s.text('The attribute to look at.'),
    contextKind,
    ...operators,
    op: s.nonEmptyText(
      'An operator by name, for one that has no field here or for values of an unusual type. It goes with values.',
    ),
    values: s.list(exactValue, 'The values for op, sent as they are.'),
    segment: s.either(TEXTS, 'Is in this segment, or in any of these.'),
    condition: s.anyObject('A GrowthBook condition that the other forms cannot say.'),
    negate: s.boolean('Turns the clause round.'),
  },
  'An attribute with one operator, a segment, or a raw condition. Any one of the values is enough.',
);

/** The properties with which a rule picks its contexts. */
export const matcher = {
  description: s.text('What plans call the rule.', { default: '' }),
  when: s.required(define('when', s.list(define('clause', clause), 'Clauses that must all hold.'))),
};

const rule = s.templated(
  s.object({
    ...matcher,
    serve: s.required(serve),
    trackEvents: s.boolean('Sends a full event for each evaluation that this rule decides.'),
    disabled: s.boolean('Keeps the rule in place but skips it.'),
  }),
);

const serves = s.either(
  [...SCALARS, s.object({ value: s.required(s.anything("The variation's value.")) })],
  'Its variation, by id, name or value, or as { value: ... } for one that has none of these to go by.',
  AS_VARIATION,
);
const prerequisite = s.object({
  flag: s.required(s.nonEmptyText("The other flag's key.")),
  serves: s.required(serves),
});
const target = s.object({ serve: s.required(variation), ...group });

/** The properties of one environment of a flag. An AI config has most of them. */
export const targeting = s.defineEach('targeting', {
  enabled: s.boolean('Whether targeting is on. While it is off, everyone gets the off variation.'),
  prerequisites: s.list(prerequisite, 'Flags that must be on and serve a given variation first. Omitted: none.', EMPTY),
  targets: s.list(target, 'Contexts named by key. They come before the rules. Omitted: none.', EMPTY),
  rules: s.list(rule, 'The first rule that matches decides. Omitted: none.', EMPTY),
  fallthrough: { ...serve, description: 'What is served when no target or rule matches: a variation or a rollout.' },
  offVariation: s.either(
    [...SCALARS, s.nothing()],
    'What is served while targeting is off. null leaves it to the fallback in code.',
    AS_VARIATION,
  ),
  trackEvents: s.boolean('Sends a full event for each evaluation.'),
  trackEventsFallthrough: s.boolean('Sends a full event for each evaluation that the fallthrough decides.'),
});

/** The `environments` of a document in the schema file `file`, each of which has these properties. */
export function environments<P extends s.Properties>(
  file: string,
  properties: P,
  about: { readonly each: string; readonly all?: string },
): s.Schema<Readonly<Record<string, s.ObjectOf<P>>>> {
  const { each, all = 'Targeting by environment. An environment that is not listed is left alone.' } = about;
  const block = s.define(file, 'environment', { ...s.templated(s.object(properties, each)), default: {} });
  const any = { ...block, description: 'Each environment of flagplan.yaml that has no block of its own.' };
  return { ...s.record(block, all, { default: {} }), properties: { [s.ANY_ENVIRONMENT]: any }, isByEnvironment: true };
}

export type WrittenTargeting = s.ObjectOf<typeof targeting>;
export type WrittenRule = s.TypeOf<typeof rule>;
export type WrittenMatcher = s.ObjectOf<typeof matcher>;
export type WrittenClause = s.TypeOf<typeof clause>;
export type WrittenServe = s.TypeOf<typeof serve>;
export type WrittenBucketing = s.ObjectOf<typeof bucketing>;
export type WrittenPrerequisite = s.TypeOf<typeof prerequisite>;
/** A segment's members or, with `serve`, a flag's targets. */
export type WrittenGroup = s.ObjectOf<typeof group & { serve: typeof variation }>;
