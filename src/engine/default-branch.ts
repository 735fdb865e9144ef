// How the checkout stands to the remote's default branch, whose files are the ones that count.
import { CONFIG_FILE, isResourceFile } from '../files/index.ts';
import { isInHistory } from '../git/ancestry.ts';
import { remoteBranch } from '../git/remote.ts';
import { CommitTree } from '../git/trees.ts';
import type { GitContext } from '../ledger/load.ts';
import type { Config } from '../model/config.ts';
import { listed, say, type Sentence } from '../model/sentence.ts';

/** Returns why the files are not those of a commit on the default branch. Undefined if they are, or with no remote. */
export async function whyUnmerged(
  { repository, head }: GitContext,
  config: Config,
  blobs: ReadonlyMap<string, string>,
): Promise<Sentence | undefined> {
  if (repository?.remote === undefined) return undefined;
  if (head === undefined) return say`nothing is committed`;
  const [branch, tree] = await Promise.all([
    remoteBranch(repository, repository.remote, config.branch),
    CommitTree.open(repository, head),
  ]);

  const edited = [...blobs].filter(([path, id]) => tree.blobs.get(path) !== id).map(([path]) => path);
  const deleted = [...tree.blobs.keys()].filter((path) => !blobs.has(path)).filter(isResourceFile(config));
  if (edited.length + deleted.length > 0) {
    return say`there are uncommitted changes to ${listed([...edited, ...deleted], 3)}`;
  }

  const name = `${repository.remote}/${branch.name}`;
  if (branch.tip === undefined) return say`${name} does not exist (push it, or set "branch" in ${CONFIG_FILE})`;
  if (await isInHistory(repository, head, branch.tip)) return undefined;
  return say`commit ${head.slice(0, 7)} is not on ${name}`;
}

/**
 * True if a force-push removed the last applied commit from the default branch and HEAD is on that branch. The
 * older-commit guard is then skipped.
 */
export async function wasForcePushed({ repository, head, ledger }: GitContext, config: Config): Promise<boolean> {
  if (repository?.remote === undefined || head === undefined || ledger.commit === undefined) return false;
  const { tip } = await remoteBranch(repository, repository.remote, config.branch);
  if (tip === undefined) return false;
  return (await isInHistory(repository, head, tip)) && !(await isInHistory(repository, ledger.commit, tip));
}
