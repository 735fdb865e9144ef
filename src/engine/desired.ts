// Decides which files to parse and which addresses to plan.
import { CONFIG_FILE, type Documents, isResourceFile, listFiles } from '../files/index.ts';
import { workingBlobs } from '../git/trees.ts';
import {
  type Address,
  addressOf,
  parseAddress,
  resourceOf,
  type Selector,
  selector,
  within,
} from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { kindNamed } from '../kinds/index.ts';
import { FlagplanError } from '../model/problems.ts';
import { type Declared, unitsOf } from '../model/resource.ts';
import { managedPart } from '../plan/diff/sides.ts';
import type { Workspace } from './folder.ts';
import type { GitContext } from '../ledger/load.ts';
import { filesOnRecord, SparseFolder } from './sparse-folder.ts';
import { byAddress, FolderAtCommit, saysTheSame } from './folder-at-commit.ts';

export interface Selection {
  /** Addresses, with globs. By default, everything. */
  readonly only?: readonly string[];
  /** Only what the files have changed since this git revision. */
  readonly since?: string;
  /** With `since`: also what was still unapplied then. Those steps are marked `earlier`. */
  readonly withEarlier?: boolean;
}

export interface Desired extends Omit<Documents, 'declared'> {
  /** What the files declare. With `since`, only those that were parsed. */
  readonly declared: ReadonlyMap<Address, Declared>;
  readonly paths: readonly string[];
  readonly digest: string;
  readonly covers: Selector;
  readonly released: Selector;
  readonly since?: Comparison;
  /** The same, with these resources taken from their files instead of the ledger. Undefined if they were already. */
  readonly parsing: (addresses: Iterable<Address>) => Promise<Desired | undefined>;
}

export interface Comparison {
  readonly commit: string;
  readonly declared: ReadonlyMap<Address, Declared>;
  /** A resource, or a segment in one environment. */
  readonly changed: readonly Address[];
  /** The files that are not as they were. */
  readonly edited: ReadonlySet<string>;
}

export async function loadDesired(workspace: Workspace, books: GitContext, selection: Selection): Promise<Desired> {
  const paths = await listFiles(workspace.dir, workspace.config);
  const picked = selection.only?.length ? selector(selection.only) : () => true;
  const { since, withEarlier = false } = selection;
  if (since !== undefined) return loadSince(workspace, books, paths, { since, withEarlier, picked });

  const { repository, ledger } = books;
  // A file that git cannot hash is reported when it is parsed.
  const blobs =
    repository && ledger.entries.size > 0
      ? await workingBlobs(repository, [CONFIG_FILE, ...paths]).catch(() => undefined)
      : undefined;
  const folder = new SparseFolder(workspace, ledger, paths, filesOnRecord(ledger, [blobs ?? new Map()]));
  await folder.requireStandIns();
  const read = async (): Promise<Desired> => {
    const documents = await folder.read();
    const declared = byAddress(documents.declared);
    const parsing: Desired['parsing'] = async (addresses) => (folder.include(addresses) ? read() : undefined);
    return { ...documents, declared, paths, covers: picked, released: releasedBy(workspace, books, declared), parsing };
  };
  const desired = await read();
  return (await desired.parsing(desired.tests.map(({ subject }) => addressOf(subject)))) ?? desired;
}

/** Parses only the files that differ from that commit, or of which the ledger does not hold all. */
async function loadSince(
  workspace: Workspace,
  books: GitContext,
  paths: readonly string[],
  { since, withEarlier, picked }: { since: string; withEarlier: boolean; picked: Selector },
): Promise<Desired> {
  const { repository, ledger } = books;
  const commit = await repository?.resolve(since);
  if (!repository || commit === undefined) {
    throw new FlagplanError(`--since needs a git revision, and "${since}" is not one here. Fetch it first.`);
  }
  const [blobs, earlier] = await Promise.all([
    workingBlobs(repository, [CONFIG_FILE, ...paths]),
    FolderAtCommit.open(repository, commit, workspace.config),
  ]);
  const onRecord = filesOnRecord(ledger, [blobs, earlier.tree.blobs]);
  const folder = new SparseFolder(workspace, ledger, paths, onRecord);
  const documents = await folder.read();
  const declared = byAddress(documents.declared.filter(({ source }) => folder.isParsed(source.file)));

  const was = await earlier.declared([...earlier.resourceFiles].filter(folder.isParsed));
  const [before, now] = [managedUnder(earlier.config, was), managedUnder(workspace.config, declared)];
  const changed = unique([...before.keys(), ...now.keys()])
    .flatMap((address) => changedAt(address, before.get(address), now.get(address)))
    .sort();
  const edited = new Set(paths.filter((path) => blobs.get(path) !== earlier.tree.blobs.get(path)));

  const unsettled = [
    ...[...declared].filter(([, { source }]) => !onRecord.has(source.file)),
    ...[...ledger.entries].filter(([, { removed, file = '' }]) => !removed && !onRecord.has(file)),
  ];
  const recent = new Set([...changed, ...(withEarlier ? unsettled.map(([address]) => address) : [])]);
  return {
    ...documents,
    declared,
    paths,
    covers: (address) => picked(address) && (recent.has(address) || recent.has(resourceOf(address))),
    released: releasedBy(workspace, books, declared),
    since: { commit, declared: before, changed, edited },
    parsing: () => Promise.resolve(undefined),
  };
}

/** To list something as unmanaged, or to stop doing so, changes what the files ask for. */
function managedUnder(config: Config | undefined, declared: ReadonlyMap<Address, Declared>): Map<Address, Declared> {
  const unmanaged = selector(config?.unmanaged ?? []);
  return byAddress([...declared.values()].flatMap((each) => managedPart(each, unmanaged) ?? []));
}

function changedAt(address: Address, before: Declared | undefined, now: Declared | undefined): Address[] {
  const scopes = unique([before, now].flatMap((each) => (each ? unitsOf(each) : [])));
  const differing = scopes.filter((environment) => !saysTheSame(before, now, { environment }));
  if (kindNamed(parseAddress(address).kind).home !== 'environment') return differing.length > 0 ? [address] : [];
  return differing.flatMap((environment) => (environment === undefined ? [] : [within(address, environment)]));
}

/** What is listed as unmanaged, whose file has become excluded, or whose environment the config has dropped. */
function releasedBy({ config }: Workspace, { ledger }: GitContext, declared: ReadonlyMap<Address, Declared>): Selector {
  const unmanaged = selector(config.unmanaged);
  const isIncluded = isResourceFile(config);
  const excluded = new Set<Address>();
  for (const [address, { file }] of ledger.entries) {
    if (!declared.has(address) && file !== undefined && !isIncluded(file)) excluded.add(address);
  }
  return (address) => {
    const { environment } = parseAddress(address);
    const dropped = environment !== undefined && !config.environments.includes(environment);
    return dropped || unmanaged(address) || excluded.has(resourceOf(address));
  };
}
