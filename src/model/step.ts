import type { Address } from './address.ts';
import type { Change } from './change.ts';
import type { Json } from './json.ts';
import type { Phase } from './kind.ts';
import type { Sentence } from './sentence.ts';

/** Changes to one resource that are written together. */
export interface Write {
  /** Unique in its plan, and the same in any plan that makes this write. */
  readonly id: string;
  /** With an environment when all of the changes are in one. */
  readonly address: Address;
  /** `remove` is a deletion or, for a kind that archives, archiving. */
  readonly action: 'create' | 'update' | 'remove';
  readonly phase: Phase;
  readonly changes: readonly Change[];
}

/** A request as the plan shows it. Ids that do not exist yet are spelled `<like this>`. */
export interface VendorRequest {
  readonly method: string;
  readonly path: string;
  readonly body?: Json;
}

export interface Approval {
  /**
   * `required`: no request is filed yet. `outdated`: the filed one asks for something else, and will be replaced. `declined`:
   * it is not filed again until the file changes.
   */
  readonly status: 'required' | 'pending' | 'approved' | 'declined' | 'outdated';
  readonly id?: string;
  readonly link?: string;
}

/** An approval request of flagplan's that the files no longer ask for. */
export interface Withdrawal {
  readonly address: Address;
  readonly id: string;
  readonly link?: string;
  /** Set if the files still ask for it, and it is withdrawn for another reason. */
  readonly reason?: Sentence;
}

/** Something that a reader should know, and for which nothing is written. */
export interface Note {
  readonly address?: Address;
  readonly level: 'info' | 'warning';
  readonly message: Sentence;
  /** Set on the note that says how the cases of the edited tests fared. */
  readonly editedCases?: { readonly run: number; readonly passed: number };
  /** Set on a note about an override that keeps an edit of this template from reaching a document. */
  readonly overriddenTemplate?: string;
}
