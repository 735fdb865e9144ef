import { type Address, addressOf, parseAddress, resourceOf } from '../model/address.ts';
import { groupBy, unique } from '../model/json.ts';
import { kindNamed } from '../kinds/index.ts';
import { fieldsOf, type Live } from '../model/resource.ts';
import type { Sentence } from '../model/sentence.ts';
import type { Reads } from '../plan/diff/reads.ts';
import type { FailedRead, LiveState } from '../plan/diff/states.ts';
import { isFailedRead, isWithheld, type VendorError, whyUnread } from '../providers/errors.ts';
import type { ListOptions, Provider } from '../providers/provider.ts';

/** The kinds that every account has. A full plan lists them, and so does any plan that needs more than a few. */
export const LISTED_KINDS = ['flag', 'segment'];
const FEW = 12;

/** The environments that were read: by kind for a list, and by address for a single resource. */
type ReadLog = ReadonlyMap<string, readonly string[]>;

/** Reads from the vendor no more than is asked for, and remembers what was asked. */
export class LiveReader {
  readonly live = new Map<Address, Live>();
  /** The reads that failed: by kind for a whole kind, and otherwise by address. */
  readonly failures = new Map<string, FailedRead & { readonly error: Error }>();
  readonly #provider: Provider;
  readonly #managed: readonly string[];
  readonly #mostSingleReads: number;
  readonly #read = new Map<string, readonly string[]>();
  readonly #whereabouts = new Map<Address, Sentence>();

  /** A run of turn-offs never asks for a list, since no read but a flag's own may stop it. */
  constructor(provider: Provider, managed: readonly string[], { isTurningOff = false } = {}) {
    this.#mostSingleReads = isTurningOff ? Infinity : FEW;
    this.#provider = provider;
    this.#managed = managed;
  }

  wasRead(address: Address): boolean {
    return isLogged(address, this.#read, this.#managed);
  }

  /** What has been read so far. Later reads do not alter it. */
  snapshot(): Omit<LiveState, 'environments'> {
    const log = new Map(this.#read);
    const wasRead = (address: Address): boolean => isLogged(address, log, this.#managed);
    return {
      resources: new Map(this.live),
      wasRead,
      whereabouts: this.#whereabouts,
      failures: new Map(this.failures),
    };
  }

  wasListed(kind: string, environments: readonly string[] = this.#managed): boolean {
    const read = this.#read.get(kind);
    return read !== undefined && environments.every((key) => read.includes(key));
  }

  async list(kind: string, environments: readonly string[] = this.#managed, options?: ListOptions): Promise<void> {
    if (this.wasListed(kind, environments)) return;
    for (const live of await this.#provider.adapter(kind).list(environments, options))
      this.live.set(addressOf(live), live);
    this.#read.set(kind, environments);
  }

  /** Lists a kind that the run can do without. False if that fails, now or earlier, and `failures` then says why. */
  async tryToList(kind: string, environments: readonly string[] = this.#managed): Promise<boolean> {
    if (!this.failures.has(kind)) await this.#noteFailure([kind], kind, this.list(kind, environments));
    return this.wasListed(kind, environments);
  }

  /**
   * Reads the resources that a run is about. It throws if it cannot, unless the account's plan or the token's rights
   * leave out their whole kind: the other kinds then go on.
   */
  async readInScope(addresses: readonly Address[]): Promise<void> {
    for (const [kind, group] of groupBy(addresses, (address) => parseAddress(address).kind)) {
      if (!this.failures.has(kind)) await this.#noteFailure([kind], kind, this.read(group));
      const failure = this.failures.get(kind);
      if (failure && !failure.isUnavailable) throw failure.error;
    }
  }

  /**
   * Reads what a change set needs and lacks. True if it tried anything, so that the diff must be made again. A failure
   * ends nothing but the steps that needed the read, which the diff then refuses.
   */
  async readMissing({ lists, addresses }: Reads): Promise<boolean> {
    const unlisted = lists.filter(
      ({ kind, environments }) => !this.wasListed(kind, environments) && !this.failures.has(kind),
    );
    for (const { kind, environments } of unlisted) await this.tryToList(kind, environments);
    const unread = unique(addresses).filter((address) => !this.wasRead(address) && !this.failures.has(address));
    for (const [kind, group] of groupBy(unread, (address) => parseAddress(address).kind)) {
      await this.#noteFailure(group, kind, this.read(group));
    }
    return unlisted.length + unread.length > 0;
  }

  async #noteFailure(names: readonly string[], kind: string, read: Promise<unknown>): Promise<void> {
    await read.catch((error: unknown) => {
      if (!isFailedRead(error)) throw error;
      const failure = { error, reason: whyUnread(error), isUnavailable: isUnavailable(kind, error) };
      for (const name of names) this.failures.set(name, failure);
    });
  }

  /** Reads those of the addresses that have not been read. True if there were any. */
  async read(addresses: Iterable<Address>): Promise<boolean> {
    const unread = unique(addresses).filter((address) => !this.wasRead(address));
    for (const [kind, group] of groupBy(unread, (address) => parseAddress(address).kind)) {
      const many =
        LISTED_KINDS.includes(kind) &&
        group.length > this.#mostSingleReads &&
        group.every((each) => this.#isManaged(each));
      await (many ? this.list(kind) : this.#get(kind, group));
    }
    return unread.length > 0;
  }

  /** Asks again for expected resources that a list lacks. Paging can skip an item, so one list does not prove a deletion. */
  async confirmAbsences(expected: readonly Address[]): Promise<void> {
    const absent = expected.filter((address) => this.wasListed(parseAddress(address).kind) && this.#isAbsent(address));
    for (const [kind, group] of groupBy(absent, (address) => parseAddress(address).kind)) {
      if (group.length <= FEW) await this.#get(kind, group);
      else if (this.#read.delete(kind)) await this.list(kind);
    }
  }

  /** Asks where the absent ones among some resources have gone, so that a move is not taken for a deletion. */
  async traceAbsences(expected: readonly Address[]): Promise<void> {
    for (const address of expected.filter((each) => this.#isAbsent(each))) {
      const { kind, key, environment } = parseAddress(address);
      const whereabouts = await this.#provider.adapter(kind).whereabouts?.(key, environment);
      if (whereabouts) this.#whereabouts.set(address, whereabouts);
    }
  }

  #isAbsent(address: Address): boolean {
    return !fieldsOf(this.live.get(resourceOf(address)), parseAddress(address).environment);
  }

  #isManaged(address: Address): boolean {
    const { environment } = parseAddress(address);
    return environment === undefined || this.#managed.includes(environment);
  }

  async #get(kind: string, addresses: readonly Address[]): Promise<void> {
    // A new read replaces the whole resource, so it must include the environments that were read before.
    const environmentsOf = (group: readonly [Address, ...Address[]]): string[] => {
      const asked = group.flatMap((address) => {
        const { environment } = parseAddress(address);
        return environment !== undefined && kindNamed(kind).home === 'environment' ? [environment] : this.#managed;
      });
      const had = [kind, resourceOf(group[0])].flatMap((name) => this.#read.get(name) ?? []);
      return unique([...had, ...asked, ...group.flatMap((address) => parseAddress(address).environment ?? [])]).sort();
    };
    const wanted = [...groupBy(addresses, resourceOf)].map(([address, group]) => ({
      address,
      environments: environmentsOf(group),
    }));
    await Promise.all(
      [...groupBy(wanted, ({ environments }) => environments.join()).values()].map(async (group) => {
        const keys = group.map(({ address }) => parseAddress(address).key);
        for (const live of await this.#provider.adapter(kind).get(keys, group[0].environments)) {
          this.live.set(addressOf(live), live);
        }
        for (const { address, environments } of group) this.#read.set(address, environments);
      }),
    );
  }
}

function isLogged(address: Address, log: ReadLog, managed: readonly string[]): boolean {
  const { kind, environment } = parseAddress(address);
  const wanted = environment === undefined ? managed : [environment];
  return [kind, resourceOf(address)].some(
    (name) => log.has(name) && wanted.every((key) => log.get(name)?.includes(key)),
  );
}

/** True if a read failed because the account's plan or the token's rights leave out a kind that not everyone has. */
export function isUnavailable(kind: string, error: unknown): error is VendorError {
  return !LISTED_KINDS.includes(kind) && isWithheld(error);
}
