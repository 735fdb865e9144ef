import { type ImportFilter, listForImport, selectForImport } from '../authoring/import.ts';
import { withProvider } from '../engine/connect.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { FileEdits } from '../files/file-edits.ts';
import { type Added, addResources, copySchemas, type Skipped } from '../files/write/index.ts';
import { addressOf, byAddress } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import { vendorNamed } from '../providers/index.ts';

export interface ImportOptions extends CommonOptions, ImportFilter {
  /** Also archived flags. */
  readonly archived?: boolean;
}

export interface Imported {
  readonly imported: Added['added'];
  /** What was asked for and could not be written, or could not be read for lack of access. */
  readonly skipped: readonly Skipped[];
  /** How many were passed over because they have a file, and how many because they are archived. */
  readonly filed: number;
  readonly archived: number;
}

/** Writes a file for each live resource that has none. It never changes a file that exists. */
export async function importResources(options: ImportOptions = {}): Promise<Imported> {
  const folder = await openFolder(options.dir);
  const { config } = folder;
  const { declared } = await loadDocuments(folder);
  const vendor = await vendorNamed(config.provider);
  const { live, unread } = await withProvider(config, options, declared, (provider) =>
    listForImport(provider, vendor, config, options),
  );

  const wanted = selectForImport(live, config, options);
  const filed = byAddress(declared);
  const unfiled = wanted.filter((each) => !filed.has(addressOf(each)));
  const current = unfiled.filter(({ fields }) => options.archived || fields[ARCHIVED] !== true);

  const edits = new FileEdits(folder.dir);
  const { added, skipped } = await addResources(edits, current, { config, others: [...live, ...declared] });
  if (added.length > 0) await copySchemas(edits);
  await edits.save();
  return {
    imported: added,
    skipped: [...unread, ...skipped],
    filed: wanted.length - unfiled.length,
    archived: unfiled.length - current.length,
  };
}
