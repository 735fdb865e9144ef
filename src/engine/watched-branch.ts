// The files that a waiting apply goes by: those of the remote's default branch, read again each time. Someone may revert
// a schedule a minute before its milestone. With no remote, they are the folder's own.
import { join } from 'node:path';
import { folderTree, listFiles, readDocuments } from '../files/index.ts';
import { remoteBranch } from '../git/remote.ts';
import { Repository } from '../git/repository.ts';
import { withWorktree } from '../git/worktree.ts';
import { milestonesOf, momentsOf } from '../kinds/targeting/schedule/fold.ts';
import { type Address, addressOf, selector } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { FolderAtCommit } from './folder-at-commit.ts';
import { type Folder, openFolder } from './folder.ts';

/** One unit, and a moment at which its schedule has a milestone. */
export interface ScheduledMoment {
  readonly address: Address;
  readonly at: number;
}

export interface CheckedOut {
  readonly dir: string;
  /** Absent if the repository has no remote, and `dir` is the folder itself. */
  readonly commit?: string;
}

/** The branch as it was a moment ago. */
export interface BranchVersion {
  readonly moments: readonly ScheduledMoment[];
  /** Runs `work` on a folder that holds these files. */
  checkOut<T>(work: (files: CheckedOut) => Promise<T>): Promise<T>;
}

export class WatchedBranch {
  readonly #folder: Folder;
  /** The moments of the folder's tree that was read last. Most commits on a busy branch leave that tree as it is. */
  #known: { readonly tree: string; readonly moments: ScheduledMoment[] } | undefined;

  constructor(folder: Folder) {
    this.#folder = folder;
  }

  async read(): Promise<BranchVersion> {
    const { dir, config } = this.#folder;
    const repository = await Repository.open(dir);
    if (repository?.remote === undefined)
      return { moments: await momentsInFolder(await openFolder(dir)), checkOut: (work) => work({ dir }) };

    const { name, tip } = await remoteBranch(repository, repository.remote, config.branch);
    if (!tip || !(await repository.fetchCommit(tip))) throw new FlagplanError(`Could not fetch the branch ${name}.`);
    const tree = (await repository.object(`${tip}:${repository.prefix}`))?.content.toString('base64') ?? '';
    if (this.#known?.tree !== tree) {
      const files = await FolderAtCommit.open(repository, tip, config);
      const declared = await files.declared(files.resourceFiles);
      this.#known = { tree, moments: momentsIn([...declared.values()], files.config ?? config) };
    }
    return {
      moments: this.#known.moments,
      checkOut: (work) =>
        withWorktree(repository, tip, repository.prefix.slice(0, -1) || '.', ({ root }) =>
          work({ dir: join(root, repository.prefix), commit: tip }),
        ),
    };
  }
}

/** Errors are passed over, since a scheduled turn-off must go ahead whatever is wrong with another file. */
export async function momentsInFolder({ dir, config }: Folder): Promise<ScheduledMoment[]> {
  const { declared } = await readDocuments(folderTree(dir), await listFiles(dir, config), config);
  return momentsIn(declared, config);
}

function momentsIn(documents: readonly Declared[], config: Folder['config']): ScheduledMoment[] {
  const isUnmanaged = selector(config.unmanaged);
  return documents.flatMap((declared) =>
    Object.keys(declared.schedules ?? {}).flatMap((environment) => {
      const address = addressOf(declared, environment);
      return isUnmanaged(address) ? [] : momentsOf(milestonesOf(declared, environment)).map((at) => ({ address, at }));
    }),
  );
}
