import { FlagplanError } from '../model/problems.ts';

/**
 * What became of a request. `refused`: not stored, and no use repeating. `stale`: not stored, and worth another try
 * after a fresh look. `unknown`: it may have been stored, so it must be read back before it is sent again.
 */
export type FailureKind = 'refused' | 'stale' | 'unknown';

export class VendorError extends FlagplanError {
  override readonly name = 'VendorError';
  readonly failure: FailureKind;
  readonly status: number | undefined;
  /** The vendor's reply, parsed. For deciding what to do: it may hold secrets, and is never shown. */
  readonly #reply: unknown;

  constructor(message: string, details: { failure: FailureKind; status?: number; reply?: unknown }) {
    super(message);
    this.failure = details.failure;
    this.status = details.status;
    this.#reply = details.reply;
  }

  get reply(): unknown {
    return this.#reply;
  }
}
