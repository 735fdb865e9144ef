// A rule that an experiment or a guarded rollout runs belongs to the vendor. The merge sees the rule as the file last
// had it, so that the vendor's work is no drift; a write puts the vendor's rule back where it stands.
import { equal, groupBy } from '../../model/json.ts';
import type { FieldSpec } from '../../model/kind.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { conditionKey, ruleKey } from './rules.ts';
import { ruleName } from './sentences.ts';
import type { Rule, Serve, VendorServe } from './types.ts';

type VendorRule = Rule & { readonly serve: VendorServe };

/**
 * A rollout that hands the rest of its audience on to later rules, which a file's rollouts never do. A person sets it
 * and nothing runs it, so it merges like any other rule.
 */
export const PARTIAL_ROLLOUT = 'partial-rollout';

function isVendors(rule: Rule): rule is VendorRule {
  return 'managedBy' in rule.serve && rule.serve.managedBy !== PARTIAL_ROLLOUT;
}

/** For each of the vendor's rules, the rule among `ours` that stands for it. */
function standIns(live: readonly Rule[], ours: readonly Rule[]): Map<Rule, Rule> {
  const found = new Map<Rule, Rule>();
  if (!live.some(isVendors)) return found;
  const free = new Set(ours);
  const claim = (rules: readonly Rule[], likeness: (rule: Rule) => string | undefined): void => {
    const candidates = groupBy(free, likeness);
    candidates.delete(undefined);
    for (const rule of rules.filter((each) => !found.has(each))) {
      const match = candidates.get(likeness(rule))?.shift();
      if (match && free.delete(match)) found.set(rule, match);
    }
  };
  // Ordinary rules take their exact twins first, so that none is mistaken for a rule of the vendor's.
  claim(live, ruleKey);
  claim(live.filter(isVendors), conditionKey);
  claim(live.filter(isVendors), (rule) => rule.description);
  return new Map([...found].filter(([rule]) => isVendors(rule)));
}

function editRefused(subject: Sentence, { managedBy }: VendorServe): Sentence {
  return say`${subject} is run by the vendor (${managedBy}) and cannot be edited from a file. Undo the edit, or end it at the vendor first.`;
}

function notRunning(subject: Sentence, { managedBy }: VendorServe): Sentence {
  return say`${subject} is declared as run by the vendor (${managedBy}), but nothing runs it there. Say what it serves, or run flagplan pull.`;
}

export const vendorRules: FieldSpec<readonly Rule[]>['vendorOwned'] = {
  hide({ base, desired, live }) {
    if (!live.some(isVendors)) return live;
    const recorded = standIns(live, base ?? desired);
    const declared = standIns(live, desired);
    return live.flatMap((rule) => {
      if (!isVendors(rule)) return [rule];
      const mirror = declared.get(rule);
      if (mirror && ruleKey(mirror) === ruleKey(rule)) return [mirror];
      return recorded.get(rule) ?? [];
    });
  },

  restore({ base, desired, live = [] }) {
    const recorded = standIns(live, base ?? desired);
    const declared = standIns(live, desired);
    const value = [...desired];
    for (const [index, rule] of live.entries()) {
      if (!isVendors(rule)) continue;
      const [was, now] = [recorded.get(rule), declared.get(rule)];
      // A rule that the file gains in its place would never be written, so that is an edit too.
      const untouched = now ? [was, rule].some((each) => each && ruleKey(each) === ruleKey(now)) : !was;
      if (!untouched) return { refusal: editRefused(ruleName(rule, index), rule.serve) };
      if (now) value[value.indexOf(now)] = rule;
      else value.splice(placeAmong(value, live, index), 0, rule);
    }
    const stray = value.filter(isVendors).find((rule) => !live.includes(rule));
    return stray ? { refusal: notRunning(ruleName(stray, desired.indexOf(stray)), stray.serve) } : { value };
  },

  describe: (live) =>
    live.flatMap((rule, index) =>
      isVendors(rule) ? [say`${ruleName(rule, index)} is run by the vendor (${rule.serve.managedBy}) and stays`] : [],
    ),
};

/** A rule that no file mentions stays behind the nearest earlier rule that survives, or else keeps its index. */
function placeAmong(rules: readonly Rule[], live: readonly Rule[], index: number): number {
  for (const earlier of live.slice(0, index).reverse()) {
    const position = rules.findIndex((rule) => conditionKey(rule) === conditionKey(earlier));
    if (position >= 0) return position + 1;
  }
  return Math.min(index, rules.length);
}

const DEFAULT_RULE = plain('the default rule');

export const vendorFallthrough: FieldSpec<Serve>['vendorOwned'] = {
  hide: ({ base, desired, live }) => ('managedBy' in live && !equal(live, desired) ? (base ?? desired) : live),
  restore({ desired, live }) {
    if (live && 'managedBy' in live) return { refusal: editRefused(DEFAULT_RULE, live) };
    return 'managedBy' in desired ? { refusal: notRunning(DEFAULT_RULE, desired) } : { value: desired };
  },
  describe: (live) =>
    'managedBy' in live ? [say`${DEFAULT_RULE} is run by the vendor (${live.managedBy}) and stays`] : [],
};
