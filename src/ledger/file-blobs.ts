// An entry notes the blob id of its file once everything in that file is applied. By that, a plan under `since` tells
// which files hold earlier changes, and which it need not parse: see engine/files-in-reach.ts.
import { CONFIG_FILE } from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import { workingBlobs } from '../git/trees.ts';
import { linksOf } from '../kinds/index.ts';
import { upcomingMilestones } from '../kinds/targeting/schedule/fold.ts';
import type { Address } from '../model/address.ts';
import { groupBy, unique } from '../model/json.ts';
import { filesOf } from '../model/resource.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { DiffInput } from '../plan/diff/states.ts';
import type { Entry, Ledger } from './format.ts';

/**
 * Returns the blob ids, by path, of flagplan.yaml, the resource files and the files that they read. A run of turn-offs
 * alone does not read its files in full, so those get none, and never pass for applied.
 */
export function hashFiles(repository: Repository, { desired, scope }: DiffInput): Promise<Map<string, string>> {
  const files = scope.validFiles ? [] : [...desired.paths, ...[...desired.declared.values()].flatMap(filesOf)];
  return workingBlobs(repository, unique([CONFIG_FILE, ...files]));
}

interface AppliedFiles {
  readonly changeSet: ChangeSet;
  readonly fullyApplied: ReadonlySet<Address>;
  readonly blobs: ReadonlyMap<string, string>;
}

/** Returns the ledger with `blob`, `templates` and `links` brought up to date in every entry. */
export function withFileBlobs(ledger: Ledger, applied: AppliedFiles): Ledger {
  const { declared } = applied.changeSet.input.desired;
  const blobOf = recordableBlobs(ledger, applied);

  const updated = (address: Address, entry: Entry): Entry => {
    const [blob, document] = [blobOf(address), declared.get(address)];
    if (blob === undefined) return { ...entry, blob, templates: undefined, links: undefined };
    if (!document) return entry;
    const links = linksOf(document);
    const templates = (document.source.expansion?.files ?? []).map(
      (path) => [path, applied.blobs.get(path) ?? ''] as const,
    );
    return {
      ...entry,
      blob,
      templates: templates.length > 0 ? Object.fromEntries(templates) : undefined,
      links: links.length > 0 ? links : undefined,
    };
  };
  const entries = new Map([...ledger.entries].map(([address, entry]) => [address, updated(address, entry)]));
  return { ...ledger, config: applied.blobs.get(CONFIG_FILE), entries };
}

/** Returns, for a resource, the blob id of its file if the ledger holds everything that the file says. */
function recordableBlobs(
  { config, entries }: Ledger,
  { changeSet, fullyApplied, blobs }: AppliedFiles,
): (address: Address) => string | undefined {
  const { declared, tests, templateFiles = [] } = changeSet.input.desired;
  const inScope = new Set(changeSet.resources.map(({ address }) => address));
  const keptBlob = (address: Address): string | undefined => {
    const { blob, templates = {} } = entries.get(address) ?? {};
    const meansTheSame =
      config === blobs.get(CONFIG_FILE) && Object.entries(templates).every(([path, id]) => blobs.get(path) === id);
    return !inScope.has(address) && meansTheSame ? blob : undefined;
  };

  // The ledger holds no tests, templates or attachments, so a file that has any is always parsed.
  const withMore = new Set([...tests.map(({ place }) => place.file), ...templateFiles]);
  const recordable = new Set<string>();
  for (const [file, documents] of groupBy(declared, ([, { source }]) => source.file)) {
    if (withMore.has(file) || documents.some(([, { source }]) => source.attachments.length > 0)) continue;
    // Nor does it hold what a milestone will ask for. Such a file changes its meaning while its blob stays the same.
    if (documents.some(([, document]) => upcomingMilestones(document).length > 0)) continue;
    const isApplied = documents.every(([address]) => fullyApplied.has(address) && entries.has(address));
    if (isApplied || documents.every(([address]) => keptBlob(address) === blobs.get(file))) recordable.add(file);
  }
  return (address) => {
    const file = declared.get(address)?.source.file;
    if (file === undefined) return keptBlob(address);
    return recordable.has(file) ? blobs.get(file) : undefined;
  };
}
