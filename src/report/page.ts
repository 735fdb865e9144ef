import type { Impact } from '../plan/types.ts';
import type { Cell, Line, Sentence } from '../model/sentence.ts';
import type { Approval, VendorRequest } from '../model/step.ts';

/** What a report says and in which order. The terminal and Markdown only decide how it looks. */
export interface Page {
  readonly tone: Tone;
  /** The whole story in one line. */
  readonly verdict: Sentence;
  /** What the reader must know to read the rest rightly. */
  readonly caveats: readonly Sentence[];
  readonly sections: readonly Section[];
  readonly totals?: Sentence;
}

export type Tone = 'good' | 'neutral' | 'waiting' | 'warning' | 'bad';

export interface Section {
  readonly title: Sentence;
  readonly tone?: Tone;
  /** When room is short, `vital` entries are the last to go, and an `appendix` is the first. */
  readonly weight: 'vital' | 'normal' | 'appendix';
  readonly entries: readonly Entry[];
  /** Whether Markdown folds the entries away. The title must then be our own words alone. */
  readonly folded?: boolean;
  readonly graph?: Impact['reaches'];
  readonly table?: Table;
}

/**
 * Draws a section's entries as a table. An entry's subject goes in the first column and its `rows` in the others, with
 * its items in small print beneath them. A section with a table may have an empty title.
 */
export interface Table {
  readonly columns: readonly Sentence[];
}

export interface Row {
  /** One for each column after the first. */
  readonly cells: readonly Cell[];
  /** Small print about this row. */
  readonly items?: readonly Item[];
}

/** Resources of which the very same is said, and that share one entry. */
export interface Crowd {
  readonly keys: readonly string[];
  /** False if the keys must stay in view, as those of flags that are turned off must. */
  readonly folded: boolean;
}

/** What is said about one thing. It is shown or left out whole. */
export interface Entry {
  readonly subject: Sentence;
  readonly action?: 'create' | 'update' | 'remove';
  readonly items: readonly Item[];
  readonly rows?: readonly Row[];
  readonly crowd?: Crowd;
  /** Makes it vital, whatever the weight of its section. */
  readonly vital?: boolean;
}

export interface Item extends Line {
  /** Absent for a statement of what changes. A `remedy` may hold a command, and is never wrapped. */
  readonly role?: 'problem' | 'warning' | 'remedy' | 'waiting' | 'aside';
  /** The approval request that it is about. */
  readonly approval?: Pick<Approval, 'id' | 'link'>;
  readonly request?: VendorRequest;
}

/** What a report needs in order to name files and suggest commands that work from where its reader is. */
export interface ReportOptions {
  /** The folder of flagplan.yaml, from where the reader stands. */
  readonly directory?: string;
  /** Whether guards are lifted by a pull request's labels rather than by `--allow`. */
  readonly labels?: boolean;
}
