// Judges each apply from outside: by what was live and served before it, after each of its writes, and at its end.
// It imports nothing of flagplan's, and a lint rule holds that.
import { changedParts, firstFiles, type Part, partsAt, type Provider, type State, unitOf } from '../project.ts';
import type { Observation } from '../vendors/sandbox.ts';
import { checkProgress } from './progress.ts';
import { Requests } from './requests.ts';
import { SdkAgreement } from './sdk-agreement.ts';
import { checkThirdValues } from './third-values.ts';
import { type Verdict, verdictsOn } from './verdicts.ts';
import { Violation } from './violation.ts';

export interface Run {
  readonly at: number;
  /** Before the apply, and after each of its write requests. */
  readonly observations: Observation[];
  /** Tells the units whose conflicts and takeovers a person has settled for the files. */
  readonly isLifted: (unit: string) => boolean;
  readonly wasKilled: boolean;
  /** True if an approval request is open at the vendor afterwards. */
  readonly awaitsReview: boolean;
  /** The two things for which flagplan's own word is taken: that a unit is blocked, and that no order is safe for it. */
  readonly isBlocked: (unit: string) => boolean;
  readonly warnsOf: (unit: string) => boolean;
}

export class Oracle {
  readonly requests: Requests;
  readonly #provider: Provider;
  readonly #sdk: SdkAgreement;
  /** Each part and value that some apply was free to ask a reviewer for. */
  readonly #reviewable = new Set<string>();

  constructor(provider: Provider) {
    this.#provider = provider;
    this.#sdk = new SdkAgreement(provider);
    this.requests = new Requests(partsAt(provider), firstFiles(provider));
  }

  async personEdited(part: Part, at: number, { live, served }: Observation) {
    Object.assign(this.requests.of(part), { editedAt: at, allowed: undefined });
    this.#sdk.startAfresh(part, live[part]);
    this.#sdk.check(live, await served());
  }

  /** A request that a reviewer applies is flagplan's edit, so it must hold only what flagplan was free to write. */
  async reviewerApplied(before: State, { live, served }: Observation) {
    for (const part of changedParts(before, live)) {
      if (!this.#reviewable.has(`${part}=${live[part]}`))
        throw new Violation(
          'request',
          `The request ${changeOf(part, before, live)}, which no apply was free to ask for.`,
        );
      this.#written(part, before, live, 'reviewer');
    }
    this.#sdk.check(live, await served());
  }

  async judge(run: Run) {
    const states = run.observations.map(({ live }) => live);
    const served = await Promise.all(run.observations.map((each) => each.served()));
    const [before, last] = [states[0], states[states.length - 1]];
    const verdicts = verdictsOn(this.requests, before, run.isLifted);
    const written = changedParts(before, last);
    const unwritten = [...verdicts].filter(
      ([part, { duty, mayBlock }]) => (duty !== 'must keep' || mayBlock) && !written.includes(part),
    );

    for (const live of states) checkWrites(verdicts, before, live);
    // No allowance lifts the block of a revert that lacks its value.
    const awaitsLine = (unit) =>
      [...this.requests.parts].some(([part, each]) => each.awaitsLine && unitOf(part) === unit);
    const isLifted = (unit) => run.isLifted(unit) && !awaitsLine(unit);
    if (!run.wasKilled) checkProgress(verdicts, written, { ...run, isLifted });
    checkThirdValues(served, { last, unwritten, warnsOf: run.warnsOf }, this.#provider);
    for (const part of written) this.#written(part, before, last, 'flagplan');
    for (const [index, live] of states.entries()) this.#sdk.check(live, served[index]);

    for (const [part, { duty, value }] of unwritten) if (duty !== 'must keep') this.#reviewable.add(`${part}=${value}`);
    for (const [part, history] of this.requests.parts) {
      const { duty, value } = verdicts.get(part)!;
      const isWaiting = run.awaitsReview && duty !== 'must keep' && !written.includes(part);
      history.allowed = isWaiting && (history.allowed || run.isLifted(unitOf(part))) ? { value } : undefined;
    }
    this.requests.applied(last, { wasKilled: run.wasKilled, unfinished: unwritten.map(([part]) => unitOf(part)) });
  }

  #written(part: Part, before: State, after: State, by: 'flagplan' | 'reviewer') {
    const { request } = this.requests.of(part);
    if (!request?.commit.isRevert || request.value !== after[part]) this.#sdk.startAfresh(part, after[part]);
    this.requests.written(part, before[part], by);
  }
}

function checkWrites(verdicts: Map<Part, Verdict>, before: State, live: State) {
  for (const part of changedParts(before, live)) {
    const { duty, value, why } = verdicts.get(part) ?? { duty: 'must keep', why: 'no file has it' };
    if (duty !== 'must keep' && live[part] === value) continue;
    const reason = duty === 'must keep' ? why : `the files ask for ${value}`;
    throw new Violation('write', `The apply ${changeOf(part, before, live)} (${reason}).`);
  }
}

function changeOf(part: Part, before: State, after: State) {
  return `changed ${part} from ${before[part] ?? 'nothing'} to ${after[part] ?? 'nothing'}`;
}
