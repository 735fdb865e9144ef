// JSON values as TypeScript expressions and types.
import { valueType } from '../../kinds/flag/index.ts';
import { isList, isObject, type Json, type JsonObject, unique } from '../../model/json.ts';
import { inertJson } from '../../report/inert.ts';

/** The generated module's name for the type of any JSON value. */
export const ANY_JSON = 'FlagJson';

export function propertyName(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : inertJson(name);
}

/** In an object literal, a plain `__proto__` would set the prototype. */
export function memberName(name: string): string {
  return name === '__proto__' ? '["__proto__"]' : propertyName(name);
}

function membersOf(object: JsonObject): [string, Json][] {
  return Object.entries(object).filter((member): member is [string, Json] => member[1] !== undefined);
}

export function valueLiteral(value: Json): string {
  if (isList(value)) return `[${value.map(valueLiteral).join(', ')}]`;
  if (!isObject(value)) return inertJson(value);
  const members = membersOf(value).map(([name, each]) => `${memberName(name)}: ${valueLiteral(each)}`);
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
}

/** The type that has this value alone. */
export function literalType(value: Json): string {
  if (isList(value)) return `[${value.map(literalType).join(', ')}]`;
  if (!isObject(value)) return inertJson(value);
  const members = membersOf(value).map(([name, each]) => `${propertyName(name)}: ${literalType(each)}`);
  // The type `{}` would take any value but null.
  return members.length > 0 ? `{ ${members.join('; ')} }` : '{ [key: string]: never }';
}

/** The type of this value and of all others that a flag of its type could have. */
export function widenedType(value: Json): string {
  const type = valueType(value);
  return type === 'json' ? ANY_JSON : type;
}

export function unionOf(types: readonly string[]): string {
  if (types.includes(ANY_JSON)) return ANY_JSON;
  const hasBoth = types.includes('true') && types.includes('false');
  const members = types.map((type) => (hasBoth && (type === 'true' || type === 'false') ? 'boolean' : type));
  return unique(members.filter((type) => type !== 'never')).join(' | ') || 'never';
}

export function indented(lines: readonly string[]): string[] {
  return lines.flatMap((line) => line.split('\n')).map((line) => `  ${line}`);
}
