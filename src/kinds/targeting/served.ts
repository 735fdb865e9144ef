// What one environment of a flag or an AI config serves, in the few words that fit the cell of a table.
import type { Wording } from '../../model/kind.ts';
import { counted, joined, plain, say, type Sentence } from '../../model/sentence.ts';
import { bucketingText, conditionText, rampedVariation, serveText, shareOf } from './sentences.ts';
import type { Matcher, Rule, Serve, Targeting, VariationRef } from './types.ts';

const MOST_RULES = 3;

/** "off, serving false", "on: 25% true", or "on: 2 targets; Staff: true; everyone else: 25% true". */
export function servedText(targeting: Targeting, wording: Wording): Sentence {
  if (targeting.enabled === false) return say`off, serving ${offText(targeting, wording)}`;
  // An AI config has no switch, and a file need not say how a flag's is set.
  return say`${plain(targeting.enabled ? 'on: ' : '')}${servedWhileOn(targeting, wording)}`;
}

export function offText({ offVariation }: Targeting, wording: Wording): Sentence {
  if (offVariation === null || !wording.stores('offVariation')) return plain('the fallback in code');
  return offVariation === undefined ? plain('its off variation') : say`${wording.variation(offVariation)}`;
}

export function servedWhileOn(targeting: Targeting, wording: Wording): Sentence {
  const { prerequisites = [], targets = [], fallthrough } = targeting;
  const last = catchAllOf(targeting);
  const active = (targeting.rules ?? []).filter(({ disabled }) => !disabled);
  const rules = last ? active.slice(0, active.indexOf(last)) : active;
  const serve = last?.serve ?? fallthrough;
  const shown = rules.length > MOST_RULES ? rules.slice(0, MOST_RULES - 1) : rules;
  const exceptions = [
    ...prerequisites.map(({ flag }) => say`requires ${flag}`),
    ...(targets.length > 0 ? [plain(counted(targets.length, 'target'))] : []),
    ...shown.map((rule) => say`${ruleLabel(rule)}: ${briefServeText(rule.serve, wording)}`),
    ...(shown.length < rules.length ? [plain(counted(rules.length - shown.length, 'more rule'))] : []),
  ];
  const rest = serve ? briefServeText(serve, wording) : plain('its default rule');
  return joined([...exceptions, targets.length + rules.length > 0 ? say`everyone else: ${rest}` : rest], '; ');
}

/** The first rule that takes everyone. Nobody reaches the rules behind it, or the default rule. */
export function catchAllOf({ rules = [] }: Targeting): Rule | undefined {
  return rules.find(({ when, disabled, serve }) => when.length === 0 && !disabled && !('managedBy' in serve));
}

/** A rule goes by its description. One that has none goes by its condition, since "rule 2" tells a reader nothing. */
export function ruleLabel(rule: Matcher): Sentence {
  if (rule.description === undefined) return ifText(rule);
  return say`${rule.description}${plain(rule.when.length > 0 ? '' : ', for everyone')}`;
}

export function ifText(rule: Matcher): Sentence {
  return rule.when.length > 0 ? say`if ${conditionText(rule)}` : plain('everyone');
}

/** A rollout between the baseline and one other variation is told by that other's share alone: "25% true". */
export function briefServeText(serve: Serve, wording: Wording): Sentence {
  const ramped = rampedVariation({ after: serve }, wording);
  return ramped === undefined ? serveText(serve, wording) : shareText(serve, ramped, wording);
}

export function shareText(serve: Serve, ref: VariationRef, wording: Wording): Sentence {
  return say`${shareOf(serve, ref)}% ${wording.variation(ref)}${bucketingText(serve)}`;
}
