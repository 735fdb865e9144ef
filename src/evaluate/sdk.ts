import type { Identity } from '../model/address.ts';
import type { JsonObject } from '../model/json.ts';
import type { Live, Resource } from '../model/resource.ts';
import type { Sentence } from '../model/sentence.ts';
import type { VariationRef } from '../kinds/targeting/types.ts';
import type { BucketChooser } from './buckets.ts';

/** A flag with all that it depends on, in one environment. */
export interface SdkInput {
  readonly resources: readonly Resource[];
  /** Those of them that were read from the vendor. Absent if it was not asked. */
  readonly live?: readonly Live[];
  readonly environment: string;
  readonly now: number;
}

export type Reason =
  | { readonly kind: 'absent' | 'off' | 'target' | 'fallthrough' }
  | { readonly kind: 'rule'; readonly index: number }
  | { readonly kind: 'prerequisite'; readonly flag?: string }
  /** The SDK refuses the context or the flag. */
  | { readonly kind: 'error'; readonly why: Sentence }
  | { readonly kind: 'unknown'; readonly why: Sentence };

export interface Answer {
  /** Absent for the fallback in code. */
  readonly variation?: VariationRef;
  readonly reason: Reason;
}

/** A input, loaded into the SDK. It answers one question at a time. */
export interface SdkClient {
  /** The regular expressions that the SDK may run. */
  readonly patterns: readonly RegExp[];
  run(subject: Identity, context: JsonObject, chooser: BucketChooser): Promise<Answer>;
}

/** A vendor's own SDK, with no connection. */
export interface Sdk {
  /** Whether a flag that is off serves a variation, rather than the fallback in code. */
  readonly servesOffVariation: boolean;
  /** Whether a segment's members are kept where its configuration does not show them. */
  hidesMembers(segment: Live, environment: string): boolean;
  load(input: SdkInput): SdkClient;
}

export function unknown(why: Sentence): Answer {
  return { reason: { kind: 'unknown', why } };
}
