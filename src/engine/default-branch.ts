import { isInHistory } from '../git/ancestry.ts';
import { remoteBranch } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { CONFIG_FILE, isResourceFile } from '../files/index.ts';
import { CommitTree } from '../git/trees.ts';
import { listed, say, type Sentence } from '../model/sentence.ts';
import type { Situation } from './build-plan.ts';

/** Why these files are not the ones on the remote's default branch, if they are not. */
export async function whyUnmerged(
  { workspace: { config }, books: { head } }: Situation,
  repository: Repository,
  blobs: ReadonlyMap<string, string>,
): Promise<Sentence | undefined> {
  if (repository.remote === undefined) return undefined;
  if (head === undefined) return say`nothing is committed`;
  const [branch, tree] = await Promise.all([
    remoteBranch(repository, repository.remote, config.branch),
    CommitTree.open(repository, head),
  ]);

  const edited = [...blobs].filter(([path, id]) => tree.blobs.get(path) !== id).map(([path]) => path);
  const deleted = [...tree.blobs.keys()].filter((path) => !blobs.has(path)).filter(isResourceFile(config));
  if (edited.length + deleted.length > 0)
    return say`there are uncommitted changes to ${listed([...edited, ...deleted], 3)}`;

  const name = `${repository.remote}/${branch.name}`;
  if (branch.tip === undefined) return say`${name} does not exist (push it, or set "branch" in ${CONFIG_FILE})`;
  if (await isInHistory(repository, head, branch.tip)) return undefined;
  return say`commit ${head.slice(0, 7)} is not on ${name}`;
}

/** Whether the default branch holds these files and no longer the commit last applied. It is the truth even so. */
export async function wasRewritten({ workspace, books, ledger }: Situation): Promise<boolean> {
  const { repository, head } = books;
  if (repository?.remote === undefined || head === undefined || ledger.commit === undefined) return false;
  const { tip } = await remoteBranch(repository, repository.remote, workspace.config.branch);
  if (tip === undefined) return false;
  return (await isInHistory(repository, head, tip)) && !(await isInHistory(repository, ledger.commit, tip));
}
