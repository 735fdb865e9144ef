// Law 3: what the drift pull request holds is a record, never a request. Merging it moves the base and writes nothing.
// The pull request lists a digest of each of its edits in a file of its own, so that the edits are recognised however
// it is merged. An edit that a person makes on its branch has no digest there, and is a request like any other.
import { createHash } from 'node:crypto';
import { kindNamed } from '../../kinds/index.ts';
import { type Address, addressOf } from '../../model/address.ts';
import { EXISTS, specOf } from '../../model/change.ts';
import { canonical, isObject, type Json, unique } from '../../model/json.ts';
import { type Kind, specsOf } from '../../model/kind.ts';
import { type Resource, unitsOf, withFields } from '../../model/resource.ts';
import { asList, type PartEdit, partEdits, valueAt } from './parts.ts';
import type { Topic, Word } from './words.ts';

/** The digests of every edit between two versions of a document. */
export function digestsOf(kind: Kind, before: Resource | undefined, after: Resource | undefined): string[] {
  const versions = [before, after].flatMap((each) => each ?? []);
  const [address = ''] = versions.map((each) => addressOf(each));
  return unique(versions.flatMap(unitsOf)).flatMap((environment) =>
    [EXISTS, ...Object.keys(specsOf(kind, environment))].flatMap((field) => {
      const topic = { environment, field, spec: specOf(kind, { environment, field }) };
      return partEdits(topic.spec, valueAt(before, topic), valueAt(after, topic)).map((part) =>
        digestOf(address, topic, withVariationNames(topic, part, { before, after })),
      );
    }),
  );
}

function digestOf(address: Address, { environment, field }: Topic, { before, after }: PartEdit): string {
  const edit = canonical({ address, environment, field, ...(after === undefined ? { removes: before } : { after }) });
  return createHash('sha256').update(edit).digest('hex').slice(0, 16);
}

/** A digest goes by a variation's name and not its value, which another merge may edit while the pull request is open. */
function withVariationNames(
  { environment, field, spec }: Topic,
  part: PartEdit,
  documents: { readonly before?: Resource; readonly after?: Resource },
): PartEdit {
  const named = (value: Json | undefined, document: Resource | undefined): Json | undefined => {
    if (value == null || !document || !spec.targeting) return value;
    const renames = asList(document.fields.variations).flatMap((variation) => {
      const name = isObject(variation) ? (variation.id ?? variation.name) : undefined;
      return name === undefined ? [] : { field: 'variations', before: variation, after: { value: { name } } };
    });
    const whole = spec.shape === 'set' || spec.elements ? [value].flat() : value;
    const holder = withFields({ ...document, environments: {} }, environment, { [field]: whole });
    return valueAt(kindNamed(document.kind).followValueEdits?.(holder, renames) ?? holder, { environment, field });
  };
  return { ...part, before: named(part.before, documents.before), after: named(part.after, documents.after) };
}

/** The parts of a word that a drift pull request recorded. */
export function recordedParts(address: Address, topic: Topic, { edit, parts }: Word): PartEdit[] {
  if (!edit.driftRecord) return [];
  return parts.filter((part) => edit.driftRecord?.has(digestOf(address, topic, withVariationNames(topic, part, edit))));
}

export function isRecord(address: Address, topic: Topic, word: Word | undefined): boolean {
  return word !== undefined && recordedParts(address, topic, word).length === word.parts.length;
}
