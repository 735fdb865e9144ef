// A simple kind has resource-wide fields only, and each can be read and written by itself. One declaration gives its
// type, schema, codec and references.
import { addressOf } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import type { Config } from '../model/config.ts';
import type { Cursor } from '../model/cursor.ts';
import { type Json, mapValues } from '../model/json.ts';
import type { FieldSpec, Kind, Reference } from '../model/kind.ts';
import type { Fields, Resource } from '../model/resource.ts';
import * as s from '../model/schema.ts';
import { type Codec, type KindDefinition, present, withoutDefaults } from './codec.ts';
import * as common from './common-schemas.ts';
import type { Field } from './fields.ts';

type FieldSet = Readonly<Record<string, Field>>;

/** The values of these fields, as the model holds them. */
export type ValuesOf<F extends FieldSet> = { readonly [Name in keyof F]?: ReturnType<F[Name]['empty']> };

/** A resource with these fields. `Extra` are values that no file spells out, such as what only the vendor knows. */
export type ResourceOf<F extends FieldSet, Extra extends Fields = Record<never, never>> = Resource<
  ValuesOf<F> & Extra,
  never
>;

/** The field of a document that holds the resource's key. */
export interface KeyField {
  readonly name: string;
  readonly schema: s.Schema<string>;
  decode?(written: string): string;
}

interface Declaration<F extends FieldSet, R extends Resource>
  extends
    Pick<Kind<R>, 'name' | 'noun' | 'group' | 'align' | 'check' | 'consequences' | 'describeLifecycle'>,
    Pick<
      Kind<R>,
      'contains' | 'permanent' | 'hasBuiltIns' | 'lacksFile' | 'servesFlagsOf' | 'renamable' | 'removalCost'
    >,
    Pick<Codec<R>, 'link'> {
  /** The word after `kind:`. */
  readonly title: string;
  /** What editors show for a document. */
  readonly description: string;
  readonly home: 'account' | 'project';
  /** By default, `key`. */
  readonly key?: KeyField;
  /** Their order is that of the schema, of a plan's changes and of an imported file. */
  readonly fields: F;
  /** The fields that come first in a plan, or in an imported file, where that differs. */
  readonly firstInPlans?: readonly (keyof F & string)[];
  readonly firstInFiles?: readonly (keyof F & string)[];
  /** Fields that are merged although no file spells them out. `link` gives them their desired values. */
  readonly implicitFields?: Readonly<Record<string, FieldSpec>>;
  /** Reports what is wrong with a document's fields taken together. `at` is the top of the document. */
  readonly validate?: (resource: R, at: Cursor, config: Config) => void;
  /** The fields of a live resource that `import` must leave out, because something else owns them. */
  readonly notImported?: (live: R) => readonly (keyof F & string)[];
}

export interface SimpleKind<R extends Resource> extends KindDefinition<R> {
  /** The value of each field in a resource that was given none. A mapping uses it where the vendor omits a field. */
  emptyFields(key: string): R['fields'];
}

export function defineKind<F extends FieldSet, R extends Resource = ResourceOf<F>>(
  declaration: Declaration<F, R>,
): SimpleKind<R> {
  const { name, noun, home, group, fields, firstInPlans, implicitFields } = declaration;
  const { align, check, consequences, describeLifecycle, contains, permanent, hasBuiltIns } = declaration;
  const { lacksFile, servesFlagsOf, renamable, removalCost } = declaration;
  return {
    ...{ name, noun, home, group, align, check, consequences, describeLifecycle, contains, permanent, hasBuiltIns },
    ...{ lacksFile, servesFlagsOf, renamable, removalCost },
    phase: 'prepare',
    archives: ARCHIVED in fields,
    fields: { ...withFirst(fields, firstInPlans), ...implicitFields },
    environmentFields: {},
    refersTo: Object.values(fields).flatMap(({ refersTo = [] }) => refersTo),
    references: (resource) => referencesIn(fields, resource.fields),
    emptyFields: (key) => mapValues(fields, (field) => field.empty(key)),
    codec: codecOf(declaration),
  };
}

/** What the values of these fields refer to. */
export function referencesIn(fields: FieldSet, values: Fields): Reference[] {
  return Object.entries(fields).flatMap(([name, field]) => {
    const named = values[name] === undefined ? [] : (field.names?.(values[name]) ?? []);
    return named.map((identity) => {
      const { weak, blocksRemoval, cascades } = field.refersTo?.find(({ kind }) => kind === identity.kind) ?? {};
      return { from: { field: name }, to: addressOf(identity), weak, blocksRemoval, cascades };
    });
  });
}

function codecOf<F extends FieldSet, R extends Resource>(declaration: Declaration<F, R>): Codec<R> {
  const { name: kind, title, description, fields, firstInFiles, link, validate, notImported } = declaration;
  const keyField: KeyField = declaration.key ?? { name: 'key', schema: common.key };
  const schemas = mapValues(fields, ({ schema, required }) => (required ? s.required(schema) : schema));
  const omissible = Object.entries(fields).filter(([, field]) => !field.required && !field.alwaysImported);
  // A file that does not say `archived` asks for a resource that is not, so declaring one again restores it.
  const implied: Fields = ARCHIVED in fields ? { [ARCHIVED]: false } : {};
  const withoutImplied = (values: Fields): Fields =>
    values[ARCHIVED] === false ? { ...values, [ARCHIVED]: undefined } : values;
  return {
    schema: common.kindDocument(
      { file: kind, title, description },
      { [keyField.name]: s.required(keyField.schema), ...schemas, ignore: common.ignore(schemas) },
      keyField.name,
    ),
    decode(written, { at, config }) {
      const typed = written[keyField.name] as string;
      const key = keyField.decode?.(typed) ?? typed;
      const values = convert(fields, written, (field, value, name) =>
        field.decode(value, at.at(name), { config, document: written }),
      );
      const resource = { kind, key, fields: { ...implied, ...values }, environments: {} } as R;
      validate?.(resource, at, config);
      return resource;
    },
    link,
    encode: ({ key, fields: values }, { previous }) => ({
      [keyField.name]: key,
      ...convert(withFirst(fields, firstInFiles), withoutImplied(values), (field, value, name) =>
        field.encode(value, previous?.[name]),
      ),
    }),
    omitDefaults(live) {
      const defaults = omissible.map(([name, field]) => [name, field.empty(live.key)] as const);
      const values = Object.entries(withoutDefaults(live.fields, Object.fromEntries(defaults)));
      const leftOut = notImported?.(live) ?? [];
      return { ...live, fields: Object.fromEntries(values.filter(([name]) => !leftOut.includes(name))) };
    },
  };
}

/** Converts the value of each field. An absent value stays absent, and `null` stays `null`. */
function convert(fields: FieldSet, values: Fields, to: (field: Field, value: Json, name: string) => Json): Fields {
  return present(
    mapValues(fields, (field, name) => (values[name] == null ? values[name] : to(field, values[name], name))),
  );
}

function withFirst(fields: FieldSet, first: readonly string[] = []): FieldSet {
  return { ...Object.fromEntries(first.map((name) => [name, fields[name] as Field])), ...fields };
}
