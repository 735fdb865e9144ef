import { isRecord } from './schema.ts';

export interface SandboxRequest {
  method: string;
  /** The sandbox's own address, with no path. */
  origin: string;
  /** The path with its query, as sent. */
  path: string;
  pathname: string;
  query: URLSearchParams;
  /** By lower-case name, without `authorization`. */
  headers: Record<string, string>;
  /** The `Authorization` header as sent, with its scheme word if it has one. */
  authorization: string | undefined;
  /** Parsed JSON. Undefined when there is no body, or when it is malformed. */
  body: unknown;
  malformedBody: boolean;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  /** Sent as JSON. It is serialised at once, so it may point into stored state. */
  body?: unknown;
}

/** One vendor's API. Handling is synchronous, which makes a request atomic unless the vendor has it `begin` earlier. */
export interface Vendor {
  /** Runs before `handle`, and other requests may be handled in between. */
  begin?(request: SandboxRequest): Promise<void>;
  handle(request: SandboxRequest): Reply;
  /** The vendor's usual reply for an error status, for injected faults and the sandbox's own failures. */
  errorReply(status: number, message?: string): Reply;
}

export interface VendorOptions {
  /** Parsed JSON that fills the account before the first request. */
  seed?: unknown;
  /** Starts as an account that has just signed up, in place of the demo project and its people. A seed adds to it. */
  empty?: boolean;
  rateLimit?: { limit: number; windowMs: number };
  /** Environments in which a change needs approval. */
  approvals?: string[];
}

/** Returns the seed to start from. `signedUp` is the seed of what the vendor gives a new account. */
export function seedOf({ empty, seed = {} }: VendorOptions, signedUp: object): unknown {
  return empty && isRecord(seed) ? { ...signedUp, ...seed } : seed;
}
