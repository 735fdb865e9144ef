import { isObject } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Sentence } from '../model/sentence.ts';

/**
 * What a failed request means for the caller.
 *
 * - `refused`: nothing was stored, and sending it again would not help.
 * - `stale`: nothing was stored, and it may succeed once the resource has been read again.
 * - `unknown`: it may have been stored, so the resource must be read before the request is sent again.
 */
export type FailureKind = 'refused' | 'stale' | 'unknown';

interface Details {
  /** By default, `refused`. */
  readonly failure?: FailureKind;
  readonly status?: number;
  readonly reply?: unknown;
}

export class VendorError extends FlagplanError {
  override readonly name = 'VendorError';
  readonly failure: FailureKind;
  readonly status: number | undefined;
  /** The vendor's reply, parsed. It may hold secrets, so it is private, which keeps it out of logs. */
  readonly #reply: unknown;

  constructor(message: string, { failure = 'refused', status, reply }: Details = {}) {
    super(message);
    this.failure = failure;
    this.status = status;
    this.#reply = reply;
  }

  get reply(): unknown {
    return this.#reply;
  }

  /** The `message` of the vendor's reply. It is not redacted: match it, and never show it. */
  get vendorMessage(): string {
    return isObject(this.#reply) && typeof this.#reply.message === 'string' ? this.#reply.message : '';
  }
}

/** A write that flagplan will not send. A preview reports the reason, and a write fails with it. */
export class Refusal extends VendorError {
  readonly reason: Sentence;

  constructor(reason: Sentence) {
    super(reason.text);
    this.reason = reason;
  }
}

export const HOW_TO_CREATE_A_PROJECT =
  'To have flagplan create it, declare it with "kind: Project", which "flagplan init --create" does in a new folder.';

export function hasStatus(error: unknown, ...statuses: number[]): error is VendorError {
  return error instanceof VendorError && statuses.some((status) => status === error.status);
}

/** The result of a request, or undefined if the vendor answers with one of these statuses. */
export function unlessStatus<T>(statuses: readonly number[], request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: unknown) => {
    if (hasStatus(error, ...statuses)) return undefined;
    throw error;
  });
}

/** True if the vendor did not give what was asked for. A reply of the wrong shape surfaces as a `TypeError` in its reader. */
export function isFailedRead(error: unknown): error is Error {
  return error instanceof VendorError || error instanceof TypeError;
}

/** The statuses by which a vendor says that the account's plan lacks a feature, or the token a right. */
const WITHHELD = [401, 402, 403, 404, 405];

export function isWithheld(error: unknown): error is VendorError {
  return hasStatus(error, ...WITHHELD);
}

/** A failed read's message, for a user. */
export function whyUnread(error: Error): string {
  return error instanceof TypeError ? `The vendor's reply has an unexpected shape (${error.message}).` : error.message;
}

/** The result of a read that only informs, or undefined if it fails. Such a read must never stop a write. */
export function unlessItFails<T>(read: Promise<T>): Promise<T | undefined> {
  return read.catch((error: unknown) => {
    if (error instanceof FlagplanError || isFailedRead(error)) return undefined;
    throw error;
  });
}
