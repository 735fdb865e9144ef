// A claim keeps two applies from running at once. It is part of the ledger commit that an apply makes before its first
// write, so whichever run pushes that commit first holds it.
import { hostname } from 'node:os';
import { FlagplanError } from '../model/problems.ts';
import type { Claim, Ledger } from './format.ts';
import { thisMachine } from './machine.ts';
import type { LedgerStore } from './store.ts';

const CLAIM_MS = 120_000;
const RENEW_EVERY_MS = 30_000;
/** A claim with less time left than this is renewed before a write, so that it cannot expire during the write. */
const MARGIN_MS = 45_000;

/** Runs of this process that ended without releasing their claims. A later run in the same process need not wait. */
const ended = new Set<string>();

/** True unless the claim has expired, or its run is known to have ended. */
export function isHeld(claim: Claim | undefined, now: number): claim is Claim {
  if (!claim || claim.expiresAt <= now || ended.has(claim.run)) return false;
  return claim.machine !== thisMachine() || isRunning(claim.pid);
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

class ClaimLostError extends FlagplanError {
  override readonly name = 'ClaimLostError';

  constructor() {
    super('This apply lost its claim on the ledger, to an unlock or to another apply, and stopped writing.');
  }
}

export class HeldClaim {
  readonly #store: LedgerStore;
  readonly #ledger: Ledger;
  readonly #run: string;
  #tip: string | undefined;
  #expiresAt = 0;
  #timer: NodeJS.Timeout | undefined;
  /** Renewals, checks and the release run one at a time, because each reads or moves the ledger's tip. */
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(store: LedgerStore, parent: string | undefined, ledger: Ledger, run: string) {
    this.#store = store;
    this.#tip = parent;
    this.#ledger = ledger;
    this.#run = run;
  }

  /** Stores `ledger` after `parent`, with a claim. Undefined when the ledger has moved since `parent`. */
  static async take(
    store: LedgerStore,
    parent: string | undefined,
    ledger: Ledger,
    run: string,
  ): Promise<HeldClaim | undefined> {
    const claim = new HeldClaim(store, parent, ledger, run);
    if (!(await claim.#extend('Start an apply'))) return undefined;
    // A failed renewal is ignored here. The check before the next write notices if the claim is lost.
    const renew = (): void => void claim.#inTurn(() => claim.#extend('Renew the claim')).catch(() => undefined);
    claim.#timer = setInterval(renew, RENEW_EVERY_MS).unref();
    return claim;
  }

  /** Throws unless it is safe to start a write. */
  verify(): Promise<void> {
    return this.#inTurn(async () => {
      const held =
        this.#expiresAt - Date.now() < MARGIN_MS
          ? await this.#extend('Renew the claim')
          : // If the remote cannot be reached, the claim still holds until it expires.
            (await this.#store.currentTip().catch(() => this.#tip)) === this.#tip;
      if (!held) throw new ClaimLostError();
    });
  }

  /** Stores the outcome, which ends the claim. */
  release(ledger: Ledger, message: string): Promise<void> {
    clearInterval(this.#timer);
    return this.#inTurn(async () => {
      const tip = await this.#store
        .save(this.#tip, { ...ledger, claim: undefined }, message)
        .catch((error: unknown) => {
          ended.add(this.#run);
          throw error;
        });
      if (tip === undefined) throw new ClaimLostError();
    });
  }

  async #extend(message: string): Promise<boolean> {
    const holder = { run: this.#run, host: hostname(), machine: thisMachine(), pid: process.pid };
    const claim = { ...holder, expiresAt: Date.now() + CLAIM_MS };
    const tip = await this.#store.save(this.#tip, { ...this.#ledger, claim }, message);
    if (tip === undefined) return false;
    this.#tip = tip;
    this.#expiresAt = claim.expiresAt;
    return true;
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => undefined);
    return result;
  }
}
