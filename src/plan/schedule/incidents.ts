// An incident stops a schedule. Once anyone but flagplan edits a serving field of the unit, its milestones are conflicts
// until a person restarts the schedule or lifts the guard. It is law 2, widened from one field to the whole unit.
import { specOf } from '../../model/change.ts';
import { unique } from '../../model/json.ts';
import type { LiveEdit } from '../../model/resource.ts';
import type { Incident } from '../../model/schedule.ts';
import { joined, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { GuardEvidence } from '../checks/evidence.ts';
import type { ChangeSet } from '../diff/index.ts';
import { whenAndWhy, whoOf } from '../laws/newer-word-wins.ts';
import { partEdits } from '../laws/parts.ts';
import { isRunning, type ScheduledUnit, scheduledUnitsOf } from './units.ts';

/** `isProvisional` is set if it rests only on a history that could not be read. The next run then asks again. */
export type FoundIncident = Incident & { readonly isProvisional?: true };

type ScheduleEvidence = Pick<GuardEvidence, 'scheduleEdits' | 'editsBeforeRestart'>;

export function howToRestart({ guard }: Pick<Incident, 'guard'>): Sentence {
  return say`To restart it, lift the ${plain(guard ?? 'conflict')} guard, or add or change a milestone in its own document. Deletions, turn-offs and edits to a template do not count.`;
}

/** The newest incident that stops a unit's schedule, if there is one. */
export function incidentOf(unit: ScheduledUnit, { scheduleEdits }: ScheduleEvidence): FoundIncident | undefined {
  if (!isRunning(unit)) return undefined;
  if (!scheduleEdits?.has(unit.address)) return unit.incident;
  const edits = scheduleEdits.get(unit.address);
  if (!edits) {
    const reason = say`It was edited at the vendor after its schedule was, and the vendor's history does not say how.`;
    return unit.incident ?? { at: Infinity, reason, isProvisional: true };
  }
  return newestIncident(edits, unit) ?? unit.incident;
}

/** The incident that would still stop a unit's schedule, if an edit that is yet to be applied had not restarted it. */
export function incidentBeforeRestart(
  unit: ScheduledUnit,
  { editsBeforeRestart }: ScheduleEvidence,
): Incident | undefined {
  if (unit.restartedAt === undefined) return undefined;
  return newestIncident(editsBeforeRestart?.get(unit.address) ?? [], unit) ?? unit.recorded?.incident;
}

function newestIncident(edits: readonly LiveEdit[], unit: ScheduledUnit): Incident | undefined {
  const [newest] = edits.flatMap((edit) => {
    const what = whatItServes(edit, unit);
    return what ? { at: edit.at, reason: say`${whoOf(edit)} ${what} ${whenAndWhy(edit)}.` } : [];
  });
  return newest;
}

/** For the drift report, whose reader may think that merging its pull request puts everything back on course. */
export function stoppedScheduleNotes({ resources }: ChangeSet, evidence: ScheduleEvidence): Note[] {
  return resources
    .flatMap((resource) => scheduledUnitsOf(resource))
    .flatMap((unit): Note[] => {
      const incident = incidentOf(unit, evidence);
      if (!incident) return [];
      const message = say`Its schedule is stopped. ${incident.reason} Pulling the drift does not restart it. ${howToRestart(incident)}`;
      return [{ address: unit.address, level: 'warning', message }];
    });
}

/** What an edit did to the serving fields. Undefined if it touched none. */
function whatItServes({ deleted, values, fields }: LiveEdit, unit: ScheduledUnit): Sentence | undefined {
  if (deleted) return say`deleted it`;
  const names = values ? unique([...Object.keys(values.before), ...Object.keys(values.after)]) : fields;
  if (!names) return say`edited it`;
  const touched = names.filter((field) => {
    const spec = specOf(unit.resource.kind, { environment: unit.environment, field });
    return spec.targeting && (!values || partEdits(spec, values.before[field], values.after[field]).length > 0);
  });
  if (values && touched.includes('enabled')) return values.after.enabled ? say`turned it on` : say`turned it off`;
  return touched.length > 0 ? say`edited ${joined(touched)}` : undefined;
}
