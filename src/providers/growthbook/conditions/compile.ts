// Clauses as GrowthBook conditions. The `$type` and `$exists` guards make a missing or mistyped attribute fail a
// clause in every version of the SDK, as it does at LaunchDarkly.
import { attributeName } from '../../../kinds/targeting/raw-attributes.ts';
import { type Json, type JsonObject, own } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import type { AttributeClause, Clause, SegmentClause } from '../../../kinds/targeting/types.ts';
import { Refusal } from '../../errors.ts';
import type { RuleAudience, GroupTargeting } from '../native.ts';

/** Between segment keys and saved group ids, in one environment. */
export interface GroupNames {
  idOf(key: string): string;
  keyOf(id: string): string;
}

/** For comparing in the files' terms, where no group is involved. */
export const KEYS_AS_IDS: GroupNames = { idOf: (key) => key, keyOf: (id) => id };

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

function conditionsOf(clause: Clause, names: GroupNames): JsonObject[] {
  if ('condition' in clause) return [clause.condition];
  if ('segments' in clause) {
    const member = anyOf(clause.segments.map((key) => ({ $savedGroups: [names.idOf(key)] })));
    return [clause.negate ? { $not: member } : member];
  }
  const name = attributeName(clause);
  const tests = testsOf(clause);
  if (!clause.negate) return [anyOf(tests.map((test) => ({ [name]: test })))];
  return (tests.length > 0 ? tests : [{ $in: [] }]).map((test) => ({ [name]: { $exists: true, $not: test } }));
}

/** All of the clauses in one condition, as a saved group holds them. */
export function compileCondition(clauses: readonly Clause[], names: GroupNames): JsonObject {
  return allOf(clauses.flatMap((clause) => conditionsOf(clause, names)));
}

/** The clauses as a feature's rule holds them, with its segments beside the condition. */
export function compileAudience(clauses: readonly Clause[], names: GroupNames): Required<RuleAudience> {
  const isGroups = (clause: Clause): clause is SegmentClause => 'segments' in clause && clause.segments.length > 0;
  const condition = compileCondition(
    clauses.filter((clause) => !isGroups(clause)),
    names,
  );
  return {
    condition: Object.keys(condition).length === 0 ? '' : JSON.stringify(condition),
    savedGroupTargeting: clauses.filter(isGroups).map(({ segments, negate }): GroupTargeting => ({
      matchType: negate ? 'none' : 'any',
      savedGroups: segments.map((key) => names.idOf(key)),
    })),
  };
}
