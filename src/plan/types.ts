import type { Address } from '../model/address.ts';
import type { Change } from '../model/change.ts';
import type { Comparison } from '../model/comparison.ts';
import type { ProviderName } from '../model/config.ts';
import type { Diagnostic, Place } from '../model/problems.ts';
import type { Environment, HistoryEntry } from '../model/resource.ts';
import type { Line, Sentence } from '../model/sentence.ts';
import type { Approval, Note, VendorRequest, Withdrawal, Write } from '../model/step.ts';

export const PLAN_VERSION = 1;

export const GUARDS = [
  'conflict',
  'takeover',
  'delete',
  'in-use',
  'mass-removal',
  'older-commit',
  'overdue',
  'sensitive',
] as const;
export type Guard = (typeof GUARDS)[number];

/** A pull request's label that lifts a guard is this, and then the guard's name. */
export const LABEL_PREFIX = 'flagplan:allow-';

export function isGuard(name: string): name is Guard {
  return GUARDS.some((guard) => guard === name);
}

/** Why a step will not be written. */
export interface Block {
  /**
   * A guard, which can be lifted by name; `refused`, for what the vendor would reject or flagplan will not do; a
   * `policy` or a `test`; a `revert` that cannot be carried out; or `dependency`, when a step that it needs is blocked.
   */
  readonly by: Guard | 'refused' | Objection['by'] | 'dependency';
  readonly reason: Sentence;
  readonly place?: Place;
}

/** Lifts one guard. */
export interface Allowance {
  readonly guard: Guard;
  /** The resources that it covers. By default, all. */
  readonly resources?: readonly Address[];
  /** Narrows `resources` to these units. Here a resource's own address means only its resource-wide settings. */
  readonly units?: readonly Address[];
  /** When it was given. It lifts a conflict or a takeover only if live has not been edited since. */
  readonly givenAt?: number;
}

export interface Step extends Write {
  /** The changes in words. */
  readonly lines: readonly Line[];
  /** What is served before and after it. Absent if it changes nothing that an SDK goes by in an environment. */
  readonly served?: readonly Comparison[];
  /** The ids of the steps that must be applied first. */
  readonly needs: readonly string[];
  /** Empty when the step can go ahead. */
  readonly blocks: readonly Block[];
  /** Guards that tripped and were lifted. */
  readonly lifted: readonly Block[];
  readonly requests: readonly VendorRequest[];
  readonly approval?: Approval;
  /** In a plan since a commit: this step was already waiting to be applied at that commit. */
  readonly earlier?: boolean;
  /** The keys of the templates from which its changed values come. Absent if the document spells them out. */
  readonly templates?: readonly string[];
  readonly place?: Place;
}

/** What was changed at the vendor in one unit. Its changes lead from the declared value to the live one. */
export interface Drift {
  readonly address: Address;
  readonly changes: readonly Change[];
  readonly lines: readonly Line[];
  readonly served?: readonly Comparison[];
  /** Newest first. Absent where it was not asked for, or the vendor would not tell. */
  readonly history?: readonly HistoryEntry[];
}

/** The impact's warning for a change to a flag that stays off. */
export const NO_EFFECT_YET = 'this has no effect yet, because the flag is off';

/** Who is served something else because of the changes at one address. */
export interface Impact {
  readonly address: Address;
  readonly lines: readonly Line[];
  readonly warnings: readonly Sentence[];
  /** How the change spreads: each link leads from a resource to one that depends on it. */
  readonly reaches: readonly { readonly from: Address; readonly to: Address }[];
}

/** One unit's schedule. */
export interface Timeline {
  readonly address: Address;
  /** One for each moment, oldest first. Those that fired in an earlier apply are left out. */
  readonly milestones: readonly TimelineEntry[];
  /** The incident that has stopped it. Only its turn-offs will go ahead. */
  readonly stopped?: Sentence;
  /** The guard that holds a stopped one, if it is not `conflict`. */
  readonly guard?: 'takeover';
  /** The incident that had stopped it, if this run lifts the guard. */
  readonly restarted?: Sentence;
  /** The incident that had stopped it, if an edit that is yet to be applied restarts it. */
  readonly restartedByEdit?: Sentence;
  /** In a plan since a commit: the files have not changed this unit since. */
  readonly earlier?: boolean;
}

export interface TimelineEntry {
  readonly at: number;
  /** `skipped`: it is due, and something later has replaced all of it. `cancelled`: the files no longer have it. */
  readonly status: 'due' | 'skipped' | 'upcoming' | 'cancelled';
  /** True for an upcoming one that the edits of this plan add or change. */
  readonly isNew?: boolean;
  /** The commit that declared it. */
  readonly commit?: string;
  /** For a due one: the ids of the steps that write it. There are none if live has its values already. */
  readonly steps: readonly string[];
  /** From what the file asks for just before it. */
  readonly changes: readonly Change[];
  readonly lines: readonly Line[];
  /** What the file asks a flag or an AI config to serve from then on. */
  readonly served?: Sentence;
  /** Who an upcoming one affects, and what may go wrong with it. `plan` works this out, and `apply` does not. */
  readonly impact?: Pick<Impact, 'lines' | 'warnings'>;
}

/** A failed test, a broken policy, a revert with no value to restore, or an upcoming milestone that cannot work. */
export interface Objection {
  readonly by: 'policy' | 'test' | 'revert' | 'schedule';
  readonly level: 'error' | 'warning';
  /** What it is about. An error blocks these units, their turn-offs aside. */
  readonly resources: readonly Address[];
  /** The units that it blocks, if those are others. */
  readonly units?: readonly Address[];
  readonly message: Sentence;
  readonly place?: Place;
}

export interface Totals {
  /** `create`, `update` and `remove` count resources, blocked or not. */
  readonly create: number;
  readonly update: number;
  readonly remove: number;
  /** Resources with a blocked step. */
  readonly blocked: number;
  /** Resources with drift. */
  readonly drift: number;
  readonly unchanged: number;
}

export interface PlanScope {
  readonly only: readonly string[];
  /** The commit that the files were compared with. */
  readonly since?: string;
  readonly revertDrift: boolean;
}

/** Plain, versioned JSON. The terminal, the comment and the summary are renderings of it. */
export interface Plan {
  readonly version: typeof PLAN_VERSION;
  readonly provider: ProviderName;
  readonly project: string;
  readonly createdAt: number;
  readonly commit?: string;
  /** A hash of the files, by which a saved plan notices that they have changed. */
  readonly files: string;
  readonly scope: PlanScope;
  /** False when it shows only what the files change, and the vendor was not asked. */
  readonly live: boolean;
  /** The managed environments. */
  readonly environments: readonly Environment[];
  /** In a plan since a commit: the resources that the files have changed since. */
  readonly changed?: readonly Address[];
  /** The same, unit by unit. */
  readonly changedUnits?: readonly Address[];
  /** In the order of writing. */
  readonly steps: readonly Step[];
  readonly withdrawals: readonly Withdrawal[];
  readonly drift: readonly Drift[];
  readonly impact: readonly Impact[];
  readonly objections: readonly Objection[];
  /** Absent if nothing in scope has a milestone that is due or upcoming. */
  readonly timelines?: readonly Timeline[];
  readonly notes: readonly Note[];
  /** Warnings about the files. */
  readonly diagnostics: readonly Diagnostic[];
  readonly totals: Totals;
}

export type StepStatus = 'applied' | 'pending-approval' | 'blocked' | 'failed' | 'skipped' | 'unknown';

export interface Outcome {
  /** The step's id. */
  readonly step: string;
  readonly address: Address;
  readonly status: StepStatus;
  /** Why, or what else the vendor had to say. */
  readonly detail?: Sentence;
  /** The approval request's id, as a `Withdrawal` of it would give it. */
  readonly requestId?: string;
  /** Where the approval request is reviewed. Several requests can share a page. */
  readonly link?: string;
}

export interface ApplyResult {
  readonly plan: Plan;
  readonly outcomes: readonly Outcome[];
  /** False when the files were not merged, so that the ledger's values were left alone. */
  readonly recorded: boolean;
  /** False when the run stopped early, or could not record its outcome. A note says why. */
  readonly finished: boolean;
  readonly notes: readonly Note[];
  /** In a run that waits: the applies that followed this one, as milestones came due. */
  readonly later?: readonly ApplyResult[];
}

export interface DriftReport {
  readonly version: typeof PLAN_VERSION;
  readonly provider: ProviderName;
  readonly project: string;
  readonly createdAt: number;
  readonly environments: readonly Environment[];
  /** It includes conflicts, since live was changed there as well. */
  readonly drift: readonly Drift[];
  /** Live resources with no file. */
  readonly unfiled: readonly Address[];
  /** True if there is drift. Unfiled resources count only if the config says so. */
  readonly drifted: boolean;
  readonly notes: readonly Note[];
}
