// The units of a change set that have a schedule, each with what git and the ledger know of it.
import { milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { type Address, within } from '../../model/address.ts';
import { own } from '../../model/json.ts';
import { type Declared, fieldsOf } from '../../model/resource.ts';
import type { Incident, Milestone, ScheduleRecord } from '../../model/schedule.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import type { DocumentEdit } from '../laws/history.ts';
import { dueEdits } from './due.ts';

export interface ScheduledUnit {
  readonly address: Address;
  readonly resource: ResourceDiff;
  readonly environment: string;
  readonly recorded?: ScheduleRecord;
  readonly due: readonly DocumentEdit[];
  readonly upcoming: readonly Milestone[];
  /** Only an edit at the vendor after this time is a new incident. Absent if neither git nor the ledger tells. */
  readonly watchedFrom?: number;
  /** What git or the ledger knows to have stopped the schedule, unless a person has restarted it since. */
  readonly incident?: Incident;
  /** The date of an edit that restarts the schedule, if it was running at the last apply. */
  readonly restartedAt?: number;
}

/** The managed units in scope that have a schedule, or had one at their last apply or in an `earlier` version. */
export function scheduledUnitsOf(resource: ResourceDiff, earlier?: Declared): ScheduledUnit[] {
  const { declared, record, history, sides, lifecycles } = resource;
  if (!declared?.schedules && !history?.schedules && !record?.scheduled && !earlier?.schedules) return [];
  return lifecycles
    .flatMap(({ units }) => units)
    .flatMap((environment) => {
      if (environment === undefined || !fieldsOf(sides.desired, environment)) return [];
      const [recorded, said] = [own(record?.scheduled, environment), history?.schedules?.get(environment)];
      const schedule = own(declared?.schedules, environment);
      if (!schedule && !recorded && !said && !own(earlier?.schedules, environment)) return [];
      const dates = [recorded?.watchedFrom, said?.editedAt].filter((at) => at !== undefined);
      const isRestarted = (said?.editedAt ?? 0) > (recorded?.incident?.at ?? 0);
      return {
        ...{ address: within(resource.address, environment), resource, environment, recorded },
        due: dueEdits(resource, environment),
        upcoming: milestonesOf(declared, environment).slice(schedule?.due),
        watchedFrom: dates.length > 0 ? Math.max(...dates) : undefined,
        incident: said?.stop ?? (isRestarted ? undefined : recorded?.incident),
        restartedAt: isRestarted && recorded?.milestones.length ? said?.editedAt : undefined,
      };
    });
}

/** True while a unit has milestones that have not fired. */
export function isRunning({ due, upcoming }: ScheduledUnit): boolean {
  return due.length + upcoming.length > 0;
}
