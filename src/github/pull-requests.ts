import { setTimeout as sleep } from 'node:timers/promises';
import type { RestEndpointMethodTypes } from '@octokit/rest';
import type { GitHub } from './client.ts';
import { attempt } from './errors.ts';

const READ = 'pull-requests: read';
/** GitHub's index from commits to pull requests can trail a merge by tens of seconds. */
const INDEX_WAITS_MS = [1000, 2000, 4000, 8000, 15_000];
const JUST_MERGED_MS = 5 * 60_000;

type ListedPullRequest = RestEndpointMethodTypes['pulls']['list']['response']['data'][number];

export interface PullRequest {
  readonly number: number;
  readonly title: string;
  readonly url: string;
  readonly isOpen: boolean;
  readonly head: string;
  readonly labels: readonly string[];
}

interface Label {
  readonly name: string;
  /** When it was last added. Absent if GitHub's timeline does not say. */
  readonly addedAt?: number;
}

/** As it is now. An event's payload is as old as the run's first attempt. */
export function getPullRequest({ octokit, repo }: GitHub, number: number): Promise<PullRequest> {
  return attempt(`read #${number}`, READ, async () =>
    pullRequestOf((await octokit.pulls.get({ ...repo, pull_number: number })).data),
  );
}

/** The labels that start with `prefix`, in lower case. Where there are none, it asks GitHub nothing. */
export async function labelsOf({ octokit, repo }: GitHub, pullRequest: PullRequest, prefix: string): Promise<Label[]> {
  const names = pullRequest.labels.map((name) => name.toLowerCase()).filter((name) => name.startsWith(prefix));
  if (names.length === 0) return [];

  const events = await attempt(`read the labels of #${pullRequest.number}`, READ, () =>
    octokit.paginate(octokit.issues.listEvents, { ...repo, issue_number: pullRequest.number, per_page: 100 }),
  );
  return names.map((name) => {
    const times = events
      .filter((event) => event.event === 'labeled' && 'label' in event && event.label.name.toLowerCase() === name)
      .map((event) => Date.parse(event.created_at));
    return { name, addedAt: times.length > 0 ? Math.max(...times) : undefined };
  });
}

/** By commit, the pull request that merged it into `branch`. A direct push has none. */
export function pullRequestsBehind(
  github: GitHub,
  commits: readonly string[],
  branch: string,
  signal?: AbortSignal,
): Promise<Map<string, PullRequest>> {
  return attempt('find the pull requests that were merged', READ, async () => {
    const found = new Map<string, PullRequest>();
    const missing = (): string[] => commits.filter((commit) => !found.has(commit));
    const askIndex = async (commit: string): Promise<void> => {
      const pull = await indexed(github, commit, branch);
      if (pull) found.set(commit, pullRequestOf(pull));
    };

    await Promise.all(commits.map(askIndex));
    for (const [round, wait] of INDEX_WAITS_MS.entries()) {
      if (missing().length === 0) break;
      const merged = await lastMerged(github, branch);
      for (const commit of missing()) {
        const pull = merged.find(({ merge_commit_sha }) => merge_commit_sha === commit);
        if (pull) found.set(commit, pullRequestOf(pull));
      }
      if (missing().length === 0 || signal?.aborted) break;

      // A direct push, which may be an emergency, waits once. Only a merge that the index lacks is worth more.
      const isTrailing = await indexTrails(github, merged, branch);
      if (isTrailing || round === 0) await sleep(wait);
      await Promise.all(missing().map(askIndex));
      if (!isTrailing) break;
    }
    return found;
  });
}

async function indexed(
  { octokit, repo }: GitHub,
  commit: string,
  branch: string,
): Promise<ListedPullRequest | undefined> {
  const query = { ...repo, commit_sha: commit, per_page: 100 };
  const { data } = await octokit.repos.listPullRequestsAssociatedWithCommit(query);
  const merged = data.filter(({ merged_at, base }) => merged_at && base.ref === branch);
  return merged.find(({ merge_commit_sha }) => merge_commit_sha === commit) ?? merged[0];
}

async function lastMerged({ octokit, repo }: GitHub, base: string): Promise<ListedPullRequest[]> {
  const { data } = await octokit.pulls.list({ ...repo, base, state: 'closed', sort: 'updated', direction: 'desc' });
  return data.filter(({ merged_at }) => merged_at);
}

async function indexTrails(github: GitHub, merged: readonly ListedPullRequest[], branch: string): Promise<boolean> {
  for (const { merged_at, merge_commit_sha } of merged) {
    const isFresh = Date.now() - Date.parse(merged_at ?? '') < JUST_MERGED_MS;
    if (isFresh && merge_commit_sha && !(await indexed(github, merge_commit_sha, branch))) return true;
  }
  return false;
}

function pullRequestOf(
  pull: ListedPullRequest | RestEndpointMethodTypes['pulls']['get']['response']['data'],
): PullRequest {
  return {
    number: pull.number,
    title: pull.title,
    url: pull.html_url,
    isOpen: pull.state === 'open',
    head: pull.head.sha,
    labels: pull.labels.map(({ name }) => name),
  };
}
