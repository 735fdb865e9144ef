// The edits that give live resources their documents. Nothing is saved here.
import type { Folder } from '../engine/folder.ts';
import { editResources } from '../files/edit/index.ts';
import type { FileEdits } from '../files/file-edits.ts';
import { type Added, addResources, copySchemas, type Skipped } from '../files/write/index.ts';
import { type Address, addressOf, byAddress, type Selector } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import type { Declared, Resource } from '../model/resource.ts';
import type { Provider } from '../providers/provider.ts';
import { environmentRewrites } from './import-environments.ts';
import { withoutRounded } from './long-integers.ts';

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

/** What an import has read. */
export interface ImportSource extends Pick<Provider, 'roundedIn'> {
  readonly folder: Folder;
  readonly declared: readonly Declared[];
  readonly live: readonly Resource[];
  /** The kinds that could not be read. */
  readonly unread: readonly Skipped[];
}

/** What an import takes of that. */
export interface ImportChoice {
  readonly wanted: readonly Resource[];
  readonly archived?: boolean;
  /** The environments to add to the documents that lack them, in the units that `isExtended` matches. */
  readonly environments: readonly string[];
  readonly isExtended: Selector;
}

export async function importEdits(
  { folder, declared, live, unread, roundedIn }: ImportSource,
  { wanted, archived, environments, isExtended }: ImportChoice,
): Promise<{ edits: FileEdits; result: Imported }> {
  const filed = byAddress(declared);
  const unfiled = wanted.filter((each) => !filed.has(addressOf(each)));
  const current = unfiled.filter(({ fields }) => archived || fields[ARCHIVED] !== true);

  const exactLive = environments.length > 0 ? live.flatMap((each) => withoutRounded(each, roundedIn).kept ?? []) : [];
  const rewrites = environmentRewrites(environments, declared, exactLive, isExtended);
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
    { config: folder.config, others: [...live, ...declared] },
  );
  if (added.length > 0) await copySchemas(edits);
  const result = {
    imported: added,
    extended,
    skipped: [...unread, ...refused, ...rounded, ...skipped],
    filed: wanted.length - unfiled.length - extended.length,
    archived: unfiled.length - current.length,
  };
  return { edits, result };
}
