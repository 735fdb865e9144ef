// What GrowthBook cannot do, or does differently. `validate` and the table in docs/growthbook.md both come from here.
import type { Flag } from '../../kinds/flag/index.ts';
import { type Individual, type Matcher, OPERATORS, type Serve } from '../../kinds/targeting/types.ts';
import { isObject } from '../../model/json.ts';
import { flawsOf } from './conditions/inspect.ts';
import { clauses, differingPrerequisites, type Finder, hashesNested, items, operators, unsent } from './finders.ts';

/** `refused` is an error. The other two are warnings: a `file-only` field is never sent, and never compared. */
export type Support = 'refused' | 'file-only' | 'differs';

export interface Limitation {
  /** As the files spell it. */
  readonly subject: string;
  readonly support: Support;
  readonly fact: string;
  readonly wayOut?: string;
  readonly kinds: readonly string[];
  /** The fields whose values the merge takes from the file. */
  readonly unsent?: readonly string[];
  /** Where a resource asks for it. Absent where there is nothing to warn of. */
  readonly find?: Finder;
}

const TARGETED = ['flag', 'segment'];

export const CAPABILITIES: readonly Limitation[] = [
  {
    subject: '`kind: AIConfig`, `ModelConfig`, `AITool`',
    support: 'refused',
    fact: 'GrowthBook has no AI configs.',
    wayOut: 'Keep the prompt and the model in a flag with JSON values.',
    kinds: ['ai-config', 'model-config', 'ai-tool'],
    find: () => [{}],
  },
  {
    subject: '`kind: Role`',
    support: 'refused',
    fact: "GrowthBook's API cannot define a role.",
    wayOut: "Define it in GrowthBook, and give its id as a member's role.",
    kinds: ['role'],
    find: () => [{}],
  },
  {
    ...unsent('customRoles', 'roleAttributes'),
    support: 'refused',
    fact: 'flagplan gives a member or a team of GrowthBook one role, which has no attributes.',
    wayOut: 'Give the id of a built-in or custom role as role.',
    kinds: ['member', 'team'],
  },
  {
    ...unsent('secureMode', 'segmentApprovals'),
    support: 'refused',
    fact: 'A GrowthBook environment has no secure mode, and the review of saved groups is set for a whole project.',
    kinds: ['environment'],
  },
  {
    subject: '`approvals` other than `required`',
    support: 'refused',
    fact: 'In a GrowthBook environment a review is either required or not.',
    wayOut: 'Keep only required.',
    kinds: ['environment'],
    find: ({ fields: { approvals } }) =>
      Object.keys(isObject(approvals) ? approvals : {})
        .filter((setting) => setting !== 'required')
        .map((setting) => ({ field: 'approvals', within: [setting] })),
  },
  {
    subject: '`until`',
    support: 'refused',
    fact: 'GrowthBook has no expiring targets.',
    wayOut: 'Remove until, and remove the keys when they are due.',
    kinds: TARGETED,
    // A file groups the keys, so an item's index is no place in it.
    find: (resource) =>
      ['targets', 'included', 'excluded']
        .flatMap((field) => items<Individual>(resource, field, ({ until }) => until !== undefined))
        .map(({ environment, field }) => ({ environment, field })),
  },
  {
    subject: 'Prerequisites that differ by environment',
    support: 'refused',
    fact: "A feature's prerequisites are the same in every environment.",
    wayOut: 'List the same ones in each environment of the file.',
    kinds: ['flag'],
    find: differingPrerequisites,
  },
  {
    subject: 'A prerequisite on another value than `true`',
    support: 'refused',
    fact: 'A prerequisite in GrowthBook can only ask that a boolean flag serves true.',
    kinds: ['flag'],
    find: (flag) =>
      items<{ variation: string; unresolved?: true }>(
        flag,
        'prerequisites',
        (each) => !each.unresolved && each.variation !== 'true',
      ),
  },
  {
    subject: "A segment rule's `weight`",
    support: 'refused',
    fact: 'A saved group cannot hold a percentage.',
    wayOut: "Put a rollout in the flag's rule.",
    kinds: ['segment'],
    find: (segment) => items<{ weight?: number }>(segment, 'rules', ({ weight }) => weight !== undefined, 'weight'),
  },
  {
    ...unsent('unbounded', 'unboundedContextKind'),
    support: 'refused',
    fact: 'GrowthBook has no big segments.',
    wayOut: 'List the keys under included.',
    kinds: ['segment'],
  },
  {
    ...unsent('migration', 'checkRatio'),
    support: 'refused',
    fact: 'GrowthBook has no migration flags.',
    wayOut: 'Declare the stages as string variations.',
    kinds: ['flag'],
  },
  {
    subject: 'A flag key with other characters',
    support: 'refused',
    fact: "A feature's key may only hold letters, digits, `_`, `.`, `:`, `-` and the vertical bar.",
    kinds: ['flag'],
    find: ({ key }) => (/^[\w.:|-]+$/.test(key) ? [] : [{ field: 'key' }]),
  },
  {
    subject: 'An attribute that starts with `$`, or an unknown operator',
    support: 'refused',
    fact: 'GrowthBook has no condition for this clause.',
    wayOut: 'Use a raw condition.',
    kinds: TARGETED,
    find: clauses(
      (clause) => 'op' in clause && (/^\/?\$/.test(clause.attribute) || !OPERATORS.some((op) => op === clause.op)),
    ),
  },
  {
    subject: 'An empty raw `condition`',
    support: 'refused',
    fact: 'An empty condition matches everyone.',
    wayOut: 'Remove the clause if that is what you mean.',
    kinds: TARGETED,
    find: clauses((clause) => 'condition' in clause && Object.keys(clause.condition).length === 0),
  },
  {
    ...unsent('offVariation'),
    support: 'file-only',
    fact: 'GrowthBook has no off variation: while a flag is off, or a prerequisite fails, SDKs serve the fallback in code.',
    wayOut: 'To serve a chosen value, leave the flag on and make that value the fallthrough.',
    kinds: ['flag'],
  },
  {
    ...unsent('name'),
    support: 'file-only',
    fact: 'GrowthBook has no display name, and shows the key.',
    kinds: TARGETED,
  },
  {
    subject: '`variations`',
    unsent: ['variations'],
    support: 'file-only',
    fact: 'A rule in GrowthBook holds the value itself, so names and values that nothing serves stay in the file.',
    kinds: ['flag'],
  },
  {
    ...unsent('temporary', 'deprecated', 'customProperties', 'clientSideAvailability', 'defaults'),
    support: 'file-only',
    fact: 'A GrowthBook feature has no such setting.',
    kinds: ['flag'],
  },
  {
    ...unsent('trackEvents', 'trackEventsFallthrough'),
    support: 'file-only',
    fact: "GrowthBook's SDKs track experiments only.",
    kinds: ['flag'],
  },
  {
    subject: "A rule's `trackEvents`",
    support: 'file-only',
    fact: "GrowthBook's SDKs track experiments only.",
    kinds: ['flag'],
    find: (flag) =>
      items<{ trackEvents?: true }>(flag, 'rules', ({ trackEvents = false }) => trackEvents, 'trackEvents'),
  },
  {
    ...unsent('tags'),
    subject: "A segment's `tags`",
    support: 'file-only',
    fact: 'A saved group has no tags.',
    kinds: ['segment'],
  },
  { ...unsent('views'), support: 'file-only', fact: 'GrowthBook has no views.', kinds: TARGETED },
  {
    subject: "A segment rule's `description`",
    support: 'file-only',
    fact: "A saved group's condition has no place for a description.",
    kinds: ['segment'],
    find: (segment) => items<Matcher>(segment, 'rules', ({ description }) => description !== undefined, 'description'),
  },
  {
    ...unsent('firstName', 'lastName'),
    support: 'file-only',
    fact: "GrowthBook's API cannot invite anyone or set a name.",
    kinds: ['member'],
  },
  {
    ...unsent(
      'name',
      'color',
      'tags',
      'critical',
      'requireComments',
      'confirmChanges',
      'defaultTrackEvents',
      'defaultTtl',
    ),
    support: 'file-only',
    fact: 'A GrowthBook environment has no such setting.',
    kinds: ['environment'],
  },
  {
    ...unsent('tags', 'clientSideAvailability', 'flagDefaults', 'requireViews'),
    support: 'file-only',
    fact: 'A GrowthBook project has no such setting.',
    kinds: ['project'],
  },
  { ...unsent('maintainers'), support: 'file-only', fact: 'A GrowthBook team has no maintainers.', kinds: ['team'] },
  {
    subject: '`maintainer: { team }`',
    support: 'differs',
    fact: "A feature's owner is a person or a text, so a team is stored as the text `team:KEY`.",
    kinds: ['flag'],
    find: (flag) => ('team' in ((flag as Flag).fields.maintainer ?? {}) ? [{ field: 'maintainer' }] : []),
  },
  {
    subject: '`before`, `after`',
    support: 'differs',
    fact: 'GrowthBook compares dates as text or as numbers, with no regard for time zones.',
    wayOut: 'Send the attribute in the same form as the value, in UTC.',
    kinds: TARGETED,
    find: operators('before', 'after'),
  },
  {
    subject: '`semVerEqual`, `semVerLessThan`, `semVerGreaterThan`',
    support: 'differs',
    fact: 'GrowthBook ranks an attribute of 2.0 below 2.0.0, and text that is no version above any version.',
    wayOut: 'Send versions with all three parts.',
    kinds: TARGETED,
    find: operators('semVerEqual', 'semVerLessThan', 'semVerGreaterThan'),
  },
  {
    subject: 'An attribute that holds a list',
    support: 'differs',
    fact: 'Only `in` looks inside a list. The other operators do not match one.',
    wayOut: 'Use a raw condition with `$elemMatch`.',
    kinds: TARGETED,
  },
  {
    subject: '`attribute: kind`',
    support: 'differs',
    fact: 'GrowthBook has no context kinds, so kind is an attribute like any other.',
    wayOut: 'Have the application send it.',
    kinds: TARGETED,
    find: clauses((clause) => 'attribute' in clause && clause.attribute === 'kind'),
  },
  {
    subject: 'A rollout by a nested attribute or another context kind',
    support: 'differs',
    fact: 'A rollout looks its attribute up by the whole name, such as `org.id`, and does not follow the dots.',
    wayOut: 'Have the application send an attribute of that very name.',
    kinds: ['flag'],
    find: (flag) => [
      ...items<{ serve: Serve }>(flag, 'rules', ({ serve }) => hashesNested(serve), 'serve'),
      ...Object.entries((flag as Flag).environments).flatMap(([environment, { fallthrough }]) =>
        hashesNested(fallthrough) ? [{ environment, field: 'fallthrough' }] : [],
      ),
    ],
  },
  {
    subject: 'A raw `condition` that cannot work',
    support: 'differs',
    fact: 'This condition has an unknown or misused operator. One that is live stays, and a plan refuses to write a new one.',
    kinds: TARGETED,
    find: clauses((clause) => 'condition' in clause && flawsOf(clause.condition).length > 0),
  },
];

/** The fields of a kind that GrowthBook has no place for. */
export function unsentFields(kind: string): string[] {
  return CAPABILITIES.flatMap(({ kinds, unsent = [] }) => (kinds.includes(kind) ? unsent : []));
}
