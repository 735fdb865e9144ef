import type { Resource } from '../../model/resource.ts';
import { hasStatus, VendorError } from '../errors.ts';
import { explaining } from '../explaining.ts';
import type { Adapter } from '../provider.ts';
import { refusedWith } from './api.ts';
import type { Session } from './session.ts';

/** Only some routes answer 402 for what the licence lacks. The others answer 400 or 403, so the words decide. */
function isBeyondTheLicence(error: unknown): error is VendorError {
  return (
    hasStatus(error, 402) || refusedWith(error, /\b(premium|enterprise|commercial licen[cs]e|upgrade your plan)\b/i)
  );
}

/**
 * Wraps an adapter so that, if the organisation's plan lacks something, the error says so and does not blame the key.
 * Few kinds are paid as a whole, so it is GrowthBook's own words that name the feature.
 */
export function needingLicence<R extends Resource, Native>(
  { http }: Session,
  adapter: Adapter<R, Native>,
): Adapter<R, Native> {
  return explaining(adapter, (error) => {
    if (!isBeyondTheLicence(error)) return undefined;
    const words = http.redact(error.vendorMessage).replace(/[.!]$/, '');
    const message = `The organisation's GrowthBook plan does not allow this: ${words}. Leave that out of the file, or upgrade.`;
    // The engine knows a missing feature by its status, and a 400 could mean anything.
    return new VendorError(message, { status: 402 });
  });
}
