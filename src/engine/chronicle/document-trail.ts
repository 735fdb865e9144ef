// Follows one document back through all of git: from file to file, from folder to folder, and across a time in which
// it was removed. A plan needs only the edits since the last apply, and has its own search in ../history.
import { posix } from 'node:path';
import { CONFIG_FILE } from '../../files/index.ts';
import type { Commit } from '../../git/ancestry.ts';
import type { Repository } from '../../git/repository.ts';
import { commitsMentioning, filesMentioning, formerPathOf } from '../../git/search.ts';
import { type Address, parseAddress } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import { once } from '../../model/memo.ts';
import { type Declared, filesOf } from '../../model/resource.ts';
import { CommitReader } from '../history/commits.ts';

/** One step of the checked-out branch that edited the document. */
export interface CommittedEdit {
  /** The commit that brought the edit to the branch. */
  readonly commit: Commit;
  /** The commits that made it, oldest first. For a merge, they are those of the merged branch. */
  readonly madeBy: readonly Commit[];
  readonly before?: Declared;
  readonly after?: Declared;
}

export class DocumentTrail {
  readonly #address: Address;
  readonly #key: string;
  readonly #repository: Repository;
  readonly #config: Config;
  readonly #commits: CommitReader;

  constructor(address: Address, repository: Repository, config: Config) {
    this.#address = address;
    this.#key = parseAddress(address).key;
    this.#repository = repository;
    this.#config = config;
    this.#commits = new CommitReader(repository, config);
  }

  /** The document as a commit has it, in the file where it is expected or else in any other. */
  async documentAt(commit: string, expected?: string): Promise<Declared | undefined> {
    const inFile = async (file: string): Promise<Declared | undefined> =>
      (await this.#commits.fileAt(commit, file)).declared.get(this.#address);
    let found = expected === undefined ? undefined : await inFile(expected);
    if (found) return found;
    const { resourceFiles } = await this.#commits.folderAt(commit);
    for (const file of await filesMentioning(this.#repository, commit, this.#key)) {
      if (resourceFiles.has(file)) found ??= await inFile(file);
    }
    return found;
  }

  /** The edits up to `tip`, newest first. `latest` is the document as `tip` has it. */
  async edits(tip: string, latest: Declared | undefined): Promise<CommittedEdit[]> {
    const edits: CommittedEdit[] = [];
    const mentions = once(() => commitsMentioning(this.#repository, tip, this.#key));
    let after = latest;
    // A commit that mends a broken file is joined with the one that broke it, since the version in between is unknown.
    let mending: Commit[] = [];
    for await (const commit of this.#wholeLog(tip)) {
      const isConcerned = after ? touches(commit, filesOf(after)) : (await mentions()).has(commit.sha);
      // What broke a document may be in a file that the mended one does not use, such as a template's former home.
      if (!isConcerned && mending.length === 0) continue;
      const [parent] = commit.parents;
      const before = parent === undefined ? undefined : await this.documentAt(parent, after?.source.file);
      if (!before && after && parent !== undefined) {
        const earlier = await this.#inFormerFolder(parent, commit, after);
        if (earlier)
          return [...edits, await this.#editOf([commit, ...mending], earlier.document, after), ...earlier.edits];
        if (await this.#isUnreadableAt(parent, after.source.file)) {
          if (isConcerned) mending.unshift(commit);
          continue;
        }
      }
      if (before || after) edits.push(await this.#editOf([commit, ...mending], before, after));
      [after, mending] = [before, []];
    }
    return edits;
  }

  /** The folder's log comes in portions. */
  async *#wholeLog(tip: string): AsyncGenerator<Commit> {
    for (let next: string | undefined = tip; next !== undefined;) {
      const portion = await this.#commits.log(next, []);
      yield* portion;
      next = portion.at(-1)?.parents[0];
    }
  }

  async #isUnreadableAt(commit: string, file: string): Promise<boolean> {
    if (!(await this.#commits.fileAt(commit, file)).isBroken) return false;
    return (await filesMentioning(this.#repository, commit, this.#key)).includes(file);
  }

  /** The trail goes on in another folder if the commit moved the document's file, or this whole folder, from there. */
  async #inFormerFolder(
    parent: string,
    { sha }: Commit,
    { source }: Declared,
  ): Promise<{ document: Declared; edits: CommittedEdit[] } | undefined> {
    const repository = this.#repository;
    let path = await formerPathOf(repository, parent, sha, [source.file, CONFIG_FILE]);
    while (path !== undefined && path !== '.') {
      path = posix.dirname(path);
      const prefix = path === '.' ? '' : `${path}/`;
      if (!(await repository.object(`${parent}:${prefix}${CONFIG_FILE}`))) continue;
      const trail = new DocumentTrail(this.#address, repository.seenFrom(prefix), this.#config);
      const document = await trail.documentAt(parent, source.file);
      return document && { document, edits: await trail.edits(parent, document) };
    }
    return undefined;
  }

  /** `commits` are steps of the checked-out branch, oldest first. */
  async #editOf(commits: readonly [Commit, ...Commit[]], before?: Declared, after?: Declared): Promise<CommittedEdit> {
    const files = [before, after].flatMap((document) => (document ? filesOf(document) : []));
    const madeBy = await Promise.all(
      commits.map(async (commit) => {
        const [parent, merged] = commit.parents;
        const branch = parent && merged ? await this.#commits.log(merged, [parent]) : [];
        const own = branch.filter((each) => each.parents.length === 1 && touches(each, files));
        return own.length > 0 ? own.toReversed() : [commit];
      }),
    );
    return { commit: commits.at(-1) ?? commits[0], madeBy: madeBy.flat(), before, after };
  }
}

function touches(commit: Commit, files: readonly string[]): boolean {
  return files.some((file) => commit.files.has(file));
}
