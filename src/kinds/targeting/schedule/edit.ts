// What becomes of a document's schedules when a command edits it.
import { equal, mapValues, own } from '../../../model/json.ts';
import type { Kind } from '../../../model/kind.ts';
import { bare, type Declared, type Fields, type Resource } from '../../../model/resource.ts';
import { type Milestone, SCHEDULE } from '../../../model/schedule.ts';
import { nonEmpty, present } from '../../codec.ts';
import { afterMilestone, asWritten, changesNothing, isTurnOff } from './fold.ts';

/**
 * The document to write, so that it asks for `target` now. In each unit that is edited, the due milestones are folded in
 * and leave the schedule, since they would override the edit. The other units stay as they are written.
 */
export function withRemainingMilestones(kind: Kind, declared: Declared, target: Resource): Resource {
  if (!declared.schedules) return target;
  const written = asWritten(declared);
  const environments = mapValues(target.environments, (fields, environment) => {
    const schedule = own(declared.schedules, environment);
    if (!schedule) return fields;
    if (equal(fields, own(declared.environments, environment))) return own(written.environments, environment) ?? fields;
    const remaining = withoutIdle(kind, schedule.milestones.slice(schedule.due), fields);
    return present({ ...fields, [SCHEDULE]: nonEmpty(remaining) });
  });
  return { ...bare(target), environments };
}

/** Leaves out the milestones that would change nothing, which a file may not have. A turn-off always stays. */
export function withoutIdle(kind: Kind, milestones: readonly Milestone[], start: Fields): Milestone[] {
  let unit = start;
  return milestones.filter((milestone) => {
    const isIdle = !isTurnOff(milestone) && changesNothing(milestone, unit, kind.environmentFields);
    unit = afterMilestone(unit, milestone);
    return !isIdle;
  });
}
