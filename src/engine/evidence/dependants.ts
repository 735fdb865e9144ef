// Finds the resources that depend on what a plan changes. A plan of a few flags must stay at a few requests, so the
// search has a budget, and says when it ran out.
import { closureOf, environmentOf, isSegment, type State } from '../../evaluate/state.ts';
import { Dependants } from '../../evaluate/impact/reach.ts';
import type { Entry } from '../../ledger/format.ts';
import { type Address, addressOf, parseAddress, resourceOf, within } from '../../model/address.ts';
import { isList, unique } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import type { Impact } from '../../plan/types.ts';
import { isFailedRead } from '../../providers/errors.ts';
import type { Provider } from '../../providers/provider.ts';
import type { LiveReader } from '../live-reader.ts';

interface ReadBudget {
  /** Resources to read. */
  reads: number;
  /** Segments to ask the vendor about. */
  lookUps: number;
}

/** A plan that has listed all flags needs few more reads. Any other gets a budget in proportion to its changes. */
function budgetFor({ steps }: ChangeSet, reader: LiveReader): ReadBudget {
  if (reader.wasListed('flag')) return { reads: 2, lookUps: 2 };
  const changed = unique(steps.map(({ resource }) => resource.address));
  // Twelve is the limit because the reader answers a longer request by listing the whole kind.
  if (changed.some((address) => isSegment(parseAddress(address)))) return { reads: 12, lookUps: 4 };
  return { reads: Math.min(12, 4 * changed.length - reader.live.size), lookUps: 0 };
}

export class DependantFinder {
  /** True if a dependant may have been missed. */
  incomplete = false;
  readonly #changeSet: ChangeSet;
  readonly #provider: Provider;
  readonly #reader: LiveReader;
  readonly #before: State;
  readonly #states: readonly State[];
  readonly #left: ReadBudget;

  constructor(
    changeSet: ChangeSet,
    provider: Provider,
    reader: LiveReader,
    { before, after }: Record<'before' | 'after', State>,
  ) {
    this.#changeSet = changeSet;
    this.#provider = provider;
    this.#reader = reader;
    this.#before = before;
    this.#states = [before, after];
    this.#left = budgetFor(changeSet, reader);
  }

  /** Reads the addresses and what they depend on, the earlier ones first, while the budget lasts. */
  async read(addresses: readonly Address[]): Promise<void> {
    const reader = this.#reader;
    while (this.#left.reads > 0) {
      const wanted = unique(addresses.flatMap((address) => closureOf([address], ...this.#states)));
      const unread = wanted.filter((address) => !reader.wasRead(address));
      const affordable = unique(unread.map(resourceOf)).slice(0, this.#left.reads);
      if (affordable.length === 0) return;
      this.#left.reads -= affordable.length;
      await this.#attempt(reader.read(unread.filter((address) => affordable.includes(resourceOf(address)))));
    }
  }

  /** For each changed address, the links to all that depends on it. */
  async reaches(changed: readonly Address[]): Promise<Map<Address, Impact['reaches']>> {
    const named = await this.#lookUp(changed);
    const trace = (): Map<Address, Impact['reaches']> => {
      const links = named.map(({ from, to }) => ({ from, to: this.#withTrueKind(to) }));
      const dependants = this.#dependants(changed, links);
      return new Map(changed.map((address) => [address, dependants.from(address)]));
    };
    for (;;) {
      const reaches = trace();
      const { reads } = this.#left;
      await this.read(unique([...changed, ...[...reaches.values()].flat().map(({ to }) => to)]));
      if (this.#left.reads === reads) return reaches;
    }
  }

  /** Corrects the kind of a dependant. LaunchDarkly backs each AI config with a flag, and lists that flag instead. */
  #withTrueKind(address: Address): Address {
    const { desired, base } = this.#changeSet.input;
    const { kind, key, environment } = parseAddress(address);
    const config = addressOf({ kind: 'ai-config', key });
    const isConfig = desired.declared.has(config) || base.records.has(config) || this.#before.find(address) === null;
    return kind === 'flag' && isConfig ? within(config, environment) : address;
  }

  /** Asks the vendor what uses each segment that changes, directly or through another. */
  async #lookUp(changed: readonly Address[]): Promise<{ from: Address; to: Address }[]> {
    const adapter = this.#provider.adapter('segment');
    const existing = changed.filter((address) => this.#before.find(address));
    const segments = new Set(existing.filter((address) => isSegment(parseAddress(address))));
    const links: { from: Address; to: Address }[] = [];
    for (const from of segments) {
      if (!adapter.dependants) break;
      const found =
        this.#left.lookUps-- > 0
          ? await this.#attempt(adapter.dependants(parseAddress(from).key, environmentOf(from)))
          : undefined;
      this.incomplete ||= !found;
      for (const to of found ?? []) {
        links.push({ from, to });
        if (isSegment(parseAddress(to))) segments.add(to);
      }
    }
    this.incomplete ||= existing.length > 0 && !this.#reader.wasListed('flag');
    return links;
  }

  /** Ends the search if a read fails. These reads only inform, so they must not stop a plan, which may hold a turn-off. */
  async #attempt<T>(read: Promise<T>): Promise<T | undefined> {
    try {
      return await read;
    } catch (error) {
      if (!isFailedRead(error)) throw error;
      Object.assign(this.#left, { reads: 0, lookUps: 0 });
      this.incomplete = true;
      return undefined;
    }
  }

  /** Indexes who depends on what. It goes by live where that was read, and otherwise by the files, ledger and look-ups. */
  #dependants(changed: readonly Address[], named: Impact['reaches']): Dependants {
    const { input, after } = this.#changeSet;
    const { desired, base } = input;
    const dependants = new Dependants();
    const declaredOrLive = [this.#reader.live, after.resources, desired.declared];
    const known = unique([...declaredOrLive, base.records].flatMap((each) => [...each.keys()]));
    // Only a prerequisite leads to a flag, and few flags have one.
    const hasPrerequisites = (address: Address): boolean =>
      declaredOrLive.some((each) => namesAFlag(each.get(address))) || recordNamesAFlag(base.records.get(address));
    const candidates = changed.some((address) => isSegment(parseAddress(address)))
      ? known
      : known.filter(hasPrerequisites);
    for (const environment of unique(changed.map(environmentOf))) {
      for (const address of candidates) {
        const sides = this.#states.map((state) => state.find(within(address, environment)));
        const entry = base.records.get(address);
        const unread = desired.declared.get(address) ?? (entry?.removed ? undefined : entry);
        for (const side of sides.includes(undefined) ? [unread] : sides)
          if (side) dependants.learn(side, environment, this.#states);
      }
    }
    for (const { from, to } of named) if (this.#before.find(to) === undefined) dependants.add(to, from);
    return dependants;
  }
}

function namesAFlag(resource: Resource | undefined): boolean {
  return Object.values(resource?.environments ?? {}).some(
    ({ prerequisites }) => isList(prerequisites) && prerequisites.length > 0,
  );
}

/** The entry of an applied flag lists its links, so its environments can stay unparsed. */
function recordNamesAFlag(entry: Entry | undefined): boolean {
  return entry?.kind === 'flag' && entry.blob !== undefined ? entry.links !== undefined : namesAFlag(entry);
}
