// Law 5: a revert restores. Reverting a commit that added a field to a file removes the field again, and a field that
// is not in the file is normally left as it is. So the ledger keeps the value that flagplan's first write replaced, and
// after a revert the file is read as if it asked for that value. Deleting the line by hand is no revert.
import { addressOf } from '../../model/address.ts';
import { ARCHIVED, itemsOf, specOf } from '../../model/change.ts';
import { same } from '../../model/fields.ts';
import { isObject, type Json, own } from '../../model/json.ts';
import type { Kind } from '../../model/kind.ts';
import type { OwnedField, Recorded } from '../../model/record.ts';
import { type Declared, fieldsOf, type Resource, unitsOf, withFields } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import { ownedPart } from '../diff/sides.ts';
import type { Versions } from '../diff/states.ts';
import type { Objection } from '../types.ts';
import type { DocumentEdit, DocumentHistory } from './history.ts';
import { valueAt } from './parts.ts';

/** A field that a revert took out of its file. `value` is what to put back, and is absent if the ledger lacks it. */
export interface Restoration extends OwnedField {
  readonly value?: Json;
}

/** Each field of a resource, with entries one by one, because a file owns those key by key. */
export function fieldsOwnedIn(kind: Kind, resource: Resource): OwnedField[] {
  return unitsOf(resource).flatMap((environment) =>
    Object.entries(fieldsOf(resource, environment) ?? {}).flatMap(([field, value]): OwnedField[] => {
      if (value === undefined) return [];
      const hasEntries = specOf(kind, { environment, field }).shape === 'entries' && isObject(value);
      return hasEntries ? Object.keys(value).map((item) => ({ environment, field, item })) : [{ environment, field }];
    }),
  );
}

export function ownedValue(resource: Resource | undefined, owned: OwnedField): Json | undefined {
  const value = valueAt(resource, owned);
  return owned.item === undefined ? value : isObject(value) ? own(value, owned.item) : undefined;
}

export function isSameField(a: OwnedField, b: OwnedField): boolean {
  return a.environment === b.environment && a.field === b.field && a.item === b.item;
}

/** The recorded fields that the file no longer owns, where the commit that dropped them is a revert. */
export function restorationsOf(
  kind: Kind,
  declared: Declared | undefined,
  record: Recorded | undefined,
  history: DocumentHistory | undefined,
): Restoration[] {
  if (!declared || !record || record.removed || !history) return [];
  const owns = (document: Declared | undefined, field: OwnedField): boolean =>
    ownedValue(document && ownedPart(document), field) !== undefined;
  const droppedBy = (edits: readonly DocumentEdit[], field: OwnedField): DocumentEdit | undefined => {
    const edit = edits.findLast(({ before, after }) => owns(before, field) && !owns(after, field));
    return edit && (droppedBy(edit.branch, field) ?? edit);
  };
  return fieldsOwnedIn(kind, record).flatMap((field) => {
    // A segment that a revert drops from an environment stays there, as it does when the block is deleted by hand.
    if (owns(declared, field) || (kind.home === 'environment' && !fieldsOf(declared, field.environment))) return [];
    if (!droppedBy(history.edits, field)?.isRevert || specOf(kind, field).fixed) return [];
    return [{ ...field, value: record.replaced?.find((each) => isSameField(each, field))?.value }];
  });
}

/** The document as if it owned these fields again, and gave them the values to put back. */
export function withRestorations(
  kind: Kind,
  declared: Declared,
  record: Recorded | undefined,
  restorations: readonly Restoration[],
): Declared {
  if (restorations.length === 0) return declared;
  // A field with no value to put back keeps its recorded one. That writes nothing, and keeps it in the ledger.
  const valueFor = (each: Restoration): Json | undefined =>
    each.value === undefined ? ownedValue(record, each) : each.value;
  const restored = restorations.reduce<Resource>((resource, each) => {
    const { environment, field, item } = each;
    const fields = fieldsOf(resource, environment) ?? {};
    const entries = own(fields, field);
    const value = item === undefined ? valueFor(each) : { ...(isObject(entries) && entries), [item]: valueFor(each) };
    return withFields(resource, environment, { ...fields, [field]: value });
  }, ownedPart(declared));
  return { ...declared, ...restored, ignored: [] };
}

/** Blocks each unit in which a reverted value is still live and the ledger does not know what it replaced. */
export function unrestorable(
  kind: Kind,
  declared: Declared | undefined,
  { base, live }: { readonly base?: Resource; readonly live?: Resource },
  restorations: readonly Restoration[],
): Objection[] {
  return restorations.flatMap((each) => {
    const { environment, field } = each;
    const value = ownedValue(live, each);
    if (!declared || each.value !== undefined || !isStillLive(kind, each, ownedValue(base, each), value)) return [];
    const line = typeof value === 'boolean' ? `${field}: ${String(!value)}` : `${field}: VALUE`;
    const where = environment === undefined ? say`at the top of its document` : say`under ${environment}`;
    const message = say`A revert took ${field} out of the file, and the ledger does not know what it was before. Write the earlier value ${where}, as in ${line}.`;
    const place = declared.source.locate({ environment });
    return [{ by: 'revert', level: 'error', resources: [addressOf(declared, environment)], message, place }];
  });
}

function isStillLive(kind: Kind, field: OwnedField, recorded: Json | undefined, live: Json | undefined): boolean {
  const spec = specOf(kind, field);
  if (spec.shape !== 'set') return same(spec, recorded, live);
  const items = itemsOf(spec, live);
  return [...itemsOf(spec, recorded).keys()].some((item) => items.has(item));
}

/**
 * True if a revert removed the document of a resource that is older than it. It was served before, and so it stays,
 * unless it was archived until the document brought it back.
 */
export function wasOnlyImported({ record, live, history }: Versions): boolean {
  if (record?.replaced?.some(({ field, value }) => field === ARCHIVED && value === true)) return false;
  return (live?.createdAt ?? Infinity) < (history?.addedAt ?? -Infinity);
}
