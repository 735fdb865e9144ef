// Finds the milestones that have come due in a resource's history, and the differences that they ask for.
import { fieldsSetBy, isTurnOff } from '../../kinds/targeting/schedule/fold.ts';
import { fieldKey, turnsOn } from '../../model/change.ts';
import type { Difference } from '../diff/merge.ts';
import type { Versions } from '../diff/states.ts';
import type { DocumentEdit } from '../laws/history.ts';
import { milestonesBehind } from '../laws/newer-word-wins.ts';

/** An edit for each of a unit's moments that has come, and that the ledger has not seen fire. Oldest first. */
export function dueEdits({ history }: Versions, environment: string | undefined): DocumentEdit[] {
  return (history?.edits ?? []).filter(
    (edit) => edit.milestones && edit.milestones.environment === environment && unfollowedFields(edit).length > 0,
  );
}

/** The fields that a moment's milestones set, and whose base does not include that yet. */
export function unfollowedFields({ milestones, recordedFields }: DocumentEdit): string[] {
  const { all = [], environment } = milestones ?? {};
  return all.flatMap(fieldsSetBy).filter((field) => !recordedFields.has(fieldKey({ environment, field })));
}

/** The moments whose milestones ask for a difference, as edits. None if only commits do, or if it is drift. */
export function momentsBehind(difference: Difference, versions: Versions): DocumentEdit[] {
  if (!versions.history?.schedules || difference.verdict === 'drift') return [];
  const turnOff = dueTurnOff(difference, versions);
  return turnOff ? [turnOff] : milestonesBehind(difference, versions);
}

/** True for what stays behind with a unit's overdue milestones. A turn-on does, since its author may have counted on them. */
export function waitsWithMilestones(difference: Difference, versions: Versions): boolean {
  return turnsOn(difference) || momentsBehind(difference, versions).length > 0;
}

/**
 * A scheduled turn-off goes ahead even where the file said "off" before it, and someone has turned the flag on at the
 * vendor. The values alone would make that drift.
 */
export function judgeScheduledTurnOff(difference: Difference, versions: Versions): Difference {
  return difference.verdict === 'drift' && dueTurnOff(difference, versions)
    ? { ...difference, verdict: 'change' }
    : difference;
}

function dueTurnOff({ environment, field, after }: Difference, versions: Versions): DocumentEdit | undefined {
  if (field !== 'enabled' || after !== false) return undefined;
  const last = dueEdits(versions, environment).findLast((edit) => unfollowedFields(edit).includes(field));
  return last?.milestones?.all.some(isTurnOff) ? last : undefined;
}
