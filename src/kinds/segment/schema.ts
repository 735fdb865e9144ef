import * as s from '../../model/schema.ts';
import * as common from '../common-schemas.ts';
import { scheduleOf } from '../targeting/schedule/schema.ts';
import { bucketing, environments, group, matcher, percent } from '../targeting/schema.ts';

const individuals = s.define('segment', 'individuals', s.object(group));

const rule = s.templated(
  s.object({
    ...matcher,
    weight: { ...percent, description: 'The percentage of those who match that are in. Omitted: all of them.' },
    ...bucketing,
  }),
);

const fields = {
  name: common.name,
  description: common.description,
  tags: common.tags,
  views: common.views,
  ...s.defineEach('segment', {
    unbounded: s.boolean(
      'Makes it a big segment, whose members are kept outside these files. Set at creation, for good.',
    ),
    unboundedContextKind: s.either([s.text(), s.nothing()], 'The kind of context that a big segment holds.'),
    id: s.nonEmptyText('The GrowthBook saved group that is meant, where several share the name.'),
    included: s.list(individuals, 'Contexts that are always in. Omitted: none.', { default: [] }),
    excluded: s.list(individuals, 'Contexts that no rule lets in. Omitted: none.', { default: [] }),
    rules: s.list(rule, 'A context that matches any rule is in. Omitted: none.', { default: [] }),
  }),
};

const scheduled = {
  included: s.list(individuals, 'Replaces all of the contexts that are always in.'),
  excluded: s.list(individuals, 'Replaces all of the contexts that no rule lets in.'),
  rules: s.list(rule, 'Replaces all of the rules.'),
  weight: { ...percent, description: 'With rule: the percentage of those who match it that are in.' },
};
const schedule = scheduleOf('segment', scheduled);

const block = { ...fields, schedule, ignore: s.define('segment', 'ignore', common.ignore(fields)) };
const description =
  'A group of contexts that rules can name. Fields at the top apply to every environment of the segment.';

export const segmentSchema = common.kindDocument(
  { file: 'segment', title: 'Segment', description },
  {
    key: common.key,
    ...block,
    environments: environments('segment', block, {
      each: 'Declaring an environment owns its included and excluded keys and its rules.',
      all: "The environments in which it exists, with what differs in each. Omitted: all of flagplan.yaml's.",
    }),
  },
);

export const FIELD_NAMES = Object.keys({ ...fields, schedule }) as readonly (keyof WrittenFields)[];

export type WrittenSegment = s.TypeOf<typeof segmentSchema>;
export type WrittenFields = s.ObjectOf<typeof fields & { schedule: typeof schedule }>;
export type WrittenSegmentMilestone = s.TypeOf<typeof schedule>[number];
export type WrittenSegmentRule = s.TypeOf<typeof rule>;
