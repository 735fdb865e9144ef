// What git says about a resource since the ledger last recorded it. engine/history.ts loads it, and the laws read it.
import type { Address, Selector } from '../../model/address.ts';
import type { Declared } from '../../model/resource.ts';
import type { Incident, Milestone } from '../../model/schedule.ts';

/** One commit's edit to a resource's document. Edits that are not committed yet count as one more commit. */
export interface DocumentEdit {
  /** Absent for uncommitted edits. */
  readonly commit?: string;
  /** When its author made it, or an earlier time if that date cannot be trusted. */
  readonly at: number;
  /** When it was committed to its branch, which a rebase makes later than `at`. */
  readonly committedAt?: number;
  readonly before?: Declared;
  readonly after?: Declared;
  /** Matches what the config left unmanaged at this commit. */
  readonly isUnmanaged: Selector;
  /** True if the commit reverts another, or stands for commits that a force-push removed. */
  readonly isRevert: boolean;
  /** True if the commit is known to have left the files of the document's templates alone. */
  readonly keepsTemplates?: boolean;
  /** If the commit merges a drift pull request: the digests of the edits that flagplan recorded in it. */
  readonly driftRecord?: ReadonlySet<string>;
  /** If the commit merges or squashes a pull request: that pull request's own edits, oldest first. */
  readonly branch: readonly DocumentEdit[];
  /** The fields, by `fieldKey`, whose base includes this edit already, although other fields are still behind. */
  readonly recordedFields: ReadonlySet<string>;
  /**
   * Set if time made this edit: one unit's milestones came due at `at`. `commit` is then the one that declared them.
   * plan/schedule/history.ts adds such edits.
   */
  readonly milestones?: { readonly environment: string; readonly all: readonly Milestone[] };
}

export interface DocumentHistory {
  /** The edits along the branch that is checked out, oldest first. */
  readonly edits: readonly DocumentEdit[];
  /** Matches what the config left unmanaged before those edits. */
  readonly wasUnmanaged?: Selector;
  /** The commits that edited the config so that it manages more of the resource, each with those units. */
  readonly adoptions?: readonly { readonly commit: string; readonly units: readonly Address[] }[];
  /** For a document that has left the folder: the file elsewhere in the repository that now holds it. */
  readonly movedTo?: string;
  /** For a document that a revert removed: its first version, and when that was committed. */
  readonly added?: { readonly at: number; readonly document: Declared };
  /** By environment, for each unit that has a schedule in any of the edits. */
  readonly schedules?: ReadonlyMap<string, ScheduleHistory>;
}

export interface ScheduleHistory {
  /** When a person last began or restarted the schedule, if one of the edits did. */
  readonly editedAt?: number;
  /** Set if the schedule has milestones that no diff asked of this unit, and that no apply has seen yet. */
  readonly stop?: Incident;
  /** By moment: the commit that declared its milestones. */
  readonly commits: ReadonlyMap<number, string | undefined>;
}
