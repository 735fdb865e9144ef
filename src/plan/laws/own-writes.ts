// Law 2 counts the edits of anyone but flagplan, so flagplan must know its own. Most bear its mark. For the routes that
// take no comment, the ledger lists the versions that flagplan wrote. Where the ledger missed a write or was lost, git
// still shows which edits only carried out a merged commit.
import { specOf } from '../../model/change.ts';
import { own } from '../../model/json.ts';
import type { FieldSpec, Kind } from '../../model/kind.ts';
import type { Recorded, RecordedRevision } from '../../model/record.ts';
import { differingFields, type FieldPath, type LoggedEdit, type Unit, unitsOf } from '../../model/resource.ts';
import type { DocumentHistory } from './history.ts';
import { isSamePart, type PartEdit, partEdits, sharesName, valueAt } from './parts.ts';
import { wordsOn } from './words.ts';

export function recordedRevision(record: Recorded | undefined, unit: Unit): RecordedRevision | undefined {
  return own(record?.revisions, unit ?? '');
}

/** True if the vendor's history or the ledger shows that an apply of merged files made the edit. */
export function isRecordedAsOwn({ isOwn, version }: LoggedEdit, record: Recorded | undefined, unit: Unit): boolean {
  return (
    isOwn === true || (version !== undefined && recordedRevision(record, unit)?.written?.includes(version) === true)
  );
}

/** True if only git can tell whether the edit is flagplan's. What a person did is theirs, whatever the files say. */
export function mayBeOwn({ unsigned, isByKey, sides }: LoggedEdit): boolean {
  return unsigned === true && isByKey === true && sides !== undefined;
}

/**
 * True if each thing that an edit did to a declared field is something that a merged commit had asked for, and that
 * live had not held since. `log` is the unit's whole history, and `history` the document's.
 */
export function carriesOutCommits(
  edit: LoggedEdit,
  log: readonly LoggedEdit[],
  kind: Kind,
  history: DocumentHistory,
): boolean {
  const merged = history.edits.filter(({ commit, at }) => commit !== undefined && at <= edit.at);
  const verdicts = editedFields(edit).flatMap((path) => {
    const spec = specOf(kind, path);
    const words = wordsOn({ ...path, spec }, { edits: merged });
    if (words.length === 0) return [];
    return partsEdited(edit, path, spec).map(({ names, after }) => {
      const isValue = (part: PartEdit, side: 'before' | 'after'): boolean =>
        sharesName(part, names) && isSamePart(spec, part[side], after);
      const asked = words.findLast(({ parts }) => parts.some((part) => isValue(part, 'after')));
      const undid = (earlier: LoggedEdit): boolean =>
        partsEdited(earlier, path, spec).some((part) => isValue(part, 'before'));
      return asked !== undefined && !log.some((each) => each.at > asked.edit.at && each.at < edit.at && undid(each));
    });
  });
  return verdicts.length > 0 && verdicts.every(Boolean);
}

function editedFields({ sides }: LoggedEdit): (FieldPath & { readonly field: string })[] {
  if (!sides) return [];
  return unitsOf(sides.after).flatMap((environment) =>
    differingFields(sides, environment).map((field) => ({ environment, field })),
  );
}

function partsEdited({ sides }: LoggedEdit, path: FieldPath, spec: FieldSpec): PartEdit[] {
  return partEdits(spec, valueAt(sides?.before, path), valueAt(sides?.after, path));
}
