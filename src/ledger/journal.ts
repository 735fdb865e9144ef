// What an apply writes to the ledger: its intents before the first write, and the outcome afterwards.
import type { Entry, Ledger } from './format.ts';
import { type Address, resourceOf } from '../model/address.ts';
import { changeKey, creates, turnsOn } from '../model/change.ts';
import { equal, groupBy } from '../model/json.ts';
import { linksOf } from '../kinds/index.ts';
import type { Intent } from '../model/record.ts';
import { bare, revisionOf, unitsOf } from '../model/resource.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { Difference } from '../plan/diff/merge.ts';
import type { ResourceDiff } from '../plan/diff/resource.ts';
import { type Progress, recordOf } from '../plan/record.ts';
import { ownedPart } from '../plan/diff/sides.ts';
import { asChange, type DiffStep } from '../plan/diff/steps.ts';
import type { Outcome, Plan } from '../plan/types.ts';
import { markOf, type Run } from '../apply/comment.ts';

export interface JournalSettings {
  /** The ledger with the unfinished entries of earlier runs settled, and only the open ones left. */
  readonly ledger: Ledger;
  readonly draft: ChangeSet;
  readonly plan: Plan;
  readonly run: Run;
  /** The blob ids of flagplan.yaml and of the files that hold nothing but what the ledger records. */
  readonly configBlob: string | undefined;
  readonly blobs: ReadonlyMap<string, string>;
  /** The version of flagplan that read them. */
  readonly reader: string;
}

export class Journal {
  readonly #settings: JournalSettings;
  readonly #blocked: ReadonlySet<string>;
  /** The files that there is a warning about. */
  readonly #remarked: ReadonlySet<string | undefined>;
  readonly #intents: ReadonlyMap<DiffStep, Intent>;

  constructor(settings: JournalSettings) {
    this.#settings = settings;
    this.#blocked = new Set(settings.plan.steps.filter((step) => step.blocks.length > 0).map((step) => step.id));
    this.#remarked = new Set(settings.plan.diagnostics.map(({ place }) => place?.file));
    this.#intents = new Map(
      settings.draft.steps.map((step, index) => [step, intentOf(step, markOf(settings.run, index), settings)]),
    );
  }

  markOf(step: DiffStep): string {
    return this.#intents.get(step)?.mark ?? '';
  }

  /** The ledger to store before the first write. */
  opening(): Ledger {
    const cleared = (step: DiffStep): boolean => !this.#blocked.has(step.id);
    return this.#ledger(new Set(), (step) => cleared(step) || step.changes.some(turnsOn));
  }

  closing(outcomes: readonly Outcome[]): Ledger {
    const status = new Map(outcomes.map((outcome) => [outcome.step, outcome.status]));
    const applied = new Set(outcomes.filter((outcome) => outcome.status === 'applied').map((outcome) => outcome.step));
    // A failed creation can leave the resource behind. And a turn-on that is left undone stays on record, so that
    // it cannot follow a later turn-off even where there is no audit log.
    const unfinished = (step: DiffStep): boolean =>
      status.get(step.id) === 'unknown' ||
      (status.get(step.id) === 'failed' && step.action === 'create') ||
      (!applied.has(step.id) && step.changes.some(turnsOn));
    return this.#ledger(applied, unfinished);
  }

  #ledger(applied: ReadonlySet<string>, isUnfinished: (step: DiffStep) => boolean): Ledger {
    const { ledger, draft, run } = this.#settings;
    const progressOf = new Map<Difference, Progress>();
    for (const step of draft.steps) {
      const progress = applied.has(step.id) ? 'written' : this.#blocked.has(step.id) ? 'blocked' : 'cleared';
      for (const difference of step.differences) progressOf.set(difference, progress);
    }
    const progress = (difference: Difference): Progress => progressOf.get(difference) ?? 'blocked';

    const open = this.#stillOpen(progress);
    const inDoubt = new Set(open.map((intent) => intent.address));
    const fresh = [...this.#intents].filter(
      ([step]) => isUnfinished(step) && !(this.#blocked.has(step.id) && inDoubt.has(step.address)),
    );
    const unfinished = [...open, ...fresh.map(([, intent]) => intent)];
    if (!run.recorded) return { ...ledger, unfinished };
    return {
      ...ledger,
      commit: run.commit,
      config: this.#settings.configBlob,
      entries: this.#entries(progress),
      unfinished,
    };
  }

  /** An earlier run's intent stays until its conflict is settled, or while this plan does not speak for it. */
  #stillOpen(progress: (difference: Difference) => Progress): Intent[] {
    const { ledger, draft, run } = this.#settings;
    if (!run.recorded) return [...ledger.unfinished];
    const planned = new Map(draft.resources.map((resource) => [resource.address, resource]));
    return ledger.unfinished.flatMap((intent) => {
      if (!draft.input.covers(intent.address)) return [intent];
      const differences = planned.get(resourceOf(intent.address))?.differences ?? [];
      const disputed = new Set(differences.filter((each) => progress(each) !== 'written').map(changeKey));
      const changes = intent.changes.filter((change) => disputed.has(changeKey(change)));
      return changes.length > 0 ? [{ ...intent, changes }] : [];
    });
  }

  #entries(progress: (difference: Difference) => Progress): Map<Address, Entry> {
    const { ledger, draft, run, blobs, configBlob } = this.#settings;
    const entries = new Map(ledger.entries);
    const planned = new Set(draft.resources.map(({ address }) => address));
    const settled = new Set<Address>();

    for (const resource of draft.resources) {
      const { address, declared } = resource;
      const [record, previous] = [recordOf(resource, progress), entries.get(address)];
      if (record && isSettled(resource, progress)) settled.add(address);
      const commit = settled.has(address) && declared ? run.commit : previous?.commit;
      if (record)
        entries.set(address, { ...record, file: declared?.source.file ?? previous?.file, commit, blob: undefined });
      else entries.delete(address);
    }

    const trusted = new Map<Address, string | undefined>();
    for (const [file, declared] of groupBy(draft.input.declared, ([, { source }]) => source.file)) {
      const whole = declared.every(([address]) => settled.has(address));
      const untouched = declared.every(
        ([address]) => !planned.has(address) && entries.get(address)?.blob === blobs.get(file),
      );
      const blob = whole || (untouched && ledger.config === configBlob) ? blobs.get(file) : undefined;
      for (const [address] of declared) trusted.set(address, blob);
    }
    for (const [address, entry] of entries) {
      // A file that was not parsed is one whose blob the ledger already had.
      const kept = !planned.has(address) && ledger.config === configBlob ? entry.blob : undefined;
      entries.set(address, this.#withBlob(address, entry, trusted.has(address) ? trusted.get(address) : kept));
    }
    return entries;
  }

  /** Adds what lets a later plan pass over the entry's file. */
  #withBlob(address: Address, entry: Entry, blob: string | undefined): Entry {
    const declared = this.#settings.draft.input.declared.get(address);
    if (blob === undefined) return { ...entry, blob, verbatim: undefined, links: undefined };
    if (!declared) return entry;
    const { file, timeless } = declared.source;
    const isVerbatim = timeless && !this.#remarked.has(file) && equal({ ...ownedPart(declared) }, { ...bare(entry) });
    const links = linksOf(declared);
    const verbatim = isVerbatim ? this.#settings.reader : undefined;
    return { ...entry, blob, verbatim, links: links.length > 0 ? links : undefined };
  }
}

function isSettled(
  { sides, lifecycles, differences }: ResourceDiff,
  progress: (difference: Difference) => Progress,
): boolean {
  const planned = new Set(lifecycles.flatMap(({ units }) => units));
  const environments = sides.desired ? unitsOf(sides.desired).slice(1) : [];
  return (
    lifecycles.every(({ rootUnit }) => planned.has(rootUnit)) &&
    environments.every((environment) => planned.has(environment)) &&
    differences.every((each) => each.verdict === 'drift' || progress(each) === 'written')
  );
}

function intentOf(step: DiffStep, mark: string, { draft, run }: JournalSettings): Intent {
  const { live, sides } = step.resource;
  const changes = step.differences.map((each) => ({
    ...asChange(each),
    declared: equal(each.declared, each.after) ? undefined : each.declared,
    version: revisionOf(live, each.environment).version,
  }));
  const birth = step.changes.find(creates);
  const unborn =
    birth && Object.keys(sides.desired?.environments ?? {}).filter((key) => (birth.environment ?? key) === key);
  return { address: step.address, changes, mark, at: draft.input.now, recorded: run.recorded, unborn };
}
