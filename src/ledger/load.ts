import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CONFIG_FILE, parseConfig } from '../files/index.ts';
import { Repository } from '../git/repository.ts';
import { readObjects } from '../git/trees.ts';
import type { Ledger } from './format.ts';
import { ledgerRef, LedgerStore, type Snapshot } from './store.ts';
import type { Address } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import { originFor } from '../engine/connect.ts';
import type { Workspace } from '../engine/folder.ts';

/** What git knows. Outside a repository that is an empty ledger and nothing else. */
export interface GitContext extends Snapshot {
  readonly repository?: Repository;
  readonly store?: LedgerStore;
  readonly head?: string;
  readonly ledger: Ledger;
}

export async function loadLedger(workspace: Workspace, { withLedger = true } = {}): Promise<GitContext> {
  const { provider, project } = workspace.config;
  const repository = await Repository.open(workspace.dir);
  const empty = { provider, project, folder: repository?.prefix ?? '', entries: new Map(), unfinished: [] };
  if (!repository) return { ledger: empty };

  const store = withLedger ? new LedgerStore(repository, workspace.config, originFor(workspace)) : undefined;
  const snapshot = await store?.load();
  return { repository, store, head: repository.head, ...snapshot, ledger: snapshot?.ledger ?? empty };
}

export type GitBooks = GitContext & Required<Pick<GitContext, 'repository' | 'store'>>;

export function needingGit(books: GitContext, why: string): GitBooks {
  const { repository, store } = books;
  if (!repository || !store) throw new FlagplanError(`${why} This folder is not in a git repository: run "git init".`);
  return { ...books, repository, store };
}

/** Whatever a ledger lists and the files lack is removed, so it must never be read against another folder's files. */
export async function assertOwnLedger(
  workspace: Workspace,
  books: GitContext,
  declared: ReadonlySet<Address>,
): Promise<void> {
  const { repository, store, ledger } = books;
  if (!repository || !store) return;
  const wayOut = `Give this folder a ledger of its own with "ledger: { name: ... }" in ${CONFIG_FILE}.`;
  const { provider, project } = workspace.config;
  if (ledger.provider !== provider || ledger.project !== project) {
    throw new FlagplanError(`The ledger at ${store.ref} belongs to project "${ledger.project}". ${wayOut}`);
  }
  if (ledger.folder === repository.prefix) return;

  const managed = [...ledger.entries].filter(([, entry]) => !entry.removed);
  const broughtAlong = managed.length === 0 || managed.some(([address]) => declared.has(address));
  if (broughtAlong && !(await isStillClaimed(workspace, repository, store.ref, ledger.folder))) return;
  throw new FlagplanError(`The ledger at ${store.ref} belongs to the folder ${ledger.folder || './'}. ${wayOut}`);
}

async function isStillClaimed(
  workspace: Workspace,
  repository: Repository,
  ref: string,
  folder: string,
): Promise<boolean> {
  // A sparse checkout has the other folder in its index only.
  const bytes = await readFile(join(repository.root, folder, CONFIG_FILE)).catch(
    async () => (await readObjects(repository, [`:${folder}${CONFIG_FILE}`]))[0]?.content,
  );
  try {
    return bytes !== undefined && ledgerRef(parseConfig(bytes), originFor(workspace)) === ref;
  } catch {
    return true;
  }
}
