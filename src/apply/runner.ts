// Runs a plan's steps in order, and gives each an outcome whatever happens to the others.
import { type Address, parseAddress } from '../model/address.ts';
import { EXISTS } from '../model/change.ts';
import { groupBy } from '../model/json.ts';
import { FlagplanError, messageOf } from '../model/problems.ts';
import { type Live, revisionOf } from '../model/resource.ts';
import { plain, say, type Sentence } from '../model/sentence.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { DiffStep } from '../plan/diff/steps.ts';
import type { Outcome, Plan, Step } from '../plan/types.ts';
import { VendorError } from '../providers/errors.ts';
import type { Adapter, Edit, Provider, WriteContext, Written } from '../providers/provider.ts';
import { fieldNames, objectionTo, outstanding, targetOf } from './preconditions.ts';

export interface RunSettings {
  readonly draft: ChangeSet;
  readonly plan: Plan;
  readonly provider: Provider;
  /** Throws when this run may no longer write. */
  readonly verifyClaim: () => Promise<void>;
  readonly commentFor: (step: DiffStep) => string;
  readonly signal?: AbortSignal;
  readonly onOutcome?: (outcome: Outcome) => void;
}

type Result = Omit<Outcome, 'step' | 'address'>;

/** A step being tried, with what an earlier try left in doubt. */
interface Attempt {
  readonly step: DiffStep;
  readonly doubt?: { readonly versions: string; readonly error: VendorError };
  /** Why the last try was turned away, when nothing of it was stored. */
  readonly refusal?: VendorError;
}

const MOST_TRIES = 5;
const IMPATIENT_TRIES = 2;

export class Runner {
  readonly #settings: RunSettings;
  readonly #planned: ReadonlyMap<string, Step>;
  readonly #outcomes = new Map<DiffStep, Outcome>();
  readonly #lastReplies = new Map<Address, Live | undefined>();
  #stopped: Sentence | undefined;

  constructor(settings: RunSettings) {
    this.#settings = settings;
    this.#planned = new Map(settings.plan.steps.map((step) => [step.id, step]));
  }

  async run(): Promise<Outcome[]> {
    const { draft, provider } = this.#settings;
    const creations = groupBy(
      draft.steps.filter((step) => step.action === 'create'),
      (step) => step.resource.kind,
    );
    for (const step of draft.steps) {
      if (this.#outcomes.has(step)) continue;
      const held = this.#held(step);
      if (held) {
        this.#finish(step, held);
        continue;
      }
      const { kind } = step.resource;
      const adapter = provider.adapter(kind.name);
      const batched = step.action === 'create' && adapter.createMany ? creations.get(kind) : undefined;
      await this.#write(adapter, batched?.filter((each) => !this.#outcomes.has(each) && !this.#held(each)) ?? [step]);
    }
    return draft.steps.flatMap((step) => this.#outcomes.get(step) ?? []);
  }

  /** The outcome of a step that is not to be tried now. */
  #held(step: DiffStep): Result | undefined {
    const [block] = this.#planned.get(step.id)?.blocks ?? [];
    if (block) return { status: 'blocked', detail: block.reason };
    if (this.#settings.signal?.aborted) this.#stopped ??= say`The apply was cancelled.`;
    if (this.#stopped) return { status: 'skipped', detail: this.#stopped };

    const unmet = this.#settings.draft.needs.get(step)?.find((each) => this.#outcomes.get(each)?.status !== 'applied');
    if (!unmet) return undefined;
    const why = this.#outcomes.get(unmet)?.status === 'pending-approval' ? 'is pending approval' : 'was not applied';
    return { status: 'skipped', detail: say`It waits for ${unmet.address}, which ${plain(why)}.` };
  }

  /** A write that may have been stored is read back before it is sent again. */
  async #write(adapter: Adapter, steps: readonly DiffStep[]): Promise<void> {
    let attempts: readonly Attempt[] = steps.map((step) => ({ step }));
    for (let round = 1; attempts.length > 0; round++) {
      const ready = await this.#look(adapter, attempts);
      const [first] = ready;
      if (!first) return;
      if (round > MOST_TRIES) {
        for (const { step, doubt, refusal } of ready)
          this.#finish(step, failed(doubt?.error ?? refusal ?? 'The vendor kept turning it away.'));
        return;
      }
      const context = { comment: this.#settings.commentFor(first.step), abortIfDelayed: round <= IMPATIENT_TRIES };
      const replies = await send(
        adapter,
        ready.map(({ edit }) => edit),
        context,
      );
      attempts = ready.flatMap(({ step, doubt, edit }, index): Attempt[] => {
        const reply = replies[index] ?? new Error('The provider gave no result for this write.');
        if (reply instanceof VendorError && reply.failure === 'stale') return [{ step, doubt, refusal: reply }];
        if (reply instanceof VendorError && reply.failure === 'unknown') {
          return [{ step, doubt: { versions: versionsOf(step, edit.live), error: reply } }];
        }
        this.#finish(step, reply instanceof Error ? failed(reply, doubt !== undefined) : this.#confirm(step, reply));
        return [];
      });
    }
  }

  /** Reads the resources afresh, settles the steps that this decides, and returns the rest. */
  async #look(adapter: Adapter, attempts: readonly Attempt[]): Promise<(Attempt & { edit: Edit })[]> {
    const { draft, provider, verifyClaim } = this.#settings;
    const keyOf = ({ step }: Attempt): string => parseAddress(step.address).key;
    const stop = (error: unknown): void => void (this.#stopped ??= plain(messageOf(error)));
    const ready: (Attempt & { edit: Edit })[] = [];
    try {
      const [found] = await Promise.all([
        adapter.get(attempts.map(keyOf), this.#environmentsFor(attempts)),
        verifyClaim().catch(stop),
      ]);
      const byKey = new Map(found.map((live) => [live.key, live]));
      for (const attempt of attempts) {
        const { step, doubt } = attempt;
        const live = byKey.get(keyOf(attempt));
        const look = {
          step,
          live,
          retrying: doubt !== undefined,
          lastReply: this.#lastReplies.get(step.resource.address),
        };
        const { waiting } = outstanding(step, live, draft.input);
        // A creation or a deletion can take several requests, so there a new version may be our own half.
        const undone =
          doubt &&
          !step.changes.some(({ field }) => field === EXISTS) &&
          waiting.length === step.changes.length &&
          versionsOf(step, live) !== doubt.versions;
        const held = this.#held(step);

        if (waiting.length === 0) this.#finish(step, { status: 'applied' });
        else if (undone && step.phase !== 'turn-off') this.#finish(step, failed(doubt.error, true));
        else if (held) this.#finish(step, doubt ? failed(doubt.error, true) : held);
        else {
          const objection = await objectionTo(look, provider, draft.input);
          if (objection)
            this.#finish(step, { status: doubt ? 'unknown' : 'blocked', detail: say`${objection} Plan again.` });
          else ready.push({ ...attempt, edit: this.#editOf(step, live) });
        }
      }
      return ready;
    } catch (error) {
      for (const { step, doubt } of attempts.filter((each) => !this.#outcomes.has(each.step))) {
        this.#finish(step, (!doubt && this.#held(step)) || failed(error, doubt !== undefined));
      }
      return [];
    }
  }

  #environmentsFor(attempts: readonly Attempt[]): string[] {
    const { draft, plan } = this.#settings;
    const [only] = attempts;
    const { environment } = parseAddress(only?.step.address ?? '');
    if (environment !== undefined && attempts.length === 1 && !draft.input.writesWholeResources) return [environment];
    // A removal must see every environment that could still use what it removes.
    return (only?.step.phase === 'clean-up' ? draft.input.environments : plan.environments).map(({ key }) => key);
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
      target: targetOf(step, live),
      approval: this.#planned.get(id)?.approval,
    };
  }

  /** A success status does not prove that a change landed; the reply does. */
  #confirm(step: DiffStep, written: Written): Result {
    if (written.status !== 'applied') return written;
    this.#lastReplies.set(step.resource.address, written.live);
    const { waiting } = outstanding(step, written.live, this.#settings.draft.input);
    if (waiting.length === 0) return { status: 'applied', detail: written.detail };
    return {
      status: 'failed',
      detail: say`The vendor accepted the write, but its reply does not show the intended ${fieldNames(waiting)}.`,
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

/** Only the vendor's own refusal shows that nothing was stored. */
function failed(error: unknown, mayHaveLanded = false): Result {
  const certain = !mayHaveLanded && (typeof error === 'string' || error instanceof FlagplanError);
  return { status: certain ? 'failed' : 'unknown', detail: say`${messageOf(error)}` };
}
