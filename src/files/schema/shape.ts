// What a schema expects at one place in a document.
import type { Path } from '../../model/cursor.ts';
import { own, type Scalar } from '../../model/json.ts';
import { ANY_ENVIRONMENT, type Schema } from '../../model/schema.ts';

const ANYTHING: Schema = {};
const SHORTHANDS = ['use', 'with', ANY_ENVIRONMENT];

export function schemaAt(root: Schema, path: Path): Schema {
  return path.reduce(childOf, root);
}

export function childOf({ items, properties, additionalProperties }: Schema, step: string | number): Schema {
  return (typeof step === 'number' ? items : (own(properties, step) ?? additionalProperties)) || ANYTHING;
}

export function allows({ type }: Schema, wanted: string): boolean {
  return type === undefined || isAmong(type, wanted) || (wanted === 'number' && isAmong(type, 'integer'));
}

function isAmong(types: string | readonly string[], name: string): boolean {
  return typeof types === 'string' ? types === name : types.includes(name);
}

export function choicesOf(schema: Schema): readonly Scalar[] {
  return schema.enum ?? (schema.const === undefined ? [] : [schema.const]);
}

/** The fields that an expanded document can have here. */
export function fieldNamesOf({ properties = {} }: Schema): string[] {
  return Object.keys(properties).filter((name) => !SHORTHANDS.includes(name));
}
