// What people and machines do in a history. Every action can be played in every state, if only by doing nothing, so
// that a history stays playable when shrinking takes actions out.
import type { Part, Provider, Value } from './project.ts';
import type { MergeMethod } from './team/branches.ts';

/** `to: null` takes the part out. A value that the part has already stands for the next one of its values. */
export interface Edit {
  readonly part: Part;
  readonly to: Exclude<Value, undefined> | null;
}

export type Action =
  /** A commit on a pull request, which opens it if need be. */
  | { do: 'commit'; on: string; edits: Edit[]; clockAhead?: boolean }
  /** `flagplan pull` on main, committed to a pull request. */
  | { do: 'pull'; on: string }
  /** A pull request that reverts the nth newest merge. */
  | { do: 'revert'; on: string; nth: number }
  /** The scheduled drift run, which opens or replaces the pull request `drift`. */
  | { do: 'drift' }
  | { do: 'merge'; on: string; method: MergeMethod }
  | { do: 'force-push' }
  | ({ do: 'ui' } & Edit)
  /** Puts back what the last UI edit of the part replaced. */
  | { do: 'ui-undo'; part: Part }
  /** With `lift`, the conflicts and takeovers of that unit are settled for the files. */
  | { do: 'apply'; lift?: string }
  /** An apply that dies at its nth write request, which takes effect if it `lands`. */
  | { do: 'killed-apply'; nth: number; lands: boolean }
  /** `flagplan pull --theirs` of one unit, pushed to main. */
  | { do: 'accept'; unit: string }
  /** A reviewer approves the open requests, and may apply them in the UI. */
  | { do: 'review'; applies: boolean }
  | { do: 'lose-ledger' }
  | { do: 'wait'; hours: number };

export interface History {
  readonly provider: Provider;
  /** Whether production needs approvals. */
  readonly approvals?: boolean;
  /** Whether each run has a new shallow clone. */
  readonly shallow?: boolean;
  /** The parts of `LAYOUTS` that are set at the start, so that those documents keep their values in templates. */
  readonly templated?: readonly Part[];
  /** Whether it is about schedules, which have an oracle of their own. */
  readonly schedules?: boolean;
  readonly actions: readonly Action[];
  /** For which side people settle what is still disputed at the end. By default, the files. */
  readonly settleFor?: 'files' | 'live';
}
