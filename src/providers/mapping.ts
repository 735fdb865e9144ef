// A simple kind is a REST collection at its vendor: POST creates a resource, and each one has a path below the
// collection, which a request updates and DELETE removes. A mapping says what is particular to one such collection, and
// `restAdapter` turns it into an adapter. `Native` is a resource as the vendor's replies spell it.
import type { Json, JsonObject } from '../model/json.ts';
import type { Live, Resource } from '../model/resource.ts';
import type { Sentence } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import type { Path, Query, Request } from './http/index.ts';
import type { Edit, Purpose, WriteContext } from './provider.ts';

type Eventually<T> = T | Promise<T>;
type FieldName<R extends Resource> = keyof R['fields'] & string;

/** How to reach a collection. Each vendor has a `collection` function that makes one, with its own paging. */
export interface Collection<Native> {
  readonly path: Path;
  /** Sent with a creation, for a vendor that has to be asked for a whole reply. */
  readonly query?: Query;
  readonly list: () => Promise<Native[]>;
  /** Those of `keys` that exist. By default they are picked from the list. */
  readonly get?: (keys: readonly string[]) => Promise<Native[]>;
  /** Sends a write, and gives the resource in its reply, if there is one. */
  readonly send: (request: Request, context: WriteContext) => Promise<Native | undefined>;
  /** Whether an error in a removal means that the resource is gone already. */
  readonly isGone?: (error: unknown) => boolean;
}

/** An edit to a resource that exists. */
export type EditOfLive<R extends Resource, Native> = Edit<R, Native> & {
  readonly live: Live<R, Native>;
  /** The resource's own path. */
  readonly path: Path;
};

export type Update<R extends Resource, Native> = EditOfLive<R, Native> & {
  readonly target: R;
  /** The new value of each field that changes, under the vendor's name for it. */
  readonly changed: JsonObject;
  /** For the audit log. A preview has none. */
  readonly comment?: string;
};

export interface Mapping<R extends Resource, Native> extends Omit<Collection<Native>, 'path'> {
  /** A function, where each parent has a collection of its own and the fields name the parent. */
  readonly path: Path | ((fields: R['fields']) => Path);
  /** A resource's key. By default, its `key` property. */
  readonly keyOf?: (native: Native) => string;
  /** What follows the collection in a resource's path. By default, its key. */
  readonly idOf?: (native: Native) => string;
  /** The vendor's names for fields, where they are not ours. */
  readonly renamed?: Readonly<Partial<Record<FieldName<R>, string>>>;
  /** The fields that this vendor does not have. */
  readonly lacks?: readonly string[];
  /** A field is copied from the reply, and is empty if the reply omits it. This gives those that need more than that. */
  readonly decode?: (native: Native) => R['fields'];
  /** For each resource, the fields that take further requests to read. */
  readonly readMore?: (
    natives: readonly Native[],
    keyOf: (native: Native) => string,
  ) => Promise<readonly R['fields'][]>;
  readonly metadata?: (native: Native) => Partial<Pick<Live, 'revision' | 'createdAt' | 'builtIn'>>;

  /** The body of a creation. `given` has the target's fields under the vendor's names, without those that are `''` or null. */
  readonly create?: (target: R, given: JsonObject) => Eventually<Json>;
  /** The requests of a creation that is not one POST to the collection. */
  readonly creation?: (target: R, given: JsonObject) => Eventually<Request[]>;
  /** Creates many in few requests. Gives, by key, each one's reply or error. One that has neither is read back. */
  readonly createMany?: (targets: readonly R[], context: WriteContext) => Promise<ReadonlyMap<string, Native | Error>>;
  /** The requests of an update. A kind whose fields are all fixed needs none. */
  readonly update?: (update: Update<R, Native>) => Eventually<Request[]>;
  /** Requests that follow a creation or an update, and need the resource's own path. */
  readonly afterwards?: (edit: Edit<R, Native>, path: Path) => Eventually<Request[]>;
  /** The requests of a removal. By default, one DELETE. */
  readonly remove?: (removal: EditOfLive<R, Native>) => Eventually<Request[]>;
  /** The resource as a write left it, or undefined to read it again. By default, the reply if it has the right key. */
  readonly afterWrite?: (reply: Native | undefined, edit: Edit<R, Native>) => Eventually<Native | undefined>;

  /** Why an edit must not be sent. A write asks again, since a reason can arise after the plan. */
  readonly refusal?: (edit: Edit<R, Native>, purpose: Purpose) => Eventually<Sentence | undefined>;
  readonly notes?: (edit: Edit<R, Native>) => Note[];
  /** For a mapping that remembers ids: told of each resource that is read or written, and of each that is removed. */
  readonly onSeen?: (native: Native) => void;
  readonly onRemoved?: (key: string) => void;
}

/** The update style that sends a plain object of the properties that change. */
export function partialUpdate(method: 'PATCH' | 'PUT', path: Path, body: JsonObject): Request[] {
  return Object.values(body).every((value) => value === undefined) ? [] : [{ method, path, body }];
}
