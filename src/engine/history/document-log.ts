// Puts together a document's history since the ledger last recorded it: commits, a force-push, and uncommitted edits.
import { committedAt, relation, unshallow } from '../../git/ancestry.ts';
import type { Repository } from '../../git/repository.ts';
import { type Entry, lastFullCommitOf } from '../../ledger/format.ts';
import type { GitContext } from '../../ledger/load.ts';
import { type Address, addressOf } from '../../model/address.ts';
import { type Config, CONFIG_FILE } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import { memoise, once } from '../../model/memo.ts';
import {
  bare,
  type Declared,
  fieldsOf,
  filesOf,
  isImplied,
  type Resource,
  unitsOf,
  withFields,
} from '../../model/resource.ts';
import type { DocumentEdit, DocumentHistory } from '../../plan/laws/history.ts';
import { GIT_PRECISION_MS } from '../../plan/laws/live-has-moved.ts';
import { endsInRevert } from '../../plan/laws/revert-restores.ts';
import { wasForcePushed } from '../default-branch.ts';
import { CommitReader, unmanagedUnder } from './commits.ts';
import { CLOCK_SLACK_MS, EditFinder, type Search } from './edit-finder.ts';
import type { PullRequestOf } from './squashes.ts';
import { WorkingTree } from './working-tree.ts';

interface Settings {
  /** The documents that will be asked about, as they are now. Undefined for one that has left the folder. */
  readonly documents: ReadonlyMap<Address, Declared | undefined>;
  /** The vendor's time. */
  readonly now: number;
  readonly pullRequestOf?: PullRequestOf;
}

type Checkout = GitContext & { readonly repository: Repository; readonly head: string };

const PLAIN_EDIT = { branch: [], recordedFields: new Set<string>(), isRevert: false };

export class DocumentLog {
  readonly #git: Checkout;
  readonly #config: Config;
  readonly #settings: Settings;
  readonly #commits: CommitReader;
  readonly #workingTree: WorkingTree;
  readonly #finder: EditFinder;

  constructor(git: Checkout, config: Config, settings: Settings) {
    this.#git = git;
    this.#config = config;
    this.#settings = settings;
    this.#commits = new CommitReader(git.repository, config);
    this.#workingTree = new WorkingTree(git.repository, this.#commits, settings.documents);
    this.#finder = new EditFinder(git.repository, this.#commits, this.#workingTree, settings.pullRequestOf);
  }

  async historyOf(address: Address): Promise<DocumentHistory> {
    const { head, ledger } = this.#git;
    const [declared, entry] = [this.#settings.documents.get(address), ledger.entries.get(address)];
    const since = entry ? entry.commit : lastFullCommitOf(ledger);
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
    const found = await this.#finder.edits(search);
    const merged =
      standing === 'ancestor' || !entry
        ? await this.#markRecorded(await this.#joinedToRecord(found, entry), entry)
        : [await this.#forcePush(search, found, entry, committed, start)];
    const edits = [...(await this.#withSaveTime(merged)), ...(uncommitted ? [uncommitted] : [])];

    // After a force-push, a new commit that removes the document is judged by itself, and is no part of the revert.
    const removal = (standing === 'rewritten' && !uncommitted ? found.at(-1) : undefined) ?? edits.at(-1);
    const wasReverted = !declared && endsInRevert(removal) && start !== undefined;
    return {
      edits,
      wasUnmanaged: start === undefined ? undefined : await this.#commits.unmanagedAt(start, files[0]),
      adoptions: declared && start !== undefined ? await this.#adoptions(search, declared) : undefined,
      added: wasReverted ? await this.#added({ ...search, tip: start, excluded: [] }) : undefined,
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
  async #forcePush(
    search: Search,
    branch: DocumentEdit[],
    entry: Entry,
    after: Declared | undefined,
    applied: string | undefined,
  ): Promise<DocumentEdit> {
    const { repository, head } = this.#git;
    const dropped = applied === undefined ? undefined : await this.#commits.fileAt(applied, entry.file ?? '');
    const before = withUnownedFields(asDocument(entry), dropped?.declared.get(search.address));
    const digests = branch.flatMap(({ driftRecord = [] }) => [...driftRecord]);
    return {
      ...{ ...PLAIN_EDIT, commit: head, before, after },
      // A drift pull request that was merged after the force-push is still a record.
      driftRecord: digests.length > 0 ? new Set(digests) : undefined,
      // With the applied commit gone, the new ones cannot be told from those that were applied long ago.
      branch: applied === undefined ? branch.slice(-1) : branch,
      at: applied === undefined ? (branch.at(-1)?.at ?? 0) : await committedAt(repository, applied),
      isUnmanaged: await this.#commits.unmanagedAt(head, search.files[0]),
      isRevert: true,
    };
  }

  /**
   * The trail of a recorded document breaks off where its whole folder was moved. That commit seems to write every value,
   * which would make an old change young. So it is compared with the record instead, and dated as early as it can be.
   */
  async #joinedToRecord(edits: readonly DocumentEdit[], entry: Entry | undefined): Promise<readonly DocumentEdit[]> {
    const [first] = edits;
    if (!first || first.before || entry?.commit === undefined || entry.removed) return edits;
    const at = Math.min(first.at, await committedAt(this.#git.repository, entry.commit));
    return edits.with(0, { ...first, before: withImpliedUnits(asDocument(entry), first.after), at, branch: [] });
  }

  /** Git rounds dates down to the second. If HEAD's file was saved within that second, its own time is more exact. */
  async #withSaveTime(edits: readonly DocumentEdit[]): Promise<readonly DocumentEdit[]> {
    const last = edits.at(-1);
    if (!last?.after) return edits;
    const saved = await this.#workingTree.savedAt(last.after);
    return saved >= last.at && saved < last.at + GIT_PRECISION_MS && !(await this.#isShallow())
      ? edits.with(-1, { ...last, at: saved })
      : edits;
  }

  readonly #isShallow = once(() => this.#git.repository.isShallow());

  /** Tells each edit which fields' bases include it, for a resource that was only partly applied. */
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
    if (after && (await this.#workingTree.isAsCommitted(head, after))) return undefined;
    let before: Declared | undefined;
    for (const file of unique([after?.source.file, entry?.file])) {
      if (file !== undefined) before ??= (await this.#commits.fileAt(head, file)).declared.get(address);
    }
    if (!before && !after) return undefined;
    const at = Math.min(after ? await this.#workingTree.savedAt(after) : Infinity, this.#settings.now + CLOCK_SLACK_MS);
    return { ...PLAIN_EDIT, before, after, at, isUnmanaged: unmanagedUnder(this.#config)(undefined) };
  }

  async #adoptions({ tip, excluded }: Search, document: Declared): Promise<DocumentHistory['adoptions']> {
    const { file } = document.source;
    const all = unitsOf(document).map((unit) => addressOf(document, unit));
    const adoptions = [];
    for (const { sha, parents, files } of await this.#commits.log(tip, excluded)) {
      const [parent] = parents;
      if (parent === undefined || !files.has(CONFIG_FILE)) continue;
      const [was, is] = [await this.#commits.unmanagedAt(parent, file), await this.#commits.unmanagedAt(sha, file)];
      adoptions.unshift({ commit: sha, units: all.filter((unit) => was(unit) && !is(unit)) });
    }
    return adoptions;
  }

  async #added(search: Search): Promise<DocumentHistory['added']> {
    await unshallow(this.#git.repository, search.tip);
    const [first] = await this.#finder.edits(search);
    if (!first || first.before) return undefined;
    const { at, after: document } = first.branch[0] ?? first;
    return document && { at, document };
  }
}

/**
 * A record lacks the fields that its document had and did not own. Without them, a force-push that only ends an
 * `ignore` or an `unmanaged` would seem to spell out their values.
 */
function withUnownedFields(record: Declared | undefined, document: Declared | undefined): Declared | undefined {
  if (!record || !document) return record;
  const completed = unitsOf(document).reduce<Resource>(
    (resource, unit) => withFields(resource, unit, { ...fieldsOf(document, unit), ...fieldsOf(record, unit) }),
    record,
  );
  const ignored = document.ignored.filter(({ field, environment }) =>
    unitsOf(record).every((unit) => (environment ?? unit) !== unit || fieldsOf(record, unit)?.[field] === undefined),
  );
  return { ...record, ...completed, ignored };
}

/** A record lacks an environment that has joined the config since. `"*"` covered it all along, so no commit spelled it out. */
function withImpliedUnits(record: Declared | undefined, document: Declared | undefined): Declared | undefined {
  if (!record || !document) return record;
  const implied = Object.entries(document.environments).filter(([environment]) => isImplied(document, environment));
  return { ...record, environments: { ...Object.fromEntries(implied), ...record.environments } };
}

/** A ledger entry in the place of the document that it was recorded from. */
function asDocument(entry: Entry): Declared | undefined {
  const file = entry.file ?? '';
  const source = {
    file,
    attachments: [],
    namesEnvironments: true,
    locate: () => ({ file, line: 1, column: 1 }),
  };
  return entry.removed ? undefined : { ...bare(entry), ignored: [], source };
}
