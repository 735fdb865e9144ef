// Compiles a feature to what an SDK receives. Targeting that cannot be compiled is dropped, which widens its rule.
import { isRecord } from '../../core/schema.ts';
import type { Experiment, NamespaceShare } from '../experiments/types.ts';
import { inlineGroups, isBlank, type Groups } from '../groups/conditions.ts';
import type { SavedGroup } from '../groups/types.ts';
import { tryJson } from '../json.ts';
import { environmentsFor } from '../organization/environments.ts';
import { findNamespace, type Organization } from '../organization/state.ts';
import { isEnabled, rulesIn } from './state.ts';
import type { Content, GroupTargeting, Prerequisite, Rule } from './types.ts';
import { decodeValue } from './values.ts';

type SdkRule = Record<string, unknown>;

/** Turns a stored value into the one that is served. */
type Decode = (text?: string) => unknown;

/**
 * Undefined where the feature is off or archived: an SDK does not get it at all. `resolve` fills constants into each
 * value, which happens for an SDK's payload and not for the REST API's `definition`.
 */
export function compileDefinition(
  org: Organization,
  content: Content,
  environment: string,
  now: string,
  resolve = (value: unknown): unknown => value,
): { defaultValue: unknown; rules?: SdkRule[] } | undefined {
  if (content.archived || !isEnabled(content, environment)) return undefined;
  const gates = parentConditions(org.groups, content.prerequisites).map((parent) => ({
    parentConditions: [{ ...parent, gate: true }],
  }));
  const scoped = environmentsFor(org, content.metadata.project).includes(environment)
    ? rulesIn(content, environment)
    : [];
  const decode: Decode = (text = '') => resolve(decodeValue(content.metadata.valueType, text));
  const defaultValue = decode(content.defaultValue);
  const decodePatch: Decode = (text) => {
    const patch = decode(text);
    return isRecord(patch) && isRecord(defaultValue) ? { ...defaultValue, ...patch } : patch;
  };
  const rules = scoped
    .filter((rule) => isActive(rule, Date.parse(now)))
    .flatMap((rule) => compileRule(org, rule, rule.sparse ? decodePatch : decode));
  return { defaultValue, rules: unlessEmpty<SdkRule>([...gates, ...rules]) };
}

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

function isActive(rule: Rule, now: number): boolean {
  if (!rule.enabled || (rule.type === 'rollout' && rule.coverage === 0)) return false;
  const switches = (rule.scheduleRules ?? [])
    .flatMap(({ enabled, timestamp }) => (timestamp ? [{ enabled, at: Date.parse(timestamp) }] : []))
    .sort((a, b) => a.at - b.at);
  return switches.findLast(({ at }) => at <= now)?.enabled ?? !switches[0]?.enabled;
}

function compileRule(org: Organization, rule: Rule, decode: Decode): SdkRule[] {
  const { groups, experiments } = org;
  const experiment = experiments.get(rule.experimentId ?? '');
  // A rule that refers to an experiment takes its audience from the experiment, and its own is ignored.
  const audience = experiment ? experiment.phases.at(-1) : rule;
  const outcome = experiment ? experimentOutcome(org, experiment, rule, decode) : compileOutcome(rule, decode);
  if (!audience || !outcome) return [];
  const condition = compileCondition(groups, audience.condition, audience.savedGroups ?? []);
  const parents = parentConditions(groups, audience.prerequisites ?? []);
  return [{ condition, parentConditions: unlessEmpty(parents), ...outcome }];
}

/** Limits an experiment to its part of a namespace, in the way that the namespace's format asks for. */
function namespaceLimit(org: Organization, share: NamespaceShare | undefined): object | undefined {
  if (!share?.enabled) return undefined;
  const { namespaceId, ranges } = share;
  const namespace = findNamespace(org, namespaceId);
  if (namespace?.format === 'legacy') return { namespace: [namespaceId, ...(ranges[0] ?? [0, 0])] };
  const attribute = share.hashAttribute ?? namespace?.hashAttribute ?? 'id';
  return { filters: [{ attribute, seed: namespace?.seed ?? namespaceId, hashVersion: 2, ranges }] };
}

/** A draft experiment is not served. A stopped one serves its released variation, if it has one. */
function experimentOutcome(org: Organization, experiment: Experiment, rule: Rule, decode: Decode): object | undefined {
  const { status, archived, phases, hashAttribute, hashVersion, variations } = experiment;
  const phase = phases.at(-1);
  if (!phase || archived || status === 'draft') return undefined;
  const armOf = (id: string): { value: string } | undefined =>
    rule.variations?.find(({ variationId }) => variationId === id);
  const limit = namespaceLimit(org, phase.namespace);
  const hashing = { coverage: phase.coverage, hashAttribute, ...limit, seed: phase.seed, hashVersion };
  if (status === 'stopped') {
    const released = experiment.excludeFromPayload ? undefined : armOf(experiment.releasedVariationId);
    return released && { ...hashing, force: decode(released.value) };
  }
  return {
    ...hashing,
    variations: variations.map(({ variationId }) => armOf(variationId)).map((arm) => (arm ? decode(arm.value) : null)),
    weights: phase.variationWeights,
    key: experiment.trackingKey,
    meta: variations.map(({ key }) => ({ key })),
    phase: String(phases.length - 1),
  };
}

function compileOutcome(rule: Rule, decode: Decode): object | undefined {
  const { value, coverage = 1, hashAttribute, seed, hashVersion, trackingKey: key } = rule;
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
  // A rule that names a missing experiment is not served, and the sandbox holds no bandits.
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
