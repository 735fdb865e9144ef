export type Scalar = string | number | boolean | null;
export type Json = Scalar | readonly Json[] | JsonObject;
/** A property whose value is `undefined` counts as absent, as it does once serialised. */
export type JsonObject = { readonly [key: string]: Json | undefined };

export function isList(value: Json | undefined): value is readonly Json[] {
  return Array.isArray(value);
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads a property that a user or a vendor named. Inherited ones are skipped, as a key may be `constructor`. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record !== undefined && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Adds a member that a user or a vendor named. Assigning to `__proto__` would set the prototype instead. */
export function setOwn<T>(record: Record<string, T>, key: string, value: T): void {
  if (key === '__proto__')
    Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
  else record[key] = value;
}

export function mapValues<T, U>(
  record: Readonly<Record<string, T>>,
  convert: (value: T, key: string) => U,
): Record<string, U> {
  // A plan calls this and `equal` for every unit of every resource, and loops take a fraction of the time of callbacks.
  const converted: Record<string, U> = {};
  for (const key of Object.keys(record)) setOwn(converted, key, convert(record[key] as T, key));
  return converted;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** The items that are not among `others`. Two items are the same if `identify` gives the same for both. */
export function without<T>(
  items: readonly T[],
  others: readonly T[],
  identify: (item: T) => unknown = (item) => item,
): T[] {
  const excluded = new Set(others.map(identify));
  return items.filter((item) => !excluded.has(identify(item)));
}

/** Equal by structure: the order of an object's keys does not count, and that of a list does. */
export function equal(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (isList(a)) return isList(b) && a.length === b.length && a.every((item, index) => equal(item, b[index]));
  if (!isObject(a) || !isObject(b)) return false;
  for (const key in a) if (!equal(a[key], own(b, key))) return false;
  for (const key in b) if (b[key] !== undefined && !Object.hasOwn(a, key)) return false;
  return true;
}

/** JSON with sorted keys and no white space, so that equal values give equal text. */
export function canonical(value: Json): string {
  if (isList(value)) return `[${value.map(canonical).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members: string[] = [];
  for (const key of Object.keys(value).sort()) {
    const member = value[key];
    if (member !== undefined) members.push(`${JSON.stringify(key)}:${canonical(member)}`);
  }
  return `{${members.join(',')}}`;
}

/** Ordered by each rank in turn, lowest first, and otherwise as they came. */
export function ranked<T>(items: readonly T[], ranksOf: (item: T) => readonly number[]): T[] {
  return items
    .map((item) => ({ item, ranks: ranksOf(item) }))
    .sort((a, b) => a.ranks.reduce((order, rank, index) => order || rank - (b.ranks[index] ?? 0), 0))
    .map(({ item }) => item);
}

/** Undefined if the text is not JSON. */
export function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

/** The value if it is an object, and otherwise an empty one. */
export function objectOf(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}

/** A list's item or an object's member. */
export function memberAt(value: Json | undefined, step: string | number): Json | undefined {
  if (isList(value)) return value[Number(step)];
  return isObject(value) ? own(value, String(step)) : undefined;
}
