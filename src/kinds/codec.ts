import type { Identity } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import type { Cursor } from '../model/cursor.ts';
import { equal, type Json, type JsonObject, own, setOwn } from '../model/json.ts';
import type { Kind } from '../model/kind.ts';
import type { Annotations, Fields, Resource, ValueSchema } from '../model/resource.ts';
import type { DocumentSchema } from '../model/schema.ts';

export type Lookup = (identity: Identity) => Resource | undefined;

/** The resources before and after an edit of the files. */
export interface Lookups {
  readonly before: Lookup;
  readonly after: Lookup;
}

export interface DecodeContext {
  readonly config: Config;
  readonly now: number;
  /** The top of the document. */
  readonly at: Cursor;
  /** Whether an `ignore` list hands this field to the UI. */
  readonly ignores: (field: string, environment?: string) => boolean;
  /** The text of a file named relative to the document, with line feeds only. A failure is reported at `at`. */
  readonly attachment: (file: string, at: Cursor) => Promise<string | undefined>;
  /** A user's JSON Schema, written out or as `{ file }`. Its faults are reported at `at`. */
  readonly valueSchema: (written: Json, at: Cursor) => Promise<ValueSchema | undefined>;
}

export interface EncodeContext<Written = JsonObject> {
  readonly config: Config;
  /** Another resource, as its file has it or else as the vendor does. */
  readonly lookup: Lookup;
  /**
   * Puts a text in a file of its own, and returns what to write for `file`. A file that `previous` names is edited. Any
   * other name, relative to the document, is a suggestion: it is changed if it is unsafe or already taken.
   */
  readonly attach: (file: string, text: string) => string;
  /** When a document is being edited, what it says now. Follow its choices where there are several ways to write. */
  readonly previous?: Written;
}

/**
 * How one kind of resource is written in YAML. `kind`, `ignore` lists and the names under `environments` are dealt
 * with for every kind alike.
 */
export interface Codec<R extends Resource = Resource, Written extends JsonObject = JsonObject> {
  /** Decides what a document may say and how its scalars are read. `Written` is the type that follows from it. */
  readonly schema: DocumentSchema<Written>;
  /** Reports faults through `context.at` and carries on, so that all are found in one run. */
  decode(written: Written, context: DecodeContext): R | Promise<R>;
  /** Reads what the document says beside the resource's fields. An edit leaves that as it is. */
  annotate?(written: Written, context: DecodeContext): Promise<Annotations | undefined>;
  /** Resolves what depends on other documents, once all are read. `lookup` finds only documents that this run read. */
  link?(resource: R, lookup: Lookup, at: Cursor): R;
  /**
   * Writes every field that the resource holds, in the order that a file shows them; `undefined` members are left out.
   * Editing compares two of its results, so lists keep the order that they have in the resource.
   */
  encode(resource: R, context: EncodeContext<Written>): Written;
  /** For an edit: restates references to variations whose values it changes, in this resource or in another. */
  follow?(resource: R, edit: Lookups): R;
  /** For `import`: a live resource without the fields that have their default values. */
  omitDefaults?(resource: R): R;
}

/** All that flagplan knows about a kind, apart from its vendors: how it merges, and how files spell it. */
export interface KindDefinition<R extends Resource = Resource> extends Kind<R> {
  readonly codec: Codec<R>;
}

/** The members that have a value, so that a field which a file leaves out is absent. */
export function present<T extends JsonObject>(members: T): T {
  // It runs for every part of every document, and a loop takes a fraction of the time of Object.fromEntries.
  const kept: Record<string, Json | undefined> = {};
  for (const key of Object.keys(members)) if (members[key] !== undefined) setOwn(kept, key, members[key]);
  return kept as T;
}

/** The fields that do not have their default value. */
export function withoutDefaults<T extends Fields>(fields: T, defaults: Readonly<Record<string, Json | undefined>>): T {
  return Object.fromEntries(Object.entries(fields).filter(([name, value]) => !equal(value, own(defaults, name)))) as T;
}

/** The defaults of the fields that flags, segments and AI configs share. */
export function commonDefaults(key: string): Fields {
  return { name: key, description: '', tags: [], maintainer: null };
}

export function nonEmpty<T>(list: readonly T[] | undefined): readonly T[] | undefined {
  return list?.length ? list : undefined;
}
