// The files of a working tree as git sees them: those that it tracks, and the others that no .gitignore names.
import { rm } from 'node:fs/promises';
import { failure, type ProcessOptions, spawnGit } from './process.ts';
import { FETCH_QUIETLY, type Repository } from './repository.ts';
import { scratchFolder } from './worktree.ts';

export interface ListedFile {
  /** From the root of the working tree. */
  readonly path: string;
  /** `repository` is a submodule, or a repository that was cloned into this one. An untracked link counts as a `file`. */
  readonly type: 'file' | 'link' | 'repository';
  /** Set if a sparse checkout leaves the file out, so that only git has its content. */
  readonly sparseBlob?: string;
}

const TYPES: Readonly<Record<string, ListedFile['type']>> = { '120000': 'link', '160000': 'repository' };
/** A git hook sets these for its own repository, which may not be the one that is listed. */
const NOT_INHERITED = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };

/** Lists what is at or below `path`, which is empty for the whole tree. */
export async function listWorkingTree(
  root: string,
  path: string,
  env: ProcessOptions['env'] = NOT_INHERITED,
): Promise<ListedFile[]> {
  const args = ['ls-files', '-z', '-t', '--stage', '--others', '--exclude-standard', '--', path || '.'];
  const result = await spawnGit(args, { cwd: root, env });
  if (result.code !== 0) throw failure(args, result);
  return result.stdout.toString().split('\0').filter(Boolean).map(listedFile);
}

/** An untracked entry is "? PATH". A tracked one is "TAG MODE ID STAGE", a tab and its path. */
function listedFile(entry: string): ListedFile {
  if (entry.startsWith('? ')) {
    return entry.endsWith('/')
      ? { path: entry.slice(2, -1), type: 'repository' }
      : { path: entry.slice(2), type: 'file' };
  }
  const [tag, mode = '', id] = entry.split(' ', 3);
  return {
    path: entry.slice(entry.indexOf('\t') + 1),
    type: TYPES[mode] ?? 'file',
    sparseBlob: tag === 'S' ? id : undefined,
  };
}

/** The same for a folder that is in no repository. Git reads its .gitignore files all the same, given an empty one. */
export async function listPlainFolder(root: string, path: string): Promise<ListedFile[]> {
  const scratch = await scratchFolder();
  try {
    await spawnGit(['init', '--quiet', '--bare', '--template='], { cwd: scratch, env: NOT_INHERITED });
    return await listWorkingTree(root, path, { ...NOT_INHERITED, GIT_DIR: scratch, GIT_WORK_TREE: root });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** The files of the last commit that may have been edited or deleted since, from the root. */
export async function listEdited({ root, head }: Repository): Promise<string[]> {
  if (head === undefined) return [];
  const args = ['diff-index', '-z', '--name-only', '--diff-filter=DM', '--ignore-submodules', head, '--'];
  const result = await spawnGit(args, { cwd: root, env: NOT_INHERITED });
  if (result.code !== 0) throw failure(args, result);
  return result.stdout.toString().split('\0').filter(Boolean);
}

/** A partial clone would fetch each blob that it lacks with a request of its own. This fetches them all with one. */
export async function prefetchBlobs(repository: Repository, ids: readonly string[]): Promise<void> {
  const { remote, head } = repository;
  if (remote === undefined || head === undefined) return;
  if ((await repository.attempt(['config', '--get', `remote.${remote}.promisor`])).code !== 0) return;
  const objects = await repository.run(['rev-list', '--objects', '--no-walk', '--missing=print', head]);
  const missing = new Set(objects.match(/(?<=^\?)\w+/gm));
  const input = ids.filter((id) => missing.has(id)).join('\n');
  if (input === '') return;
  const fetch = ['fetch', ...FETCH_QUIETLY, '--filter=blob:none', '--stdin', '--', remote];
  const result = await repository.attempt(['-c', 'fetch.negotiationAlgorithm=noop', ...fetch], { input });
  if (result.code !== 0) throw failure(fetch, result);
}
