// Law 2 asks the vendor's history only where live has moved. This file tells that from a unit's revision, and tells
// whether an answer accounts for that revision or may be lagging behind it.
import type { RecordedRevision } from '../../model/record.ts';
import type { LoggedEdit, Revision } from '../../model/resource.ts';

/** `maybe`: nothing shows an edit, but nothing rules one out. The history is read, and need not answer. */
export type Movement = 'no' | 'maybe' | 'yes';

/** Git rounds a commit's date down to the second. */
export const GIT_PRECISION_MS = 1000;

/** Whether someone other than flagplan has written a unit after a moment. */
export function hasMoved(since: number, live: Revision, recorded: RecordedRevision | undefined): Movement {
  const { version, modifiedAt } = live;
  if (modifiedAt !== undefined && modifiedAt <= since) return 'no';
  if (recorded && isAsRecorded(live, recorded)) {
    if ((recorded.othersAt ?? recorded.at) <= since) return 'no';
    return recorded.othersAt === undefined ? 'maybe' : 'yes';
  }
  // A unit with no version is as it was created. If that was after the moment, an earlier one may have been deleted.
  if (version === undefined) return modifiedAt !== undefined && modifiedAt > since + GIT_PRECISION_MS ? 'maybe' : 'no';
  return modifiedAt !== undefined || recorded ? 'yes' : 'maybe';
}

export function isAsRecorded({ version, modifiedAt }: Revision, recorded: RecordedRevision): boolean {
  return version === recorded.version && (modifiedAt ?? recorded.at) === recorded.at;
}

/** The time from which a unit's history must hold the write that made its live revision. Undefined if none is known. */
export function writtenAfter(live: Revision, recorded: RecordedRevision | undefined): number | undefined {
  if (live.version === undefined) return undefined;
  return live.modifiedAt ?? (recorded && !isAsRecorded(live, recorded) ? recorded.at : undefined);
}

/** False if a history lacks the write that made a revision, which is known to be no older than `earliest`. */
export function accountsFor(log: readonly LoggedEdit[], { version }: Revision, earliest: number): boolean {
  return log.some((edit) => (edit.version === undefined ? edit.at >= earliest : edit.version === version));
}
