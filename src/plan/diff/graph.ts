import { type Address, parseAddress, resourceOf } from '../../model/address.ts';
import { ARCHIVED, itemsOf, specOf } from '../../model/change.ts';
import { type Json, own } from '../../model/json.ts';
import type { Reference } from '../../model/kind.ts';
import { kindNamed } from '../../kinds/index.ts';
import { fieldsOf, type Resource } from '../../model/resource.ts';

/** Why a reference is broken: its target does not exist, is archived, or lacks the item that the reference names. */
export type Lack = 'resource' | 'archived' | 'item';

/** The resources that were read and the references between them, either before the plan is applied or after. */
export class ResourceGraph {
  readonly resources: ReadonlyMap<Address, Resource>;
  readonly #fileOnly: Readonly<Record<string, readonly string[]>>;
  readonly #references = new Map<Address, readonly Reference[]>();
  readonly #referenceKeys = new Map<Address, ReadonlySet<string>>();
  /** Most references are to their owner's variations, so the same set is asked about many times in a row. */
  #lastSet?: { readonly items: Json; readonly byId: ReadonlyMap<string, Json> };

  constructor(resources: ReadonlyMap<Address, Resource>, fileOnly: Readonly<Record<string, readonly string[]>>) {
    this.resources = resources;
    this.#fileOnly = fileOnly;
  }

  /** The references of a resource that are in effect. For an archived one, only those to its own variations are. */
  referencesOf(address: Address): readonly Reference[] {
    const references = this.#references.get(address) ?? this.#findReferences(address);
    this.#references.set(address, references);
    return references;
  }

  /** Visits every reference that is in effect. It keeps none, since they would take more memory than the resources. */
  forEachReference(visit: (owner: Address, reference: Reference) => void): void {
    for (const owner of this.resources.keys()) for (const each of this.#findReferences(owner)) visit(owner, each);
  }

  #findReferences(address: Address): readonly Reference[] {
    const resource = this.resources.get(address);
    const all = resource ? (kindNamed(resource.kind).references?.(resource) ?? []) : [];
    return resource?.fields[ARCHIVED] === true ? all.filter(({ to }) => resourceOf(to) === address) : all;
  }

  /** The references that an archived resource still holds. They take effect again if it is restored. */
  archivedReferencesOf(address: Address): readonly Reference[] {
    const resource = this.resources.get(address);
    return resource?.fields[ARCHIVED] === true ? (kindNamed(resource.kind).references?.(resource) ?? []) : [];
  }

  /** True if `owner` has this reference, in the same field. */
  holds(owner: Address, reference: Reference): boolean {
    const keys = this.#referenceKeys.get(owner) ?? new Set(this.referencesOf(owner).map(referenceKey));
    this.#referenceKeys.set(owner, keys);
    return keys.has(referenceKey(reference));
  }

  /** Why a reference of `owner` is broken. Undefined if it is sound. */
  lacks(owner: Address, { to, item }: Reference): Lack | undefined {
    const resource = this.resources.get(resourceOf(to));
    if (!resource) return 'resource';
    const kind = kindNamed(resource.kind);
    if (kind.home === 'environment' && !fieldsOf(resource, parseAddress(to).environment)) return 'resource';
    if (resource.fields[ARCHIVED] === true && resourceOf(to) !== owner) return 'archived';
    if (!item || own(this.#fileOnly, kind.name)?.includes(item.field)) return undefined;
    const items = own(resource.fields, item.field);
    if (items === undefined) return undefined;
    if (this.#lastSet?.items !== items) this.#lastSet = { items, byId: itemsOf(specOf(kind, item), items) };
    return this.#lastSet.byId.has(item.id) ? undefined : 'item';
  }

  /** Every address that `references` lead to, directly or through others, mapped to the address that led there. */
  reach(references: readonly Reference[]): Map<Address, Address | undefined> {
    const reached = new Map<Address, Address | undefined>(references.map(({ to }) => [to, undefined]));
    // A Map's iterator also visits entries that are added during the loop.
    for (const address of reached.keys()) {
      const { environment } = parseAddress(address);
      for (const { from, to, weak } of this.referencesOf(resourceOf(address))) {
        if (from.environment === environment && !weak && to !== resourceOf(address) && !reached.has(to)) {
          reached.set(to, address);
        }
      }
    }
    return reached;
  }
}

function referenceKey({ from, to, item }: Reference): string {
  return JSON.stringify([from.environment, from.field, to, item?.id]);
}
