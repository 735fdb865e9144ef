// A word is what one commit said about one part of a field. The laws decide by who spoke last, and how.
import type { Lookup } from '../../kinds/codec.ts';
import { kindNamed } from '../../kinds/index.ts';
import { addressOf } from '../../model/address.ts';
import { EXISTS, fieldKey, removes, specOf } from '../../model/change.ts';
import { identify } from '../../model/fields.ts';
import { equal, groupBy, unique } from '../../model/json.ts';
import type { FieldSpec, Kind } from '../../model/kind.ts';
import type { FieldPath, Resource } from '../../model/resource.ts';
import type { Difference } from '../diff/merge.ts';
import { isOwned } from '../diff/sides.ts';
import type { DocumentEdit, DocumentHistory } from './history.ts';
import { type PartEdit, partEdits, valueAt, WHOLE } from './parts.ts';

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
  /**
   * The parts, without those that differ only because the commit gave their variation a new value. A rule that serves
   * `pro` says nothing new when `pro` goes from 100 to 500.
   */
  readonly spelledOut: readonly PartEdit[];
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
    const { parts, spelledOut } = editsToField(edit, topic)(topic.names);
    return parts.length > 0 ? [{ edit, parts, spelledOut, branch: wordsOn(topic, { edits: edit.branch }) }] : [];
  });
}

type FieldEdits = Pick<Word, 'parts' | 'spelledOut'>;

/** Gives the edits to the parts that have one of these names or, given none, to all parts. */
type EditsByName = (names: Topic['names']) => FieldEdits;

const knownEdits = new WeakMap<DocumentEdit, Map<string, EditsByName>>();

/** What a commit did to a topic's field. It is worked out once, since each of thousands of targets is a topic. */
function editsToField(edit: DocumentEdit, topic: Topic): EditsByName {
  const byField = knownEdits.get(edit) ?? new Map<string, EditsByName>();
  const edits = byField.get(fieldKey(topic)) ?? indexed(compareVersions(edit, topic));
  knownEdits.set(edit, byField.set(fieldKey(topic), edits));
  return edits;
}

function indexed(edits: FieldEdits): EditsByName {
  const finderAmong = (parts: readonly PartEdit[]): ((names: readonly string[]) => PartEdit[]) => {
    const byName = groupBy(
      parts.flatMap((part) => part.names.map((name) => ({ name, part }))),
      ({ name }) => name,
    );
    return (names) => unique(names.flatMap((name) => byName.get(name)?.map(({ part }) => part) ?? []));
  };
  const [parts, spelledOut] = [finderAmong(edits.parts), finderAmong(edits.spelledOut)];
  return (names) => (names ? { parts: parts(names), spelledOut: spelledOut(names) } : edits);
}

function compareVersions({ before, after }: DocumentEdit, topic: Topic): FieldEdits {
  const editsFrom = (earlier: Resource | undefined): PartEdit[] =>
    partEdits(topic.spec, valueAt(earlier, topic), valueAt(after, topic));
  const literal = editsFrom(before);
  if (!before || !after || !topic.spec.targeting || equal(before.fields, after.fields)) {
    return { parts: literal, spelledOut: literal };
  }
  const spelledOut = editsFrom(inValuesOf(after, before));
  // A rule reads the same as before if it moves to the variation that takes over its old variation's value.
  const edited = new Set(literal.flatMap(({ names }) => names));
  const hidden = spelledOut.filter(({ names }) => !names.some((name) => edited.has(name)));
  return { parts: [...literal, ...hidden], spelledOut };
}

/** An earlier version of a document, with each variation named by the value that it has in a later one. */
export function inValuesOf(later: Resource, earlier: Resource): Resource {
  const only =
    (document: Resource): Lookup =>
    (identity) =>
      addressOf(identity) === addressOf(document) ? document : undefined;
  return kindNamed(later.kind).codec.follow?.(earlier, { before: only(earlier), after: only(later) }) ?? earlier;
}

/** The last word that spells out a change to a topic. */
export function lastSpelledOut(topic: Topic, history: Pick<DocumentHistory, 'edits'>): Word | undefined {
  return wordsOn(topic, history).findLast(({ spelledOut }) => spelledOut.length > 0);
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
