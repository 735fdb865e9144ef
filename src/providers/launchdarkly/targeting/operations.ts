import { equal, groupBy } from '../../../model/json.ts';
import { DEFAULT_CONTEXT_KIND, type Rule } from '../../../kinds/targeting/types.ts';
import { assign, differs, type Operation } from '../patch.ts';
import { pastServe } from './buckets.ts';
import { encodeMatcher } from './clauses.ts';
import { afterMoves } from './individuals.ts';
import { type TargetingChange, targetMoves } from './instructions.ts';
import { type NextRule, ruleChange, ruleOperations } from './rule-list.ts';
import { encodeServe, reshuffles } from './serve.ts';
import type { WireRule, WireServe, WireTarget } from './wire.ts';

/** The same change as `targetingInstructions`, as a JSON patch below `root`. */
export function targetingOperations(root: string, change: TargetingChange): Operation[] {
  const { wire, live, target, variations } = change;
  const rules = ruleChange(wire.rules, live.rules, target.rules);
  const operations = [
    ...targetOperations(root, change),
    ...ruleOperations(`${root}/rules`, rules, (rule) => encodeRule(rule, change)),
  ];
  if (target.fallthrough && !equal(live.fallthrough, target.fallthrough)) {
    operations.push(
      ...assign(
        `${root}/fallthrough`,
        wire.fallthrough,
        encodeServe(target.fallthrough, change, lastRollout(wire.fallthrough, undefined, change)),
      ),
    );
  }
  if (differs(live.offVariation, target.offVariation)) {
    const index = target.offVariation === null ? undefined : variations.indexOf(target.offVariation);
    operations.push(...assign(`${root}/offVariation`, wire.offVariation, index));
  }
  for (const field of ['trackEvents', 'trackEventsFallthrough'] as const) {
    if (differs(live[field], target[field])) operations.push(...assign(`${root}/${field}`, wire[field], target[field]));
  }
  return operations;
}

/** A rule's live rollout or else the one that it last had. Without a rule, the default rule's. */
function lastRollout(
  wire: WireServe | undefined,
  rule: Rule | undefined,
  change: TargetingChange,
): WireServe | undefined {
  return wire?.rollout ? wire : pastServe(change.pastBuckets ?? [], rule, change.variations);
}

/** True if a rollout comes back that had buckets of its own. No instruction can give it those again. */
export function restoresBuckets(change: TargetingChange): boolean {
  const { wire, live, target } = change;
  const rules = ruleChange(wire.rules, live.rules, target.rules).next;
  return (
    rules.some(
      ({ after, was }) => !was?.wire.rollout && reshuffles(lastRollout(undefined, after, change), after.serve),
    ) ||
    (target.fallthrough !== undefined &&
      !wire.fallthrough?.rollout &&
      reshuffles(lastRollout(undefined, undefined, change), target.fallthrough) !== undefined)
  );
}

function encodeRule({ after, was }: NextRule<Rule, WireRule>, context: TargetingChange): WireRule {
  const { variation, rollout, ...rest } = was?.wire ?? {};
  return {
    ...rest,
    ...encodeMatcher(after, was),
    ...(equal(was?.before.serve, after.serve)
      ? { variation, rollout }
      : encodeServe(after.serve, context, lastRollout(was?.wire, after, context))),
    trackEvents: after.trackEvents ?? false,
    disabled: after.disabled,
  };
}

function targetOperations(root: string, change: TargetingChange): Operation[] {
  const { listed, moves } = targetMoves(change);
  if (moves.length === 0) return [];
  const lists = groupBy(afterMoves(listed, moves), ({ contextKind, place }) => `${contextKind}:${place}`);
  const entries = [...lists.values()].map((list): WireTarget => {
    const [{ contextKind, place }] = list;
    return { contextKind, variation: change.variations.indexOf(place), values: list.map(({ key }) => key) };
  });
  const ofUsers = ({ contextKind }: WireTarget): boolean => contextKind === DEFAULT_CONTEXT_KIND;
  // Beside other kinds, SDKs see users only through these empty placeholders.
  const contextTargets = entries.map((entry) => (ofUsers(entry) ? { ...entry, values: [] } : entry));
  return [
    ...assign(`${root}/targets`, change.wire.targets, entries.filter(ofUsers)),
    ...assign(`${root}/contextTargets`, change.wire.contextTargets, contextTargets),
  ];
}
