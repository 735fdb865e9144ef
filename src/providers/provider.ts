import type { Sdk } from '../evaluate/sdk.ts';
import type { Address } from '../model/address.ts';
import type { Config, ProviderName } from '../model/config.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { Declared, Environment, HistoryEntry, Live, Resource, Usage } from '../model/resource.ts';
import type { Sentence } from '../model/sentence.ts';
import type { Approval, Note, VendorRequest, Withdrawal, Write } from '../model/step.ts';

/** What is known about a vendor without asking it. Cheap to load. */
export interface Vendor {
  readonly name: ProviderName;
  readonly title: string;
  readonly tokenVariable: string;
  readonly defaultOrigin: string;
  readonly kinds: readonly string[];
  /** By kind, the fields that live in the files only. The merge takes the file's word for them. */
  readonly fileOnly: Readonly<Record<string, readonly string[]>>;
  /** The kinds that its API cannot create, each with what to do instead. One that is missing holds nothing up. */
  readonly cannotCreate?: Readonly<Record<string, string>>;
  /** Whether one request writes a resource in all of its environments, so that a step spans them too. */
  readonly writesWholeResources: boolean;
  /** What the files ask for that this vendor cannot do, or does differently. */
  check(declared: readonly Declared[], config: Config): Diagnostic[];
  connect(connection: Connection): Promise<Provider>;
  /** The vendor's own SDK, which evaluates flags with no connection. It is large, so it is loaded on demand. */
  loadSdk(): Promise<Sdk>;
}

export interface Connection {
  readonly origin: string;
  readonly token: string;
  /** Only `apply` asks for a client that can write. */
  readonly access: 'read' | 'write';
  readonly project: string;
  /** The managed environments. */
  readonly environments: readonly string[];
  readonly approvals: Config['approvals'];
  /**
   * The resources as the files declare them, followed by the ledger's records. They help to read the vendor in the
   * files' terms, and to skip reads that nobody needs. Await it late: the vendor is read while the files are parsed.
   */
  readonly hints: Promise<readonly Resource[]>;
  readonly signal?: AbortSignal;
  /** For each attempt at a request. */
  readonly timeoutMs?: number;
  readonly onProgress?: (progress: { readonly what: string; readonly done: number; readonly total: number }) => void;
  /** Called before waiting out a rate limit. */
  readonly onWait?: (milliseconds: number) => void;
}

/** A write, with the resource as it stands and as the write should leave it. */
export interface Edit<R extends Resource = Resource, Native = unknown> extends Write {
  /** Absent when it does not exist. In a review that includes what an earlier step will create. */
  readonly live?: Live<R, Native>;
  /** The live resource with the changes made. Absent when they delete it. */
  readonly target?: R;
  /** As the review found it. */
  readonly approval?: Approval;
}

export interface WriteContext {
  /** For the vendor's audit log. It ends with a mark that is this write's alone. */
  readonly comment: string;
  /**
   * Whether this is a first try. If so, a write that had to wait for the rate limit before its first request throws
   * a `VendorError` whose fate is `stale`, since the look that it rests on has aged.
   */
  readonly abortIfDelayed: boolean;
}

export type Written<R extends Resource = Resource, Native = unknown> =
  /** `live` is the vendor's reply, never an echo of the target. It is absent after a deletion. */
  | { readonly status: 'applied'; readonly live?: Live<R, Native>; readonly detail?: Sentence }
  | {
      readonly status: 'pending-approval';
      readonly requestId?: string;
      readonly link?: string;
      readonly detail?: Sentence;
    }
  /** Left out for a reason that needs a person and is no failure, such as a declined request. */
  | { readonly status: 'skipped'; readonly requestId?: string; readonly link?: string; readonly detail: Sentence };

export interface Preview {
  readonly requests: readonly VendorRequest[];
  /** Why the vendor would reject it, or would quietly do something else. */
  readonly refusal?: Sentence;
  readonly approval?: Approval;
  readonly notes?: readonly Note[];
}

/** Reads and writes one kind of resource. A failed read throws: it is never an absence. */
export interface Adapter<R extends Resource = Resource, Native = unknown> {
  /** All of them, archived ones too, with at least these environments. */
  list(environments: readonly string[]): Promise<Live<R, Native>[]>;
  /** Those that exist among `keys`, read afresh with at least these environments. */
  get(keys: readonly string[], environments: readonly string[]): Promise<Live<R, Native>[]>;
  /** What writing it would take. It only reads, and as little as it can. */
  preview(edit: Edit<R, Native>): Promise<Preview>;
  /** Sends the least that turns `live` into `target`, and nothing if they agree. Throws a `VendorError`. */
  write(edit: Edit<R, Native>, context: WriteContext): Promise<Written<R, Native>>;
  /** For a kind that is created in batches: a result for each edit, in order. */
  createMany?(edits: readonly Edit<R, Native>[], context: WriteContext): Promise<(Written<R, Native> | Error)[]>;
  /** The resources that use it, if the vendor can say so cheaply. */
  dependants?(key: string, environment: string): Promise<Address[] | undefined>;
}

export interface PendingQuery {
  readonly edits: readonly Edit[];
  readonly drifted: readonly { readonly address: Address; readonly live?: Live }[];
  /** Whether the plan speaks for an address, so that no edit there means that none is wanted. */
  readonly covers: (address: Address) => boolean;
}

/** A connection to one project. */
export interface Provider {
  /** All of the project's. The first request of a run: it explains a bad token, project or host in one sentence. */
  environments(): Promise<Environment[]>;
  adapter(kind: string): Adapter;
  /** Newest first. Undefined when the vendor will not say, or cannot say all. */
  history(address: Address, since: number): Promise<HistoryEntry[] | undefined>;
  /** By address of the resource, in one request. Undefined when the vendor does not know. */
  usage(environment: string): Promise<Map<Address, Usage> | undefined>;
  /** What is pending at the vendor around a plan: schedules to mention, and requests of ours to take back. */
  pendingChanges(
    query: PendingQuery,
  ): Promise<{ readonly notes: readonly Note[]; readonly withdrawals: readonly Withdrawal[] }>;
  withdraw(withdrawal: Withdrawal): Promise<void>;
  /** The vendor's time, from the last reply's `Date` header. Expiries follow this clock and not ours. */
  now(): number;
  close(): Promise<void>;
}
