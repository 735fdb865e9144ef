// The constructors of the fields that `defineKind` takes. Those with logic of their own have their own files, such as
// maintainer.ts and statements.ts.
import type { Identity } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import type { Cursor } from '../model/cursor.ts';
import { type Json, type JsonObject, unique } from '../model/json.ts';
import type { FieldSpec, KindReference } from '../model/kind.ts';
import * as s from '../model/schema.ts';
import { plain, say } from '../model/sentence.ts';
import { promptText, withUnixLines } from '../model/text.ts';
import * as common from './common-schemas.ts';
import { describeLongText } from './text-diff.ts';

/** One field of a kind: how it merges, and how a file spells it. `T` is its value in the model, and `W` in a file. */
export interface Field<T extends Json = Json, W extends Json = Json> extends FieldSpec {
  readonly schema: s.Schema<W>;
  /** Its value in the resource with this key, when it was given none. */
  empty(key: string): T;
  /** A file must give it. */
  readonly required?: boolean;
  /** `import` writes it even when it is empty, so that the file owns it and a value set in the UI is drift. */
  readonly alwaysImported?: boolean;
  decode(written: W, at: Cursor, around: Surroundings): T;
  /** `previous` is what the document says now, for a value that has several spellings. */
  encode(value: T, previous?: W): W;
  /** The kinds that it can name, and the resources that a value does name. */
  readonly refersTo?: readonly KindReference[];
  names?(value: T): Identity[];
}

/** What a field's value is read beside. */
export interface Surroundings {
  readonly config: Config;
  readonly document: JsonObject;
}

export type FieldOptions<T extends Json> = Partial<Field<T, T>>;

/** A field that merges whole, and that a file spells as the model holds it. */
export function field<T extends Json>(schema: s.Schema<T>, empty: NoInfer<T>, options?: FieldOptions<T>): Field<T, T> {
  return { shape: 'value', schema, empty: () => empty, decode: (same) => same, encode: (same) => same, ...options };
}

export function text(description: string, options?: FieldOptions<string>): Field<string, string> {
  return field(s.text(description), '', options);
}

export function boolean(description: string, options?: FieldOptions<boolean>): Field<boolean, boolean> {
  return field(s.boolean(description), false, options);
}

/** A text of many lines. Neither the kind of line ending counts, nor those at its end. A plan shows its diff. */
export function longText(description: string, options?: FieldOptions<string>): Field<string, string> {
  return field(s.nonEmptyText(description), '', {
    normalise: (value) => promptText(value as string),
    decode: withUnixLines,
    describe: (changes, wording) =>
      changes.map(({ before, after }) => describeLongText(wording.label, before as string, after as string, wording)),
    ...options,
  });
}

/** An object that flagplan passes on without looking into it. */
export function json(description: string, options?: FieldOptions<JsonObject>): Field<JsonObject, JsonObject> {
  return field(s.anyObject(description), {}, options);
}

type Texts = readonly string[];

/** A list of texts that merges item by item. */
export function set(schema: s.Schema<Texts>, options?: FieldOptions<Texts>): Field<Texts, Texts> {
  return field(schema, [], { shape: 'set', decode: unique, ...options });
}

/** A set of the keys of resources of another kind. */
export function references(
  to: KindReference,
  schema: s.Schema<Texts>,
  more?: FieldOptions<Texts>,
): Field<Texts, Texts> {
  return set(schema, { refersTo: [to], names: (keys) => keys.map((key) => ({ kind: to.kind, key })), ...more });
}

/** A field named `archived` makes its kind one that is archived instead of deleted. `effect` says what that does. */
export function archived(effect: string): Field<boolean, boolean> {
  return boolean(`If true, ${effect}. Omitted: false.`, {
    phase: ({ after }) => (after ? 'clean-up' : 'prepare'),
    describe: (changes, { is }) =>
      changes.flatMap(({ before, after }) => {
        if (after) return { ...say`${is} archived: ${plain(effect)}`, danger: true };
        return before ? say`${is} restored from the archive` : [];
      }),
  });
}

/** A switch whose changes read as what it then does, such as "is available for experiments". */
export function property(description: string, words: string, options?: FieldOptions<boolean>): Field<boolean, boolean> {
  return boolean(description, {
    describe: (changes, { is }) =>
      changes.flatMap(({ before, after }) => {
        if (before === undefined) return after ? say`${is} ${plain(words)}` : [];
        return say`${is} ${plain(after ? 'now' : 'no longer')} ${plain(words)}`;
      }),
    ...options,
  });
}

export const name = field(common.nonEmptyName, '', { empty: (key) => key });
export const description = field(common.description, '');
export const tags = set(common.tags);

export type OneOrMore = string | Texts;

export function decodeOneOrMore(written: OneOrMore): string[] {
  return unique([written].flat());
}

/** A single value is written without brackets if the document already has it so. */
export function encodeOneOrMore(values: Texts, previous: OneOrMore | undefined): OneOrMore {
  const [only, ...others] = values;
  return typeof previous === 'string' && only !== undefined && others.length === 0 ? only : values;
}
