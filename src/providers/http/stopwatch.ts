/** Adds up the time during which any of some tasks is under way, and calls back once when it reaches a limit. */
export class Stopwatch {
  readonly #onLimit: () => void;
  #leftMs: number;
  #running = 0;
  #startedAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(limitMs: number, onLimit: () => void) {
    this.#leftMs = limitMs;
    this.#onLimit = onLimit;
  }

  async time<T>(task: Promise<T>): Promise<T> {
    if (this.#running++ === 0 && this.#leftMs !== Infinity) {
      this.#startedAt = performance.now();
      this.#timer = setTimeout(() => this.#reachLimit(), Math.max(0, this.#leftMs));
    }
    try {
      return await task;
    } finally {
      if (--this.#running === 0) {
        clearTimeout(this.#timer);
        this.#leftMs -= performance.now() - this.#startedAt;
      }
    }
  }

  #reachLimit(): void {
    this.#leftMs = Infinity;
    this.#onLimit();
  }
}
