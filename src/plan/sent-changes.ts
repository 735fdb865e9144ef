// A vendor has no place for some fields, which stay in the files. They never differ from live, so only the creation of a
// resource has changes to them. Its write needs those to work out the rest, but a plan must not list them as applied.
import { type Flag, flagKind } from '../kinds/flag/index.ts';
import { ownVariationsIn } from '../kinds/targeting/refs.ts';
import { type Address, parseAddress, resourceOf } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import { applyChanges, type Change } from '../model/change.ts';
import { own } from '../model/json.ts';
import { blankResource } from '../model/resource.ts';

/** The changes that reach the vendor. Where it stores no variations, those that a rule serves reach it in that rule. */
export function sentChanges<C extends Change>(
  address: Address,
  changes: readonly C[],
  { fileOnly }: Capabilities,
): readonly C[] {
  const unsent = own(fileOnly, parseAddress(address).kind) ?? [];
  const stored = changes.filter(({ field }) => !unsent.includes(field));
  if (!changes.some(({ field }) => field === 'variations' && unsent.includes(field))) return stored;
  const owner = resourceOf(address);
  const flag: Flag | undefined = applyChanges(flagKind, blankResource(owner), stored);
  const served = Object.entries(flag?.environments ?? {}).flatMap(([environment, targeting]) =>
    ownVariationsIn(owner, environment, targeting),
  );
  return changes.filter(
    (each) => stored.includes(each) || (each.field === 'variations' && served.includes(each.item ?? '')),
  );
}
