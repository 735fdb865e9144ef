import type { Json } from '../../model/json.ts';
import type { FailureKind } from '../errors.ts';

export type Headers = Readonly<Record<string, string | undefined>>;

/** A value that is a list is sent by repeating the parameter. */
export type Query = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

/** A path and its pattern, such as `/roles/*`, by which rate limits are counted. Made with the `path` tag. */
export interface Path {
  readonly text: string;
  readonly pattern: string;
}

export interface Request {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path: Path;
  readonly query?: Query;
  /** In lower case. They replace the vendor's usual ones. */
  readonly headers?: Headers;
  readonly body?: Json;
}

/** What a reply says is left of one rate limit. */
export interface ReportedLimit {
  /** `route` is counted for each verb and path pattern. Any other name is shared by all requests. */
  readonly scope: string;
  readonly remaining: number;
  /** The size of a whole window. */
  readonly size?: number;
  /** `at` is in epoch milliseconds on the vendor's clock. */
  readonly reset: { readonly at: number } | { readonly inMs: number };
}

/** A reply from 400 to 499, other than a rate limit. */
export interface Rejection {
  readonly request: Request;
  readonly status: number;
  readonly body: unknown;
  /** The vendor's own words, or the status where it gave none. */
  readonly message: string;
}

/** What sets one vendor's HTTP apart from another's. */
export interface Dialect {
  readonly title: string;
  readonly tokenVariable: string;
  headers(token: string): Headers;
  /** The rate limits that a reply reports. On a 429, `Retry-After` is followed only if none of them is used up. */
  limits(headers: Headers): ReportedLimit[];
  /** Overrides a rejection's message or failure kind. By default it is `refused`, and a 401 or 403 blames the token. */
  explain?(rejection: Rejection): { readonly message?: string; readonly failure?: FailureKind } | undefined;
  /** Whether a write can change nothing but a scratch resource of `doctor`. It may read, to find that out. */
  isScratchWrite(request: Request, get: <T>(path: Path) => Promise<T>): boolean | Promise<boolean>;
  /** Matches the vendor's other secrets, such as SDK keys, so that no error shows them. Needs the `g` flag. */
  readonly secrets?: RegExp;
}
