import { ApiError, found } from '../api/errors.ts';
import { route, type Call, type Handler, type Routes } from '../api/route.ts';
import { boolean, strict, string, strings, type Schema } from '../api/schema.ts';
import { defined } from '../json.ts';
import { assertProjectsExist, resolveOwner, type Organization } from '../organization/state.ts';
import { assertOpen, newDraftFields } from '../reviews.ts';
import { assertGroupCondition, assertListAttribute, assertListSize, groupReviewRule } from './checks.ts';
import { asPatch, logActivity, openGroupDraft, viewGroupRevision } from './state.ts';
import type { GroupChanges, GroupRevision, SavedGroup } from './types.ts';

export const GROUP_DRAFTS = '/api/v1/saved-groups-revisions';
export const GROUP_DRAFT = `${GROUP_DRAFTS}/:id/:version`;

export const liveGroupOf = ({ org, params }: Call): SavedGroup =>
  found(org.groups.get(params.id), 'Could not find saved group', 404);

export function groupRevisionOf(call: Call): GroupRevision {
  const history = call.org.groupRevisions.get(liveGroupOf(call).id);
  return found(history?.[Number(call.params.version) - 1], 'Could not find saved group revision', 404);
}

/** `edit` sees the group as the draft has it so far. */
function editRoute<Body extends { revisionTitle?: string }>(
  body: Schema<Body>,
  edit: (org: Organization, proposed: SavedGroup, body: Body) => GroupChanges,
): Handler {
  return route({ body }, (call) => {
    const live = liveGroupOf(call);
    const existing = call.params.version === 'new' ? undefined : groupRevisionOf(call);
    if (existing) assertOpen(existing, 'edit');
    const changes = edit(call.org, existing ? { ...existing.base, ...existing.changes } : live, call.body);

    const draft = existing ?? openGroupDraft(call, live, call.body.revisionTitle);
    draft.changes = { ...draft.changes, ...changes };
    draft.contributors = [...new Set([...draft.contributors, call.caller.userId])];
    if (draft.status === 'approved' && groupReviewRule(call.org, live)?.resetReviewOnChange) {
      draft.status = 'pending-review';
      for (const review of draft.reviews) review.stale = true;
    }
    logActivity(call, draft, 'updated', {
      description: 'Updated proposed changes',
      proposedChangesSnapshot: asPatch(draft.changes),
    });
    return { revision: viewGroupRevision(call.org, draft) };
  });
}

function assertType(group: SavedGroup, type: SavedGroup['type']): void {
  if (group.type !== type) throw new ApiError(`This action is only valid for ${type} saved groups`);
}

/** Unlike a direct update, a draft drops repeats. */
function withValues(org: Organization, group: SavedGroup, listed: string[]): GroupChanges {
  assertType(group, 'list');
  assertListAttribute(org, group.attributeKey);
  const values = [...new Set(listed)];
  assertListSize(values);
  return { values };
}

const itemsBody = strict({ items: strings }, newDraftFields);
const metadataBody = strict(
  {},
  { ...newDraftFields, name: string, owner: string, description: string, projects: strings },
);

export const groupEditRoutes: Routes = {
  [`PUT ${GROUP_DRAFT}/values`]: editRoute(strict({ values: strings }, newDraftFields), (org, group, { values }) =>
    withValues(org, group, values),
  ),

  [`POST ${GROUP_DRAFT}/items/add`]: editRoute(itemsBody, (org, group, { items }) =>
    withValues(org, group, [...group.values, ...items]),
  ),

  [`POST ${GROUP_DRAFT}/items/remove`]: editRoute(itemsBody, (org, group, { items }) => {
    const removed = new Set(items);
    const kept = group.values.filter((value) => !removed.has(value));
    return withValues(org, group, kept);
  }),

  [`PUT ${GROUP_DRAFT}/condition`]: editRoute(
    strict({ condition: string }, newDraftFields),
    (org, group, { condition }) => {
      assertType(group, 'condition');
      assertGroupCondition(org, { ...group, condition });
      return { condition };
    },
  ),

  [`PUT ${GROUP_DRAFT}/metadata`]: editRoute(metadataBody, (org, _group, { name, owner, description, projects }) => {
    if (description && description.length > 100) throw new ApiError('Description must be at most 100 characters');
    assertProjectsExist(org, projects);
    return defined({ groupName: name, owner: owner && resolveOwner(org, owner), description, projects });
  }),

  [`PUT ${GROUP_DRAFT}/archive`]: editRoute(
    strict({ archived: boolean }, { ...newDraftFields, ignoreWarnings: boolean }),
    (_org, _group, { archived }) => ({ archived }),
  ),
};
