import { type Address, addressOf, parseAddress, resourceOf } from '../model/address.ts';
import { groupBy, unique } from '../model/json.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Live } from '../model/resource.ts';
import type { Provider } from '../providers/provider.ts';

/** The kinds that a list delivers in pages, so that beyond a few of them it is cheaper to read them all. */
export const LISTED_KINDS = ['flag', 'segment'];
const FEW = 12;

/** Reads from the vendor no more than is asked for, and remembers what was asked. */
export class LiveReader {
  readonly live = new Map<Address, Live>();
  readonly #provider: Provider;
  readonly #managed: readonly string[];
  /** The environments that were read, by kind for a list and by address for a single resource. */
  readonly #read = new Map<string, readonly string[]>();

  constructor(provider: Provider, managed: readonly string[]) {
    this.#provider = provider;
    this.#managed = managed;
  }

  wasRead = (address: Address): boolean => {
    const { kind, environment } = parseAddress(address);
    const wanted = environment === undefined ? this.#managed : [environment];
    const read = [kind, resourceOf(address)].map((name) => this.#read.get(name));
    return read.some((environments) => environments && wanted.every((key) => environments.includes(key)));
  };

  wasListed(kind: string, environments: readonly string[] = this.#managed): boolean {
    const read = this.#read.get(kind);
    return read !== undefined && environments.every((key) => read.includes(key));
  }

  async list(kind: string, environments: readonly string[] = this.#managed): Promise<void> {
    if (this.wasListed(kind, environments)) return;
    for (const live of await this.#provider.adapter(kind).list(environments)) this.live.set(addressOf(live), live);
    this.#read.set(kind, environments);
  }

  /** Reads those that have not been read. Says whether there were any. */
  async read(addresses: Iterable<Address>): Promise<boolean> {
    const unread = unique(addresses).filter((address) => !this.wasRead(address));
    for (const [kind, group] of groupBy(unread, (address) => parseAddress(address).kind)) {
      const many = LISTED_KINDS.includes(kind) && group.length > FEW && group.every((each) => this.#isManaged(each));
      await (many ? this.list(kind) : this.#get(kind, group));
    }
    return unread.length > 0;
  }

  /** Paging by offset can pass over an item, so a list alone does not show that something was deleted. */
  async confirmAbsences(expected: readonly Address[]): Promise<void> {
    const absent = expected.filter((address) => {
      const { kind, environment } = parseAddress(address);
      const live = this.live.get(resourceOf(address));
      return (
        this.wasListed(kind) && !(live && (environment === undefined || Object.hasOwn(live.environments, environment)))
      );
    });
    for (const [kind, group] of groupBy(absent, (address) => parseAddress(address).kind)) {
      if (group.length <= FEW) await this.#get(kind, group);
      else if (this.#read.delete(kind)) await this.list(kind);
    }
  }

  #isManaged(address: Address): boolean {
    const { environment } = parseAddress(address);
    return environment === undefined || this.#managed.includes(environment);
  }

  async #get(kind: string, addresses: readonly Address[]): Promise<void> {
    // A resource is replaced whole, so it is read again with the environments that it already had.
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
