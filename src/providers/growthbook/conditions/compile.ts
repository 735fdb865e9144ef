// Clauses as GrowthBook conditions. The `$type` and `$exists` guards make a missing or mistyped attribute fail a
// clause in every version of the SDK, as it does at LaunchDarkly.
import { attributeName } from '../../../kinds/targeting/raw-attributes.ts';
import { isList, isObject, type Json, type JsonObject, mapValues, own } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import type { AttributeClause, Clause } from '../../../kinds/targeting/types.ts';
import { Refusal } from '../../errors.ts';
import { converted, isRounded, valueTypeOf, type Vocabulary } from './vocabulary.ts';

// An empty `$or` would match everyone, and a group's condition may not be empty.
export const NOBODY: JsonObject = { id: { $in: [] } };
export const EVERYONE: JsonObject = { id: { $nin: [] } };

export const ANCHORS: Readonly<Record<string, readonly [string, string]>> = {
  startsWith: ['^(?:', ')'],
  endsWith: ['(?:', ')$'],
  contains: ['(?:', ')'],
};

/** For each operator that tests one value at a time: GrowthBook's operator, and the types of value that it takes. */
export const COMPARISONS: Readonly<Record<string, readonly [string, ...string[]]>> = {
  matches: ['$regex', 'string'],
  lessThan: ['$lt', 'number'],
  lessThanOrEqual: ['$lte', 'number'],
  greaterThan: ['$gt', 'number'],
  greaterThanOrEqual: ['$gte', 'number'],
  before: ['$lt', 'string', 'number'],
  after: ['$gt', 'string', 'number'],
  semVerEqual: ['$veq', 'string'],
  semVerLessThan: ['$vlt', 'string'],
  semVerGreaterThan: ['$vgt', 'string'],
};

function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** GrowthBook ranks `2.0` below `2.0.0`. */
function fullVersion(version: string): string {
  return version.replace(/^\d+(\.\d+)?(?=$|[-+])/, (short, minor) => `${short}${minor ? '.0' : '.0.0'}`);
}

/** Tests of one attribute, any of which satisfies the clause. A value of the wrong type matches nothing. */
function testsOf({ op, values }: AttributeClause): JsonObject[] {
  if (op === 'in') return [{ $in: values }];
  const anchors = own(ANCHORS, op);
  if (anchors) {
    const texts = values.filter((value) => typeof value === 'string').map(escapeRegex);
    return texts.length === 0 ? [] : [{ $type: 'string', $regex: `${anchors[0]}${texts.join('|')}${anchors[1]}` }];
  }
  const [operator, ...types] = own(COMPARISONS, op) ?? [];
  if (operator === undefined) throw new Refusal(say`GrowthBook has no operator like ${op}. Use a raw condition.`);
  const operand = (value: Json): Json =>
    typeof value === 'string' && op.startsWith('semVer') ? fullVersion(value) : value;
  return values
    .filter((value) => types.includes(typeof value))
    .map((value) => ({ $type: typeof value, [operator]: operand(value) }));
}

export function anyOf(conditions: readonly JsonObject[]): JsonObject {
  return conditions.length > 1 ? { $or: conditions } : (conditions[0] ?? NOBODY);
}

/** Merges conditions into one object if no names clash, since GrowthBook's editor shows only that form as fields. */
export function allOf(conditions: readonly JsonObject[]): JsonObject {
  const parts = conditions.filter((condition) => Object.keys(condition).length > 0);
  const entries = parts.flatMap((part) => Object.entries(part));
  const names = new Set(entries.map(([name]) => name).filter((name) => !name.startsWith('$')));
  return parts.length <= 1 || names.size === entries.length ? Object.fromEntries(entries) : { $and: parts };
}

/** SDKs compare a list's values strictly, so each new one takes the type that its attribute is registered with. */
export function typedValues(clause: AttributeClause, vocabulary: Vocabulary): readonly Json[] {
  const name = attributeName(clause);
  const type = clause.op === 'in' ? valueTypeOf(name, vocabulary) : undefined;
  return clause.values.map((value) => {
    const typed = converted(value, type);
    // A list with both 5 and "5" is meant for applications that send either.
    return typed === value || vocabulary.stored?.of(name).has(value) || clause.values.includes(typed) ? value : typed;
  });
}

/** A file may hold a long integer in rounded form. It stands for the one stored integer that rounds to it. */
function withStoredDigits(value: Json, vocabulary: Vocabulary): Json {
  if (isList(value)) return value.map((item) => withStoredDigits(item, vocabulary));
  if (isObject(value))
    return mapValues(value, (each) => (each === undefined ? each : withStoredDigits(each, vocabulary)));
  const [digits, ...others] = (isRounded(value) && vocabulary.stored?.roundingTo(value)) || [];
  return digits !== undefined && others.length === 0 ? digits : value;
}

function conditionsOf(clause: Clause, vocabulary: Vocabulary): JsonObject[] {
  if ('condition' in clause) return [clause.condition];
  if ('segments' in clause) {
    const member = anyOf(clause.segments.map((key) => ({ $savedGroups: [vocabulary.idOf(key)] })));
    return [clause.negate ? { $not: member } : member];
  }
  const name = attributeName(clause);
  const tests = testsOf({ ...clause, values: typedValues(clause, vocabulary) });
  if (!clause.negate) return [anyOf(tests.map((test) => ({ [name]: test })))];
  return (tests.length > 0 ? tests : [{ $in: [] }]).map((test) => ({ [name]: { $exists: true, $not: test } }));
}

/** All of the clauses in one condition, as a saved group holds them. */
export function compileCondition(clauses: readonly Clause[], vocabulary: Vocabulary): JsonObject {
  return withStoredDigits(
    allOf(clauses.flatMap((clause) => conditionsOf(clause, vocabulary))),
    vocabulary,
  ) as JsonObject;
}
