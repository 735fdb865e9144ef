import type { KindSupport } from './kinds/support.ts';

/** The check of a kind that both vendors have, and of which only GrowthBook has these fields. */
export function onlyAtGrowthBook(names: readonly string[]): NonNullable<KindSupport['check']> {
  return ({ kind, fields }) =>
    names
      .filter((field) => fields[field] !== undefined)
      .map((field) => ({ field, message: `Only a GrowthBook ${kind} has \`${field}\`.`, hint: 'Remove it.' }));
}
