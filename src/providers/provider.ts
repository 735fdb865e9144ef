import type { Catalogue, Sdk } from '../evaluate/sdk.ts';
import type { Address } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import type { Config, ProviderName } from '../model/config.ts';
import type { Json } from '../model/json.ts';
import type { Diagnostic } from '../model/problems.ts';
import type {
  ApprovalRules,
  Declared,
  Environment,
  Live,
  LiveEdit,
  LoggedEdit,
  Resource,
  Usage,
} from '../model/resource.ts';
import type { Sentence } from '../model/sentence.ts';
import type { Approval, Note, VendorRequest, Withdrawal, Write } from '../model/step.ts';
import type { Roster } from './bound/roster.ts';
import type { Inspector } from './inspector.ts';
import type { Urgency } from './urgency.ts';

/** What is known about a vendor without asking it. Cheap to load. */
export interface Vendor extends Capabilities {
  readonly name: ProviderName;
  readonly title: string;
  readonly tokenVariable: string;
  readonly defaultOrigin: string;
  /** What the files ask for that this vendor cannot do, or does differently. */
  check(declared: readonly Declared[], config: Config): Diagnostic[];
  /** True for a value in which the vendor fills something in, so that SDKs do not get it as it is written. */
  readonly fillsIn?: (value: Json) => boolean;
  connect(connection: Connection): Promise<Provider>;
  /** The vendor's own SDK, which evaluates flags with no connection. It is large, so it is loaded on demand. */
  loadSdk(): Promise<Sdk>;
}

/** What a vendor needs to connect to one project. */
export interface Connection {
  readonly origin: string;
  readonly token: string;
  /** Only `apply` and `doctor --write` ask for a client that can write. */
  readonly access: 'read' | 'write';
  /** The client then refuses a write to anything but the scratch resources of `doctor`. */
  readonly onlyScratch?: boolean;
  readonly project: string;
  /** The managed environments. */
  readonly environments: readonly string[];
  readonly approvals: Config['approvals'];
  /**
   * The resources that the files declare, followed by the ledger's records. Adapters use them to word what they read as
   * the files do, and to skip reads that nothing needs. Await them late: the vendor is read while files are parsed.
   */
  readonly hints: Promise<readonly Resource[]>;
  /** Says which key each resource has, for the kinds whose ids the vendor chooses. */
  readonly roster: () => Promise<Roster>;
  /** The value of a secret's variable. A connection that cannot write gets none. */
  readonly secretIn: (variable: string) => string | undefined;
  readonly signal?: AbortSignal;
  /** How long one attempt at a request may take. */
  readonly timeoutMs?: number;
  readonly onProgress?: (progress: { readonly what: string; readonly done: number; readonly total: number }) => void;
  /** Called before waiting out a rate limit. */
  readonly onWait?: (milliseconds: number) => void;
  /** Called once, when the connection has spent a few seconds waiting for reads. */
  readonly onSlowReads?: () => void;
  readonly urgency?: Urgency;
}

/** The changes of one step, with the resource before and after them. */
export interface Edit<R extends Resource = Resource, Native = unknown> extends Write {
  /** Absent if the resource does not exist. In a preview it is also absent if an earlier step will create it. */
  readonly live?: Live<R, Native>;
  /** The live resource with the changes made. Absent if they delete it. */
  readonly target?: R;
  /** The state of the step's approval request, as the preview found it. */
  readonly approval?: Approval;
}

/** Why requests are being built. A preview may name things that an earlier step has yet to create. A write may not. */
export type Purpose = 'preview' | 'write';

export interface WriteContext {
  /** The comment for the vendor's audit log. It ends with a mark by which a later run can recognise this write. */
  readonly comment: string;
  /**
   * If the rate limit delays this write, throw a `stale` error instead of sending it, so that the runner reads the
   * resource again. Set on the first two tries.
   */
  readonly abortIfDelayed: boolean;
}

/** The context for the later requests of a write. Once one request is stored, a delay must not abort the rest. */
export function followUp(context: WriteContext): WriteContext {
  return { ...context, abortIfDelayed: false };
}

/** How a write ended, unless it failed. */
export type Written<R extends Resource = Resource, Native = unknown> =
  /** `live` comes from the vendor, and is never a copy of the target. It is absent after a deletion. */
  | { readonly status: 'applied'; readonly live?: Live<R, Native>; readonly detail?: Sentence }
  | {
      readonly status: 'pending-approval';
      readonly requestId?: string;
      readonly link?: string;
      readonly detail?: Sentence;
    }
  /** Nothing was written and nothing failed, but a person has to act, as when an approval request was declined. */
  | { readonly status: 'skipped'; readonly requestId?: string; readonly link?: string; readonly detail: Sentence };

/** The requests that a write would send. */
export interface Preview {
  readonly requests: readonly VendorRequest[];
  /** Why the write must not be sent: the vendor would reject it, or would quietly do something else. */
  readonly refusal?: Sentence;
  readonly approval?: Approval;
  readonly notes?: readonly Note[];
}

export interface ListOptions {
  /** For `import`: also look where no file points, although that takes a request for each place. */
  readonly isThorough?: boolean;
}

/** Reads and writes one kind. A read that fails throws, so that a failure is never taken for a missing resource. */
export interface Adapter<R extends Resource = Resource, Native = unknown> {
  /** Every resource of the kind, archived ones too, each with at least these environments. */
  list(environments: readonly string[], options?: ListOptions): Promise<Live<R, Native>[]>;
  /** Those of `keys` that exist, read afresh, each with at least these environments. */
  get(keys: readonly string[], environments: readonly string[]): Promise<Live<R, Native>[]>;
  /** For `import`: adds the fields that cost requests of their own, and are otherwise read only where a hint has them. */
  complete?(listed: readonly Live<R, Native>[]): Promise<Live<R, Native>[]>;
  /** What `write` would send. It writes nothing, and reads as little as it can. */
  preview(edit: Edit<R, Native>): Promise<Preview>;
  /** Sends the fewest requests that turn `live` into `target`, and none if they agree. Throws a `VendorError`. */
  write(edit: Edit<R, Native>, context: WriteContext): Promise<Written<R, Native>>;
  /** Creates many at once, for a kind that the vendor takes in batches. Gives a result for each edit, in order. */
  createMany?(edits: readonly Edit<R, Native>[], context: WriteContext): Promise<(Written<R, Native> | Error)[]>;
  /**
   * What became of a resource that a read did not find, if it still exists under another name or outside the project.
   * The words follow "it was", as in "moved to the project Shop". Undefined if it is gone.
   */
  whereabouts?(key: string, environment: string | undefined): Promise<Sentence | undefined>;
  /** The resources that use this one. Undefined if the vendor cannot say so cheaply. */
  dependants?(key: string, environment: string): Promise<Address[] | undefined>;
}

/** What a plan is about, so that the vendor's pending changes can be compared with it. */
export interface PendingQuery {
  readonly edits: readonly Edit[];
  readonly drifted: readonly { readonly address: Address; readonly live?: Live }[];
  /** Whether an address is in the plan's scope. If it is and has no edit, the files want no change there. */
  readonly covers: (address: Address) => boolean;
  /** True for an apply that writes its plan without showing it to anyone first. */
  readonly isUnattended?: boolean;
}

/** A connection to one project. */
export interface Provider {
  /** All of the project's environments. A run asks this first, so its error explains a bad token, project or host. */
  environments(): Promise<Environment[]>;
  /**
   * False for a project that the hints hold and the vendor lacks. Without such a hint, `environments` throws. A read in
   * an absent project or environment finds nothing, except that each flag is shown as it will be in a new environment.
   */
  hasProject(): Promise<boolean>;
  /** For a vendor at which the order or grouping of writes could get round a review. */
  approvalRules?(): Promise<ApprovalRules>;
  /** For a vendor whose SDK needs more than the resources themselves. Undefined if the read fails. */
  catalogue?(): Promise<Catalogue | undefined>;
  adapter(kind: string): Adapter;
  /**
   * The edits to an address since a time, newest first. It may add earlier ones. Undefined if the vendor withholds
   * some of them, or the read fails. `exact` spends more requests, to get each edit's values and its exact time.
   */
  history(address: Address, since: number, options?: { readonly exact?: boolean }): Promise<LoggedEdit[] | undefined>;
  /**
   * Which of some absent resources someone else has deleted since a time, and when last. A segment is named with its
   * environment. The cost does not grow with their number. What the vendor cannot tell is left out.
   */
  deletions(addresses: readonly Address[], since: number): Promise<Map<Address, LiveEdit>>;
  /** When SDKs last asked for each flag, by its address. Undefined if the vendor keeps no such record. It throws if the read fails. */
  usage(environment: string): Promise<Map<Address, Usage> | undefined>;
  /** Notes on what is scheduled at the vendor, and our approval requests that the files no longer ask for. */
  pendingChanges(
    query: PendingQuery,
  ): Promise<{ readonly notes: readonly Note[]; readonly withdrawals: readonly Withdrawal[] }>;
  withdraw(withdrawal: Withdrawal): Promise<void>;
  /** Waits until the rate limits have room for one read, and then for this write at once. */
  awaitRoom(write: VendorRequest): Promise<void>;
  /** Runs `work`, and sends none of its writes. Undefined if it tried one. */
  withoutWriting<T>(work: () => Promise<T>): Promise<T | undefined>;
  /** The digits that the vendor holds for each integer in a value that was read rounded. No file is given such a value. */
  readonly roundedIn?: (value: Json) => string[];
  /** For `doctor`. It is loaded on demand. */
  inspector(): Promise<Inspector>;
  /** The vendor's time, from the `Date` headers of its replies. Expiries follow this clock and not ours. */
  now(): number;
  close(): Promise<void>;
}
