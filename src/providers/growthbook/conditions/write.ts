// Clauses as the text that is sent. What an edit leaves alone is sent as it is stored, down to the digit.
import { canonical, isList, isObject, type JsonObject } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import { normaliseClause } from '../../../kinds/targeting/rules.ts';
import type { Clause, SegmentClause } from '../../../kinds/targeting/types.ts';
import { Refusal } from '../../errors.ts';
import type { GroupTargeting, RuleAudience } from '../native.ts';
import { compileCondition } from './compile.ts';
import { asStored, readCondition } from './read.ts';
import { isLongInteger, parseExactly, toText } from './text.ts';
import { isRounded, usualTypeOf, type Vocabulary } from './vocabulary.ts';

/** The operators for which a number's size matters, and not its last digits. */
const ORDERINGS = ['$lt', '$lte', '$gt', '$gte'];

export function conditionText(condition: JsonObject, vocabulary: Vocabulary): string {
  const { stored } = vocabulary;
  return toText(condition, ({ attribute, operator, value }) => {
    if (isRounded(value) && !ORDERINGS.includes(operator)) {
      throw new Refusal(
        say`${String(value)} is too long a number to be exact, so it may not be the ${attribute} that is meant. Write every digit, in quotes.`,
      );
    }
    if (!isLongInteger(value)) return JSON.stringify(value);
    const isNumber = stored?.of(attribute).has(value)
      ? stored.isNumber(value)
      : usualTypeOf(attribute, vocabulary) === 'number';
    return isNumber ? value : JSON.stringify(value);
  });
}

/** The parts of a condition that could each have been one or more clauses of a rule. */
function partsOf(condition: JsonObject): JsonObject[] {
  return Object.entries(condition).flatMap(([name, test]) => {
    const nested = (name === '$and' || name === '$or') && isList(test) ? test.filter(isObject).flatMap(partsOf) : [];
    return [{ [name]: test }, ...nested];
  });
}

/** Puts the parts of the `previous` condition in the place of the clauses that they read as. */
export function keepingUnedited(clauses: readonly Clause[], vocabulary: Vocabulary, previous?: string): Clause[] {
  const keyOf = (read: readonly Clause[]): string => canonical(read.map(normaliseClause));
  const result = clauses.map((clause) => ({
    clause,
    key: 'op' in clause && previous ? keyOf(asStored([clause], vocabulary)) : undefined,
  }));
  for (const part of partsOf(parseExactly(previous))) {
    const keys = new Set(readCondition(part, vocabulary).map((clause) => keyOf([clause])));
    const unedited = result.filter(({ key }) => key !== undefined && keys.delete(key));
    if (keys.size > 0) continue;
    unedited.forEach((each, index) => {
      Object.assign(each, { clause: { condition: index === 0 ? part : {} }, key: undefined });
    });
  }
  return result.map(({ clause }) => clause);
}

/** The clauses as a feature's rule holds them, with its segments beside the condition. */
export function compileAudience(
  clauses: readonly Clause[],
  vocabulary: Vocabulary,
  previous?: string,
): Required<RuleAudience> {
  const isGroups = (clause: Clause): clause is SegmentClause => 'segments' in clause && clause.segments.length > 0;
  const others = clauses.filter((clause) => !isGroups(clause));
  const condition = compileCondition(keepingUnedited(others, vocabulary, previous), vocabulary);
  return {
    condition: Object.keys(condition).length === 0 ? '' : conditionText(condition, vocabulary),
    savedGroupTargeting: clauses.filter(isGroups).map(({ segments, negate }): GroupTargeting => ({
      matchType: negate ? 'none' : 'any',
      savedGroups: segments.map((key) => vocabulary.idOf(key)),
    })),
  };
}
