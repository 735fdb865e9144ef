// A condition is stored as JSON text, whose integers can have more digits than a JavaScript number holds. Inside
// flagplan, and in a file, such a long integer is a string of its digits. It becomes a number again when it is written.
import { isList, isObject, type Json, type JsonObject, parseJson, type Scalar } from '../../../model/json.ts';
import { STRING_OR_NUMBER } from '../../long-integers.ts';

/** A value in a condition, with the attribute and the operator that it stands under. */
export interface Operand {
  readonly attribute: string;
  readonly operator: string;
  readonly value: Scalar;
}

export function isLongInteger(value: Json | undefined): value is string {
  return typeof value === 'string' && /^-?[1-9]\d{15,}$/.test(value) && !Number.isSafeInteger(Number(value));
}

/** The condition as an SDK reads it. Undefined for text that is no condition, which GrowthBook takes to match everyone. */
export function parseCondition(text: string | undefined): JsonObject | undefined {
  const condition = text ? parseJson(text) : {};
  return isObject(condition) ? condition : undefined;
}

/** The condition with every digit of its long integers. Text that is no condition gives the empty one. */
export function parseExactly(text = ''): JsonObject {
  const condition = parseCondition(text);
  if (!condition || !/\d{16}/.test(text)) return condition ?? {};
  return parseCondition(text.replace(STRING_OR_NUMBER, (token) => (isLongInteger(token) ? `"${token}"` : token))) ?? {};
}

type Position = Omit<Operand, 'value'>;

const TOP: Position = { attribute: '', operator: '$eq' };

function below(position: Position, name: string): Position {
  return name.startsWith('$') ? { ...position, operator: name } : { attribute: name, operator: '$eq' };
}

export function operandsIn(value: Json | undefined, position = TOP): Operand[] {
  if (isList(value)) return value.flatMap((item) => operandsIn(item, position));
  if (isObject(value)) return Object.entries(value).flatMap(([name, each]) => operandsIn(each, below(position, name)));
  return value === undefined ? [] : [{ ...position, value }];
}

/** JSON text in which `spell` writes each operand. */
export function toText(value: Json, spell: (operand: Operand) => string, position = TOP): string {
  if (isList(value)) return `[${value.map((item) => toText(item, spell, position)).join(',')}]`;
  if (!isObject(value)) return spell({ ...position, value });
  const members = Object.entries(value).flatMap(([name, each]) =>
    each === undefined ? [] : `${JSON.stringify(name)}:${toText(each, spell, below(position, name))}`,
  );
  return `{${members.join(',')}}`;
}
