import { retry } from '@octokit/plugin-retry';
import { throttling } from '@octokit/plugin-throttling';
import { Octokit } from '@octokit/rest';
import { EnvHttpProxyAgent, fetch, type RequestInit, Response } from 'undici';
import { messageOf } from '../model/problems.ts';
import { isDenial } from './errors.ts';
import { waitingOutRateLimits, type WaitOptions, RETRIES } from './retries.ts';

/** The next version drops `merge_commit_sha`, by which a fresh merge is traced to its pull request. */
const API_VERSION = '2022-11-28';
const TIMEOUT_MS = 30_000;
const WORKFLOW_LOGIN = 'github-actions[bot]';

export interface GitHubOptions extends WaitOptions {
  readonly token: string;
  /** With its `/api/v3` on Enterprise Server. */
  readonly apiUrl: string;
  /** `owner/name`. */
  readonly repository: string;
}

/** A connection to one repository. */
export interface GitHub {
  readonly octokit: Octokit;
  readonly repo: { readonly owner: string; readonly repo: string };
  /** Whether this login is the token's own or the workflow's, whose posts an App's token takes over. */
  isSelf(login: string | undefined): Promise<boolean>;
  close(): Promise<void>;
}

export function connect({ token, apiUrl, repository, ...waitOptions }: GitHubOptions): GitHub {
  const [owner = '', repo = ''] = repository.split('/');
  const dispatcher = new EnvHttpProxyAgent({ headersTimeout: TIMEOUT_MS, bodyTimeout: TIMEOUT_MS });
  const ignore = (): void => undefined;

  const octokit = new (Octokit.plugin(throttling, retry))({
    auth: token,
    baseUrl: apiUrl.replace(/\/+$/, ''),
    userAgent: 'flagplan',
    log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
    request: { fetch: (url: string, init: RequestInit) => fetchJson(url, { ...init, dispatcher }) },
    // The plugin only spaces requests out. It would know a secondary limit by one wording alone, and never back off.
    throttle: { onRateLimit: ignore, onSecondaryRateLimit: ignore },
    retry: { retries: RETRIES, doNotRetry: [400, 401, 403, 404, 410, 422, 429, 451] },
  });
  octokit.hook.before('request', ({ headers }) => {
    headers['x-github-api-version'] = API_VERSION;
  });
  octokit.hook.wrap('request', (send, options) => waitingOutRateLimits(() => send(options), waitOptions));

  let viewer: Promise<string> | undefined;
  return {
    octokit,
    repo: { owner, repo },
    async isSelf(login) {
      if (login === WORKFLOW_LOGIN) return true;
      const own = await (viewer ??= viewerLogin(octokit));
      // GraphQL spells an App's login with or without the suffix that REST always gives it.
      return login === own || login === `${own}[bot]`;
    },
    close: () => dispatcher.destroy(),
  };
}

/** Octokit takes a reply that was cut short, or a proxy's page, for data. Thrown here, it is a failure of the network. */
async function fetchJson(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  const { ok, status, statusText, headers } = response;
  if (status === 204 || (!ok && headers.get('content-type')?.includes('json'))) return response;
  if (ok) return Response.json(await response.json(), { status, headers });

  // An outage's page of HTML would become the error's message.
  await response.body?.cancel();
  const asJson = { ...Object.fromEntries(headers), 'content-type': 'application/json' };
  return Response.json({ message: `HTTP ${status} ${statusText}`.trim() }, { status, headers: asJson });
}

/** REST's `/user` refuses the tokens of workflows and Apps. */
async function viewerLogin(octokit: Octokit): Promise<string> {
  try {
    return (await octokit.graphql<{ viewer: { login: string } }>('{ viewer { login } }')).viewer.login;
  } catch (error) {
    if (isDenial(error) || /not accessible/i.test(messageOf(error))) return WORKFLOW_LOGIN;
    throw error;
  }
}
