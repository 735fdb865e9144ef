import { folded } from '../../model/cursor.ts';
import { OPERATORS } from './types.ts';

const WORDS_FOR_IN = ['equals', 'equal', 'eq', 'is', 'isoneof', 'oneof', '=', '=='];

/** The operator that a name is another spelling of. No vendor will ever give that name to a new one. */
export function operatorMeantBy(op: string): string | undefined {
  const meant = WORDS_FOR_IN.includes(folded(op)) ? 'in' : OPERATORS.find((known) => folded(known) === folded(op));
  return meant === op ? undefined : meant;
}
