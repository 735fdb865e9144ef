import { type Call, type Handler, route } from './route.ts';
import type { Schema } from './schema.ts';

/** Resources of one kind that are stored by id. */
interface KeyedItems<T> {
  /** The field of a reply that holds one item. With an "s", it holds the list. */
  name: string;
  itemsOf: (call: Call) => Map<string, T>;
  /** Returns the item that the path names, or refuses the call. */
  find: (call: Call) => T;
  /** Stands in for `find` where a DELETE treats a missing item differently. */
  findToRemove?: (call: Call) => { id: string };
  view?: (call: Call, item: T) => object;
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
  const { name, itemsOf, find, findToRemove = find, view = (_, item) => item, adminOnly } = kind;
  return {
    list: route({}, (call) => ({ [`${name}s`]: [...itemsOf(call).values()].map((item) => view(call, item)) })),
    get: route({}, (call) => ({ [name]: view(call, find(call)) })),
    save: (body, build) =>
      route({ body, adminOnly }, (call) => {
        const item = build(call);
        itemsOf(call).set(item.id, item);
        return { [name]: view(call, item) };
      }),
    remove: route({ adminOnly }, (call) => {
      const { id } = findToRemove(call);
      itemsOf(call).delete(id);
      return { deletedId: id };
    }),
  };
}
