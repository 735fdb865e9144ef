/** What is left of one rate limit, on our own clock. */
export interface RateLimit {
  readonly scope: string;
  readonly remaining: number;
  readonly size?: number;
  readonly resetAt: number;
}

export interface Turn {
  /** Whether it had to wait for a limit to reset. */
  readonly waited: boolean;
  /** Ends the turn, with what its reply said. */
  end(limits: readonly RateLimit[]): void;
}

interface Flight {
  readonly route: string;
  readonly landed: Promise<void>;
}

interface Bucket extends RateLimit {
  /** Absent when every route shares it. */
  readonly route?: string;
}

/** Lets a request go as soon as the rate limits have room for it, counting those that are under way. */
export class Pacer {
  readonly #buckets = new Map<string, Bucket>();
  readonly #flights = new Set<Flight>();
  readonly #wait: (milliseconds: number) => Promise<void>;

  constructor(wait: (milliseconds: number) => Promise<void>) {
    this.#wait = wait;
  }

  async turn(route: string): Promise<Turn> {
    let waited = false;
    for (let full = this.#fullBucket(route); full; full = this.#fullBucket(route)) {
      const flights = this.#flightsIn(full);
      if (flights.length > 0) {
        await Promise.race(flights.map(({ landed }) => landed));
      } else {
        waited = true;
        await this.#wait(Math.max(1, full.resetAt - Date.now()));
      }
    }
    return { waited, end: this.#takeOff(route) };
  }

  #takeOff(route: string): Turn['end'] {
    const known = new Set(this.#buckets.values());
    let land = (): void => undefined;
    const flight = { route, landed: new Promise<void>((resolve) => (land = resolve)) };
    this.#flights.add(flight);
    return (limits) => {
      for (const limit of limits) {
        const own = limit.scope === 'route';
        const name = own ? route : limit.scope;
        const last = this.#buckets.get(name);
        // Replies overtake each other, so one that arrived meanwhile may know better.
        const overtaken = last && !known.has(last) && last.resetAt > Date.now() && last.remaining < limit.remaining;
        if (!overtaken) this.#buckets.set(name, { ...limit, route: own ? route : undefined });
      }
      this.#flights.delete(flight);
      land();
    };
  }

  #fullBucket(route: string): Bucket | undefined {
    return [...this.#buckets.values()].find((bucket) => {
      const room = bucket.resetAt > Date.now() ? bucket.remaining : Math.max(1, bucket.size ?? bucket.remaining);
      return (bucket.route ?? route) === route && this.#flightsIn(bucket).length >= room;
    });
  }

  #flightsIn(bucket: Bucket): Flight[] {
    return [...this.#flights].filter(({ route }) => (bucket.route ?? route) === route);
  }
}
