import type { Resource } from '../../model/resource.ts';
import { hasStatus, VendorError } from '../errors.ts';
import type { Adapter } from '../provider.ts';

/** Wraps an adapter so that, if the account's plan lacks `feature`, the error says so and does not blame the token. */
export function needingEnterprise<R extends Resource, Native>(
  feature: string,
  adapter: Adapter<R, Native>,
): Adapter<R, Native> {
  const explain = (error: unknown): never => {
    if (!hasStatus(error, 400, 402, 403, 405) || !/\b(your plan|enterprise|upgrade)\b/i.test(error.vendorMessage))
      throw error;
    const message = `This LaunchDarkly account's plan does not include ${feature}. Upgrade to Enterprise, or leave ${feature} out.`;
    throw new VendorError(message, { status: error.status === 400 ? 402 : error.status });
  };
  return {
    list: (...args) => adapter.list(...args).catch(explain),
    get: (...args) => adapter.get(...args).catch(explain),
    preview: (...args) => adapter.preview(...args).catch(explain),
    write: (...args) => adapter.write(...args).catch(explain),
  };
}
