import { createHash, randomBytes } from 'node:crypto';
import { isRecord } from '../core/schema.ts';

export const DAY_MS = 86_400_000;

/** Equality by structure, in which an undefined field is an absent one. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => same(item, b[i]));
  if (!isRecord(a) || !isRecord(b)) return false;
  const [left, right] = [entriesOf(a), entriesOf(b)];
  return [...left.keys(), ...right.keys()].every((key) => same(left.get(key), right.get(key)));
}

function entriesOf(value: object): Map<unknown, unknown> {
  return value instanceof Map ? value : new Map(Object.entries(value));
}

export function union<T>(items: T[], added: T[]): T[] {
  return [...new Set([...items, ...added])];
}

export function without<T>(items: T[], removed: T[]): T[] {
  const gone = new Set(removed);
  return items.filter((item) => !gone.has(item));
}

export function repeated<T>(items: T[]): T[] {
  const seen = new Set<T>();
  return items.filter((item) => seen.has(item) || !seen.add(item));
}

/** The id of an account-level object: 24 hexadecimal digits. */
export function newId(): string {
  return randomBytes(12).toString('hex');
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
