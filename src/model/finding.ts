// What `doctor` asks, and what it finds.
import { plain, type Sentence } from './sentence.ts';

/**
 * - `failed`: flagplan cannot work here, or an assumption that its laws rest on is false.
 * - `warning`: it is safe, but something will not work as the manual says.
 * - `noted`: a fact about the account, with which flagplan works either way.
 * - `skipped`: the check could not be tried.
 */
export type FindingStatus = 'failed' | 'warning' | 'skipped' | 'noted' | 'passed';

export interface Answer {
  readonly status: FindingStatus;
  readonly saw: Sentence;
  /** What that means for the user, with the way out. */
  readonly means: Sentence;
}

/** One question about the user's set-up or their vendor. */
export interface Check<Context = void> {
  /** Its name in a report, and after `--check`. */
  readonly name: string;
  readonly tried: string;
  readonly run: (context: Context) => Promise<Answer>;
}

export interface Finding extends Answer {
  readonly check: string;
  readonly tried: string;
}

export interface DoctorReport {
  readonly version: 1;
  /** What a bug report needs to know about the run. */
  readonly run: {
    readonly flagplan: string;
    readonly node: string;
    readonly vendor: string;
    readonly host: string;
    /** Where scratch resources were written. Absent without `write`. */
    readonly environment?: string;
  };
  readonly findings: readonly Finding[];
  readonly isInterrupted: boolean;
}

/** A plain string is our own words. */
export function answer(status: FindingStatus, saw: Sentence | string, means: Sentence | string): Answer {
  const asSentence = (words: Sentence | string): Sentence => (typeof words === 'string' ? plain(words) : words);
  return { status, saw: asSentence(saw), means: asSentence(means) };
}
