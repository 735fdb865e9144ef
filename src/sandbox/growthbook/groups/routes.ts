import { isDeepStrictEqual } from 'node:util';
import { ApiError, forbidden, found } from '../api/errors.ts';
import { page, paging, route, sortedById, type Call, type Handler, type Routes } from '../api/route.ts';
import { boolean, oneOf, strict, string, strings, type Infer } from '../api/schema.ts';
import { defined } from '../json.ts';
import { assertRegisteredAttributes } from '../organization/attributes.ts';
import { assertProjectsExist, newId, resolveOwner, type Organization } from '../organization/state.ts';
import { APPROVAL_BYPASSED, approvalGate, passGates } from '../reviews.ts';
import {
  assertGroupCondition,
  assertListAttribute,
  assertListSize,
  describeReferences,
  GROUP_BYPASS_PERMISSION,
  groupArchiveGates,
  groupNeedsReview,
  referencesTo,
} from './checks.ts';
import { isBlank } from './conditions.ts';
import { landGroupDraft, openGroupDraft, viewGroup } from './state.ts';
import type { GroupChanges, SavedGroup } from './types.ts';

const writable = { condition: string, values: strings, owner: string, projects: strings, bypassApproval: boolean };
const createBody = strict({ name: string }, { type: oneOf('condition', 'list'), attributeKey: string, ...writable });
const updateBody = strict({}, { name: string, ...writable });

function groupTypeOf({ type, condition, attributeKey, values }: Infer<typeof createBody>): SavedGroup['type'] {
  if (type === 'condition' || (!type && condition)) {
    if (attributeKey || values) throw new ApiError('Cannot specify attributeKey or values for condition groups');
    return 'condition';
  }
  if (!attributeKey || !values) {
    throw new ApiError(
      type ? 'Must specify an attributeKey and values for list groups' : 'Must specify a saved group type',
    );
  }
  if (condition) throw new ApiError('Cannot specify a condition for list groups');
  return 'list';
}

function requestedChanges(org: Organization, group: SavedGroup, body: Infer<typeof updateBody>): GroupChanges {
  const { name, owner, values, condition, projects } = body;
  if (group.type === 'condition' && values?.length) throw new ApiError('Cannot specify values for condition groups');
  if (group.type === 'list' && !isBlank(condition)) throw new ApiError('Cannot specify a condition for list groups');
  assertProjectsExist(org, projects);

  const changes: GroupChanges = {};
  if (name !== undefined && name !== group.groupName) changes.groupName = name;
  if (owner !== undefined) changes.owner = resolveOwner(org, owner);
  if (values && !isDeepStrictEqual(values, group.values)) {
    assertListSize(values);
    changes.values = values;
  }
  if (group.type === 'condition' && condition && condition !== group.condition) {
    assertGroupCondition(org, { ...group, condition });
    assertRegisteredAttributes(org, 'saved group', { condition }, projects);
    changes.condition = condition;
  }
  // The one field that is wiped when omitted.
  if (!isDeepStrictEqual(projects, group.projects)) changes.projects = projects;
  return changes;
}

function changeAtOnce(call: Call, group: SavedGroup, changes: GroupChanges): object {
  const draft = Object.assign(openGroupDraft(call, group), { changes: defined(changes) });
  return viewGroup(call.org, landGroupDraft(call, group, draft, changes));
}

const archiveRoute = (archived: boolean): Handler =>
  route({ body: strict({}, { ignoreWarnings: boolean }) }, (call) => {
    const { org, params } = call;
    const group = found(org.groups.get(params.id), `Unable to locate the saved-group: ${params.id}`);
    if ((group.archived ?? false) === archived) return { savedGroup: viewGroup(org, group) };

    const gates = groupArchiveGates(org, group, { archived });
    if (groupNeedsReview(org, group, { archived })) {
      const message = `This organization requires approval to ${archived ? 'archive' : 'unarchive'} this Saved Group.`;
      gates.unshift(
        approvalGate(message, GROUP_BYPASS_PERMISSION, 'create-draft', `/saved-groups-revisions/${group.id}`),
      );
    }
    const bypasses = passGates(call.caller, gates, call.body.ignoreWarnings);
    return { savedGroup: changeAtOnce(call, group, { archived }), ...bypasses };
  });

const groupOf = ({ org, params }: Call): SavedGroup =>
  found(org.groups.get(params.id), 'Could not find savedGroup with that id', 404);

export const groupRoutes: Routes = {
  'GET /api/v1/saved-groups': route({ query: strict({}, paging) }, ({ org, query }) =>
    page('savedGroups', sortedById(org.groups.values()), query, (group) => viewGroup(org, group)),
  ),

  // Names need not be unique, and creating needs no approval.
  'POST /api/v1/saved-groups': route({ body: createBody }, ({ org, caller, now, body }) => {
    assertProjectsExist(org, body.projects);
    const group = defined<SavedGroup>({
      id: newId('grp'),
      organization: org.id,
      groupName: body.name,
      owner: resolveOwner(org, body.owner || caller.userId),
      type: groupTypeOf(body),
      condition: body.condition ?? '',
      attributeKey: body.attributeKey,
      values: body.values ?? [],
      projects: body.projects,
      useEmptyListGroup: true,
      dateCreated: now,
      dateUpdated: now,
    });
    if (group.type === 'condition') assertGroupCondition(org, group);
    else assertListAttribute(org, group.attributeKey);
    assertListSize(group.values);
    assertRegisteredAttributes(org, 'saved group', group, group.projects);
    org.groups.set(group.id, group);
    return { savedGroup: viewGroup(org, group) };
  }),

  'GET /api/v1/saved-groups/:id': route({}, (call) => ({ savedGroup: viewGroup(call.org, groupOf(call)) })),

  'POST /api/v1/saved-groups/:id': route({ body: updateBody }, (call) => {
    const { org, params, body } = call;
    const group = found(org.groups.get(params.id), `Unable to locate the saved-group: ${params.id}`, 404);
    const changes = requestedChanges(org, group, body);
    if (Object.keys(changes).length === 0) return { savedGroup: viewGroup(org, group) };

    const needsReview = groupNeedsReview(org, group, changes);
    if (needsReview && !body.bypassApproval) {
      throw new ApiError(
        `This organization requires approvals on saved groups. Use \`POST /saved-groups-revisions/${group.id}\` to open a draft, ` +
          `or pass \`{ "bypassApproval": true }\` if you have the \`${GROUP_BYPASS_PERMISSION}\` permission.`,
      );
    }
    if (needsReview && !call.caller.mayBypass) throw forbidden();
    return { savedGroup: changeAtOnce(call, group, changes), ...(needsReview && APPROVAL_BYPASSED) };
  }),

  'DELETE /api/v1/saved-groups/:id': route({}, ({ org, params }) => {
    const group = found(org.groups.get(params.id), 'Unable to delete saved group. No group found.', 404);
    if (!group.archived) {
      throw new ApiError(
        "Saved group must be archived before it can be deleted via the REST API, or enable 'REST API always bypasses approval requirements' in organization settings.",
      );
    }
    const references = describeReferences(org, group.id);
    if (references) {
      throw new ApiError(
        `Cannot delete Saved Group: it is still referenced by ${references}. Remove these references first.`,
      );
    }
    org.groups.delete(group.id);
    org.groupRevisions.delete(group.id);
    return { deletedId: group.id };
  }),

  'POST /api/v1/saved-groups/:id/archive': archiveRoute(true),
  'POST /api/v1/saved-groups/:id/unarchive': archiveRoute(false),
  'GET /api/v1/saved-groups/:id/references': route({}, (call) => referencesTo(call.org, groupOf(call).id)),
};
