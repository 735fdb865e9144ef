import { identify, same } from './fields.ts';
import { groupBy, isList, isObject, type Json, own } from './json.ts';
import { type FieldSpec, type FieldTransition, type Kind, specsOf } from './kind.ts';
import { bare, type Fields, fieldsOf, type Resource, withFields } from './resource.ts';

/** The smallest thing that a plan writes: one field, or one item of a set or of entries. */
export interface Change extends FieldTransition {
  readonly environment?: string;
  /** An entry's key, or the identity of a set's item before the change. */
  readonly item?: string;
  /**
   * The item's place in the live list, given when items take over each other's identities, as variations do when they
   * swap values. An edit keeps the place, so it tells whether the change was made.
   */
  readonly position?: number;
}

/** The `item` of a change that adds an item, while another item of the set may still have the same identity. */
export function addedItem(identity: string): string {
  return `${identity} (added)`;
}

/** The field through which a change creates or deletes a resource, or a segment in one environment. */
export const EXISTS = 'exists';

/** The field through which a kind that archives is removed and restored. */
export const ARCHIVED = 'archived';

export function turnsOn({ field, after }: Change): boolean {
  return field === 'enabled' && after === true;
}

export function removes({ field, after }: Change): boolean {
  return field === EXISTS ? after === false : field === ARCHIVED && after === true;
}

export function restores({ field, before, after }: Change): boolean {
  return field === ARCHIVED && before === true && after === false;
}

export function creates({ field, after }: Change): boolean {
  return field === EXISTS && after === true;
}

/** Identifies a change among the changes of one resource. */
export function changeKey({ environment, field, item }: Change): string {
  return JSON.stringify([environment, field, item]);
}

/** Identifies a field among the fields of one resource. */
export function fieldKey({ environment, field }: Pick<Change, 'environment' | 'field'>): string {
  return `${environment ?? ''}/${field}`;
}

export function specOf(kind: Kind, { environment, field }: Pick<Change, 'environment' | 'field'>): FieldSpec {
  return own(specsOf(kind, environment), field) ?? { shape: 'value' };
}

export function byField<T extends Change>(changes: readonly T[]): [T, ...T[]][] {
  return [...groupBy(changes, fieldKey).values()];
}

/** A set's or entries' items by identity. */
export function itemsOf(spec: FieldSpec, value: Json | undefined): Map<string, Json> {
  if (isList(value)) return new Map(value.map((item) => [identify(spec, item), item]));
  const entries = isObject(value) ? Object.entries(value) : [];
  return new Map(entries.flatMap(([key, item]) => (item === undefined ? [] : [[key, item] as const])));
}

/** The resource as the changes leave it. Undefined if they delete it. */
export function applyChanges(kind: Kind, start: Resource, changes: readonly Change[]): Resource | undefined {
  let resource = bare(start);
  for (const group of byField(changes)) {
    const [{ environment, field, after }] = group;
    const fields: Fields = fieldsOf(resource, environment) ?? {};
    if (field !== EXISTS) {
      const value = changedValue(specOf(kind, group[0]), own(fields, field), group);
      resource = withFields(resource, environment, { ...fields, [field]: value });
    } else if (environment === undefined && !after) {
      return undefined;
    } else {
      resource = withFields(resource, environment, after ? fields : undefined);
    }
  }
  return kind.home === 'environment' && Object.keys(resource.environments).length === 0 ? undefined : resource;
}

/** Like `applyChanges`, but whoever is targeted to a variation stays with it when a change edits its value. */
export function applyChangesAndFollow(kind: Kind, start: Resource, changes: readonly Change[]): Resource | undefined {
  return applyChanges(kind, kind.followValueEdits?.(start, changes) ?? start, changes);
}

function changedValue(spec: FieldSpec, value: Json | undefined, changes: readonly Change[]): Json | undefined {
  if (spec.shape === 'value') return changes.at(-1)?.after;
  const items = itemsOf(spec, value);
  for (const { item = '', after } of changes) {
    if (after == null) items.delete(item);
    else items.set(item, after);
  }
  if (spec.shape === 'entries') return Object.fromEntries(items);
  // An item that changed identity may already be there under its new one.
  return [...itemsOf(spec, [...items.values()]).values()];
}

export type ValueShown = 'before' | 'after' | 'other';

/** For each change, which value the resource holds: the one before the change, the one after it, or another. */
export function valuesShown(
  kind: Kind,
  resource: Resource | undefined,
  changes: readonly Change[],
): Map<Change, ValueShown> {
  const result = new Map<Change, ValueShown>();
  for (const group of byField(changes)) {
    const [{ environment, field }] = group;
    const spec = specOf(kind, group[0]);
    const fields = fieldsOf(resource, environment);
    const value = field === EXISTS ? fields !== undefined : own(fields, field);
    const items = spec.shape === 'value' ? undefined : itemsOf(spec, value);
    const placed = ({ position = -1 }: Change): Json | undefined => (isList(value) ? value[position] : undefined);
    for (const change of group.filter((each) => placed(each) !== undefined)) {
      const shown = (['after', 'before'] as const).find((side) => same(spec, placed(change), change[side]));
      result.set(change, shown ?? 'other');
      // An item that has yet to give up its identity must not pass for the one that takes it.
      if (shown === 'before') items?.delete(change.item ?? '');
    }
    for (const change of group.filter((each) => !result.has(each))) {
      const { item = '', before, after } = change;
      const current = items ? items.get(item) : value;
      const written = items && spec.shape === 'set' && after != null ? items.get(identify(spec, after)) : current;
      const unknownBefore = before === undefined && spec.shape !== 'set';
      if (same(spec, written, after)) result.set(change, 'after');
      else result.set(change, unknownBefore || same(spec, current, before) ? 'before' : 'other');
    }
  }
  return result;
}
