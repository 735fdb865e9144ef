import type { Attribution, ChangedResource } from '../commands/apply.ts';
import { unshallow } from '../git/ancestry.ts';
import { type PullRequest, pullRequestsBehind } from '../github/pull-requests.ts';
import { type Address, resourceOf } from '../model/address.ts';
import { unique } from '../model/json.ts';
import type { Allowance } from '../plan/types.ts';
import { ifPossible, type Job } from './job.ts';
import { labelAllowances } from './labels.ts';
import { annotate } from './runner.ts';

/** Each commit that is looked up costs a request, and a workflow's token has 1,000 an hour. */
const MOST_COMMITS = 100;
const RECENT_COMMITS = 30;

/** Finds the pull requests that merged an apply's changes. */
export class PullRequestFinder {
  /** The resources that each pull request changed, by its number. `attribute` fills this in. */
  readonly concerned = new Map<number, Set<Address>>();
  readonly #job: Job;
  readonly #branch: string;
  readonly #pulls = new Map<string, PullRequest | undefined>();
  #isRefused = false;

  constructor(job: Job, branch: string) {
    this.#job = job;
    this.#branch = branch;
  }

  async attribute(resources: readonly ChangedResource[]): Promise<Attribution> {
    await this.#lookUp(newestFirst(resources));

    const origins = new Map<Address, { title: string; url: string; commit: string }>();
    const merged = new Map<number, { pull: PullRequest; units: Address[]; edited: Address[] }>();
    for (const { address, commits, edits } of resources) {
      for (const { commit, units, isMilestone } of edits) {
        const pull = this.#pulls.get(commit);
        if (!pull) continue;
        if (commit === commits[0]) origins.set(address, { title: pull.title, url: pull.url, commit });
        const own = merged.get(pull.number) ?? { pull, units: [], edited: [] };
        merged.set(pull.number, own);
        own.units.push(...units);
        // A milestone is reported in a comment of its own.
        if (!isMilestone) own.edited.push(address);
      }
    }

    const allow: Allowance[] = [];
    for (const { pull, units, edited } of merged.values()) {
      if (edited.length > 0) this.concerned.set(pull.number, new Set(edited));
      const labels = (await ifPossible(labelAllowances(this.#job.github, pull))) ?? [];
      allow.push(...labels.map((label) => ({ ...label, resources: unique(units.map(resourceOf)), units })));
    }
    return { allow, origins };
  }

  async numberOf(commit: string): Promise<number | undefined> {
    if (this.#pulls.size < MOST_COMMITS) await this.#lookUp([commit]);
    return this.#pulls.get(commit)?.number;
  }

  /** Returns the pull request whose merge is checked out, if there is one. */
  async latest(): Promise<PullRequest | undefined> {
    await this.#lookUp([this.#job.head]);
    return this.#pulls.get(this.#job.head);
  }

  /** Returns the numbers of the last pull requests that changed the folder. */
  async recent(): Promise<number[]> {
    const { repository, head, directory } = this.#job;
    await unshallow(repository, head);
    const args = ['rev-list', '--first-parent', `--max-count=${RECENT_COMMITS}`, head, '--', directory];
    const commits = (await repository.run(args)).split('\n');
    await this.#lookUp(commits);
    return unique(commits.flatMap((commit) => this.#pulls.get(commit)?.number ?? []));
  }

  async #lookUp(commits: readonly string[]): Promise<void> {
    const { github, options } = this.#job;
    if (commits.length > MOST_COMMITS) {
      annotate('warning', `Only ${MOST_COMMITS} of ${commits.length} unapplied commits were traced to their labels.`);
    }
    const unknown = commits.slice(0, MOST_COMMITS).filter((commit) => !this.#pulls.has(commit));
    if (this.#isRefused) return;
    const found = await ifPossible(pullRequestsBehind(github, unknown, this.#branch, options.signal));
    this.#isRefused = found === undefined;
    for (const commit of unknown) this.#pulls.set(commit, found?.get(commit));
  }
}

/** Returns the commits with each resource's newest first, so that those are looked up even if the limit is reached. */
function newestFirst(resources: readonly ChangedResource[]): string[] {
  const ranked = resources.flatMap(({ commits }) => commits.map((commit, rank) => ({ commit, rank })));
  return unique(ranked.sort((a, b) => a.rank - b.rank).map(({ commit }) => commit));
}
