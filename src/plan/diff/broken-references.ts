import { type Address, parseAddress, resourceOf } from '../../model/address.ts';
import type { Reference } from '../../model/kind.ts';
import { kindNamed } from '../../kinds/index.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { type DiffInput, lacksProject } from './states.ts';
import { ownedFields } from './sides.ts';
import { wordingFor } from '../describe/changes.ts';
import type { Lack, ResourceGraph } from './graph.ts';

export interface BrokenReference {
  readonly owner: Address;
  readonly reference: Reference;
  readonly lack: Lack;
}

/** The references that would lead nowhere once the plan is applied. */
export function brokenReferences(before: ResourceGraph, after: ResourceGraph, input: DiffInput): BrokenReference[] {
  const broken: BrokenReference[] = [];
  after.forEachReference((owner, reference) => {
    const counts = !reference.weak || (reference.blocksRemoval && before.resources.has(reference.to));
    const lack = counts && after.lacks(owner, reference);
    if (lack && isKnown(reference.to, input) && !goesWithItsTarget(before, owner, reference, input))
      broken.push({ owner, reference, lack });
  });
  return broken;
}

/** True if the absence of a resource from what was read shows that it will be missing. */
function isKnown(address: Address, input: DiffInput): boolean {
  const mayComeWithIt = lacksProject(input) && kindNamed(parseAddress(address).kind).hasBuiltIns;
  return input.live.wasRead(address) && (!mayComeWithIt || input.desired.declared.has(address));
}

/** True if the vendor drops this reference when its target is deleted, and no file asks to keep it. */
function goesWithItsTarget(before: ResourceGraph, owner: Address, reference: Reference, input: DiffInput): boolean {
  if (!reference.cascades || !before.holds(owner, reference)) return false;
  const declared = input.desired.declared.get(owner);
  if (!declared) return true;
  const owned = { ...declared, fields: ownedFields(declared, declared.fields, undefined) };
  const wanted = kindNamed(declared.kind).references?.(owned) ?? [];
  return !wanted.some(({ from, to }) => to === reference.to && from.field === reference.from.field);
}

export function describeLack({ owner, reference, lack }: BrokenReference, input: DiffInput): Sentence {
  const { from, to, item } = reference;
  const { kind, key, environment } = parseAddress(to);
  const other = say`${plain(kindNamed(kind).noun)} ${key}`;
  const field = say`Its ${plain(from.field)} field`;
  if (lack === 'archived') return say`${field} names ${other}, which is archived`;
  if (lack === 'item' && item) {
    const variation = wordingFor(owner, input, 'present').variation(item.id, resourceOf(to));
    return say`${field} names variation ${variation}, which ${other} does not have at the vendor`;
  }
  const where =
    environment !== undefined && kindNamed(kind).home === 'environment' ? say` in ${environment}` : plain('');
  return say`${field} names ${other}, which does not exist${where}`;
}

export function wayOut({ to }: Reference, input: DiffInput): Sentence {
  if (input.desired.declared.has(resourceOf(to)) && !input.desired.covers(to))
    return say`Its file is left out of this plan: include ${to}.`;
  return input.base.records.has(resourceOf(to)) && input.desired.declared.has(resourceOf(to))
    ? say`If that is drift, settle it first with flagplan pull or ${`--revert-drift --only ${to}`}.`
    : say`Correct the name, or declare it.`;
}
