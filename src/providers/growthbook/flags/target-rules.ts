// Individual targets are stored as leading rules with flagplan's description. People rename those in the UI, and put
// rules above them. They are still the targets then: otherwise a merge that removes a key would find nothing to remove.
import type { FlagEnvironment } from '../../../kinds/flag/index.ts';
import { individualSet } from '../../../kinds/targeting/fields.ts';
import type { Target } from '../../../kinds/targeting/types.ts';
import type { FeatureRule } from '../native.ts';

// A draft chooses its own rule ids, so the rules that stand for something else are known by their descriptions.
export const TARGETS_LABEL = 'Individual targets (flagplan)';
export const FALLTHROUGH_LABEL = 'Default for this environment (flagplan)';

export interface TargetRule {
  readonly part: FeatureRule;
  readonly targets: readonly Target[];
}

interface Reading {
  /** Whom a rule names and what it serves them, if it does no more than that. */
  readonly targetsIn: (rule: FeatureRule) => readonly Target[] | undefined;
  /** True if the file or the ledger has it as an ordinary rule. */
  readonly isListed: (rule: FeatureRule) => boolean;
}

/** `list` is one environment's rules, and `known` that environment as declared and as recorded. */
export function targetRulesIn(
  list: readonly FeatureRule[],
  known: readonly FlagEnvironment[],
  { targetsIn, isListed }: Reading,
): TargetRule[] {
  const end = list.findIndex(({ description }) => description === FALLTHROUGH_LABEL);
  const labelled: TargetRule[] = [];
  const others: FeatureRule[] = [];
  for (const part of end < 0 ? list : list.slice(0, end)) {
    const targets = part.description === TARGETS_LABEL ? targetsIn(part) : undefined;
    if (targets && (others.length === 0 || (known.length > 0 && !isListed(part)))) labelled.push({ part, targets });
    else others.push(part);
  }

  const missing = new Set(known.flatMap(({ targets = [] }) => targets).map(keyOf));
  for (const target of labelled.flatMap(({ targets }) => targets)) missing.delete(keyOf(target));
  const renamed = (missing.size > 0 ? others : []).flatMap((part): TargetRule[] => {
    const targets = targetsIn(part);
    return targets?.some((each) => missing.has(keyOf(each))) && !isListed(part) ? [{ part, targets }] : [];
  });
  return [...labelled, ...renamed].sort((a, b) => list.indexOf(a.part) - list.indexOf(b.part));
}

function keyOf(target: Target): string {
  return `${individualSet.identify(target)} ${target.variation}`;
}
