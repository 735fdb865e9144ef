// Prepares the base, desired and live sides of a resource for the merge.
import { kindNamed } from '../../kinds/index.ts';
import { asWritten } from '../../kinds/targeting/schedule/fold.ts';
import { type Address, addressOf, parseAddress, type Selector, within } from '../../model/address.ts';
import { equal, type Json, mapValues, own, unique } from '../../model/json.ts';
import type { Sides } from '../../model/kind.ts';
import { memoise } from '../../model/memo.ts';
import {
  bare,
  type Declared,
  type FieldPath,
  type Fields,
  fieldsOf,
  type Resource,
  type Unit,
  unitsOf,
  withFields,
} from '../../model/resource.ts';
import { type DiffInput, holds, type Versions } from './states.ts';

/** A resource's three sides in common terms and without unmanaged units. `declared` is its desired side. */
export function alignedSides(
  address: Address,
  declared: Declared | undefined,
  input: DiffInput,
): Pick<Versions, 'sides' | 'restate' | 'consulted'> {
  const consulted = [address];
  const sidesOf = (each: Address): Sides<Resource> => {
    if (!consulted.includes(each)) consulted.push(each);
    return sidesAsRead(each, input.desired.declared.get(each), input);
  };
  const { base, desired, live } = sidesAsRead(address, declared, input);
  const { isUnmanaged } = input.desired;
  const align = (from: Resource | undefined): Sides<Resource> => {
    const managed = { base: managedPart(from, isUnmanaged), desired: managedPart(desired, isUnmanaged), live };
    const context = { now: input.now, revertDrift: input.scope.revertDrift, sidesOf };
    return kindNamed(parseAddress(address).kind).align?.(managed, context) ?? managed;
  };
  return { sides: align(base), restate: memoise((document) => align(bare(document)).base), consulted };
}

function sidesAsRead(address: Address, declared: Declared | undefined, input: DiffInput): Sides<Resource> {
  const versions = [input.base.records.get(address), declared, input.live.resources.get(address)];
  const [base, desired, read] = versions.map((resource) => resource && bare(resource));
  const live = base ? asBeforeDeletions(read, base, input) : read;
  const fileOnly = desired && own(input.capabilities.fileOnly, desired.kind);
  if (!fileOnly) return { base, desired, live };
  return {
    base: base && copyFields(fileOnly, desired, base),
    desired,
    live: live && copyFields(fileOnly, desired, live),
  };
}

/** What went with a deleted container is taken to be as recorded. The deletion is then one drift, and not hundreds. */
function asBeforeDeletions(
  live: Resource | undefined,
  base: Resource,
  { containers }: DiffInput,
): Resource | undefined {
  const deleted = containers?.filter(({ isDeleted }) => isDeleted) ?? [];
  if (deleted.length === 0) return live;
  const kind = kindNamed(base.kind);
  const lost = unitsOf(base).filter((unit) => deleted.some((container) => holds(container, kind, unit)));
  if (lost.includes(undefined)) return live ?? base;
  const start = live ?? (kind.home === 'environment' && lost.length > 0 ? { ...base, environments: {} } : undefined);
  return start && lost.reduce((resource, unit) => withFields(resource, unit, fieldsOf(base, unit)), start);
}

/** Returns `target` with the named fields of `source`. Fields that the vendor cannot store then never differ. */
function copyFields(names: readonly string[], source: Resource, target: Resource): Resource {
  return unitsOf(target).reduce((resource, unit) => {
    const copied = Object.entries(fieldsOf(source, unit) ?? {}).filter(([name]) => names.includes(name));
    return withFields(resource, unit, { ...fieldsOf(target, unit), ...Object.fromEntries(copied) });
  }, target);
}

/** The resource without its unmanaged environments. Undefined if all of it is unmanaged. */
export function managedPart<R extends Resource>(resource: R | undefined, isUnmanaged: Selector): R | undefined {
  if (!resource || isUnmanaged(addressOf(resource))) return undefined;
  const address = addressOf(resource);
  const unmanaged = Object.keys(resource.environments).filter((key) => isUnmanaged(within(address, key)));
  return unmanaged.reduce((rest, key) => withFields(rest, key), resource);
}

/** The names of the fields that a document lists under `ignore` for one unit. */
function ignoredIn(declared: Declared | undefined, unit: Unit): string[] {
  return (declared?.ignored ?? [])
    .filter(({ environment }) => (environment ?? unit) === unit)
    .map(({ field }) => field);
}

/** False if the document lists the field under `ignore`. */
export function isOwned(declared: Declared, { environment, field = '' }: FieldPath): boolean {
  return !ignoredIn(declared, environment).includes(field);
}

/** The fields of one unit that the file owns: those that it declares and does not ignore. */
export function ownedFields(declared: Declared, fields: Fields, unit: Unit): Fields {
  const ignored = ignoredIn(declared, unit);
  const isOwn = (name: string): boolean => fields[name] !== undefined && !ignored.includes(name);
  if (Object.keys(fields).every(isOwn)) return fields;
  return Object.fromEntries(Object.entries(fields).filter(([name]) => isOwn(name)));
}

/** The resource with only the fields that its file owns. */
export function ownedPart(declared: Declared): Resource {
  return {
    ...bare(declared),
    fields: ownedFields(declared, declared.fields, undefined),
    environments: mapValues(declared.environments, (fields, key) => ownedFields(declared, fields, key)),
  };
}

/** True if two versions of a document agree on one unit or, given a field, on that field. Ignoring it counts too. */
export function saysTheSame(
  a: Declared | undefined,
  b: Declared | undefined,
  { environment, field }: FieldPath,
): boolean {
  const said = (declared: Declared | undefined): Json | undefined => {
    const fields = fieldsOf(declared, environment);
    const ignored = ignoredIn(declared, environment).filter((name) => (field ?? name) === name);
    return fields && { value: field === undefined ? fields : own(fields, field), ignored };
  };
  return equal(said(a), said(b));
}

/** The units on which two versions of a document differ. */
export function changedUnits(a: Declared | undefined, b: Declared | undefined): Unit[] {
  const units = unique([a, b].flatMap((each) => (each ? unitsOf(each) : [])));
  // Versions are compared as they are written, so that an edit to a milestone counts before it is due.
  const [before, after] = [a, b].map((each) => each && { ...each, ...asWritten(each) });
  return units.filter((environment) => !saysTheSame(before, after, { environment }));
}
