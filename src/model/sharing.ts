// A resource's environments mostly repeat one another, and a plan holds three versions of every resource. Keeping one
// copy of each repeated part takes a fraction of the memory. Resources are never mutated, so nobody can tell.
import { isObject } from './json.ts';
import type { Fields } from './resource.ts';

/** Makes the environments of a resource that was just built share their repeated parts. Returns those environments. */
export function shareRepeats<T extends Fields>(environments: Record<string, T>): Record<string, T> {
  let previous: T | undefined;
  for (const [key, fields] of Object.entries(environments)) previous = environments[key] = reusing(fields, previous);
  return environments;
}

/** Returns `other` if it is the same as `value`. Otherwise `value`, with each member that is the same in `other` replaced. */
export function reusing<T extends object>(value: T, other: T | undefined): T {
  if (!other) return value;
  if (isSame(value, other)) return other;
  for (const key in value) if (Object.hasOwn(other, key) && isSame(value[key], other[key])) value[key] = other[key];
  return value;
}

/** Unlike `equal`, it minds the order of keys, which shows when a value is written. */
function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((item, index) => isSame(item, b[index]));
  if (!isObject(a) || !isObject(b)) return false;
  const keys = Object.keys(b);
  let count = 0;
  for (const key in a) if (key !== keys[count++] || !isSame(a[key], b[key])) return false;
  return count === keys.length;
}
