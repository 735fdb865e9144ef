import { assertManaged, environmentRewrites } from '../authoring/import-environments.ts';
import { type ImportFilter, listForImport, selectForImport } from '../authoring/import.ts';
import { withoutRounded } from '../authoring/long-integers.ts';
import { withProvider } from '../engine/connect.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { editResources } from '../files/edit/index.ts';
import { type Added, addResources, copySchemas, type Skipped } from '../files/write/index.ts';
import {
  type Address,
  addressOf,
  byAddress,
  onlyPatterns,
  resourceOf,
  selector,
  selectorOrAll,
} from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import { vendorNamed } from '../providers/index.ts';

export interface ImportOptions extends CommonOptions, ImportFilter {
  /** Also archived flags. */
  readonly archived?: boolean;
  /** Also adds these environments to the documents that lack them. */
  readonly environments?: readonly string[];
}

export interface Imported {
  readonly imported: Added['added'];
  /** The documents that gained an environment. */
  readonly extended: readonly { readonly address: Address; readonly file: string }[];
  /** What was asked for and could not be written, or could not be read for lack of access. */
  readonly skipped: readonly Skipped[];
  /** How many were passed over because they have a file, and how many because they are archived. */
  readonly filed: number;
  readonly archived: number;
}

/** Writes a file for each live resource that has none. Only `environments` changes a file that exists. */
export async function importResources(options: ImportOptions = {}): Promise<Imported> {
  const folder = await openFolder(options.dir);
  const { config } = folder;
  const { environments = [] } = options;
  const filter = { ...options, only: onlyPatterns(options.only) };
  assertManaged(environments, config);
  const { declared } = await loadDocuments(folder);
  const vendor = await vendorNamed(config.provider);
  const { live, unread, roundedIn } = await withProvider(config, options, declared, async (provider) => ({
    ...(await listForImport(provider, vendor, config, filter)),
    roundedIn: provider.roundedIn,
  }));

  const wanted = selectForImport(live, config, filter);
  const filed = byAddress(declared);
  const unfiled = wanted.filter((each) => !filed.has(addressOf(each)));
  const current = unfiled.filter(({ fields }) => options.archived || fields[ARCHIVED] !== true);

  const [isSelected, isUnmanaged] = [selectorOrAll(filter.only), selector(config.unmanaged)];
  const isTagged = (address: Address): boolean =>
    !options.tags?.length || wanted.some((each) => addressOf(each) === resourceOf(address));
  const rewrites = environmentRewrites(
    environments,
    declared,
    live.flatMap((each) => withoutRounded(each, roundedIn).kept ?? []),
    (unit) => isSelected(unit) && !isUnmanaged(unit) && isTagged(unit),
  );
  const { edits, refused } = await editResources(rewrites, { ...folder, declared, live });
  const edited = new Set(edits.changes().map(({ path }) => path));
  const extended = rewrites
    .map(({ declared }) => ({ address: addressOf(declared), file: declared.source.file }))
    .filter(({ address, file }) => edited.has(file) && !refused.some((each) => each.address === address));

  const exact = current.map((each) => withoutRounded(each, roundedIn));
  const extendable = environments.length > 0 ? wanted.filter((each) => filed.has(addressOf(each))) : [];
  const rounded = [...exact, ...extendable.map((each) => withoutRounded(each, roundedIn))].flatMap(
    (each) => each.skipped,
  );
  const { added, skipped } = await addResources(
    edits,
    exact.flatMap(({ kept }) => kept ?? []),
    { config, others: [...live, ...declared] },
  );
  if (added.length > 0) await copySchemas(edits);
  await edits.save();
  return {
    imported: added,
    extended,
    skipped: [...unread, ...refused, ...rounded, ...skipped],
    filed: wanted.length - unfiled.length - extended.length,
    archived: unfiled.length - current.length,
  };
}
