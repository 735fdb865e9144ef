// A squash merge leaves one new commit, with a new date and none of the values that the pull request went through. This
// finds the pull request's own commits again.
import { type Commit, relation } from '../../git/ancestry.ts';
import { remoteCommit } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';

/** Returns the number of the pull request that put a commit on the default branch, if the host knows of one. */
export type PullRequestOf = (commit: string) => Promise<number | undefined>;

const MOST_CANDIDATES = 20;

/** The last commit of the branch that a commit squashes. Undefined if it is no squash, or the branch is gone. */
export async function squashedBranchOf(
  commit: Commit,
  repository: Repository,
  pullRequestOf?: PullRequestOf,
): Promise<string | undefined> {
  const [parent] = commit.parents;
  if (parent === undefined) return undefined;
  const tip = (await pullRequestHead(commit, repository, pullRequestOf)) ?? quotedCommit(commit);
  // Only a branch that has left the parent's history has commits of its own. Asking also fetches them.
  const { is } = tip === undefined || tip === commit.sha ? { is: 'unknown' } : await relation(repository, parent, tip);
  return is === 'behind' || is === 'diverged' ? tip : branchWithSamePatch(commit, parent, repository);
}

/** GitHub ends a squash's subject with the pull request's number, and keeps its last commit under refs/pull/. */
async function pullRequestHead(
  { sha, message }: Commit,
  repository: Repository,
  pullRequestOf?: PullRequestOf,
): Promise<string | undefined> {
  const number = (await pullRequestOf?.(sha)) ?? /^.*\(#(\d+)\)$/m.exec(message.split('\n', 1)[0] ?? '')?.[1];
  if (number === undefined || repository.remote === undefined) return undefined;
  return remoteCommit(repository, repository.remote, `refs/pull/${number}/head`).catch(() => undefined);
}

/** `git merge --squash` proposes a message that lists the squashed commits, newest first. */
function quotedCommit({ message }: Commit): string | undefined {
  return /^Squashed commit of the following:\s+commit ([\da-f]{40,64})$/m.exec(message)?.[1];
}

/** An unmerged commit in this clone that makes the same edits to the folder, if no earlier merge made them already. */
async function branchWithSamePatch(
  { sha, files }: Commit,
  parent: string,
  repository: Repository,
): Promise<string | undefined> {
  const everywhere = ['--branches', '--remotes', '--glob=refs/pull/*', '--reflog'];
  const [file = '.'] = files;
  const unmerged = await repository.run([
    'rev-list',
    `--max-count=${MOST_CANDIDATES}`,
    ...everywhere,
    `^${repository.head ?? sha}`,
    '--',
    ...(files.size > MOST_CANDIDATES ? [file] : files),
  ]);
  const candidates = unmerged.split('\n').filter(Boolean);
  if (candidates.length === 0) return undefined;

  const [squash] = await patchIds(repository, ['diff-tree', '-r', parent, sha]);
  for (const candidate of candidates) {
    const fork = (await repository.attempt(['merge-base', parent, candidate])).stdout.toString().trim();
    if (!fork || (await patchIds(repository, ['diff-tree', '-r', fork, candidate]))[0] !== squash) continue;
    const earlier = await patchIds(repository, [
      'log',
      '--first-parent',
      '-m',
      '--no-show-signature',
      '--format=commit %H',
      `${fork}..${parent}`,
    ]);
    if (!earlier.includes(squash ?? '')) return candidate;
  }
  return undefined;
}

/** Git's own ids for the patches that a command prints. They leave out line numbers and context. */
async function patchIds(repository: Repository, [command = '', ...args]: readonly string[]): Promise<string[]> {
  const patches = await repository.run([
    command,
    '--patch',
    '--unified=0',
    '--no-color',
    '--no-ext-diff',
    '--no-renames',
    ...args,
    '--',
    '.',
  ]);
  const ids = await repository.run(['patch-id', '--stable'], { input: `${patches}\n` });
  return ids.split('\n').map((line) => line.split(' ')[0] ?? '');
}
