import { auditChange, type Snapshot } from '../audit/platform.ts';
import { type Call, created, type Handler, NO_CONTENT, ok } from './call.ts';
import { ApiError } from './errors.ts';
import { pageOf } from './lists.ts';

/** Resources of one kind that are stored by key. */
interface KeyedItems<T> {
  /** With its article, as in "A role". */
  noun: string;
  itemsOf: (call: Call) => Map<string, T>;
  /** Returns the item that the path names, or refuses the call. */
  find: (call: Call) => T;
  render: (call: Call, item: T) => object;
  /** With this, each write leaves an audit entry. */
  snapshot?: (call: Call, item: T) => Snapshot;
  /** The longest page of the list. The default is 100. */
  maxPage?: number;
  /** The spec promises a `totalCount` on the list. */
  alwaysCounted?: boolean;
  /** 400 where the spec lists no 409 for a create. */
  takenKeyStatus?: 400 | 409;
}

/** Runs just before an item is stored or removed, and may still refuse the call. */
type Hook<T> = (call: Call, item: T) => void;

interface CollectionHandlers<T> {
  /** `select` filters and sorts the items before they are cut into pages. */
  list(select?: (call: Call, all: T[]) => T[]): Handler;
  /** For a list that has no pages. */
  listAll(select?: (call: Call, all: T[]) => T[]): Handler;
  get: Handler;
  create(build: (call: Call) => T, onCreate?: Hook<T>): Handler;
  /** `edit` returns the item as it is to be stored. */
  update(edit: (call: Call) => T): Handler;
  remove(onRemove?: Hook<T>): Handler;
}

/** Returns handlers for the plain routes of a collection. A kind lists those that it has, and writes its odd ones. */
export function collectionHandlers<T extends { key: string }>(kind: KeyedItems<T>): CollectionHandlers<T> {
  const { noun, itemsOf, find, render, snapshot, maxPage = 100, alwaysCounted, takenKeyStatus = 409 } = kind;
  const store = (call: Call, item: T, before?: Snapshot): object => {
    itemsOf(call).set(item.key, item);
    auditChange(call, before, snapshot?.(call, item));
    return render(call, item);
  };
  const selected = (call: Call, select = (_: Call, all: T[]): T[] => all): T[] =>
    select(call, [...itemsOf(call).values()]);
  return {
    list: (select) => (call) =>
      ok(pageOf(call, selected(call, select), { max: maxPage, alwaysCounted }, (item) => render(call, item))),
    listAll: (select) => (call) => {
      const self = { href: call.request.pathname, type: 'application/json' };
      return ok({ items: selected(call, select).map((item) => render(call, item)), _links: { self } });
    },
    get: (call) => ok(render(call, find(call))),
    create: (build, onCreate) => (call) => {
      const item = build(call);
      if (itemsOf(call).has(item.key))
        throw new ApiError(takenKeyStatus, `${noun} with the key ${item.key} already exists`);
      onCreate?.(call, item);
      return created(store(call, item));
    },
    update: (edit) => (call) => {
      // Taken first, because an edit may change the item in place.
      const before = snapshot?.(call, find(call));
      return ok(store(call, edit(call), before));
    },
    remove: (onRemove) => (call) => {
      const item = find(call);
      onRemove?.(call, item);
      itemsOf(call).delete(item.key);
      auditChange(call, snapshot?.(call, item), undefined);
      return NO_CONTENT;
    },
  };
}
