import type { Resource } from '../../model/resource.ts';
import { VendorError } from '../errors.ts';
import { explaining } from '../explaining.ts';
import type { Adapter } from '../provider.ts';
import { isBeyondThePlan } from './dialect.ts';

/** Wraps an adapter so that, if the account's plan lacks `feature`, the error says so and does not blame the token. */
export function needingEnterprise<R extends Resource, Native>(
  feature: string,
  adapter: Adapter<R, Native>,
): Adapter<R, Native> {
  return explaining(adapter, (error) => {
    if (!isBeyondThePlan(error)) return undefined;
    const message = `This LaunchDarkly account's plan does not include ${feature}. Upgrade to Enterprise, or leave ${feature} out.`;
    // The engine knows a missing feature by its status, and a 400 could mean anything.
    return new VendorError(message, { status: error.status === 400 ? 402 : error.status });
  });
}
