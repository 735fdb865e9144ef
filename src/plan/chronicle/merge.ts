// Merges git's events and the vendor's into one chronicle, in which no change is told twice. A write that carries out a
// commit is only an effect on the commit's entry. A commit that records an edit from the UI is only a note on that edit's.
import { EXISTS } from '../../model/change.ts';
import type { Kind } from '../../model/kind.ts';
import { GIT_PRECISION_MS } from '../laws/live-has-moved.ts';
import { Effects, type VendorRecords } from './effects.ts';
import { Links } from './links.ts';
import type { ChronicleEntry, FileEvent, VendorEvent } from './types.ts';

/** The events are oldest first. `branch` holds the ids of the checked-out commits, newest first. */
export function mergeEvents(
  kind: Kind,
  inFiles: readonly FileEvent[],
  records: VendorRecords,
  branch: readonly string[],
): ChronicleEntry[] {
  const atVendor = records.events;
  const links = new Links(kind, inFiles, atVendor, branch);
  const effects = new Effects(kind, inFiles, records, links);
  const linesOf = ({ edits }: FileEvent | VendorEvent): ChronicleEntry['lines'] =>
    edits.filter((edit) => !links.toldElsewhere.has(edit)).flatMap(({ lines }) => lines);

  let latest = 0;
  const fromFiles = inFiles.map((event): ChronicleEntry => {
    const { at, actor, reason, cause, commit } = event;
    const outcome = effects.of(event);
    const firstWrite = outcome.effects?.find((effect) => effect.at !== undefined)?.at ?? 0;
    // Git rounds dates down, so a write within the same second dates the commit better. Commits keep their order.
    latest = Math.max(latest, at, Math.min(firstWrite, at + GIT_PRECISION_MS - 1));
    return { source: 'git', at: latest, actor, reason, cause, commit, ...outcome, lines: linesOf(event) };
  });
  const fromVendor = atVendor.map((event): ChronicleEntry => {
    const { at, actor, reason, cause, ownership, edits } = event;
    const puller = links.pulledBy.get(event);
    // A creation takes no mark, so any key's passes for flagplan's. One that no commit asked for was someone else's.
    const source = ownership === 'own' && edits.every(({ field }) => field !== EXISTS) ? 'flagplan' : 'vendor';
    const pulled = puller && { commit: puller.commit, actor: puller.actor, reason: puller.reason };
    // An apply's comment names the commit that was checked out, which is not the one that came to hold its edit.
    const why = source === 'flagplan' && pulled ? undefined : reason;
    return { source, at, actor, reason: why, cause, pulled, lines: linesOf(event) };
  });
  return [...fromFiles, ...fromVendor].filter(({ lines }) => lines.length > 0).sort((a, b) => a.at - b.at);
}
