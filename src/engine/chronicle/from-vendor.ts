// The vendor's half of a resource's chronicle. Nothing that goes wrong here may hide git's half, so a failure is a gap.
import { kindNamed } from '../../kinds/index.ts';
import { loadLedger } from '../../ledger/load.ts';
import { type Address, parseAddress, within } from '../../model/address.ts';
import { FlagplanError } from '../../model/problems.ts';
import type { Recorded } from '../../model/record.ts';
import type { Declared, Unit } from '../../model/resource.ts';
import { listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { DAY_MS } from '../../model/time.ts';
import { isRecordedAsOwn } from '../../plan/laws/own-writes.ts';
import type { VendorRecords } from '../../plan/chronicle/effects.ts';
import { type UnitLog, vendorEvents } from '../../plan/chronicle/logged-edits.ts';
import type { Chronicle } from '../../plan/chronicle/types.ts';
import { unlessItFails } from '../../providers/errors.ts';
import type { Provider, Vendor } from '../../providers/provider.ts';
import { originFor, tokenFor, withProvider } from '../connect.ts';
import type { Folder } from '../folder.ts';
import type { CommonOptions } from '../options.ts';

export interface VendorHalf extends VendorRecords {
  readonly status: Chronicle['vendorLog'];
  /** Why something may be missing. */
  readonly gaps: readonly Sentence[];
}

/** If a whole log is too long or is withheld, its recent part may still be had. */
const RECENT_DAYS = 30;

export interface VendorQuery {
  readonly address: Address;
  readonly environments: readonly string[];
  /** The resource's document, by which the vendor's values get the names that the file gives them. */
  readonly document?: Declared;
}

export async function readVendorHalf(
  query: VendorQuery,
  folder: Folder,
  vendor: Vendor,
  options: CommonOptions,
): Promise<VendorHalf> {
  const log = plain(`${vendor.title}'s log`);
  if (tokenFor(vendor, options) === undefined) {
    const gap = say`${log} was not read, so edits made there are missing. Set ${plain(vendor.tokenVariable)} to see them.`;
    return { events: [], status: 'no-token', gaps: [gap] };
  }
  const unread = (why: Sentence): VendorHalf => ({
    events: [],
    status: 'unread',
    gaps: [say`${log} could not be read, so edits made there are missing. ${why}`],
  });

  const { address, document } = query;
  const { home, environmentFields } = kindNamed(parseAddress(address).kind);
  const hasEnvironments = Object.keys(environmentFields).length > 0;
  const units = [...(home === 'environment' ? [] : [undefined]), ...(hasEnvironments ? query.environments : [])];
  try {
    const logs = await withProvider(folder.config, options, document ? [document] : [], (provider) =>
      Promise.all(units.map((unit) => readUnit(provider, address, unit))),
    );
    const read = logs.filter((each) => each !== undefined);
    if (read.length === 0) return unread(say`The token or the account may lack the right, or it has no such resource.`);
    const partial = units
      .filter((_, index) => logs[index]?.isWhole !== true)
      .map((unit) => unit ?? plain('its settings'));
    const gap = say`${log} could not be read in full for ${listed(partial)}, so edits made there may be missing.`;
    // A chronicle can do without the ledger.
    const record = (await unlessItFails(loadLedger(folder, originFor(vendor, options))))?.ledger.entries.get(address);
    const events = vendorEvents(address, withOwnWrites(read, record), vendor);
    const known = { events, record, unstored: vendor.fileOnly[parseAddress(address).kind] };
    if (partial.length > 0) return { ...known, status: 'partly-read', gaps: [gap] };
    // A vendor may forget old entries without saying so.
    const wholeSince = Math.min(events[0]?.at ?? Infinity, Date.now() - RECENT_DAYS * DAY_MS);
    return { ...known, wholeSince, status: 'read', gaps: [] };
  } catch (error) {
    if (!(error instanceof FlagplanError) || options.signal?.aborted) throw error;
    return unread(say`${error.message}`);
  }
}

/** Some routes take no mark, and only the ledger knows that those writes were flagplan's. */
function withOwnWrites(logs: readonly UnitLog[], record: Recorded | undefined): UnitLog[] {
  return logs.map(({ unit, edits }) => ({
    unit,
    edits: edits.map((edit) => ({ ...edit, isOwn: isRecordedAsOwn(edit, record, unit) })),
  }));
}

async function readUnit(
  provider: Provider,
  address: Address,
  unit: Unit,
): Promise<(UnitLog & { readonly isWhole: boolean }) | undefined> {
  for (const since of [0, provider.now() - RECENT_DAYS * DAY_MS]) {
    const edits = await unlessItFails(provider.history(within(address, unit), since, { exact: true }));
    if (edits) return { unit, edits, isWhole: since === 0 };
  }
  return undefined;
}
