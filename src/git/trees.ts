import { posix } from 'node:path';
import { FlagplanError } from '../model/problems.ts';
import { failure } from './process.ts';
import type { Repository } from './repository.ts';

const SYMLINK = '120000';

interface GitObject {
  readonly id: string;
  readonly content: Buffer;
}

/** The files of the repository's folder at one commit. */
export class CommitTree {
  /** Blob ids by path. A link within the folder counts as the file that it leads to. */
  readonly blobs: ReadonlyMap<string, string>;
  readonly #repository: Repository;
  readonly #contents = new Map<string, Buffer>();

  private constructor(repository: Repository, blobs: ReadonlyMap<string, string>) {
    this.#repository = repository;
    this.blobs = blobs;
  }

  static async open(repository: Repository, commit: string): Promise<CommitTree> {
    const listing = await repository.run(['ls-tree', '-r', '-z', '--end-of-options', commit]);
    const entries = [...listing.matchAll(/(\d+) blob (\w+)\t([^\0]+)/g)];
    const blobs = new Map(entries.map(([, , id = '', path = '']) => [path, id]));
    const links = entries.filter(([, mode]) => mode === SYMLINK);
    const linkIds = links.map(([, , id = '']) => id);
    const targets = await readObjects(repository, linkIds);
    links.forEach(([, , , path = ''], index) => {
      const id = blobs.get(posix.join(posix.dirname(path), targets[index]?.content.toString() ?? ''));
      if (id) blobs.set(path, id);
    });
    return new CommitTree(repository, blobs);
  }

  /** Reads many files with one git process. */
  async preload(paths: readonly string[]): Promise<void> {
    const ids = paths.flatMap((path) => this.blobs.get(path) ?? []).filter((id) => !this.#contents.has(id));
    for (const blob of await readObjects(this.#repository, ids)) if (blob) this.#contents.set(blob.id, blob.content);
  }

  async read(path: string): Promise<Uint8Array> {
    await this.preload([path]);
    const content = this.#contents.get(this.blobs.get(path) ?? '');
    if (!content) throw new FlagplanError(`${path} is not in that commit.`);
    return content;
  }
}

/** Reads objects by id or by `revision:path`, all with one git process. Undefined for one that is missing. */
export async function readObjects(
  repository: Repository,
  names: readonly string[],
): Promise<(GitObject | undefined)[]> {
  if (names.length === 0) return [];
  const result = await repository.attempt(['cat-file', '--batch'], { input: `${names.join('\n')}\n` });
  if (result.code !== 0) throw failure(['cat-file'], result);
  let offset = 0;
  // Each answer is a line "ID TYPE SIZE", the content and a line break, or else the one line "NAME missing".
  return names.map(() => {
    const start = result.stdout.indexOf('\n', offset) + 1;
    const [, id, size] = /^(\w+) \w+ (\d+)\n$/.exec(result.stdout.toString('latin1', offset, start)) ?? [];
    offset = id === undefined ? start : start + Number(size) + 1;
    return id === undefined ? undefined : { id, content: result.stdout.subarray(start, offset - 1) };
  });
}

/** The blob ids that these files would have if they were committed now. They are hashed, since the index may be stale. */
export async function workingBlobs(repository: Repository, paths: readonly string[]): Promise<Map<string, string>> {
  if (paths.length === 0) return new Map();
  const quoted = (path: string): string => `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const input = paths.map((path) => `${quoted(repository.prefix + path)}\n`).join('');
  const ids = (await repository.run(['hash-object', '--stdin-paths'], { input, cwd: repository.root })).split('\n');
  return new Map(paths.map((path, index) => [path, ids[index] ?? '']));
}
