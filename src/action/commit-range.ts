import { setTimeout as sleep } from 'node:timers/promises';
import { unshallow } from '../git/ancestry.ts';
import { FlagplanError } from '../model/problems.ts';
import type { PullRequestEvent } from './event.ts';
import { fetchRef, parentsOf, requireCommit } from './git.ts';
import type { Job } from './job.ts';

/** The waits for GitHub's test merge. It is made in the background, and only a `pull_request` event waits for it. */
const MERGE_WAITS_MS = [0, 1000, 3000];

/** The two commits whose difference is the change to plan. */
export interface CommitRange {
  readonly base: string;
  readonly commit: string;
  /** True if `commit` includes all of the base branch. The plan can then also show earlier, unapplied changes. */
  readonly isMerged: boolean;
}

/** Returns a pull request's range. Its base is the test merge's first parent: the event's base can be older. */
export async function commitRangeOf(job: Job, pull: PullRequestEvent): Promise<CommitRange> {
  const { repository, event, head } = job;
  const [base, second] = await parentsOf(repository, head);
  const isEventsMerge = event.name === 'pull_request' && head === event.sha && head !== pull.head;
  if (base && second && (second === pull.head || isEventsMerge)) return mergedRange(job, base, head);

  // The workflow checked out something else: the base under pull_request_target, or the head by choice.
  for (const wait of MERGE_WAITS_MS) {
    await sleep(wait);
    const merge = await fetchRef(job, `refs/pull/${pull.number}/merge`);
    const [first, tested] = merge ? await parentsOf(repository, merge) : [];
    if (merge && first && tested === pull.head) return mergedRange(job, first, merge);
  }

  const tip = await fetchRef(job, `refs/heads/${pull.base.ref}`);
  if (!tip) throw new FlagplanError(`The pull request's base, ${pull.base.ref}, no longer exists.`);
  await requireCommit(repository, pull.head);
  for (const commit of [tip, pull.head]) await unshallow(repository, commit);
  const forkPoint = await repository.run(['merge-base', tip, pull.head]);
  return { base: forkPoint, commit: pull.head, isMerged: false };
}

export async function mergedRange({ repository }: Job, base: string, commit: string): Promise<CommitRange> {
  return { base: await requireCommit(repository, base), commit, isMerged: true };
}
