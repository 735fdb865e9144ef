import { isWithheld, unlessStatus, VendorError } from '../errors.ts';
import type { Dialect } from '../http/types.ts';
import { isScratchWrite } from './doctor/scratch-writes.ts';

/** Each limit's header prefix, and the header that says when it resets. */
const LIMITS = [
  ['global', 'x-ratelimit-reset'],
  ['route', 'x-ratelimit-reset'],
  ['auth-token', 'x-ratelimit-auth-token-reset'],
] as const;

export const dialect: Dialect = {
  title: 'LaunchDarkly',
  tokenVariable: 'LAUNCHDARKLY_ACCESS_TOKEN',
  headers: (token) => ({ authorization: token, 'ld-api-version': '20240415' }),
  limits: (headers) =>
    LIMITS.flatMap(([scope, reset]) => {
      const remaining = headers[`x-ratelimit-${scope}-remaining`];
      const size = Number(headers[`x-ratelimit-${scope}-limit`]) || undefined;
      return remaining ? { scope, remaining: Number(remaining), size, reset: { at: Number(headers[reset]) } } : [];
    }),
  explain({ request, status, message }) {
    if (request.method !== 'GET' && asksForApproval(status, message)) {
      return { message: `LaunchDarkly refused ${request.method} ${request.path.text}: ${message}.` };
    }
    if (blamesThePlan(status, message)) {
      return {
        message: `This LaunchDarkly account's plan does not allow ${request.method} ${request.path.text}: ${message}.`,
      };
    }
    // This is a lock race, a key taken meanwhile or a JSON patch whose list has moved. Reading again tells which.
    return status === 409 || /\btest(ing)? (op|value|failed)/i.test(message) ? { failure: 'stale' } : undefined;
  },
  // Tokens, SDK keys, and the part of a trigger's URL that cannot be guessed.
  isScratchWrite,
  secrets: /(\b(api|sdk|mob)-|(?<=\/triggers\/\w+\/))[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\b/gi,
};

function asksForApproval(status: number | undefined, message: string): boolean {
  return !blamesThePlan(status, message) && (status === 405 || (status === 403 && /approval/i.test(message)));
}

/** No status or code is documented for a feature that the account's plan lacks, so the words decide. */
function blamesThePlan(status: number | undefined, message: string): boolean {
  return (
    [400, 402, 403, 405].includes(status ?? 0) &&
    /\b(your plan|enterprise (plans?|feature|only)|upgrade (to|your))\b/i.test(message)
  );
}

export function isBeyondThePlan(error: unknown): error is VendorError {
  return error instanceof VendorError && blamesThePlan(error.status, error.vendorMessage);
}

export function needsApproval(error: unknown): error is VendorError {
  return error instanceof VendorError && asksForApproval(error.status, error.vendorMessage);
}

/** The result of a read, or undefined if the token's role or the account's plan does not include it. */
export function ifPermitted<T>(read: Promise<T>): Promise<T | undefined> {
  return read.catch((error: unknown) => {
    if (isWithheld(error) || isBeyondThePlan(error)) return undefined;
    throw error;
  });
}

/** Waits for a deletion. A resource that is gone already counts as deleted. */
export async function unlessGone(deletion: Promise<unknown>): Promise<undefined> {
  await unlessStatus([404], deletion);
}
