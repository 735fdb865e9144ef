import type { SchemaObject } from 'ajv';
import { schema } from '../../core/schema.ts';
import { invalid } from './errors.ts';

/** Checks one piece of untrusted JSON. `path` names it in the refusal. */
type Reader<T> = (value: unknown, path: string) => T;

/** A JSON object, read field by field. As at LaunchDarkly, null means absent and unknown fields are ignored. */
export class Fields {
  readonly raw: Record<string, unknown>;
  private readonly path: string;

  constructor(value: unknown, path = '') {
    this.raw = object(value, path || 'the body');
    this.path = path;
  }

  has(name: string): boolean {
    return Object.hasOwn(this.raw, name) && this.raw[name] != null;
  }

  get<T>(name: string, read: Reader<T>): T {
    const path = this.path ? `${this.path}.${name}` : name;
    return this.has(name) ? read(this.raw[name], path) : invalid(`${path} is required`);
  }

  maybe<T>(name: string, read: Reader<T>): T | undefined {
    return this.has(name) ? this.get(name, read) : undefined;
  }

  withDefaults(defaults: object): Fields {
    return new Fields({ ...defaults, ...this.raw }, this.path);
  }

  /** An absent list is empty. */
  list<T>(name: string, read: Reader<T>): T[] {
    return this.maybe(name, listOf(read)) ?? [];
  }
}

/** `expected` says what the schema asks for, to follow "must be" in a refusal. */
function reader<T>(expected: string, json: SchemaObject): Reader<T> {
  const check = schema<T>(json);
  return (value, path) =>
    check.errorsIn(value).length === 0 ? check.read(value) : invalid(`${path} must be ${expected}`);
}

/** The pattern's flags are not used. */
export function matching(pattern: RegExp, expected: string): Reader<string> {
  return reader(expected, { type: 'string', pattern: pattern.source });
}

export function between(minimum: number, maximum: number): Reader<number> {
  return reader(`an integer from ${minimum} to ${maximum}`, { type: 'integer', minimum, maximum });
}

export function oneOf<const T>(...choices: T[]): Reader<T> {
  return reader(`one of ${choices.join(', ')}`, { enum: choices });
}

export function listOf<T>(read: Reader<T>): Reader<T[]> {
  return (value, path) =>
    Array.isArray(value)
      ? value.map((item, index) => read(item, `${path}[${index}]`))
      : invalid(`${path} must be an array`);
}

export function mapOf<T>(read: Reader<T>): Reader<Map<string, T>> {
  return (value, path) =>
    new Map(Object.entries(object(value, path)).map(([name, item]) => [name, read(item, `${path}.${name}`)]));
}

export function shape<T>(read: (input: Fields) => T): Reader<T> {
  return (value, path) => read(new Fields(value, path));
}

export const anything: Reader<unknown> = (value) => value;
export const fields: Reader<Fields> = (value, path) => new Fields(value, path);
export const object = reader<Record<string, unknown>>('an object', { type: 'object' });
export const boolean = reader<boolean>('true or false', { type: 'boolean' });
export const number = reader<number>('a number', { type: 'number' });
export const integer = reader<number>('an integer', { type: 'integer' });
export const text = reader<string>('a string', { type: 'string' });
export const texts = listOf(text);
export const filledText = reader<string>('a non-empty string', { type: 'string', minLength: 1 });
export const resourceKey = matching(
  /^[a-zA-Z0-9][\w.-]{0,255}$/,
  'letters, digits, ".", "_" or "-", starting with a letter or digit',
);
export const webAddress = matching(/^https?:\/\/[^\s/]\S*$/, 'an http or https URL');
const tag = matching(/^[\w.-]{1,64}$/, '1 to 64 letters, digits, ".", "_" or "-"');
export const tags: Reader<string[]> = (value, path) => [...new Set(listOf(tag)(value, path))];
/** Epoch milliseconds, or an ISO date. */
export const moment: Reader<number> = (value, path) => {
  const time = typeof value === 'string' ? Date.parse(value) : value;
  return Number.isInteger(time) ? Number(time) : invalid(`${path} must be an ISO date or epoch milliseconds`);
};
