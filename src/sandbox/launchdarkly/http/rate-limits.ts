import type { Clock } from '../../core/clock.ts';
import { createRateLimiter } from '../../core/rate-limiter.ts';
import type { LaunchDarklyOptions } from '../options.ts';
import type { Caller } from '../state/people.ts';

/** Counts a call to a route, named by verb and pattern. */
type Meter = (route: string, caller: Caller) => { allowed: boolean; headers?: Record<string, string> };

const HEADER_PREFIXES = { route: 'Route', writes: 'Route', global: 'Global', token: 'Auth-Token' };

export function createMeter({ rateLimit, rateLimitScope: scope = 'route' }: LaunchDarklyOptions, clock: Clock): Meter {
  const limiter = rateLimit && createRateLimiter(rateLimit, clock);
  return (route, { token }) => {
    // People in the UI do not count against the API's rate limit.
    if (!limiter || !token || (scope === 'writes' && isRead(route))) return { allowed: true };
    const bucket = { route, writes: route, global: '', token: token._id }[scope];
    const { allowed, limit, remaining, resetAt } = limiter(bucket);
    const prefix = `X-Ratelimit-${HEADER_PREFIXES[scope]}`;
    const headers = {
      [`${prefix}-Limit`]: String(limit),
      [`${prefix}-Remaining`]: String(remaining),
      [scope === 'token' ? `${prefix}-Reset` : 'X-Ratelimit-Reset']: String(resetAt),
    };
    return { allowed, headers };
  };
}

export function isRead(route: string): boolean {
  return route.startsWith('GET ') || route === 'POST /auditlog';
}
