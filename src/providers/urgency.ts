// No read but the flag's own may stop a turn-off. The engine says here when it is turning flags off, and providers make
// each other read on that path a side read, which is then given up if it fails or is slow.
import { isFailedRead } from './errors.ts';

/** How long a turn-off waits for a side read. Without an account's settings it could skip a review, so they get longer. */
const PATIENCE_MS = { details: 1000, settings: 10_000 };

export class Urgency {
  #flags: readonly string[] = [];
  /** The side reads that have been given up. They are not waited for twice. */
  readonly #givenUp = new Set<string>();

  /** The keys of the flags that are being turned off. Empty at any other time. */
  get flags(): readonly string[] {
    return this.#flags;
  }

  get isUrgent(): boolean {
    return this.#flags.length > 0;
  }

  async whileTurningOff<T>(flags: readonly string[], work: () => Promise<T>): Promise<T> {
    const outer = this.#flags;
    this.#flags = flags;
    try {
      return await work();
    } finally {
      this.#flags = outer;
    }
  }

  /** An ordinary read, except during a turn-off. Then it gives undefined rather than fail or take long. */
  async sideRead<T>(
    name: string,
    read: () => Promise<T>,
    of: keyof typeof PATIENCE_MS = 'details',
  ): Promise<T | undefined> {
    if (!this.isUrgent) return read();
    if (this.#givenUp.has(name)) return undefined;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, PATIENCE_MS[of], undefined)));
    const answered = read().then(
      (value) => ({ value }),
      (error: unknown) => {
        if (!isFailedRead(error)) throw error;
      },
    );
    const answer = await Promise.race([answered, late]).finally(() => clearTimeout(timer));
    if (!answer) this.#givenUp.add(name);
    return answer ? answer.value : undefined;
  }
}
