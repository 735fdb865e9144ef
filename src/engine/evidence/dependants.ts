// Finds what a plan's changes reach, and reads as much of it as a narrow plan can afford.
import { closureOf, environmentOf, isSegment, type State } from '../../evaluate/state.ts';
import { Dependants } from '../../evaluate/impact/reach.ts';
import { type Address, addressOf, parseAddress, resourceOf, within } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import type { Impact } from '../../plan/types.ts';
import { VendorError } from '../../providers/errors.ts';
import type { Situation } from '../build-plan.ts';

interface ReadBudget {
  /** Resources to read. */
  reads: number;
  /** Segments to ask the vendor about. */
  lookUps: number;
}

/** A plan that has listed the project needs little more. One that changes a flag or two must stay a few requests. */
function allowanceOf({ draft, reader }: Situation): ReadBudget {
  if (reader.wasListed('flag')) return { reads: 2, lookUps: 2 };
  const changed = unique(draft.steps.map(({ resource }) => resource.address));
  // Beyond a dozen, the reader would list them all.
  if (changed.some((address) => isSegment(parseAddress(address)))) return { reads: 12, lookUps: 4 };
  return { reads: Math.min(12, 4 * changed.length - reader.live.size), lookUps: 0 };
}

export class DependantFinder {
  /** Whether something that depends on a change may have been missed. */
  incomplete = false;
  readonly #situation: Situation;
  readonly #before: State;
  readonly #states: readonly State[];
  readonly #left: ReadBudget;

  constructor(situation: Situation, before: State, after: State) {
    this.#situation = situation;
    this.#before = before;
    this.#states = [before, after];
    this.#left = allowanceOf(situation);
  }

  /** Reads the addresses and what they depend on, the earlier ones first, while the allowance lasts. */
  async read(addresses: readonly Address[]): Promise<void> {
    const { reader } = this.#situation;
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
      const links = named.map(({ from, to }) => ({ from, to: this.#unmasked(to) }));
      const dependants = this.#dependants(unique(changed.map(environmentOf)), links);
      return new Map(changed.map((address) => [address, dependants.from(address)]));
    };
    for (;;) {
      const reaches = trace();
      const { reads } = this.#left;
      await this.read(unique([...changed, ...[...reaches.values()].flat().map(({ to }) => to)]));
      if (this.#left.reads === reads) return reaches;
    }
  }

  /** The vendor lists an AI config as the flag that it keeps for it. */
  #unmasked(address: Address): Address {
    const { desired, ledger } = this.#situation;
    const { kind, key, environment } = parseAddress(address);
    const config = addressOf({ kind: 'ai-config', key });
    const isConfig = desired.declared.has(config) || ledger.entries.has(config) || this.#before.find(address) === null;
    return kind === 'flag' && isConfig ? within(config, environment) : address;
  }

  /** Asks the vendor what uses each segment that changes, directly or through another. */
  async #lookUp(changed: readonly Address[]): Promise<{ from: Address; to: Address }[]> {
    const { provider, reader } = this.#situation;
    const adapter = provider.adapter('segment');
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
    this.incomplete ||= existing.length > 0 && !reader.wasListed('flag');
    return links;
  }

  /** The plan stands without these reads, so a failed one must not stop it, least of all a turn-off. */
  async #attempt<T>(read: Promise<T>): Promise<T | undefined> {
    try {
      return await read;
    } catch (error) {
      if (!(error instanceof VendorError)) throw error;
      Object.assign(this.#left, { reads: 0, lookUps: 0 });
      this.incomplete = true;
      return undefined;
    }
  }

  /** From the vendor where it was read, and otherwise from the files, the ledger and the look-ups. */
  #dependants(environments: readonly string[], named: Impact['reaches']): Dependants {
    const { desired, ledger, reader, draft } = this.#situation;
    const dependants = new Dependants();
    const known = unique([
      ...reader.live.keys(),
      ...draft.after.resources.keys(),
      ...desired.declared.keys(),
      ...ledger.entries.keys(),
    ]);
    for (const environment of environments) {
      for (const address of known) {
        const sides = this.#states.map((state) => state.find(within(address, environment)));
        const entry = ledger.entries.get(address);
        const standIn = desired.declared.get(address) ?? (entry?.removed ? undefined : entry);
        for (const side of sides.includes(undefined) ? [standIn] : sides) if (side) dependants.learn(side, environment);
      }
    }
    for (const { from, to } of named) if (this.#before.find(to) === undefined) dependants.add(to, from);
    return dependants;
  }
}
