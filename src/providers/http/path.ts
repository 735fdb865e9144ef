import { FlagplanError } from '../../model/problems.ts';
import type { Path, Request } from './types.ts';

/** Builds a path in which each interpolated string stays one segment. Another path is taken as it is. */
export function path(literals: TemplateStringsArray, ...parts: (string | Path)[]): Path {
  const pieces = parts.map((part) => (typeof part === 'string' ? { text: segment(part), pattern: '*' } : part));
  const join = (form: keyof Path): string =>
    literals.map((text, index) => text + (pieces[index]?.[form] ?? '')).join('');
  return { text: join('text'), pattern: join('pattern') };
}

function segment(text: string): string {
  // An empty key, "." and ".." would name another route, however they were escaped.
  if (/^\.{0,2}$/.test(text)) throw new FlagplanError(`"${text}" cannot be a key.`);
  return encodeURIComponent(text);
}

/** The path with its query. */
export function targetOf({ path: { text }, query = {} }: Pick<Request, 'path' | 'query'>): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => `${name}=${encodeURIComponent(value)}`),
  );
  return pairs.length === 0 ? text : `${text}?${pairs.join('&')}`;
}

/** Whether a path, with or without a query, could have been built from a pattern. */
export function fitsPattern(target: string, pattern: string): boolean {
  const [segments, wanted] = [target.replace(/\?.*/, '').split('/'), pattern.split('/')];
  return segments.length === wanted.length && wanted.every((each, index) => each === '*' || each === segments[index]);
}
