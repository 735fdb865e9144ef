// A regular expression can run for years, and an SDK cannot be interrupted. So each expression is first tried here,
// under a timeout, on the texts that the SDK may match it against.
import { createContext, Script } from 'node:vm';
import { isList, isObject, type Json } from '../model/json.ts';

const TIMEOUT_MS = 500;
/** The time that all the slow matches of one run may take together. */
const BUDGET_MS = 2000;
const QUICK_MS = 1;

const call = new Script('work()');

export class PatternGuard {
  readonly #sandbox = { work: (): unknown => undefined };
  readonly #quick = new Map<string, Set<string>>();
  readonly #stopped = new Set<string>();
  #context: object | undefined;
  #spent = 0;

  /** Returns whether the pattern matches the text, or undefined if finding out takes too long. */
  matches(pattern: RegExp, text: string): boolean | undefined {
    return this.isSafe(pattern, [text]) ? pattern.test(text) : undefined;
  }

  /** True if the pattern finishes on all of the texts in time, so that an SDK can be given them. */
  isSafe(pattern: RegExp, texts: readonly string[]): boolean {
    const name = String(pattern);
    const quick = this.#quick.get(name) ?? new Set();
    this.#quick.set(name, quick);
    const untried = texts.filter((text) => !quick.has(text));
    if (untried.length === 0) return true;
    if (this.#stopped.has(name) || this.#spent > BUDGET_MS) return false;

    this.#sandbox.work = () => {
      for (const text of untried) {
        const start = performance.now();
        pattern.test(text);
        const took = performance.now() - start;
        if (took < QUICK_MS) quick.add(text);
        else this.#spent += took;
      }
    };
    try {
      call.runInContext((this.#context ??= createContext(this.#sandbox)), { timeout: TIMEOUT_MS });
      return true;
    } catch {
      this.#stopped.add(name);
      this.#spent += TIMEOUT_MS;
      return false;
    }
  }
}

/** Returns the sources that are valid regular expressions. An SDK treats the others as matching nothing. */
export function compiled(sources: readonly (Json | undefined)[], flags = ''): RegExp[] {
  return sources.flatMap((source) => {
    try {
      return typeof source === 'string' ? [new RegExp(source, flags)] : [];
    } catch {
      return [];
    }
  });
}

/** Returns every text that an SDK could derive from a context's attributes and match a pattern against. */
export function textsIn(value: Json | undefined): string[] {
  if (isObject(value)) return Object.values(value).flatMap(textsIn);
  if (!isList(value)) return [String(value)];
  const texts = value.flatMap(textsIn);
  return [...texts, texts.join()];
}
