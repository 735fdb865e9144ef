// A feature has one flat list of rules. Seen from one environment, that list falls into three parts: leading rules
// that name individuals, the rules proper, and a last unconditional one that stands in for the shared default. A split
// over several values is a run of rollouts with one seed and rising coverage, which a plain rule closes or leaves open.
import type { Flag, FlagEnvironment } from '../../../kinds/flag/index.ts';
import { subjectOf } from '../../../kinds/targeting/raw-attributes.ts';
import { equal, own } from '../../../model/json.ts';
import { memoise } from '../../../model/memo.ts';
import { conditionKey, ruleKey } from '../../../kinds/targeting/rules.ts';
import { DEFAULT_CONTEXT_KIND, FULL_WEIGHT, type Rule, type Serve } from '../../../kinds/targeting/types.ts';
import { PARTIAL_ROLLOUT } from '../../../kinds/targeting/vendor-owned.ts';
import { namedBy } from '../conditions/attributes.ts';
import { readAudience } from '../conditions/read.ts';
import { parseCondition, parseExactly } from '../conditions/text.ts';
import { beside, type Vocabulary } from '../conditions/vocabulary.ts';
import type { Feature, FeatureRule } from '../native.ts';
import { readRef } from '../values.ts';
import { FALLTHROUGH_LABEL, type TargetRule, targetRulesIn } from './target-rules.ts';
import { hidesLaterRules, isListed } from './unreached-rules.ts';

/** One rule of a file, with the rules of the feature that make it up. */
export interface RuleRun {
  readonly rule: Rule;
  readonly parts: readonly FeatureRule[];
  /** Whether its last share has no rule, and is served by what comes after it. */
  readonly open: boolean;
  /** The one value that comes after it, if there is one. */
  readonly rest?: string;
}

export interface Outline {
  readonly targets: readonly TargetRule[];
  /** The first of the rules that stand above a rule of targets, if the UI has put any there. */
  readonly aboveTargets?: RuleRun;
  readonly rules: readonly RuleRun[];
  readonly fallthrough: RuleRun;
  /** For comparing clauses with these rules, and for writing them here. */
  readonly names: Vocabulary;
  /** What stands behind the fallthrough's rule. It serves nobody, or only those whom an open rollout leaves out. */
  readonly unreached: readonly RuleRun[];
}

const VENDOR_TYPES: Readonly<Record<string, string>> = {
  'experiment-ref': 'experiment',
  'contextual-bandit-ref': 'bandit',
};

export function appliesTo({ allEnvironments, environments }: FeatureRule, environment: string): boolean {
  return allEnvironments === true || (environments?.includes(environment) ?? true);
}

export function isConfigBacked(feature: Feature): boolean {
  return Boolean(feature.baseConfig ?? feature.defaultValueConfig);
}

/** Names the feature of a rule that no file can express, if any. Such a rule is left in place and never rewritten. */
export function ownerOf(rule: FeatureRule): string | undefined {
  if (rule.type !== 'force' && rule.type !== 'rollout') return own(VENDOR_TYPES, rule.type) ?? rule.type;
  if (rule.rampScheduleId || rule.scheduleType === 'ramp') return 'ramp';
  if (rule.scheduleRules?.length || rule.scheduleType === 'schedule') return 'schedule';
  if (rule.prerequisites?.length) return 'rule-prerequisites';
  if (rule.config || rule.sparse) return 'config';
  if (rule.allProjects === false) return 'project-scope';
  return parseCondition(rule.condition) ? undefined : 'invalid-condition';
}

/** How far up the buckets a rule reaches. */
function coveredWeight({ type, coverage = 1 }: FeatureRule): number {
  return type === 'rollout' ? Math.round(Math.min(Math.max(coverage, 0), 1) * FULL_WEIGHT) : FULL_WEIGHT;
}

export function splitBy(weights: ReadonlyMap<string, number>, hashAttribute = 'id'): Serve {
  const shares = [...weights].filter(([, weight]) => weight > 0);
  if (shares[0] && shares.length === 1) return { variation: shares[0][0] };
  const { contextKind, attribute } = subjectOf(hashAttribute || 'id');
  return {
    rollout: Object.fromEntries(shares),
    ...(attribute !== 'key' && { by: attribute }),
    ...(contextKind !== DEFAULT_CONTEXT_KIND && { contextKind }),
  };
}

/** `hints` are the flag as declared and as recorded. Without them, no rule is set apart as unreached. */
export function outlineOf(
  feature: Feature,
  environment: string,
  vocabulary: Vocabulary,
  hints: readonly Flag[] = [],
): Outline {
  const list = feature.rules.filter((rule) => appliesTo(rule, environment));
  const names = beside(vocabulary, () => list.map(({ condition = '' }) => condition));
  const owner = (rule: FeatureRule): string | undefined =>
    ownerOf(rule) ?? (isConfigBacked(feature) ? 'config' : undefined);
  const audienceOf = memoise((rule: FeatureRule) => readAudience(rule, names));
  const ref = (text?: string): string => readRef(feature.valueType, text);

  const known = hints.flatMap(({ environments }) => own(environments, environment) ?? []);
  const targets = targetRulesIn(list, known, {
    targetsIn(part) {
      const onlyNames = part.type === 'force' && part.enabled && !owner(part) && !part.savedGroupTargeting?.length;
      const named = onlyNames ? namedBy(parseExactly(part.condition), names) : undefined;
      return named?.map((each) => ({ ...each, variation: ref(part.value) }));
    },
    isListed: (part) =>
      known.some((each) => isListed(each, { description: part.description || undefined, when: audienceOf(part) })),
  });

  const continues = (previous: FeatureRule, rule: FeatureRule): boolean => {
    if (
      coveredWeight(previous) === FULL_WEIGHT ||
      coveredWeight(rule) < coveredWeight(previous) ||
      (owner(previous) ?? owner(rule))
    )
      return false;
    const audience = (each: FeatureRule): string => conditionKey({ when: audienceOf(each) });
    const buckets = (each: FeatureRule): string[] => [
      each.seed ?? feature.id,
      String(each.hashVersion ?? 1),
      each.hashAttribute ?? '',
    ];
    return (
      previous.enabled === rule.enabled &&
      (rule.description !== FALLTHROUGH_LABEL || !previous.description || previous.description === FALLTHROUGH_LABEL) &&
      (rule.type === 'force' || equal(buckets(previous), buckets(rule))) &&
      audience(previous) === audience(rule)
    );
  };
  const runs: [FeatureRule, ...FeatureRule[]][] = [];
  for (const rule of list.filter((each) => !targets.some(({ part }) => part === each))) {
    const previous = runs.at(-1)?.at(-1);
    if (previous && continues(previous, rule)) runs.at(-1)?.push(rule);
    else runs.push([rule]);
  }

  /** `rest` is what those whom the run leaves out are served, if that is one value for all of them. */
  const runOf = (parts: readonly [FeatureRule, ...FeatureRule[]], rest?: string): RuleRun => {
    const [head] = parts;
    const weights = new Map<string, number>();
    let reached = 0;
    for (const part of parts) {
      weights.set(ref(part.value), (weights.get(ref(part.value)) ?? 0) + coveredWeight(part) - reached);
      reached = coveredWeight(part);
    }
    const open = reached < FULL_WEIGHT;
    if (rest !== undefined) weights.set(rest, (weights.get(rest) ?? 0) + FULL_WEIGHT - reached);
    const managedBy = owner(head) ?? (open && rest === undefined ? PARTIAL_ROLLOUT : undefined);
    const rule: Rule = {
      ...(head.description && { description: head.description }),
      when: audienceOf(head),
      serve: managedBy === undefined ? splitBy(weights, head.hashAttribute) : { managedBy },
      ...(!head.enabled && { disabled: true }),
    };
    return { rule, parts, open, rest };
  };

  const fallback = ref(feature.defaultValue);
  const catchAll = runs.slice(0, -1).findIndex((parts, index) => {
    if (parts[0].description && parts[0].description !== FALLTHROUGH_LABEL) return false;
    const behind = (): Rule[] => runs.slice(index + 1).map((each) => runOf(each).rule);
    const { rule } = runOf(parts, fallback);
    return readsAsFallthrough(rule) && hidesLaterRules(rule, behind(), known);
  });
  const unreached = catchAll < 0 ? [] : runs.splice(catchAll + 1).map((parts) => runOf(parts));

  const lastParts = runs.at(-1);
  const last = lastParts && runOf(lastParts, fallback);
  const serve = isConfigBacked(feature) ? { managedBy: 'config' } : { variation: fallback };
  const fallthrough =
    last && (readsAsFallthrough(last.rule) || isRenamedFallthrough(last.rule, known, fallback))
      ? last
      : { rule: { when: [], serve }, parts: [], open: true };
  if (fallthrough === last) runs.pop();
  const rest = 'variation' in fallthrough.rule.serve ? fallthrough.rule.serve.variation : undefined;
  const rules = runs.map((parts, index) => runOf(parts, index === runs.length - 1 ? rest : undefined));
  const lastTargets = list.findIndex((each) => each === targets.at(-1)?.part);
  const aboveTargets = rules.find(({ parts }) => parts.some((part) => list.indexOf(part) < lastTargets));
  return { targets, aboveTargets, rules, fallthrough, names, unreached };
}

/** The recorded default needs a rule of its own. If none has its description, a last rule for everyone is that one. */
function isRenamedFallthrough(last: Rule, known: readonly FlagEnvironment[], fallback: string): boolean {
  const recorded = known.at(-1);
  const needsRule = recorded?.fallthrough !== undefined && !equal(recorded.fallthrough, { variation: fallback });
  const isUnlisted = known.every(({ rules }) => rules?.every(({ when }) => when.length > 0));
  return needsRule && isUnlisted && readsAsFallthrough({ ...last, description: undefined });
}

/** Whether a rule would be taken for the environment's default if it came last. */
export function readsAsFallthrough({ description = FALLTHROUGH_LABEL, when, serve, disabled }: Rule): boolean {
  return description === FALLTHROUGH_LABEL && when.length === 0 && !disabled && !('managedBy' in serve);
}

/** Whether `rule` leaves the run to GrowthBook. A partial rollout stays so when the rules behind it are removed. */
export function isVendorsRule(run: RuleRun, rule: Rule): boolean {
  const isPartial = run.open && !('managedBy' in run.rule.serve);
  return ruleKey(rule) === ruleKey(isPartial ? { ...run.rule, serve: { managedBy: PARTIAL_ROLLOUT } } : run.rule);
}
