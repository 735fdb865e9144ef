// GrowthBook's UI adds a rule at the end of the list. Where an environment's default is a last catch-all rule, the new
// rule lands behind it and serves nobody, or only those whom a rollout leaves out. No file can say that, so such a rule
// is no part of the flag: it is reported, and left where it is.
import type { FlagEnvironment } from '../../../kinds/flag/index.ts';
import { conditionKey } from '../../../kinds/targeting/rules.ts';
import type { Matcher, Rule } from '../../../kinds/targeting/types.ts';
import { equal } from '../../../model/json.ts';

/**
 * Whether `catchAll` still stands for the environment's default, although the rules `behind` follow it. `known` is the
 * environment as declared and as recorded, in that order. A file that lists any of these as rules goes on doing so.
 */
export function hidesLaterRules(catchAll: Rule, behind: readonly Rule[], known: readonly FlagEnvironment[]): boolean {
  const recorded = known.at(-1);
  // Without flagplan's description, only its value shows that a catch-all rule is the default.
  const isDefault =
    catchAll.description !== undefined ||
    (recorded?.rules !== undefined && known.some(({ fallthrough }) => equal(fallthrough, catchAll.serve)));
  return (
    recorded !== undefined &&
    isDefault &&
    !known.some((each) => isListed(each, catchAll)) &&
    !behind.some((rule) => isListed(recorded, rule))
  );
}

export function isListed({ rules = [] }: FlagEnvironment, rule: Matcher): boolean {
  return rules.some((each) => each.description === rule.description && conditionKey(each) === conditionKey(rule));
}
