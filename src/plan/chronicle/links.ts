// A change shows both in git and in the vendor's log in two ways: a commit is applied, or an edit in the UI is pulled.
import { EXISTS, fieldKey, specOf } from '../../model/change.ts';
import type { Json } from '../../model/json.ts';
import type { FieldSpec, Kind } from '../../model/kind.ts';
import { GIT_PRECISION_MS } from '../laws/live-has-moved.ts';
import { partEdits, sharesName, valueAt } from '../laws/parts.ts';
import type { FieldEdit } from '../versions.ts';
import { type FileEvent, NO_FIELD, type VendorEvent } from './types.ts';

/** What flagplan wrote to one field, and when. */
export interface Written extends FieldEdit {
  readonly at: number;
}

/** Which edits on one side are the same changes as edits on the other. */
export class Links {
  readonly toldElsewhere = new Set<FieldEdit>();
  /** For each edit of a commit, the writes that carried it out, oldest first. */
  readonly writes = new Map<FieldEdit, Written[]>();
  readonly pulledBy = new Map<VendorEvent, FileEvent>();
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
      for (const edit of event.edits) if (!this.writes.has(edit)) this.#linkToLiveEdit(event, edit);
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
    const isSame = (edit: FieldEdit): boolean =>
      wordsOf(edit) === wordsOf(written) ||
      (edit.value !== undefined && partEdits(specOf(this.#kind, edit), edit.value, written.value).length === 0);
    const isAsAsked = ({ edits }: FileEvent): boolean =>
      edits.some((edit) => isOfField(edit) && !this.writes.has(edit) && isSame(edit));
    // Git rounds dates down, so without a mark, a commit of the write's own second may have come after it.
    const cameBefore = ({ at }: FileEvent): boolean =>
      write.appliedCommit !== undefined || at + GIT_PRECISION_MS <= write.at;
    const asking = commits.filter(({ edits }) => edits.some((edit) => asksFor(edit, written)));
    const newest = asking.find((each) => cameBefore(each) || isAsAsked(each)) ?? asking.at(-1);
    // A write that the newest commit does not ask for came from files that were not committed yet. One with no mark may
    // also be an older commit's request, which a reviewer applied late.
    const older = write.appliedCommit === undefined ? asking.find(isAsAsked) : undefined;
    const event = newest && !isAsAsked(newest) && this.#contradicts(written, newest, commits) ? older : newest;
    if (!event) return;

    const wasEdited = this.#atVendor.some(
      ({ ownership, at, edits }) => ownership === 'other' && at > event.at && at < write.at && edits.some(isOfField),
    );
    // On a route that takes no mark, another program's key leaves the same traces as flagplan's.
    const isOurs =
      write.ownership === 'own' || event.edits.some(({ field }) => field === EXISTS && written.field === EXISTS);
    if (!isAsAsked(event) && (wasEdited || !isOurs)) return;
    this.toldElsewhere.add(written);
    const direct = event.edits.filter(isOfField);
    const carriedOut = [
      ...(direct.length > 0 ? direct : event.edits.filter((edit) => asksFor(edit, written))),
      ...this.#carriedAlong(written, asking.slice(asking.indexOf(event))),
    ];
    for (const edit of carriedOut)
      this.writes.set(edit, [...(this.writes.get(edit) ?? []), { ...written, at: write.at }]);
  }

  /**
   * True if a write gave a field something else than a commit's document has. The log may show a list with less detail
   * than a file, so for a list it also takes an edit after the `checkedOut` ones that accounts for the write.
   */
  #contradicts(written: FieldEdit, { document }: FileEvent, checkedOut: readonly FileEvent[]): boolean {
    const spec = specOf(this.#kind, written);
    const asked = valueAt(document, written);
    if (written.value === undefined || written.field === EXISTS) return false;
    if (asked !== undefined && partsHeld(spec, written, asked).some(Boolean)) return false;
    if (asked !== undefined && spec.shape === 'value' && !spec.elements) return true;
    const next = this.#inFiles
      .flatMap((event) => (checkedOut.includes(event) ? [] : event.edits))
      .find((edit) => fieldKey(edit) === fieldKey(written));
    return next?.value !== undefined && partsHeld(spec, written, next.value).every(Boolean);
  }

  /** One write can carry out several commits, such as two that each add a rule. `commits` are newest first. */
  #carriedAlong(written: FieldEdit, commits: readonly FileEvent[]): FieldEdit[] {
    if (written.value === undefined) return [];
    const spec = specOf(this.#kind, written);
    const partsOf = ({ before, value }: FieldEdit): string[] =>
      partEdits(spec, before, value).flatMap(({ names }) => names);
    const edits = commits.flatMap((event) => event.edits.filter((edit) => fieldKey(edit) === fieldKey(written)));
    return edits.filter((edit, index) => {
      if (commits[0]?.edits.includes(edit) || this.writes.has(edit)) return false;
      const replaced = edits.slice(0, index).flatMap(partsOf);
      const isWritten = (name: string): boolean => partsOf(written).includes(name) && !replaced.includes(name);
      return partsOf(edit).some(isWritten) && partsHeld(spec, edit, written.value).some(Boolean);
    });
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
  if (edit.field === EXISTS || fieldKey(edit) === fieldKey(written)) return true;
  if (written.field === NO_FIELD) return (written.environment ?? edit.environment) === edit.environment;
  // A segment is created in an environment by the edit that gives it fields there.
  if (written.field === EXISTS) return written.environment !== undefined && written.environment === edit.environment;
  return edit.field === 'variations' && written.field !== 'enabled' && written.environment !== undefined;
}

function wordsOf({ lines }: FieldEdit): string {
  return lines.map(({ text }) => text).join('\n');
}

/** For each part that an edit changed, whether `value` has it as the edit left it. */
export function partsHeld(spec: FieldSpec, edit: FieldEdit, value: Json | undefined): boolean[] {
  const lacking = partEdits(spec, value, edit.value);
  return partEdits(spec, edit.before, edit.value).map(({ names }) => !lacking.some((part) => sharesName(part, names)));
}
