import type { Address } from '../../model/address.ts';
import type { LiveEdit } from '../../model/resource.ts';
import type { Sentence } from '../../model/sentence.ts';
import type { Approval, Note, VendorRequest, Withdrawal } from '../../model/step.ts';
import type { CodeSearch } from '../code-references.ts';
import type { Impact, Objection } from '../types.ts';

/** What the guards need to know from the vendor and from git. */
export interface GuardEvidence {
  /** Set when the checkout lacks the commit last applied. */
  readonly missingCommit?: MissingCommit;
  /**
   * By unit: other people's edits since the oldest commit that changes it, newest first. An undefined list means that
   * the vendor cannot tell, and a unit that is missing has not been edited.
   */
  readonly liveEdits: ReadonlyMap<Address, readonly LiveEdit[] | undefined>;
  /** By unit that has a conflict: other people's recent edits, newest first, as far as the vendor tells them. */
  readonly conflictingEdits: ReadonlyMap<Address, readonly LiveEdit[]>;
  /** By unit whose schedule is running: other people's edits that no apply has seen yet, in the form of `liveEdits`. */
  readonly scheduleEdits?: ReadonlyMap<Address, readonly LiveEdit[] | undefined>;
  /** The same, from before the edit, for each unit whose schedule an edit restarts. They only inform the review. */
  readonly editsBeforeRestart?: GuardEvidence['scheduleEdits'];
  /** By step id. Absent until the steps have been previewed. */
  readonly previews?: ReadonlyMap<string, StepPreview>;
  /** By flag that is being archived: the latest request for it from an SDK. */
  readonly lastRequests: ReadonlyMap<Address, LastRequest>;
  /** Where the application's code names those flags. Absent if there are none, or the config has no `code`. */
  readonly code?: CodeSearch;
  /** By environment or SDK connection that is being deleted: the flags that are on there. Undefined if they could not be read. */
  readonly flagsOn?: ReadonlyMap<Address, readonly string[] | undefined>;
}

export interface LastRequest {
  readonly environment?: string;
  readonly at?: number;
  /** An environment whose requests could not be read. */
  readonly unread?: string;
}

export interface MissingCommit {
  readonly commit: string;
  /** On a branch, the resources whose files have changed since it branched off. Absent when all may be out of date. */
  readonly resources?: ReadonlySet<Address>;
}

/** What writing one step would take. */
export interface StepPreview {
  readonly requests: readonly VendorRequest[];
  /** Why the vendor would reject the step. */
  readonly refusal?: Sentence;
  readonly approval?: Approval;
}

/** Everything that was asked of the vendor, git and the vendor's SDK in order to judge a change set. */
export interface Evidence extends GuardEvidence {
  /** The commit that is checked out. */
  readonly head?: string;
  /** By unit: when live was last edited. It is looked up only for units that an allowance with a time covers. */
  readonly lastEdits: ReadonlyMap<Address, number>;
  /** By step id. */
  readonly previews: ReadonlyMap<string, StepPreview>;
  readonly withdrawals: readonly Withdrawal[];
  readonly impact: readonly Impact[];
  readonly objections: readonly Objection[];
  readonly ledgerStatus: 'present' | 'absent' | 'no-repository';
  readonly notes: readonly Note[];
}
