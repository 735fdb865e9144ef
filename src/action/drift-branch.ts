// The branch of the drift pull request. flagplan replaces it freely until a person commits to it, and after that only
// adds commits.
import { join, posix } from 'node:path';
import { openFolder } from '../engine/folder.ts';
import { DRIFT_AUTHOR, DRIFT_RECORD_FILE, driftRecordText } from '../engine/history/drift-record.ts';
import { unshallow } from '../git/ancestry.ts';
import { Repository } from '../git/repository.ts';
import { scratchFolder } from '../git/worktree.ts';
import { folderSuffix } from '../github/folder-suffix.ts';
import { changedFiles, fetchRef, parentsOf, requireCommit } from './git.ts';
import type { Job } from './job.ts';

const { name: NAME, email: EMAIL } = DRIFT_AUTHOR;
const IDENTITY = {
  GIT_AUTHOR_NAME: NAME,
  GIT_AUTHOR_EMAIL: EMAIL,
  GIT_COMMITTER_NAME: NAME,
  GIT_COMMITTER_EMAIL: EMAIL,
};

// The commit messages hold no text from the vendor: a keyword such as "fixes" in it would close an issue on merge.
const FIRST_MESSAGE = 'Bring the flag files up to date with the vendor';
const ADDED_MESSAGE = 'Add later changes made at the vendor';

export interface DriftBranch {
  readonly name: string;
  /** The branch's last commit. Absent when there is no such branch. */
  readonly tip?: string;
  /** True if the branch holds a commit that flagplan did not make. */
  readonly isShared: boolean;
}

/** Returns the name of a folder's drift branch. Later attempts name spares, for when a person's commits occupy it. */
export function branchName(directory: string, attempt: number): string {
  return `flagplan/drift${folderSuffix(directory)}${attempt > 1 ? `.${attempt}` : ''}`;
}

export async function readBranch(job: Job, name: string): Promise<DriftBranch> {
  const tip = await fetchRef(job, `refs/heads/${name}`);
  if (!tip) return { name, isShared: false };
  // The branch is flagplan's alone if its tip is still the first commit. Amending or rebasing changes the committer.
  const signature = await job.repository.run(['show', '--no-patch', '--format=%cn%n%s', tip]);
  return { name, tip, isShared: signature !== `${NAME}\n${FIRST_MESSAGE}` };
}

/** Returns the tree of the job's commit, with these files of the folder as they now are on disk. */
export async function snapshot({ repository, directory }: Job, files: readonly string[]): Promise<string> {
  const input = files.map((file) => posix.join(directory, file)).join('\0');
  await repository.run(['update-index', '--add', '--remove', '-z', '--stdin'], { input });
  return repository.run(['write-tree']);
}

/** Returns `tree` with the file that marks its edits as records. `files` are the edited ones, relative to the folder. */
export async function withRecord(
  job: Job,
  tree: string,
  files: readonly string[],
  { tip, isShared }: DriftBranch,
): Promise<string> {
  const { repository, head, directory } = job;
  const { dir, config } = await openFolder(job.options.dir);
  const inFolder = (await Repository.open(dir)) ?? repository;
  const input = await driftRecordText(inFolder, config, {
    base: head,
    tree,
    files,
    branch: isShared ? tip : undefined,
  });
  const blob = await repository.run(['hash-object', '-w', '--no-filters', '--stdin'], { input });
  const env = { GIT_INDEX_FILE: join(await scratchFolder(), 'index') };
  await repository.run(['read-tree', tree], { env });
  await repository.run(
    ['update-index', '--add', '--cacheinfo', '100644', blob, posix.join(directory, DRIFT_RECORD_FILE)],
    { env },
  );
  return repository.run(['write-tree'], { env });
}

/** True if the branch is flagplan's alone and makes the same edits as `tree`, even if its base is an older commit. */
export async function proposes(
  { repository, head }: Job,
  { tip, isShared }: DriftBranch,
  tree: string,
): Promise<boolean> {
  const [base] = tip && !isShared ? await parentsOf(repository, tip) : [];
  if (!tip || !base) return false;
  await requireCommit(repository, base);
  const edits = (from: string, to: string): Promise<string> => repository.run(['diff-tree', '-r', from, to]);
  return (await edits(base, tip)) === (await edits(head, tree));
}

/** Brings the branch to `tree`, and returns the files that it left alone because a person has edited them there. */
export async function updateBranch(job: Job, branch: DriftBranch, tree: string): Promise<string[]> {
  if (branch.tip && branch.isShared) return addToBranch(job, branch, branch.tip, tree);
  if (!(await proposes(job, branch, tree))) {
    await push(job, branch, await commit(job.repository, tree, job.head, FIRST_MESSAGE));
  }
  return [];
}

export async function deleteBranch(job: Job, branch: DriftBranch): Promise<void> {
  if (branch.tip && !branch.isShared) await push(job, branch, '');
}

async function addToBranch(job: Job, branch: DriftBranch, tip: string, tree: string): Promise<string[]> {
  const { repository, head } = job;
  for (const end of [head, tip]) await unshallow(repository, end);
  const { ours, theirs } = await filesEdited(repository, `${head}..${tip}`);
  const needed = new Set(await changedFiles(job, head, tree));
  const outdated = (await changedFiles(job, tip, tree)).filter((file) => needed.has(file) || ours.has(file));

  const free = outdated.filter((file) => !theirs.has(file));
  if (free.length > 0) {
    await push(job, branch, await commit(repository, await overlay(repository, tip, tree, free), tip, ADDED_MESSAGE));
  }
  return outdated.filter((file) => theirs.has(file));
}

async function filesEdited(repository: Repository, range: string): Promise<Record<'ours' | 'theirs', Set<string>>> {
  const edited = { ours: new Set<string>(), theirs: new Set<string>() };
  for (const line of (await repository.run(['log', '--format=%H %cn', range])).split('\n').filter(Boolean)) {
    const [commit = '', ...committer] = line.split(' ');
    // With -c, a merge counts for the files in which it settled a conflict.
    const names = await repository.run(['diff-tree', '-r', '-c', '-z', '--name-only', '--no-commit-id', commit]);
    for (const file of names.split('\0')) edited[committer.join(' ') === NAME ? 'ours' : 'theirs'].add(file);
  }
  return edited;
}

/** Returns the tree of `onto`, with these files as they are in `from`. */
async function overlay(repository: Repository, onto: string, from: string, files: readonly string[]): Promise<string> {
  const env = { GIT_INDEX_FILE: join(await scratchFolder(), 'index') };
  const input = files.join('\0');
  await repository.run(['read-tree', onto], { env });
  await repository.run(['reset', '--quiet', from, '--pathspec-from-file=-', '--pathspec-file-nul'], { env, input });
  return repository.run(['write-tree'], { env });
}

function commit(repository: Repository, tree: string, parent: string, message: string): Promise<string> {
  return repository.run(['commit-tree', '--no-gpg-sign', tree, '-p', parent, '-m', message], { env: IDENTITY });
}

/** Pushes a commit to the branch, or deletes it if `commit` is empty. Fails if anyone pushed since it was read. */
async function push({ repository, remote }: Job, { name, tip = '' }: DriftBranch, commit: string): Promise<void> {
  const ref = `refs/heads/${name}`;
  await repository.run(['push', '--no-verify', `--force-with-lease=${ref}:${tip}`, remote, `${commit}:${ref}`]);
}
