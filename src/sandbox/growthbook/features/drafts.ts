// A draft from its opening to its end: merge status, rebase, review, and publish or discard.
import { ApiError, mergeConflict } from '../api/errors.ts';
import { route, type Call, type Routes } from '../api/route.ts';
import { boolean, booleanText, number, oneOf, record, strict, string, unsupported, type Infer } from '../api/schema.ts';
import {
  assertMayJudge,
  assertOpen,
  autoPublish,
  decision,
  dependentsGate,
  isOpen,
  passGates,
  unapprovedDraftGate,
  type Bypasses,
  type Gate,
} from '../reviews.ts';
import { needsReview, reviewRuleFor } from './approvals.ts';
import { DRAFT, draftedFeature, DRAFTS, overrides, overridesQuery, revise, revisionOf } from './draft-edits.ts';
import { assertUnlocked } from './locks.ts';
import { merge, type Resolutions, type Merge } from './merge.ts';
import { applyChanges, closeDraft, dependentsOf, land, openDraft, snapshot } from './state.ts';
import type { Changes, Revision } from './types.ts';
import { viewRevision } from './views.ts';

const openBody = strict({}, { comment: string, title: string, ignoreWarnings: boolean });
const publishBody = strict({}, { comment: string, bypassApproval: boolean, ...overrides });
const rebaseBody = strict(
  {},
  {
    conflictResolutions: record(oneOf('overwrite', 'discard')),
    expectedLiveVersion: number,
    expectedDraftDateUpdated: string,
    ignoreWarnings: boolean,
  },
);
const requestBody = strict({}, { comment: string, autoPublishOnApproval: boolean, scheduledPublishAt: unsupported });
const reviewBody = strict({}, { comment: string, action: decision, skipAutoPublish: boolean });

const show = (revision: Revision): object => ({ revision: viewRevision(revision) });

function mergeWithLive(call: Call, draft: Revision, resolutions?: Resolutions): Merge {
  const live = snapshot(call.org, draftedFeature(call));
  return merge({ base: draft.base, live, draft: draft.content }, resolutions);
}

function viewMerge(
  call: Call,
  draft: Revision,
  resolutions?: Resolutions,
): { success: boolean } & Record<string, unknown> {
  const { success, conflicts, changes } = mergeWithLive(call, draft, resolutions);
  const liveVersion = draftedFeature(call).liveRevision.version;
  return {
    success,
    liveVersion,
    draftDateUpdated: draft.dateUpdated,
    conflicts,
    result: success ? changes : undefined,
  };
}

const changesNothing = (draft: Revision, changes: Changes): boolean =>
  Object.keys(changes).length === 0 && draft.rampActions.length === 0;

/** A three-way merge, not a compare-and-set: whatever else changed live meanwhile is kept without a word. */
function publish(
  call: Call,
  draft: Revision,
  { comment = '', ignoreWarnings }: Infer<typeof publishBody> = {},
): Bypasses {
  const feature = draftedFeature(call);
  assertOpen(draft, 'publish');
  const { success, changes, conflicts } = mergeWithLive(call, draft);
  if (!success) throw mergeConflict(conflicts);
  if (changesNothing(draft, changes)) throw new ApiError('Cannot publish: no changes detected in this revision');

  const gates: Gate[] = [];
  if (draft.status !== 'approved' && needsReview(call.org, feature.live, applyChanges(feature.live, changes))) {
    gates.push(
      unapprovedDraftGate(draft.status, 'bypassApprovalFeatures', `/features/${feature.id}/revisions/${draft.version}`),
    );
  }
  const dependents = changes.archived ? dependentsOf(call.org, feature.id).length : 0;
  if (dependents > 0) gates.push(dependentsGate('feature flag', `${dependents} feature flag(s)`));
  const bypasses = passGates(call.caller, gates, ignoreWarnings);

  assertUnlocked(call, feature, draft);
  draft.comment ||= comment;
  land(call, feature, draft, changes);
  return bypasses;
}

function draftToRebase(
  call: Call,
  { expectedLiveVersion, expectedDraftDateUpdated }: Infer<typeof rebaseBody>,
): Revision {
  const draft = revisionOf(call);
  const { version } = draftedFeature(call).liveRevision;
  const advice = 'Re-check the merge status and resubmit resolutions against the current';
  if (!isOpen(draft)) throw new ApiError(`Can only rebase active draft revisions (status is "${draft.status}")`);
  if (Date.parse(expectedDraftDateUpdated ?? draft.dateUpdated) !== Date.parse(draft.dateUpdated)) {
    throw new ApiError(
      `The draft was modified at ${draft.dateUpdated} (expected ${expectedDraftDateUpdated}). ${advice} draft.`,
      409,
    );
  }
  if ((expectedLiveVersion ?? version) !== version) {
    throw new ApiError(
      `The live version is now #${version} (expected #${expectedLiveVersion}). ${advice} conflicts.`,
      409,
    );
  }
  return draft;
}

function publishIfArmed(call: Call, draft: Revision): boolean {
  if (draft.status !== 'approved' || !draft.autoPublishOnApproval) return false;
  return autoPublish(call, draft.autoPublishEnabledBy ?? '', (asRequester) => publish(asRequester, draft));
}

export const draftRoutes: Routes = {
  // Only this route counts drafts. An edit to version `new` opens one whatever the cap.
  [`POST ${DRAFTS}`]: route({ body: openBody, query: strict({}, { overrideDraftLimit: booleanText }) }, (call) => {
    const feature = draftedFeature(call);
    const [open, cap] = [feature.revisions.filter(isOpen).length, call.org.maxConcurrentDrafts];
    if (cap > 0 && open >= cap && !call.query.overrideDraftLimit) {
      throw new ApiError(
        `This feature already has ${open} active draft${open === 1 ? '' : 's'} and your organization caps drafts at ${cap} per feature. Retry with ?overrideDraftLimit=true to create the draft anyway, or publish/discard an existing draft first.`,
        409,
      );
    }
    return show(openDraft(call, feature, call.body.comment));
  }),

  [`GET ${DRAFT}/merge-status`]: route({}, (call) => {
    const status = viewMerge(call, revisionOf(call));
    return { ...status, rebaseRequired: !status.success };
  }),

  [`POST ${DRAFT}/rebase/preview`]: route({ body: rebaseBody }, (call) =>
    viewMerge(call, draftToRebase(call, call.body), call.body.conflictResolutions),
  ),

  [`POST ${DRAFT}/rebase`]: route({ body: rebaseBody }, (call) => {
    const feature = draftedFeature(call);
    const draft = draftToRebase(call, call.body);
    const { success, changes, conflicts } = mergeWithLive(call, draft, call.body.conflictResolutions);
    if (!success)
      throw mergeConflict(conflicts, 'Unresolved conflicts remain — provide strategies for all conflicting keys');

    draft.base = snapshot(call.org, feature);
    draft.baseVersion = feature.liveRevision.version;
    const content = applyChanges(draft.base, changes);
    revise(call, draft, { ...content, metadata: { neverStale: null, customFields: null, ...content.metadata } });
    publishIfArmed(call, draft);
    return show(draft);
  }),

  [`POST ${DRAFT}/publish`]: route({ body: publishBody, query: overridesQuery }, (call) => {
    const draft = revisionOf(call);
    const bypasses = publish(call, draft, { ...call.query, ...call.body });
    return { ...show(draft), ...bypasses };
  }),

  [`POST ${DRAFT}/discard`]: route({ body: strict({}, {}) }, (call) => {
    const draft = revisionOf(call);
    if (!isOpen(draft)) throw new ApiError(`Cannot discard a ${draft.status} revision`);
    closeDraft(call, draft, 'discarded');
    return show(draft);
  }),

  [`POST ${DRAFT}/request-review`]: route({ body: requestBody }, (call) => {
    const { org, caller, now, body } = call;
    const draft = revisionOf(call);
    if (draft.status !== 'draft')
      throw new ApiError(`Can only request review on a draft (status is "${draft.status}")`);
    const live = snapshot(org, draftedFeature(call));
    if (changesNothing(draft, merge({ base: live, live, draft: draft.content }).changes)) {
      throw new ApiError('Cannot request review: no changes detected in this revision');
    }
    const armed = Boolean(body.autoPublishOnApproval && reviewRuleFor(org, live)?.autopublishOnApproval);
    // The request's comment replaces the draft's, even when there is none.
    draft.comment = body.comment ?? '';
    draft.status = 'pending-review';
    draft.dateUpdated = now;
    draft.autoPublishOnApproval = armed;
    draft.autoPublishEnabledBy = armed ? caller.author.id : undefined;
    return show(draft);
  }),

  [`POST ${DRAFT}/submit-review`]: route({ body: reviewBody }, (call) => {
    const { caller, now } = call;
    const { action = 'comment', skipAutoPublish } = call.body;
    const draft = revisionOf(call);
    if (action !== 'comment') {
      assertMayJudge(caller, draft.createdBy?.id, draft.status);
      const status = action === 'approve' ? 'approved' : 'changes-requested';
      const others = draft.reviews.filter(({ userId }) => userId !== caller.userId);
      draft.reviews = [...others, { userId: caller.userId, user: caller.author, status, timestamp: now }];
      draft.status = others.some((review) => review.status === 'changes-requested') ? 'changes-requested' : status;
      draft.dateUpdated = now;
    }
    const autoPublished = action === 'approve' && !skipAutoPublish && publishIfArmed(call, draft);
    return { ...show(draft), autoPublished };
  }),
};
