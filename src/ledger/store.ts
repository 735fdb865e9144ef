// The ledger's commit chain, written with plumbing: the working tree and the index are never touched.
import { attemptCutOffAt, fetchAlone } from '../git/lone-commit.ts';
import { failure, type GitResult } from '../git/process.ts';
import { remoteCommit } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { type Config, CONFIG_FILE } from '../model/config.ts';
import { FlagplanError, messageOf } from '../model/problems.ts';
import { type Ledger, LEDGER_FILE, type LedgerFiles, parse, RUN_FILE, serialise } from './format.ts';

export interface Snapshot {
  /** The commit that the next one must follow. Absent when there is no ledger. */
  readonly tip?: string;
  readonly ledger?: Ledger;
  /** True if the ledger was started before the repository had a remote, and has not been pushed yet. */
  readonly unpublished?: boolean;
}

/** The ledger's files at one commit, not yet parsed. */
interface Stored {
  readonly tip: string;
  readonly files: Partial<LedgerFiles>;
}

const IDENTITY = 'flagplan <flagplan@localhost>';
/** fast-import builds a commit on a branch. This one is reset before the import ends, so it is never written. */
const SCRATCH_REF = 'refs/flagplan-scratch';

const TRIES = 3;
export const PUSH_ONLY_THIS = ['--no-verify', '--no-follow-tags', '--no-signed', '--recurse-submodules=no'];

export function ledgerRef({ ledger }: Pick<Config, 'ledger'>, origin: string): string {
  return ledger.ref ?? defaultRef(ledger.name, origin);
}

function defaultRef(name: string, origin: string): string {
  const safe = (part: string): string =>
    part.replace(/[^\w.-]|^\.|\.(?=\.|$|lock$)/gu, (character) => `%${Buffer.from(character).toString('hex')}`);
  return `refs/flagplan/${safe(new URL(origin).hostname)}/${safe(name)}`;
}

export class LedgerStore {
  readonly ref: string;
  readonly #repository: Repository;
  /** With a remote, the local ref is only a copy, and is never one of the user's branches. */
  readonly #localRef: string;
  /** The loaded commit, if this clone has it without the chain behind it. The local ref is then left unset. */
  #loneTip: string | undefined;

  constructor(repository: Repository, config: Pick<Config, 'ledger'>, origin: string) {
    this.#repository = repository;
    this.ref = ledgerRef(config, origin);
    this.#localRef = repository.remote === undefined ? this.ref : defaultRef(config.ledger.name, origin);
  }

  async load(): Promise<Snapshot> {
    const { remote } = this.#repository;
    const [local, published] = await Promise.all([
      this.#readLocal(),
      remote === undefined ? undefined : this.#reachingRemote(() => this.currentTip()),
    ]);
    const isCurrent = published === undefined || published === local?.tip;
    const stored = isCurrent ? local : await this.#reachingRemote(() => this.#fetch(published, local !== undefined));
    if (!stored) return {};

    const { ledger, shared } = parse(stored.files, this.ref);
    const unpublished = remote !== undefined && published === undefined;
    // A ledger that was never shared carries over to a new remote. If the remote had it and lost it, this copy may be stale.
    return unpublished && shared ? {} : { tip: stored.tip, ledger, unpublished };
  }

  /** Where the ledger stands now, at the remote if there is one. */
  async currentTip(): Promise<string | undefined> {
    const { remote } = this.#repository;
    if (remote === undefined) return this.#localTip();
    return remoteCommit(this.#repository, remote, this.ref);
  }

  /** Adds a commit after `parent`. Undefined when another writer got there first. */
  async save(parent: string | undefined, ledger: Ledger, message: string): Promise<string | undefined> {
    const commit = await this.#commit(parent, ledger, message);
    return (await this.#publish(parent, commit)) ? commit : undefined;
  }

  async #localTip(): Promise<string | undefined> {
    return (await this.#repository.object(`${this.#localRef}^{commit}`))?.id;
  }

  async #readLocal(): Promise<Stored | undefined> {
    const tip = await this.#localTip();
    return tip === undefined ? undefined : this.#read(tip);
  }

  async #read(tip: string): Promise<Stored> {
    const git = this.#repository;
    const [ledger, run] = await Promise.all([git.object(`${tip}:${LEDGER_FILE}`), git.object(`${tip}:${RUN_FILE}`)]);
    return { tip, files: { ledger: ledger?.content.toString(), run: run?.content.toString() } };
  }

  /** Writes the files, their tree and a commit with one git process, and moves no ref. Returns the commit's id. */
  #commit(parent: string | undefined, ledger: Ledger, message: string): Promise<string> {
    const files = serialise(ledger, this.#repository.remote !== undefined);
    const data = (text: string): string => `data ${Buffer.byteLength(text)}\n${text}`;
    const commands = [
      `commit ${SCRATCH_REF}`,
      'mark :1',
      `committer ${IDENTITY} now`,
      data(message),
      ...(parent === undefined ? [] : [`from ${parent}`]),
      'deleteall',
      `M 100644 inline ${LEDGER_FILE}`,
      data(files.ledger),
      `M 100644 inline ${RUN_FILE}`,
      data(files.run),
      `reset ${SCRATCH_REF}`,
      'get-mark :1',
      'done\n',
    ];
    const args = ['fast-import', '--quiet', '--done', '--date-format=now'];
    return this.#repository.run(args, { input: commands.join('\n') });
  }

  /** Moves the ledger from `parent` to `commit`. False when it no longer stands at `parent`. */
  async #publish(parent: string | undefined, commit: string): Promise<boolean> {
    const git = this.#repository;
    for (let attempt = 1; ; attempt++) {
      const result =
        git.remote === undefined
          ? await this.#move(commit, parent ?? '0'.repeat(commit.length))
          : await this.#push(git.remote, commit);
      // A push can succeed and lose its reply, so the ref itself has the last word.
      const tip = result.code === 0 ? commit : await this.currentTip().catch(() => parent);
      if (tip === commit && git.remote !== undefined && this.#loneTip === undefined) await this.#move(commit, '');
      if (tip === commit) return true;
      if (tip !== undefined && tip !== parent) return false;
      if (attempt === TRIES) throw this.#writeFailure(result);
    }
  }

  #push(remote: string, commit: string): Promise<GitResult> {
    const [git, args] = [this.#repository, ['push', ...PUSH_ONLY_THIS, '--', remote, `${commit}:${this.ref}`]];
    return this.#loneTip === undefined ? git.attempt(args) : attemptCutOffAt(git, this.#loneTip, args);
  }

  #writeFailure(result: GitResult): FlagplanError {
    const { message } = failure([this.#repository.remote === undefined ? 'update-ref' : 'push'], result);
    const problem = `The ledger could not be written to ${this.ref}, which takes write access.`;
    if (this.#repository.remote === undefined) return new FlagplanError(`${problem} ${message}`);
    const wayOut = this.ref.startsWith('refs/heads/')
      ? `If that branch is protected, let this run push to it, or name another under "ledger.ref" in ${CONFIG_FILE}.`
      : `Some hosts accept only branches and tags. For those, set "ledger.ref" to a branch in ${CONFIG_FILE}: "ledger: { ref: refs/heads/flagplan-ledger }".`;
    return new FlagplanError(`${problem} ${wayOut} ${message}`);
  }

  /** Moves the local ref, provided that it stands at `expected`. An empty `expected` moves it from anywhere. */
  #move(commit: string, expected: string): Promise<GitResult> {
    const update = `update ${this.#localRef} ${commit} ${expected}`.trimEnd();
    return this.#repository.attempt(['update-ref', '--stdin'], { input: `start\n${update}\ncommit\n` });
  }

  /** The chain grows with every apply, and only its tip is needed. A clone that has the chain already keeps it whole. */
  async #fetch(tip: string, hasChain: boolean): Promise<Stored | undefined> {
    const isShallow = await this.#repository.isShallow();
    const alone = isShallow || hasChain ? undefined : await this.#fetchAlone(tip);
    this.#loneTip = alone?.tip;
    if (alone) return alone;
    await this.#repository.fetch([`+${this.ref}:${this.#localRef}`], isShallow ? 1 : undefined);
    return this.#readLocal();
  }

  /** Undefined if the remote did not supply the commit's files. */
  async #fetchAlone(tip: string): Promise<Stored | undefined> {
    const readWhole = async (): Promise<Stored | undefined> => {
      const stored = await this.#read(tip);
      return stored.files.ledger === undefined || stored.files.run === undefined ? undefined : stored;
    };
    const known = await readWhole();
    if (known) return known;
    await fetchAlone(this.#repository, this.#repository.remote ?? '', this.ref, tip);
    return readWhole();
  }

  async #reachingRemote<T>(work: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work();
      } catch (error) {
        if (attempt < TRIES) continue;
        const remote = this.#repository.remote ?? '';
        throw new FlagplanError(
          `The ledger could not be fetched from ${remote}, and without it a change cannot be told from drift. ${messageOf(error)}`,
        );
      }
    }
  }
}
