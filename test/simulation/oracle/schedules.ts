// Judges the histories that have schedules. It is told of each merge and each UI edit as it happens, and keeps for every
// scheduled part who last asked for a change to it: a commit, or a milestone.
import { changedParts, ENVIRONMENTS, firstFiles, type Part, type Provider, type State, unitOf } from '../project.ts';
import { askedAt, HOUR_MS, type Milestone, milestonesIn, SCHEDULED } from '../schedule.ts';
import type { Observation } from '../vendors/sandbox.ts';
import type { Run } from './index.ts';
import type { Commit, Merge } from './requests.ts';
import { SdkAgreement } from './sdk-agreement.ts';
import { checkThirdValues } from './third-values.ts';
import { isTurnOff, type Verdict } from './verdicts.ts';
import { Violation } from './violation.ts';

const UNITS = ENVIRONMENTS.map((environment) => `flag/checkout/${environment}`);
const partsOf = (unit: string): Part[] => SCHEDULED.map((field) => `${unit} ${field}`);

/** `at` is the milestone's moment, or the commit's date. With `either`, flagplan may take it for one or the other. */
interface Request {
  readonly by: 'milestone' | 'commit' | 'either';
  readonly at: number;
  /** True once it has been written or found in place, by a run that may not have recorded that. */
  isMet?: boolean;
}

/** When someone last edited the unit at the vendor, and the bounds on when a person last restarted its schedule. */
interface Watch {
  incidentAt: number;
  surelyRestartedAt: number;
  maybeRestartedAt: number;
}

export class ScheduleOracle {
  /** The calls that the team makes on the other oracle's list of requests. */
  readonly requests = {
    parts: new Map(),
    merged: (merge: Merge) => this.#merged(merge),
    forcePushed: (dropped: Commit) => this.#forcePushed(dropped),
    ledgerLost: () => this.#forgetBases(),
  };
  readonly #provider: Provider;
  readonly #clock;
  readonly #sdk: SdkAgreement;
  readonly #requests = new Map<Part, Request>();
  /** The value on which the ledger and the files surely last agreed. */
  readonly #bases = new Map<Part, unknown>();
  readonly #editedAt = new Map<Part, number>();
  readonly #watches = new Map<string, Watch>(
    UNITS.map((unit) => [unit, { incidentAt: -Infinity, surelyRestartedAt: 0, maybeRestartedAt: 0 }]),
  );
  /** Each part and value that some apply was free to ask a reviewer for. */
  readonly #reviewable = new Set<string>();
  #files: State;
  #time: number;

  constructor(provider: Provider, clock) {
    this.#provider = provider;
    this.#clock = clock;
    this.#sdk = new SdkAgreement(provider);
    this.#files = firstFiles(provider);
    this.#time = clock.now();
  }

  async personEdited(part: Part, at: number, { live, served }: Observation) {
    this.#editedAt.set(part, at);
    this.#watches.get(unitOf(part)).incidentAt = at;
    this.#sdk.startAfresh(part, live[part]);
    this.#sdk.check(live, await served());
  }

  async reviewerApplied(before: State, { live }: Observation) {
    for (const part of changedParts(before, live)) {
      if (!this.#reviewable.has(`${part}=${live[part]}`))
        throw new Violation('request', `A request set ${part} to ${live[part]}, which no apply was free to ask for.`);
      this.#bases.delete(part);
      this.#sdk.startAfresh(part, live[part]);
    }
  }

  async judge(run: Run) {
    this.#passTime(run.at);
    const [first, last] = [run.observations[0], run.observations.at(-1)];
    for (const { live } of run.observations) {
      for (const part of changedParts(first.live, live)) {
        const reason =
          live[part] === this.#asked(part) ? this.#whyHeld(part, run) : `the files ask for ${this.#asked(part)}`;
        if (reason) throw new Violation('write', `The apply set ${part} to ${live[part]}, although ${reason}.`);
        this.#sdk.startAfresh(part, live[part]);
      }
    }
    const served = await Promise.all(run.observations.map((each) => each.served()));
    const unwritten = UNITS.flatMap(partsOf)
      .filter((part) => last.live[part] !== this.#asked(part))
      .map((part): [Part, Verdict] => [part, { duty: 'may write', value: this.#asked(part), mayBlock: true, why: '' }]);
    checkThirdValues(served, { last: last.live, unwritten, warnsOf: run.warnsOf }, this.#provider);
    this.#sdk.check(last.live, served.at(-1));
    for (const unit of UNITS) {
      if (!run.wasKilled) this.#checkProgress(unit, first.live, last.live, run);
      this.#record(unit, last.live, run);
    }
  }

  #asked(part: Part) {
    return askedAt(this.#files, unitOf(part), this.#time)[part];
  }

  /** Why a part must not be given the value that the files ask for. Undefined if it may be. */
  #whyHeld(part: Part, run: Run): string | undefined {
    const [request, value] = [this.#requests.get(part), this.#asked(part)];
    const { incidentAt, maybeRestartedAt } = this.#watches.get(unitOf(part)) ?? {};
    if (run.isLifted(unitOf(part))) return undefined;
    if (!request) return 'neither a commit nor a milestone has asked for a change';
    if (isTurnOff(part, value)) return undefined;
    // A request that a person allowed stays allowed while it waits for its review.
    const wasFiled = this.#reviewable.has(`${part}=${value}`);
    if (request.by === 'commit' && this.#editedAt.get(part) > request.at && !wasFiled)
      return 'a person edited it after the commit';
    if (request.by !== 'milestone') return undefined;
    if (incidentAt > maybeRestartedAt) return 'an incident has stopped its schedule';
    return this.#time - request.at > 24 * HOUR_MS && !wasFiled ? 'its milestone is overdue' : undefined;
  }

  /** A due turn-off is always written. Any other milestone is, unless something in its unit can be blocked. */
  #checkProgress(unit: string, before: State, after: State, run: Run) {
    const { incidentAt, surelyRestartedAt } = this.#watches.get(unit);
    const differing = partsOf(unit).filter((part) => before[part] !== this.#asked(part));
    const isPlain = (part) => {
      const { by, at } = this.#requests.get(part) ?? {};
      if (by === undefined) return this.#bases.get(part) === this.#asked(part);
      const isInTime = by === 'commit' ? !(this.#editedAt.get(part) > at) : this.#time - at < 24 * HOUR_MS;
      return by !== 'either' && isInTime && this.#bases.get(part) === before[part];
    };
    const isFree = incidentAt < surelyRestartedAt && differing.every(isPlain);
    for (const part of differing.filter((each) => after[each] !== this.#asked(each))) {
      const { by, isMet } = this.#requests.get(part) ?? {};
      const mustBeWritten = isTurnOff(part, this.#asked(part)) ? this.#bases.has(part) : isFree;
      const isWaiting = run.awaitsReview && (!isFree || !run.isBlocked(unit));
      if (by === 'milestone' && !isMet && mustBeWritten && !isWaiting)
        throw new Violation(
          'progress',
          `The apply did not set ${part} to ${this.#asked(part)}, as its milestone asks.`,
        );
    }
  }

  #record(unit: string, live: State, run: Run) {
    const parts = partsOf(unit);
    const isSettled =
      !run.wasKilled &&
      parts.every((part) => live[part] === this.#asked(part) || (this.#bases.has(part) && !this.#requests.has(part)));
    for (const part of parts) {
      const request = this.#requests.get(part);
      if (live[part] !== this.#asked(part)) {
        if (!this.#whyHeld(part, run)) this.#reviewable.add(`${part}=${this.#asked(part)}`);
      } else if (isSettled || (!run.wasKilled && this.#bases.has(part))) {
        this.#bases.set(part, live[part]);
        this.#requests.delete(part);
      } else if (request) {
        request.isMet = true;
        this.#bases.delete(part);
      }
    }
    if (!run.isLifted(unit)) return;
    const watch = this.#watches.get(unit);
    watch.maybeRestartedAt = run.at;
    if (isSettled && this.#upcoming(this.#files, unit).length > 0) watch.surelyRestartedAt = run.at;
  }

  #passTime(now: number) {
    for (const unit of UNITS) {
      for (const { at, part } of this.#upcoming(this.#files, unit).filter(({ at }) => at <= now))
        this.#requests.set(part, { by: 'milestone', at });
    }
    this.#time = now;
  }

  #upcoming(files: State, unit: string): Milestone[] {
    return milestonesIn(files, unit).filter(({ at }) => at > this.#time);
  }

  #merged({ before, after, commits }: Merge, isForced = false) {
    this.#passTime(this.#clock.now());
    const { at, isRecord } = commits.at(-1);
    for (const unit of UNITS) {
      const [old, next] = [before, after].map((files) => milestonesIn(files, unit));
      const isIn = (list) => (milestone) => list.some((each) => JSON.stringify(each) === JSON.stringify(milestone));
      const added = next.filter((each) => !isIn(old)(each));
      const watch = this.#watches.get(unit);
      // Neither a deletion nor a turn-off restarts a schedule, though a turn-off can begin a new one.
      const restarting = added.filter(({ part, value }) => !isTurnOff(part, value));
      const mayBegin = added.length > 0 && this.#upcoming(before, unit).length === 0;
      if (restarting.length > 0 || mayBegin) watch.maybeRestartedAt = Math.max(watch.maybeRestartedAt, at);
      if (!isForced && restarting.some((each) => each.at > this.#time + 2 * HOUR_MS))
        watch.surelyRestartedAt = Math.max(watch.surelyRestartedAt, at);

      const [was, is] = [before, after].map((files) => askedAt(files, unit, this.#time));
      for (const part of partsOf(unit)) {
        const hasPassed = added.some((each) => each.part === part && each.at <= this.#time);
        if (hasPassed || (isForced && (was[part] !== is[part] || this.#requests.has(part))))
          this.#requests.set(part, { by: 'either', at });
        else if (was[part] === is[part]) continue;
        else if (isRecord) this.#recorded(part, is[part]);
        else this.#requests.set(part, { by: 'commit', at });
      }
    }
    this.#files = after;
  }

  #recorded(part: Part, value) {
    if (this.#requests.has(part)) return void this.#bases.delete(part);
    if (this.#bases.has(part)) this.#bases.set(part, value);
  }

  /** A force-push is a revert whose date git does not keep. */
  #forcePushed({ before, after }: Commit) {
    const undone = { before: after, after: before };
    this.#merged({ ...undone, commits: [{ ...undone, at: this.#clock.now() }] }, true);
    this.#forgetBases();
  }

  /** Without the ledger, git shows every milestone and commit again, and nothing shows that a guard was lifted. */
  #forgetBases() {
    this.#bases.clear();
    for (const watch of this.#watches.values()) watch.surelyRestartedAt = 0;
    for (const part of UNITS.map((unit) => `${unit} enabled`))
      if (this.#asked(part) === false && !this.#requests.has(part)) this.#requests.set(part, { by: 'either', at: 0 });
  }
}
