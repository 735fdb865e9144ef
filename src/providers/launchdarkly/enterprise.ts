import type { Resource } from '../../model/resource.ts';
import { VendorError } from '../errors.ts';
import type { Adapter } from '../provider.ts';
import { isBeyondThePlan } from './dialect.ts';

/** Wraps an adapter so that, if the account's plan lacks `feature`, the error says so and does not blame the token. */
export function needingEnterprise<R extends Resource, Native>(
  feature: string,
  adapter: Adapter<R, Native>,
): Adapter<R, Native> {
  const explain = (error: unknown): never => {
    if (!isBeyondThePlan(error)) throw error;
    const message = `This LaunchDarkly account's plan does not include ${feature}. Upgrade to Enterprise, or leave ${feature} out.`;
    // The engine knows a missing feature by its status, and a 400 could mean anything.
    throw new VendorError(message, { status: error.status === 400 ? 402 : error.status });
  };
  return {
    list: (...args) => adapter.list(...args).catch(explain),
    get: (...args) => adapter.get(...args).catch(explain),
    preview: (...args) => adapter.preview(...args).catch(explain),
    write: (...args) => adapter.write(...args).catch(explain),
  };
}
