import { parseAddress } from './address.ts';
import type { Change } from './change.ts';
import { own } from './json.ts';

/** The differences between vendors that a plan has to allow for. */
export interface Capabilities {
  /** The kinds that the vendor has. */
  readonly kinds: readonly string[];
  /** By kind, the fields that the vendor cannot store. They stay in the files, and never differ from live. */
  readonly fileOnly: Readonly<Record<string, readonly string[]>>;
  /** The kinds that the vendor's API cannot create, each with advice on creating one by hand. */
  readonly cannotCreate?: Readonly<Record<string, string>>;
  /** The kinds that the vendor lets go while only archived flags name them. Others stay in use by the archive. */
  readonly freedByArchiving?: readonly string[];
  /** True if one request writes a resource in all of its environments, so that one step spans them too. */
  readonly writesWholeResources: boolean;
}

/**
 * The changes to a resource that reach the vendor. A new resource's other fields stay in its file. Variations count as
 * sent even where the vendor stores none, because its rules then hold their values.
 */
export function sentChanges<C extends Change>(address: string, changes: readonly C[], { fileOnly }: Capabilities): C[] {
  const unsent = own(fileOnly, parseAddress(address).kind) ?? [];
  return changes.filter(({ field }) => field === 'variations' || !unsent.includes(field));
}
