// Octokit's plugins space requests out and repeat those that fail with a server error. This file adds the two things
// that they lack. The throttling plugin misses a rate limit that has only `retry-after` or another wording, and its
// wait cannot be cancelled. The retry plugin would repeat a create without checking whether it was stored.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../model/problems.ts';

export const RETRIES = 3;
/** The longest that one request waits in all. An apply that waits for GitHub may be holding up a turn-off. */
const MOST_SECONDS_WAITED = 180;
const FIRST_BACKOFF_SECONDS = 60;

export interface WaitOptions {
  /** Called before waiting out a rate limit. */
  readonly onWait?: (seconds: number) => void;
  /** Ends a wait, but aborts no request, so that a cancelled job can still report what it did. */
  readonly signal?: AbortSignal;
}

interface RequestFailure {
  readonly response?: { readonly headers?: Readonly<Record<string, string | undefined>> };
}

/** Sends a request, and again after each rate limit. A limited request had no effect, so even a create is safe. */
export async function waitingOutRateLimits<T>(send: () => T | Promise<T>, { onWait, signal }: WaitOptions): Promise<T> {
  let waited = 0;
  for (let retries = 0; ; retries++) {
    try {
      return await send();
    } catch (error) {
      const seconds = rateLimitWait(error, retries) ?? Infinity;
      waited += seconds;
      if (retries >= RETRIES || waited > MOST_SECONDS_WAITED || signal?.aborted) throw error;
      onWait?.(seconds);
      await sleep(seconds * 1000, undefined, { signal }).catch(() => {
        throw error;
      });
    }
  }
}

/** Returns the seconds to wait, or undefined if the error is no rate limit. Headers count before the wording. */
export function rateLimitWait(error: unknown, retries: number): number | undefined {
  const status = statusOf(error);
  const saysSo = (status ?? 0) < 500 && /rate limit|submitted too quickly/i.test(messageOf(error));
  if (status !== 403 && status !== 429 && !saysSo) return undefined;

  const headers = (error as RequestFailure).response?.headers ?? {};
  const retryAfter = Number(headers['retry-after']);
  if (retryAfter >= 0) return retryAfter;
  const untilReset = Math.ceil(Number(headers['x-ratelimit-reset']) - Date.now() / 1000);
  if (headers['x-ratelimit-remaining'] === '0' && !Number.isNaN(untilReset)) return Math.max(untilReset, 0) + 1;
  return status === 429 || saysSo ? FIRST_BACKOFF_SECONDS * 2 ** retries : undefined;
}

/** Creates something once. A create whose reply was lost may have been stored, so `find` runs before each retry. */
export async function createOnce<T>(
  create: (options: { request: { retries: 0 } }) => Promise<T>,
  find: () => Promise<T | undefined>,
): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await create({ request: { retries: 0 } });
    } catch (error) {
      const isRefused = (statusOf(error) ?? 0) < 500;
      if (isRefused && tries === 1) throw error;
      await sleep(tries * 1000);
      const stored = await find();
      if (stored) return stored;
      if (isRefused || tries > RETRIES) throw error;
    }
  }
}

export function statusOf(error: unknown): number | undefined {
  return error instanceof Error && 'status' in error && typeof error.status === 'number' ? error.status : undefined;
}
