import type { GitHub } from './client.ts';
import { attempt } from './errors.ts';
import { bodyOf, ownPost, type Post, type Topic } from './posts.ts';
import { createOnce } from './retries.ts';

/** An issue or a pull request that stays open for as long as its topic needs attention. */
export interface Tracker extends Post {
  readonly number: number;
  readonly html_url: string;
}

interface TrackingPullRequest extends Tracker {
  readonly head: { readonly ref: string; readonly sha: string };
  readonly merged_at: string | null;
}

export interface TrackerContent extends Post {
  readonly title: string;
}

const ISSUES = 'issues: write';
const PULLS = 'pull-requests: write';

export function findIssue(github: GitHub, topic: Topic): Promise<Tracker | undefined> {
  const { octokit, repo } = github;
  const pages = octokit.paginate.iterator(octokit.issues.listForRepo, { ...repo, state: 'open', per_page: 100 });
  return attempt('list the issues', ISSUES, () => ownPost(github, topic, pages, (issue) => !issue.pull_request));
}

/** Opens the topic's issue or brings it up to date, and returns its address. */
export async function keepIssue(github: GitHub, topic: Topic, content: TrackerContent): Promise<string> {
  const { octokit, repo } = github;
  const existing = await findIssue(github, topic);
  if (existing?.digest === content.digest) return existing.html_url;

  const fields = { ...repo, title: content.title, body: bodyOf(topic, content) };
  const issue = await attempt('write the issue', ISSUES, async () =>
    existing
      ? (await octokit.issues.update({ ...fields, issue_number: existing.number })).data
      : createOnce<{ html_url: string }>(
          async (once) => (await octokit.issues.create({ ...fields, ...once })).data,
          () => findIssue(github, topic),
        ),
  );
  return issue.html_url;
}

export async function closeIssue({ octokit, repo }: GitHub, { number }: Tracker, body: string): Promise<void> {
  await attempt(`close #${number}`, ISSUES, () =>
    octokit.issues.update({ ...repo, issue_number: number, state: 'closed', body }),
  );
}

/** The topic's open pull request or, given a branch, the last one from that branch to be closed. */
export function findPullRequest(
  github: GitHub,
  topic: Topic,
  closedFrom?: string,
): Promise<TrackingPullRequest | undefined> {
  const { octokit, repo } = github;
  const filter = closedFrom ? ({ state: 'closed', head: `${repo.owner}:${closedFrom}` } as const) : {};
  const pages = octokit.paginate.iterator(octokit.pulls.list, { ...repo, state: 'open', ...filter, per_page: 100 });
  // With a person's token, a pull request by that person could come from a fork, whose branch is not ours to move.
  return attempt('list the pull requests', PULLS, () =>
    ownPost(github, topic, pages, ({ head, base }) => head.repo?.id === base.repo.id),
  );
}

/** Opens the topic's pull request or brings it up to date, and returns its address. */
export async function keepPullRequest(
  github: GitHub,
  topic: Topic,
  existing: Tracker | undefined,
  content: TrackerContent & { readonly head: string; readonly base: string },
): Promise<string> {
  if (existing?.digest === content.digest) return existing.html_url;

  const { octokit, repo } = github;
  const { title, head, base } = content;
  const fields = { ...repo, title, body: bodyOf(topic, content) };
  const pull = await attempt(existing ? `update #${existing.number}` : 'open a pull request', PULLS, async () =>
    existing
      ? (await octokit.pulls.update({ ...fields, pull_number: existing.number })).data
      : createOnce<{ html_url: string }>(
          async (once) => (await octokit.pulls.create({ ...fields, head, base, ...once })).data,
          () => findPullRequest(github, topic),
        ),
  );
  return pull.html_url;
}

export async function closePullRequest({ octokit, repo }: GitHub, { number }: Tracker, body: string): Promise<void> {
  await attempt(`close #${number}`, PULLS, () =>
    octokit.pulls.update({ ...repo, pull_number: number, state: 'closed', body }),
  );
}
