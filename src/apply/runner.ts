// Writes a plan's steps in order. Each step gets an outcome, whatever happens to the others.
import type { ConfirmedWrite } from '../ledger/revisions.ts';
import { type Address, parseAddress } from '../model/address.ts';
import { EXISTS } from '../model/change.ts';
import { groupBy } from '../model/json.ts';
import { FlagplanError, messageOf } from '../model/problems.ts';
import { type Live, revisionOf } from '../model/resource.ts';
import { plain, say, type Sentence } from '../model/sentence.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import { afterStep, type DiffStep } from '../plan/diff/steps.ts';
import type { Outcome, Plan, Step } from '../plan/types.ts';
import { VendorError } from '../providers/errors.ts';
import type { Adapter, Edit, Provider, WriteContext, Written } from '../providers/provider.ts';
import type { Urgency } from '../providers/urgency.ts';
import { checkPreconditions, fieldNames, outstanding } from './preconditions.ts';

export interface RunSettings {
  readonly changeSet: ChangeSet;
  readonly plan: Plan;
  readonly provider: Provider;
  readonly urgency: Urgency;
  /** Throws when this run may no longer write. */
  readonly verifyClaim: () => Promise<void>;
  readonly commentFor: (step: DiffStep) => string;
  readonly signal?: AbortSignal;
  readonly onOutcome?: (outcome: Outcome) => void;
}

type Result = Omit<Outcome, 'step' | 'address'>;

/** A step that is being written, with what is known from its earlier tries. */
interface Attempt {
  readonly step: DiffStep;
  /** Set if an earlier try may have been stored. `versions` are those of the step's units before that try. */
  readonly uncertain?: { readonly versions: string; readonly error: VendorError };
  /** Why the vendor turned the last try away without storing it. */
  readonly refusal?: VendorError;
}

type ReadyAttempt = Attempt & { readonly edit: Edit };

const MOST_TRIES = 5;
/** These first tries start over if the rate limit delays them. Later ones go ahead, so that a busy account progresses. */
const ABORTABLE_TRIES = 2;

export class Runner {
  readonly #settings: RunSettings;
  readonly #planned: ReadonlyMap<string, Step>;
  readonly #outcomes = new Map<DiffStep, Outcome>();
  /** By resource, in order. */
  readonly writes = new Map<Address, ConfirmedWrite[]>();
  #stopped: Sentence | undefined;

  constructor(settings: RunSettings) {
    this.#settings = settings;
    this.#planned = new Map(settings.plan.steps.map((step) => [step.id, step]));
  }

  /** Writes the steps that have no outcome yet, and stops short of the first one that `isDue` rejects. */
  async run(isDue: (step: DiffStep) => boolean = () => true): Promise<Outcome[]> {
    const { changeSet, provider, urgency } = this.#settings;
    const creations = groupBy(
      changeSet.steps.filter((step) => step.action === 'create'),
      (step) => step.resource.kind,
    );
    for (const step of changeSet.steps) {
      if (!isDue(step)) break;
      if (this.#outcomes.has(step)) continue;
      const held = this.#held(step);
      if (held) {
        this.#finish(step, held);
        continue;
      }
      const { kind } = step.resource;
      const adapter = provider.adapter(kind.name);
      const batched = step.action === 'create' && adapter.createMany ? creations.get(kind) : undefined;
      const steps = batched?.filter((each) => !this.#outcomes.has(each) && !this.#held(each)) ?? [step];
      const turningOff = step.phase === 'turn-off' ? [parseAddress(step.address).key] : [];
      await urgency.whileTurningOff(turningOff, () => this.#write(adapter, steps));
    }
    return changeSet.steps.flatMap((step) => this.#outcomes.get(step) ?? []);
  }

  /** The result of a step that must not be tried: it is blocked, the run has stopped, or a step that it needs failed. */
  #held(step: DiffStep): Result | undefined {
    const [block] = this.#planned.get(step.id)?.blocks ?? [];
    if (block) return { status: 'blocked', detail: block.reason };
    if (this.#settings.signal?.aborted) this.#stopped ??= say`The apply was cancelled.`;
    if (this.#stopped) return { status: 'skipped', detail: this.#stopped };

    const unmet = this.#settings.changeSet.needs
      .get(step)
      ?.find((each) => this.#outcomes.get(each)?.status !== 'applied');
    if (!unmet) return undefined;
    const why = this.#outcomes.get(unmet)?.status === 'pending-approval' ? 'is pending approval' : 'was not applied';
    const awaited = unmet.address === step.address ? plain('another of its changes') : unmet.address;
    return { status: 'skipped', detail: say`It waits for ${awaited}, which ${plain(why)}.` };
  }

  /** Writes one step, or one batch of creations. Every try starts with a fresh read, so nothing is ever sent twice blindly. */
  async #write(adapter: Adapter, steps: readonly DiffStep[]): Promise<void> {
    let attempts: readonly Attempt[] = steps.map((step) => ({ step }));
    for (let round = 1; attempts.length > 0; round++) {
      const ready = await this.#refresh(adapter, attempts);
      const [first] = ready;
      if (!first) return;
      if (round > MOST_TRIES) {
        for (const { step, uncertain, refusal } of ready)
          this.#finish(step, failed(uncertain?.error ?? refusal ?? 'The vendor kept turning it away.'));
        return;
      }
      const context = { comment: this.#settings.commentFor(first.step), abortIfDelayed: round <= ABORTABLE_TRIES };
      const replies = await send(
        adapter,
        ready.map(({ edit }) => edit),
        context,
      );
      attempts = ready.flatMap(({ step, uncertain, edit }, index): Attempt[] => {
        const reply = replies[index] ?? new Error('The provider gave no result for this write.');
        if (reply instanceof VendorError && reply.failure === 'stale') return [{ step, uncertain, refusal: reply }];
        if (reply instanceof VendorError && reply.failure === 'unknown') {
          return [{ step, uncertain: { versions: versionsOf(step, edit.live), error: reply } }];
        }
        this.#finish(
          step,
          reply instanceof Error ? failed(reply, uncertain !== undefined) : this.#confirm(step, edit.live, reply),
        );
        return [];
      });
    }
  }

  /** Reads the resources again. It finishes the steps that need no write or must not get one, and returns the rest. */
  async #refresh(adapter: Adapter, attempts: readonly Attempt[]): Promise<ReadyAttempt[]> {
    const keyOf = ({ step }: Attempt): string => parseAddress(step.address).key;
    try {
      await this.#awaitRoom(attempts);
      const [found] = await Promise.all([
        adapter.get(attempts.map(keyOf), this.#environmentsFor(attempts)),
        this.#settings.verifyClaim().catch((error: unknown) => (this.#stopped ??= plain(messageOf(error)))),
      ]);
      const byKey = new Map(found.map((live) => [live.key, live]));
      const ready: ReadyAttempt[] = [];
      for (const attempt of attempts) {
        const live = byKey.get(keyOf(attempt));
        const result = await this.#resultWithoutWriting(attempt, live);
        if (result) this.#finish(attempt.step, result);
        else ready.push({ ...attempt, edit: this.#editOf(attempt.step, live) });
      }
      return ready;
    } catch (error) {
      for (const { step, uncertain } of attempts.filter((each) => !this.#outcomes.has(each.step))) {
        this.#finish(step, (!uncertain && this.#held(step)) || failed(error, uncertain !== undefined));
      }
      return [];
    }
  }

  /** A wait for the rate limit between the read and the write would make the read stale, so the wait comes first. */
  async #awaitRoom([first]: readonly Attempt[]): Promise<void> {
    // After a write whose reply was lost, the read also finds out what became of it, and must not be put off.
    if (!first || first.uncertain) return;
    const [write] = this.#planned.get(first.step.id)?.requests ?? [];
    if (write) await this.#settings.provider.awaitRoom(write);
  }

  /** The step's result if the fresh read decides it. Undefined if the step should be written. */
  async #resultWithoutWriting({ step, uncertain }: Attempt, live: Live | undefined): Promise<Result | undefined> {
    const { changeSet, plan, provider } = this.#settings;
    const { capabilities } = changeSet.input;
    const { unwritten } = outstanding(step, live, capabilities);
    if (unwritten.length === 0) return { status: 'applied' };

    // A new version with none of the changes suggests that the last try landed and that someone undid it. That does
    // not follow for a creation or a deletion, whose first of several requests also makes a new version.
    const mayBeUndone =
      uncertain &&
      !step.changes.some(({ field }) => field === EXISTS) &&
      unwritten.length === step.changes.length &&
      versionsOf(step, live) !== uncertain.versions;
    const held = this.#held(step);
    if (uncertain && (held || (mayBeUndone && step.phase !== 'turn-off'))) return failed(uncertain.error, true);
    if (held) return held;

    const lastReply = this.writes.get(step.resource.address)?.at(-1)?.after;
    const write = { step, live, lastReply, isRetry: uncertain !== undefined, plannedAt: plan.createdAt };
    const reason = await checkPreconditions(write, provider, capabilities);
    return reason && { status: uncertain ? 'unknown' : 'blocked', detail: say`${reason} Plan again.` };
  }

  #environmentsFor(attempts: readonly Attempt[]): string[] {
    const { changeSet, plan } = this.#settings;
    const [only] = attempts;
    const { environment } = parseAddress(only?.step.address ?? '');
    if (environment !== undefined && attempts.length === 1 && !changeSet.input.capabilities.writesWholeResources)
      return [environment];
    // A removal must see every environment that could still use what it removes.
    return (only?.step.phase === 'clean-up' ? changeSet.input.live.environments : plan.environments).map(
      ({ key }) => key,
    );
  }

  #editOf(step: DiffStep, live: Live | undefined): Edit {
    const { id, address, action, phase, changes } = step;
    return {
      id,
      address,
      action,
      phase,
      changes,
      live,
      target: afterStep(step, live),
      approval: this.#planned.get(id)?.approval,
    };
  }

  /** Checks that the vendor's reply shows the step's changes, because a success status alone does not prove it. */
  #confirm(step: DiffStep, before: Live | undefined, written: Written): Result {
    if (written.status !== 'applied') return written;
    const { address } = step.resource;
    const write = written.live && { before, after: written.live, at: this.#settings.provider.now() };
    if (write) this.writes.set(address, [...(this.writes.get(address) ?? []), write]);
    const { unwritten } = outstanding(step, written.live, this.#settings.changeSet.input.capabilities);
    if (unwritten.length === 0) return { status: 'applied', detail: written.detail };
    return {
      status: 'failed',
      detail: say`The vendor accepted the write, but its reply does not show the intended ${fieldNames(unwritten)}.`,
    };
  }

  #finish(step: DiffStep, result: Result): void {
    const outcome = { step: step.id, address: step.address, ...result };
    this.#outcomes.set(step, outcome);
    this.#settings.onOutcome?.(outcome);
  }

  /** Why the run stopped early, if it did. */
  get stopped(): Sentence | undefined {
    return this.#stopped;
  }
}

async function send(adapter: Adapter, edits: readonly Edit[], context: WriteContext): Promise<(Written | Error)[]> {
  const asError = (error: unknown): Error => (error instanceof Error ? error : new Error(String(error)));
  if (adapter.createMany && edits.every(({ action }) => action === 'create')) {
    return adapter.createMany(edits, context).catch((error: unknown) => edits.map(() => asError(error)));
  }
  return Promise.all(edits.map((edit) => adapter.write(edit, context).catch(asError)));
}

function versionsOf(step: DiffStep, live: Live | undefined): string {
  return [...new Set(step.changes.map(({ environment }) => revisionOf(live, environment).version))].join();
}

/** The status is `failed` only if the vendor's refusal proves that nothing was stored. Otherwise it is `unknown`. */
function failed(error: unknown, mayHaveLanded = false): Result {
  const certain = !mayHaveLanded && (typeof error === 'string' || error instanceof FlagplanError);
  return { status: certain ? 'failed' : 'unknown', detail: say`${messageOf(error)}` };
}
