import { type Cell, plain, say, type Sentence } from './sentence.ts';

/** What is served before and after a change, in words. It is one row of the table that a review opens with. */
export interface Comparison {
  readonly environment?: string;
  readonly before: Cell;
  readonly after: Cell;
  /** What the two cells leave out. */
  readonly detail?: Sentence;
  readonly event?: 'turn-off' | 'turn-on' | 'full-rollout' | 'creation';
  /** Set if the flag is off afterwards. */
  readonly isOff?: true;
}

export const ABSENT = say`does not exist`;

export function stressed(lead: string, rest: Sentence = plain('')): Cell {
  return { ...say`${plain(lead)}${rest}`, stress: lead.length };
}
