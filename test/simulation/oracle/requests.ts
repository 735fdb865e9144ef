// What the team has asked for, part by part, and who spoke last. The oracle is told of each merge and each edit as it
// happens, so unlike flagplan it never has to work anything out from git, a ledger or an audit log.
import { fieldOf, type Part, parsePart, ROLE, type State, unitOf, type Value } from '../project.ts';
import { isManaged, isOwned, valueIn } from './ownership.ts';

export interface Commit {
  readonly before: State;
  readonly after: State;
  /** When it was really authored. */
  readonly at: number;
  /** True if git does not have that date, as when its author's clock ran ahead. */
  readonly hasFalseDate?: boolean;
  readonly isRevert?: boolean;
  /** True for flagplan's commit in a drift pull request. */
  readonly isRecord?: boolean;
}

/** One step of the default branch, with the commits in which people made its edits. */
export interface Merge {
  readonly before: State;
  readonly after: State;
  readonly commits: readonly Commit[];
}

export interface Request {
  readonly value: Value;
  readonly commit: Pick<Commit, 'at' | 'hasFalseDate' | 'isRevert'>;
  /** True where the laws leave open whether it still counts, so that flagplan may write it and need not. */
  isOptional: boolean;
  /** True if the commit began to own the part, so that it replaces whatever is live. */
  isFirst?: boolean;
  /** True if a revert took the line out, and `value` is what the first write replaced. */
  readonly restores?: boolean;
}

export interface PartHistory {
  /** The newest merged request that no apply has seen through. */
  request?: Request;
  /** The values that the files have held since the part was last recorded. */
  bases: Set<Value>;
  /** Older ones, which the ledger may or may not have moved on from. */
  formerBases: Set<Value>;
  /** Whether the ledger has a base for the part. */
  record: 'kept' | 'unsure' | 'none';
  /** What was live before the files first owned the part, and whether the ledger surely knows that. */
  replaced?: { readonly value: Value; readonly isSure: boolean };
  /** True if a revert took the line out and the ledger may lack the value to restore, which by law 5 blocks the unit. */
  awaitsLine?: boolean;
  /** What flagplan's last write replaced. It is absent once the ledger that knew of that write is lost. */
  lastWrite?: { readonly replaced: Value };
  /** A value that a person allowed in spite of a conflict or a takeover, and that has waited for a review since. */
  allowed?: { readonly value: Value };
  /** When a person last edited it at the vendor. */
  editedAt: number;
}

export class Requests {
  files: State;
  #lastApplied?: State;
  readonly parts: ReadonlyMap<Part, PartHistory>;

  constructor(parts: Part[], files: State) {
    this.files = files;
    this.parts = new Map(
      parts.map((part) => [part, { bases: new Set(), formerBases: new Set(), record: 'none', editedAt: -Infinity }]),
    );
  }

  of(part: Part): PartHistory {
    return this.parts.get(part)!;
  }

  /** The value that the files, or a revert, ask of a part. Undefined if they ask nothing. */
  wanted(part: Part): { value: Value } | undefined {
    const { request } = this.of(part);
    if (isOwned(this.files, part)) return { value: valueIn(this.files, part) };
    return request?.restores && isManaged(this.files, part) ? request : undefined;
  }

  merged(merge: Merge) {
    for (const [part, history] of this.parts) {
      const [wasOwned, isNowOwned] = [isOwned(merge.before, part), isOwned(merge.after, part)];
      if (wasOwned && isNowOwned) edited(history, part, merge);
      else if (wasOwned) disowned(history, part, merge);
      else if (isNowOwned) cameToBeOwned(history, part, merge);
      else editedInVain(history, part, merge);
    }
    this.files = merge.after;
  }

  /**
   * A force-push is a revert whose date git does not keep. It has to undo what was applied. Whether it also counts for
   * the requests that no apply has seen through, or for writes that neither git nor the ledger shows now, is left open.
   */
  forcePushed({ before, after }: Commit) {
    const isApplied = (history: PartHistory) => this.#lastApplied === after && !history.request && history.lastWrite;
    const unapplied = [...this.parts.values()].filter((history) => !isApplied(history));
    const undone = { before: after, after: before };
    this.merged({ ...undone, commits: [{ ...undone, at: Infinity, hasFalseDate: true, isRevert: true }] });
    for (const { request } of unapplied) if (request) request.isOptional = true;
  }

  /** flagplan has written a part, or a reviewer has applied its request. */
  written(part: Part, replaced: Value, by: 'flagplan' | 'reviewer') {
    const history = this.of(part);
    const { request } = history;
    history.lastWrite = { replaced };
    if (request?.isFirst && !history.replaced?.isSure)
      history.replaced = { value: replaced, isSure: !request.isOptional };
    if (request && by === 'reviewer' && fieldOf(part) === 'enabled') request.isOptional = true;
    if (by === 'reviewer') return;
    moveBase(history, this.wanted(part)?.value);
    if (request) Object.assign(request, { isOptional: true, isFirst: false });
  }

  /** An apply has ended. It has recorded each unit but the `unfinished` ones, which it may have recorded in part. */
  applied(live: State, { wasKilled, unfinished }: { wasKilled: boolean; unfinished: string[] }) {
    this.#lastApplied = wasKilled ? undefined : this.files;
    for (const [part, history] of this.parts) {
      const wanted = this.wanted(part);
      const { request } = history;
      if (wanted && request && live[part] === wanted.value) {
        if (request.isFirst) history.replaced ??= { value: wanted.value, isSure: !request.isOptional };
        request.isOptional = true;
        moveBase(history, wanted.value);
      }
      if (wasKilled || unfinished.includes(unitOf(part))) {
        // A first write that waits can still land unseen, so a revert of it may ask for the value that is live now.
        if (request?.isFirst) history.replaced ??= { value: live[part], isSure: false };
        if (!wanted && request) request.isOptional = true;
        continue;
      }
      // The ledger keeps the record of a flag that it archived.
      const { kind, resource } = parsePart(part);
      if (!wanted && kind === 'flag' && valueIn(this.files, `${resource} archived`)) continue;
      const isKept = isOwned(this.files, part);
      Object.assign(history, { request: undefined, record: isKept ? 'kept' : 'none', formerBases: new Set() });
      history.bases = new Set(isKept ? [wanted?.value] : []);
      if (!isKept) history.replaced = undefined;
    }
  }

  ledgerLost() {
    for (const history of this.parts.values()) {
      Object.assign(history, { record: 'none', replaced: undefined, awaitsLine: false, lastWrite: undefined });
      if (history.request?.restores) history.request = undefined;
      if (history.request?.isFirst) history.request.isOptional = true;
    }
  }
}

function moveBase(history: PartHistory, value: Value) {
  history.formerBases = new Set([...history.formerBases, ...history.bases]);
  history.bases = new Set([value]);
}

/** The commits of a merge that changed a part's value, oldest first. */
function commitsOn(part: Part, { commits }: Merge) {
  return commits.filter(({ before, after }) => valueIn(before, part) !== valueIn(after, part));
}

function edited(history: PartHistory, part: Part, merge: Merge) {
  const commits = commitsOn(part, merge);
  const [commit, value] = [commits.at(-1), valueIn(merge.after, part)];
  const passed = commits.map(({ after }) => valueIn(after, part));
  // Where git would report a conflict, whoever resolves it can give a value that no commit of the pull request has.
  if (!commit && value !== valueIn(merge.before, part))
    history.request = { value, commit: merge.commits[0], isOptional: true };
  if (!commit) return;
  if (value === valueIn(merge.before, part)) {
    // The diff says nothing about the part, although the pull request's own commits did.
    for (const each of passed) history.formerBases.add(each);
    if (!commit.isRecord) history.request ??= { value, commit, isOptional: true };
  } else if (commit.isRecord) {
    moveBase(history, value);
    history.request = undefined;
  } else {
    if (commits.some(({ isRecord }) => isRecord)) moveBase(history, passed[0]);
    // If a pull request removes the member's document and adds it again, its diff shows no invitation.
    for (const each of passed.slice(0, -1)) (part === ROLE && !each ? history.formerBases : history.bases).add(each);
    history.bases.add(valueIn(merge.before, part));
    const repeatsRecord = commits.some(({ isRecord, after }) => isRecord && valueIn(after, part) === value);
    const { isFirst = false, isOptional = false } = history.request ?? {};
    // Reverting a document's return brings back what was served before it. That is nothing only if it was archived.
    const mayStayLive = fieldOf(part) === 'archived' && commit.isRevert && value && !history.lastWrite?.replaced;
    history.request = {
      value,
      commit,
      isFirst,
      isOptional: Boolean(repeatsRecord || mayStayLive || (isFirst && isOptional)),
    };
  }
}

function disowned(history: PartHistory, part: Part, merge: Merge) {
  const commit = merge.commits.findLast(({ before, after }) => isOwned(before, part) && !isOwned(after, part));
  const { replaced, request, record } = history;
  if (commit?.isRevert && isManaged(merge.after, part)) {
    const isSure = replaced?.isSure && record === 'kept';
    history.awaitsLine = !isSure && (record !== 'none' || replaced !== undefined);
    if (replaced)
      return void (history.request = { value: replaced.value, commit, restores: true, isOptional: !isSure });
  }
  if (request) request.isOptional = true;
  if (record === 'kept') history.record = 'unsure';
  // The merge that gives a part up can also edit its line, which counts as it would in a later merge.
  if (!isManaged(merge.after, part) && valueIn(merge.after, part) !== undefined) editedInVain(history, part, merge);
}

function cameToBeOwned(history: PartHistory, part: Part, merge: Merge) {
  const value = valueIn(merge.after, part);
  const commit = commitsOn(part, merge).at(-1);
  history.awaitsLine = false;
  const isNewLine = isManaged(merge.before, part);
  const isFresh = history.record === 'none' && !history.request;
  if (history.record === 'kept') history.record = 'unsure';
  if (commit && !commit.isRecord) {
    history.request = { value, commit, isFirst: true, isOptional: !isNewLine || !isFresh };
  } else if (isNewLine && isFresh) {
    // A set that a file starts to own keeps the items that are live.
    Object.assign(history, { record: 'kept', bases: new Set([value]) });
  } else if (merge.before[`${parsePart(part).resource} folder`] === undefined && (history.request || isFresh)) {
    // The diff that brings a removed document back spells out each of its values.
    history.request = { value, commit: merge.commits[0], isOptional: true };
  } else if (isNewLine || history.request) {
    history.request = { value, commit: history.request?.commit ?? merge.commits[0], isOptional: true };
  }
}

/** An edit to a part that the files do not own. It can count only if they own it again before the ledger forgets it. */
function editedInVain(history: PartHistory, part: Part, merge: Merge) {
  const commit = commitsOn(part, merge).at(-1);
  if (commit && history.record !== 'none')
    history.request = { value: valueIn(merge.after, part), commit, isOptional: true };
}
