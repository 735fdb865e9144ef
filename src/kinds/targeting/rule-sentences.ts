import { canonical, type Json, without } from '../../model/json.ts';
import type { Transition, Wording } from '../../model/kind.ts';
import { joined, type Line, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { conditionKey, normaliseClause, pairRules } from './rules.ts';
import { conditionText, describeServe, itemText, rolloutBars, ruleName, serveText } from './sentences.ts';
import type { Clause, Matcher, Rule } from './types.ts';

/** How to word what a kind's rule does with the contexts that match it. */
interface Outcome<R> {
  whole(rule: R): Line;
  changed(name: Sentence, before: R, after: R): Line[];
}

export function describeRuleList<R extends Matcher>(
  { before = [], after = [] }: Transition<readonly R[]>,
  wording: Wording,
  outcome: Outcome<R>,
): Line[] {
  const pairs = pairRules(before, after);
  const kept = pairs.filter((index) => index !== undefined);
  const survivors = new Set(kept);
  const whole = (rule: R, index: number, verb: Sentence): Line => {
    const result = outcome.whole(rule);
    return { ...result, ...say`${ruleName(rule, index)} ${wording.is} ${verb}: ${conditionText(rule)} → ${result}` };
  };

  const lines = before.flatMap((rule, index) =>
    survivors.has(index) ? [] : [{ ...whole(rule, index, plain('removed')), rollout: undefined }],
  ) as Line[];
  const lastKept = pairs.findLastIndex((index) => index !== undefined);
  after.forEach((rule, index) => {
    const previous = before[pairs[index] ?? -1];
    if (!previous) {
      const jumpsQueue = index < lastKept && rule.description !== undefined;
      return lines.push(whole(rule, index, jumpsQueue ? say`added in position ${index + 1}` : plain('added')));
    }
    const name = ruleName(rule, index);
    if (previous.description !== rule.description) {
      lines.push(say`${ruleName(previous, pairs[index] ?? index)} ${wording.is} renamed to ${rule.description ?? ''}`);
    }
    if (conditionKey(previous) !== conditionKey(rule)) lines.push(describeCondition(name, previous, rule));
    return lines.push(...outcome.changed(name, previous, rule));
  });
  if (kept.some((index, position) => index < (kept[position - 1] ?? -1))) {
    const order = after.map(
      (rule, index) => rule.description ?? (pairs[index] === undefined ? plain('a new one') : conditionText(rule)),
    );
    lines.push(say`the order of the rules ${wording.is} changed to: ${joined(order, '; ')}`);
  }
  return lines;
}

/** The values that a rule's clauses gain and lose, and whether nothing else about its condition changes. */
function clauseEdits(before: Matcher, after: Matcher): { edits: Sentence[]; isAllSaid: boolean } {
  const key = (clause: Clause): string => canonical(normaliseClause(clause));
  const [dropped, gained] = [without(before.when, after.when, key), without(after.when, before.when, key)];
  // The values that changed are named, since they are hard to spot in a long list, or are cut from it.
  const edits = gained.flatMap((clause) => {
    const earlier = dropped.find((each) => withoutItems(each) === withoutItems(clause));
    const [old, next] = [earlier && itemsOf(earlier), itemsOf(clause)];
    if (!old || Math.max(old.length, next.length) < 2) return [];
    const part = (verb: string, values: Json[]): Sentence[] =>
      values.length > 0 ? [say`${plain(verb)} ${listed(values.map(itemText))}`] : [];
    return joined(
      [...part('gains', without(next, old, canonical)), ...part('loses', without(old, next, canonical))],
      ' and ',
    );
  });
  return { edits, isAllSaid: edits.length === gained.length && edits.length === dropped.length };
}

export function listEdits(before: Matcher, after: Matcher): Sentence | undefined {
  const { edits } = clauseEdits(before, after);
  return edits.length > 0 ? say`it ${joined(edits, ', and ')}` : undefined;
}

function describeCondition(name: Sentence, before: Matcher, after: Matcher): Sentence {
  const { edits, isAllSaid } = clauseEdits(before, after);
  const earlier = isAllSaid ? plain('') : say` (before: ${conditionText(before)})`;
  const lead = edits.length > 0 ? say`${joined(edits, ', and ')}; it ` : plain('');
  return say`${name} ${lead}now applies to ${conditionText(after)}${earlier}`;
}

export function itemsOf(clause: Clause): readonly Json[] {
  return 'values' in clause ? clause.values : 'segments' in clause ? clause.segments : [];
}

function withoutItems(clause: Clause): string {
  return canonical({ ...clause, values: undefined, segments: undefined });
}

export function describeRules(changes: readonly Transition<readonly Rule[]>[], wording: Wording): Line[] {
  const toggle = (name: Sentence, from: unknown, to: unknown, on: string, off: string): Sentence[] =>
    from === to ? [] : [say`${name} ${plain(to ? on : off)}`];
  return changes.flatMap((change) =>
    describeRuleList(change, wording, {
      whole: ({ serve, disabled }) => ({
        ...say`${serveText(serve, wording)}${plain(disabled ? ' (disabled)' : '')}`,
        rollout: rolloutBars({ after: serve }, wording),
      }),
      changed: (name, before, after) => [
        ...describeServe(name, { before: before.serve, after: after.serve }, wording),
        ...toggle(name, before.disabled, after.disabled, 'is now disabled', 'is no longer disabled'),
        ...toggle(name, before.trackEvents, after.trackEvents, 'now tracks events', 'no longer tracks events'),
      ],
    }),
  );
}
