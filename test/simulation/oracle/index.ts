// Judges each apply from outside: by what was live and served before it, after each of its writes, and at its end.
// It imports nothing of flagplan's, and a lint rule holds that.
import { changedParts, CONTEXTS, fieldOf, firstFiles, type Part, parsePart, partsAt } from '../project.ts';
import { type Provider, type State, unitOf } from '../project.ts';
import type { Observation, Served } from '../vendors/sandbox.ts';
import { Requests } from './requests.ts';
import { decidingPart, possibleValues } from './served.ts';
import { isTurnOff, type Verdict, verdictsOn } from './verdicts.ts';

/** flagplan broke a law. `check` names the kind of failure, which shrinking preserves. */
export class Violation extends Error {
  readonly check: string;

  constructor(check: string, message: string) {
    super(message);
    this.check = check;
  }
}

export interface Run {
  /** Before the apply, and after each of its write requests. */
  readonly observations: Observation[];
  /** The units whose conflicts and takeovers were settled for the files. */
  readonly isLifted: (unit: string) => boolean;
  readonly wasKilled: boolean;
  /** True if an approval request is open at the vendor afterwards. */
  readonly awaitsReview: boolean;
  /** What flagplan said: the units that it blocked, and whether the plan warns of a third value. */
  readonly blocks: (unit: string) => boolean;
  readonly warnsOfThirdValue: boolean;
}

export class Oracle {
  readonly requests: Requests;
  readonly #provider: Provider;
  /** Each part and value that some apply was free to ask a reviewer for. */
  readonly #reviewable = new Set<string>();
  /** By a part and its percentage: what each context that reached it was served. */
  readonly #buckets = new Map<string, Map<string, unknown>>();

  constructor(provider: Provider) {
    this.#provider = provider;
    this.requests = new Requests(partsAt(provider), firstFiles(provider));
  }

  async personEdited(part: Part, at: number, after: Observation) {
    this.requests.of(part).editedAt = at;
    this.#forgetBuckets(part);
    this.#checkServed(after.live, await after.served());
  }

  /** A request that a reviewer applies is flagplan's edit, so it must hold only what flagplan was free to write. */
  async reviewerApplied(before: Observation, after: Observation) {
    for (const part of changedParts(before.live, after.live)) {
      if (!this.#reviewable.has(`${part}=${after.live[part]}`))
        throw new Violation(
          'request',
          `The approval request ${describe(part, before.live, after.live)}, which no apply was free to ask for.`,
        );
      this.requests.written(part, before.live[part], 'reviewer');
      this.#forgetBuckets(part);
    }
    this.#checkServed(after.live, await after.served());
  }

  async judge(run: Run) {
    const states = run.observations.map(({ live }) => live);
    const served = await Promise.all(run.observations.map((each) => each.served()));
    const [before, after] = [states[0], states[states.length - 1]];
    const verdicts = verdictsOn(this.requests, before, run.isLifted);

    for (const live of states) checkWrites(verdicts, before, live);
    const written = changedParts(before, after);
    const unwritten = new Map(
      [...verdicts].filter(([part, { duty }]) => duty !== 'must keep' && !written.includes(part)),
    );
    if (!run.wasKilled) checkProgress(verdicts, unwritten, run);
    this.#checkServed(before, served[0]);
    for (const part of written) if (!this.requests.of(part).request?.commit.isRevert) this.#forgetBuckets(part);
    for (const [index, live] of states.entries()) this.#checkServed(live, served[index]);
    if (!run.warnsOfThirdValue)
      this.#checkThirdValues(served, after, run.wasKilled || run.awaitsReview ? unwritten : new Map());

    for (const [part, { value }] of unwritten) this.#reviewable.add(`${part}=${value}`);
    for (const part of written) this.requests.written(part, before[part], 'flagplan');
    const open = [...verdicts].filter(
      ([part, { mayBlock }]) => unwritten.has(part) || (mayBlock && !written.includes(part)),
    );
    this.requests.applied(
      after,
      run.wasKilled,
      (unit) => run.wasKilled || open.some(([part]) => unitOf(part) === unit),
    );
  }

  /** Law 8. An apply that died or waits has yet to write some of the `unwritten` parts, a unit at a time. */
  #checkThirdValues(served: Served[], last: State, unwritten: Map<Part, Verdict>) {
    let endings = [last];
    for (const [part, { value }] of unwritten)
      endings = endings.flatMap((state) => [state, { ...state, [part]: value }]).slice(-256);
    const isOver = unwritten.size === 0;
    const sure = Object.fromEntries(
      [...unwritten].filter(([, { duty }]) => duty === 'must write').map(([part, { value }]) => [part, value]),
    );
    const canBeBlocked = [...unwritten.values()].some(({ mayBlock }) => mayBlock);
    if (!canBeBlocked) endings = [{ ...last, ...sure }];

    for (const [unit, first] of Object.entries(served[0])) {
      for (const [index, context] of CONTEXTS.entries()) {
        const values = served.map((each) => each[unit][index]);
        const final = isOver
          ? values.slice(-1)
          : endings.flatMap((state) => possibleValues(state, unit, context, this.#provider));
        const third = values.find((value) => value !== first[index] && !final.includes(value));
        if (third === undefined) continue;
        const ending = [...new Set(final)].join(' or ');
        throw new Violation(
          'third value',
          `Law 8: ${unit} served ${context.key} ${third} on the way from ${first[index]} to ${ending}.`,
        );
      }
    }
  }

  /** The SDK serves what the parts say, and a percentage that comes back picks the same users as before. */
  #checkServed(live: State, served: Served) {
    for (const [unit, values] of Object.entries(served)) {
      for (const [index, context] of CONTEXTS.entries()) {
        const value = values[index];
        const possible = possibleValues(live, unit, context, this.#provider);
        if (!possible.includes(value))
          throw new Violation(
            'served',
            `${unit} serves ${context.key} ${value}, where its rules say ${possible.join(' or ')}.`,
          );
        if (possible.length === 1) continue;

        const part = decidingPart(live, unit, context, this.#provider)!;
        const name = `${part}=${live[part]}`;
        const buckets = this.#buckets.get(name) ?? new Map();
        if ((buckets.get(context.key) ?? value) !== value)
          throw new Violation(
            'same users',
            `Law 5: ${part} is at ${live[part]}% as before, but now serves ${context.key} ${value}.`,
          );
        this.#buckets.set(name, buckets.set(context.key, value));
      }
    }
  }

  /** Only a revert promises the same users, so a percentage that comes back in another way starts afresh. */
  #forgetBuckets(part: Part) {
    this.#buckets.delete(`${part}=${this.requests.wanted(part)?.value}`);
  }
}

function checkWrites(verdicts: Map<Part, Verdict>, before: State, live: State) {
  for (const part of changedParts(before, live)) {
    const { duty, value, why } = verdicts.get(part) ?? { duty: 'must keep', why: 'no file has it' };
    if (duty !== 'must keep' && live[part] === value) continue;
    const reason = duty === 'must keep' ? why : `the files ask for ${value}`;
    throw new Violation('write', `The apply ${describe(part, before, live)}, but ${reason}.`);
  }
}

/** A change that nobody contests is written or waits for a review, unless what it is tied to can be blocked. */
function checkProgress(verdicts: Map<Part, Verdict>, unwritten: Map<Part, Verdict>, run: Run) {
  const blocking = [...verdicts]
    .filter(([part, { mayBlock }]) => mayBlock && !run.isLifted(unitOf(part)))
    .map(([part]) => part);
  const pending = [...verdicts]
    .filter(([, { duty, mayBlock }]) => duty !== 'must keep' || mayBlock)
    .map(([part]) => part);
  const held = new Set(blocking.map(unitOf));
  for (let round = 0; round < 3; round++)
    for (const part of pending)
      if (pending.some((other) => held.has(unitOf(other)) && areTied(part, other))) held.add(unitOf(part));

  for (const [part, { duty, value, why }] of unwritten) {
    if (duty !== 'must write' || (held.has(unitOf(part)) && !isTurnOff(part, value))) continue;
    if (run.awaitsReview && (isTurnOff(part, value) || !run.blocks(unitOf(part)))) continue;
    throw new Violation('progress', `The apply did not set ${part} to ${value ?? 'nothing'} (${why}).`);
  }
}

/** True if writing one part without the other could serve someone a third value, so that it may have to wait. */
function areTied(a: Part, b: Part): boolean {
  const [one, other] = [parsePart(a), parsePart(b)];
  if (one.kind === 'member' || other.kind === 'member') return false;
  if (one.field === 'tag' || other.field === 'tag')
    return one.resource === other.resource && [a, b].some((each) => fieldOf(each) === 'archived');
  const overlap = !one.environment || !other.environment || one.environment === other.environment;
  return overlap && (one.resource === other.resource || one.kind !== other.kind);
}

function describe(part: Part, before: State, after: State) {
  return `changed ${part} from ${before[part] ?? 'nothing'} to ${after[part] ?? 'nothing'}`;
}
