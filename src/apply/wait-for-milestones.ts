// `apply --wait`: an apply, and then one more for each moment of the period at which milestones come due. Each is a whole
// apply of its own, so no claim is held in between, and a merge that came during the wait is never applied by halves.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Folder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { type BranchVersion, type CheckedOut, WatchedBranch } from '../engine/watched-branch.ts';
import { selectorOrAll } from '../model/address.ts';
import { FlagplanError, InvalidFilesError } from '../model/problems.ts';
import type { ApplyResult } from '../plan/types.ts';

/** How often the branch is read during a wait, to notice a milestone that was added or cancelled. */
const POLL_MS = 60_000;

/** This machine's clock, and a way to wait on it. */
export interface Timer {
  now(): number;
  /** Rejects if the signal aborts. */
  sleep(milliseconds: number, signal?: AbortSignal): Promise<void>;
}

const REAL_TIMER: Timer = {
  now: Date.now,
  sleep: (milliseconds, signal) => sleep(milliseconds, undefined, { signal }),
};

export interface WaitSettings extends Pick<CommonOptions, 'signal' | 'onProgress'> {
  /** For how many milliseconds from its start the run also applies the milestones that come due. */
  readonly wait: number;
  readonly only?: readonly string[];
  readonly timer?: Timer;
}

/** Given nothing, it makes the run's first apply. It returns nothing if it leaves that to another run. */
export type ApplyOnce = (files?: CheckedOut) => Promise<ApplyResult | undefined>;

/** A failed apply does not end the wait, since a later milestone may be a turn-off. The first failure is thrown at the end. */
export async function applyAndWait(folder: Folder, settings: WaitSettings, applyOnce: ApplyOnce): Promise<void> {
  const { wait, signal, onProgress, timer = REAL_TIMER } = settings;
  const [clock, branch, isSelected] = [new VendorTime(timer), new WatchedBranch(folder), selectorOrAll(settings.only)];
  const failures: FlagplanError[] = [];
  const keep = (error: unknown): undefined => {
    if (!(error instanceof FlagplanError) || signal?.aborted) throw error;
    failures.push(error);
  };

  // Any other failure of the first apply, such as a wrong token, would only be repeated after the wait.
  let appliedUntil = await clock.during(() =>
    applyOnce().catch((error: unknown) => {
      if (!(error instanceof InvalidFilesError)) throw error;
      return keep(error);
    }),
  );
  const end = appliedUntil + wait;
  let announced: number | undefined;

  while (!signal?.aborted) {
    let version: BranchVersion;
    try {
      version = await branch.read();
    } catch (error) {
      // Nothing is written from files that may be out of date, so a remote that does not answer is asked again.
      if (!(error instanceof FlagplanError) || clock.now() >= end) throw error;
      await pause(timer, POLL_MS / 4, signal);
      continue;
    }
    const now = clock.now();
    const ahead = version.moments.filter(({ address, at }) => at > appliedUntil && at <= end && isSelected(address));
    if (ahead.length === 0) break;

    const next = ahead.reduce((first, each) => (each.at < first.at ? each : first));
    if (next.at <= now) {
      // If the vendor's clock had not reached the moment yet, its milestones are still ahead afterwards.
      appliedUntil = await clock.during(() => version.checkOut(applyOnce).catch(keep));
      continue;
    }
    if (next.at !== announced) onProgress?.({ type: 'waiting', address: next.address, until: next.at });
    announced = next.at;
    await pause(timer, Math.min(next.at - now, POLL_MS), signal);
  }
  if (failures[0]) throw failures[0];
}

function pause(timer: Timer, milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return timer.sleep(milliseconds, signal).catch(() => {
    throw new FlagplanError('Cancelled while waiting for a milestone. The next apply fires it, once it is due.');
  });
}

/** Milestones are due by the vendor's clock. Each plan tells how far that is from this machine's. */
class VendorTime {
  readonly #timer: Timer;
  #ahead = 0;

  constructor(timer: Timer) {
    this.#timer = timer;
  }

  now(): number {
    return this.#timer.now() + this.#ahead;
  }

  /** Runs an apply, and returns the time that it planned for. */
  async during(apply: () => Promise<ApplyResult | undefined>): Promise<number> {
    const start = this.#timer.now();
    const plannedAt = (await apply())?.plan.createdAt;
    if (plannedAt === undefined) return start + this.#ahead;
    // The plan was made at some point of the apply, so the clocks differ by at least this much.
    this.#ahead = plannedAt - Math.min(Math.max(plannedAt, start), this.#timer.now());
    return plannedAt;
  }
}
