// Law 3: what the drift pull request holds is a record, never a request. Merging it moves the base and writes nothing.
// The pull request lists a digest of each of its edits in a file of its own, so that the edits are recognised however
// it is merged. An edit that a person makes on its branch has no digest there, and is a request like any other.
import { kindNamed } from '../../kinds/index.ts';
import { milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { type Address, addressOf } from '../../model/address.ts';
import { EXISTS, specOf } from '../../model/change.ts';
import { shortDigest } from '../../model/digest.ts';
import { canonical, isObject, type Json, unique, without } from '../../model/json.ts';
import { type Kind, specsOf } from '../../model/kind.ts';
import { type Declared, type FieldPath, type Resource, unitsOf, withFields } from '../../model/resource.ts';
import { type Milestone, SCHEDULE } from '../../model/schedule.ts';
import { ANY_ENVIRONMENT } from '../../model/schema.ts';
import type { DocumentEdit } from './history.ts';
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

/**
 * To override one rule of a template's list, or one field of `"*"`, a document must copy the rest. If the original is
 * edited while the pull request is open, merging it sets the copy back, with no conflict in git. So each copied field
 * gets a digest of its own, and one for each part that it holds. A copied schedule gets one for each moment.
 */
export function digestsOfCopies(kind: Kind, before: Declared | undefined, after: Declared | undefined): string[] {
  if (!before?.source.expansion || !after) return [];
  const address = addressOf(after);
  const ofSchedules = Object.keys(after.schedules ?? {})
    .filter((environment) => isCopied({ environment, field: SCHEDULE }, before, after))
    .flatMap((environment) =>
      milestonesOf(after, environment).map(({ at }) => digestOfMoment(address, environment, at)),
    );
  const ofFields = unitsOf(after).flatMap((environment) =>
    Object.entries(specsOf(kind, environment)).flatMap(([field, spec]) => {
      const topic = { environment, field, spec };
      if (!isCopied(topic, before, after)) return [];
      const value = valueAt(after, topic);
      const held = [...partEdits(spec, undefined, value), ...(spec.elements ? [{ names: [], after: value }] : [])];
      return [
        digestOfCopy(address, topic),
        ...held.map((part) => digestOf(address, topic, withVariationNames(topic, part, { after }))),
      ];
    }),
  );
  return [...ofFields, ...ofSchedules];
}

/** True if an edit merges a drift pull request that copied a milestone of this moment. */
export function isCopiedMilestone(
  { after, driftRecord }: DocumentEdit,
  environment: string,
  { at }: Milestone,
): boolean {
  return after !== undefined && driftRecord?.has(digestOfMoment(addressOf(after), environment, at)) === true;
}

/** True if a field has stopped following `"*"`, or one of the templates that it came from. */
function isCopied({ environment, field }: FieldPath, before: Declared, after: Declared): boolean {
  const sourcesIn = ({ source: { expansion } }: Declared): string[] => [
    ...(expansion?.covered.filter((each) => each === environment).map(() => ANY_ENVIRONMENT) ?? []),
    ...(expansion?.templatesAt({ environment, field }) ?? []),
    ...[expansion?.templateOfList({ environment, field }) ?? []].flat().map((key) => `list ${key}`),
  ];
  return without(sourcesIn(before), sourcesIn(after)).length > 0;
}

function digestOf(address: Address, { environment, field }: Topic, { before, after }: PartEdit): string {
  return shortHash({ address, environment, field, ...(after === undefined ? { removes: before } : { after }) });
}

function digestOfCopy(address: Address, { environment, field }: Topic): string {
  return shortHash({ address, environment, field, isCopy: true });
}

function digestOfMoment(address: Address, environment: string, at: number): string {
  return shortHash({ address, environment, field: SCHEDULE, at, isCopy: true });
}

function shortHash(edit: Json): string {
  return shortDigest(canonical(edit), 16);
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
  const { driftRecord } = edit;
  if (!driftRecord) return [];
  const isListed = (part: PartEdit): boolean => driftRecord.has(digestOf(address, topic, part));
  // A copy lacks what its original has gained since. A part that the copy did hold was removed by a person.
  const wasNeverCopied = ({ names, before, after }: PartEdit): boolean =>
    after === undefined && driftRecord.has(digestOfCopy(address, topic)) && !isListed({ names, after: before });
  return parts.filter((part) => [isListed, wasNeverCopied].some((test) => test(withVariationNames(topic, part, edit))));
}

export function isRecord(address: Address, topic: Topic, word: Word | undefined): boolean {
  return word !== undefined && recordedParts(address, topic, word).length === word.parts.length;
}
