// What GrowthBook would send to its SDKs, worked out with no request, so that a state can be evaluated before it exists.
import { equal, isList, isObject, type Json, type JsonObject, mapValues, own, unique } from '../../model/json.ts';
import { targetingOf } from '../../evaluate/state.ts';
import type { Flag } from '../../kinds/flag/index.ts';
import type { Segment } from '../../kinds/segment/index.ts';
import type { Live, Resource } from '../../model/resource.ts';
import { allOf, anyOf, NOBODY } from './conditions/compile.ts';
import { groupIdsIn } from './conditions/inspect.ts';
import { operandsIn, parseCondition } from './conditions/text.ts';
import type { Vocabulary } from './conditions/vocabulary.ts';
import { blankFeature, compileFlag, withEnvironments } from './flags/compile.ts';
import { isExperiment, readingsOf, type SentRules } from './flags/experiments.ts';
import { isConfigBacked, type Outline, outlineOf } from './flags/outline.ts';
import { NO_ANTECEDENTS } from './flags/past-rollouts.ts';
import type { NativeFlag } from './flags/read.ts';
import type { Feature, FeatureRule, SavedGroup } from './native.ts';
import { asCondition, listValues } from './segments/content.ts';
import { GroupDirectory, futureId, isFutureId } from './segments/directory.ts';
import { readValue } from './values.ts';

export { sdkAttributes } from './conditions/attributes.ts';

/** Why the API does not show what a rule serves. */
export type Undecided = 'experiment' | 'bandit' | 'holdout' | 'config' | 'project-scope' | 'replaced-list';

/** Each follows a flag's name. */
export const UNDECIDED: Readonly<Record<Undecided, string>> = {
  experiment: 'has an experiment, and GrowthBook does not show whether or how it will be served',
  bandit: 'has a contextual bandit, whose weights GrowthBook does not show',
  holdout: 'is in a holdout, whose members GrowthBook does not show',
  config: 'takes its value from a shared config',
  'project-scope': 'has a rule that only the SDKs of other projects get',
  'replaced-list': 'names a saved group as a list in a raw condition, and its segment may no longer be one',
};

export interface SdkPayload {
  /** Knows which attributes are numbers, so that a context's key can be given to the SDK in its type. */
  readonly vocabulary: Vocabulary;
  /**
   * A rule's `id`, which the SDK gives back as `ruleId`, is `targets`, `rules/INDEX` or `fallthrough`. A rule with
   * `undecided` has no value: what those who reach it and match it are served is not known.
   */
  readonly features: Readonly<Record<string, JsonObject>>;
  readonly savedGroups: Readonly<Record<string, readonly (string | number)[]>>;
}

/**
 * The payload of one environment for `state`: flags and segments as they should be. `live` is what was read from
 * GrowthBook, if anything was. It supplies seeds, the groups that `state` leaves out, and the rules that GrowthBook
 * runs. A flag that is off or archived is absent. `now` decides which scheduled rules are in force. `directory`
 * supplies the groups and attributes where nothing in `live` does, as for a new flag.
 */
export function sdkPayload(
  state: readonly Resource[],
  live: readonly Live[],
  environment: string,
  now: number,
  directory?: GroupDirectory,
): SdkPayload {
  const natives = live
    .filter(({ kind }) => kind === 'flag' || kind === 'segment')
    .map(({ native }) => native as Partial<NativeFlag>);
  const existing = new Map(natives.flatMap((native) => (native.feature ? [[native.feature.id, native] as const] : [])));
  const known =
    natives[0]?.directory ??
    directory ??
    new GroupDirectory([], { project: '', environments: [environment], attributes: new Map() }, []);
  const groups = groupsFor(
    state.filter((each): each is Segment => each.kind === 'segment'),
    known,
    environment,
  );

  const features = state
    .filter((each): each is Flag => each.kind === 'flag')
    .flatMap((flag) => {
      const desired = own(flag.environments, environment);
      const native = existing.get(flag.key);
      const start = native?.feature
        ? withEnvironments(native.feature, [environment])
        : blankFeature(flag, '', unique([...known.organisation.environments, environment]));
      const antecedents = native?.antecedents?.() ?? NO_ANTECEDENTS;
      const part = { ...flag, environments: desired ? { [environment]: desired } : {} };
      const feature = compileFlag(start, part, known, antecedents);
      if (feature.archived || !own(feature.environments, environment)?.enabled) return [];
      const outline = outlineOf(feature, environment, known.names(environment), [part, ...antecedents.hints]);
      const definitions = readingsOf(start, environment).map((sent) =>
        definitionOf(feature, outline, { known, groups, now, sent }),
      );
      // Readings that differ only in which rule is which serve the same.
      const [definition, ...others] = definitions;
      const isCertain = definition && others.every((other) => equal(withoutIds(other), withoutIds(definition)));
      return [[flag.key, isCertain ? definition : definitionOf(feature, outline, { known, groups, now })] as const];
    });
  const lists = [...groups.values()].flatMap((group) =>
    group.type === 'list' ? [[group.id, listValues(group, known.names(environment))] as const] : [],
  );
  return {
    features: Object.fromEntries(features),
    savedGroups: Object.fromEntries(lists),
    vocabulary: known.names(environment),
  };
}

/** A payload has `$savedGroups` written out, so the ids show only here. */
export function rawConditionsIn(resources: readonly Resource[], environment: string): JsonObject[] {
  return resources
    .flatMap((resource) => targetingOf(resource, environment).rules ?? [])
    .flatMap(({ when }) => when.flatMap((clause) => ('condition' in clause ? [clause.condition] : [])));
}

type Groups = ReadonlyMap<string, SavedGroup>;

function groupsFor(segments: readonly Segment[], known: GroupDirectory, environment: string): Groups {
  const groups = new Map(known.groups);
  for (const { key, environments } of segments) {
    const [desired, group] = [own(environments, environment), known.segmentsIn(environment).get(key)?.group];
    if (!desired) continue;
    if (group && known.holds(group, desired, environment)) continue;
    const id = group?.id ?? futureId(key);
    const vocabulary = group ? known.vocabularyOf(group, environment) : known.names(environment);
    const edited = { id, name: key, ...asCondition(desired, vocabulary, group) };
    groups.set(id, (group && stillListed(group, edited, vocabulary)) ?? edited);
  }
  return groups;
}

/** An edited list as a list, if it can stay one. A raw condition may name it with `$inGroup`, which takes nothing else. */
function stillListed(group: SavedGroup, edited: SavedGroup, vocabulary: Vocabulary): SavedGroup | undefined {
  if (group.type !== 'list' || edited.type !== 'condition') return undefined;
  const condition = parseCondition(edited.condition);
  const values = operandsIn(condition).map(({ value }) => (typeof value === 'string' ? value : JSON.stringify(value)));
  const list = { ...group, values, useEmptyListGroup: true };
  const same = values.length === 0 ? NOBODY : { [list.attributeKey]: { $in: listValues(list, vocabulary) } };
  return equal(condition, same) ? list : undefined;
}

/** With the groups that it names written out, as SDKs need them. An unknown or circular one matches nobody. */
function expanded(condition: JsonObject, groups: Groups, path: readonly string[]): JsonObject {
  const member = (id: Json): JsonObject => {
    const group = typeof id === 'string' && !path.includes(id) ? groups.get(id) : undefined;
    if (!group) return NOBODY;
    if (group.type === 'list') return { [group.attributeKey]: { $inGroup: group.id } };
    return expanded(parseCondition(group.condition) ?? NOBODY, groups, [...path, group.id]);
  };
  const within = (value: Json | undefined): Json | undefined => {
    if (isList(value)) return value.map((item) => within(item) ?? null);
    return isObject(value) ? expanded(value, groups, path) : value;
  };
  const { $savedGroups: ids = [], ...others } = condition;
  return allOf([mapValues(others, within), ...(isList(ids) ? ids : [ids]).map(member)]);
}

function conditionOf({ condition, savedGroupTargeting = [] }: FeatureRule, groups: Groups): JsonObject {
  // The server drops an unknown group, and an empty list from before `useEmptyListGroup`, which widens the rule.
  const counts = (id: string): boolean => {
    const group = groups.get(id);
    if (!group) return isFutureId(id);
    return group.type === 'condition' || Boolean(group.useEmptyListGroup) || Boolean(group.values?.length);
  };
  const parts = savedGroupTargeting.flatMap(({ matchType, savedGroups }): JsonObject[] => {
    const members = savedGroups.filter(counts).map((id) => ({ $savedGroups: [id] }));
    if (matchType === 'all' || members.length === 0) return members;
    return [matchType === 'any' ? anyOf(members) : { $nor: members }];
  });
  return expanded(allOf([parseCondition(condition) ?? {}, ...parts]), groups, []);
}

function isInForce({ enabled, scheduleRules }: FeatureRule, now: number): boolean {
  const steps = (scheduleRules ?? []).filter(({ timestamp }) => timestamp !== null);
  steps.sort((a, b) => Date.parse(a.timestamp ?? '') - Date.parse(b.timestamp ?? ''));
  const latest = steps.findLast(({ timestamp }) => Date.parse(timestamp ?? '') <= now);
  return enabled && (latest?.enabled ?? !steps[0]?.enabled);
}

type Definition = { readonly defaultValue: Json; readonly rules: readonly JsonObject[] };

interface Surroundings {
  /** The groups as they are live, and as the state has them. */
  readonly known: GroupDirectory;
  readonly groups: Groups;
  readonly now: number;
  /** Absent if it is not known what SDKs are sent today. */
  readonly sent?: SentRules;
}

function withoutIds({ rules }: Definition): Json {
  return rules.map(({ id, ...rule }) => rule);
}

/** An experiment is served as SDKs are sent it today. Undefined if it is not served. */
function experimentRule(rule: FeatureRule, { known, groups, sent }: Surroundings): JsonObject | undefined {
  if (rule.type === 'contextual-bandit-ref') return { undecided: 'bandit' };
  const today = sent?.get(rule.id);
  const targetsEditedGroup = groupIdsIn(today).some((id) => groups.get(id) !== known.groups.get(id));
  return !sent || targetsEditedGroup ? { undecided: 'experiment' } : today;
}

function valueRule(rule: FeatureRule, { valueType }: Feature, defaultValue: Json, groups: Groups): JsonObject {
  const { coverage = 1, hashAttribute, seed, hashVersion } = rule;
  const value = readValue(valueType, rule.value);
  const parentConditions = rule.prerequisites?.map(({ id, condition }) => ({
    id,
    condition: parseCondition(condition),
  }));
  return {
    condition: conditionOf(rule, groups),
    ...(parentConditions?.length && { parentConditions }),
    force: rule.sparse && isObject(value) && isObject(defaultValue) ? { ...defaultValue, ...value } : value,
    ...(rule.type === 'rollout' && coverage < 1 && { coverage, hashAttribute, seed, hashVersion }),
  };
}

function definitionOf(feature: Feature, outline: Outline, surroundings: Surroundings): Definition {
  const labelled = [
    ...outline.targets.map(({ part }) => ['targets', part] as const),
    ...outline.rules.flatMap(({ parts }, index) => parts.map((part) => [`rules/${index}`, part] as const)),
    ...outline.fallthrough.parts.map((part) => ['fallthrough', part] as const),
    ...outline.unreached.flatMap(({ parts }) => parts.map((part) => [`rules/${outline.rules.length}`, part] as const)),
  ]
    .filter(([, rule]) => isInForce(rule, surroundings.now))
    .sort(([, a], [, b]) => feature.rules.indexOf(a) - feature.rules.indexOf(b));
  const defaultValue = readValue(feature.valueType, feature.defaultValue);

  const rules = labelled.flatMap(([id, rule]): JsonObject[] => {
    const served = isExperiment(rule)
      ? experimentRule(rule, surroundings)
      : valueRule(rule, feature, defaultValue, surroundings.groups);
    if (!served) return [];
    const { known, groups } = surroundings;
    const isReplaced = (group: string): boolean =>
      known.groups.get(group)?.type === 'list' && groups.get(group)?.type !== 'list';
    // Only `$inGroup` and `$notInGroup` still name a group here.
    if (groupIdsIn({ condition: served.condition }).some(isReplaced)) return [{ undecided: 'replaced-list' }];
    const isForOthers = rule.allProjects === false && !rule.projects?.includes(feature.project);
    return [isForOthers ? { condition: served.condition, undecided: 'project-scope' } : { ...served, id }];
  });
  const gates = (feature.prerequisites ?? []).map((id) => ({
    parentConditions: [{ id, condition: { value: true }, gate: true }],
  }));
  const holdout = feature.holdout ? [{ undecided: 'holdout' }] : [];
  return {
    defaultValue,
    rules: [...holdout, ...gates, ...(isConfigBacked(feature) ? [{ undecided: 'config' }] : rules)],
  };
}
