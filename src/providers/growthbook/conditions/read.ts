// Conditions as clauses. A part is read as a clause if that clause compiles back to it, or if it is what GrowthBook's
// condition builder writes for the same. Any other part stays raw.
import { subjectOf } from '../../../kinds/targeting/raw-attributes.ts';
import { canonical, equal, isList, isObject, type Json, type JsonObject } from '../../../model/json.ts';
import { normaliseClause, conditionKey } from '../../../kinds/targeting/rules.ts';
import type { AttributeClause, Clause, Matcher, SegmentClause } from '../../../kinds/targeting/types.ts';
import type { RuleAudience } from '../native.ts';
import { inGuardedForm } from './builder.ts';
import { allOf, ANCHORS, COMPARISONS, compileCondition } from './compile.ts';
import { parseExactly } from './text.ts';
import { KEYS_AS_IDS, type Vocabulary } from './vocabulary.ts';

/** The conditions under `operator`, if the condition holds nothing else. */
export function operandsOf(condition: JsonObject, operator: string): readonly JsonObject[] | undefined {
  const operands = Object.keys(condition).length === 1 ? condition[operator] : undefined;
  return isList(operands) && operands.length > 0 && operands.every(isObject) ? operands : undefined;
}

/** Conditions of one member each, all of which must hold. */
function conjunctsOf(condition: JsonObject): JsonObject[] {
  return Object.entries(condition).flatMap(([name, test]) => {
    const part = { [name]: test };
    return operandsOf(part, '$and')?.flatMap(conjunctsOf) ?? [part];
  });
}

function literalsOf(alternatives: string): string[] {
  const literals = [''];
  for (const [token = '', escaped] of alternatives.matchAll(/\\(.)|./gs)) {
    if (token === '|') literals.push('');
    else literals.push(`${literals.pop()}${escaped ?? token}`);
  }
  return literals;
}

/** The operators and values that might have compiled to a test, the plainest first. */
function guessesAt(test: JsonObject): Pick<AttributeClause, 'op' | 'values'>[] {
  const { $in, $regex } = test;
  if (isList($in)) return $in.length > 0 && $in.every(isPlainValue) ? [{ op: 'in', values: $in }] : [];
  const anchored = Object.entries(ANCHORS).flatMap(([op, [start, end]]) =>
    typeof $regex === 'string' ? [{ op, values: literalsOf($regex.slice(start.length, -end.length)) }] : [],
  );
  const compared = Object.entries(COMPARISONS).flatMap(([op, [operator]]) => {
    const value = test[operator];
    return value !== undefined && suits(op, value) ? [{ op, values: [value] }] : [];
  });
  return [...anchored, ...compared];
}

function isPlainValue(value: Json): boolean {
  return typeof value !== 'object';
}

/** A file may only hold a date after `before`, and a version after `semVerEqual`. */
function suits(op: string, value: Json): boolean {
  if (typeof value !== 'string') return true;
  if (op.startsWith('semVer')) return /^\d+\.\d+\.\d+([-+][\w.+-]+)?$/.test(value);
  return op === 'matches' || /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/.test(value);
}

function attributeClause(condition: JsonObject): AttributeClause | undefined {
  const [[name, test] = []] = Object.entries(condition);
  if (!name || name.startsWith('$') || !isObject(test)) return undefined;
  const negated = isObject(test.$not) ? test.$not : undefined;
  return guessesAt(negated ?? test)
    .map((guess): AttributeClause => ({ ...subjectOf(name), ...guess, ...(negated && { negate: true }) }))
    .find((clause) => equal(compileCondition([clause], KEYS_AS_IDS), condition));
}

/** The clauses that one attribute's test stands for, in whichever form it is written. */
function testClauses(part: JsonObject, vocabulary: Vocabulary): Clause[] | undefined {
  const [[name, test = null] = []] = Object.entries(part);
  if (!name || name.startsWith('$')) return undefined;
  const exact = attributeClause(part);
  if (exact) return [exact];
  const { $inGroup, $notInGroup, ...others } = isObject(test) ? test : ({} as JsonObject);
  if ($inGroup === undefined && $notInGroup === undefined) {
    return ifAllDefined(inGuardedForm(name, test, vocabulary)?.map((each) => attributeClause({ [name]: each })));
  }
  // A list can be applied to any attribute, and is its segment only on its own.
  const member = (id: Json, negate?: true): Clause | undefined =>
    typeof id === 'string' && vocabulary.listedAttributeOf(id) === name
      ? { segments: [vocabulary.keyOf(id)], ...(negate && { negate }) }
      : undefined;
  return ifAllDefined([
    ...($inGroup === undefined ? [] : [member($inGroup)]),
    ...($notInGroup === undefined ? [] : [member($notInGroup, true)]),
    ...(equal(others, {}) ? [] : (testClauses({ [name]: others }, vocabulary) ?? [undefined])),
  ]);
}

function ifAllDefined<T>(items: readonly (T | undefined)[] | undefined): T[] | undefined {
  return items?.every((item) => item !== undefined) ? [...items] : undefined;
}

/** The one clause that a condition is, if it is one and not negated. */
function soleClause(condition: Json | undefined, vocabulary: Vocabulary): AttributeClause | SegmentClause | undefined {
  const [clause, ...others] = isObject(condition) ? readCondition(condition, vocabulary) : [];
  return !clause || others.length > 0 || 'condition' in clause || clause.negate ? undefined : clause;
}

/** Alternatives are one clause if they differ only in their values. */
function alternativesClauses(part: JsonObject, vocabulary: Vocabulary): Clause[] | undefined {
  const clauses = ifAllDefined(operandsOf(part, '$or')?.map((each) => soleClause(each, vocabulary)));
  if (clauses?.every((each) => 'segments' in each)) return [{ segments: clauses.flatMap((each) => each.segments) }];
  if (!clauses?.every((each) => 'op' in each) || !clauses[0]) return undefined;
  const merged = { ...clauses[0], values: clauses.flatMap((each) => each.values) };
  return clauses.every((each) => equal({ ...each, values: merged.values }, merged)) ? [merged] : undefined;
}

function segmentClauses({ $not, $savedGroups }: JsonObject, vocabulary: Vocabulary): Clause[] | undefined {
  const outside = soleClause($not, vocabulary);
  if (outside) return 'segments' in outside ? [{ ...outside, negate: true }] : undefined;
  if (!isList($savedGroups) || !$savedGroups.every((id) => typeof id === 'string')) return undefined;
  return $savedGroups.map((id) => ({ segments: [vocabulary.keyOf(id)] }));
}

export function readCondition(condition: JsonObject, vocabulary: Vocabulary): Clause[] {
  const clauses: Clause[] = [];
  const raw: JsonObject[] = [];
  for (const part of conjunctsOf(condition)) {
    const read =
      testClauses(part, vocabulary) ?? alternativesClauses(part, vocabulary) ?? segmentClauses(part, vocabulary);
    if (read) clauses.push(...read);
    else raw.push(part);
  }
  raw.sort((a, b) => (canonical(a) < canonical(b) ? -1 : 1));
  return raw.length === 0 ? clauses : [...clauses, { condition: allOf(raw) }];
}

export function readAudience({ condition, savedGroupTargeting = [] }: RuleAudience, vocabulary: Vocabulary): Clause[] {
  const groups = savedGroupTargeting.flatMap(({ matchType, savedGroups }): Clause[] => {
    const segments = savedGroups.map((id) => vocabulary.keyOf(id));
    if (matchType === 'all') return segments.map((key) => ({ segments: [key] }));
    return segments.length === 0 ? [] : [{ segments, ...(matchType === 'none' && { negate: true }) }];
  });
  return [...groups, ...readCondition(parseExactly(condition), vocabulary)];
}

/** The clauses as they are read back once written. Clauses that compile to the same are read back the same. */
export function asStored(clauses: readonly Clause[], vocabulary: Vocabulary): Clause[] {
  return readCondition(compileCondition(clauses, vocabulary), vocabulary);
}

/** Puts clauses that were read from GrowthBook in the words of `known` rules, where those compile to the same. */
export function restated(
  clauses: readonly Clause[],
  known: readonly Matcher[],
  vocabulary: Vocabulary,
): readonly Clause[] {
  const key = conditionKey({ when: clauses });
  const whole = known.find(({ when }) => conditionKey({ when: asStored(when, vocabulary) }) === key);
  if (whole) return whole.when;
  const parts = known.flatMap(({ when }) => when);
  return clauses.map(
    (clause) =>
      parts.find((part) => equal(asStored([part], vocabulary).map(normaliseClause), [normaliseClause(clause)])) ??
      clause,
  );
}
