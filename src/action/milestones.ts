// Tells the pull request that declared a milestone when it fires or is held. That can be weeks after the merge, so it
// gets a new comment, which notifies, and not an edit to an old one.
import { addComment, ownComments } from '../github/comments.ts';
import { POST_LIMIT } from '../github/posts.ts';
import { groupBy } from '../model/json.ts';
import type { MilestoneNews } from '../plan/schedule/news.ts';
import { milestonesMarkdown } from '../report/index.ts';
import { digestOf, ifPossible, type Job, postOf } from './job.ts';
import { runLink } from './markdown.ts';
import type { PullRequestFinder } from './pull-request-finder.ts';

/** A comment's marker lists a digest of each piece of news in it, and has room for this many. */
const MOST_IN_A_COMMENT = 300;

export async function commentMilestones(
  job: Job,
  finder: PullRequestFinder,
  news: readonly MilestoneNews[],
): Promise<void> {
  const numbers = new Map<string | undefined, number | undefined>();
  for (const { commit } of news) if (commit !== undefined) numbers.set(commit, await finder.numberOf(commit));
  for (const [number, own] of groupBy(news, ({ commit }) => numbers.get(commit))) {
    if (number !== undefined) await ifPossible(tell(job, number, own));
  }
}

/** A held milestone is news to every run until it is settled, so what earlier comments have told is left out. */
async function tell(job: Job, number: number, news: readonly MilestoneNews[]): Promise<void> {
  const { github, directory, event } = job;
  const topic = { kind: 'milestones', directory } as const;
  const told = new Set((await ownComments(github, number, topic)).flatMap(({ digest }) => digest.split('_')));
  const untold = news.filter((each) => !told.has(keyOf(each)));
  while (untold.length > 0) {
    const batch = untold.splice(0, MOST_IN_A_COMMENT);
    const report = milestonesMarkdown(batch, { limit: POST_LIMIT, directory, summaryUrl: event.runUrl });
    const post = postOf(job, `${report}\n${runLink(job)}`);
    await addComment(github, number, topic, { ...post, digest: batch.map(keyOf).join('_') });
  }
}

/** Once the ledger is lost, a milestone that fired long ago looks skipped. That is no news. */
function keyOf({ address, at, status }: MilestoneNews): string {
  return digestOf([address, at, status === 'skipped' ? 'fired' : status]);
}
