// The shapes that GrowthBook's routes take, and its wording for a request that does not fit.
import type { DefinedError, SchemaObject } from 'ajv';
import { ajv, type Infer, schema, type Schema } from '../../core/schema.ts';
import { ApiError, notImplemented } from './errors.ts';

export type { Infer, Schema };

interface Issue {
  /** A JSON pointer. */
  path: string;
  message: string;
  /** The value has the right type, and only its size or format is wrong. */
  outOfRange?: boolean;
}

type Shape = Record<string, Schema<unknown>>;
type Fields<Required extends Shape, Optional extends Shape> = { [K in keyof Required]: Infer<Required[K]> } & {
  [K in keyof Optional]?: Infer<Optional[K]>;
};

const ISO_DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/;

const FORMAT_ERRORS: Record<string, string> = {
  'date-time': 'Invalid ISO datetime',
  description: 'Too big: expected string to have <=10000 characters',
};

ajv.addFormat('date-time', (text) => ISO_DATE_TIME.test(text) && !Number.isNaN(Date.parse(text)));
// The real server counts UTF-16 units, where `maxLength` would count an emoji once.
ajv.addFormat('description', (text) => text.length <= 10_000);
ajv.addKeyword({
  keyword: 'unsupported',
  schema: false,
  validate(value: unknown, where?: { instancePath: string }) {
    if (value !== null) throw notImplemented(`\`${dotted(where?.instancePath ?? '')}\``);
    return true;
  },
});

export const string = schema<string>({ type: 'string' });
export const number = schema<number>({ type: 'number' });
export const boolean = schema<boolean>({ type: 'boolean' });
export const anyObject = schema<Record<string, unknown>>({ type: 'object' });
export const description = schema<string>({ type: 'string', format: 'description' });
export const strings = array(string);
export const dateTime = schema<string>({ type: 'string', format: 'date-time' });
export const booleanText = schema({ enum: ['true', 'false', '1', '0'] }, (text) => text === 'true' || text === '1');
/** A field that the real server takes and the sandbox does not. Null asks for nothing, and so passes. */
export const unsupported = schema({ unsupported: true }, () => undefined);

export const between = (minimum: number, maximum?: number): Schema<number> =>
  schema({ type: 'number', minimum, maximum });
export const whole = ({ json }: Schema<number>): Schema<number> => schema({ allOf: [{ multipleOf: 1 }, json] });
export const oneOf = <const T extends unknown[]>(...options: T): Schema<T[number]> => schema({ enum: options });

export function nullable<T>({ json, read }: Schema<T>): Schema<T | null> {
  return schema({ if: { type: 'null' }, else: json }, (value) => (value === null ? null : read(value)));
}

export function array<T>({ json, read }: Schema<T>): Schema<T[]> {
  return schema({ type: 'array', items: json }, (items) => (items as unknown[]).map(read));
}

export function record<T>({ json, read }: Schema<T>): Schema<Record<string, T>> {
  return schema({ type: 'object', additionalProperties: json }, (value) =>
    Object.fromEntries(Object.entries(value as object).map(([key, entry]) => [key, read(entry)])),
  );
}

/** An object whose unknown keys vanish without a word. */
export function lenient<R extends Shape, O extends Shape>(required: R, optional: O): Schema<Fields<R, O>> {
  const fields = Object.entries({ ...required, ...optional });
  // One part for each field, so that errors come in the order of the fields, the missing ones among them.
  const allOf = fields.map(([key, { json }]) => ({
    required: key in required ? [key] : [],
    properties: { [key]: json },
  }));
  return schema({ type: 'object', allOf: [{}, ...allOf] }, (value) => {
    const given = anyObject.read(value);
    const present = fields.filter(([key]) => given[key] !== undefined);
    return Object.fromEntries(present.map(([key, { read }]) => [key, read(given[key])])) as Fields<R, O>;
  });
}

/** An object whose unknown keys are refused. */
export function strict<R extends Shape, O extends Shape>(required: R, optional: O): Schema<Fields<R, O>> {
  const { json, read } = lenient(required, optional);
  const properties = Object.fromEntries(Object.keys({ ...required, ...optional }).map((key) => [key, true]));
  return schema({ ...json, properties, additionalProperties: false }, read);
}

export function union<S extends Schema<unknown>[]>(...options: S): Schema<Infer<S[number]>> {
  const read = (value: unknown): unknown => options.find((option) => option.errorsIn(value).length === 0)?.read(value);
  return schema({ anyOf: options.map(({ json }) => json) }, (value) => read(value) as Infer<S[number]>);
}

/** Returns the value as a handler takes it, or refuses the request. `source` names the value in the refusal. */
export function parse<T>(shape: Schema<T>, value: unknown, source: string): T {
  const issues = issuesIn(shape, value, '');
  if (issues.length === 0) return shape.read(value);
  throw new ApiError(`${source}: ${issues.map(({ path, message }) => `[${dotted(path)}] ${message}`).join(', ')}`);
}

function issuesIn(shape: Schema<unknown>, value: unknown, path: string): Issue[] {
  // A union is reported as a whole, and not by the errors of each option.
  const errors = shape.errorsIn(value).filter(({ schemaPath }) => !schemaPath.includes('/anyOf/'));
  return errors.flatMap((error) => issuesFor(error, path + error.instancePath));
}

/** Returns an error of ajv in the real server's words. */
function issuesFor(error: DefinedError, path: string): Issue[] {
  const { data } = error;
  const { type, ...constraints } = error.parentSchema as SchemaObject;
  const properties = constraints.properties as Record<string, SchemaObject>;
  switch (error.keyword) {
    case 'required': {
      const key = error.params.missingProperty;
      return issuesIn(schema(properties[key] ?? {}), undefined, `${path}/${key}`);
    }
    case 'type': {
      // A value of the wrong type is still held to the range or the format, as a number or a text.
      const outOfRange = issuesIn(schema(constraints), type === 'number' ? Number(data) : String(data), path);
      return [{ path, message: `Invalid input: expected ${type}, received ${typeOf(data)}` }, ...outOfRange];
    }
    case 'enum': {
      const options = error.params.allowedValues.map((option) => JSON.stringify(option));
      return [{ path, message: `Invalid option: expected one of ${options.join('|')}` }];
    }
    case 'multipleOf':
      return [{ path, message: 'Invalid input: expected int, received number' }];
    case 'minimum':
      return [{ path, message: `Too small: expected number to be >=${error.params.limit}`, outOfRange: true }];
    case 'maximum':
      return [{ path, message: `Too big: expected number to be <=${error.params.limit}`, outOfRange: true }];
    case 'format':
      return [{ path, message: FORMAT_ERRORS[error.params.format] ?? 'Invalid input', outOfRange: true }];
    case 'additionalProperties': {
      // ajv reports each unknown key, and the server reports them together.
      const keys = Object.keys(data as object).filter((key) => !Object.hasOwn(properties, key));
      const message = `Unrecognized key${keys.length > 1 ? 's' : ''}: "${keys.join('", "')}"`;
      return error.params.additionalProperty === keys[0] ? [{ path, message }] : [];
    }
    case 'anyOf': {
      const failures = (error.schema ?? []).map((option) => issuesIn(schema(option as SchemaObject), data, path));
      const nearMiss = failures.findLast((issues) => issues.every(({ outOfRange }) => outOfRange));
      return nearMiss ?? [{ path, message: 'Invalid input' }];
    }
    case 'if':
      // This only repeats that a nullable value is not valid.
      return [];
    default:
      return [{ path, message: 'Invalid input' }];
  }
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Number.isNaN(value)) return 'NaN';
  return Array.isArray(value) ? 'array' : typeof value;
}

function dotted(pointer: string): string {
  return pointer.slice(1).replaceAll('/', '.').replaceAll('~1', '/').replaceAll('~0', '~');
}
