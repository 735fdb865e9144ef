// An entry notes the blob id of its file once everything in that file is applied. A later plan that finds the same
// blob can skip parsing the file: see engine/sparse-folder.ts.
import { CONFIG_FILE, readerVersion } from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import { workingBlobs } from '../git/trees.ts';
import { linksOf } from '../kinds/index.ts';
import type { Address } from '../model/address.ts';
import { equal, groupBy, unique } from '../model/json.ts';
import type { Diagnostic } from '../model/problems.ts';
import { bare } from '../model/resource.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import { ownedPart } from '../plan/diff/sides.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import type { Entry, Ledger } from './format.ts';

/** Returns the blob ids, by path, of flagplan.yaml, the resource files and the files that they read. */
export function hashFiles(repository: Repository, { declared, paths }: DesiredState): Promise<Map<string, string>> {
  const attachments = [...declared.values()].flatMap(({ source }) => source.attachments);
  return workingBlobs(repository, unique([CONFIG_FILE, ...paths, ...attachments]));
}

interface AppliedFiles {
  readonly changeSet: ChangeSet;
  readonly fullyApplied: ReadonlySet<Address>;
  readonly blobs: ReadonlyMap<string, string>;
  readonly warnings: readonly Diagnostic[];
}

/** Returns the ledger with `blob`, `verbatim` and `links` brought up to date in every entry. */
export function withFileBlobs(ledger: Ledger, applied: AppliedFiles): Ledger {
  const { declared } = applied.changeSet.input.desired;
  const blobOf = recordableBlobs(ledger, applied);
  const warnedAbout = new Set(applied.warnings.map(({ place }) => place?.file));
  const version = readerVersion();

  const updated = (address: Address, entry: Entry): Entry => {
    const [blob, document] = [blobOf(address), declared.get(address)];
    if (blob === undefined) return { ...entry, blob, verbatim: undefined, links: undefined };
    if (!document) return entry;
    const { file, timeless } = document.source;
    const isVerbatim = timeless && !warnedAbout.has(file) && equal({ ...ownedPart(document) }, { ...bare(entry) });
    const links = linksOf(document);
    return { ...entry, blob, verbatim: isVerbatim ? version : undefined, links: links.length > 0 ? links : undefined };
  };
  const entries = new Map([...ledger.entries].map(([address, entry]) => [address, updated(address, entry)]));
  return { ...ledger, config: applied.blobs.get(CONFIG_FILE), entries };
}

/** Returns, for a resource, the blob id of its file if the ledger holds everything that the file says. */
function recordableBlobs(
  { config, entries }: Ledger,
  { changeSet, fullyApplied, blobs }: AppliedFiles,
): (address: Address) => string | undefined {
  const { declared, tests } = changeSet.input.desired;
  const inScope = new Set(changeSet.resources.map(({ address }) => address));
  const keptBlob = (address: Address): string | undefined =>
    !inScope.has(address) && config === blobs.get(CONFIG_FILE) ? entries.get(address)?.blob : undefined;

  // The ledger holds neither tests nor attachments, so a file that has any is always parsed.
  const testFiles = new Set(tests.map(({ place }) => place.file));
  const recordable = new Set<string>();
  for (const [file, documents] of groupBy(declared, ([, { source }]) => source.file)) {
    if (testFiles.has(file) || documents.some(([, { source }]) => source.attachments.length > 0)) continue;
    const isApplied = documents.every(([address]) => fullyApplied.has(address) && entries.has(address));
    if (isApplied || documents.every(([address]) => keptBlob(address) === blobs.get(file))) recordable.add(file);
  }
  return (address) => {
    const file = declared.get(address)?.source.file;
    if (file === undefined) return keptBlob(address);
    return recordable.has(file) ? blobs.get(file) : undefined;
  };
}
