// Checks a commit's folder out beside the user's working tree, which stays as it is.
import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { FlagplanError } from '../model/problems.ts';
import { Repository } from './repository.ts';

export function scratchFolder(): Promise<string> {
  return mkdtemp(join(process.env.RUNNER_TEMP || tmpdir(), 'flagplan-'));
}

/** Runs `work` on a worktree that holds one folder of a commit. `directory` is that folder, from the repository's root. */
export async function withWorktree<T>(
  repository: Repository,
  commit: string,
  directory: string,
  work: (worktree: Repository) => Promise<T>,
): Promise<T> {
  const root = await realpath(await scratchFolder());
  try {
    await repository.run(['worktree', 'add', '--detach', '--no-checkout', root, commit]);
    const worktree = await Repository.open(root);
    if (!worktree) throw new FlagplanError(`git made no worktree at ${root}.`);
    await writeFolder(worktree, commit, directory);
    return await work(worktree);
  } finally {
    // Pruning would also drop the user's own worktrees, if their disk is not mounted.
    await repository.attempt(['worktree', 'remove', '--force', root]);
    await rm(root, { recursive: true, force: true });
  }
}

/**
 * Checks out only one folder. The commit may come from a stranger, so nothing is written where git looks for
 * hooks (tools such as husky move that into the working tree), and the folder itself is never written as a link.
 */
async function writeFolder(repository: Repository, commit: string, directory: string): Promise<void> {
  const hooks = posix.normalize(await repository.run(['rev-parse', '--git-path', 'hooks'])).toLowerCase();
  const leadsToHooks = (file: string): boolean => isWithin(file, hooks) || isWithin(hooks, file);
  await repository.run(['read-tree', commit]);
  const files = (await repository.run(['ls-files', '-z', '--', directory])).split('\0');
  const input = files.filter((file) => file && file !== directory && !leadsToHooks(file.toLowerCase())).join('\0');
  // LFS would fetch from wherever the commit's .lfsconfig says.
  if (input) await repository.run(['checkout-index', '-z', '--stdin'], { input, env: { GIT_LFS_SKIP_SMUDGE: '1' } });
  // The rest is marked as in a sparse checkout. A search of the code then reads it from git, and does not take it for deleted.
  const written = new Set(input.split('\0'));
  const rest = (await repository.run(['ls-files', '-z'])).split('\0').filter((file) => file && !written.has(file));
  if (rest.length > 0)
    await repository.run(['update-index', '--skip-worktree', '-z', '--stdin'], { input: rest.join('\0') });
}

export function isWithin(path: string, folder: string): boolean {
  return folder === '.' || `${path}/`.startsWith(posix.join(folder, '/'));
}
