import { isDeepStrictEqual } from 'node:util';
import { ApiError, found, mergeConflict } from '../api/errors.ts';
import { page, route, skippablePaging, type Call, type Routes } from '../api/route.ts';
import { boolean, booleanText, oneOf, record, strict, string, unsupported, type Infer } from '../api/schema.ts';
import { assertRegisteredAttributes } from '../organization/attributes.ts';
import { newId } from '../organization/state.ts';
import {
  assertMayJudge,
  assertOpen,
  authorFilters,
  autoPublish,
  decision,
  passGates,
  unapprovedDraftGate,
  wantedAuthor,
  wantedStatuses,
  type Bypasses,
} from '../reviews.ts';
import { GROUP_BYPASS_PERMISSION, groupArchiveGates, groupNeedsReview, groupReviewRule } from './checks.ts';
import { GROUP_DRAFT, GROUP_DRAFTS, groupRevisionOf, liveGroupOf } from './draft-edits.ts';
import { closeGroupDraft, landGroupDraft, logActivity, openGroupDraft, viewGroupRevision } from './state.ts';
import type { GroupChanges, GroupRevision, SavedGroup } from './types.ts';

interface Conflict {
  field: keyof GroupChanges;
  baseValue: unknown;
  liveValue: unknown;
  proposedValue: unknown;
}

const filters = { ...skippablePaging, ...authorFilters, status: string };
const listQuery = strict({}, { ...filters, savedGroupId: string });
const rebaseBody = strict(
  {},
  { conflictResolutions: record(oneOf('overwrite', 'discard', 'union')), customValues: unsupported },
);
const reviewBody = strict({ decision }, { comment: string, skipAutoPublish: boolean });

function keepFields(changes: GroupChanges, keep: (field: keyof GroupChanges) => boolean): GroupChanges {
  return Object.fromEntries(Object.entries(changes).filter(([field]) => keep(field as keyof GroupChanges)));
}

/** A field that the draft sets to what it already was leaves live alone. */
const realChanges = ({ base, changes }: GroupRevision): GroupChanges =>
  keepFields(changes, (field) => !isDeepStrictEqual(changes[field], base[field]));

function conflictsOf(draft: GroupRevision, live: SavedGroup): Conflict[] {
  return (Object.keys(realChanges(draft)) as Conflict['field'][])
    .map((field) => ({
      field,
      baseValue: draft.base[field],
      liveValue: live[field],
      proposedValue: draft.changes[field],
    }))
    .filter(
      ({ baseValue, liveValue, proposedValue }) =>
        ![baseValue, proposedValue].some((value) => isDeepStrictEqual(value, liveValue)),
    );
}

function publish(call: Call, draft: GroupRevision, ignoreWarnings?: boolean): Bypasses {
  const live = liveGroupOf(call);
  const changes = realChanges(draft);
  assertOpen(draft, 'publish');
  const gates = groupArchiveGates(call.org, live, changes);
  if (draft.status !== 'approved' && groupNeedsReview(call.org, live, draft.changes)) {
    gates.unshift(
      unapprovedDraftGate(draft.status, GROUP_BYPASS_PERMISSION, `/saved-groups-revisions/${live.id}/${draft.version}`),
    );
  }
  const bypasses = passGates(call.caller, gates, ignoreWarnings);
  const conflicts = conflictsOf(draft, live);
  if (conflicts.length > 0) throw mergeConflict(conflicts);
  assertRegisteredAttributes(call.org, 'saved group', changes, changes.projects ?? live.projects);
  landGroupDraft(call, live, draft, changes);
  return bypasses;
}

/** Newest first. */
function findRevisions({ org, caller }: Call, query: Infer<typeof listQuery>): GroupRevision[] {
  const author = wantedAuthor(caller, query);
  const statuses = wantedStatuses(query.status, 'open', ['merged', 'discarded']);
  const histories = query.savedGroupId
    ? [org.groupRevisions.get(query.savedGroupId) ?? []]
    : [...org.groupRevisions.values()];
  return histories
    .flat()
    .filter(({ status, authorId }) => (statuses?.includes(status) ?? true) && (author ?? authorId) === authorId)
    .sort((a, b) => Date.parse(b.dateCreated) - Date.parse(a.dateCreated) || b.version - a.version);
}

const list = (call: Call, query: Infer<typeof listQuery>): object =>
  page('revisions', findRevisions(call, query), query, (revision) => viewGroupRevision(call.org, revision));

const show = ({ org }: Call, revision: GroupRevision): object => ({ revision: viewGroupRevision(org, revision) });

export const groupDraftRoutes: Routes = {
  [`GET ${GROUP_DRAFTS}`]: route({ query: listQuery }, (call) => list(call, call.query)),

  [`GET ${GROUP_DRAFTS}/:id`]: route({ query: strict({}, filters) }, (call) =>
    list(call, { ...call.query, savedGroupId: liveGroupOf(call).id }),
  ),

  [`POST ${GROUP_DRAFTS}/:id`]: route({ body: strict({}, { title: string, comment: string }) }, (call) =>
    show(call, openGroupDraft(call, liveGroupOf(call), call.body.title)),
  ),

  [`GET ${GROUP_DRAFTS}/:id/latest`]: route({ query: strict({}, { mine: booleanText }) }, (call) => {
    const [latest] = findRevisions(call, { ...call.query, savedGroupId: liveGroupOf(call).id, status: 'open' });
    return show(call, found(latest, 'No active draft revision found for this saved group', 404));
  }),

  [`GET ${GROUP_DRAFT}`]: route({}, (call) => show(call, groupRevisionOf(call))),

  [`GET ${GROUP_DRAFT}/merge-status`]: route({}, (call) => {
    const conflicts = conflictsOf(groupRevisionOf(call), liveGroupOf(call));
    const success = conflicts.length === 0;
    return { success, hasConflicts: !success, conflicts, canAutoMerge: success };
  }),

  [`POST ${GROUP_DRAFT}/rebase`]: route({ body: rebaseBody }, (call) => {
    const { conflictResolutions: resolutions = {} } = call.body;
    const draft = groupRevisionOf(call);
    const live = liveGroupOf(call);
    assertOpen(draft, 'rebase');
    const conflicts = conflictsOf(draft, live);
    if (conflicts.some(({ field }) => !resolutions[field])) throw mergeConflict(conflicts);

    const changes = keepFields(realChanges(draft), (field) => resolutions[field] !== 'discard');
    for (const field of ['values', 'projects'] as const) {
      if (resolutions[field] === 'union') changes[field] &&= [...new Set([...(live[field] ?? []), ...changes[field]])];
    }
    return show(call, Object.assign(draft, { base: live, changes, dateUpdated: call.now }));
  }),

  [`POST ${GROUP_DRAFT}/publish`]: route(
    { body: strict({}, { bypassApproval: boolean, ignoreWarnings: boolean }) },
    (call) => {
      const draft = groupRevisionOf(call);
      const bypasses = publish(call, draft, call.body.ignoreWarnings);
      return { ...show(call, draft), ...bypasses };
    },
  ),

  [`POST ${GROUP_DRAFT}/discard`]: route({ body: strict({}, { reason: string }) }, (call) => {
    const draft = groupRevisionOf(call);
    assertOpen(draft, 'discard');
    closeGroupDraft(call, draft, 'discarded');
    return show(call, draft);
  }),

  [`POST ${GROUP_DRAFT}/request-review`]: route(
    { body: strict({}, { autoPublishOnApproval: boolean, ignoreWarnings: boolean }) },
    (call) => {
      const draft = groupRevisionOf(call);
      if (draft.status !== 'draft' && draft.status !== 'changes-requested') {
        throw new ApiError(
          `Can only request review on a draft or changes-requested revision (status is "${draft.status}")`,
        );
      }
      const armed = call.body.autoPublishOnApproval && groupReviewRule(call.org, draft.base)?.autopublishOnApproval;
      draft.armedBy = armed ? call.caller.userId : undefined;
      draft.status = 'pending-review';
      for (const review of draft.reviews) review.stale = true;
      logActivity(call, draft, 'review-requested', {});
      return show(call, draft);
    },
  ),

  [`POST ${GROUP_DRAFT}/submit-review`]: route({ body: reviewBody }, (call) => {
    const { caller, now } = call;
    const { skipAutoPublish, ...review } = call.body;
    const draft = groupRevisionOf(call);
    if (review.decision !== 'comment') {
      assertMayJudge(caller, draft.authorId, draft.status);
      draft.status = review.decision === 'approve' ? 'approved' : 'changes-requested';
    }
    draft.reviews.push({ id: newId('rvw'), userId: caller.userId, ...review, dateCreated: now });
    draft.dateUpdated = now;
    const autoPublished =
      review.decision === 'approve' &&
      !skipAutoPublish &&
      draft.armedBy !== undefined &&
      autoPublish(call, draft.armedBy, (asRequester) => publish(asRequester, draft));
    return { ...show(call, draft), autoPublished };
  }),
};
