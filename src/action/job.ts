import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { dirname, relative, resolve, sep } from 'node:path';
import type { CommonOptions, ProgressEvent } from '../engine/options.ts';
import { Repository } from '../git/repository.ts';
import { connect, type GitHub } from '../github/client.ts';
import { GitHubError } from '../github/errors.ts';
import type { Post } from '../github/posts.ts';
import { shortDigest } from '../model/digest.ts';
import { FlagplanError } from '../model/problems.ts';
import { moment } from '../model/time.ts';
import type { Event } from './event.ts';
import type { Inputs } from './inputs.ts';
import { annotate, log } from './runner.ts';

/** One run of the Action. */
export interface Job {
  readonly inputs: Inputs;
  readonly event: Event;
  readonly github: GitHub;
  /** The repository, opened at its root. */
  readonly repository: Repository;
  readonly remote: string;
  /** The commit that is checked out. */
  readonly head: string;
  /** The folder of flagplan.yaml, relative to the repository's root, with forward slashes. */
  readonly directory: string;
  /** The options for every command. The token and its host come only from the workflow, never from the files. */
  readonly options: CommonOptions & { readonly dir: string; readonly signal: AbortSignal };
}

/** A shorter token is not masked in posts: it is a sandbox's, and may well be an ordinary word. */
const SHORTEST_SECRET = 12;

export async function openJob(inputs: Inputs, event: Event, signal: AbortSignal): Promise<Job> {
  const dir = resolve(await realpath(event.workspace), inputs.directory);
  // A pull request may add or remove the folder, so the repository is found from the nearest parent that exists.
  let existing = dir;
  while (!existsSync(existing)) existing = dirname(existing);
  const inside = await Repository.open(existing);
  const repository = inside && (await Repository.open(inside.root));
  const head = repository?.head;
  if (!repository || !head) {
    throw new FlagplanError(`${inputs.directory} is not in a git checkout. Run actions/checkout before flagplan.`);
  }
  if (!repository.remote) {
    throw new FlagplanError(
      'The checkout has no git remote, and flagplan keeps its ledger there. Use actions/checkout, which adds one, or run "git remote add origin URL" first.',
    );
  }

  const github = connect({
    token: inputs.githubToken,
    apiUrl: event.apiUrl,
    repository: event.repository,
    signal,
    onWait: (seconds) => log(`Waiting ${seconds} s for GitHub's rate limit.`),
  });
  const directory = relative(repository.root, dir).replaceAll(sep, '/') || '.';
  const options = { dir, token: inputs.token, baseUrl: inputs.baseUrl, signal, onProgress: logProgress };
  return { inputs, event, github, repository, remote: repository.remote, head, directory, options };
}

function logProgress(event: ProgressEvent): void {
  if (event.type === 'claimed') log(`Waiting for another apply, on ${event.host}.`);
  if (event.type === 'waiting') log(`Waiting until ${moment(event.until)}, for a milestone of ${event.address}.`);
  if (event.type === 'rate-limit')
    log(`Waiting ${Math.ceil(event.milliseconds / 1000)} s for the vendor's rate limit.`);
  // A job that is killed prints no report, so the log has each outcome as it comes.
  if (event.type === 'outcome') log(`${event.outcome.address}: ${event.outcome.status}`);
}

/**
 * Returns a post with the tokens masked, since the runner masks only its own log. `digested` is the part of its content
 * that is worth an edit when it changes.
 */
export function postOf({ inputs }: Job, markdown: string, digested: unknown = markdown): Post {
  const secrets = [inputs.token ?? '', inputs.githubToken].filter(({ length }) => length >= SHORTEST_SECRET);
  return {
    markdown: secrets.reduce((text, secret) => text.replaceAll(secret, '***'), markdown),
    digest: digestOf(digested),
  };
}

export function digestOf(value: unknown): string {
  return shortDigest(JSON.stringify(value), 12);
}

/**
 * Returns a request's result, or warns and returns undefined if GitHub fails. GitHub being down must not keep a flag
 * from being turned off.
 */
export async function ifPossible<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    annotate('warning', error.message);
    return undefined;
  }
}

/** Returns a request's result, or undefined if the token lacks the permission, as some do by design. */
export async function ifPermitted<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof GitHubError && error.denied) return undefined;
    throw error;
  }
}
