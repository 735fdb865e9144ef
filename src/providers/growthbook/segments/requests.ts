import { equal, type JsonObject } from '../../../model/json.ts';
import type { Phase } from '../../../model/kind.ts';
import { path, type Request } from '../../http/index.ts';
import type { DraftEdit, Proposal } from '../drafts.ts';
import type { GroupRevision, SavedGroup } from '../native.ts';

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
