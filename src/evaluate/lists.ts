import { groupBy } from '../model/json.ts';

/** Returns the first item for each key, in the order in which the keys first appear. */
export function uniqueBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[] {
  return [...groupBy(items, keyOf).values()].map(([first]) => first);
}

/** Returns the list with `next` joined to the first item that `join` accepts, or else added at the end. */
export function joinInto<T>(items: readonly T[], next: T, join: (item: T, next: T) => T | undefined): T[] {
  for (const [index, item] of items.entries()) {
    const joined = join(item, next);
    if (joined) return items.with(index, joined);
  }
  return [...items, next];
}
