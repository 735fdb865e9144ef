import { ReadCache } from '../model/memo.ts';
import type { GitResult } from './process.ts';
import type { Repository } from './repository.ts';

/** How far a shallow clone is deepened, step by step. The last is git's own number for the whole history. */
const DEPTHS = [50, 250, 1000, 5000, 2_147_483_647];

export type Relation =
  | { readonly is: 'same' | 'behind' | 'ahead' | 'unknown' }
  | { readonly is: 'diverged'; readonly base: string | undefined };

const relations = new WeakMap<Repository, ReadCache>();

/**
 * How commit `mine` stands to `theirs`: `unknown` if `theirs` is neither in this clone nor at the remote.
 * A shallow clone can hide that one descends from the other, so it is deepened before they count as diverged.
 */
export async function relation(repository: Repository, mine: string, theirs: string): Promise<Relation> {
  if (mine === theirs) return { is: 'same' };
  // Several stages of a run ask about the same two commits.
  const known = relations.get(repository) ?? new ReadCache();
  relations.set(repository, known);
  return known.get(`${mine} ${theirs}`, () => findRelation(repository, mine, theirs));
}

async function findRelation(repository: Repository, mine: string, theirs: string): Promise<Relation> {
  const mergeBase = (): Promise<GitResult> => repository.attempt(['merge-base', '--end-of-options', mine, theirs]);
  for (let round = 0; ; round++) {
    let found = await mergeBase();
    // Exit code 1 says that they share no ancestor, and a higher one that a commit is missing.
    if (found.code > 1) {
      if (!(await repository.fetchCommit(theirs))) return { is: 'unknown' };
      found = await mergeBase();
    }
    const base = found.code === 0 ? found.stdout.toString().trim() : undefined;
    if (base === mine) return { is: 'behind' };
    if (base === theirs) return { is: 'ahead' };
    const isCertain = base !== undefined && (await showsBothSides(repository, mine, theirs));
    if (isCertain || !(await deepen(repository, [mine, theirs], DEPTHS[round]))) return { is: 'diverged', base };
  }
}

/**
 * True if the clone has every commit that only one of the two descends from, so that older history cannot change how
 * they stand. A commit at which a shallow clone is cut off seems to have no parent.
 */
async function showsBothSides(repository: Repository, mine: string, theirs: string): Promise<boolean> {
  if (!(await repository.isShallow())) return true;
  return (await repository.run(['rev-list', '--max-parents=0', '--end-of-options', `${mine}...${theirs}`])) === '';
}

/** Whether a commit is `tip` or one of its ancestors. */
export async function isInHistory(repository: Repository, commit: string, tip: string): Promise<boolean> {
  const { is } = await relation(repository, commit, tip);
  return is === 'same' || is === 'behind';
}

/** Fetches the whole history of a commit, if the clone is shallow. */
export async function unshallow(repository: Repository, commit: string): Promise<void> {
  await deepen(repository, [commit], DEPTHS.at(-1));
}

/** False when there is no more history to fetch. */
async function deepen(repository: Repository, commits: readonly string[], depth: number | undefined): Promise<boolean> {
  if (depth === undefined || repository.remote === undefined || !(await repository.isShallow())) return false;
  try {
    await repository.fetch(commits, depth);
  } catch (error) {
    // A commit that was never pushed fails the whole fetch, so then each is fetched alone.
    let failures = 0;
    if (commits.length > 1)
      for (const commit of commits) await repository.fetch([commit], depth).catch(() => failures++);
    if (commits.length === 1 || failures === commits.length) throw error;
  }
  return true;
}

export interface Commit {
  readonly sha: string;
  readonly parents: readonly string[];
  /** Both dates are epoch milliseconds, in whole seconds. A rebase keeps the first and renews the second. */
  readonly authoredAt: number;
  readonly committedAt: number;
  readonly author: string;
  readonly message: string;
  /** The folder's files that differ from the first parent's. */
  readonly files: ReadonlySet<string>;
}

const MOST_COMMITS = 1000;
const FILE_NAMES = ['--name-only', '--no-renames', '-z'];

/** The first-parent commits that touch the folder, from `tip` back to the excluded ones. Newest first. */
export async function folderLog(repository: Repository, tip: string, excluded: readonly string[]): Promise<Commit[]> {
  if (excluded.includes(tip)) return [];
  // Git's own choice of the commits that touch a path misses a merge whose first parent is behind an excluded commit.
  // So it is asked for all commits, less those whose diff is empty.
  const walk = ['--first-parent', '--root', '--sparse', '--diff-filter=ADMT', `--max-count=${MOST_COMMITS}`];
  const format = ['--format=%x00%x01%at %ct %H %P%x00%an%x00-%B', '--no-show-signature', '-m', ...FILE_NAMES];
  const range = [tip, ...excluded.map((commit) => `^${commit}`)];
  // Git runs in the root, since a folder that has been moved exists only in earlier commits.
  const { root, prefix } = repository;
  const args = ['log', ...walk, ...format, `--relative=${prefix}`, '--end-of-options', ...range, '--', prefix || '.'];
  const output = await repository.run(args, { cwd: root });
  // No message holds a NUL, and the dash before each keeps its first character from being taken for a separator.
  return output
    .split('\0\x01')
    .slice(1)
    .map((entry) => {
      const [header = '', author = '', message = '', ...files] = entry.split(/\0\n?/);
      const [authored, committed, sha = '', ...parents] = header.trim().split(' ');
      const [authoredAt, committedAt] = [Number(authored) * 1000, Number(committed) * 1000];
      return {
        sha,
        parents,
        authoredAt,
        committedAt,
        author,
        message: message.slice(1),
        files: new Set(files.filter(Boolean)),
      };
    });
}

export async function committedAt(repository: Repository, commit: string): Promise<number> {
  return (
    Number(
      await repository.run(['show', '--no-patch', '--no-show-signature', '--format=%ct', '--end-of-options', commit]),
    ) * 1000
  );
}

export async function filesChanged(repository: Repository, from: string, to: string): Promise<Set<string>> {
  const args = ['diff-tree', '-r', ...FILE_NAMES, '--relative', '--end-of-options', from, to];
  return new Set((await repository.run(args)).split('\0').filter(Boolean));
}

/** The folder's files that any commit after `from` and up to `to` has edited, also on a branch, and also if undone since. */
export async function filesEdited(repository: Repository, from: string, to: string): Promise<Set<string>> {
  // With -c, a merge counts only for the files in which it differs from all of its parents.
  const args = [
    'log',
    '--full-history',
    '--root',
    '-c',
    '--format=',
    '--no-show-signature',
    ...FILE_NAMES,
    '--no-relative',
  ];
  const paths = (await repository.run([...args, '--end-of-options', `${from}..${to}`, '--', '.'])).split('\0');
  return new Set(paths.filter(Boolean).map((path) => path.slice(repository.prefix.length)));
}
