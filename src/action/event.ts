import { readFile } from 'node:fs/promises';
import { FlagplanError } from '../model/problems.ts';

/** The event that started the workflow, and the repository that it runs in. */
export interface Event {
  readonly name: string;
  readonly ref: string;
  readonly sha: string;
  readonly workspace: string;
  /** `owner/name`. */
  readonly repository: string;
  readonly apiUrl: string;
  readonly runUrl: string;
  readonly pullRequest?: PullRequestEvent;
  readonly mergeGroup?: { readonly base: string; readonly pullRequest?: number };
}

export interface PullRequestEvent {
  readonly number: number;
  readonly head: string;
  readonly base: { readonly ref: string; readonly sha: string };
  readonly isMerged: boolean;
  readonly isFork: boolean;
  readonly isDependabot: boolean;
}

interface Payload {
  readonly merge_group?: { readonly base_sha: string; readonly head_ref?: string };
  readonly pull_request?: {
    readonly number: number;
    readonly merged?: boolean;
    readonly user?: { readonly login: string };
    /** `repo` is null once a fork has been deleted. */
    readonly head: { readonly sha: string; readonly repo?: { readonly full_name: string } | null };
    readonly base: { readonly ref: string; readonly sha: string };
  };
}

const DEPENDABOT = 'dependabot[bot]';

export async function readEvent(env: NodeJS.ProcessEnv): Promise<Event> {
  const required = (name: string): string => {
    if (!env[name]) throw new FlagplanError(`${name} is not set. Outside a GitHub workflow, use the flagplan command.`);
    return env[name];
  };
  const payload = JSON.parse(await readFile(required('GITHUB_EVENT_PATH'), 'utf8')) as Payload;
  const { pull_request: pull, merge_group: group } = payload;
  const repository = required('GITHUB_REPOSITORY');
  // A merge group names its pull request only in its branch: gh-readonly-queue/main/pr-12-<base>.
  const queued = /\/pr-(\d+)-\w+$/.exec(group?.head_ref ?? '')?.[1];

  return {
    name: required('GITHUB_EVENT_NAME'),
    ref: env.GITHUB_REF ?? '',
    sha: env.GITHUB_SHA ?? '',
    workspace: env.GITHUB_WORKSPACE || process.cwd(),
    repository,
    apiUrl: env.GITHUB_API_URL || 'https://api.github.com',
    runUrl: `${env.GITHUB_SERVER_URL || 'https://github.com'}/${repository}/actions/runs/${env.GITHUB_RUN_ID ?? ''}`,
    mergeGroup: group && { base: group.base_sha, pullRequest: queued ? Number(queued) : undefined },
    pullRequest: pull && {
      number: pull.number,
      head: pull.head.sha,
      base: pull.base,
      isMerged: pull.merged === true,
      isFork: pull.head.repo?.full_name.toLowerCase() !== repository.toLowerCase(),
      isDependabot: pull.user?.login === DEPENDABOT || env.GITHUB_ACTOR === DEPENDABOT,
    },
  };
}
