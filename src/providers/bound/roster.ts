// Where the vendor chooses a resource's id, its key is ours alone. The roster keeps the two together for one run: it
// starts from the ledger's bindings, learns from each read and write, and gives the ledger its next ones.
import type { SimpleKind } from '../../kinds/define.ts';
import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import { applyChanges, type Change, creates } from '../../model/change.ts';
import { unique } from '../../model/json.ts';
import type { Binding, Intent } from '../../model/record.ts';
import { blankResource, type Resource } from '../../model/resource.ts';
import { type Candidate, type Traits, match } from './matching.ts';
import { type Background, writtenSecrets } from './secrets.ts';

export interface RosterSources {
  /** What the files ask for. A record stands in for a document that was not read. */
  readonly documents: ReadonlyMap<Address, Resource>;
  readonly records: ReadonlyMap<Address, Resource>;
  readonly intents: readonly Intent[];
  readonly bindings: Readonly<Record<Address, Binding>>;
}

/** A binding that rests on a likeness. It is stored only with a record, so that a blocked takeover binds nothing. */
export interface Adoption {
  /** The address that it was bound to, whose document has left the files. */
  readonly from?: Address;
  /** True if nothing is known of its secrets, and they are taken to be those that its document names. */
  readonly assumesSecrets: boolean;
}

type AnyKind = SimpleKind<Resource>;

export class Roster {
  readonly #sources: RosterSources;
  /** If two have the same id, the later one counts. */
  readonly #bindings: Map<Address, Binding>;
  readonly #adoptions = new Map<Address, Adoption>();
  readonly #doubts = new Map<Address, readonly Candidate[]>();
  /** The changes whose outcome is unknown, from earlier runs and from this one. */
  readonly #unfinished: Map<Address, readonly Change[]>;
  readonly #sent = new Map<Address, readonly Change[]>();

  constructor(sources: RosterSources) {
    this.#sources = sources;
    this.#bindings = new Map(Object.entries(sources.bindings));
    this.#unfinished = new Map(sources.intents.map(({ address, changes }) => [address, changes]));
  }

  /** The addresses of a kind that are in use. */
  addresses({ name }: AnyKind): Address[] {
    const { documents, records } = this.#sources;
    const all = [documents, records, this.#bindings, this.#unfinished].flatMap((each) => [...each.keys()]);
    return unique(all.filter((address) => address.startsWith(`${name}/`)));
  }

  /** A resource as its document, its record and any unconfirmed creation have it. */
  versionsOf(kind: AnyKind, address: Address): Resource[] {
    const { document, record, unconfirmed } = this.backgroundOf(address);
    return [document, record, createdBy(kind, address, unconfirmed)].flatMap((each) => each ?? []);
  }

  backgroundOf(address: Address): Background {
    return {
      document: this.#sources.documents.get(address),
      record: this.#sources.records.get(address),
      secrets: this.#bindings.get(address)?.secrets,
      unconfirmed: this.#sent.get(address) ?? this.#unfinished.get(address) ?? [],
    };
  }

  idOf(address: Address): string | undefined {
    return this.#bindings.get(address)?.id;
  }

  adoptionOf(address: Address): Adoption | undefined {
    return this.#adoptions.get(address);
  }

  /** The resources that a document may mean, if the last read could not tell which. */
  doubtsAbout(address: Address): readonly Candidate[] | undefined {
    return this.#doubts.get(address);
  }

  /** Gives, by id, the address of each listed resource that has one. `sought` are those that the list would hold. */
  identify(
    kind: AnyKind,
    traits: Traits,
    listed: readonly Candidate[],
    sought: readonly Address[],
  ): Map<string, Address> {
    const { documents, records } = this.#sources;
    const ids = new Set(listed.map(({ id }) => id));
    const holders = (): Map<string, Address> =>
      new Map(
        [...this.#bindings]
          .filter(([address, { id }]) => ids.has(id) && parseAddress(address).kind === kind.name)
          .map(([address, { id }]) => [id, address]),
      );

    // What a creation left behind belongs to the document that asked for it, even if another looks the same.
    for (const unconfirmed of [this.#sent, this.#unfinished, undefined]) {
      const held = holders();
      const found = new Set(held.values());
      const seekers = sought
        .filter((address) => !found.has(address))
        .flatMap(
          (address) =>
            (unconfirmed ? createdBy(kind, address, unconfirmed.get(address)) : documents.get(address)) ?? [],
        );
      const candidates = listed.flatMap((candidate) => {
        const holder = held.get(candidate.id);
        if (holder === undefined) return candidate.isInScope ? candidate : [];
        return unconfirmed || documents.has(holder) ? [] : { ...candidate, formerly: records.get(holder)?.fields };
      });
      const { pairs, doubts } = match(kind, traits, seekers, candidates);
      for (const seeker of seekers) {
        const [address, pair, doubt] = [addressOf(seeker), pairs.get(seeker.key), doubts.get(seeker.key)];
        if (doubt) this.#doubts.set(address, doubt);
        else this.#doubts.delete(address);
        if (pair && unconfirmed) this.bind(address, { id: pair.id });
        else if (pair) this.#adopt(kind, seeker, pair.id, held.get(pair.id));
      }
    }

    const isGone = (address: Address): boolean => records.has(address) && !ids.has(this.idOf(address) ?? '');
    for (const address of sought) if (!documents.has(address) && isGone(address)) this.unbind(address);
    return holders();
  }

  #adopt(kind: AnyKind, document: Resource, id: string, from: Address | undefined): void {
    const address = addressOf(document);
    const inherited = from === undefined ? undefined : this.#bindings.get(from);
    const isStranger = !inherited && !this.#sources.records.has(address);
    const assumed = isStranger ? writtenSecrets(kind, document.fields) : undefined;
    this.#bindings.delete(address);
    this.#bindings.set(address, { id, secrets: inherited?.secrets ?? assumed });
    this.#adoptions.set(address, { from, assumesSecrets: assumed !== undefined });
  }

  /** Notes which secrets a resource turned out to hold when it was read. */
  setSecrets(address: Address, secrets: Binding['secrets']): void {
    const binding = this.#bindings.get(address);
    if (binding) this.#bindings.set(address, { ...binding, secrets });
  }

  /** Notes changes that are about to be sent or, given none, that their outcome is known. */
  setUnconfirmed(address: Address, changes: readonly Change[]): void {
    this.#sent.set(address, changes);
    this.#unfinished.delete(address);
  }

  /** True if this run has sent a creation that may yet land. */
  isAwaitingReply(address: Address): boolean {
    return this.#sent.get(address)?.some(creates) ?? false;
  }

  /** Binds an address for good, because flagplan has written to the resource. */
  bind(address: Address, binding: Binding): void {
    for (const [other, { id }] of this.#bindings) if (id === binding.id) this.unbind(other);
    this.#bindings.set(address, binding);
  }

  unbind(address: Address): void {
    this.#bindings.delete(address);
    this.#adoptions.delete(address);
  }

  /** The bindings for a ledger that has these records. Undefined if there are none. */
  bindingsFor(records: ReadonlyMap<Address, unknown>): Record<Address, Binding> | undefined {
    const kept = [...this.#bindings].filter(([address]) => !this.#adoptions.has(address) || records.has(address));
    const byId = new Map(kept.map((entry) => [entry[1].id, entry]));
    return byId.size > 0 ? Object.fromEntries(byId.values()) : undefined;
  }
}

/** The resource that some changes create, if they create one. */
function createdBy(kind: AnyKind, address: Address, changes: readonly Change[] = []): Resource | undefined {
  return changes.some(creates) ? applyChanges(kind, blankResource(address), changes) : undefined;
}
