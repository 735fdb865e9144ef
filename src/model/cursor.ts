import { closest, distance } from 'fastest-levenshtein';
import type { Diagnostic } from './problems.ts';

/** The way from the top of a document to one of its values. */
export type Path = readonly (string | number)[];

export interface Complaint {
  readonly message: string;
  readonly hint?: string;
}

/** A diagnostic that knows its place in the document, and not yet its line. */
export interface Problem extends Complaint {
  readonly severity: Diagnostic['severity'];
  readonly path: Path;
  /** The fault is in the field's name, not in its value. */
  readonly inKey?: boolean;
  /** It says better what the schema has also found at this path or below it, and takes the place of that. */
  readonly explains?: boolean;
  /** If the value comes from a template, the fault is only a warning, with this hint. */
  readonly hintInTemplate?: string;
}

/** A place in a document at which to report problems. */
export class Cursor {
  readonly problems: Problem[];
  readonly #steps: Path;
  readonly #parent: Cursor | undefined;

  constructor(problems: Problem[] = [], steps: Path = [], parent?: Cursor) {
    this.problems = problems;
    this.#steps = steps;
    this.#parent = parent;
  }

  /** It is put together on demand, since few places have a problem. */
  get path(): Path {
    return this.#parent ? [...this.#parent.path, ...this.#steps] : this.#steps;
  }

  at(...steps: Path): Cursor {
    return new Cursor(this.problems, steps, this);
  }

  error(message: string, hint?: string): void {
    this.problems.push({ severity: 'error', message, hint, path: this.path });
  }

  keyError(message: string, hint?: string): void {
    this.problems.push({ severity: 'error', message, hint, path: this.path, inKey: true });
  }

  /** An error that replaces those which the schema finds here, for a mistake whose meaning can be guessed. */
  explain(message: string, hint: string): void {
    this.problems.push({ severity: 'error', message, hint, path: this.path, explains: true });
  }

  /** An error that is only a warning in a template, whose value may be right for its other users. */
  errorUnlessShared(message: string, hint: string, hintInTemplate: string): void {
    this.problems.push({ severity: 'error', message, hint, path: this.path, hintInTemplate });
  }

  warn(message: string, hint?: string): void {
    this.problems.push({ severity: 'warning', message, hint, path: this.path });
  }
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((step, index) => path[index] === step);
}

/** A user's text in a message: quoted, on one line and of bounded length. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Takes `AIConfig`, `ai-config` and `ai_config` for one word. */
export function folded(word: string): string {
  return word.toLowerCase().replace(/[-_ ]/g, '');
}

export function nearest(word: string, known: readonly string[]): string | undefined {
  if (known.length === 0 || word.length > 200) return undefined;
  const [typed, candidates] = [folded(word), known.map(folded)];
  const best = closest(typed, candidates);
  if (distance(typed, best) <= Math.max(typed.length > 2 ? 2 : 1, typed.length / 3)) {
    return known[candidates.indexOf(best)];
  }
  return typed.length < 3 ? undefined : known.find((each) => folded(each).startsWith(typed));
}

/** All of `known`, those most like `word` first. */
export function byLikeness<T>(word: string, known: readonly T[], textOf: (each: T) => string = String): T[] {
  const typed = folded(word.slice(0, 200));
  const unlikeness = (text: string): number => distance(typed, text) - (text.includes(typed) ? text.length / 2 : 0);
  return known
    .map((each) => ({ each, rank: unlikeness(folded(textOf(each))) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ each }) => each);
}

/** "Did you mean ...?", or else the choices. */
export function suggestion(word: string, known: readonly string[]): string {
  const near = nearest(word, known);
  if (near !== undefined) return `Did you mean ${quoted(near)}?`;
  if (known.length === 0) return 'Remove it.';
  return `Use one of: ${known.slice(0, 25).join(', ')}${known.length > 25 ? ', …' : '.'}`;
}
