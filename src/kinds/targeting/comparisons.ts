// Compares what one environment of a flag or an AI config serves before and after a change.
import { addressOf } from '../../model/address.ts';
import { ABSENT, type Comparison, stressed } from '../../model/comparison.ts';
import { equal, unique } from '../../model/json.ts';
import type { ComparedUnit, Wording } from '../../model/kind.ts';
import { type Cell, plain, say, type Sentence } from '../../model/sentence.ts';
import { compareIndividuals, compareRules } from './list-comparisons.ts';
import { servedBy } from './refs.ts';
import { bucketingText, inLikeTerms, labelled, rampedVariation, serveText, shareOf } from './sentences.ts';
import { briefServeText, catchAllOf, offText, servedText, servedWhileOn, shareText } from './served.ts';
import type { Prerequisite, Rule, Serve, Targeting } from './types.ts';

export function compareTargeting(
  { before, after = {}, followsTurnOff }: ComparedUnit<Targeting>,
  wording: Wording,
): Comparison[] {
  if (!before) return [creation(after, wording)];
  const [wasOn, isOn] = [before.enabled !== false, after.enabled !== false];
  if (!wasOn && isOn) return turnOn(before, after, wording);
  const parts = compareParts(before, after, wording);
  if (isOn) return [...withEvent(parts, before, after, wording), ...compareOffVariations(before, after, wording)];

  const onceOn = (row: Comparison): Comparison => ({
    before: say`once on: ${row.before}`,
    after: say`once on: ${row.after}`,
    isOff: true,
  });
  const serving = say`, serving ${offText(after, wording)}`;
  const was = servedText(before, wording);
  if (wasOn) {
    return [{ before: was, after: stressed('off', serving), event: 'turn-off', isOff: true }, ...parts.map(onceOn)];
  }
  const stillOff: Comparison = { before: was, after: stressed('still off', serving), isOff: true };
  const [first, ...others] = parts.map(onceOn);
  if (before.offVariation !== after.offVariation) return [stillOff, ...parts.map(onceOn)];
  if (!first || followsTurnOff) return parts.map(onceOn);
  // The two sides of a row must differ, so the first change shares the row that says that the flag is off.
  return [
    {
      ...stillOff,
      before: say`${was}; ${first.before}`,
      after: stressed('still off', say`${serving}; ${first.after}`),
    },
    ...others,
  ];
}

function creation(targeting: Targeting, wording: Wording): Comparison {
  const { enabled, offVariation = wording.baseline, targets = [], rules = [], fallthrough } = targeting;
  const row = { before: ABSENT, event: 'creation' } as const;
  const whileOn = servedWhileOn(targeting, wording);
  if (enabled !== false) return { ...row, after: stressed(enabled ? 'new and on' : 'new', say`: ${whileOn}`) };
  return {
    ...row,
    after: say`new and off, serving ${offText({ offVariation }, wording)}`,
    detail: fallthrough || targets.length + rules.length > 0 ? say`once it is on: ${whileOn}` : undefined,
    isOff: true,
  };
}

/** The first row says all that is then served in brief. The default rule is part of that, so it gets no row of its own. */
function turnOn(before: Targeting, after: Targeting, wording: Wording): Comparison[] {
  return [
    {
      before: servedText(before, wording),
      after: stressed('on', say`: ${servedWhileOn(after, wording)}`),
      event: 'turn-on',
    },
    ...compareParts({ ...before, fallthrough: after.fallthrough }, after, wording),
    ...compareOffVariations(before, after, wording),
  ];
}

function compareOffVariations(before: Targeting, after: Targeting, wording: Wording): Comparison[] {
  if (before.offVariation === after.offVariation) return [];
  return [{ before: say`when off: ${offText(before, wording)}`, after: say`when off: ${offText(after, wording)}` }];
}

/** In the order in which an SDK goes through them. */
function compareParts(before: Targeting, after: Targeting, wording: Wording): Comparison[] {
  const exceptions = [
    ...comparePrerequisites(before.prerequisites, after.prerequisites, wording),
    ...compareIndividuals({ before: before.targets, after: after.targets }, (target) =>
      target ? say`targeted with ${wording.variation(target.variation)}` : say`not targeted`,
    ),
    ...compareRules<Rule>(
      { before: before.rules, after: after.rules },
      {
        of: (rule) => say`${briefServeText(rule.serve, wording)}${settingsText(rule)}`,
        contrast(old, next) {
          const [from, to] = contrastServes(old.serve, next.serve, wording);
          if (next.disabled && !old.disabled)
            return [
              from,
              stressed('rule disabled', equal(old.serve, next.serve) ? undefined : say`; once enabled: ${to}`),
            ];
          return [say`${from}${settingsText(old)}`, { ...to, ...say`${to}${settingsText(next)}` }];
        },
      },
    ),
  ];
  if (!after.fallthrough || equal(before.fallthrough, after.fallthrough)) return exceptions;
  const [from, to] = before.fallthrough
    ? contrastServes(before.fallthrough, after.fallthrough, wording)
    : [say`undecided, since no file said`, briefServeText(after.fallthrough, wording)];
  const row = { before: exceptions.length > 0 ? say`everyone else: ${from}` : from, after: to };
  const isReached = !catchAllOf(after);
  return [
    ...exceptions,
    isReached ? row : { ...row, after: say`${to}, which nobody reaches, since a rule takes everyone` },
  ];
}

/** Marks the last row if all whom no target or narrower rule names end up with one variation, and had another. */
function withEvent(
  rows: readonly Comparison[],
  before: Targeting,
  after: Targeting,
  wording: Wording,
): readonly Comparison[] {
  const [from, to] = [before, after].map((side) => catchAllOf(side)?.serve ?? side.fallthrough);
  const whole = to && servedBy(to).find((ref) => shareOf(to, ref) === 100);
  const last = rows.at(-1);
  if (!from || !to || !last || whole === undefined || shareOf(from, whole) === 100) return rows;
  // An AI config has no switch. It is off while it serves this variation.
  const isDisabled = (serve: Serve): boolean => after.enabled === undefined && shareOf(serve, 'disabled') === 100;
  const isFull = 'rollout' in from && rampedVariation({ before: from, after: to }, wording) === whole;
  const event = isDisabled(to) ? 'turn-off' : isDisabled(from) ? 'turn-on' : isFull ? 'full-rollout' : 'flip';
  return [...rows.slice(0, -1), { ...last, event }];
}

function settingsText({ disabled, trackEvents }: Rule): Sentence {
  return plain(`${disabled ? ', disabled' : ''}${trackEvents ? ', tracking events' : ''}`);
}

function contrastServes(before: Serve, after: Serve, wording: Wording): [Sentence, Cell] {
  if (equal(before, after)) return [briefServeText(before, wording), briefServeText(after, wording)];
  if ('variation' in before && 'variation' in after) {
    const [from, to] = inLikeTerms(labelled(before, wording), labelled(after, wording));
    return from === to
      ? [say`${from} (${before.variation})`, say`${to} (${after.variation})`]
      : [say`${from}`, say`${to}`];
  }
  const ref = rampedVariation({ before, after }, wording);
  if (ref === undefined) return [serveText(before, wording), serveText(after, wording)];
  const everyone = stressed('100%', say` ${wording.variation(ref)}${bucketingText(after)}`);
  return [shareText(before, ref, wording), shareOf(after, ref) === 100 ? everyone : shareText(after, ref, wording)];
}

function comparePrerequisites(
  before: readonly Prerequisite[] = [],
  after: readonly Prerequisite[] = [],
  wording: Wording,
): Comparison[] {
  return unique([...before, ...after].map(({ flag }) => flag)).flatMap((flag) => {
    const [from, to] = [before, after].map((side) => side.find((each) => each.flag === flag)?.variation);
    const text = (ref: string | undefined): Sentence =>
      ref === undefined
        ? say`does not require ${flag}`
        : say`requires ${flag} to serve ${wording.variation(ref, addressOf({ kind: 'flag', key: flag }))}`;
    return from === to ? [] : { before: text(from), after: text(to) };
  });
}
