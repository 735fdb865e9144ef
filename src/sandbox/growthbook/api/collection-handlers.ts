import type { Organization } from '../organization/state.ts';
import { type Call, type Handler, route } from './route.ts';
import type { Schema } from './schema.ts';

/** Resources of one kind that are stored by id. */
interface KeyedItems<T> {
  /** The field of a reply that holds one item. With an "s", it holds the list. */
  name: string;
  itemsOf: (org: Organization) => Map<string, T>;
  /** Returns the item that the path names, or refuses the call. */
  find: (call: Call) => T;
  view?: (org: Organization, item: T) => object;
  /** Whether only an admin may write. */
  adminOnly?: boolean;
}

interface CollectionHandlers<T> {
  /** Answers with all of the items at once. */
  list: Handler;
  get: Handler;
  /** Creates or updates: `build` checks the call, and returns the item as it is to be stored. */
  save<Body>(body: Schema<Body>, build: (call: Call & { body: Body }) => T): Handler;
  remove: Handler;
}

/** Returns handlers for the plain routes of a collection. A kind lists those that it has, and writes its odd ones. */
export function collectionHandlers<T extends { id: string }>(kind: KeyedItems<T>): CollectionHandlers<T> {
  const { name, itemsOf, find, view = (_, item) => item, adminOnly } = kind;
  return {
    list: route({}, ({ org }) => ({ [`${name}s`]: [...itemsOf(org).values()].map((item) => view(org, item)) })),
    get: route({}, (call) => ({ [name]: view(call.org, find(call)) })),
    save: (body, build) =>
      route({ body, adminOnly }, (call) => {
        const item = build(call);
        itemsOf(call.org).set(item.id, item);
        return { [name]: view(call.org, item) };
      }),
    remove: route({ adminOnly }, (call) => {
      itemsOf(call.org).delete(find(call).id);
      return { deletedId: call.params.id };
    }),
  };
}
