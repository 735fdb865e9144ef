// The ledger keeps the vendor's revision of each unit that flagplan wrote. While live still has that revision, nobody
// else has written since, and no history needs to be read. It also tells flagplan's writes from other people's where
// the vendor's history does not.
import { equal } from '../model/json.ts';
import type { Recorded, RecordedRevision } from '../model/record.ts';
import { type Live, type Revision, revisionOf, unitsOf } from '../model/resource.ts';
import { isAsRecorded } from '../plan/laws/live-has-moved.ts';

/** A write that the vendor confirmed: the resource as it was read just before, and as the reply showed it. */
export interface ConfirmedWrite {
  readonly before: Live | undefined;
  readonly after: Live;
  /** The vendor's time once it had replied. */
  readonly at: number;
}

/** Older versions are recognised by the commits that they carried out. */
const MOST_VERSIONS = 10;

/** A resource's recorded revisions after an apply that found it as `planned` at a time, and then made these writes. */
export function nextRevisions(
  recorded: Recorded['revisions'],
  planned: { readonly live: Live | undefined; readonly at: number },
  writes: readonly ConfirmedWrite[],
): Recorded['revisions'] {
  const revisions = new Map(Object.entries(recorded ?? {}));
  for (const unit of planned.live ? unitsOf(planned.live) : []) {
    const [live, known] = [revisionOf(planned.live, unit), revisions.get(unit ?? '')];
    // A revision with a time of its own needs no record to say when it was made.
    if (live.version === undefined || live.modifiedAt !== undefined || (known && isAsRecorded(live, known))) continue;
    revisions.set(unit ?? '', { ...known, version: live.version, at: planned.at, othersAt: known && planned.at });
  }
  for (const { before, after, at } of writes) {
    for (const unit of unitsOf(after)) {
      const [old, next] = [revisionOf(before, unit), revisionOf(after, unit)];
      const wasRead = before === undefined || unitsOf(before).includes(unit);
      if (!wasRead || next.version === undefined || equal({ ...old }, { ...next })) continue;
      revisions.set(unit ?? '', afterWrite(revisions.get(unit ?? ''), old, { ...next, version: next.version }, at));
    }
  }
  return revisions.size > 0 ? Object.fromEntries(revisions) : undefined;
}

function afterWrite(
  known: RecordedRevision | undefined,
  old: Revision,
  next: Revision & { readonly version: string },
  at: number,
): RecordedRevision {
  const lastEdit = old.version === undefined ? 0 : (old.modifiedAt ?? at);
  return {
    version: next.version,
    at: next.modifiedAt ?? at,
    othersAt: known && isAsRecorded(old, known) ? (known.othersAt ?? known.at) : lastEdit,
    written: [...(known?.written ?? []), next.version].slice(-MOST_VERSIONS),
  };
}
