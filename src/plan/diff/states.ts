// The three states that a diff compares. Their maps are keyed by the address of the resource.
import type { Address, Selector } from '../../model/address.ts';
import type { Capabilities } from '../../model/capabilities.ts';
import type { TestSuite } from '../../model/config.ts';
import type { Diagnostic } from '../../model/problems.ts';
import type { Kind, Sides } from '../../model/kind.ts';
import type { Dispute, Recorded } from '../../model/record.ts';
import type { ApprovalRules, Declared, Environment, Live, Resource, Unit } from '../../model/resource.ts';
import type { Sentence } from '../../model/sentence.ts';
import type { DocumentHistory } from '../laws/history.ts';
import type { Scope } from '../scope.ts';

/** What the files ask for. */
export interface DesiredState {
  /** Under `since`, only the resources whose files were parsed. */
  readonly declared: ReadonlyMap<Address, Declared>;
  readonly tests: readonly TestSuite[];
  /** The managed environments. */
  readonly environments?: readonly string[];
  /** The parsed files that hold a template. */
  readonly templateFiles?: readonly string[];
  /** Warnings about the files. */
  readonly diagnostics: readonly Diagnostic[];
  /** Every resource file of the folder, parsed or not. */
  readonly paths: readonly string[];
  /** A hash of the files, by which a saved plan notices that they have changed. */
  readonly digest: string;
  /** True if the run's scope includes an address. */
  readonly covers: Selector;
  /** True if the config keeps flagplan away from an address. Its record then leaves the ledger with no write. */
  readonly isUnmanaged: Selector;
  readonly since?: EarlierFiles;
}

/** The files as they were at the commit that `since` names. */
export interface EarlierFiles {
  readonly commit: string;
  /** The documents that were parsed, and the same without what the config left unmanaged then. */
  readonly documents: ReadonlyMap<Address, Declared>;
  readonly declared: ReadonlyMap<Address, Declared>;
  /** What the files say differently now: whole resources, and segments environment by environment. */
  readonly changed: readonly Address[];
  readonly changedUnits: readonly Address[];
  /** The files whose bytes differ now. */
  readonly edited: ReadonlySet<string>;
  /** The only resources of which the run can cover a unit. */
  readonly candidates: ReadonlySet<Address>;
}

/** False if the run covers no unit of a resource. It spares a plan of one flag a look at the units of all the others. */
export function mayCover({ since }: DesiredState, resource: Address): boolean {
  return since?.candidates.has(resource) ?? true;
}

/** What flagplan last applied. */
export interface BaseState {
  readonly records: ReadonlyMap<Address, Recorded>;
  /** The keys of changes that an unfinished apply may have written, and that someone may have undone since. */
  readonly uncertainWrites: ReadonlyMap<Address, ReadonlySet<string>>;
  readonly disputes: ReadonlyMap<Address, readonly Dispute[]>;
}

/** What the vendor holds, as far as it was read. */
export interface LiveState {
  readonly resources: ReadonlyMap<Address, Live>;
  /** True if the vendor was asked about an address. Only then does its absence mean that it does not exist. */
  readonly wasRead: Selector;
  /** What became of each recorded resource that is absent and was not deleted, in words that follow "it was". */
  readonly whereabouts?: ReadonlyMap<Address, Sentence>;
  /** All of the project's environments, managed or not, and those among `absent`. */
  readonly environments: readonly Environment[];
  /** The project comes first. `resources` shows each flag in an absent environment as the vendor would make it. */
  readonly absent?: readonly AbsentContainer[];
  readonly approvalRules?: ApprovalRules;
  /** What could not be read: by kind for a whole kind, and otherwise by address. */
  readonly failures?: ReadonlyMap<string, FailedRead>;
}

/** The project, or a managed environment, that a document declares and the vendor lacks. */
export interface AbsentContainer {
  readonly address: Address;
  /** Absent for the project. */
  readonly environment?: string;
}

/** True if a unit of a resource of this kind lives in the container. */
export function holds({ environment }: AbsentContainer, kind: Kind, unit: Unit): boolean {
  return environment === undefined ? kind.home !== 'account' : unit === environment;
}

export interface FailedRead {
  readonly reason: string;
  /** True if the account's plan or the token's rights leave out the kind, so that asking again would not help. */
  readonly isUnavailable: boolean;
}

export interface DiffInput {
  readonly desired: DesiredState;
  readonly base: BaseState;
  readonly live: LiveState;
  /** It holds only the resources for which history can matter, and is absent outside a repository. */
  readonly history?: ReadonlyMap<Address, DocumentHistory>;
  readonly scope: Scope;
  readonly capabilities: Capabilities;
  /** The absent containers, as `diff` has judged them. One is new, unless it was deleted and the plan leaves it so. */
  readonly containers?: readonly (AbsentContainer & { readonly isDeleted: boolean })[];
  /** The units that get steps of their own, although the vendor could write them with the rest of their resource. */
  readonly apart?: ReadonlySet<Address>;
  /** The units whose milestones get a step of their own, because they are held as overdue. */
  readonly overdue?: ReadonlySet<Address>;
  /** The vendor's time, by which targets expire. */
  readonly now: number;
}

/** One resource as each state holds it. */
export interface Versions {
  readonly address: Address;
  readonly kind: Kind;
  readonly declared?: Declared;
  readonly record?: Recorded;
  readonly live?: Live;
  readonly history?: DocumentHistory;
  /** The environments that the plan is to create. Nothing has a past there. */
  readonly newEnvironments?: readonly string[];
  /** True if the vendor lacks the project. */
  readonly lacksProject?: boolean;
  /** Base, desired and live, restated so that they can be compared. */
  readonly sides: Sides<Resource>;
  /** Restates an earlier version of the document in the same terms. */
  readonly restate: (document: Resource) => Resource | undefined;
  /** The resources that were consulted to restate the sides: this one, and the flags that it has as prerequisites. */
  readonly consulted: readonly Address[];
}

export function newEnvironmentsOf({ containers }: DiffInput): string[] | undefined {
  return containers?.flatMap(({ environment, isDeleted }) => (isDeleted ? [] : (environment ?? [])));
}

export function lacksProject({ containers = [] }: DiffInput): boolean {
  return containers.some(({ environment }) => environment === undefined);
}

export function isNewEnvironment({ newEnvironments }: Pick<Versions, 'newEnvironments'>, unit: Unit): boolean {
  return unit !== undefined && newEnvironments?.includes(unit) === true;
}

/** The same input for a run that overwrites drift. Such a run names each variation by the value that its file gives. */
export function revertingDrift(input: DiffInput): DiffInput {
  return { ...input, scope: { ...input.scope, revertDrift: true } };
}
