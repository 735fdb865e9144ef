// Follows a resource back through git, across moves between files.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Commit, folderLog, relation, unshallow } from '../git/ancestry.ts';
import type { Repository } from '../git/repository.ts';
import type { Entry } from '../ledger/format.ts';
import { type Address, addressOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { type Declared, fieldsOf, unitsOf } from '../model/resource.ts';
import { ownedFields } from '../plan/diff/sides.ts';
import { FolderAtCommit, saysTheSame } from './folder-at-commit.ts';

interface FileChange {
  readonly commit: Commit;
  readonly before?: Declared;
  readonly after?: Declared;
}

interface Trail {
  readonly address: Address;
  readonly files: readonly string[];
  readonly tip: string;
  readonly since?: string;
}

export class ResourceHistory {
  readonly #repository: Repository;
  readonly #head: string;
  readonly #config: Config;
  readonly #entries: ReadonlyMap<Address, Entry>;
  readonly #memos = new Map<string, Promise<unknown>>();

  constructor(repository: Repository, head: string, config: Config, entries: ReadonlyMap<Address, Entry>) {
    this.#repository = repository;
    this.#head = head;
    this.#config = config;
    this.#entries = entries;
  }

  /** The first-parent commits that changed a resource since it was last applied, newest first. */
  async commitsChanging(address: Address, declared: Declared | undefined): Promise<string[]> {
    const commits: string[] = [];
    for await (const { commit, before, after } of this.#changes(this.#trail(address, declared))) {
      const scopes = unique([before, after].flatMap((each) => (each ? unitsOf(each) : [])));
      if (scopes.some((environment) => !saysTheSame(before, after, { environment }))) commits.push(commit.sha);
    }
    return commits;
  }

  /** When the files came to ask that a resource be on. */
  async askedOnAt(declared: Declared, environment: string): Promise<number> {
    const { file } = declared.source;
    const address = addressOf(declared);
    const saved = await savedAt(join(this.#repository.dir, file));
    const asks = (each: Declared | undefined): boolean =>
      each !== undefined && ownedFields(each, fieldsOf(each, environment) ?? {}, environment).enabled === true;

    const find = async (trail: Trail): Promise<Commit | undefined> => {
      let oldest: Commit | undefined;
      for await (const { commit, before, after } of this.#changes(trail)) {
        if (!asks(after)) break;
        oldest = commit;
        if (asks(before)) continue;
        // A merge only brings along what a commit on its branch asked for.
        const [, branch] = commit.parents;
        return (branch && (await find({ ...trail, tip: branch, files: [after?.source.file ?? file] }))) || oldest;
      }
      return oldest;
    };
    const trail = this.#trail(address, declared);
    const committed = asks((await this.#declared(this.#head, [file])).get(address));
    const asking = committed ? ((await find(trail)) ?? (await find({ ...trail, since: undefined }))) : undefined;
    if (!asking) return saved;
    // Git keeps whole seconds. Where the commit was only just made from this file, the file knows better.
    const justMade = asking.sha === this.#head && saved >= asking.at && saved < asking.at + 1000;
    return justMade && !(await this.#repository.isShallow()) ? saved : asking.at;
  }

  #trail(address: Address, declared: Declared | undefined): Trail {
    const entry = this.#entries.get(address);
    const files = declared ? [declared.source.file, ...declared.source.attachments] : [entry?.file ?? ''];
    return { address, files, tip: this.#head, since: entry?.commit };
  }

  async *#changes({ address, files, tip, since }: Trail): AsyncGenerator<FileChange> {
    let watched = files;
    for (const commit of await this.#log(tip, since)) {
      if (!watched.some((file) => commit.files.has(file))) continue;
      const [parent] = commit.parents;
      const declaredAt = async (sha: string): Promise<Declared | undefined> => {
        // One git process reads a commit's files for all the resources that it changed.
        await this.#memo(`read ${sha} ${commit.sha}`, async () => (await this.#revision(sha)).preload(commit.files));
        return (await this.#declared(sha, watched.slice(0, 1))).get(address);
      };
      const movedFrom = async (sha: string): Promise<Declared | undefined> =>
        (await this.#declared(sha, commit.files, `changed by ${commit.sha}`)).get(address);
      const after = await declaredAt(commit.sha);
      const before = parent === undefined ? undefined : ((await declaredAt(parent)) ?? (await movedFrom(parent)));
      yield { commit, before, after };
      if (before) watched = [before.source.file, ...before.source.attachments];
      else if (after) return;
    }
  }

  #log(tip: string, since: string | undefined): Promise<Commit[]> {
    return this.#memo(`log ${tip} ${since}`, async () => {
      const { is } = since === undefined ? { is: 'unknown' } : await relation(this.#repository, tip, since);
      if (is === 'unknown') await unshallow(this.#repository, tip);
      return folderLog(this.#repository, tip, is === 'unknown' ? undefined : since);
    });
  }

  #declared(commit: string, files: Iterable<string>, name = [...files].join()): Promise<Map<Address, Declared>> {
    return this.#memo(`declared ${commit} ${name}`, async () => (await this.#revision(commit)).declared(files));
  }

  #revision(commit: string): Promise<FolderAtCommit> {
    return this.#memo(`tree ${commit}`, () => FolderAtCommit.open(this.#repository, commit, this.#config));
  }

  #memo<T>(key: string, compute: () => Promise<T>): Promise<T> {
    if (!this.#memos.has(key)) this.#memos.set(key, compute());
    return this.#memos.get(key) as Promise<T>;
  }
}

export async function savedAt(path: string): Promise<number> {
  return Math.floor((await stat(path)).mtimeMs);
}
