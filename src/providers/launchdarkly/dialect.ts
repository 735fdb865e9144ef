import { isObject } from '../../model/json.ts';
import { VendorError } from '../errors.ts';
import type { Dialect } from '../http/types.ts';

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
    if (asksForApproval(status, message)) {
      return { message: `LaunchDarkly refused ${request.method} ${request.path.text}: ${message}.` };
    }
    // A lock race, a key taken meanwhile or a JSON patch whose list has moved: a fresh look tells which.
    return status === 409 || /\btest(ing)? (op|value|failed)/i.test(message) ? { failure: 'stale' } : undefined;
  },
  secrets: /\b(api|sdk|mob)-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\b/gi,
};

function asksForApproval(status: number | undefined, message: string): boolean {
  return status === 405 || (status === 403 && /approval/i.test(message));
}

/** The vendor's own words in a refusal, without ours around them. For matching only. */
export function vendorWords({ reply }: VendorError): string {
  return isObject(reply) && typeof reply.message === 'string' ? reply.message : '';
}

export function needsApproval(error: unknown): error is VendorError {
  return error instanceof VendorError && asksForApproval(error.status, vendorWords(error));
}

export function hasStatus(error: unknown, ...statuses: number[]): error is VendorError {
  return error instanceof VendorError && statuses.some((status) => status === error.status);
}

/** For a read that the token's role or the account's plan may not include. */
export async function ifPermitted<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (hasStatus(error, 401, 403, 404)) return undefined;
    throw error;
  }
}

/** For a deletion: what is gone already counts as deleted. */
export async function unlessGone(deletion: Promise<unknown>): Promise<undefined> {
  await deletion.catch((error: unknown) => {
    if (!hasStatus(error, 404)) throw error;
  });
  return undefined;
}
