// Follows a resource back through git history, also when its document has moved from one file to another.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Commit, folderLog, relation, unshallow } from '../git/ancestry.ts';
import type { Repository } from '../git/repository.ts';
import type { Entry } from '../ledger/format.ts';
import type { GitContext } from '../ledger/load.ts';
import { type Address, addressOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { ReadCache } from '../model/memo.ts';
import { type Declared, fieldsOf, unitsOf } from '../model/resource.ts';
import { ownedFields, saysTheSame } from '../plan/diff/sides.ts';
import { FolderAtCommit } from './folder-at-commit.ts';

/** A commit that touched a resource's files, with the document before and after it. */
interface DocumentEdit {
  readonly commit: Commit;
  readonly before?: Declared;
  readonly after?: Declared;
}

/** A search for one resource's edits, from `tip` back to just after `since`. `files` starts with its document's. */
interface Search {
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
  readonly #cache = new ReadCache();

  /** Undefined outside a repository, and before its first commit. */
  static of({ repository, head, ledger }: GitContext, config: Config): ResourceHistory | undefined {
    return repository && head ? new ResourceHistory(repository, head, config, ledger.entries) : undefined;
  }

  private constructor(repository: Repository, head: string, config: Config, entries: ReadonlyMap<Address, Entry>) {
    this.#repository = repository;
    this.#head = head;
    this.#config = config;
    this.#entries = entries;
  }

  /** The first-parent commits that changed a resource since it was last applied, newest first. */
  async commitsChanging(address: Address, declared: Declared | undefined): Promise<string[]> {
    const commits: string[] = [];
    for await (const { commit, before, after } of this.#edits(this.#search(address, declared))) {
      const units = unique([before, after].flatMap((each) => (each ? unitsOf(each) : [])));
      if (units.some((environment) => !saysTheSame(before, after, { environment }))) commits.push(commit.sha);
    }
    return commits;
  }

  /** The time of the commit that turned a resource on in its file or, if that is not committed, of the file's last save. */
  async turnedOnAt(declared: Declared, environment: string): Promise<number> {
    const { file } = declared.source;
    const address = addressOf(declared);
    const saved = await savedAt(join(this.#repository.dir, file));
    const isOn = (each: Declared | undefined): boolean =>
      each !== undefined && ownedFields(each, fieldsOf(each, environment) ?? {}, environment).enabled === true;

    const find = async (search: Search): Promise<Commit | undefined> => {
      let oldest: Commit | undefined;
      for await (const { commit, before, after } of this.#edits(search)) {
        if (!isOn(after)) break;
        oldest = commit;
        if (isOn(before)) continue;
        // For a merge commit, the time that counts is that of the commit on the merged branch.
        const [, branch] = commit.parents;
        return (branch && (await find({ ...search, tip: branch, files: [after?.source.file ?? file] }))) || oldest;
      }
      return oldest;
    };
    const search = this.#search(address, declared);
    const committed = isOn((await this.#declared(this.#head, [file])).get(address));
    const turnOn = committed ? ((await find(search)) ?? (await find({ ...search, since: undefined }))) : undefined;
    if (!turnOn) return saved;
    // Git rounds times down to the second. If the file was saved within that second, its own time is more exact.
    const justMade = turnOn.sha === this.#head && saved >= turnOn.at && saved < turnOn.at + 1000;
    return justMade && !(await this.#repository.isShallow()) ? saved : turnOn.at;
  }

  #search(address: Address, declared: Declared | undefined): Search {
    const entry = this.#entries.get(address);
    const files = declared ? [declared.source.file, ...declared.source.attachments] : [entry?.file ?? ''];
    return { address, files, tip: this.#head, since: entry?.commit };
  }

  async *#edits({ address, files, tip, since }: Search): AsyncGenerator<DocumentEdit> {
    let watched = files;
    for (const commit of await this.#log(tip, since)) {
      if (!watched.some((file) => commit.files.has(file))) continue;
      const [parent] = commit.parents;
      const declaredAt = async (sha: string): Promise<Declared | undefined> => {
        // One git process reads a commit's files for all the resources that it changed.
        await this.#cache.get(`read ${sha} ${commit.sha}`, async () =>
          (await this.#folderAt(sha)).preload(commit.files),
        );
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
    return this.#cache.get(`log ${tip} ${since}`, async () => {
      const { is } = since === undefined ? { is: 'unknown' } : await relation(this.#repository, tip, since);
      if (is === 'unknown') await unshallow(this.#repository, tip);
      return folderLog(this.#repository, tip, is === 'unknown' ? undefined : since);
    });
  }

  #declared(commit: string, files: Iterable<string>, name = [...files].join()): Promise<Map<Address, Declared>> {
    return this.#cache.get(`declared ${commit} ${name}`, async () => (await this.#folderAt(commit)).declared(files));
  }

  #folderAt(commit: string): Promise<FolderAtCommit> {
    return this.#cache.get(`tree ${commit}`, () => FolderAtCommit.open(this.#repository, commit, this.#config));
  }
}

/** When a file was last written, in epoch milliseconds. */
export async function savedAt(path: string): Promise<number> {
  return Math.floor((await stat(path)).mtimeMs);
}
