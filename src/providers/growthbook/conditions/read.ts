// Conditions as clauses. A part is read as a clause only if that clause compiles back to it, and stays raw otherwise.
import { subjectOf } from '../../../kinds/targeting/raw-attributes.ts';
import { canonical, equal, isList, isObject, type Json, type JsonObject } from '../../../model/json.ts';
import { normaliseClause, conditionKey } from '../../../kinds/targeting/rules.ts';
import type { AttributeClause, Clause, Matcher } from '../../../kinds/targeting/types.ts';
import type { RuleAudience } from '../native.ts';
import { parseJson } from '../values.ts';
import { allOf, ANCHORS, COMPARISONS, compileCondition, type GroupNames, KEYS_AS_IDS } from './compile.ts';

/** Undefined for text that is no condition, which GrowthBook takes to match everyone. */
export function parseCondition(text: string | undefined): JsonObject | undefined {
  const condition = text ? parseJson(text) : {};
  return isObject(condition) ? condition : undefined;
}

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

function alternativesClause(condition: JsonObject): AttributeClause | undefined {
  const clauses = operandsOf(condition, '$or')?.map(attributeClause) ?? [];
  const merged = clauses[0] && { ...clauses[0], values: clauses.flatMap((clause) => clause?.values ?? []) };
  return merged && equal(compileCondition([merged], KEYS_AS_IDS), condition) ? merged : undefined;
}

function groupsIn(condition: Json | undefined): string[] | undefined {
  if (!isObject(condition)) return undefined;
  const ids = (operandsOf(condition, '$or') ?? [condition]).map(({ $savedGroups, ...others }) =>
    isList($savedGroups) && $savedGroups.length === 1 && equal(others, {}) ? $savedGroups[0] : undefined,
  );
  return ids.every((id) => typeof id === 'string') ? ids : undefined;
}

function segmentClauses(condition: JsonObject, names: GroupNames): Clause[] | undefined {
  const keys = (ids: readonly string[]): string[] => ids.map((id) => names.keyOf(id));
  const [inside, outside, all] = [groupsIn(condition), groupsIn(condition.$not), condition.$savedGroups];
  if (inside) return [{ segments: keys(inside) }];
  if (outside) return [{ segments: keys(outside), negate: true }];
  if (!isList(all) || !all.every((id) => typeof id === 'string')) return undefined;
  return keys(all).map((key) => ({ segments: [key] }));
}

export function readCondition(condition: JsonObject, names: GroupNames): Clause[] {
  const clauses: Clause[] = [];
  const raw: JsonObject[] = [];
  for (const part of conjunctsOf(condition)) {
    const clause = attributeClause(part) ?? alternativesClause(part);
    const read = clause ? [clause] : segmentClauses(part, names);
    if (read) clauses.push(...read);
    else raw.push(part);
  }
  raw.sort((a, b) => (canonical(a) < canonical(b) ? -1 : 1));
  return raw.length === 0 ? clauses : [...clauses, { condition: allOf(raw) }];
}

export function readAudience({ condition, savedGroupTargeting = [] }: RuleAudience, names: GroupNames): Clause[] {
  const groups = savedGroupTargeting.flatMap(({ matchType, savedGroups }): Clause[] => {
    const segments = savedGroups.map((id) => names.keyOf(id));
    if (matchType === 'all') return segments.map((key) => ({ segments: [key] }));
    return segments.length === 0 ? [] : [{ segments, ...(matchType === 'none' && { negate: true }) }];
  });
  return [...groups, ...readCondition(parseCondition(condition) ?? {}, names)];
}

/** The clauses as they are read back once written. Clauses that compile to the same are read back the same. */
export function asStored(clauses: readonly Clause[]): Clause[] {
  return readCondition(compileCondition(clauses, KEYS_AS_IDS), KEYS_AS_IDS);
}

/** Puts clauses that were read from GrowthBook in the words of `known` rules, where those compile to the same. */
export function restated(clauses: readonly Clause[], known: readonly Matcher[]): readonly Clause[] {
  const key = conditionKey({ when: clauses });
  const whole = known.find(({ when }) => conditionKey({ when: asStored(when) }) === key);
  if (whole) return whole.when;
  const parts = known.flatMap(({ when }) => when);
  return clauses.map(
    (clause) => parts.find((part) => equal(asStored([part]).map(normaliseClause), [normaliseClause(clause)])) ?? clause,
  );
}
