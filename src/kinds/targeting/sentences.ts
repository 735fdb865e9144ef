import { addressOf } from '../../model/address.ts';
import { canonical, equal, groupBy, type Json, own, unique } from '../../model/json.ts';
import type { Transition, Wording } from '../../model/kind.ts';
import { counted, joined, type Line, listed, plain, say, type Sentence, type Share } from '../../model/sentence.ts';
import { distance, moment } from '../../model/time.ts';
import {
  type Clause,
  DEFAULT_CONTEXT_KIND,
  type Individual,
  type Matcher,
  type Prerequisite,
  type Rollout,
  type Serve,
  type Target,
  type Targeting,
} from './types.ts';

const OPERATOR_WORDS: Readonly<Record<string, readonly [holds: string, negated: string]>> = {
  in: ['in', 'not in'],
  startsWith: ['starts with', 'does not start with'],
  endsWith: ['ends with', 'does not end with'],
  contains: ['contains', 'does not contain'],
  matches: ['matches', 'does not match'],
  lessThan: ['is below', 'is not below'],
  lessThanOrEqual: ['is at most', 'is above'],
  greaterThan: ['is above', 'is not above'],
  greaterThanOrEqual: ['is at least', 'is below'],
  before: ['is before', 'is not before'],
  after: ['is after', 'is not after'],
  semVerEqual: ['is version', 'is not version'],
  semVerLessThan: ['is below version', 'is not below version'],
  semVerGreaterThan: ['is above version', 'is not above version'],
};

/** Text is shown bare, unless it could be mistaken for a number or a boolean. */
export function valueText(value: Json): string {
  return typeof value === 'string' && !/^(true|false|null|-?\d+(\.\d+)?)$/.test(value) ? value : canonical(value);
}

/** A value in a list, whose items are joined by commas. A text with a comma is quoted, so that it reads as one item. */
export function itemText(value: Json): string {
  return typeof value === 'string' && keyText(value) !== value ? keyText(value) : valueText(value);
}

/** The same for a key, which is always text. */
function keyText(key: string): string {
  return /[,，、]|^[“”„‘’‚«»"]/.test(key) ? canonical(key) : key;
}

function clauseText(clause: Clause): Sentence {
  if ('condition' in clause) return say`${canonical(clause.condition)}`;
  if ('segments' in clause)
    return say`${plain(clause.negate ? 'not in' : 'in')} segment ${listed(clause.segments.map(keyText))}`;
  const { attribute, contextKind, op, values, negate } = clause;
  const subject = contextKind === DEFAULT_CONTEXT_KIND ? attribute : `${contextKind}.${attribute}`;
  const words = own(OPERATOR_WORDS, op)?.[negate ? 1 : 0];
  const test = words ? plain(words) : `${negate ? 'not ' : ''}${op}`;
  return say`${subject} ${test} ${values.length > 0 ? listed(values.map(itemText)) : plain('nothing')}`;
}

export function conditionText({ when }: Matcher): Sentence {
  return when.length > 0 ? joined(when.map(clauseText), ' and ') : plain('everyone');
}

export function ruleName(rule: Matcher, index: number): Sentence {
  return say`rule ${rule.description ?? index + 1}`;
}

export function percentOf(weight: number): number {
  return weight / 1000;
}

function sharesOf(serve: Serve, order: readonly string[], wording: Wording): Share[] {
  const weightOf = (ref: string): number => {
    if ('rollout' in serve) return percentOf(own(serve.rollout, ref) ?? 0);
    return 'variation' in serve && serve.variation === ref ? 100 : 0;
  };
  return order.map((ref) => ({ label: wording.variation(ref), percent: weightOf(ref) }));
}

function bucketing({ by, contextKind }: Rollout): Sentence {
  return say`${contextKind ?? DEFAULT_CONTEXT_KIND} ${by ?? 'key'}`;
}

export function serveText(serve: Serve, wording: Wording): Sentence {
  if ('managedBy' in serve) return say`what the vendor decides (${serve.managedBy})`;
  if ('variation' in serve) return say`${wording.variation(serve.variation)}`;
  const shares = sharesOf(serve, Object.keys(serve.rollout), wording);
  const split = joined(shares.map(({ label, percent }) => say`${percent}% ${label}`));
  return (serve.by ?? serve.contextKind) ? say`${split} by ${bucketing(serve)}` : split;
}

/** The bars to draw for a change of what is served, if a rollout is on either side of it. */
export function rolloutBars({ before, after }: Transition<Serve>, wording: Wording): Line['rollout'] {
  const sides = [after, before].filter((serve) => serve !== undefined);
  if (!after || sides.some((serve) => 'managedBy' in serve) || !sides.some((serve) => 'rollout' in serve)) return;
  const order = unique(
    sides.flatMap((serve) => ('rollout' in serve ? Object.keys(serve.rollout) : Object.values<string>(serve))),
  );
  return { before: before && sharesOf(before, order, wording), after: sharesOf(after, order, wording) };
}

interface Labelled {
  readonly ref: string;
  readonly label: string;
}

/**
 * Two variations' labels, for a move from one to the other. If one goes by its value and the other by a name, the name
 * gets its value too, since "from 30 to usual" cannot be compared.
 */
export function inLikeTerms(from: Labelled, to: Labelled): [string, string] {
  const isValue = ({ ref, label }: Labelled): boolean => [label, JSON.stringify(label)].includes(ref);
  const text = (own: Labelled, other: Labelled): string =>
    isValue(other) && !isValue(own) && !/^[[{]/.test(own.ref) ? `${own.label} (${own.ref})` : own.label;
  return [text(from, to), text(to, from)];
}

function labelled({ variation: ref }: { readonly variation: string }, wording: Wording): Labelled {
  return { ref, label: wording.variation(ref) };
}

export function describeServe(subject: Sentence, change: Transition<Serve>, wording: Wording): Line[] {
  const { before, after } = change;
  if (!after || equal(before, after)) return [];
  const rollout = rolloutBars(change, wording);
  if (!before) return [{ ...say`${subject} serves ${serveText(after, wording)}`, rollout }];
  const [from, to] =
    'variation' in before && 'variation' in after
      ? inLikeTerms(labelled(before, wording), labelled(after, wording))
      : (ramp(before, after, rollout) ?? [serveText(before, wording), serveText(after, wording)]);
  return [{ ...say`${subject} ${wording.goes} from ${from} to ${to}`, rollout }];
}

/** For a rollout between the same two variations, words for only the share that grows: "10%" and "50% true". */
function ramp(before: Serve, after: Serve, bars: Line['rollout']): [Sentence, Sentence] | undefined {
  if (!('rollout' in before && 'rollout' in after) || bars?.after.length !== 2) return;
  if (bucketing(before).text !== bucketing(after).text) return;
  const was = (index: number): number => bars.before?.[index]?.percent ?? 0;
  const index = bars.after.findIndex(({ percent }, position) => percent > was(position));
  const grown = bars.after[index];
  return grown && [say`${was(index)}%`, say`${grown.percent}% ${grown.label}`];
}

export function summariseTargeting(targeting: Targeting, wording: Wording): Sentence {
  const { enabled, targets = [], rules = [], fallthrough, offVariation } = targeting;
  if (enabled === false) {
    return say`off, serving ${offVariation == null ? plain('the fallback in code') : wording.variation(offVariation)}`;
  }
  const others = fallthrough ? say`, serving ${serveText(fallthrough, wording)} to the rest` : plain('');
  return say`on, with ${plain(counted(targets.length, 'target'))} and ${plain(counted(rules.length, 'rule'))}${others}`;
}

/** One line for each group of keys that changed in the same way. */
function describeIndividuals<T extends Individual>(
  changes: readonly Transition<T>[],
  wording: Wording,
  membership: (change: Transition<T>) => Sentence | undefined,
): Line[] {
  const expiry = ({ before, after }: Transition<T>): Sentence | undefined => {
    if (!after || before?.until === after.until) return;
    if (after.until === undefined) return plain('no expiry');
    return plain(`until ${moment(after.until)} (${distance(after.until, wording.now)})`);
  };
  const alike = groupBy(changes, ({ before, after }) =>
    JSON.stringify([before && { ...before, key: '' }, after && { ...after, key: '' }]),
  );
  return [...alike.values()].map((group) => {
    const [first] = group;
    const keys = group.map(({ before, after }) => keyText((after ?? before)?.key ?? ''));
    const kind = (first.after ?? first.before)?.contextKind ?? DEFAULT_CONTEXT_KIND;
    const who = kind === DEFAULT_CONTEXT_KIND ? listed(keys) : say`${kind} ${listed(keys)}`;
    const what = [membership(first), expiry(first)].filter((part) => part !== undefined);
    return say`${who}: ${joined(what)}`;
  });
}

export function describeTargets(changes: readonly Transition<Target>[], wording: Wording): Line[] {
  return describeIndividuals(changes, wording, ({ before, after }) => {
    if (!after) return before && say`no longer targeted with ${wording.variation(before.variation)}`;
    if (!before) return say`now targeted with ${wording.variation(after.variation)}`;
    const [from, to] = inLikeTerms(labelled(before, wording), labelled(after, wording));
    return before.variation === after.variation ? undefined : say`moved from ${from} to ${to}`;
  });
}

export function describeMembers(changes: readonly Transition<Individual>[], wording: Wording): Line[] {
  return describeIndividuals(changes, wording, ({ before, after }) =>
    before && after ? undefined : say`${plain(after ? 'now' : 'no longer')} ${wording.label}`,
  );
}

export function describePrerequisites(changes: readonly Transition<Prerequisite>[], wording: Wording): Line[] {
  const serving = ({ flag, variation }: Prerequisite): string =>
    wording.variation(variation, addressOf({ kind: 'flag', key: flag }));
  return changes.flatMap(({ before, after }) => {
    if (!after) return before ? say`no longer requires flag ${before.flag}` : [];
    const requirement = say`now requires flag ${after.flag} to serve ${serving(after)}`;
    return before ? say`${requirement} instead of ${serving(before)}` : requirement;
  });
}
