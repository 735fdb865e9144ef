// The default branch and the pull requests, with each way of merging one.
import type { Commit, Merge } from '../oracle/requests.ts';
import { changedParts, type Provider, type State } from '../project.ts';
import { filesOf } from './documents.ts';
import type { Remote } from './remote.ts';

export const MERGE_METHODS = ['merge', 'squash', 'rebase', 'local squash'] as const;
export type MergeMethod = (typeof MERGE_METHODS)[number];

const DAY_MS = 86_400_000;

export interface StoredCommit extends Commit {
  readonly id: string;
  readonly message: string;
}

/** A commit that is yet to be made. */
export type NewCommit = Pick<StoredCommit, 'after' | 'message'> & Partial<Commit>;

export interface PullRequest {
  readonly number: number;
  readonly base: StoredCommit;
  readonly commits: StoredCommit[];
}

export const tipOf = ({ base, commits }: PullRequest) => commits.at(-1) ?? base;

/** `onto` with the edits that lead from `before` to `after`. Where both changed a part, the edits win. */
export function replayed({ before, after }: Pick<Commit, 'before' | 'after'>, onto: State): State {
  return { ...onto, ...Object.fromEntries(changedParts(before, after).map((part) => [part, after[part]])) };
}

export class Branches {
  /** The first-parent commits of main, oldest first. */
  readonly main: StoredCommit[] = [];
  readonly #remote: Remote;
  readonly #provider: Provider;
  readonly #clock;
  #opened = 0;

  constructor(remote: Remote, provider: Provider, clock, files: State) {
    this.#remote = remote;
    this.#provider = provider;
    this.#clock = clock;
    this.#push(this.store([], { after: files, message: 'Import the flags' }));
  }

  get tip(): StoredCommit {
    return this.main[this.main.length - 1];
  }

  open(): PullRequest {
    return { number: ++this.#opened, base: this.tip, commits: [] };
  }

  add(pull: PullRequest, commit: NewCommit) {
    pull.commits.push(this.store([tipOf(pull)], commit));
    this.#remote.setRef(`refs/pull/${pull.number}/head`, tipOf(pull).id);
  }

  /** Returns what each new commit of main brought along. */
  merge(pull: PullRequest, method: MergeMethod): Merge[] {
    const { number, base, commits } = pull;
    if (method === 'rebase') {
      return commits.map((each) => {
        const commit = this.#push(this.store([this.tip], { ...each, after: replayed(each, this.tip.after) }));
        return { ...commit, commits: [commit] };
      });
    }
    const title = commits[0].message.split('\n')[0];
    const listed = commits.toReversed().map(({ id, message }) => `commit ${id}\n\n${message.replace(/^/gm, '    ')}`);
    const message = {
      merge: `Merge pull request #${number} from team/branch-${number}\n\n${title}`,
      squash: `${title} (#${number})\n\n${commits.map((each) => `* ${each.message}`).join('\n\n')}`,
      'local squash': `Squashed commit of the following:\n\n${listed.join('\n\n')}`,
    }[method];
    const after = replayed({ before: base.after, after: tipOf(pull).after }, this.tip.after);
    const parents = method === 'merge' ? [this.tip, tipOf(pull)] : [this.tip];
    return [{ ...this.#push(this.store(parents, { after, message })), commits }];
  }

  /** `git reset --hard HEAD~1` and a force-push. Returns the commit that is gone. */
  dropTip(): StoredCommit {
    const [dropped] = this.main.splice(-1);
    this.#remote.setRef('refs/heads/main', this.tip.id);
    return dropped;
  }

  /** Makes a commit that no branch holds yet. One that has a date keeps it as its author date, as in a rebase. */
  store(parents: StoredCommit[], commit: NewCommit): StoredCommit {
    const now = this.#clock.now();
    const { after, message, at = now, isRecord, hasFalseDate } = commit;
    const id = this.#remote.commit({
      files: filesOf(after, this.#provider),
      parents: parents.map((parent) => parent.id),
      author: isRecord ? 'flagplan' : 'ana',
      authoredAt: hasFalseDate ? at + DAY_MS : at,
      committedAt: hasFalseDate && commit.at === undefined ? now + DAY_MS : now,
      message,
    });
    return { ...commit, id, at, before: parents[0]?.after ?? {} };
  }

  #push(commit: StoredCommit) {
    this.main.push(commit);
    this.#remote.setRef('refs/heads/main', commit.id);
    return commit;
  }
}
