// Two things keep others from publishing to a feature: a running ramp in lockdown, and a draft that is scheduled with
// `lockOthers`. A key that may bypass approvals passes both. Neither kind of schedule ever fires in the sandbox.
import { ApiError } from '../api/errors.ts';
import { page, paging, route, type Call, type Routes } from '../api/route.ts';
import { boolean, dateTime, lenient, nullable, oneOf, strict, string } from '../api/schema.ts';
import { assertOpen, isOpen } from '../reviews.ts';
import { DRAFT, revisionOf } from './draft-edits.ts';
import type { Feature, Revision } from './types.ts';
import { viewRevision } from './views.ts';

export const seededRamp = lenient(
  { id: string, name: string, entityId: string, status: string },
  { lockdownConfig: strict({ mode: oneOf('none', 'locked') }, {}) },
);

export function assertUnlocked({ org, caller }: Call, feature: Feature, publishing?: Revision): void {
  if (caller.mayBypass) return;
  const ramp = org.rampSchedules.find(
    ({ entityId, status, lockdownConfig }) =>
      entityId === feature.id && status === 'running' && lockdownConfig?.mode === 'locked',
  );
  if (ramp) {
    throw new ApiError(
      `Feature is locked by an active ramp schedule ("${ramp.name}"). Pause the schedule to make immediate changes.`,
    );
  }
  if (feature.revisions.some((each) => each !== publishing && isOpen(each) && each.scheduledPublishLockOthers))
    throw new ApiError('Another draft of this feature is scheduled to publish, and locks the others.');
}

export const lockRoutes: Routes = {
  'GET /api/v1/ramp-schedules': route(
    { query: strict({}, { ...paging, featureId: string, status: string }) },
    ({ org, query }) => {
      const ramps = org.rampSchedules.filter(
        ({ entityId, status }) => entityId === (query.featureId ?? entityId) && status === (query.status ?? status),
      );
      return page('rampSchedules', ramps, query, (ramp) => ramp);
    },
  ),

  [`POST ${DRAFT}/schedule-publish`]: route(
    { body: strict({ scheduledPublishAt: nullable(dateTime) }, { lockOthers: boolean }) },
    (call) => {
      const { scheduledPublishAt, lockOthers = false } = call.body;
      const draft = revisionOf(call);
      assertOpen(draft, 'edit');
      draft.scheduledPublishAt = scheduledPublishAt ?? undefined;
      draft.scheduledPublishLockOthers = scheduledPublishAt ? lockOthers : undefined;
      return { revision: viewRevision(draft) };
    },
  ),
};
