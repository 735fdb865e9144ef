import { equal, type JsonObject } from '../../../model/json.ts';
import type { Phase } from '../../../model/kind.ts';
import { say } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import { path, type Request } from '../../http/index.ts';
import { groupsUsedBy, namesAsList, withGroups } from '../conditions/inspect.ts';
import type { DraftEdit, Proposal } from '../drafts.ts';
import { appliesTo } from '../flags/outline.ts';
import { kept, type WantedRule, weave } from '../flags/rule-list.ts';
import type { Feature, FeatureRule, GroupRevision, SavedGroup } from '../native.ts';
import type { GroupOperation } from './layout.ts';

function contentOf(group: SavedGroup): JsonObject {
  return group.type === 'list' ? { values: group.values ?? [] } : { condition: group.condition };
}

export function changesContent(before: SavedGroup, after: SavedGroup): boolean {
  return !equal(contentOf(before), contentOf(after));
}

/** Only a draft can set a description. */
export function changesDescription(before: SavedGroup, after: SavedGroup): boolean {
  return (before.description ?? '') !== (after.description ?? '');
}

export function creation(group: SavedGroup): Request {
  const { name, type, owner, projects } = group;
  const attributeKey = group.type === 'list' ? group.attributeKey : undefined;
  const body = { name, type, attributeKey, ...contentOf(group), owner: owner || undefined, projects };
  return { method: 'POST', path: path`/api/v1/saved-groups`, body };
}

export function directWrite(before: SavedGroup, after: SavedGroup, bypassApproval: boolean): Request {
  const body = {
    ...(changesContent(before, after) && contentOf(after)),
    ...(before.name !== after.name && { name: after.name }),
    // Left out, they would be wiped.
    projects: before.projects ?? [],
    ...(bypassApproval && { bypassApproval }),
  };
  return { method: 'POST', path: path`/api/v1/saved-groups/${before.id}`, body };
}

export function archiving({ id }: SavedGroup): Request {
  return { method: 'POST', path: path`/api/v1/saved-groups/${id}/archive`, body: {} };
}

export function deletion({ id }: SavedGroup): Request {
  return { method: 'DELETE', path: path`/api/v1/saved-groups/${id}` };
}

export function proposalOf(before: SavedGroup, after: SavedGroup, phase: Phase): Proposal<GroupRevision> {
  const put =
    (route: string, body: JsonObject): DraftEdit =>
    (draft) => ({ method: 'PUT', path: path`${draft}/${route}`, body });
  const stateOf = (group: SavedGroup): JsonObject => ({
    ...contentOf(group),
    description: group.description ?? '',
    archived: group.archived ?? false,
  });
  return {
    of: 'group',
    id: before.id,
    phase,
    asks: stateOf(after),
    edits: [
      ...(changesContent(before, after) ? [put(after.type === 'list' ? 'values' : 'condition', contentOf(after))] : []),
      ...(changesDescription(before, after) ? [put('metadata', { description: after.description ?? '' })] : []),
      ...(after.archived && !before.archived ? [put('archive', { archived: true })] : []),
    ],
    isBase: ({ baseSavedGroup }) => !changesContent(baseSavedGroup, before),
    isIntact: ({ proposedSavedGroup }) => !changesContent(before, after) || !changesContent(proposedSavedGroup, after),
  };
}

/** The feature with its rules naming the new group. Undefined if none of them names an old one. */
export function repointed(
  feature: Feature,
  { from, to, environment }: GroupOperation & { do: 'repoint' },
): Feature | undefined {
  const replacements = new Map(from.map((id) => [id, to]));
  const isStray = (rule: FeatureRule): boolean => groupsUsedBy(rule).some((id) => replacements.has(id));
  const place = (rule: FeatureRule): WantedRule => {
    if (!isStray(rule)) return kept(rule);
    if (from.some((id) => namesAsList(rule, id))) {
      throw new Refusal(
        say`A raw condition of ${feature.id} names the saved group by its id, which this would change. Use a segment clause there first.`,
      );
    }
    const savedGroupTargeting = rule.savedGroupTargeting?.map((each) => ({
      ...each,
      savedGroups: each.savedGroups.map((id) => replacements.get(id) ?? id),
    }));
    return {
      origin: rule,
      content: { ...rule, condition: withGroups(rule.condition ?? '', replacements), savedGroupTargeting },
    };
  };
  const placements = (environment === undefined ? Object.keys(feature.environments) : [environment])
    .map((key) => [key, feature.rules.filter((rule) => appliesTo(rule, key))] as const)
    .filter(([, rules]) => rules.some(isStray))
    .map(([key, rules]) => [key, rules.map(place)] as const);
  return placements.length === 0 ? undefined : { ...feature, rules: weave(feature, new Map(placements)) };
}
