// The validator of both sandboxes: JSON Schemas that carry a TypeScript type. Each vendor words ajv's errors itself.
import { Ajv, type DefinedError, type SchemaObject, type ValidateFunction } from 'ajv';

export interface Schema<T> {
  readonly json: SchemaObject;
  /** Returns what is wrong with a value, and an empty list if it is valid. */
  errorsIn(value: unknown): DefinedError[];
  /** Returns a valid value in the form that a handler takes. */
  readonly read: (value: unknown) => T;
}

export type Infer<S> = S extends Schema<infer T> ? T : never;

// The schemas are all written here and run a few times each, so checking and optimising them is not worth the wait.
export const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  strictTypes: false,
  meta: false,
  validateSchema: false,
  code: { optimize: false },
});

/** By the schema's text, so that equal schemas are compiled once however many sandboxes a process starts. */
const validators = new Map<string, ValidateFunction>();

function compile(json: SchemaObject): ValidateFunction {
  const text = JSON.stringify(json);
  const validate = validators.get(text) ?? ajv.compile(json);
  validators.set(text, validate);
  return validate;
}

/** Returns a schema that is compiled when it first checks a value. */
export function schema<T>(json: SchemaObject, read = (value: unknown): T => value as T): Schema<T> {
  let validate: ValidateFunction | undefined;
  return {
    json,
    read,
    errorsIn(value) {
      validate ??= compile(json);
      return validate(value) ? [] : (validate.errors as DefinedError[]);
    },
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
