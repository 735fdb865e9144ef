import type { Address, Selector } from '../../model/address.ts';
import type { Recorded } from '../../model/record.ts';
import type { Declared, Environment, Live } from '../../model/resource.ts';

/** Everything that a plan is drafted from. The maps are by the address of the resource. */
export interface DiffInput {
  readonly declared: ReadonlyMap<Address, Declared>;
  readonly records: ReadonlyMap<Address, Recorded>;
  readonly live: ReadonlyMap<Address, Live>;
  /** Whether the vendor was asked about an address, so that its absence from `live` means that it does not exist. */
  readonly wasRead: Selector;
  /** Whether an address is to be planned. */
  readonly covers: Selector;
  /** Whether an address is no longer managed: it leaves the ledger with no write. */
  readonly released: Selector;
  /** By resource, the keys of the changes that an unfinished apply may have made, and someone may have undone. */
  readonly doubts: ReadonlyMap<Address, ReadonlySet<string>>;
  /** All of the project's, managed or not. */
  readonly environments: readonly Environment[];
  readonly fileOnly: Readonly<Record<string, readonly string[]>>;
  readonly cannotCreate?: Readonly<Record<string, string>>;
  readonly writesWholeResources: boolean;
  readonly revertDrift: boolean;
  readonly now: number;
}
