// GrowthBook's condition builder writes `{"country": "NO"}` where flagplan writes `{"country": {"$in": ["NO"]}}`, and
// leaves out flagplan's guards. This file restates such a test in flagplan's form, if both match the same contexts in
// every version of the SDK. It takes the application to send each attribute in its registered type, or not at all.
import { isList, isObject, type Json, type JsonObject, own } from '../../../model/json.ts';
import { valueTypeOf, type Vocabulary } from './vocabulary.ts';

/** One operator of the builder in flagplan's form. */
interface Restatement {
  readonly test: JsonObject;
  /** Whether the operator holds for a missing attribute in some SDK. A clause never does. */
  readonly passesMissing: boolean;
}

/** SDKs before version 2 take a missing attribute for 0 when they compare it with a number. */
const HOLDS_FOR_ZERO: Readonly<Record<string, (bound: number) => boolean>> = {
  $lt: (bound) => 0 < bound,
  $lte: (bound) => 0 <= bound,
  $gt: (bound) => 0 > bound,
  $gte: (bound) => 0 >= bound,
};

/** The operators that a clause can only say by negating their opposite. */
const OPPOSITES: Readonly<Record<string, string>> = {
  $ne: '$eq',
  $nin: '$in',
  $vne: '$veq',
  $vgte: '$vlt',
  $vlte: '$vgt',
};

/** Tests in flagplan's form that together mean the same as this one. Undefined if there are none. */
export function inGuardedForm(attribute: string, test: Json, vocabulary: Vocabulary): JsonObject[] | undefined {
  // Old SDKs convert the attribute to the type of a bare value, so a missing one equals these two.
  if (test === 0 || test === 'null') return undefined;
  const { $exists, ...operators } = isObject(test) ? test : { $exists: undefined, $eq: test };
  const restatements = Object.entries(operators).map(([operator, operand = null]) =>
    restate(operator, operand, attribute, vocabulary),
  );
  if (restatements.length === 0 || !restatements.every((each) => each !== undefined)) return undefined;
  const failsMissing = $exists === undefined ? restatements.some((each) => !each.passesMissing) : $exists === true;
  return failsMissing ? restatements.map((each) => each.test) : undefined;
}

function restate(operator: string, operand: Json, attribute: string, vocabulary: Vocabulary): Restatement | undefined {
  const opposite = own(OPPOSITES, operator);
  const [[inner, innerOperand = null] = [], ...others] = isObject(operand) ? Object.entries(operand) : [];
  if (opposite) return negation(restate(opposite, operand, attribute, vocabulary), operator !== '$vgte');
  if (operator === '$not') {
    const isSingle = (inner === '$regex' || inner === '$elemMatch') && others.length === 0;
    return isSingle ? negation(restate(inner, innerOperand, attribute, vocabulary), true) : undefined;
  }
  if (operator === '$in') return isList(operand) ? { test: { $in: operand }, passesMissing: false } : undefined;

  // `$in` looks inside a list, and the other operators do not. So the attribute's type decides what they mean.
  const isForList = operator === '$elemMatch' && inner === '$eq' && others.length === 0;
  const value = isForList ? innerOperand : operand;
  const holdsList = vocabulary.datatypeOf(attribute)?.endsWith('[]') ?? false;
  const type = valueTypeOf(attribute, vocabulary) ?? typeof value;
  if (isForList !== holdsList || typeof value !== type || typeof value === 'object') return undefined;
  if (isForList || operator === '$eq') return { test: { $in: [value] }, passesMissing: false };
  return { test: { $type: type, [operator]: value }, passesMissing: passesMissing(operator, value) };
}

function negation(restatement: Restatement | undefined, passesMissing: boolean): Restatement | undefined {
  return restatement && { test: { $exists: true, $not: restatement.test }, passesMissing };
}

/** To an old SDK, a missing attribute is also the text "null", and the lowest version. */
function passesMissing(operator: string, value: string | number | boolean): boolean {
  if (typeof value === 'number') return own(HOLDS_FOR_ZERO, operator)?.(value) ?? true;
  if (operator !== '$regex') return operator === '$vlt';
  try {
    return new RegExp(String(value)).test('null');
  } catch {
    return true;
  }
}
