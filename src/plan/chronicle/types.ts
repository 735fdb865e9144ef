import type { Address } from '../../model/address.ts';
import type { ProviderName } from '../../model/config.ts';
import type { HistoryEntry, Resource } from '../../model/resource.ts';
import type { Line, Sentence } from '../../model/sentence.ts';
import type { PLAN_VERSION } from '../types.ts';
import type { FieldEdit } from '../versions.ts';

/** Everything that happened to one resource, in git and at the vendor. */
export interface Chronicle {
  readonly version: typeof PLAN_VERSION;
  readonly provider: ProviderName;
  readonly project: string;
  readonly address: Address;
  /** Oldest first. */
  readonly entries: readonly ChronicleEntry[];
  readonly vendorLog: 'read' | 'partly-read' | 'unread' | 'no-token';
  /** Why something may be missing. */
  readonly gaps: readonly Sentence[];
}

export interface ChronicleEntry extends Occasion {
  /** `flagplan` is an apply that carried out no commit, such as one that reverted drift. */
  readonly source: 'git' | 'vendor' | 'flagplan';
  readonly lines: readonly Line[];
  /** For an edit to the files: its commit. Absent while it is not committed. */
  readonly commit?: string;
  /** For an edit to the files: when the last of it reached the vendor, if the vendor's log shows that all of it did. */
  readonly appliedAt?: number;
  /** For an edit to the files: what became of it. A part on which the log and the ledger are silent is left out. */
  readonly effects?: readonly Effect[];
  /** For an edit at the vendor that the file came to say too, as after a `pull`: that edit to the file. */
  readonly pulled?: Pick<FileEvent, 'commit' | 'actor' | 'reason'>;
}

/** What became of an edit to the files in one unit. */
export interface Effect {
  /** Absent for the resource-wide settings. */
  readonly environment?: string;
  /** The fields that it speaks for. Absent if it is all those that the edit changed there. */
  readonly fields?: readonly string[];
  /** `already-live`: the vendor had the value, so there was nothing to write. */
  readonly status: 'applied' | 'partly-applied' | 'not-applied' | 'already-live';
  /** When it was written. */
  readonly at?: number;
}

/** When, who and why. */
interface Occasion extends Pick<HistoryEntry, 'at' | 'actor' | 'cause'> {
  /** A commit's subject, or the comment in the vendor's log. */
  readonly reason?: string;
}

/** One commit's edit to the document, a milestone of its schedule, or the edits that are not committed yet. */
export interface FileEvent extends Occasion {
  readonly commit?: string;
  readonly edits: readonly FieldEdit[];
  /** What the document asked for afterwards. */
  readonly document?: Resource;
}

/** One entry of the vendor's log. */
export interface VendorEvent extends Occasion {
  readonly edits: readonly FieldEdit[];
  /** `own` if flagplan wrote it for merged files, and `maybe` if it was made with a key on a route that takes no mark. */
  readonly ownership: 'own' | 'maybe' | 'other';
  /** The start of the id of the commit that was being applied, if its mark names one. */
  readonly appliedCommit?: string;
}

/** The field of an edit about which nothing more is known, or that is to no field at all, such as a move of the file. */
export const NO_FIELD = '';
