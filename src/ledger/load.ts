import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CONFIG_FILE, parseConfig } from '../files/index.ts';
import { Repository } from '../git/repository.ts';
import type { Address } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Ledger } from './format.ts';
import { ledgerRef, LedgerStore, type Snapshot } from './store.ts';

/** The repository, HEAD and ledger. Outside a repository, only an empty ledger. */
export interface GitContext extends Snapshot {
  readonly repository?: Repository;
  readonly store?: LedgerStore;
  readonly head?: string;
  readonly ledger: Ledger;
}

/** A `GitContext` inside a repository, where the ledger can be written. */
export type WritableGitContext = GitContext & Required<Pick<GitContext, 'repository' | 'store'>>;

interface Location {
  readonly dir: string;
  readonly config: Config;
}

/** Loads the ledger that a folder keeps for the vendor at `origin`, fetching it if there is a remote. */
export async function loadLedger(
  { dir, config }: Location,
  origin: string,
  opening = Repository.open(dir),
): Promise<GitContext> {
  const repository = await opening;
  const store = repository && new LedgerStore(repository, config, origin);
  const snapshot = await store?.load();
  const ledger = snapshot?.ledger ?? emptyLedger(config, repository);
  return { repository, store, head: repository?.head, ...snapshot, ledger };
}

/** The repository and HEAD with an empty ledger, for a plan that asks no vendor. */
export async function withoutLedger({ dir, config }: Location): Promise<GitContext> {
  const repository = await Repository.open(dir);
  return { repository, head: repository?.head, ledger: emptyLedger(config, repository) };
}

export function emptyLedger({ provider, project }: Config, repository: Repository | undefined): Ledger {
  return { provider, project, folder: repository?.prefix ?? '', entries: new Map(), unfinished: [] };
}

/** Throws outside a repository. `why` tells the user what the repository is needed for. */
export function requireRepository(git: GitContext, why: string): WritableGitContext {
  const { repository, store } = git;
  if (!repository || !store) throw new FlagplanError(`${why} This folder is not in a git repository: run "git init".`);
  return { ...git, repository, store };
}

/**
 * Throws if the ledger belongs to another project or folder. Whatever a ledger holds and the files lack is removed, so
 * comparing it with the wrong files would remove everything. A folder that has moved keeps its ledger.
 */
export async function assertOwnLedger(
  { repository, store, ledger }: GitContext,
  { provider, project }: Config,
  origin: string,
  declared: ReadonlyMap<Address, unknown>,
): Promise<void> {
  if (!repository || !store) return;
  const wayOut = `Give this folder a ledger of its own with "ledger: { name: ... }" in ${CONFIG_FILE}.`;
  if (ledger.provider !== provider) {
    const mismatch = `was kept for the provider ${ledger.provider}, and ${CONFIG_FILE} now names ${provider}`;
    throw new FlagplanError(`The ledger at ${store.ref} ${mismatch}. ${wayOut}`);
  }
  if (ledger.project !== project) {
    throw new FlagplanError(`The ledger at ${store.ref} belongs to project "${ledger.project}". ${wayOut}`);
  }
  if (ledger.folder === repository.prefix) return;

  const managed = [...ledger.entries].filter(([, entry]) => !entry.removed);
  const hasSameResources = managed.length === 0 || managed.some(([address]) => declared.has(address));
  if (hasSameResources && !(await stillUsesLedger(repository, ledger.folder, store.ref, origin))) return;
  throw new FlagplanError(`The ledger at ${store.ref} belongs to the folder ${ledger.folder || './'}. ${wayOut}`);
}

/** True if `folder` still has a flagplan.yaml that leads to this ledger, or one that cannot be read. */
async function stillUsesLedger(repository: Repository, folder: string, ref: string, origin: string): Promise<boolean> {
  // In a sparse checkout, the other folder is in the index only.
  const bytes = await readFile(join(repository.root, folder, CONFIG_FILE)).catch(
    async () => (await repository.object(`:${folder}${CONFIG_FILE}`))?.content,
  );
  try {
    return bytes !== undefined && ledgerRef(parseConfig(bytes), origin) === ref;
  } catch {
    return true;
  }
}
