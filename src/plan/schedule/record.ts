// Works out what the ledger should remember about a resource's schedules, once some, all or none of its changes are written.
import { milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { resourceOf } from '../../model/address.ts';
import { own } from '../../model/json.ts';
import { fieldsOf, revisionOf } from '../../model/resource.ts';
import type { Recorded } from '../../model/record.ts';
import type { ScheduleRecord } from '../../model/schedule.ts';
import type { GuardEvidence } from '../checks/evidence.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import type { ProgressOf } from '../record.ts';
import type { Plan } from '../types.ts';
import { digestOfMilestone } from './authorship.ts';
import { momentsBehind, unfollowedFields } from './due.ts';
import { incidentOf } from './incidents.ts';
import { type ScheduledUnit, scheduledUnitsOf } from './units.ts';

interface Apply {
  readonly plan: Pick<Plan, 'createdAt' | 'steps' | 'timelines'>;
  readonly evidence: GuardEvidence;
  readonly progress: ProgressOf;
  /** The resource's revisions as this apply leaves them. */
  readonly revisions: Recorded['revisions'];
}

export function scheduleRecords(resource: ResourceDiff, isFullyApplied: boolean, apply: Apply): Recorded['scheduled'] {
  const { record, declared, sides } = resource;
  const records = new Map(Object.entries(record?.scheduled ?? {}).filter(([key]) => fieldsOf(sides.desired, key)));
  for (const unit of scheduledUnitsOf(resource)) {
    // Until the resource is fully applied, its history is read from an older commit, which may still have the schedule.
    if (isFullyApplied && milestonesOf(declared, unit.environment).length === 0) records.delete(unit.environment);
    else records.set(unit.environment, recordOf(unit, apply));
  }
  return records.size > 0 ? Object.fromEntries(records) : undefined;
}

function recordOf(unit: ScheduledUnit, apply: Apply): ScheduleRecord {
  const { resource, environment } = unit;
  const progress = firedIn(unit, apply);
  const commits = resource.history?.schedules?.get(environment)?.commits;
  const unfired = [...unit.due.flatMap(({ milestones }) => milestones?.all ?? []), ...unit.upcoming].filter(
    ({ at }) => at > (progress.fired ?? -Infinity),
  );
  return {
    ...progress,
    requested: requestedIn(unit, apply),
    ...(unfired.length > 0 ? watchOf(unit, apply) : { watchedFrom: unit.watchedFrom ?? apply.plan.createdAt }),
    milestones: unfired.map((each) => ({
      at: each.at,
      digest: digestOfMilestone(each),
      commit: commits?.get(each.at),
    })),
  };
}

function firedIn(unit: ScheduledUnit, { plan, progress }: Apply): Pick<ScheduleRecord, 'fired' | 'firedByField'> {
  const { resource, environment, recorded, due } = unit;
  const held = resource.differences
    .filter((each) => each.environment === environment && progress(each) !== 'written')
    .filter((each) => momentsBehind(each, resource).length > 0)
    .map(({ field }) => field);
  if (held.length > 0) {
    const followed = due.flatMap((edit) =>
      unfollowedFields(edit).flatMap((field) => (held.includes(field) ? [] : [[field, edit.at] as const])),
    );
    return { fired: recorded?.fired, firedByField: { ...recorded?.firedByField, ...Object.fromEntries(followed) } };
  }
  const passed = [...due, ...milestonesOf(resource.declared, environment)].filter(({ at }) => at <= plan.createdAt);
  const moments = [recorded?.fired, ...Object.values(recorded?.firedByField ?? {}), ...passed.map(({ at }) => at)];
  const known = moments.filter((at) => at !== undefined);
  return { fired: known.length > 0 ? Math.max(...known) : undefined };
}

/** The newest moment that this apply or an earlier one sent for approval. Undefined once no milestone is left to write. */
function requestedIn(
  { resource, environment, recorded }: ScheduledUnit,
  { plan, progress }: Apply,
): number | undefined {
  const underReview = plan.steps.flatMap(({ address, approval, changes }) =>
    approval && resourceOf(address) === resource.address ? changes.map((each) => each.environment) : [],
  );
  const moments = resource.differences
    .filter((each) => each.environment === environment && progress(each) !== 'written')
    .flatMap((each) => {
      const isSent = progress(each) === 'cleared' && underReview.includes(environment);
      return momentsBehind(each, resource).flatMap(({ at }) => (isSent ? at : (recorded?.requested ?? [])));
    });
  return moments.length > 0 ? Math.max(...moments) : undefined;
}

/** Once a unit's history has been read, it need not be read again. The vendor may have forgotten it by the next milestone. */
function watchOf(
  unit: ScheduledUnit,
  { plan, evidence, revisions }: Apply,
): Pick<ScheduleRecord, 'watchedFrom' | 'incident'> {
  const { address, resource, environment, watchedFrom = plan.createdAt } = unit;
  const { modifiedAt } = revisionOf(resource.live, environment);
  // Where only flagplan has written since a time, the watch starts after those writes.
  const { othersAt = Infinity, at = 0 } = own(revisions, environment) ?? {};
  const pastOwnWrites = (since: number): number => (othersAt <= since ? Math.max(since, at) : since);
  if (plan.timelines?.some((each) => each.address === address && each.restarted))
    return { watchedFrom: pastOwnWrites(Math.max(watchedFrom, modifiedAt ?? plan.createdAt)) };
  const incident = incidentOf(unit, evidence);
  const wasRead = evidence.scheduleEdits?.get(address) !== undefined;
  return {
    watchedFrom: pastOwnWrites(Math.max(watchedFrom, wasRead ? (modifiedAt ?? 0) : 0)),
    incident: incident?.isProvisional ? undefined : incident,
  };
}
