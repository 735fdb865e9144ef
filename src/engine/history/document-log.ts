// Follows one document back through git, also when it has moved from one file to another.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Commit, committedAt, relation, unshallow } from '../../git/ancestry.ts';
import type { Repository } from '../../git/repository.ts';
import { workingBlobs } from '../../git/trees.ts';
import { kindNamed } from '../../kinds/index.ts';
import type { Entry } from '../../ledger/format.ts';
import type { GitContext } from '../../ledger/load.ts';
import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import { type Config, CONFIG_FILE } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import { memoise, once } from '../../model/memo.ts';
import { bare, type Declared, unitsOf } from '../../model/resource.ts';
import { digestsOf } from '../../plan/laws/drift-is-a-record.ts';
import type { DocumentEdit, DocumentHistory } from '../../plan/laws/history.ts';
import { wasForcePushed } from '../default-branch.ts';
import { CommitReader, unmanagedUnder } from './commits.ts';
import { DRIFT_AUTHOR, driftRecordOf } from './drift-record.ts';
import { type PullRequestOf, squashedBranchOf } from './squashes.ts';

interface Settings {
  /** The documents that will be asked about, as they are now. Undefined for one that has left the folder. */
  readonly documents: ReadonlyMap<Address, Declared | undefined>;
  /** The vendor's time. */
  readonly now: number;
  readonly pullRequestOf?: PullRequestOf;
}

/** A search for one document's edits, from `tip` back to the excluded commits. */
interface Search {
  readonly address: Address;
  /** The file that holds the document at `tip`, followed by its attachments. */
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
const CLOCK_SLACK_MS = 5000;

const UNRECORDED = { branch: [], recordedFields: new Set<string>(), isRevert: false };

export class DocumentLog {
  readonly #git: GitContext & { readonly repository: Repository; readonly head: string };
  readonly #config: Config;
  readonly #settings: Settings;
  readonly #commits: CommitReader;

  constructor(
    git: GitContext & { readonly repository: Repository; readonly head: string },
    config: Config,
    settings: Settings,
  ) {
    this.#git = git;
    this.#config = config;
    this.#settings = settings;
    this.#commits = new CommitReader(git.repository, config);
  }

  async historyOf(address: Address): Promise<DocumentHistory> {
    const { head, ledger } = this.#git;
    const [declared, entry] = [this.#settings.documents.get(address), ledger.entries.get(address)];
    // A resource with no entry was last seen by the last apply that covered everything.
    const since = entry
      ? entry.commit
      : ledger.lastFullCommit === undefined
        ? ledger.commit
        : (ledger.lastFullCommit ?? undefined);
    const standing = await this.#standing(since);
    const start = standing === 'lost' ? undefined : since;

    const uncommitted = await this.#uncommittedEdit(address, declared, entry);
    const committed = uncommitted ? uncommitted.before : declared;
    const files = committed ? filesOf(committed) : [entry?.file ?? declared?.source.file ?? ''];
    const search = {
      address,
      files,
      tip: head,
      excluded: start === undefined ? [] : [start],
      latest: this.#settings.now,
    };
    const found = await this.#edits(search);
    const merged =
      standing === 'ancestor' || !entry
        ? await this.#markRecorded(found, entry)
        : [await this.#rewrite(search, found, entry, committed, start)];
    const edits = [...(await this.#withSaveTime(merged)), ...(uncommitted ? [uncommitted] : [])];

    const wasReverted = !declared && edits.at(-1)?.isRevert === true && start !== undefined;
    return {
      edits,
      wasUnmanaged: start === undefined ? undefined : await this.#commits.unmanagedAt(start, files[0]),
      adoptions: declared && start !== undefined ? await this.#adoptions(search, declared) : undefined,
      addedAt: wasReverted ? await this.#addedAt({ ...search, tip: start, excluded: [] }) : undefined,
    };
  }

  /** How the commit last applied stands to HEAD. A stale checkout counts as `ancestor`: the older-commit guard sees to it. */
  readonly #standing = memoise(async (since: string | undefined): Promise<'ancestor' | 'rewritten' | 'lost'> => {
    const { repository, head, ledger } = this.#git;
    const { is } = since === undefined ? { is: 'unknown' } : await relation(repository, head, since);
    if (is === 'unknown') await unshallow(repository, head);
    if (since === undefined || is === 'same' || is === 'ahead') return 'ancestor';
    if (is === 'unknown') return 'lost';
    return (await wasForcePushed({ ...this.#git, ledger: { ...ledger, commit: since } }, this.#config))
      ? 'rewritten'
      : 'ancestor';
  });

  /** A force-push as one edit, which reverts what was applied and then makes the new commits' edits. */
  async #rewrite(
    search: Search,
    branch: DocumentEdit[],
    entry: Entry,
    after: Declared | undefined,
    applied: string | undefined,
  ): Promise<DocumentEdit> {
    const { repository, head } = this.#git;
    const source = {
      file: entry.file ?? '',
      attachments: [],
      namesEnvironments: true,
      timeless: true,
      locate: () => ({ file: '', line: 1, column: 1 }),
    };
    const before = entry.removed ? undefined : { ...bare(entry), ignored: [], source };
    return {
      ...{ ...UNRECORDED, commit: head, before, after },
      // With the applied commit gone, the new ones cannot be told from those that were applied long ago.
      branch: applied === undefined ? branch.slice(-1) : branch,
      at: applied === undefined ? (branch.at(-1)?.at ?? 0) : await committedAt(repository, applied),
      isUnmanaged: await this.#commits.unmanagedAt(head, search.files[0]),
      isRevert: true,
    };
  }

  /** The committed edits that a search finds, oldest first. */
  async #edits(search: Search): Promise<DocumentEdit[]> {
    const { address, tip, excluded } = search;
    const edits: DocumentEdit[] = [];
    let { files, latest } = search;
    // A commit that mends a broken file is joined with the one that broke it, since the version in between is unknown.
    let mended: DocumentEdit | undefined;
    for (const commit of await this.#commits.log(tip, excluded)) {
      latest = Math.min(latest, commit.committedAt);
      if (!files.some((file) => commit.files.has(file))) continue;
      const { before, isBroken } = await this.#versionBefore(commit, address, files);
      const after = mended?.after ?? (await this.#versionAt(commit, address, files, before));
      if (!before && !after && !isBroken) continue;
      const edit = await this.#editOf(commit, { ...search, files, latest }, before, after);
      const joined = { ...edit, commit: mended?.commit ?? edit.commit };
      mended = isBroken ? joined : undefined;
      if (!isBroken) edits.push(joined);
      if (before) files = filesOf(before);
      else if (!isBroken) break;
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
    address: Address,
    [file = '']: readonly string[],
    before: Declared | undefined,
  ): Promise<Declared | undefined> {
    // A new document whose file is still as it was committed has been parsed already.
    const current = this.#settings.documents.get(address);
    if (!before && current && (await this.#isAsCommitted(sha, current))) return current;
    await this.#commits.preload(sha, sha, changed);
    return (await this.#commits.fileAt(sha, file)).declared.get(address);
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
    const branch =
      parent === undefined || tip === undefined
        ? []
        : await this.#edits({ ...search, tip, excluded: [...search.excluded, parent], isPullRequest: true });
    const edit = {
      ...{ ...UNRECORDED, commit: commit.sha, before, after, branch },
      at: await this.#dateOf(commit, search.latest),
      committedAt: commit.committedAt,
      isUnmanaged: await this.#commits.unmanagedAt(commit.sha, after?.source.file),
      isRevert: REVERT.test(commit.message),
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

  /** The last commit of the pull request that a commit merges or squashes, if it does. */
  readonly #branchOf = memoise(
    async (commit: Commit) =>
      commit.parents[1] ?? squashedBranchOf(commit, this.#git.repository, this.#settings.pullRequestOf),
    ({ sha }) => sha,
  );

  readonly #driftRecordOf = memoise(
    (commit: Commit) => driftRecordOf(commit, this.#commits),
    ({ sha }) => sha,
  );

  /** The author's date. If a later commit or the vendor's clock proves that too late, the parent's date is used instead. */
  async #dateOf({ authoredAt, parents: [parent] }: Commit, latest: number): Promise<number> {
    if (authoredAt <= latest + CLOCK_SLACK_MS) return authoredAt;
    const parentAt = parent === undefined ? 0 : await committedAt(this.#git.repository, parent);
    return parentAt <= latest ? parentAt : 0;
  }

  /** Git rounds dates down to the second. If HEAD's file was saved within that second, its own time is more exact. */
  async #withSaveTime(edits: readonly DocumentEdit[]): Promise<readonly DocumentEdit[]> {
    const last = edits.at(-1);
    if (!last?.after) return edits;
    const saved = await this.#savedAt(filesOf(last.after));
    return saved >= last.at && saved < last.at + 1000 && !(await this.#isShallow())
      ? edits.with(-1, { ...last, at: saved })
      : edits;
  }

  readonly #isShallow = once(() => this.#git.repository.isShallow());

  async #markRecorded(edits: readonly DocumentEdit[], entry: Entry | undefined): Promise<readonly DocumentEdit[]> {
    const fieldCommits = Object.entries(entry?.fieldCommits ?? {});
    if (fieldCommits.length === 0) return edits;
    const later = new Map<string, Set<string>>();
    for (const commit of unique(fieldCommits.map(([, commit]) => commit))) {
      if ((await this.#standing(commit)) !== 'ancestor') continue;
      later.set(commit, new Set((await this.#commits.log(this.#git.head, [commit])).map(({ sha }) => sha)));
    }
    return edits.map((edit) => {
      const recorded = fieldCommits.filter(([, commit]) => later.get(commit)?.has(edit.commit ?? '') === false);
      return { ...edit, recordedFields: new Set(recorded.map(([field]) => field)) };
    });
  }

  async #uncommittedEdit(
    address: Address,
    after: Declared | undefined,
    entry: Entry | undefined,
  ): Promise<DocumentEdit | undefined> {
    const { head } = this.#git;
    if (after && (await this.#isAsCommitted(head, after))) return undefined;
    let before: Declared | undefined;
    for (const file of unique([after?.source.file, entry?.file])) {
      if (file !== undefined) before ??= (await this.#commits.fileAt(head, file)).declared.get(address);
    }
    if (!before && !after) return undefined;
    const at = Math.min(after ? await this.#savedAt(filesOf(after)) : Infinity, this.#settings.now + CLOCK_SLACK_MS);
    return { ...UNRECORDED, before, after, at, isUnmanaged: unmanagedUnder(this.#config)(undefined) };
  }

  async #isAsCommitted(commit: string, document: Declared): Promise<boolean> {
    const [working, { tree }] = await Promise.all([this.#workingBlobs(), this.#commits.folderAt(commit)]);
    return filesOf(document).every((file) => working.get(file) === tree.blobs.get(file));
  }

  readonly #workingBlobs = once(() => {
    const documents = [...this.#settings.documents.values()].flatMap((each) => each ?? []);
    return workingBlobs(this.#git.repository, unique(documents.flatMap(filesOf)));
  });

  /** When the newest of some files was written. */
  async #savedAt(files: readonly string[]): Promise<number> {
    const times = files.map((file) =>
      stat(join(this.#git.repository.dir, file)).then(
        ({ mtimeMs }) => mtimeMs,
        () => 0,
      ),
    );
    return Math.floor(Math.max(...(await Promise.all(times))));
  }

  async #adoptions({ tip, excluded }: Search, document: Declared): Promise<DocumentHistory['adoptions']> {
    const { file } = document.source;
    const all = unitsOf(document).map((unit) => addressOf(document, unit));
    const adoptions = [];
    for (const {
      sha,
      parents: [parent],
      files,
    } of await this.#commits.log(tip, excluded)) {
      if (parent === undefined || !files.has(CONFIG_FILE)) continue;
      const [was, is] = [await this.#commits.unmanagedAt(parent, file), await this.#commits.unmanagedAt(sha, file)];
      adoptions.unshift({ commit: sha, units: all.filter((unit) => was(unit) && !is(unit)) });
    }
    return adoptions;
  }

  async #addedAt(search: Search): Promise<number | undefined> {
    await unshallow(this.#git.repository, search.tip);
    const [first] = await this.#edits(search);
    return first && !first.before ? (first.branch[0] ?? first).at : undefined;
  }
}

function filesOf({ source }: Declared): string[] {
  return [source.file, ...source.attachments];
}
