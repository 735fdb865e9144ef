import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { filesChanged } from '../git/ancestry.ts';
import { remoteCommit } from '../git/remote.ts';
import { Repository } from '../git/repository.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Job } from './job.ts';

export function scratchFolder(): Promise<string> {
  return mkdtemp(join(process.env.RUNNER_TEMP || tmpdir(), 'flagplan-'));
}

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
export async function inWorktree<T>(job: Job, commit: string, run: (job: Job) => Promise<T>): Promise<T> {
  const root = await realpath(await scratchFolder());
  try {
    await job.repository.run(['worktree', 'add', '--detach', '--no-checkout', root, commit]);
    const repository = await Repository.open(root);
    if (!repository) throw new FlagplanError(`git made no worktree at ${root}.`);
    const copy = { ...job, repository, head: commit, options: { ...job.options, dir: join(root, job.directory) } };
    await writeFolder(copy);
    return await run(copy);
  } finally {
    await rm(root, { recursive: true, force: true });
    await job.repository.run(['worktree', 'prune']);
  }
}

/**
 * Checks out only the job's folder. The commit may come from a stranger, so nothing is written where git looks for
 * hooks (tools such as husky move that into the working tree), and the folder itself is never written as a link.
 */
async function writeFolder({ repository, head, directory }: Job): Promise<void> {
  const hooks = posix.normalize(await repository.run(['rev-parse', '--git-path', 'hooks'])).toLowerCase();
  const leadsToHooks = (file: string): boolean => isWithin(file, hooks) || isWithin(hooks, file);
  await repository.run(['read-tree', head]);
  const files = (await repository.run(['ls-files', '-z', '--', directory])).split('\0');
  const input = files.filter((file) => file && file !== directory && !leadsToHooks(file.toLowerCase())).join('\0');
  // LFS would fetch from wherever the commit's .lfsconfig says.
  if (input) await repository.run(['checkout-index', '-z', '--stdin'], { input, env: { GIT_LFS_SKIP_SMUDGE: '1' } });
}

function isWithin(path: string, folder: string): boolean {
  return folder === '.' || `${path}/`.startsWith(posix.join(folder, '/'));
}
