// Where the vendor chooses the id, a document can get a new key. What the ledger knows of it then follows the key.
import { type Address, parseAddress } from '../model/address.ts';
import type { Entry, Ledger } from './format.ts';

/** `renames` gives the new address for each old one. */
export function withRenames(ledger: Ledger, renames: ReadonlyMap<Address, Address>): Ledger {
  if (renames.size === 0) return ledger;
  const moved = <T extends { readonly address: Address }>(each: T): T => ({
    ...each,
    address: renames.get(each.address) ?? each.address,
  });
  const entries = [...ledger.entries].map(([address, entry]): [Address, Entry] => {
    const to = renames.get(address);
    return to === undefined ? [address, entry] : [to, { ...entry, key: parseAddress(to).key, blob: undefined }];
  });
  const [disputes, unfinished] = [ledger.disputes?.map(moved), ledger.unfinished.map(moved)];
  return { ...ledger, entries: new Map(entries), disputes, unfinished };
}
