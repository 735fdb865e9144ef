// Finds the commits that edited one document, also when it has moved from one file to another, and dates each.
import { type Commit, committedAt } from '../../git/ancestry.ts';
import type { Repository } from '../../git/repository.ts';
import { kindNamed } from '../../kinds/index.ts';
import { type Address, parseAddress } from '../../model/address.ts';
import { memoise } from '../../model/memo.ts';
import { type Declared, filesOf } from '../../model/resource.ts';
import { digestsOf } from '../../plan/laws/drift-is-a-record.ts';
import type { DocumentEdit } from '../../plan/laws/history.ts';
import type { CommitReader } from './commits.ts';
import { DRIFT_AUTHOR, driftRecordOf } from './drift-record.ts';
import { type PullRequestOf, squashedBranchOf } from './squashes.ts';
import type { WorkingTree } from './working-tree.ts';

/** A search for one document's edits, from `tip` back to the excluded commits. */
export interface Search {
  readonly address: Address;
  /** The file that holds the document at `tip`, followed by its attachments and its templates' files. */
  readonly files: readonly string[];
  readonly tip: string;
  readonly excluded: readonly string[];
  /** No commit in the search can have been made later than this. */
  readonly latest: number;
  /** True if `tip` is the last commit of a pull request, and not of the branch that is checked out. */
  readonly isPullRequest?: boolean;
}

/** The messages that `git revert` and GitHub's revert button write, also as a squash or a merge quotes them. */
const REVERT =
  /^(\* )?(Revert|Reapply) "|^\s*This reverts commit [\da-f]{7}|^Reverts [\w./-]*#\d|^revert(\(.*\))?!?: /m;
/** Clocks that agree to within this are taken to be right. */
export const CLOCK_SLACK_MS = 5000;

export class EditFinder {
  readonly #repository: Repository;
  readonly #commits: CommitReader;
  readonly #workingTree: WorkingTree;
  readonly #pullRequestOf: PullRequestOf | undefined;

  constructor(repository: Repository, commits: CommitReader, workingTree: WorkingTree, pullRequestOf?: PullRequestOf) {
    this.#repository = repository;
    this.#commits = commits;
    this.#workingTree = workingTree;
    this.#pullRequestOf = pullRequestOf;
  }

  /** The committed edits that a search finds, oldest first. */
  async edits(search: Search): Promise<DocumentEdit[]> {
    const { address, tip, excluded } = search;
    const edits: DocumentEdit[] = [];
    let { files, latest } = search;
    // A commit that mends a broken file is joined with the one that broke it, since the version in between is unknown.
    let mended: DocumentEdit | undefined;
    for (const commit of await this.#commits.log(tip, excluded)) {
      latest = Math.min(latest, commit.committedAt);
      // What broke a document may be in a file that the mended one does not use, such as a template's former home.
      if (!mended && !files.some((file) => commit.files.has(file))) continue;
      const { before, isBroken } = await this.#versionBefore(commit, address, files);
      const after = mended?.after ?? (await this.#versionAt(commit, { ...search, files }, before, edits.at(-1)));
      if (!before && !after && !isBroken) continue;
      const edit = await this.#editOf(commit, { ...search, files, latest }, before, after);
      const joined = mended ? joinedWith(edit, mended) : edit;
      mended = isBroken ? joined : undefined;
      if (!isBroken) edits.push(joined);
      if (before) files = filesOf(before);
      // A document can have been removed and added again since it was last applied.
      else if (!isBroken && excluded.length === 0) break;
    }
    return [...edits, ...(mended ? [mended] : [])].reverse();
  }

  async #versionBefore(
    { sha, parents: [parent], files: changed }: Commit,
    address: Address,
    [file = '']: readonly string[],
  ): Promise<{ before?: Declared; isBroken: boolean }> {
    if (parent === undefined) return { isBroken: false };
    await this.#commits.preload(parent, sha, changed);
    const { declared, isBroken } = await this.#commits.fileAt(parent, file);
    const before = declared.get(address) ?? (await this.#commits.declaredIn(parent, sha, changed)).get(address);
    return { before, isBroken: isBroken && !before };
  }

  async #versionAt(
    { sha, files: changed }: Commit,
    { address, files: [file = ''], tip }: Search,
    before: Declared | undefined,
    next: DocumentEdit | undefined,
  ): Promise<Declared | undefined> {
    // A new document whose file is still as it was committed has been parsed already.
    const current = this.#workingTree.documents.get(address);
    if (!before && current && (await this.#workingTree.isAsCommitted(sha, current))) return current;
    await this.#commits.preload(sha, sha, changed);
    const { declared, unexpanded } = await this.#commits.fileAt(sha, file);
    if (!unexpanded.includes(address)) return declared.get(address);
    // A later commit mended it without touching a file that it still uses, as by deleting the first of two templates.
    return next ? next.before : (await this.#commits.fileAt(tip, file)).declared.get(address);
  }

  async #editOf(
    commit: Commit,
    search: Search,
    before: Declared | undefined,
    after: Declared | undefined,
  ): Promise<DocumentEdit> {
    const [parent] = commit.parents;
    // Squashes are looked for only on the checked-out branch. Two commits with one patch would each pass for the other's.
    const tip = search.isPullRequest ? commit.parents[1] : await this.#branchOf(commit);
    const branchSearch =
      parent === undefined || tip === undefined
        ? undefined
        : { ...search, tip, excluded: [...search.excluded, parent], isPullRequest: true };
    const branch = branchSearch ? await this.#editsOfPullRequest(branchSearch) : [];
    const edit = {
      ...{ commit: commit.sha, before, after, branch, recordedFields: new Set<string>() },
      at: Math.min(await this.#dateOf(commit, search.latest), await this.#templateDate(after, branchSearch)),
      committedAt: commit.committedAt,
      isUnmanaged: await this.#commits.unmanagedAt(commit.sha, after?.source.file),
      isRevert: REVERT.test(commit.message),
      keepsTemplates: !after?.source.expansion?.files.some((file) => commit.files.has(file)),
    };
    const listed = edit.isRevert ? undefined : await this.#driftRecordOf(commit);
    if (listed) return { ...edit, driftRecord: listed };
    // A drift pull request from before the record file existed is known by the author of its commits.
    const kind = kindNamed(parseAddress(search.address).kind);
    const digests =
      commit.author === DRIFT_AUTHOR.name
        ? digestsOf(kind, before, after)
        : branch.flatMap((each) => [...(each.driftRecord ?? [])]);
    return digests.length > 0 ? { ...edit, driftRecord: new Set(digests) } : edit;
  }

  /** The document may have been in another file on the pull request's branch, if it has been moved meanwhile. */
  async #editsOfPullRequest(search: Search): Promise<DocumentEdit[]> {
    const { address, tip, excluded, files } = search;
    const edits = await this.edits(search);
    if (edits.length > 0) return edits;
    const changed = (await this.#commits.log(tip, excluded)).flatMap((commit) => [...commit.files]);
    const moved = (await this.#commits.declaredIn(tip, `pull request ${excluded.join()}`, new Set(changed))).get(
      address,
    );
    return moved && moved.source.file !== files[0] ? this.edits({ ...search, files: filesOf(moved) }) : [];
  }

  /**
   * A merge can change a document in a way that none of its pull request's commits did by itself: one side edited a
   * template, and the other began to use it. The change is then as old as the first commit that has a part in it.
   */
  async #templateDate(merged: Declared | undefined, branch: Search | undefined): Promise<number> {
    if (!merged?.source.expansion || !branch) return Infinity;
    const commits = await this.#commits.log(branch.tip, branch.excluded);
    const first = commits.findLast(({ files }) => filesOf(merged).some((file) => files.has(file)));
    return first ? this.#dateOf(first, branch.latest) : Infinity;
  }

  /** The last commit of the pull request that a commit merges or squashes, if it does. */
  readonly #branchOf = memoise(
    async (commit: Commit) => commit.parents[1] ?? squashedBranchOf(commit, this.#repository, this.#pullRequestOf),
    ({ sha }) => sha,
  );

  readonly #driftRecordOf = memoise(
    (commit: Commit) => driftRecordOf(commit, this.#commits),
    ({ sha }) => sha,
  );

  /** The author's date. If a later commit or the vendor's clock proves that too late, the parent's date is used instead. */
  async #dateOf({ authoredAt, parents: [parent] }: Commit, latest: number): Promise<number> {
    if (authoredAt <= latest + CLOCK_SLACK_MS) return authoredAt;
    const parentAt = parent === undefined ? 0 : await committedAt(this.#repository, parent);
    return parentAt <= latest ? parentAt : 0;
  }
}

/** One edit for a commit and the later ones up to the mend. A drift pull request among them is still a record. */
function joinedWith(edit: DocumentEdit, mended: DocumentEdit): DocumentEdit {
  const digests = [edit, mended].flatMap(({ driftRecord = [] }) => [...driftRecord]);
  const keepsTemplates = edit.keepsTemplates && mended.keepsTemplates;
  const driftRecord = digests.length > 0 ? new Set(digests) : undefined;
  return { ...edit, commit: mended.commit, keepsTemplates, driftRecord };
}
