import { type Call, created, type Handler, NO_CONTENT, ok } from './call.ts';
import { conflict } from './errors.ts';
import { pageOf } from './lists.ts';

/** Resources of one kind that are stored by key. */
interface KeyedItems<T> {
  /** With its article, as in "A role". */
  noun: string;
  itemsOf: (call: Call) => Map<string, T>;
  /** Returns the item that the path names, or refuses the call. */
  find: (call: Call) => T;
  render: (call: Call, item: T) => object;
}

/** Runs just before an item is stored or removed, and may still refuse the call. */
type Hook<T> = (call: Call, item: T) => void;

interface CollectionHandlers<T> {
  /** `select` filters and sorts the items before they are cut into pages. */
  list(select?: (call: Call, all: T[]) => T[]): Handler;
  get: Handler;
  create(build: (call: Call) => T, onCreate?: Hook<T>): Handler;
  /** `edit` returns the item as it is to be stored. */
  update(edit: (call: Call) => T): Handler;
  remove(onRemove?: Hook<T>): Handler;
}

/** Returns handlers for the plain routes of a collection. A kind lists those that it has, and writes its odd ones. */
export function collectionHandlers<T extends { key: string }>(kind: KeyedItems<T>): CollectionHandlers<T> {
  const { noun, itemsOf, find, render } = kind;
  const store = (call: Call, item: T): object => {
    itemsOf(call).set(item.key, item);
    return render(call, item);
  };
  return {
    list: (select) => (call) => {
      const all = [...itemsOf(call).values()];
      return ok(pageOf(call, select?.(call, all) ?? all, { max: 100 }, (item) => render(call, item)));
    },
    get: (call) => ok(render(call, find(call))),
    create: (build, onCreate) => (call) => {
      const item = build(call);
      if (itemsOf(call).has(item.key)) conflict(`${noun} with the key ${item.key} already exists`);
      onCreate?.(call, item);
      return created(store(call, item));
    },
    update: (edit) => (call) => ok(store(call, edit(call))),
    remove: (onRemove) => (call) => {
      const item = find(call);
      onRemove?.(call, item);
      itemsOf(call).delete(item.key);
      return NO_CONTENT;
    },
  };
}
