// A regular expression can run for years, and an SDK cannot be interrupted. So each one is first tried here, on the
// texts that it may meet, where a timeout can stop it.
import { createContext, Script } from 'node:vm';
import { isList, isObject, type Json } from '../model/json.ts';

const TIMEOUT_MS = 500;
/** For all the slow matches of one run together. */
const BUDGET_MS = 2000;
const QUICK_MS = 1;

const call = new Script('work()');

export class PatternGuard {
  readonly #sandbox = { work: (): unknown => undefined };
  readonly #quick = new Map<string, Set<string>>();
  readonly #stopped = new Set<string>();
  #context: object | undefined;
  #spent = 0;

  /** Undefined if it takes too long to tell. */
  matches(pattern: RegExp, text: string): boolean | undefined {
    return this.isSafe(pattern, [text]) ? pattern.test(text) : undefined;
  }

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

/** Those that compile. An SDK takes the others to match nothing. */
export function compiled(sources: readonly (Json | undefined)[], flags = ''): RegExp[] {
  return sources.flatMap((source) => {
    try {
      return typeof source === 'string' ? [new RegExp(source, flags)] : [];
    } catch {
      return [];
    }
  });
}

/** Every text that an SDK could make of a context's attributes. */
export function textsIn(value: Json | undefined): string[] {
  if (isObject(value)) return Object.values(value).flatMap(textsIn);
  if (!isList(value)) return [String(value)];
  const texts = value.flatMap(textsIn);
  return [...texts, texts.join()];
}
