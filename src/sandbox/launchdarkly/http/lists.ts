import type { Call } from './call.ts';
import { invalid, unsupported } from './errors.ts';
import { between } from './input.ts';
import type { Link } from './links.ts';

export interface Page {
  items: unknown[];
  totalCount?: number;
  _links: Record<string, Link>;
}

interface PageRules {
  max: number;
  /** The spec promises a `totalCount` on this list. */
  alwaysCounted?: boolean;
}

const DEFAULT_LIMIT = 20;

export function queryInteger(call: Call, name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number | undefined {
  const value = call.request.query.get(name);
  return value === null ? undefined : between(min, max)(Number(value), name);
}

export function pageOf<T>(call: Call, all: readonly T[], rules: PageRules, render: (item: T) => unknown): Page {
  const limit = queryInteger(call, 'limit', 1, rules.max) ?? DEFAULT_LIMIT;
  const offset = queryInteger(call, 'offset') ?? 0;
  const linkTo = (start: number): Link => {
    const query = new URLSearchParams(call.request.query);
    query.set('limit', String(limit));
    query.set('offset', String(start));
    return { href: `${call.request.pathname}?${query.toString()}`, type: 'application/json' };
  };
  const lastOffset = Math.floor((all.length - 1) / limit) * limit;
  return {
    items: all.slice(offset, offset + limit).map((item) => render(item)),
    totalCount: call.account.options.omitTotalCount && !rules.alwaysCounted ? undefined : all.length,
    _links: {
      self: linkTo(offset),
      ...(offset > 0 && { first: linkTo(0), prev: linkTo(Math.max(0, offset - limit)) }),
      ...(offset + limit < all.length && { next: linkTo(offset + limit), last: linkTo(lastOffset) }),
    },
  };
}

export function lookUp<T>(table: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export type Test<T> = (item: T) => boolean;

/** A filter's text, or a call that has it in its `filter` parameter. */
export type Filter = string | Call;

/** Splits a filter at the commas that are outside brackets, braces and quotes. */
export function filterTerms(source: Filter): string[] {
  const filter = typeof source === 'string' ? source : (source.request.query.get('filter') ?? '');
  return (filter.match(/(?:\[[^\]]*\]|\{[^}]*\}|"[^"]*"|[^,])+/g) ?? []).map((term) => term.trim());
}

/** Filters written `field:value`, as flags, members, teams and environments take them. */
export function colonFilter<T>(filter: Filter, tests: Record<string, (value: string) => Test<T>>): Test<T> {
  const chosen = filterTerms(filter).map((term) => {
    const [, field = '', value = ''] = /^([\w.]+):(.*)$/s.exec(term) ?? [];
    return (lookUp(tests, field) ?? unsupported(`the filter "${term}" here`))(value);
  });
  return (item) => chosen.every((test) => test(item));
}

/** Filters written `field equals x` or `field anyOf [...]`. The table is keyed by field and operator. */
export function operatorFilter<T>(filter: Filter, tests: Record<string, (values: string[]) => Test<T>>): Test<T> {
  const chosen = filterTerms(filter).map((term) => {
    const [, condition = '', operand = ''] = /^(\w+ \w+) (.+)$/s.exec(term) ?? [];
    return (lookUp(tests, condition) ?? unsupported(`the filter "${term}" here`))(operandValues(operand));
  });
  return (item) => chosen.every((test) => test(item));
}

function operandValues(operand: string): string[] {
  if (!/^["[]/.test(operand)) return [operand];
  try {
    return [JSON.parse(operand) as unknown].flat().map(String);
  } catch {
    invalid(`Malformed filter value ${operand}`);
  }
}

export function mentions(query: string, ...texts: (string | undefined)[]): boolean {
  return texts.some((text) => text?.toLowerCase().includes(query.toLowerCase()));
}

/** Sorts by the `sort` parameter, in which a leading dash reverses. Ties keep their order. */
export function sorted<T>(call: Call, items: T[], orders: Record<string, (item: T) => string | number>): T[] {
  const sort = call.request.query.get('sort');
  if (!sort) return items;
  const direction = sort.startsWith('-') ? -1 : 1;
  const rank = lookUp(orders, sort.replace(/^-/, '')) ?? unsupported(`sort=${sort} here`);
  return items.toSorted((a, b) => direction * (Number(rank(a) > rank(b)) - Number(rank(a) < rank(b))));
}
