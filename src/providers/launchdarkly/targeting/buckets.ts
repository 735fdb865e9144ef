// Law 5 for rollouts: a revert brings a value back to the same users. Most rollouts get theirs from the flag's salt and
// the order of its variations, which never change. Some have a seed or an order of their own, as one that an
// experiment leaves behind does. The ledger keeps those, so that a rollout that comes back gets them again.
import { ruleNames } from '../../../kinds/targeting/rules.ts';
import type { Rule, Targeting } from '../../../kinds/targeting/types.ts';
import type { Buckets } from '../../../model/resource.ts';
import { isAscending } from './serve.ts';
import { runnerOf } from './uses.ts';
import type { Variations } from './variations.ts';
import type { WireServe, WireTargeting } from './wire.ts';

/** Without a rule, the names of the default rule. */
function namesOf(rule: Rule | undefined): string[] {
  return rule ? ruleNames(rule) : ['default rule'];
}

/** The buckets of each rollout in one environment. `live` is `wire` decoded. */
export function bucketsIn(
  environment: string,
  wire: WireTargeting,
  live: Targeting,
  variations: Variations,
): Buckets[] {
  const serves = [
    ...(wire.rules ?? []).map((serve, index) => ({ serve, rule: live.rules?.[index] })),
    { serve: wire.fallthrough, rule: undefined },
  ];
  return serves.flatMap(({ serve, rule }) => {
    const rollout = serve?.rollout;
    if (!rollout || runnerOf(serve) !== undefined) return [];
    if (rollout.seed == null && isAscending(rollout)) return { environment, rule: namesOf(rule) };
    const order = rollout.variations.flatMap(({ variation }) => variations.refAt(variation) ?? []);
    return { environment, rule: namesOf(rule), layout: { seed: rollout.seed ?? undefined, order } };
  });
}

/** What a rule that has no rollout now last had, in the vendor's form. Without a rule, the default rule. */
export function pastServe(
  past: readonly Buckets[],
  rule: Rule | undefined,
  variations: Variations,
): WireServe | undefined {
  const names = namesOf(rule);
  const layout = past.find((each) => each.rule.some((name) => names.includes(name)))?.layout;
  if (!layout) return undefined;
  const order = layout.order.filter((ref) => variations.has(ref));
  const shares = order.map((ref) => ({ variation: variations.indexOf(ref), weight: 0 }));
  return { rollout: { seed: layout.seed, variations: shares } };
}
