import type { Clock } from './clock.ts';

export interface RateLimitStatus {
  allowed: boolean;
  limit: number;
  remaining: number;
  /** Epoch milliseconds. */
  resetAt: number;
}

/** Counts one request against the named bucket. */
type RateLimiter = (bucket: string) => RateLimitStatus;

/** Fixed windows, each opened by the first request after the last one closed. */
export function createRateLimiter({ limit, windowMs }: { limit: number; windowMs: number }, clock: Clock): RateLimiter {
  const windows = new Map<string, { used: number; resetAt: number }>();
  return (bucket) => {
    const now = clock.now();
    let window = windows.get(bucket);
    if (!window || window.resetAt <= now) {
      window = { used: 0, resetAt: now + windowMs };
      windows.set(bucket, window);
    }
    window.used += 1;
    return {
      allowed: window.used <= limit,
      limit,
      remaining: Math.max(0, limit - window.used),
      resetAt: window.resetAt,
    };
  };
}
