// Where the vendor chooses a resource's id, its key is ours alone. The roster keeps the two together for one run: it
// starts from the ledger's bindings, learns from each read and write, and gives the ledger its next ones.
import type { SimpleKind } from '../../kinds/define.ts';
import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import { applyChanges, type Change, creates } from '../../model/change.ts';
import { unique } from '../../model/json.ts';
import type { Binding, Intent } from '../../model/record.ts';
import { blankResource, type Resource } from '../../model/resource.ts';
import { type Candidate, type Doubt, match, type Traits } from './matching.ts';
import { handedOver, type Neighbour, ownerOf } from './neighbours.ts';
import { type Background, writtenSecrets } from './secrets.ts';

export interface RosterSources {
  /** What the files ask for. A record stands in for a document that was not read. */
  readonly documents: ReadonlyMap<Address, Resource>;
  readonly records: ReadonlyMap<Address, Resource>;
  readonly intents: readonly Intent[];
  readonly bindings: Readonly<Record<Address, Binding>>;
  /** Called only when a document has to be matched, since it reads other ledgers. */
  readonly neighbours: () => Promise<readonly Neighbour[]>;
}

/** A binding that rests on a likeness. It is stored only with a record, so that a blocked takeover binds nothing. */
export interface Adoption {
  /** The address that it was bound to, whose document has left the files. */
  readonly from?: Address;
  /** True if nothing is known of its secrets, and they are taken to be those that its document names. */
  readonly assumesSecrets: boolean;
  /** True if its document gives no name, and its own is not the key. */
  readonly hasOtherName: boolean;
}

type AnyKind = SimpleKind<Resource>;

export class Roster {
  readonly #sources: RosterSources;
  /** If two have the same id, the later one counts. */
  readonly #bindings: Map<Address, Binding>;
  readonly #adoptions = new Map<Address, Adoption>();
  /** By the address of a record whose document has a new key: the new address. */
  readonly #renames = new Map<Address, Address>();
  readonly #doubts = new Map<Address, Doubt>();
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
    const [former = address] = [...this.#renames].find(([, to]) => to === address) ?? [];
    return {
      document: this.#sources.documents.get(address),
      record: this.#sources.records.get(former),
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

  /** The new addresses, by the old ones, of the recorded resources that have turned out to have a new key. */
  renames(): Map<Address, Address> {
    return new Map(this.#renames);
  }

  /** The resources that a document may mean, if the last read could not tell which. */
  doubtAbout(address: Address): Doubt | undefined {
    return this.#doubts.get(address);
  }

  /** A document that is in doubt, and may mean the resource with this id. */
  mayBeMeantBy(id: string): Address | undefined {
    return [...this.#doubts].find(([, { candidates }]) => candidates.some((each) => each.id === id))?.[0];
  }

  /** Gives, by id, the address of each listed resource that has one. `sought` are those that the list would hold. */
  async identify(
    kind: AnyKind,
    traits: Traits,
    listed: readonly Candidate[],
    sought: readonly Address[],
  ): Promise<Map<string, Address>> {
    const { documents, records } = this.#sources;
    const ids = new Set(listed.map(({ id }) => id));
    const isSettled = (address: Address): boolean => records.has(address) && ids.has(this.idOf(address) ?? '');
    const unsettled = sought.filter((address) => documents.has(address) && !isSettled(address));
    const neighbours = unsettled.length > 0 && ids.size > 0 ? await this.#sources.neighbours() : [];
    const ownerOfId = (id = ''): Candidate['owner'] => ownerOf(id, neighbours, (address) => documents.has(address));
    const gifts = handedOver(neighbours).filter(({ address }) => parseAddress(address).kind === kind.name);
    // A binding outlasts a hand-over, and must not give a later document of that key what is now another folder's.
    for (const address of unsettled) if (ownerOfId(this.idOf(address))?.address) this.unbind(address);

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
      const candidates = listed.flatMap((listing): Candidate[] => {
        const holder = held.get(listing.id);
        if (holder === undefined ? !listing.isInScope : unconfirmed || documents.has(holder)) return [];
        const formerly = holder === undefined ? undefined : records.get(holder)?.fields;
        const owner = ownerOfId(listing.id);
        if (formerly && !owner?.address) return [{ ...listing, formerly }];
        const keysElsewhere = gifts.flatMap(({ id, address }) => (id === listing.id ? parseAddress(address).key : []));
        return [{ ...listing, owner, keysElsewhere }];
      });
      const { pairs, doubts } = match(kind, traits, seekers, candidates);
      for (const seeker of seekers) {
        const [address, pair, doubt] = [addressOf(seeker), pairs.get(seeker.key), doubts.get(seeker.key)];
        // A document that has a record has not had another key since.
        if (doubt && !(doubt.reason === 'nameless' && records.has(address))) this.#doubts.set(address, doubt);
        else this.#doubts.delete(address);
        if (!pair) continue;
        const gift = gifts.find((each) => each.id === pair.id && each.address === address);
        if (unconfirmed) this.bind(address, { id: pair.id });
        else this.#adopt(kind, seeker, pair, held.get(pair.id), gift);
      }
    }

    const isGone = (address: Address): boolean => records.has(address) && !ids.has(this.idOf(address) ?? '');
    for (const address of sought) if (!documents.has(address) && isGone(address)) this.unbind(address);
    return holders();
  }

  /** `from` is the address that the resource has had here, and `gift` the binding that it had in another folder. */
  #adopt(kind: AnyKind, document: Resource, { id, fields }: Candidate, from?: Address, gift?: Binding): void {
    const [address, { records }] = [addressOf(document), this.#sources];
    const inherited = (from === undefined ? undefined : this.#bindings.get(from)) ?? gift;
    const isNamesake = fields.name === undefined || fields.name === (document.fields.name ?? document.key);
    const hasOtherName = !isNamesake && document.fields.name === undefined && fields.name !== '';
    // One of another name may well be someone else's, so writing a secret to it has to be a takeover.
    const isLikelyOurs = isNamesake && !inherited && !records.has(address);
    const assumed = isLikelyOurs ? writtenSecrets(kind, document.fields) : undefined;
    this.#bindings.delete(address);
    this.#bindings.set(address, { id, secrets: inherited?.secrets ?? assumed });
    this.#adoptions.set(address, { from, assumesSecrets: assumed !== undefined, hasOtherName: hasOtherName && !gift });
    if (from !== undefined && records.has(from) && !records.has(address)) this.#renames.set(from, address);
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
    // A binding stays with its record, which keeps its old key until the new one is merged.
    for (const [from, to] of this.#renames) {
      const binding = this.#bindings.get(to);
      if (binding && records.has(from) && !records.has(to)) kept.push([from, binding]);
    }
    const byId = new Map(kept.map((entry) => [entry[1].id, entry]));
    return byId.size > 0 ? Object.fromEntries(byId.values()) : undefined;
  }
}

/** The resource that some changes create, if they create one. */
function createdBy(kind: AnyKind, address: Address, changes: readonly Change[] = []): Resource | undefined {
  return changes.some(creates) ? applyChanges(kind, blankResource(address), changes) : undefined;
}
