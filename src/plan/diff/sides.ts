import { type Address, addressOf, type Selector } from '../../model/address.ts';
import { mapValues, own } from '../../model/json.ts';
import type { Kind, Sides } from '../../model/kind.ts';
import {
  bare,
  type Declared,
  type Fields,
  fieldsOf,
  type Resource,
  unitsOf,
  withFields,
} from '../../model/resource.ts';
import type { DiffInput } from './states.ts';

/** One resource's three sides, in common terms and without what is no longer managed. */
export function alignedSides(kind: Kind, address: Address, input: DiffInput): Sides<Resource> {
  const sidesOf = (each: Address): Sides<Resource> => readSides(each, input);
  const { base, desired, live } = sidesOf(address);
  const sides = { base: managedPart(base, input.released), desired: managedPart(desired, input.released), live };
  return kind.align?.(sides, { now: input.now, revertDrift: input.revertDrift, sidesOf }) ?? sides;
}

function readSides(address: Address, input: DiffInput): Sides<Resource> {
  const [base, desired, live] = [input.records, input.declared, input.live].map((side) => {
    const resource = side.get(address);
    return resource && bare(resource);
  });
  const fileOnly = desired && own(input.fileOnly, desired.kind);
  if (!fileOnly) return { base, desired, live };
  return { base: base && echo(base, desired, fileOnly), desired, live: live && echo(live, desired, fileOnly) };
}

/** Gives a side the file's values for the fields that the vendor cannot hold. */
function echo(side: Resource, desired: Resource, names: readonly string[]): Resource {
  return unitsOf(side).reduce((resource, scope) => {
    const declared = Object.entries(fieldsOf(desired, scope) ?? {}).filter(([name]) => names.includes(name));
    return withFields(resource, scope, { ...fieldsOf(side, scope), ...Object.fromEntries(declared) });
  }, side);
}

export function managedPart<R extends Resource>(resource: R | undefined, released: Selector): R | undefined {
  if (!resource || released(addressOf(resource))) return undefined;
  const kept = Object.entries(resource.environments).filter(([key]) => !released(addressOf(resource, key)));
  return { ...resource, environments: Object.fromEntries(kept) };
}

/** The fields of one scope that the file owns: those that it declares, less those that it hands to the UI. */
export function ownedFields(declared: Declared, fields: Fields, scope: string | undefined): Fields {
  const isIgnored = (name: string): boolean =>
    declared.ignored.some(({ field, environment }) => field === name && (environment ?? scope) === scope);
  return Object.fromEntries(Object.entries(fields).filter(([name, value]) => value !== undefined && !isIgnored(name)));
}

export function ownedPart(declared: Declared): Resource {
  return {
    ...bare(declared),
    fields: ownedFields(declared, declared.fields, undefined),
    environments: mapValues(declared.environments, (fields, key) => ownedFields(declared, fields, key)),
  };
}
