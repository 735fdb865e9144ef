import { posix } from 'node:path';
import { FlagplanError } from '../model/problems.ts';
import type { GitObject } from './objects.ts';
import type { Repository } from './repository.ts';

const MODES = { folder: '40000', symlink: '120000', submodule: '160000' };

interface TreeEntry {
  readonly mode: string;
  readonly path: string;
  readonly id: string;
}

/** The files of the repository's folder at one commit. */
export class CommitTree {
  /** Blob ids by path. A link within the folder counts as the file that it leads to. */
  readonly blobs: ReadonlyMap<string, string>;
  readonly #repository: Repository;
  readonly #contents = new Map<string, Promise<GitObject | undefined>>();

  private constructor(repository: Repository, blobs: ReadonlyMap<string, string>) {
    this.#repository = repository;
    this.blobs = blobs;
  }

  static async open(repository: Repository, commit: string): Promise<CommitTree> {
    const [root, folder] = await Promise.all([
      repository.object(`${commit}^{tree}`),
      repository.object(`${commit}:${repository.prefix}`),
    ]);
    if (!root) throw new FlagplanError(`Commit ${commit} is not in this clone. Fetch it first.`);
    const files = folder ? await filesIn(repository, folder, '') : [];
    const blobs = new Map(files.map(({ path, id }) => [path, id]));
    for (const link of files.filter(({ mode }) => mode === MODES.symlink)) {
      const target = (await repository.object(link.id))?.content.toString() ?? '';
      const id = blobs.get(posix.join(posix.dirname(link.path), target));
      if (id) blobs.set(link.path, id);
    }
    return new CommitTree(repository, blobs);
  }

  /** Asks git for many files at once, so that reading them one by one does not wait for each in turn. */
  async preload(paths: readonly string[]): Promise<void> {
    await Promise.all(paths.map((path) => this.#blobOf(path)));
  }

  async read(path: string): Promise<Uint8Array> {
    const blob = await this.#blobOf(path);
    if (!blob) throw new FlagplanError(`${path} is not in that commit.`);
    return blob.content;
  }

  async #blobOf(path: string): Promise<GitObject | undefined> {
    const id = this.blobs.get(path);
    if (id === undefined) return undefined;
    if (!this.#contents.has(id)) this.#contents.set(id, this.#repository.object(id));
    return this.#contents.get(id);
  }
}

/** The files in a tree and in all of its folders, in git's order. */
async function filesIn(repository: Repository, tree: GitObject, prefix: string): Promise<TreeEntry[]> {
  const expanded = entriesOf(tree, prefix).map(async (entry) => {
    if (entry.mode !== MODES.folder) return entry.mode === MODES.submodule ? [] : [entry];
    const folder = await repository.object(entry.id);
    if (!folder) throw new FlagplanError(`The folder ${entry.path} is missing from this clone. Run "git fsck".`);
    return filesIn(repository, folder, `${entry.path}/`);
  });
  return (await Promise.all(expanded)).flat();
}

/** A tree object is a run of entries, each "MODE NAME", a NUL and the id in binary. */
function entriesOf({ id, content }: GitObject, prefix: string): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (let start = 0; start < content.length;) {
    const [space, nul] = [content.indexOf(' ', start), content.indexOf(0, start)];
    const end = nul + 1 + id.length / 2;
    entries.push({
      mode: content.toString('latin1', start, space),
      path: prefix + content.toString('utf8', space + 1, nul),
      id: content.toString('hex', nul + 1, end),
    });
    start = end;
  }
  return entries;
}

const hashed = new WeakMap<Repository, Map<string, string>>();

/**
 * The blob ids that these files would have if they were committed. They are hashed, since the index may be stale. Each
 * is hashed once for each opening of the repository, so that every stage of a run sees the same id.
 */
export async function workingBlobs(repository: Repository, paths: readonly string[]): Promise<Map<string, string>> {
  const known = hashed.get(repository) ?? new Map<string, string>();
  hashed.set(repository, known);
  const missing = paths.filter((path) => !known.has(path));
  if (missing.length > 0) {
    const quoted = (path: string): string => `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
    const input = missing.map((path) => `${quoted(repository.prefix + path)}\n`).join('');
    const ids = (await repository.run(['hash-object', '--stdin-paths'], { input, cwd: repository.root })).split('\n');
    missing.forEach((path, index) => known.set(path, ids[index] ?? ''));
  }
  return new Map(paths.map((path) => [path, known.get(path) ?? '']));
}
