/** Calls `load` on first use, and gives the same result from then on. A rejected promise is a result like any other. */
export function once<T>(load: () => T): () => T {
  let loaded: { readonly result: T } | undefined;
  return () => (loaded ??= { result: load() }).result;
}

/** Like `once`, for each argument. Two arguments count as the same when `keyOf` gives the same for both. */
export function memoise<Argument, T>(
  compute: (argument: Argument) => T,
  keyOf: (argument: Argument) => unknown = (argument) => argument,
): (argument: Argument) => T {
  const results = new Map<unknown, T>();
  return (argument) => {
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
