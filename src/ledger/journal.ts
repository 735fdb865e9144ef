// What an apply writes to the ledger: its intents before the first write, and the outcome after the last.
import { kindNamed } from '../kinds/index.ts';
import { type Address, resourceOf } from '../model/address.ts';
import { markOf, type Run } from '../model/audit-mark.ts';
import { changeKey, creates, fieldKey, turnsOn } from '../model/change.ts';
import { equal } from '../model/json.ts';
import { type Dispute, type Intent, withoutEnvironment } from '../model/record.ts';
import { fieldsOf, revisionOf, unitsOf } from '../model/resource.ts';
import { disputesOf } from '../plan/checks/disputes.ts';
import type { GuardEvidence } from '../plan/checks/evidence.ts';
import { environmentsRemovedBy } from '../plan/diff/containers.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { Difference } from '../plan/diff/merge.ts';
import type { ResourceDiff } from '../plan/diff/resource.ts';
import { asChange, type DiffStep } from '../plan/diff/steps.ts';
import { withUnmergedWrites } from '../plan/laws/replaced-values.ts';
import { unrestorable } from '../plan/laws/revert-restores.ts';
import { type ProgressOf, recordOf, type WriteProgress } from '../plan/record.ts';
import { scheduleRecords } from '../plan/schedule/record.ts';
import type { Outcome, Plan } from '../plan/types.ts';
import { withFileBlobs } from './file-blobs.ts';
import { type Entry, lastFullCommitOf, type Ledger } from './format.ts';
import { type ConfirmedWrite, nextRevisions } from './revisions.ts';

/** By resource: the writes of this apply that the vendor confirmed. */
type Writes = ReadonlyMap<Address, readonly ConfirmedWrite[]>;

export interface JournalInput {
  /** The ledger as recovery left it. */
  readonly ledger: Ledger;
  readonly changeSet: ChangeSet;
  readonly plan: Plan;
  readonly evidence: GuardEvidence;
  readonly run: Run;
  /** By path, the blob ids of the files that are being applied. */
  readonly blobs: ReadonlyMap<string, string>;
  /** Where those files are, from the repository's root. */
  readonly folder: string;
}

export class Journal {
  readonly #input: JournalInput;
  readonly #blocked: ReadonlySet<string>;
  readonly #intents: ReadonlyMap<DiffStep, Intent>;

  constructor(input: JournalInput) {
    const { changeSet, plan, run } = input;
    this.#input = input;
    this.#blocked = new Set(plan.steps.filter((step) => step.blocks.length > 0).map((step) => step.id));
    this.#intents = new Map(changeSet.steps.map((step, index) => [step, intentOf(step, index, run, plan.createdAt)]));
  }

  markOf(step: DiffStep): string {
    return this.#intents.get(step)?.mark ?? '';
  }

  /** The ledger to store before the first write. It has an intent for each step that may be written. */
  opening(): Ledger {
    return this.#ledger(new Set(), (step) => !this.#blocked.has(step.id) || step.changes.some(turnsOn));
  }

  /** The ledger to store after the last write. */
  closing(outcomes: readonly Outcome[], writes: Writes = new Map()): Ledger {
    const status = new Map(outcomes.map((outcome) => [outcome.step, outcome.status]));
    const applied = new Set(outcomes.filter((outcome) => outcome.status === 'applied').map((outcome) => outcome.step));
    // A failed creation keeps its intent, because the resource may exist all the same. So does a turn-on that was not
    // applied: its intent lets a later run notice a turn-off in between, even where the audit log cannot be read.
    const keepsIntent = (step: DiffStep): boolean =>
      status.get(step.id) === 'unknown' ||
      (status.get(step.id) === 'failed' && step.action === 'create') ||
      (!applied.has(step.id) && step.changes.some(turnsOn));
    return this.#ledger(applied, keepsIntent, writes);
  }

  #ledger(applied: ReadonlySet<string>, hasIntent: (step: DiffStep) => boolean, writes?: Writes): Ledger {
    const { ledger, changeSet, run, blobs, folder } = this.#input;
    const progress = this.#progress(applied);
    const earlier = this.#earlierIntents(progress);
    const uncertain = new Set(earlier.map((intent) => intent.address));
    const own = [...this.#intents].filter(
      ([step]) => hasIntent(step) && !(this.#blocked.has(step.id) && uncertain.has(step.address)),
    );
    const next = { ...ledger, claim: undefined, unfinished: [...earlier, ...own.map(([, intent]) => intent)] };
    if (!run.recorded) return { ...next, entries: this.#entriesAfterUnmergedWrites(progress) };

    const complete = changeSet.resources.filter((resource) => isFullyApplied(resource, progress));
    const fullyApplied = new Set(complete.map(({ address }) => address));
    const removals = changeSet.steps.filter(({ id }) => applied.has(id));
    const entries = environmentsRemovedBy(removals).reduce(
      withoutUnitsIn,
      this.#entries(progress, fullyApplied, writes),
    );
    const lastFullCommit = this.#lastFullCommit(entries);
    const recorded = { ...next, folder, commit: run.commit, lastFullCommit, disputes: this.#disputes(), entries };
    return withFileBlobs(recorded, { changeSet, fullyApplied, blobs });
  }

  /** Undefined if this apply is the full one. Null if there has been none. */
  #lastFullCommit(entries: ReadonlyMap<Address, Entry>): Ledger['lastFullCommit'] {
    const { ledger, changeSet } = this.#input;
    const leavesOneOut = changeSet.resources.some(({ address, sides }) => sides.desired && !entries.has(address));
    if (changeSet.input.scope.only.length === 0 && !leavesOneOut) return undefined;
    return lastFullCommitOf(ledger) ?? null;
  }

  /** The disputes of the steps that are blocked, and the earlier ones about resources that are not wholly in scope. */
  #disputes(): Dispute[] | undefined {
    const { ledger, changeSet, evidence } = this.#input;
    const { base, desired } = changeSet.input;
    const [blocked, cleared] = [true, false].map((isBlocked) =>
      changeSet.steps
        .filter((step) => this.#blocked.has(step.id) === isBlocked)
        .flatMap((step) => disputesOf(step, base, evidence)),
    );
    const seen = new Set([blocked ?? [], cleared ?? []].flat().map(({ address, key }) => `${address} ${key}`));
    const outOfScope = (ledger.disputes ?? []).filter(
      ({ address, key }) => !desired.covers(address) && !seen.has(`${address} ${key}`),
    );
    const disputes = [...outOfScope, ...(blocked ?? []).filter(({ isProvisional }) => !isProvisional)];
    return disputes.length > 0 ? disputes : undefined;
  }

  #progress(applied: ReadonlySet<string>): ProgressOf {
    const known = new Map<Difference, WriteProgress>();
    for (const step of this.#input.changeSet.steps) {
      const progress = applied.has(step.id) ? 'written' : this.#blocked.has(step.id) ? 'blocked' : 'cleared';
      for (const difference of step.differences) known.set(difference, progress);
    }
    return (difference) => known.get(difference) ?? 'blocked';
  }

  /** The intents of earlier runs that must stay: those outside the scope, and those whose change is still unwritten. */
  #earlierIntents(progress: ProgressOf): Intent[] {
    const { ledger, changeSet, run } = this.#input;
    if (!run.recorded) return [...ledger.unfinished];
    const planned = new Map(changeSet.resources.map((resource) => [resource.address, resource]));
    return ledger.unfinished.flatMap((intent) => {
      if (!changeSet.input.desired.covers(intent.address)) return [intent];
      const differences = planned.get(resourceOf(intent.address))?.differences ?? [];
      const unwritten = new Set(differences.filter((each) => progress(each) !== 'written').map(changeKey));
      const changes = intent.changes.filter((change) => unwritten.has(changeKey(change)));
      return changes.length > 0 ? [{ ...intent, changes }] : [];
    });
  }

  #entriesAfterUnmergedWrites(progress: ProgressOf): Map<Address, Entry> {
    const entries = new Map(this.#input.ledger.entries);
    for (const { address, differences } of this.#input.changeSet.resources) {
      const [entry, written] = [entries.get(address), differences.filter((each) => progress(each) === 'written')];
      if (entry) entries.set(address, withUnmergedWrites(entry, written));
    }
    return entries;
  }

  #entries(progress: ProgressOf, fullyApplied: ReadonlySet<Address>, writes?: Writes): Map<Address, Entry> {
    const { ledger, changeSet, plan, evidence, run } = this.#input;
    const entries = new Map(ledger.entries);
    // The diff has rewritten the records that a new environment concerns, so they no longer stand for their files.
    for (const [address, record] of changeSet.input.base.records) {
      if (record !== entries.get(address)) entries.set(address, { ...record, blob: undefined });
    }
    for (const resource of changeSet.resources) {
      const { address, declared } = resource;
      const [record, previous] = [recordOf(resource, changeSet.input, progress), entries.get(address)];
      const commit = fullyApplied.has(address) && declared ? run.commit : previous?.commit;
      const fieldCommits = fullyApplied.has(address)
        ? undefined
        : { ...previous?.fieldCommits, ...appliedAt(run.commit, resource, progress) };
      const planned = { live: resource.live, at: plan.createdAt };
      const revisions = nextRevisions(previous?.revisions, planned, writes?.get(address) ?? []);
      if (record)
        entries.set(address, {
          ...record,
          file: declared?.source.file ?? previous?.file,
          commit,
          fieldCommits,
          revisions,
          scheduled: scheduleRecords(resource, fullyApplied.has(address), { plan, evidence, progress, revisions }),
        });
      else entries.delete(address);
    }
    return entries;
  }
}

/** The entries without what they hold of an environment that is deleted. A segment that was nowhere else goes too. */
function withoutUnitsIn(entries: ReadonlyMap<Address, Entry>, environment: string): Map<Address, Entry> {
  return new Map(
    [...entries].flatMap(([address, entry]) => {
      const rest = withoutEnvironment(entry, environment);
      const isGone = kindNamed(entry.kind).home === 'environment' && Object.keys(rest.environments).length === 0;
      return isGone ? [] : [[address, rest] as const];
    }),
  );
}

/** True if every unit of the resource is in scope, and nothing but drift is left unwritten. */
function isFullyApplied(
  { kind, declared, sides, lifecycles, differences, restorations, isLeaving }: ResourceDiff,
  progress: ProgressOf,
): boolean {
  // The next apply must still see the revert, or it would take the missing file for a removal.
  if (isLeaving) return false;
  const inScope = new Set(lifecycles.flatMap(({ units }) => units));
  const environments = sides.desired ? unitsOf(sides.desired).slice(1) : [];
  return (
    unrestorable(kind, declared, sides, restorations).length === 0 &&
    lifecycles.every(({ root }) => inScope.has(root)) &&
    environments.every((environment) => inScope.has(environment)) &&
    differences.every((each) => each.verdict === 'drift' || progress(each) === 'written')
  );
}

/** Maps each declared field that is in scope and has nothing left to write to the commit that is being applied. */
function appliedAt(
  commit: string | undefined,
  { sides, lifecycles, differences, restorations }: ResourceDiff,
  progress: ProgressOf,
): Record<string, string> {
  if (commit === undefined) return {};
  const unwritten = differences.filter((each) => each.verdict !== 'drift' && progress(each) !== 'written');
  const behind = new Set([...unwritten, ...restorations].map(fieldKey));
  const keys = lifecycles
    .flatMap(({ units }) => units)
    .flatMap((environment) =>
      Object.keys(fieldsOf(sides.desired, environment) ?? {}).map((field) => fieldKey({ environment, field })),
    );
  return Object.fromEntries(keys.filter((key) => !behind.has(key)).map((key) => [key, commit]));
}

function intentOf(step: DiffStep, index: number, run: Run, at: number): Intent {
  const { live, sides } = step.resource;
  const changes = step.differences.map((each, place) => ({
    ...asChange(step.changes[place] ?? each),
    declared: equal(each.declared, each.after) ? undefined : each.declared,
    version: revisionOf(live, each.environment).version,
  }));
  const creation = step.changes.find(creates);
  const unborn =
    creation && Object.keys(sides.desired?.environments ?? {}).filter((key) => (creation.environment ?? key) === key);
  return { address: step.address, changes, mark: markOf(run, index), at, recorded: run.recorded, unborn };
}
