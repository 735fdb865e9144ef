// The fewest requests that turn one state of a feature into another, as one direct write or as edits to a draft.
import { equal, type Json, type JsonObject, mapValues, own } from '../../../model/json.ts';
import type { DraftEdit } from '../drafts.ts';
import { path, type Request } from '../../http/index.ts';
import type { Feature, FeatureRule } from '../native.ts';
import type { Reach } from '../review-rules.ts';
import { LONGEST_DESCRIPTION } from './limits.ts';
import { appliesTo, ownerOf } from './outline.ts';
import { contentOf } from './rule-list.ts';

type Members = Record<string, Json | undefined>;

/** The members that a rule has when it is read after a direct write. */
const DIRECTLY_WRITTEN = [
  ...['id', 'type', 'description', 'enabled', 'condition', 'savedGroupTargeting', 'prerequisites', 'value'],
  ...['coverage', 'hashAttribute', 'seed', 'hashVersion', 'allEnvironments', 'environments', 'allProjects'],
];

/** The members of `after` that `before` does not have as they are. */
function differing(before: JsonObject, after: JsonObject): Members {
  return Object.fromEntries(Object.entries(after).filter(([name, value]) => !equal(before[name], value)));
}

function isEmpty(members: JsonObject): boolean {
  return Object.keys(members).length === 0;
}

function metadataOf({ description, tags, owner }: Feature): JsonObject {
  return { description, tags, owner };
}

function togglesOf(before: Feature, after: Feature): Record<string, boolean> {
  const enabled = ({ environments }: Feature): JsonObject => mapValues(environments, (state) => state.enabled);
  return differing(enabled(before), enabled(after)) as Record<string, boolean>;
}

/**
 * A rule with nothing left to a default: a missing scope would mean every environment, and a missing seed a new one.
 * It also omits the nulls that a read can hold and a write refuses.
 */
function ruleBody(rule: FeatureRule, featureId: string): Members {
  const { savedGroupTargeting = [], ...content } = contentOf(rule, featureId);
  const placement =
    rule.allEnvironments || !rule.environments
      ? { allEnvironments: true }
      : { allEnvironments: false, environments: rule.environments };
  const savedGroups = savedGroupTargeting.map(({ matchType, savedGroups: ids }) => ({ match: matchType, ids }));
  return { ...content, savedGroups, ...placement };
}

function rulesBody({ id, rules }: Feature): Json {
  return rules.map((rule) => ({
    id: rule.id || undefined,
    ...ruleBody(rule, id),
    // A rule that has none is resent with none, so that it is not counted as edited.
    hashVersion: rule.type === 'rollout' ? rule.hashVersion : undefined,
  }));
}

export function creation(feature: Feature): Request {
  const { id, project, valueType, defaultValue, prerequisites, archived } = feature;
  // An environment that is left out takes a default of its own, which for production is on.
  const environments = mapValues(feature.environments, ({ enabled }) => ({ enabled }));
  const body = { id, project, valueType, defaultValue, ...metadataOf(feature), archived, environments, prerequisites };
  return { method: 'POST', path: path`/api/v2/features`, body: { ...body, rules: rulesBody(feature) } };
}

/** A direct write replaces every rule, and drops from each whatever it does not know. */
export function needsDraft(before: Feature, after: Feature): boolean {
  const isLost = (rule: FeatureRule): boolean => ![undefined, 'invalid-condition'].includes(ownerOf(rule));
  return !equal(before.rules, after.rules) && after.rules.some(isLost);
}

/** The rules that a change leaves alone, and that a direct write would send again all the same. */
export function resentRules(before: Feature, after: Feature): FeatureRule[] {
  if (equal(before.rules, after.rules)) return [];
  return after.rules.filter((rule) => before.rules.some((old) => old.id === rule.id && equal(old, rule)));
}

/** False if a read shows that a direct write would store the rule in another form. A read does not show all of it. */
export function survivesResending(rule: FeatureRule): boolean {
  const isKept = ([name, value]: [string, unknown]): boolean => value !== null && DIRECTLY_WRITTEN.includes(name);
  return Object.entries(rule).every(isKept) && (rule.description ?? '').length <= LONGEST_DESCRIPTION;
}

/** A rule that the change gives a condition with `$savedGroups`, which only a direct write accepts. */
export function ruleNoDraftTakes(before: Feature, after: Feature): FeatureRule | undefined {
  return after.rules.find(
    ({ id, condition = '' }) =>
      condition.includes('"$savedGroups"') && !before.rules.some((old) => old.id === id && old.condition === condition),
  );
}

/** Undefined if there is nothing to write. Even an unchanged field can make a revision, so none is resent. */
export function directWrite(before: Feature, after: Feature, comment: string): Request | undefined {
  const membersOf = (feature: Feature): JsonObject => {
    const { archived, defaultValue, prerequisites } = feature;
    return { ...metadataOf(feature), archived, defaultValue, prerequisites, rules: rulesBody(feature) };
  };
  const [body, toggles] = [differing(membersOf(before), membersOf(after)), togglesOf(before, after)];
  const feature = path`/api/v2/features/${before.id}`;
  if (isEmpty(body)) {
    // The only direct route that takes a comment.
    return isEmpty(toggles)
      ? undefined
      : { method: 'POST', path: path`${feature}/toggle`, body: { environments: toggles, reason: comment } };
  }
  const environments = isEmpty(toggles) ? undefined : mapValues(toggles, (enabled) => ({ enabled }));
  return { method: 'POST', path: feature, body: { ...body, ...(environments && { environments }) } };
}

function ruleEdits(before: Feature, after: Feature): DraftEdit[] {
  const remaining = new Map(after.rules.map((rule) => [rule.id, rule]));
  const added = after.rules.filter(({ id }) => id === '');
  const edits = before.rules.flatMap((old): DraftEdit[] => {
    const rule = remaining.get(old.id);
    if (!rule) return [(draft) => ({ method: 'DELETE', path: path`${draft}/rules/${old.id}` })];
    const body = ruleBody(rule, after.id);
    const patch = differing(ruleBody(old, before.id), body);
    if (isEmpty(patch)) return [];
    // An edit gives a rollout that has no seed a new one.
    const seed = rule.type === 'rollout' && old.seed === undefined && { seed: body.seed };
    return [
      (draft) => ({ method: 'PUT', path: path`${draft}/rules/${old.id}`, body: { rule: { ...patch, ...seed } } }),
    ];
  });
  for (const rule of added) {
    edits.push((draft) => ({ method: 'POST', path: path`${draft}/rules`, body: { rule: ruleBody(rule, after.id) } }));
  }
  const appended = [...before.rules.map(({ id }) => id).filter((id) => remaining.has(id)), ...added.map(() => '')];
  if (after.rules.some(({ id }, index) => id !== appended[index])) {
    edits.push((draft, ids) => ({
      method: 'POST',
      path: path`${draft}/rules/reorder`,
      body: { ruleIds: after.rules.map((rule) => rule.id || (ids[added.indexOf(rule)] ?? '')) },
    }));
  }
  return edits;
}

export function draftEdits(before: Feature, after: Feature): DraftEdit[] {
  const put = (route: string, old: JsonObject, members: JsonObject): DraftEdit[] => {
    const body = differing(old, members);
    return isEmpty(body) ? [] : [(draft) => ({ method: 'PUT', path: path`${draft}/${route}`, body })];
  };
  const gates = ({ prerequisites = [] }: Feature): JsonObject => ({
    prerequisites: prerequisites.map((id) => ({ id })),
  });
  return [
    ...put('metadata', metadataOf(before), metadataOf(after)),
    ...put('default-value', { defaultValue: before.defaultValue }, { defaultValue: after.defaultValue }),
    ...put('prerequisites', gates(before), gates(after)),
    ...ruleEdits(before, after),
    ...Object.entries(togglesOf(before, after)).map(([environment, enabled]): DraftEdit => (draft) => ({
      method: 'POST',
      path: path`${draft}/toggle`,
      body: { environment, enabled },
    })),
    ...put('archive', { archived: before.archived }, { archived: after.archived }),
  ];
}

/** A rule without the members that say nothing. Each of GrowthBook's routes stores other ones. */
export function essenceOf(rule: FeatureRule): JsonObject {
  const blanks: Json[] = [null, '', []];
  const { condition, scheduleType, sparse, ...others } = rule;
  const members = {
    ...others,
    condition: condition === '{}' ? '' : condition,
    scheduleType: scheduleType === 'none' ? '' : scheduleType,
    sparse: sparse ? true : null,
  };
  return mapValues<Json | undefined, Json | undefined>(members, (value) =>
    blanks.some((blank) => equal(blank, value)) ? undefined : value,
  );
}

export function rulesIn(rules: readonly FeatureRule[], environment: string): Json {
  return rules
    .filter((rule) => appliesTo(rule, environment))
    .map(({ allEnvironments, environments, ...rule }) => essenceOf(rule));
}

export function reachOf(before: Feature, after: Feature): Reach {
  const isServedOtherwise = (key: string): boolean =>
    !equal(rulesIn(before.rules, key), rulesIn(after.rules, key)) ||
    (before.archived !== after.archived && [before, after].some((each) => own(each.environments, key)?.enabled));
  return {
    everywhere: before.defaultValue !== after.defaultValue || !equal(before.prerequisites, after.prerequisites),
    metadata: !equal(metadataOf(before), metadataOf(after)),
    served: Object.keys(before.environments).filter(isServedOtherwise),
    toggled: Object.keys(togglesOf(before, after)),
  };
}
