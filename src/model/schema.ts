// Builds a JSON Schema together with the TypeScript type of the values that it accepts, so the two cannot disagree.
// Libraries for this spell a union as `anyOf`. A union here is one schema with a list of types, because that is what
// lets a scalar be read by its place, and a fault be reported once instead of once for each alternative.
import { type Json, type JsonObject, mapValues, type Scalar } from './json.ts';

/** The keywords that refine a schema and leave its TypeScript type as it is. */
export interface Keywords {
  /** How a scalar is read: see files/schema/scalars.ts. */
  readonly format?: 'percent' | 'exact' | 'variation';
  readonly const?: Scalar;
  readonly enum?: readonly Scalar[];
  readonly default?: Json;
  readonly examples?: readonly Json[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly minLength?: number;
  readonly minItems?: number;
  readonly uniqueItems?: boolean;
  readonly pattern?: string;
  /** The hint for a text that breaks `pattern`. Editors show it too. */
  readonly patternErrorMessage?: string;
  /** Keeps a field out of an editor's completions. */
  readonly doNotSuggest?: boolean;
}

/** A JSON Schema for values of type `T`. It holds its parts directly: `$ref` appears only in `schemas/`. */
export interface Schema<T = unknown> extends Keywords {
  readonly description?: string;
  readonly type?: string | readonly string[];
  readonly items?: Schema;
  readonly required?: readonly string[];
  readonly properties?: Properties;
  readonly patternProperties?: Properties;
  readonly additionalProperties?: Schema | false;
  /** Not a keyword. Tells `object` to list this property as required. */
  readonly isRequired?: boolean;
  /** Not a keyword. A template can be used here. */
  readonly takesTemplate?: boolean;
  /** Not a keyword. The fields that say what a document declares. No template can give them. */
  readonly identity?: readonly string[];
  /** Not a keyword. Its keys are environments, so that `"*"` stands for several. */
  readonly isByEnvironment?: boolean;
  /** Not a keyword. A mistake here may be a secret, so no message quotes what was typed. */
  readonly isConfidential?: boolean;
  /** Not a keyword. Where `schemas/` keeps this schema, for the others to refer to. */
  readonly definition?: { readonly file: string; readonly name: string; readonly schema: Schema };
  /** Never set. It carries the type. */
  readonly accepts?: T;
}

export interface Heading {
  /** The schema is published as `schemas/FILE.schema.json`. */
  readonly file: string;
  /** For a document with a kind, the word after `kind:`. */
  readonly title: string;
  readonly description: string;
}

/** The schema of a whole document. */
export type DocumentSchema<T = unknown> = Schema<T> & Heading;

export type Properties = Readonly<Record<string, Schema>>;

/** The type of the values that a schema accepts. */
export type TypeOf<S extends Schema> = Exclude<S['accepts'], undefined>;

type RequiredKeys<P> = { [K in keyof P]: P[K] extends { isRequired: true } ? K : never }[keyof P];

export type ObjectOf<P extends Properties> = { readonly [K in RequiredKeys<P>]: TypeOf<P[K]> } & {
  readonly [K in Exclude<keyof P, RequiredKeys<P>>]?: TypeOf<P[K]>;
};

function ofType<T>(type?: string, fixed?: Keywords): (description?: string, keywords?: Keywords) => Schema<T> {
  return (description, keywords) => ({ description, type, ...fixed, ...keywords });
}

export const text = ofType<string>('string');
export const nonEmptyText = ofType<string>('string', { minLength: 1 });
export const number = ofType<number>('number');
export const integer = ofType<number>('integer');
export const percent = ofType<number>('number', { format: 'percent', minimum: 0, maximum: 100 });
export const boolean = ofType<boolean>('boolean');
export const nothing = ofType<null>('null');
export const anyObject = ofType<JsonObject>('object');
export const anything = ofType<Json>();

export function choice<const T extends string>(values: readonly T[], description?: string, more?: Keywords): Schema<T> {
  return { description, type: 'string', enum: values, ...more };
}

export function list<T>(items: Schema<T>, description?: string, more?: Keywords): Schema<readonly T[]> {
  return { description, type: 'array', items, ...more };
}

/** An object whose keys are the user's to choose. */
export function record<T>(
  values: Schema<T>,
  description?: string,
  more?: Keywords,
): Schema<Readonly<Record<string, T>>> {
  return { description, type: 'object', additionalProperties: values, ...more };
}

/** An object with these properties and no others. Each is optional unless it is wrapped in `required`. */
export function object<P extends Properties>(properties: P, description?: string): Schema<ObjectOf<P>> {
  const required = Object.keys(properties).filter((name) => properties[name]?.isRequired);
  return { description, type: 'object', ...(required[0] && { required }), properties, additionalProperties: false };
}

export function required<T>(schema: Schema<T>): Schema<T> & { readonly isRequired: true } {
  return { ...schema, isRequired: true };
}

export function confidential<T>(schema: Schema<T>): Schema<T> {
  return { ...schema, isConfidential: true };
}

/** A union of schemas that each have a different type, so that no keyword of one applies to another. */
export function either<S extends Schema[]>(
  options: S,
  description?: string,
  more?: Keywords,
): Schema<TypeOf<S[number]>> {
  const type = options.flatMap((option) => option.type ?? []);
  return Object.assign({}, ...options, { description, type }, more) as Schema<TypeOf<S[number]>>;
}

/** Gives a schema a name under `definitions` in `schemas/FILE.schema.json`. Users may refer to it, so it must stay. */
export function define<T>(file: string, name: string, schema: Schema<T>): Schema<T> {
  return { ...schema, definition: { file, name, schema } };
}

/** Defines each property under its own name. */
export function defineEach<P extends Properties>(file: string, properties: P): P {
  return mapValues(properties, (schema, name) => define(file, name, schema)) as P;
}

/** The key under `environments` that stands for each managed environment with no block of its own. */
export const ANY_ENVIRONMENT = '*';

const TEMPLATE_USE = defineEach('common', {
  use: nonEmptyText('The key of a template. Fields beside it win: mappings merge, and lists replace.'),
  // As with a reference to a variation, the characters that were typed are kept wherever a number would lose some.
  with: record(anything(undefined, { format: 'variation' }), "Values for the template's parameters.", { default: {} }),
});

/** Lets an object use a template. Its type stays as it is, because no codec sees a document before it is expanded. */
export function templated<S extends Schema>(schema: S): S {
  return { ...schema, takesTemplate: true, properties: { ...schema.properties, ...TEMPLATE_USE } };
}

const extension = anything('A field that starts with x- is not read. It is a place for anchors.');

export function document<P extends Properties>(heading: Heading, properties: P): DocumentSchema<ObjectOf<P>> {
  return { ...object(properties), ...heading, patternProperties: { '^x-': define('common', 'extension', extension) } };
}
