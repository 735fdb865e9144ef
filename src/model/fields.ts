import { canonical, equal, type Json } from './json.ts';
import type { FieldSpec } from './kind.ts';

export function identify(spec: FieldSpec, item: Json): string {
  return spec.identify?.(item) ?? (typeof item === 'string' ? item : canonical(item));
}

/** Whether two values of a field, or two of its items, mean the same. Absent means the same as `null`. */
export function same(spec: FieldSpec, a: Json | undefined, b: Json | undefined): boolean {
  if (a == null || b == null) return a == null && b == null;
  return equal(a, b) || (spec.normalise !== undefined && equal(spec.normalise(a), spec.normalise(b)));
}

/** A list's distinct items, sorted. For the `normalise` of a list whose order does not count. */
export function unordered(items: readonly Json[]): string[] {
  return [...new Set(items.map(canonical))].sort();
}

export const valueField: FieldSpec = { shape: 'value' };
export const setField: FieldSpec = { shape: 'set' };
export const fixedField: FieldSpec = { shape: 'value', fixed: true };
