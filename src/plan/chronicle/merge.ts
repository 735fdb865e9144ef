// Merges git's events and the vendor's into one chronicle, in which no change is told twice. A change shows on both sides
// in two ways. A commit is applied, and the write is then only a time on the commit's entry. Or an edit in the UI is
// pulled, and the commit is then only a note on that edit's entry.
import { EXISTS, fieldKey, specOf } from '../../model/change.ts';
import type { Kind } from '../../model/kind.ts';
import { GIT_PRECISION_MS } from '../laws/live-has-moved.ts';
import { partEdits } from '../laws/parts.ts';
import type { FieldEdit } from '../versions.ts';
import { type FileEvent, NO_FIELD, type ChronicleEntry, type VendorEvent } from './types.ts';

/** Both lists are oldest first. `branch` holds the ids of the checked-out commits, newest first. */
export function mergeEvents(
  kind: Kind,
  inFiles: readonly FileEvent[],
  atVendor: readonly VendorEvent[],
  branch: readonly string[],
): ChronicleEntry[] {
  const links = new Links(kind, inFiles, atVendor, branch);
  const linesOf = ({ edits }: FileEvent | VendorEvent): ChronicleEntry['lines'] =>
    edits.filter((edit) => !links.toldElsewhere.has(edit)).flatMap(({ lines }) => lines);

  let latest = 0;
  const fromFiles = inFiles.map((event): ChronicleEntry => {
    const { at, actor, reason, cause, commit } = event;
    const appliedAt = links.appliedAt.get(event);
    // Git rounds dates down, so a write within the same second dates the commit better. Commits keep their order.
    latest = Math.max(latest, at, Math.min(appliedAt ?? 0, at + GIT_PRECISION_MS - 1));
    return { source: 'git', at: latest, actor, reason, cause, commit, appliedAt, lines: linesOf(event) };
  });
  const fromVendor = atVendor.map((event): ChronicleEntry => {
    const { at, actor, reason, cause, ownership, edits } = event;
    const puller = links.pulledBy.get(event);
    // A creation takes no mark, so any key's passes for flagplan's. One that no commit asked for was someone else's.
    const source = ownership === 'own' && edits.every(({ field }) => field !== EXISTS) ? 'flagplan' : 'vendor';
    const pulled = puller && { commit: puller.commit, actor: puller.actor, reason: puller.reason };
    return { source, at, actor, reason, cause, pulled, lines: linesOf(event) };
  });
  return [...fromFiles, ...fromVendor].filter(({ lines }) => lines.length > 0).sort((a, b) => a.at - b.at);
}

/** Which edits on one side are the same changes as edits on the other. */
class Links {
  readonly toldElsewhere = new Set<FieldEdit>();
  readonly appliedAt = new Map<FileEvent, number>();
  readonly pulledBy = new Map<VendorEvent, FileEvent>();
  /** The edits of commits that a write has carried out. */
  readonly #applied = new Set<FieldEdit>();
  /** The live edits that a commit has recorded. */
  readonly #pulled = new Set<FieldEdit>();
  readonly #kind: Kind;
  readonly #inFiles: readonly FileEvent[];
  readonly #atVendor: readonly VendorEvent[];
  readonly #branch: readonly string[];

  constructor(kind: Kind, inFiles: readonly FileEvent[], atVendor: readonly VendorEvent[], branch: readonly string[]) {
    this.#kind = kind;
    this.#inFiles = inFiles;
    this.#atVendor = atVendor;
    this.#branch = branch;
    for (const write of atVendor.filter(({ ownership }) => ownership !== 'other')) {
      const asked = this.#committedBefore(write);
      for (const edit of write.edits) this.#linkToCommit(write, edit, asked);
    }
    for (const event of inFiles) {
      for (const edit of event.edits) if (!this.#applied.has(edit)) this.#linkToLiveEdit(event, edit);
    }
  }

  /** The commits that an apply had checked out, newest first. Its mark tells them more surely than the time does. */
  #committedBefore({ at, appliedCommit }: VendorEvent): FileEvent[] {
    const position = appliedCommit === undefined ? -1 : this.#branch.findIndex((id) => id.startsWith(appliedCommit));
    const earlier = position < 0 ? undefined : new Set(this.#branch.slice(position));
    return this.#inFiles
      .filter((event) => event.commit !== undefined && (earlier?.has(event.commit) ?? event.at <= at))
      .filter((event) => event.cause !== 'schedule' || event.at <= at + GIT_PRECISION_MS)
      .toReversed();
  }

  /**
   * A write carries out the newest commit that asks for it. If someone has edited the field since that commit, the write
   * may instead undo their edit, which is news. It then counts only if it is the first to do just what the commit did.
   */
  #linkToCommit(write: VendorEvent, written: FieldEdit, commits: readonly FileEvent[]): void {
    const isOfField = (edit: FieldEdit): boolean => fieldKey(edit) === fieldKey(written);
    const isAsAsked = ({ edits }: FileEvent): boolean =>
      edits.some((edit) => isOfField(edit) && !this.#applied.has(edit) && wordsOf(edit) === wordsOf(written));
    // Git rounds dates down, so without a mark, a commit of the write's own second may have come after it.
    const cameBefore = ({ at }: FileEvent): boolean =>
      write.appliedCommit !== undefined || at + GIT_PRECISION_MS <= write.at;
    const asking = commits.filter(({ edits }) => edits.some((edit) => asksFor(edit, written)));
    const event = asking.find((each) => cameBefore(each) || isAsAsked(each)) ?? asking.at(-1);
    if (!event) return;

    const wasEdited = this.#atVendor.some(
      ({ ownership, at, edits }) => ownership === 'other' && at > event.at && at < write.at && edits.some(isOfField),
    );
    // On a route that takes no mark, another program's key leaves the same traces as flagplan's.
    const isOurs =
      write.ownership === 'own' || event.edits.some(({ field }) => field === EXISTS && written.field === EXISTS);
    if (!isAsAsked(event) && (wasEdited || !isOurs)) return;
    this.toldElsewhere.add(written);
    for (const edit of event.edits.filter(isOfField)) this.#applied.add(edit);
    if (!this.appliedAt.has(event)) this.appliedAt.set(event, write.at);
  }

  /** An edit to the file only records a live edit if that was the field's last, and left the very same value. */
  #linkToLiveEdit(event: FileEvent, edit: FieldEdit): void {
    if (edit.value === undefined || edit.field === EXISTS) return;
    const isOfField = (other: FieldEdit): boolean => fieldKey(other) === fieldKey(edit);
    // Git rounds dates down, so what happened within the commit's second may have come before it. A write that is linked
    // to a commit came after its own, so within that second it is not taken to have come before this one.
    const cameBefore = ({ at, edits }: VendorEvent): boolean =>
      edits.some((other) => isOfField(other) && at < event.at + (this.toldElsewhere.has(other) ? 0 : GIT_PRECISION_MS));
    const last = this.#atVendor.findLast(cameBefore);
    const live = last?.edits.find(isOfField);
    if (!last || live?.value === undefined || this.toldElsewhere.has(live) || this.#pulled.has(live)) return;
    if (partEdits(specOf(this.#kind, edit), live.value, edit.value).length > 0) return;
    this.toldElsewhere.add(edit);
    this.#pulled.add(live);
    this.pulledBy.set(last, event);
  }
}

/** A new document asks for every field. So does an edit to the variations, since the rules that serve them may follow. */
function asksFor(edit: FieldEdit, written: FieldEdit): boolean {
  if (edit.field === NO_FIELD) return false;
  if (edit.field === EXISTS || written.field === NO_FIELD || fieldKey(edit) === fieldKey(written)) return true;
  // A segment is created in an environment by the edit that gives it fields there.
  if (written.field === EXISTS) return written.environment !== undefined && written.environment === edit.environment;
  return edit.field === 'variations' && written.field !== 'enabled' && written.environment !== undefined;
}

function wordsOf({ lines }: FieldEdit): string {
  return lines.map(({ text }) => text).join('\n');
}
