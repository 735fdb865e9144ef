import { type Address, parseAddress } from './address.ts';
import type { Change } from './change.ts';
import type { Json } from './json.ts';
import type { Buckets, Resource } from './resource.ts';
import type { ScheduleRecord } from './schedule.ts';
import type { Secret } from './secret.ts';
import type { Sentence } from './sentence.ts';

/** A resource as it was last applied: the fields that its file owned, with the values that it gave them. */
export interface Recorded extends Resource {
  /** Its file is gone and it was archived. The record stays, so that adding the file back is an ordinary change. */
  readonly removed?: true;
  /** It was live before it had a record. Set only where the vendor does not say when a resource was created. */
  readonly predatesFile?: true;
  /** Environments whose first targeting is still to be written, since they or the resource are new. That write includes ignored fields. */
  readonly unborn?: readonly string[];
  /** Units that have no base although the rest of the resource has one. A difference there is still a takeover. */
  readonly unadopted?: readonly Address[];
  /** For each field that the file came to own later, or took over: its live value until then. */
  readonly replaced?: readonly ReplacedValue[];
  /** The rollouts that have, or last had, buckets of their own. One that comes back needs them to reach the same users. */
  readonly buckets?: readonly Buckets[];
  /** Digests of the edits that would undo the latest changes to a flag, newest first. They confirm a revert. */
  readonly undoing?: readonly string[];
  /** By environment: the variations in the order in which they were rolled out, if the targeting does not show it. */
  readonly seniority?: Readonly<Record<string, readonly string[]>>;
  /** By environment, with `''` for the resource-wide settings. */
  readonly revisions?: Readonly<Record<string, RecordedRevision>>;
  /** By environment: how far its schedule has come. */
  readonly scheduled?: Readonly<Record<string, ScheduleRecord>>;
}

/** Ties a key to a resource whose id the vendor chose. It is a fact about the vendor, so unrecorded runs keep it too. */
export interface Binding {
  readonly id: string;
  /** The secrets that flagplan last wrote to it, by field or, for an entry, by `FIELD.ITEM`. */
  readonly secrets?: Readonly<Record<string, Secret>>;
}

/** A record without anything that it remembers of one environment. */
export function withoutEnvironment<R extends Recorded>(record: R, key: string): R {
  const byKey = <T>(all: Readonly<Record<string, T>> | undefined): Record<string, T> | undefined =>
    all && Object.fromEntries(Object.entries(all).filter(([environment]) => environment !== key));
  const listed = <T>(all: readonly T[] | undefined, unitOf: (item: T) => string | undefined): T[] | undefined => {
    const kept = all?.filter((item) => unitOf(item) !== key);
    return kept?.length ? kept : undefined;
  };
  return {
    ...record,
    environments: byKey(record.environments),
    unborn: listed(record.unborn, (environment) => environment),
    unadopted: listed(record.unadopted, (address) => parseAddress(address).environment),
    replaced: listed(record.replaced, ({ environment }) => environment),
    buckets: listed(record.buckets, ({ environment }) => environment),
    seniority: byKey(record.seniority),
    revisions: byKey(record.revisions),
    scheduled: byKey(record.scheduled),
  };
}

/** A unit's revision as an apply of merged files left it. */
export interface RecordedRevision {
  readonly version?: string;
  /** The revision's time or, if the vendor gives none, when the apply saw it. */
  readonly at: number;
  /** Nobody but flagplan wrote between this time and `at`. Absent if the ledger knows nothing from before `at`. */
  readonly othersAt?: number;
  /** The last few versions that flagplan wrote, oldest first. */
  readonly written?: readonly string[];
}

/** The least that a file can own: a field of one unit, one of its entries, or one `setting` of one of its items. */
export type OwnedField = Pick<Change, 'environment' | 'field' | 'item'> & { readonly setting?: string };

/** What was live before flagplan first wrote a field. */
export interface ReplacedValue extends OwnedField {
  readonly value: Json;
  /** Set while the field still has the value that a takeover wrote, and that no commit spelled out. */
  readonly isTakeover?: true;
  /** Set while the write comes from unmerged files. The value is forgotten if live moves on before they are merged. */
  readonly written?: Json;
}

/** A conflict or takeover that blocked an apply. It is stored so that it lasts until a person settles it. */
export interface Dispute {
  /** In a list of rules, digests of the names of those in dispute. Absent if it is the whole list, or another field. */
  readonly rules?: readonly string[];
  readonly address: Address;
  /** A digest of the change that is blocked. */
  readonly key: string;
  /** The commit that asks for the change, if that is known. */
  readonly commit?: string;
  readonly guard: 'conflict' | 'takeover';
  readonly reason: Sentence;
}

export interface IntendedChange extends Change {
  /** The value to record once the change has landed, if that is not `after`. */
  readonly declared?: Json;
  /** The version of the change's unit before the write. */
  readonly version?: string;
}

/** A step that an apply is about to write. It stays in the ledger until its outcome is recorded. */
export interface Intent {
  readonly address: Address;
  readonly changes: readonly IntendedChange[];
  /** Ends the write's comment in the vendor's audit log. */
  readonly mark: string;
  readonly at: number;
  /** False for an apply of unmerged files, whose values are never recorded. */
  readonly recorded: boolean;
  /** For a creation: the environments whose first targeting follows in other steps. */
  readonly unborn?: readonly string[];
}
