// Law 5: a revert restores. Reverting a commit that added a field to a file removes the field again, and a field that
// is not in the file is normally left as it is. So the ledger keeps the value that flagplan's first write replaced, and
// after a revert the file is read as if it asked for that value. Deleting the line by hand is no revert.
import { addressOf } from '../../model/address.ts';
import { ARCHIVED, itemsOf, specOf } from '../../model/change.ts';
import { same } from '../../model/fields.ts';
import { equal, isObject, type Json, own } from '../../model/json.ts';
import type { Kind } from '../../model/kind.ts';
import type { OwnedField, Recorded } from '../../model/record.ts';
import { type Declared, fieldsOf, type Resource, unitsOf, withFields } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import { ownedPart } from '../diff/sides.ts';
import type { Versions } from '../diff/states.ts';
import type { Objection } from '../types.ts';
import type { DocumentEdit, DocumentHistory } from './history.ts';
import { asList, valueAt } from './parts.ts';

/** A field that a revert took out of its file. `value` is what to put back, and is absent if the ledger lacks it. */
export interface Restoration extends OwnedField {
  readonly value?: Json;
}

/** Each field of a resource, with entries and settings one by one, because a file owns those one by one. */
export function fieldsOwnedIn(kind: Kind, resource: Resource): OwnedField[] {
  return unitsOf(resource).flatMap((environment) =>
    Object.entries(fieldsOf(resource, environment) ?? {}).flatMap(([field, value]): OwnedField[] => {
      if (value === undefined) return [];
      const { shape, settings = [] } = specOf(kind, { environment, field });
      if (shape === 'entries' && isObject(value))
        return Object.keys(value).map((item) => ({ environment, field, item }));
      const ofItems = asList(value).flatMap((each) =>
        settings.flatMap((setting) =>
          isObject(each) && each[setting] !== undefined ? [{ environment, field, item: keyOf(each), setting }] : [],
        ),
      );
      return [{ environment, field }, ...ofItems];
    }),
  );
}

function keyOf(item: Json): string | undefined {
  return isObject(item) && typeof item.key === 'string' ? item.key : undefined;
}

export function ownedValue(resource: Resource | undefined, { item, setting, ...path }: OwnedField): Json | undefined {
  const value = valueAt(resource, path);
  if (item === undefined) return value;
  const holder = setting === undefined ? value : asList(value).find((each) => keyOf(each) === item);
  return isObject(holder) ? own(holder, setting ?? item) : undefined;
}

/** A whole field, with one of its entries or settings given a value. */
function withOwnedValue(
  field: Json | undefined,
  { item, setting }: OwnedField,
  value: Json | undefined,
): Json | undefined {
  if (item === undefined) return value;
  if (setting === undefined) return { ...(isObject(field) && field), [item]: value };
  return asList(field).map((each) => (isObject(each) && keyOf(each) === item ? { ...each, [setting]: value } : each));
}

export function isSameField(a: OwnedField, b: OwnedField): boolean {
  return a.environment === b.environment && a.field === b.field && a.item === b.item && a.setting === b.setting;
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
    // A setting goes with its item, which is removed as usual.
    if (field.setting !== undefined && !owns(declared, { ...field, setting: 'key' })) return [];
    const revert = droppedBy(history.edits, field);
    if (!revert?.isRevert || specOf(kind, field).fixed) return [];
    const replaced = record.replaced?.find((each) => isSameField(each, field));
    // A revert that only puts a field back under `ignore` undoes a takeover. What other commits wrote since stays.
    const keepsItsLine = equal(ownedValue(revert.before, field), ownedValue(revert.after, field));
    return keepsItsLine && !replaced?.isTakeover ? [] : [{ ...field, value: replaced?.value }];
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
  const values = restorations.map((each) => ({ ...each, value: valueFor(each) }));
  return { ...declared, ...withValues(ownedPart(declared), values), ignored: [] };
}

export function withValues(resource: Resource, values: readonly Restoration[]): Resource {
  return values.reduce((result, each) => {
    const fields = fieldsOf(result, each.environment) ?? {};
    return withFields(result, each.environment, {
      ...fields,
      [each.field]: withOwnedValue(own(fields, each.field), each, each.value),
    });
  }, resource);
}

/**
 * For a resource that was there before its file, where a revert has removed the file: a document that asks for what
 * was served before flagplan came.
 */
export function documentBeforeAdoption(versions: Pick<Versions, 'record' | 'live' | 'history'>): Declared | undefined {
  const { record, history } = versions;
  const first = history?.added?.document;
  if (!first || !record || history.movedTo !== undefined || !wasOnlyImported(versions)) return undefined;
  const replaced = (record.replaced ?? []).filter(({ written }) => written === undefined);
  return { ...first, ...withValues(ownedPart(first), replaced), ignored: [] };
}

/** Blocks each unit in which a reverted value is still live and the ledger does not know what it replaced. */
export function unrestorable(
  kind: Kind,
  declared: Declared | undefined,
  { base, live }: { readonly base?: Resource; readonly live?: Resource },
  restorations: readonly Restoration[],
): Objection[] {
  return restorations.flatMap((each) => {
    const { environment, item, setting } = each;
    const field = setting ?? each.field;
    const value = ownedValue(live, each);
    if (!declared || each.value !== undefined || !isStillLive(kind, each, ownedValue(base, each), value)) return [];
    const line = typeof value === 'boolean' ? `${field}: ${String(!value)}` : `${field}: VALUE`;
    const parent = setting === undefined ? environment : item;
    const where = parent === undefined ? say`at the top of its document` : say`under ${parent}`;
    const message = say`A revert took ${field} out of the file, and the ledger does not know what it was before. Write the earlier value ${where}, as in ${line}.`;
    const place = declared.source.locate({ environment });
    return [{ by: 'revert', level: 'error', resources: [addressOf(declared, environment)], message, place }];
  });
}

function isStillLive(kind: Kind, field: OwnedField, recorded: Json | undefined, live: Json | undefined): boolean {
  const spec = specOf(kind, field);
  if (field.setting !== undefined) return equal(recorded, live);
  if (spec.shape !== 'set') return same(spec, recorded, live);
  const items = itemsOf(spec, live);
  return [...itemsOf(spec, recorded).keys()].some((item) => items.has(item));
}

/** True if an edit is a revert, or merges a pull request whose last edit is. */
export function endsInRevert(edit: DocumentEdit | undefined): boolean {
  return edit !== undefined && (edit.isRevert || endsInRevert(edit.branch.at(-1)));
}

/**
 * True if a revert removed the document of a resource that is older than it. It was served before, and so it stays,
 * unless it was archived until the document brought it back.
 */
export function wasOnlyImported({ record, live, history }: Pick<Versions, 'record' | 'live' | 'history'>): boolean {
  if (record?.replaced?.some(({ field, value }) => field === ARCHIVED && value === true)) return false;
  if (!live || !history?.added) return false;
  return live.createdAt === undefined ? record?.predatesFile === true : live.createdAt < history.added.at;
}
