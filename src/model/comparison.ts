import { type Cell, plain, say, type Sentence } from './sentence.ts';

/** What is served before and after a change, in words. It is one row of the table that a review opens with. */
export interface Comparison {
  readonly environment?: string;
  readonly before: Cell;
  readonly after: Cell;
  /** What the two cells leave out. */
  readonly detail?: Sentence;
  /** `flip`: all who get the default rule move from one variation to another, other than by finishing a rollout. */
  readonly event?: 'turn-off' | 'turn-on' | 'full-rollout' | 'flip' | 'creation';
  /** On an environment's last row: equal for two flags only if their changes there are exactly the same. */
  readonly fingerprint?: string;
  /** On the same row: the conditions and the values that the rows only name. */
  readonly terms?: Sentence;
  /** Set if the flag is off afterwards. */
  readonly isOff?: true;
}

export const ABSENT = say`does not exist`;

export function stressed(lead: string, rest: Sentence = plain('')): Cell {
  return { ...say`${plain(lead)}${rest}`, stress: lead.length };
}
