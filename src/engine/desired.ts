// The stage that reads the files. It decides which files to parse, and which addresses the run covers.
import { CONFIG_FILE, type DocumentReader, folderTree, isResourceFile, listFiles, withDigest } from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import { workingBlobs } from '../git/trees.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Ledger } from '../ledger/format.ts';
import type { GitContext } from '../ledger/load.ts';
import {
  type Address,
  byAddress,
  parseAddress,
  resourceOf,
  type Selector,
  selector,
  selectorOrAll,
  within,
} from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { type Declared, unitsOf } from '../model/resource.ts';
import { unmatchedError } from '../model/unmatched.ts';
import { changedUnits, managedPart } from '../plan/diff/sides.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import type { Scope } from '../plan/scope.ts';
import { appliedFiles, filesInReach } from './files-in-reach.ts';
import { FolderAtCommit, withEarlierTemplates } from './folder-at-commit.ts';
import { type Folder, readerOf, withoutErrors, withVendorChecks } from './folder.ts';
import { losesRemovalDate } from './schedules.ts';

/** Each is awaited as late as possible, so that the files are read while the ledger is fetched. */
export interface Checkout {
  readonly repository: Repository | undefined | Promise<Repository | undefined>;
  readonly git: GitContext | Promise<GitContext>;
}

export async function loadDesired(folder: Folder, checkout: Checkout, scope: Scope): Promise<DesiredState> {
  const paths = scope.validFiles ?? (await listFiles(folder.dir, folder.config));
  if (scope.since !== undefined) return loadSince(folder, checkout, paths, scope);
  const asRead = { ...folder, isForTurnOffs: scope.validFiles !== undefined };
  const repository = scope.earlierTemplates && (await checkout.repository);
  const files = await readFiles(withEarlierTemplates(asRead, repository, scope.earlierTemplates), () => paths);
  const isUnmanaged = unmanagedBy(folder.config, (await checkout.git).ledger, files.declared);
  return { ...files, paths, covers: selectorOrAll(scope.only), isUnmanaged };
}

/** Parses the files that `choose` names. Throws if they hold an error. */
async function readFiles(
  folder: Folder,
  choose: (reader: DocumentReader) => readonly string[] | Promise<readonly string[]>,
): Promise<Omit<DesiredState, 'paths' | 'covers' | 'isUnmanaged'> & { readonly parsed: readonly string[] }> {
  const tree = withDigest(folderTree(folder.dir));
  await tree.read(CONFIG_FILE);
  const reader = readerOf(folder, tree);
  const parsed = await choose(reader);
  const documents = withoutErrors(await withVendorChecks(await reader.read(parsed), folder.config));
  const { environments } = folder.config;
  return { ...documents, declared: byAddress(documents.declared), environments, digest: tree.digest(), parsed };
}

/** Parses only the files that differ from the earlier commit or are not applied in full, and those that they reach. */
async function loadSince(
  folder: Folder,
  checkout: Checkout,
  paths: readonly string[],
  { since = '', withEarlier, only }: Scope,
): Promise<DesiredState> {
  const repository = await checkout.repository;
  if (!repository) {
    throw new FlagplanError(
      '--since compares the files with a commit, and this folder is not in a git repository. Leave --since out, or run "git init" and commit.',
    );
  }
  if (repository.head === undefined) {
    throw new FlagplanError('--since compares the files with a commit, and there is none yet. Leave --since out.');
  }
  const [blobs, { commit, earlier }, { ledger }] = await Promise.all([
    workingBlobs(repository, [CONFIG_FILE, ...paths]),
    openEarlier(repository, since, folder.config),
    checkout.git,
  ]);
  const applied = appliedFiles(ledger, [blobs, earlier.tree.blobs]);
  const { parsed, ...files } = await readFiles(folder, (reader) => filesInReach(reader, paths, applied, ledger));
  const { declared } = files;

  const reached = new Set(parsed);
  const earlierDocuments = await earlier.declared(
    [...earlier.resourceFiles].filter((path) => reached.has(path) || !applied.has(path)),
  );
  const before = managedUnder(earlier.config, earlierDocuments);
  const now = managedUnder(folder.config, declared);
  const units = unique([...before.keys(), ...now.keys()])
    .flatMap((address) => {
      const [old, next] = [before.get(address), now.get(address)];
      const edited = changedUnits(old, next).map((unit) => within(address, unit));
      return losesRemovalDate(old, next) ? unique([address, ...edited]) : edited;
    })
    .sort();
  const changed = unique(units.flatMap(lifecycleOf)).sort();
  const edited = new Set(paths.filter((path) => blobs.get(path) !== earlier.tree.blobs.get(path)));

  const unapplied = [
    ...[...declared].filter(([, { source }]) => !applied.has(source.file)),
    ...[...ledger.entries].filter(([, { removed, file = '' }]) => !removed && !applied.has(file)),
  ];
  const recent = new Set([...changed, ...(withEarlier ? unapplied.map(([address]) => address) : [])]);
  const candidates = new Set([...recent].map(resourceOf));
  const isSelected = selectorOrAll(only);
  return {
    ...files,
    paths,
    covers: (address) => isSelected(address) && (recent.has(address) || recent.has(resourceOf(address))),
    isUnmanaged: unmanagedBy(folder.config, ledger, declared),
    since: { commit, documents: earlierDocuments, declared: before, changed, changedUnits: units, edited, candidates },
  };
}

async function openEarlier(
  repository: Repository,
  since: string,
  config: Config,
): Promise<{ commit: string; earlier: FolderAtCommit }> {
  const commit = await repository.resolve(since);
  if (commit === undefined) {
    throw new FlagplanError(`--since needs a git revision, and "${since}" is not one here. Fetch it first.`);
  }
  return { commit, earlier: await FolderAtCommit.open(repository, commit, config) };
}

/** Leaves out what a config lists as unmanaged, so that an edit to that list counts as a change to the resource. */
function managedUnder(config: Config | undefined, declared: ReadonlyMap<Address, Declared>): Map<Address, Declared> {
  const unmanaged = selector(config?.unmanaged ?? []);
  return byAddress([...declared.values()].flatMap((each) => managedPart(each, unmanaged) ?? []));
}

/** The address of what is created and removed with a unit: a whole resource, or a segment in one environment. */
function lifecycleOf(unit: Address): Address[] {
  const { kind, environment } = parseAddress(unit);
  if (kindNamed(kind).home !== 'environment') return [resourceOf(unit)];
  return environment === undefined ? [] : [unit];
}

/** Matches what the config lists as unmanaged, resources whose file it now excludes, and environments that it lacks. */
function unmanagedBy(config: Config, ledger: Ledger, declared: ReadonlyMap<Address, Declared>): Selector {
  const isListed = selector(config.unmanaged);
  const isIncluded = isResourceFile(config);
  const excluded = new Set<Address>();
  for (const [address, { file }] of ledger.entries) {
    if (!declared.has(address) && file !== undefined && !isIncluded(file)) excluded.add(address);
  }
  return (address) => {
    const { environment } = parseAddress(address);
    const isDropped = environment !== undefined && !config.environments.includes(environment);
    return isDropped || isListed(address) || (excluded.size > 0 && excluded.has(resourceOf(address)));
  };
}

/** Throws if a pattern of `--only` matches nothing, since a mistyped one would otherwise give an empty plan. */
export function assertScopeMatches({ only }: Scope, { declared }: DesiredState, { entries }: Ledger): void {
  if (only.length === 0) return;
  const addresses = [...declared, ...entries].flatMap(([address, each]) =>
    unitsOf(each).map((unit) => within(address, unit)),
  );
  const exact = new Set(addresses);
  const unmatched = only.find((pattern) => !exact.has(pattern) && !addresses.some(selector([pattern])));
  if (unmatched !== undefined) throw unmatchedError(unmatched, 'nothing in the files', addresses);
}
