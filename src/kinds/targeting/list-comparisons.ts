// Compares two versions of a list of rules or of individuals. Flags, AI configs and segments all have such lists.
import { type Comparison, stressed } from '../../model/comparison.ts';
import { canonical, groupBy, unique, without } from '../../model/json.ts';
import type { Transition } from '../../model/kind.ts';
import { type Cell, joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import { itemsOf, listEdits } from './rule-sentences.ts';
import { conditionKey, pairRules } from './rules.ts';
import { keyText } from './sentences.ts';
import { ifText, ruleLabel } from './served.ts';
import { type Clause, DEFAULT_CONTEXT_KIND, type Individual, individualKey, type Matcher } from './types.ts';

/** How to word what a kind's rule does with the contexts that match it. */
export interface RuleOutcome<R> {
  of(rule: R): Sentence;
  /** Both sides of a rule, in like terms. */
  contrast(before: R, after: R): [Sentence, Cell];
}

export function compareRules<R extends Matcher>(
  { before = [], after = [] }: Transition<readonly R[]>,
  outcome: RuleOutcome<R>,
): Comparison[] {
  const pairs = pairRules(before, after);
  const kept = pairs.filter((index) => index !== undefined);
  const survivors = new Set(kept);
  const lastKept = pairs.findLastIndex((index) => index !== undefined);
  const whole = (rule: R): Sentence => say`${nameAndCondition(rule)}: ${outcome.of(rule)}`;

  const removed = before
    .filter((_, index) => !survivors.has(index))
    .map((rule) => ({ before: whole(rule), after: stressed('rule removed') }));
  const others = after.flatMap((rule, index): Comparison[] => {
    const previous = before[pairs[index] ?? -1];
    if (previous) return compareRule(previous, rule, outcome);
    const position = index < lastKept ? say` in position ${index + 1}` : plain('');
    return [{ before: say`no such rule`, after: stressed('new rule', say`${position}: ${whole(rule)}`) }];
  });
  if (kept.every((index, position) => index > (kept[position - 1] ?? -1))) return [...removed, ...others];
  const order = (rules: readonly R[]): Sentence => joined(rules.map(ruleLabel), ', then ');
  const reordered = { before: say`order: ${order(before)}`, after: stressed('new order', say`: ${order(after)}`) };
  return [...removed, ...others, reordered];
}

function nameAndCondition(rule: Matcher): Sentence {
  return rule.description === undefined ? ifText(rule) : say`${rule.description}, ${ifText(rule)}`;
}

function compareRule<R extends Matcher>(before: R, after: R, outcome: RuleOutcome<R>): Comparison[] {
  const hasSameCondition = conditionKey(before) === conditionKey(after);
  if (hasSameCondition && canonical({ ...before, when: [] }) === canonical({ ...after, when: [] })) return [];
  const [from, to] = outcome.contrast(before, after);
  if (hasSameCondition) {
    const isRenamed = before.description !== after.description;
    return [{ before: say`${ruleLabel(before)}: ${from}`, after: isRenamed ? say`${ruleLabel(after)}: ${to}` : to }];
  }
  const isCut = [...before.when, ...after.when].some((clause) => itemsOf(clause).length > SHOWN_WHOLE);
  const [old, next] = [withDifferingFirst(before, after), withDifferingFirst(after, before)];
  return [
    {
      before: say`${nameAndCondition(old)}: ${from}`,
      after: say`${nameAndCondition(next)}: ${to}`,
      detail: isCut ? listEdits(before, after) : undefined,
    },
  ];
}

/** A list is cut after this many values. */
const SHOWN_WHOLE = 6;

/** Moves the values that `other` lacks to the front of each long list, where they are not cut. */
function withDifferingFirst(rule: Matcher, other: Matcher): Matcher {
  const theirs = other.when.flatMap(itemsOf);
  const sorted = <T extends (typeof theirs)[number]>(values: readonly T[]): readonly T[] =>
    values.length > SHOWN_WHOLE ? unique([...without(values, theirs as T[], canonical), ...values]) : values;
  const when = rule.when.map((clause): Clause => {
    if ('values' in clause) return { ...clause, values: sorted(clause.values) };
    return 'segments' in clause ? { ...clause, segments: sorted(clause.segments) } : clause;
  });
  return { ...rule, when };
}

/** One row for each group of keys that changed in the same way. `standing` words an individual's place in the list. */
export function compareIndividuals<T extends Individual>(
  { before = [], after = [] }: Transition<readonly T[]>,
  standing: (individual: T | undefined) => Sentence,
): Comparison[] {
  const [old, next] = [before, after].map((side) => new Map(side.map((each) => [individualKey(each), each])));
  const text = (individual: T | undefined): Sentence =>
    say`${standing(individual)}${plain(individual?.until === undefined ? '' : `, until ${moment(individual.until)}`)}`;
  const moves = [...new Map([...(old ?? []), ...(next ?? [])])]
    .map(([id, { contextKind, key }]) => ({ contextKind, key, from: old?.get(id), to: next?.get(id) }))
    .filter(({ from, to }) => canonical(from ?? null) !== canonical(to ?? null));
  const alike = groupBy(moves, ({ contextKind, from, to }) =>
    canonical([contextKind, from ? { ...from, key: '' } : null, to ? { ...to, key: '' } : null]),
  );
  return [...alike.values()].map((group) => {
    const [{ contextKind, from, to }] = group;
    const isMadeLasting = from?.until !== undefined && to !== undefined && to.until === undefined;
    const keys = listed(group.map(({ key }) => keyText(key)));
    const who = contextKind === DEFAULT_CONTEXT_KIND ? keys : say`${contextKind} ${keys}`;
    return { before: say`${who}: ${text(from)}`, after: isMadeLasting ? say`${text(to)}, with no end date` : text(to) };
  });
}
