import { equal } from '../../../model/json.ts';
import type { Buckets } from '../../../model/resource.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import type { Rule, Target, Targeting } from '../../../kinds/targeting/types.ts';
import { differs, type Instruction } from '../patch.ts';
import { encodeClause, matcherInstructions } from './clauses.ts';
import { listedTargets } from './decode.ts';
import { PatchBuilder } from './patch-builder.ts';
import { type TargetMove, moveBatches, movesBetween, type Placed } from './individuals.ts';
import { isUnchanged, lacksIds, type LiveRule, reorderAndRemove, ruleChange } from './rule-list.ts';
import { reshuffles, type ServeContext, serveParameters } from './serve.ts';
import { idOf, type WireRule, type WireTargeting } from './wire.ts';

/** One environment of a flag or an AI config. `live` is `wire` decoded; what `target` leaves out stays. */
export interface TargetingChange extends ServeContext {
  readonly wire: WireTargeting;
  readonly live: Targeting;
  readonly target: Targeting;
  /** The buckets that this environment's rollouts had of their own, as the ledger recorded them. */
  readonly pastBuckets?: readonly Buckets[];
}

interface TargetingInstructions {
  /** One for each request. Only very many targets need several, and then all else is in one of them. */
  readonly batches: readonly (readonly Instruction[])[];
  /** Set when instructions cannot make the change. */
  readonly obstacle?: Sentence;
}

/** The fewest instructions for all but `enabled` and `prerequisites`. `more` joins the request that has the rules. */
export function targetingInstructions(
  change: TargetingChange,
  more: readonly Instruction[] = [],
): TargetingInstructions {
  const { wire, live, target, variations } = change;
  const builder = new PatchBuilder();
  addRuleInstructions(builder, change);
  if (target.fallthrough && !equal(live.fallthrough, target.fallthrough)) {
    const obstacle = reshuffles(wire.fallthrough, target.fallthrough);
    if (obstacle) builder.cannot(obstacle);
    builder.add({ kind: 'updateFallthroughVariationOrRollout', ...serveParameters(target.fallthrough, change) });
  }
  if (differs(live.offVariation, target.offVariation)) {
    if (target.offVariation === null) builder.cannot(say`Unsetting the off variation`);
    else builder.add({ kind: 'updateOffVariation', variationId: variations.idOf(target.offVariation) });
  }
  if (differs(live.trackEvents, target.trackEvents))
    builder.add({ kind: 'updateTrackEvents', trackEvents: target.trackEvents });
  if (differs(live.trackEventsFallthrough, target.trackEventsFallthrough)) {
    builder.add({ kind: 'updateTrackEventsFallthrough', trackEvents: target.trackEventsFallthrough });
  }

  const batches = moveBatches(
    targetMoves(change).moves,
    (verb, { place, contextKind }, values) => {
      return { kind: `${verb}Targets`, variationId: variations.idOf(place), contextKind, values };
    },
    { instructions: [...builder.instructions, ...more], goLast: live.enabled === false },
  );
  return { batches, obstacle: builder.obstacle };
}

export function targetMoves({ wire, live, target, variations }: TargetingChange): {
  listed: Placed[];
  moves: TargetMove[];
} {
  const placed = (targets: readonly Target[] = []): Placed[] =>
    targets.map(({ variation, ...individual }) => ({ ...individual, place: variation }));
  const listed = placed(listedTargets(wire, variations));
  return { listed, moves: movesBetween(placed(live.targets), placed(target.targets ?? live.targets), listed) };
}

function addRuleInstructions(builder: PatchBuilder, change: TargetingChange): void {
  const rules = ruleChange(change.wire.rules, change.live.rules, change.target.rules);
  if (isUnchanged(rules)) return;
  if (lacksIds(rules)) return builder.cannot(say`Changing rules that have no ids`);
  if (rules.next.some(({ after, was }) => after.disabled !== was?.before.disabled)) {
    return builder.cannot(say`Disabling or enabling a rule`);
  }
  if (rules.next.some(({ after, was }) => after.trackEvents && !was)) {
    // Only `replaceRules` takes `trackEvents`. It renews every id, and is not known to take rollouts.
    const replaceable =
      !change.rolloutsOnly && rules.next.every(({ after, was }) => !was && 'variation' in after.serve);
    if (!replaceable) return builder.cannot(say`Adding a rule that tracks events`);
    const replacements = rules.next.map(({ after }) => ({
      ...ruleParameters(after, change),
      trackEvents: after.trackEvents,
    }));
    return builder.add({ kind: 'replaceRules', rules: replacements });
  }

  builder.add(...reorderAndRemove(rules));
  for (const [index, { after, was, changed }] of rules.next.entries()) {
    if (was && changed) addRuleEdit(builder, was, after, change);
    if (was) continue;
    const successor = rules.next.slice(index).find((rule) => rule.was)?.was;
    builder.add({ kind: 'addRule', ...ruleParameters(after, change), beforeRuleId: idOf(successor?.wire) });
  }
}

function ruleParameters({ description, when, serve }: Rule, context: ServeContext): Omit<Instruction, 'kind'> {
  return { description, clauses: when.map(encodeClause), ...serveParameters(serve, context) };
}

function addRuleEdit(
  builder: PatchBuilder,
  { wire, before }: LiveRule<Rule, WireRule>,
  after: Rule,
  context: ServeContext,
): void {
  const ruleId = idOf(wire);
  builder.add(...matcherInstructions(wire, before, after));
  if (!equal(before.serve, after.serve)) {
    const obstacle = reshuffles(wire, after.serve);
    if (obstacle) builder.cannot(obstacle);
    builder.add({ kind: 'updateRuleVariationOrRollout', ruleId, ...serveParameters(after.serve, context) });
  }
  if (before.trackEvents !== after.trackEvents) {
    builder.add({ kind: 'updateRuleTrackEvents', ruleId, trackEvents: after.trackEvents ?? false });
  }
}
