import type { SegmentFields, SegmentRule } from '../../../kinds/segment/index.ts';
import { say } from '../../../model/sentence.ts';
import { DEFAULT_CONTEXT_KIND } from '../../../kinds/targeting/types.ts';
import type { Path } from '../../http/index.ts';
import { assign, differs, type Operation, type Patch, semantic, tagInstructions } from '../patch.ts';
import { encodeClause, encodeMatcher, matcherInstructions } from '../targeting/clauses.ts';
import { PatchBuilder } from '../targeting/patch-builder.ts';
import {
  afterMoves,
  keyLists,
  moveBatches,
  movesBetween,
  type Placed,
  type TargetMove,
} from '../targeting/individuals.ts';
import {
  isUnchanged,
  lacksIds,
  type NextRule,
  reorderAndRemove,
  type RuleChange,
  ruleChange,
  ruleOperations,
} from '../targeting/rule-list.ts';
import { idOf } from '../targeting/wire.ts';
import { SIDES, type WireSegment, type WireSegmentRule } from './wire.ts';

/** A segment in one environment. `live` is `wire` decoded; what `target` leaves out stays. */
export interface SegmentChange {
  readonly path: Path;
  readonly environment: string;
  readonly wire: WireSegment;
  readonly live: SegmentFields;
  readonly target: SegmentFields;
}

type Rules = RuleChange<SegmentRule, WireSegmentRule>;

export function membersOf(fields: SegmentFields, otherwise: SegmentFields = {}): Placed[] {
  return SIDES.flatMap((place) => (fields[place] ?? otherwise[place] ?? []).map((member) => ({ ...member, place })));
}

export function metadataPatches({ path, environment, wire, live, target }: SegmentChange): Patch[] {
  const renamed = differs(live.name, target.name);
  const tagging = tagInstructions(live.tags, target.tags);
  if (!differs(live.description, target.description)) {
    return semantic(path, [...(renamed ? [{ kind: 'updateName', value: target.name }] : []), ...tagging], environment);
  }
  const operations: Operation[] = [
    { op: 'replace', path: '/description', value: target.description },
    ...(renamed ? assign('/name', wire.name, target.name) : []),
    // Replacing the tags with an empty list leaves them in place.
    ...(tagging.length > 0 ? assign('/tags', wire.tags, target.tags?.length ? target.tags : undefined) : []),
  ];
  return [{ path, operations, because: say`Changing a segment's description` }];
}

export function targetingPatches({ path, environment, wire, live, target }: SegmentChange): Patch[] {
  const listed = membersOf(live);
  const moves = movesBetween(listed, membersOf(target, live));
  const rules = ruleChange(wire.rules, live.rules, target.rules);
  const appended = appendedOnly(rules);
  const builder = ruleInstructions(appended);
  const batches = moveBatches(
    moves,
    (verb, { place, contextKind }, values) => {
      return { kind: `${verb}${place === 'included' ? 'Included' : 'Excluded'}Targets`, contextKind, values };
    },
    { instructions: builder.instructions },
  );
  if (!builder.obstacle && appended === rules) return batches.flatMap((each) => semantic(path, each, environment));

  const operations = [...memberOperations(wire, listed, moves), ...ruleOperations('/rules', rules, encodeRule)];
  const instead = builder.obstacle || batches.length > 1 ? undefined : batches[0];
  return [{ path, operations, because: builder.obstacle ?? say`Inserting a rule`, instead }];
}

/** An instruction adds a rule at the end only, so the rules behind a new one would have to be added anew. */
function appendedOnly(rules: Rules): Rules {
  const firstNew = rules.next.findIndex(({ was }) => !was);
  if (firstNew < 0 || rules.next.slice(firstNew).every(({ was }) => !was)) return rules;
  return {
    ...rules,
    next: rules.next.map((rule, index) => (index < firstNew ? rule : { after: rule.after, changed: true })),
  };
}

function ruleInstructions(rules: Rules): PatchBuilder {
  const builder = new PatchBuilder();
  if (isUnchanged(rules)) return builder;
  if (lacksIds(rules)) builder.cannot(say`Changing rules that have no ids`);
  builder.add(...reorderAndRemove(rules));
  for (const { after, was } of rules.next.filter(({ changed }) => changed)) {
    if (was) builder.add(...matcherInstructions(was.wire, was.before, after));
    else builder.add({ kind: 'addRule', description: after.description, clauses: after.when.map(encodeClause) });

    const { weight, by, contextKind } = was?.before ?? {};
    if ((weight === undefined) !== (after.weight === undefined))
      builder.cannot(say`Adding or removing a rule's weight`);
    else if (by !== after.by) builder.cannot(say`Changing what a rule's weight goes by`);
    else if (weight !== after.weight || contextKind !== after.contextKind) {
      const share = { weight: after.weight, contextKind: after.contextKind ?? DEFAULT_CONTEXT_KIND };
      builder.add({ kind: 'updateRuleRolloutAndContextKind', ruleId: idOf(was?.wire), ...share });
    }
  }
  return builder;
}

function encodeRule({ after, was }: NextRule<SegmentRule, WireSegmentRule>): WireSegmentRule {
  const { weight, by, contextKind = DEFAULT_CONTEXT_KIND } = after;
  const rolloutContextKind = weight === undefined ? undefined : contextKind;
  return { ...was?.wire, ...encodeMatcher(after, was), weight, bucketBy: by, rolloutContextKind };
}

function memberOperations(wire: WireSegment, listed: readonly Placed[], moves: readonly TargetMove[]): Operation[] {
  const members = afterMoves(listed, moves);
  const touched = new Set(moves.flatMap(({ add, remove }) => [...add, ...remove]).map(({ place }) => place));
  return SIDES.filter((side) => touched.has(side)).flatMap((side) => {
    const lists = keyLists(members.filter(({ place }) => place === side));
    const users = lists.find(({ contextKind }) => contextKind === DEFAULT_CONTEXT_KIND);
    return [
      ...assign(`/${side}`, wire[side], users?.values ?? []),
      ...assign(
        `/${side}Contexts`,
        wire[`${side}Contexts`],
        lists.filter((list) => list !== users),
      ),
    ];
  });
}
