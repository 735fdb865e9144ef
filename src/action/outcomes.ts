// The comment that tells a merged pull request what became of its changes.
import { findComment, keepComment } from '../github/comments.ts';
import { type Post, POST_LIMIT } from '../github/posts.ts';
import { type Address, resourceOf } from '../model/address.ts';
import { unique } from '../model/json.ts';
import { messageOf } from '../model/problems.ts';
import type { Withdrawal } from '../model/step.ts';
import type { ApplyResult } from '../plan/types.ts';
import { applyMarkdown, mentionsRequest, withdrawsRequest } from '../report/index.ts';
import { ifPossible, type Job, postOf } from './job.ts';
import { failureMarkdown, runLink } from './markdown.ts';
import type { PullRequestFinder } from './pull-request-finder.ts';

const EARLIER = { open: '\n\n<details><summary>Earlier runs</summary>\n\n', close: '\n\n</details>' };

export async function commentOutcomes(job: Job, finder: PullRequestFinder, result: ApplyResult): Promise<void> {
  const withdrawn = await withdrawalsByPullRequest(job, finder, result);
  for (const number of unique([...finder.concerned.keys(), ...withdrawn.keys()])) {
    const own = narrowed(result, finder.concerned.get(number) ?? new Set(), withdrawn.get(number) ?? []);
    const { outcomes, plan } = own;
    if (outcomes.length + plan.withdrawals.length === 0) continue;

    const report = applyMarkdown(own, {
      limit: POST_LIMIT,
      directory: job.directory,
      summaryUrl: job.event.runUrl,
      labels: true,
    });
    // The comment is left alone if this run wrote nothing and left the same steps undone as the last one.
    const undone = outcomes.filter(({ status }) => status !== 'applied');
    const digested = undone.map(({ step, status, requestId }) => [step, status, requestId]);
    const wrote = undone.length < outcomes.length || plan.withdrawals.length > 0;
    await comment(job, number, postOf(job, `${report}\n${runLink(job)}`, digested), wrote);
  }
}

/**
 * Returns the withdrawn approval requests by the pull request that they concern. A withdrawal has no commit to trace,
 * so it goes to the recent pull requests whose apply comment mentions the request, or whose plan withdraws it.
 */
async function withdrawalsByPullRequest(
  { github, directory }: Job,
  finder: PullRequestFinder,
  { plan, finished }: ApplyResult,
): Promise<Map<number, Withdrawal[]>> {
  const withdrawn = new Map<number, Withdrawal[]>();
  for (const number of finished && plan.withdrawals.length > 0 ? await finder.recent() : []) {
    const kinds = ['plan', 'apply'] as const;
    const [planned, applied] = await Promise.all(
      kinds.map((kind) => ifPossible(findComment(github, number, { kind, directory }))),
    );
    withdrawn.set(
      number,
      plan.withdrawals.filter(
        (each) => withdrawsRequest(planned?.markdown ?? '', each) || mentionsRequest(applied?.markdown ?? '', each),
      ),
    );
  }
  return withdrawn;
}

/** Comments on the pull requests that await this apply that it failed before any step had an outcome. */
export async function commentFailure(job: Job, finder: PullRequestFinder, error: unknown): Promise<void> {
  const numbers = new Set(finder.concerned.keys());
  const latest = await finder.latest();
  const topic = { kind: 'plan', directory: job.directory } as const;
  // Only a pull request that touches flags has a plan.
  if (latest && job.event.name === 'push' && (await ifPossible(findComment(job.github, latest.number, topic)))) {
    numbers.add(latest.number);
  }
  const post = postOf(job, failureMarkdown(job, 'The apply failed', error), messageOf(error));
  for (const number of numbers) await comment(job, number, post, false);
}

async function comment({ github, directory }: Job, number: number, post: Post, isNews: boolean): Promise<void> {
  const compose = (existing: Post | undefined): Post | undefined => {
    if (!existing) return post;
    return isNews || existing.digest !== post.digest ? withHistory(post, existing) : undefined;
  };
  await ifPossible(keepComment(github, number, { kind: 'apply', directory }, compose));
}

/**
 * Returns the post with the comment's earlier text folded below it, if that fits. A later run reports only the steps
 * that were left, so the earlier text is still needed.
 */
function withHistory(post: Post, { markdown }: Post): Post {
  const history = markdown.includes(EARLIER.open)
    ? markdown
        .replace(EARLIER.open, '\n\n')
        .slice(0, markdown.endsWith(EARLIER.close) ? -EARLIER.close.length : undefined)
    : markdown;
  const whole = post.markdown + EARLIER.open + history + EARLIER.close;
  return whole.length > POST_LIMIT ? post : { ...post, markdown: whole };
}

function narrowed(result: ApplyResult, resources: ReadonlySet<Address>, withdrawals: Withdrawal[]): ApplyResult {
  const isOwn = ({ address }: { address?: Address }): boolean => !address || resources.has(resourceOf(address));
  const { plan, outcomes, notes } = result;
  const drift = new Set(plan.drift.filter(isOwn).map(({ address }) => resourceOf(address))).size;
  return {
    ...result,
    plan: { ...plan, withdrawals, totals: { ...plan.totals, drift } },
    outcomes: outcomes.filter(isOwn),
    notes: notes.filter(isOwn),
  };
}
