import { unordered } from '../../model/fields.ts';
import { canonical, groupBy, type Json } from '../../model/json.ts';
import type { Clause, Matcher } from './types.ts';

/** A clause with its values sorted. They are alternatives, so their order does not count. */
export function normaliseClause(clause: Clause): Json {
  if ('values' in clause) return { ...clause, values: unordered(clause.values) };
  return 'segments' in clause ? { ...clause, segments: unordered(clause.segments) } : clause;
}

/** Equal for two rules that match the same contexts. All clauses must hold, so their order does not count. */
export function conditionKey(rule: Matcher): string {
  return unordered(rule.when.map(normaliseClause)).join();
}

/** A rule has no id, so it is recognised by its condition or its description. */
export function ruleNames(rule: Matcher): string[] {
  return [`when ${conditionKey(rule)}`, ...(rule.description ? [`description ${rule.description}`] : [])];
}

export function ruleKey(rule: Matcher): string {
  return canonical({ ...rule, when: conditionKey(rule) });
}

/** What a clause looks at, whatever its values. */
export function clauseSubject(clause: Clause): string {
  if ('attribute' in clause) return canonical([clause.contextKind, clause.attribute]);
  return 'segments' in clause ? 'segments' : 'condition';
}

/**
 * Rules have no name that a file could rely on. This finds, for each rule of `after`, the index of the rule of
 * `before` that it continues, from the surest likeness to the weakest.
 */
export function pairRules(before: readonly Matcher[], after: readonly Matcher[]): (number | undefined)[] {
  return pairBy(before, after, [
    ruleKey,
    (rule) => canonical([rule.description ?? '', conditionKey(rule)]),
    (rule) => rule.description,
    conditionKey,
    (rule) => unordered(rule.when.map(clauseSubject)).join(),
    (rule, index) => (rule.description === undefined ? String(index) : undefined),
  ]);
}

/** For each item of `after`, the index of its match in `before`. Each likeness in turn pairs what is left. */
export function pairBy<T>(
  before: readonly T[],
  after: readonly T[],
  likenesses: readonly ((item: T, index: number) => string | undefined)[],
): (number | undefined)[] {
  const pairs: (number | undefined)[] = after.map(() => undefined);
  const unpaired = new Map(before.entries());
  for (const likeness of likenesses) {
    const candidates = groupBy(unpaired, ([index, item]) => likeness(item, index));
    candidates.delete(undefined);
    after.forEach((item, index) => {
      const match = pairs[index] === undefined ? candidates.get(likeness(item, index))?.shift() : undefined;
      if (!match) return;
      pairs[index] = match[0];
      unpaired.delete(match[0]);
    });
  }
  return pairs;
}
