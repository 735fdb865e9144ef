// A word is what one commit said about one part of a field. The laws decide by who spoke last, and how.
import { addressOf } from '../../model/address.ts';
import { EXISTS, fieldKey, removes, specOf } from '../../model/change.ts';
import { identify } from '../../model/fields.ts';
import type { FieldSpec, Kind } from '../../model/kind.ts';
import type { FieldPath } from '../../model/resource.ts';
import type { Difference } from '../diff/merge.ts';
import { isOwned } from '../diff/sides.ts';
import type { DocumentEdit, DocumentHistory } from './history.ts';
import { type PartEdit, partEdits, sharesName, valueAt, WHOLE } from './parts.ts';

/** The parts of one field that a difference is about. */
export interface Topic extends FieldPath {
  readonly field: string;
  readonly spec: FieldSpec;
  /** Absent for a list of rules, where any rule counts. */
  readonly names?: readonly string[];
}

export interface Word {
  readonly edit: DocumentEdit;
  readonly parts: readonly PartEdit[];
  /** What the pull request's own commits said about those parts, oldest first. */
  readonly branch: readonly Word[];
}

/** `isDeclared` is false for a resource whose document is gone. Archiving it is then about its existence. */
export function topicOf(kind: Kind, difference: Difference, isDeclared: boolean): Topic {
  const { environment, item, base, declared } = difference;
  const field = !isDeclared && removes(difference) ? EXISTS : difference.field;
  const spec = specOf(kind, { environment, field });
  if (spec.elements) return { environment, field, spec };
  // An item of a set can have another identity on each side, as a variation does when its value is edited.
  const identities =
    spec.shape === 'set' ? [base, declared].flatMap((each) => (each == null ? [] : identify(spec, each))) : [];
  return { environment, field, spec, names: [item ?? WHOLE, ...identities] };
}

/** Every word on a topic since its field was last recorded, oldest first. */
export function wordsOn(topic: Topic, { edits }: Pick<DocumentHistory, 'edits'>): Word[] {
  return edits.flatMap((edit) => {
    if (edit.recordedFields.has(fieldKey(topic))) return [];
    const parts = editsToField(edit, topic).filter((part) => !topic.names || sharesName(part, topic.names));
    return parts.length > 0 ? [{ edit, parts, branch: wordsOn(topic, { edits: edit.branch }) }] : [];
  });
}

const knownEdits = new WeakMap<DocumentEdit, Map<string, PartEdit[]>>();

/** What a commit did to a topic's field. It is worked out once, since each of thousands of targets is a topic. */
function editsToField(edit: DocumentEdit, topic: Topic): PartEdit[] {
  const byField = knownEdits.get(edit) ?? new Map<string, PartEdit[]>();
  const parts =
    byField.get(fieldKey(topic)) ?? partEdits(topic.spec, valueAt(edit.before, topic), valueAt(edit.after, topic));
  knownEdits.set(edit, byField.set(fieldKey(topic), parts));
  return parts;
}

/** A word, preceded by the words of its pull request's own commits. */
export function withBranch(word: Word): Word[] {
  return [...word.branch.flatMap(withBranch), word];
}

/** True if the file owned the field at the commit that spoke. */
export function wasOwned({ edit: { after, isUnmanaged } }: Word, { environment, field }: Topic): boolean {
  if (!after) return true;
  if (isUnmanaged(addressOf(after, environment))) return false;
  return field === EXISTS || isOwned(after, { environment, field });
}
