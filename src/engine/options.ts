import type { Outcome } from '../plan/types.ts';

export type ProgressEvent =
  | { readonly type: 'progress'; readonly what: string; readonly done: number; readonly total: number }
  | { readonly type: 'rate-limit'; readonly milliseconds: number }
  /** Another apply holds the claim, until this time at the latest unless it renews it. */
  | { readonly type: 'claimed'; readonly host: string; readonly expiresAt: number }
  /** A run with `wait` has nothing to do until the next milestone of this unit. */
  | { readonly type: 'waiting'; readonly address: string; readonly until: number }
  | { readonly type: 'outcome'; readonly outcome: Outcome };

export interface CommonOptions {
  /** The folder of flagplan.yaml. By default the nearest at or above the current one, or else the repository's only one. */
  readonly dir?: string;
  /** The vendor's token. By default `LAUNCHDARKLY_ACCESS_TOKEN` or `GROWTHBOOK_API_KEY`. */
  readonly token?: string;
  /** The vendor's origin. By default `FLAGPLAN_BASE_URL`, or else the vendor's cloud. */
  readonly baseUrl?: string;
  /** Where those defaults are read from. By default, `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** For each attempt at a request to the vendor. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (event: ProgressEvent) => void;
}
