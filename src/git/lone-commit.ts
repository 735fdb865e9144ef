// Fetches and builds on one commit without its ancestors, in a clone that is not shallow. `git fetch --depth` would mark
// the whole clone as shallow, which other tools then warn of or refuse. So git gets a list of cut-off commits of its
// own, for one command at a time. No ref may lead to such a commit, and git's garbage collection removes it in time.
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { GitResult } from './process.ts';
import { FETCH_QUIETLY, type Repository } from './repository.ts';
import { scratchFolder } from './worktree.ts';

/** Runs git as if `commit` had no parents. */
export async function attemptCutOffAt(
  repository: Repository,
  commit: string,
  args: readonly string[],
): Promise<GitResult> {
  const folder = await scratchFolder();
  try {
    const file = join(folder, 'shallow');
    await writeFile(file, `${commit}\n`);
    return await repository.attempt(args, { env: { GIT_SHALLOW_FILE: file } });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Asks for the commit at which a remote's ref stands. A host need not serve it this way, so check that it has arrived. */
export async function fetchAlone(repository: Repository, remote: string, ref: string, commit: string): Promise<void> {
  const fetch = ['-c', 'fetch.negotiationAlgorithm=noop', 'fetch', ...FETCH_QUIETLY, '--', remote, ref];
  await attemptCutOffAt(repository, commit, fetch);
}
