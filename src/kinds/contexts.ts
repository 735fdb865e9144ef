// Contexts that an SDK takes, and in which it does not see what their author meant. A test on one passes for no reason.
import type { ProviderName } from '../model/config.ts';
import { type Complaint, quoted } from '../model/cursor.ts';
import { isObject, type JsonObject } from '../model/json.ts';

export interface ContextDoubt extends Required<Complaint> {
  readonly attribute: string;
}

export function doubtsAboutContext(context: JsonObject, provider: ProviderName): ContextDoubt[] {
  return Object.entries(context).flatMap(([attribute, value]): ContextDoubt[] => {
    const doubt = (message: string, hint: string): ContextDoubt[] => [{ attribute, message, hint }];
    if (attribute === 'contextKind' && context.kind === undefined) {
      return doubt('"contextKind" is an attribute like any other here, so this context is a user.', 'Name it kind.');
    }
    if (provider !== 'launchdarkly') return [];
    if (attribute === 'custom' && context.kind !== undefined && isObject(value)) {
      return doubt(
        'In a context that has a kind, "custom" is an attribute like any other, so a clause does not see what is in it.',
        'Move those attributes up, beside the key.',
      );
    }
    if (attribute === 'key' || typeof value !== 'string' || !/^\d{4}-\d\d-\d\d$/.test(value)) return [];
    return doubt(
      `LaunchDarkly's SDKs do not take ${quoted(value)} for a moment, so before and after never match it.`,
      `For those, write ${value}T00:00:00Z.`,
    );
  });
}
