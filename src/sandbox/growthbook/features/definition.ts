// Compiles a feature to what an SDK receives. Targeting that cannot be compiled is dropped, which widens its rule.
import { isRecord } from '../../core/schema.ts';
import { inlineGroups, isBlank, type Groups } from '../groups/conditions.ts';
import type { SavedGroup } from '../groups/types.ts';
import { tryJson } from '../json.ts';
import { environmentsFor } from '../organization/environments.ts';
import type { Organization } from '../organization/state.ts';
import { isEnabled, rulesIn } from './state.ts';
import type { Content, GroupTargeting, Prerequisite, Rule } from './types.ts';
import { decodeValue } from './values.ts';

/** Undefined where the feature is off or archived: an SDK does not get it at all. */
export function compileDefinition(
  org: Organization,
  content: Content,
  environment: string,
  now: string,
): string | undefined {
  if (content.archived || !isEnabled(content, environment)) return undefined;
  const gates = parentConditions(org.groups, content.prerequisites).map((parent) => ({
    parentConditions: [{ ...parent, gate: true }],
  }));
  const scoped = environmentsFor(org, content.metadata.project).includes(environment)
    ? rulesIn(content, environment)
    : [];
  const rules = scoped
    .filter((rule) => isActive(rule, Date.parse(now)))
    .flatMap((rule) => compileRule(org.groups, content, rule));
  return JSON.stringify({
    defaultValue: decodeValue(content.metadata.valueType, content.defaultValue),
    rules: unlessEmpty([...gates, ...rules]),
  });
}

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

function isActive(rule: Rule, now: number): boolean {
  if (!rule.enabled || (rule.type === 'rollout' && rule.coverage === 0)) return false;
  const switches = (rule.scheduleRules ?? [])
    .flatMap(({ enabled, timestamp }) => (timestamp ? [{ enabled, at: Date.parse(timestamp) }] : []))
    .sort((a, b) => a.at - b.at);
  return switches.findLast(({ at }) => at <= now)?.enabled ?? !switches[0]?.enabled;
}

function compileRule(groups: Groups, content: Content, rule: Rule): object[] {
  const outcome = compileOutcome(content, rule);
  if (!outcome) return [];
  const condition = compileCondition(groups, rule.condition, rule.savedGroups ?? []);
  return [{ condition, parentConditions: unlessEmpty(parentConditions(groups, rule.prerequisites ?? [])), ...outcome }];
}

function compileOutcome({ defaultValue, metadata: { valueType } }: Content, rule: Rule): object | undefined {
  const { value, coverage = 1, hashAttribute, seed, hashVersion, trackingKey: key } = rule;
  const decode = (text = ''): unknown => {
    const decoded = decodeValue(valueType, text);
    const fallback = rule.sparse && decodeValue(valueType, defaultValue);
    return isRecord(decoded) && isRecord(fallback) ? { ...fallback, ...decoded } : decoded;
  };
  const experiment = (arms: { value?: string; weight: number }[]): object => ({
    variations: arms.map((arm) => decode(arm.value)),
    weights: arms.map((arm) => arm.weight),
    meta: arms.map((_, index) => ({ key: String(index) })),
    coverage,
    key,
    hashAttribute,
  });

  if (Array.isArray(value)) return experiment(value);
  if (rule.type === 'safe-rollout') {
    if (rule.status === 'released') return { force: decode(rule.variationValue) };
    if (rule.status === 'rolled-back') return { force: decode(rule.controlValue) };
    const arms = [rule.controlValue, rule.variationValue].map((arm) => ({ value: arm, weight: 0.5 }));
    return { ...experiment(arms), seed, hashVersion: 2, phase: '0' };
  }
  // The sandbox holds no experiments or bandits, and a rule that names one that has not started is not served.
  if (rule.type !== 'force' && rule.type !== 'rollout') return undefined;
  // At full coverage even a user without the hash attribute matches.
  if (rule.type === 'force' || coverage >= 1) return { force: decode(value) };
  return {
    force: decode(value),
    coverage: Math.max(coverage, 0),
    hashAttribute: hashAttribute || undefined,
    seed,
    hashVersion,
  };
}

function parentConditions(groups: Groups, prerequisites: Prerequisite[]): object[] {
  return prerequisites
    .map(({ id, condition }) => ({ id, condition: compileCondition(groups, condition, []) }))
    .filter(({ condition }) => condition);
}

function compileCondition(groups: Groups, condition: Rule['condition'], targeting: GroupTargeting[]): unknown {
  const own = isBlank(condition) ? undefined : tryJson(condition);
  const parts = [own, ...targeting.flatMap((target) => compileTargeting(groups, target))].filter(Boolean);
  return inlineGroups(parts.length > 1 ? { $and: parts } : parts[0], groups);
}

function compileTargeting(groups: Groups, { match, ids }: GroupTargeting): unknown[] {
  const tests = ids.map((id) => groupTest(groups.get(id), match !== 'none')).filter(Boolean);
  return match === 'any' && tests.length > 1 ? [{ $or: tests }] : tests;
}

function groupTest(group: SavedGroup | undefined, inside: boolean): unknown {
  if (group?.type === 'condition') {
    const condition = isBlank(group.condition) ? undefined : tryJson(group.condition);
    return inside || !condition ? condition : { $not: condition };
  }
  if (!group?.attributeKey || (group.values.length === 0 && !group.useEmptyListGroup)) return undefined;
  return { [group.attributeKey]: { [inside ? '$inGroup' : '$notInGroup']: group.id } };
}
