/** Calls `load` on first use, and gives the same result from then on. A rejected promise is a result like any other. */
export function once<T>(load: () => T): () => T {
  // The result takes the place of `load`, so that what only `load` needs can be freed.
  let state: (() => T) | { readonly result: T } = load;
  return () => (typeof state === 'function' ? (state = { result: state() }) : state).result;
}

/** Like `once`, for each argument. Two arguments count as the same when `keyOf` gives the same for both. */
export function memoise<Argument, T>(
  compute: (argument: Argument) => T,
  keyOf: (argument: Argument) => unknown = (argument) => argument,
): (argument: Argument) => T {
  // Many are made and never called.
  let results: Map<unknown, T> | undefined;
  return (argument) => {
    results ??= new Map();
    const key = keyOf(argument);
    if (!results.has(key)) results.set(key, compute(argument));
    return results.get(key) as T;
  };
}

/**
 * Reads that are shared under a name. Unlike `once`, it forgets a read that fails, so that the next caller tries again.
 */
export class ReadCache {
  readonly #reads = new Map<string, Promise<unknown>>();

  get<T>(name: string, read: () => Promise<T>): Promise<T> {
    const known = this.#reads.get(name) as Promise<T> | undefined;
    if (known) return known;
    const reading = read();
    this.#reads.set(name, reading);
    reading.catch(() => this.forget(name));
    return reading;
  }

  forget(name: string): void {
    this.#reads.delete(name);
  }
}

const LOADER = Symbol('loader');

/** One getter serves all objects. V8 would store each object that has a getter of its own as a large hash table. */
const LOADING = {
  enumerable: true,
  get(this: { readonly [LOADER]: () => unknown }): unknown {
    return this[LOADER]();
  },
};

/** Gives `target` one more member, which is loaded when it is first read. An object can have only one such member. */
export function withLazy<T extends object, Name extends string, Value>(
  target: T,
  name: Name,
  load: () => Value,
): T & { readonly [Key in Name]: Value } {
  Object.defineProperty(target, LOADER, { value: once(load) });
  return Object.defineProperty(target, name, LOADING) as T & { readonly [Key in Name]: Value };
}
