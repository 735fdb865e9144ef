import type { Address } from './address.ts';
import { byLikeness } from './cursor.ts';
import { unique } from './json.ts';
import { FlagplanError } from './problems.ts';

const MOST_SUGGESTED = 3;

/** The error for a pattern of `--only` that matches none of `known`. `what` is as in "matches nothing in the files". */
export function unmatchedError(pattern: string, what: string, known: readonly Address[]): FlagplanError {
  const parts = pattern.split('/').length;
  const candidates = unique(known.map((address) => address.split('/', Math.max(2, parts)).join('/')));
  const nearest = byLikeness(pattern, candidates).slice(0, MOST_SUGGESTED);
  const suggestion = nearest.length > 0 ? ` The nearest: ${nearest.join(', ')}.` : '';
  return new FlagplanError(
    `--only ${pattern} matches ${what}. Give a flag's key, or an address such as flag/KEY/ENV or segment/KEY.${suggestion}`,
  );
}
