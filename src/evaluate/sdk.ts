import type { Address, Identity } from '../model/address.ts';
import type { JsonObject } from '../model/json.ts';
import type { Live, Resource } from '../model/resource.ts';
import type { Sentence } from '../model/sentence.ts';
import type { VariationRef } from '../kinds/targeting/types.ts';
import type { BucketChooser } from './buckets.ts';

/** What a vendor knows that no one resource shows, such as the ids of its segments and the types of its attributes. */
export interface Catalogue {
  /** The keys of the segments that a raw condition names by the vendor's ids. */
  segmentsNamedBy(condition: JsonObject, environment: string): string[];
  /** For the vendor's own SDK. */
  readonly native: unknown;
}

/** One or more flags with all that they depend on, in one environment. */
export interface SdkInput {
  readonly resources: readonly Resource[];
  /** The vendor's versions of those resources, which hold the salts and seeds. Absent if the vendor was not read. */
  readonly live?: readonly Live[];
  readonly catalogue?: Catalogue;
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
  /** Absent when the application gets the fallback in its own code. */
  readonly variation?: VariationRef;
  readonly reason: Reason;
  /** Why the application does not get the variation's value as it is written. Worded to follow "because". */
  readonly unresolved?: Sentence;
}

/** An SDK that has been loaded with an `SdkInput`. Wait for each `run` to finish before starting the next. */
export interface SdkClient {
  /** The regular expressions that the SDK may run. */
  readonly patterns: readonly RegExp[];
  run(subject: Identity, context: JsonObject, chooser: BucketChooser): Promise<Answer>;
}

/** What the vendor's SDKs read in the place of a connection. */
export interface OfflineFile {
  readonly data: JsonObject;
  /** By flag or segment: why it cannot go into the file, as when what it serves is not known. If there are any, `data` holds stand-ins for them. */
  readonly unknown: ReadonlyMap<Address, Sentence>;
  /** By flag or segment: why it may pick other contexts than it does at the vendor. */
  readonly inexact: ReadonlyMap<Address, Sentence>;
}

/** A vendor's own SDK, with no connection. */
export interface Sdk {
  /** Whether a flag that is off serves a variation, rather than the fallback in code. */
  readonly servesOffVariation: boolean;
  /** True if the vendor keeps the segment's members where its API does not show them. */
  hidesMembers(segment: Live, environment: string): boolean;
  load(input: SdkInput): SdkClient;
  offlineFile(input: SdkInput): OfflineFile;
}

export function unknown(why: Sentence): Answer {
  return { reason: { kind: 'unknown', why } };
}
