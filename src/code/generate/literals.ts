// JSON values as TypeScript expressions and types.
import { valueType } from '../../kinds/flag/index.ts';
import { canonical, isList, isObject, type Json, type JsonObject, own, unique } from '../../model/json.ts';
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

/**
 * The type that has this value alone. `peers` are the values in the same place of a union. Lists that differ among them get
 * one array type, since `includes` takes no argument on a union such as `["a"] | []`.
 */
export function literalType(value: Json, peers: readonly Json[] = []): string {
  if (isList(value)) {
    const lists = peers.filter(isList);
    if (lists.every((list) => canonical(list) === canonical(value)))
      return `[${value.map((item) => literalType(item)).join(', ')}]`;
    return `(${literalUnion(lists.flatMap((list) => list))})[]`;
  }
  if (!isObject(value)) return inertJson(value);
  const members = membersOf(value).map(([name, each]) => {
    const others = peers.filter(isObject).map((peer) => own(peer, name) ?? null);
    return `${propertyName(name)}: ${literalType(each, others)}`;
  });
  // The type `{}` would take any value but null.
  return members.length > 0 ? `{ ${members.join('; ')} }` : '{ [key: string]: never }';
}

export function literalUnion(values: readonly Json[]): string {
  return unionOf(values.map((value) => literalType(value, values)));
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
