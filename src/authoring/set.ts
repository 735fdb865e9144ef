// Works out the edit that turns a flag on or off in one environment, or changes what one of its rules serves.
import type { Rewrite } from '../files/edit/index.ts';
import { isIgnored } from '../files/ignore.ts';
import { DISABLED } from '../kinds/ai-config/index.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Handle } from '../kinds/targeting/naming.ts';
import { catchAllOf } from '../kinds/targeting/served.ts';
import { ruleName } from '../kinds/targeting/sentences.ts';
import type { Rule, Serve, Targeting } from '../kinds/targeting/types.ts';
import { PARTIAL_ROLLOUT } from '../kinds/targeting/vendor-owned.ts';
import { addressOf, selector } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import type { Config } from '../model/config.ts';
import { folded, nearest, quoted } from '../model/cursor.ts';
import { FlagplanError } from '../model/problems.ts';
import { type Declared, fieldsOf } from '../model/resource.ts';
import { counted, plain, say, type Sentence } from '../model/sentence.ts';
import { choicesOf, rolloutServe, variationServe } from './set-serve.ts';
import { assertListed, targetedResource, targetingRewrite } from './targeting.ts';

export interface Setting {
  /** The key or the address of a flag or an AI config. */
  readonly flag: string;
  readonly environment: string;
  /** Turn it on or off. */
  readonly enabled?: boolean;
  /** The variation to serve, by its id, its name or its value. */
  readonly serve?: Handle;
  /** Percentages by variation. If it is clear which other variation gets the rest, that one may be left out. */
  readonly rollout?: Readonly<Record<string, number>>;
  /** The rule that `serve` or `rollout` is for, by its description or its number from 1. By default, the default rule. */
  readonly rule?: string | number;
}

/** Returns the rewrite, and notes on whatever keeps it from having the effect that one would expect. */
export function settingRewrite(
  setting: Setting,
  config: Config,
  declared: readonly Declared[],
): { rewrite: Rewrite; notes: Sentence[] } {
  const { environment, enabled, rule } = setting;
  assertListed(environment, config);
  const subject = targetedResource(setting.flag, declared);
  assertMakesSense(setting, subject);

  const current: Targeting = fieldsOf(subject, environment) ?? {};
  const position = rule === undefined ? undefined : positionOfRule(rule, subject, environment);
  const fields: Targeting = {
    ...(enabled !== undefined && { enabled }),
    ...(changesServe(setting) && servingFields(setting, subject, current, position)),
  };
  const { rewrite, notes } = targetingRewrite(subject, environment, fields);
  const idle = [
    ...ownershipNotes(subject, environment, Object.keys(fields), config),
    ...(changesServe(setting) ? reachNotes({ ...current, ...fields }, environment, position) : []),
  ];
  return { rewrite, notes: [...notes, ...idle] };
}

/** True if a setting does nothing but turn a flag off. */
export function isTurnOff(setting: Setting): boolean {
  return setting.enabled === false && !changesServe(setting);
}

function changesServe({ serve, rollout }: Setting): boolean {
  return serve !== undefined || rollout !== undefined;
}

function assertMakesSense(setting: Setting, { kind }: Declared): void {
  const { enabled, serve, rollout, rule } = setting;
  if (serve !== undefined && rollout !== undefined) throw new FlagplanError('Give either --serve or --rollout.');
  if (rule !== undefined && !changesServe(setting)) {
    throw new FlagplanError(
      '--rule needs --serve or --rollout. --on and --off switch the whole flag: to pause one rule, add "disabled: true" to it.',
    );
  }
  if (enabled === undefined && !changesServe(setting))
    throw new FlagplanError('Say what to set: --on, --off, --serve or --rollout.');
  if (enabled !== undefined && !('enabled' in kindNamed(kind).environmentFields)) {
    throw new FlagplanError(
      `LaunchDarkly's API cannot turn an AI config on or off. Choose what it serves instead: --serve ${DISABLED} switches it off for everyone whom no target or rule names.`,
    );
  }
}

/** A description counts before a number, since a rule may be called "2". */
function positionOfRule(name: string | number, subject: Declared, environment: string): number {
  const { rules = [] }: Targeting = fieldsOf(subject, environment) ?? {};
  const where = `${subject.key} in ${environment}`;
  const likenesses: ((rule: Rule, index: number) => boolean)[] = [
    ({ description }) => description === name,
    (_, index) => String(index + 1) === String(name),
    ({ description }) => description !== undefined && folded(description) === folded(String(name)),
  ];
  const [found, ...others] =
    likenesses
      .map((isLike) => rules.flatMap((rule, index) => (isLike(rule, index) ? index : [])))
      .find(({ length }) => length > 0) ?? [];
  if (found !== undefined && others.length === 0) return found;
  if (found !== undefined) {
    const numbers = [found, ...others].map((index) => index + 1).join(' or ');
    throw new FlagplanError(
      `${where} has ${counted(others.length + 1, 'rule')} called ${quoted(String(name))}. Give its number: ${numbers}.`,
    );
  }
  throw new FlagplanError(
    `The file has no rule ${quoted(String(name))} for ${where}. ${ruleAdvice(String(name), rules)}`,
  );
}

function ruleAdvice(name: string, rules: readonly Rule[]): string {
  if (rules.length === 0) return 'It has no rules there. Leave --rule out to set the default rule.';
  const near = nearest(
    name,
    rules.flatMap(({ description }) => description ?? []),
  );
  if (near !== undefined) return `Did you mean ${quoted(near)}?`;
  const names = rules.map(({ description }, index) => `${index + 1}${description ? ` (${description})` : ''}`);
  return `Its rules are: ${names.join(', ')}.`;
}

/** `position` is that of the rule to edit. Without one, it is the default rule. */
function servingFields(setting: Setting, subject: Declared, targeting: Targeting, position?: number): Targeting {
  const { rules = [], fallthrough } = targeting;
  const replacing = (current: Serve | undefined): Serve => {
    if (current && 'managedBy' in current && current.managedBy !== PARTIAL_ROLLOUT) {
      throw new FlagplanError(
        `The vendor runs that rule (${current.managedBy}), so a file cannot edit it. End it there and run flagplan pull first.`,
      );
    }
    return setting.serve === undefined
      ? rolloutServe(setting.rollout ?? {}, choicesOf(subject), current)
      : variationServe(setting.serve, choicesOf(subject), current);
  };
  if (position === undefined) return { fallthrough: replacing(fallthrough) };
  return { rules: rules.map((rule, index) => (index === position ? { ...rule, serve: replacing(rule.serve) } : rule)) };
}

/** Says why an apply would not write these fields, or why nobody would notice. */
function ownershipNotes(subject: Declared, environment: string, fields: readonly string[], config: Config): Sentence[] {
  const unit = addressOf(subject, environment);
  if (selector(config.unmanaged)(unit)) return [say`This has no effect: flagplan.yaml lists ${unit} as unmanaged.`];
  if (subject.fields[ARCHIVED] === true)
    return [say`This has no effect while ${subject.key} is archived. Remove "archived: true" to restore it.`];
  return fields
    .filter((field) => isIgnored(subject.ignored, field, environment))
    .map(
      (field) =>
        say`${field} is listed under ignore, so the vendor's UI owns it. The file's value has no effect once ${subject.key} exists.`,
    );
}

/** Says why nobody gets as far as the edited rule. */
function reachNotes({ enabled, rules = [] }: Targeting, environment: string, position?: number): Sentence[] {
  const rule = position === undefined ? undefined : rules[position];
  const edited = rule ? ruleName(rule, position ?? 0) : plain('the default rule');
  const above = catchAllOf({ rules: rules.slice(0, position) });
  return [
    enabled === false && say`The flag is off in ${environment}, so this has no effect until it is turned on with --on.`,
    rule?.disabled && say`This has no effect while ${edited} has "disabled: true".`,
    above && say`Nobody reaches ${edited}, because ${ruleName(above, rules.indexOf(above))} above it matches everyone.`,
  ].flatMap((note) => note || []);
}
