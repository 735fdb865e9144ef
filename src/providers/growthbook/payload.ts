// What GrowthBook would send to its SDKs, worked out with no request, so that a state can be evaluated before it exists.
import { isList, isObject, type Json, type JsonObject, mapValues, own } from '../../model/json.ts';
import type { Flag } from '../../kinds/flag/index.ts';
import type { Segment } from '../../kinds/segment/index.ts';
import type { Live, Resource } from '../../model/resource.ts';
import { allOf, anyOf, NOBODY } from './conditions/compile.ts';
import { parseCondition } from './conditions/text.ts';
import type { Vocabulary } from './conditions/vocabulary.ts';
import { blankFeature, compileFlag } from './flags/compile.ts';
import { outlineOf, ownerOf } from './flags/outline.ts';
import type { NativeFlag } from './flags/read.ts';
import type { Feature, FeatureRule, SavedGroup } from './native.ts';
import { asCondition, listValues } from './segments/content.ts';
import { GroupDirectory, futureId, isFutureId } from './segments/directory.ts';
import { parseJson, readValue } from './values.ts';

export { sdkAttributes } from './conditions/attributes.ts';

export interface SdkPayload {
  /** Knows which attributes are numbers, so that a context's key can be given to the SDK in its type. */
  readonly vocabulary: Vocabulary;
  /** A rule's `id`, which the SDK gives back as `ruleId`, is `targets`, `rules/INDEX` or `fallthrough`. */
  readonly features: Readonly<Record<string, JsonObject>>;
  readonly savedGroups: Readonly<Record<string, readonly (string | number)[]>>;
}

/**
 * The payload of one environment for `state`: flags and segments as they should be. `live` is what was read from
 * GrowthBook, if anything was. It supplies seeds, the groups that `state` leaves out, and the rules that GrowthBook
 * runs. A flag that is off or archived is absent. `now` decides which scheduled rules are in force.
 */
export function sdkPayload(
  state: readonly Resource[],
  live: readonly Live[],
  environment: string,
  now: number,
): SdkPayload {
  const natives = live
    .filter(({ kind }) => kind === 'flag' || kind === 'segment')
    .map(({ native }) => native as Partial<NativeFlag>);
  const existing = new Map(natives.flatMap((native) => (native.feature ? [[native.feature.id, native] as const] : [])));
  const known =
    natives[0]?.directory ??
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
      const { feature: start = blankFeature(flag, '', [environment]), antecedents } = existing.get(flag.key) ?? {};
      const feature = compileFlag(
        start,
        { ...flag, environments: desired ? { [environment]: desired } : {} },
        known,
        antecedents?.(),
      );
      if (feature.archived || !own(feature.environments, environment)?.enabled) return [];
      return [[flag.key, definitionOf(feature, environment, { known, groups, now })] as const];
    });
  const lists = [...groups.values()].flatMap((group) =>
    group.type === 'list' ? [[group.id, listValues(group, known.names(environment))] as const] : [],
  );
  return { features: Object.fromEntries(features), savedGroups: Object.fromEntries(lists), vocabulary: known.names(environment) };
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
    groups.set(id, { id, name: key, ...asCondition(desired, vocabulary, group) });
  }
  return groups;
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

function definitionOf(
  feature: Feature,
  environment: string,
  { known, groups, now }: { readonly known: GroupDirectory; readonly groups: Groups; readonly now: number },
): JsonObject {
  const outline = outlineOf(feature, environment, known.names(environment));
  const labelled = [
    ...outline.targets.map(({ part }) => ['targets', part] as const),
    ...outline.rules.flatMap(({ parts }, index) => parts.map((part) => [`rules/${index}`, part] as const)),
    ...outline.fallthrough.parts.map((part) => ['fallthrough', part] as const),
  ].filter(([, rule]) => isInForce(rule, now));
  const defaultValue = readValue(feature.valueType, feature.defaultValue);

  // An experiment's weights are not in its rule, so it is taken from what SDKs are sent today, where they line up.
  const isExperiment = ({ type }: FeatureRule): boolean => type !== 'force' && type !== 'rollout';
  const sent = parseJson(own(feature.environments, environment)?.definition ?? '{}');
  const running = (isObject(sent) && isList(sent.rules) ? sent.rules : [])
    .filter(isObject)
    .filter((rule) => rule.variations);
  const experiments = running.length === labelled.filter(([, rule]) => isExperiment(rule)).length ? running : [];

  const rules = labelled.flatMap(([id, rule]): JsonObject[] => {
    if (isExperiment(rule)) return experiments.splice(0, 1).map((experiment) => ({ ...experiment, id }));
    const { coverage = 1, hashAttribute, seed, hashVersion } = rule;
    const value = readValue(feature.valueType, rule.value);
    const isPatch = ownerOf(rule) === 'config' && isObject(value) && isObject(defaultValue);
    const parentConditions = rule.prerequisites?.map((each) => ({
      id: each.id,
      condition: parseCondition(each.condition),
    }));
    return [
      {
        id,
        condition: conditionOf(rule, groups),
        ...(parentConditions?.length && { parentConditions }),
        force: isPatch ? { ...defaultValue, ...value } : value,
        ...(rule.type === 'rollout' && coverage < 1 && { coverage, hashAttribute, seed, hashVersion }),
      },
    ];
  });
  const gates = (feature.prerequisites ?? []).map((id) => ({
    parentConditions: [{ id, condition: { value: true }, gate: true }],
  }));
  return { defaultValue, rules: [...gates, ...rules] };
}
