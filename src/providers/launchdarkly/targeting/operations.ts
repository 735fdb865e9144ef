import { equal, groupBy } from '../../../model/json.ts';
import { DEFAULT_CONTEXT_KIND, type Rule } from '../../../kinds/targeting/types.ts';
import { assign, differs, type Operation } from '../patch.ts';
import { encodeMatcher } from './clauses.ts';
import { afterMoves } from './individuals.ts';
import { type TargetingChange, targetMoves } from './instructions.ts';
import { type NextRule, ruleChange, ruleOperations } from './rule-list.ts';
import { encodeServe, type ServeContext } from './serve.ts';
import type { WireRule, WireTarget } from './wire.ts';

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
      ...assign(`${root}/fallthrough`, wire.fallthrough, encodeServe(target.fallthrough, change, wire.fallthrough)),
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

function encodeRule({ after, was }: NextRule<Rule, WireRule>, context: ServeContext): WireRule {
  const { variation, rollout, ...rest } = was?.wire ?? {};
  return {
    ...rest,
    ...encodeMatcher(after, was),
    ...(equal(was?.before.serve, after.serve) ? { variation, rollout } : encodeServe(after.serve, context, was?.wire)),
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
