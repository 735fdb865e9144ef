import { addressOf } from '../../model/address.ts';
import { canonical, equal, groupBy, type Json, own, unique } from '../../model/json.ts';
import type { Transition, Wording } from '../../model/kind.ts';
import { counted, joined, type Line, listed, plain, say, type Sentence, type Share } from '../../model/sentence.ts';
import { distance, moment } from '../../model/time.ts';
import {
  type AttributeClause,
  type Clause,
  DEFAULT_CONTEXT_KIND,
  type Individual,
  type Matcher,
  type Prerequisite,
  type Serve,
  type Target,
  type Targeting,
  type VariationRef,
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
export function keyText(key: string): string {
  return /[,，、]|^[“”„‘’‚«»"]/.test(key) ? canonical(key) : key;
}

function clauseText(clause: Clause): Sentence {
  if ('condition' in clause) return say`${canonical(clause.condition)}`;
  if ('segments' in clause)
    return say`${plain(clause.negate ? 'not in' : 'in')} segment ${listed(clause.segments.map(keyText))}`;
  const { values } = clause;
  return say`${attributeText(clause)} ${operatorText(clause)} ${values.length > 0 ? listed(values.map(itemText)) : plain('nothing')}`;
}

export function attributeText({ attribute, contextKind }: AttributeClause): string {
  return contextKind === DEFAULT_CONTEXT_KIND ? attribute : `${contextKind}.${attribute}`;
}

export function operatorText({ op, negate }: AttributeClause): Sentence {
  const words = own(OPERATOR_WORDS, op)?.[negate ? 1 : 0];
  return words ? plain(words) : say`${`${negate ? 'not ' : ''}${op}`}`;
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

/** The percentage of contexts that are served one variation. */
export function shareOf(serve: Serve, ref: VariationRef): number {
  if ('rollout' in serve) return percentOf(own(serve.rollout, ref) ?? 0);
  return 'variation' in serve && serve.variation === ref ? 100 : 0;
}

function sharesOf(serve: Serve, order: readonly string[], wording: Wording): Share[] {
  return order.map((ref) => ({ label: wording.variation(ref), percent: shareOf(serve, ref) }));
}

/** " by organization key", or nothing for a rollout by the user's key. */
export function bucketingText(serve: Serve): Sentence {
  if (!('rollout' in serve) || (serve.by ?? serve.contextKind) === undefined) return plain('');
  return say` by ${serve.contextKind ?? DEFAULT_CONTEXT_KIND} ${serve.by ?? 'key'}`;
}

export function serveText(serve: Serve, wording: Wording): Sentence {
  if ('managedBy' in serve) return say`what the vendor decides (${serve.managedBy})`;
  if ('variation' in serve) return say`${wording.variation(serve.variation)}`;
  const shares = sharesOf(serve, Object.keys(serve.rollout), wording);
  const split = joined(shares.map(({ label, percent }) => say`${percent}% ${label}`));
  return say`${split}${bucketingText(serve)}`;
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
  const text = (own: Labelled, other: Labelled): string =>
    goesByValue(other) && !goesByValue(own) && !/^[[{]/.test(own.ref) ? `${own.label} (${own.ref})` : own.label;
  return [text(from, to), text(to, from)];
}

/** True for a variation that has no name, so that its label is its value. */
export function goesByValue({ ref, label }: Labelled): boolean {
  return [label, JSON.stringify(label)].includes(ref);
}

export function labelled({ variation: ref }: { readonly variation: string }, wording: Wording): Labelled {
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
      : (ramp(before, after, wording) ?? [serveText(before, wording), serveText(after, wording)]);
  return [{ ...say`${subject} ${wording.goes} from ${from} to ${to}`, rollout }];
}

/** Words for both sides of a ramp: "10%" and "50% true". */
function ramp(before: Serve, after: Serve, wording: Wording): [Sentence, Sentence] | undefined {
  const ref = rampedVariation({ before, after }, wording);
  if (ref === undefined || bucketingText(before).text !== bucketingText(after).text) return undefined;
  return [say`${shareOf(before, ref)}%`, say`${shareOf(after, ref)}% ${wording.variation(ref)}`];
}

/**
 * The variation whose share tells both sides of a ramp. It does not depend on the ramp's direction, so the file's side
 * of a conflict and the vendor's are told in the same terms.
 */
export function rampedVariation({ before, after }: Transition<Serve>, { baseline }: Wording): VariationRef | undefined {
  const sides = [after, before].filter((serve) => serve !== undefined);
  if (sides.some((serve) => 'managedBy' in serve) || !sides.some((serve) => 'rollout' in serve)) return undefined;
  const refs = unique(
    sides.flatMap((serve) =>
      'rollout' in serve
        ? Object.keys(serve.rollout).filter((ref) => own(serve.rollout, ref) !== 0)
        : Object.values<string>(serve),
    ),
  );
  const usual = ['false', baseline].find((ref) => ref !== undefined && refs.includes(ref));
  return refs.length === 2 && usual !== undefined ? refs.find((ref) => ref !== usual) : undefined;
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
