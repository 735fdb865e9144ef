import { fixedField, setField, valueField } from '../../model/fields.ts';
import { mapValues, without } from '../../model/json.ts';
import type { Fault, FieldSpec } from '../../model/kind.ts';
import { listed, say } from '../../model/sentence.ts';
import type { KindDefinition } from '../codec.ts';
import { referencesIn } from '../define.ts';
import { individualSet, ruleList } from '../targeting/fields.ts';
import { newBrokenClauses } from '../targeting/broken-clauses.ts';
import { segmentReferences, unexpired } from '../targeting/refs.ts';
import { describeRuleList } from '../targeting/rule-sentences.ts';
import { describeMembers } from '../targeting/sentences.ts';
import { SUBJECT_KINDS, subjectReferences } from '../targeting/subjects.ts';
import type { Individual } from '../targeting/types.ts';
import { views } from '../views.ts';
import { segmentCodec } from './codec.ts';
import { compareMembership, shareText } from './comparisons.ts';
import type { Segment, SegmentFields, SegmentRule } from './types.ts';

export type * from './types.ts';

const members: FieldSpec<Individual> = { ...individualSet, describe: describeMembers };

const rules: FieldSpec<readonly SegmentRule[]> = {
  ...ruleList,
  describe: (changes, wording) =>
    changes.flatMap((change) =>
      describeRuleList(change, wording, {
        whole: shareText,
        changed(name, before, after) {
          const [from, to] = [shareText(before), shareText(after)];
          return from.text === to.text ? [] : [say`${name} ${wording.goes} from taking ${from} to ${to}`];
        },
      }),
    ),
};

function onBothSides({ included = [], excluded = [] }: SegmentFields = {}): Individual[] {
  const out = new Set(excluded.map(individualSet.identify));
  return included.filter((member) => out.has(individualSet.identify(member)));
}

function memberFaults(target: Segment, live: Segment | undefined): Fault[] {
  return Object.entries(target.environments).flatMap(([environment, fields]) => {
    const keys = without(onBothSides(fields), onBothSides(live?.environments[environment]), individualSet.identify);
    if (keys.length === 0) return [];
    const message = say`${listed(keys.map(({ key }) => key))} would be both included and excluded. Run flagplan pull, and keep one of the two.`;
    return [{ environment, field: 'included', message }];
  });
}

export const segmentKind: KindDefinition<Segment> = {
  name: 'segment',
  noun: 'segment',
  home: 'environment',
  phase: 'prepare',
  refersTo: [...views.refersTo, ...SUBJECT_KINDS, { kind: 'segment' }],
  codec: segmentCodec,
  fields: {},
  environmentFields: {
    name: valueField,
    description: valueField,
    tags: setField,
    views,
    unbounded: fixedField,
    unboundedContextKind: fixedField,
    id: valueField,
    included: members,
    excluded: members,
    rules,
  } satisfies Record<Exclude<keyof SegmentFields, 'schedule'>, FieldSpec>,
  blankEnvironment: { included: [], excluded: [], rules: [] },
  align: (sides, { now }) =>
    mapValues(
      { ...sides },
      (segment: Segment | undefined) =>
        segment && {
          ...segment,
          environments: mapValues(segment.environments, (fields) => ({
            ...fields,
            included: unexpired(fields.included, now),
            excluded: unexpired(fields.excluded, now),
          })),
        },
    ),
  references: ({ environments }) =>
    Object.entries(environments).flatMap(([environment, fields]) => [
      ...segmentReferences(fields.rules, environment),
      ...subjectReferences(environment, fields),
      ...referencesIn({ views }, fields).map((each) => ({ ...each, from: { ...each.from, environment } })),
    ]),
  compare: compareMembership,
  check: (target, live) => [...memberFaults(target, live), ...newBrokenClauses(target, live)],
};
