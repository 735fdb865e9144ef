import { join } from 'node:path';
import { filesChanged } from '../git/ancestry.ts';
import { remoteCommit } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { isWithin, withWorktree } from '../git/worktree.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Job } from './job.ts';

/** Returns a commit's parents. They are read from the commit object, since a shallow clone hides them elsewhere. */
export async function parentsOf(repository: Repository, commit: string): Promise<string[]> {
  const object = await repository.object(`${commit}^{commit}`);
  if (!object) throw new FlagplanError(`Commit ${commit} is not in this clone.`);
  const [header = ''] = object.content.toString().split('\n\n');
  return header.match(/(?<=^parent )\w+$/gm) ?? [];
}

export async function requireCommit(repository: Repository, commit: string): Promise<string> {
  if (await repository.fetchCommit(commit)) return commit;
  throw new FlagplanError(`Could not fetch commit ${commit}. Leave "persist-credentials" on in actions/checkout.`);
}

/** Fetches and returns the commit that a ref names at the remote, or undefined if there is no such ref. */
export async function fetchRef({ repository, remote }: Job, ref: string): Promise<string | undefined> {
  const commit = await remoteCommit(repository, remote, ref);
  return commit && requireCommit(repository, commit);
}

/** Returns the folder's files that differ between two commits or trees, relative to the repository's root. */
export async function changedFiles({ repository, directory }: Job, from: string, to: string): Promise<string[]> {
  const files = [...(await filesChanged(repository, from, to))];
  return files.filter((file) => isWithin(file, directory));
}

/** Runs the job on the folder as a commit has it, in a worktree of its own. The workspace stays as it is. */
export function inWorktree<T>(job: Job, commit: string, run: (job: Job) => Promise<T>): Promise<T> {
  return withWorktree(job.repository, commit, job.directory, (repository) =>
    run({ ...job, repository, head: commit, options: { ...job.options, dir: join(repository.root, job.directory) } }),
  );
}
