/** What is left of one rate limit, on our own clock. */
export interface RateLimit {
  readonly scope: string;
  readonly remaining: number;
  readonly size?: number;
  readonly resetAt: number;
}

/** One request's permission to go. */
export interface Turn {
  /** Whether it had to wait for a limit to reset. */
  readonly waited: boolean;
  /** Ends the turn, with the limits that its reply reported. */
  end(limits: readonly RateLimit[]): void;
}

interface PendingRequest {
  readonly route: string;
  readonly answered: Promise<void>;
}

interface Bucket extends RateLimit {
  /** Absent when every route shares it. */
  readonly route?: string;
}

/** Lets a request go as soon as the rate limits have room for it, counting those that are under way. */
export class Pacer {
  readonly #buckets = new Map<string, Bucket>();
  readonly #pending = new Set<PendingRequest>();
  readonly #wait: (milliseconds: number) => Promise<void>;

  constructor(wait: (milliseconds: number) => Promise<void>) {
    this.#wait = wait;
  }

  async turn(route: string): Promise<Turn> {
    let waited = false;
    for (let full = this.#fullBucket(route); full; full = this.#fullBucket(route)) {
      const pending = this.#pendingIn(full);
      if (pending.length > 0) {
        await Promise.race(pending.map(({ answered }) => answered));
      } else {
        waited = true;
        await this.#wait(Math.max(1, full.resetAt - Date.now()));
      }
    }
    return { waited, end: this.#start(route) };
  }

  /** Waits until a read and then a write can both go at once. `isWriteRoute` picks out the write's own limit. */
  async awaitRoom(isWriteRoute: (route: string) => boolean): Promise<void> {
    const neededIn = ({ route }: Bucket): number => (route === undefined ? 2 : isWriteRoute(route) ? 1 : 0);
    for (const bucket of [...this.#buckets.values()]) {
      // A timer can fire a millisecond early by the clock.
      while (bucket.remaining < neededIn(bucket) && bucket.resetAt > Date.now())
        await this.#wait(bucket.resetAt - Date.now());
    }
  }

  #start(route: string): Turn['end'] {
    const known = new Set(this.#buckets.values());
    let markAnswered = (): void => undefined;
    const request = { route, answered: new Promise<void>((resolve) => (markAnswered = resolve)) };
    this.#pending.add(request);
    return (limits) => {
      for (const limit of limits) {
        const own = limit.scope === 'route';
        const name = own ? route : limit.scope;
        const last = this.#buckets.get(name);
        // Replies arrive out of order. If one that came meanwhile reported less room, it is the newer figure.
        const overtaken = last && !known.has(last) && last.resetAt > Date.now() && last.remaining < limit.remaining;
        if (!overtaken) this.#buckets.set(name, { ...limit, route: own ? route : undefined });
      }
      this.#pending.delete(request);
      markAnswered();
    };
  }

  #fullBucket(route: string): Bucket | undefined {
    return [...this.#buckets.values()].find((bucket) => {
      const room = bucket.resetAt > Date.now() ? bucket.remaining : Math.max(1, bucket.size ?? bucket.remaining);
      return (bucket.route ?? route) === route && this.#pendingIn(bucket).length >= room;
    });
  }

  #pendingIn(bucket: Bucket): PendingRequest[] {
    return [...this.#pending].filter(({ route }) => (bucket.route ?? route) === route);
  }
}
