import { type Address, addressOf } from '../../model/address.ts';
import type { Resource } from '../../model/resource.ts';
import type { Impact } from '../../plan/types.ts';
import { dependenciesOf, type State } from '../state.ts';

/** The graph of which resources depend on which, in each environment. */
export class Dependants {
  readonly #of = new Map<Address, Set<Address>>();

  add(dependant: Address, dependency: Address): void {
    this.#of.set(dependency, (this.#of.get(dependency) ?? new Set<Address>()).add(dependant));
  }

  learn(resource: Resource, environment: string, states: readonly State[]): void {
    for (const each of dependenciesOf(resource, environment, states)) this.add(addressOf(resource, environment), each);
  }

  /** Returns the links from an address to all that depends on it, the nearest first. */
  from(address: Address): Impact['reaches'] {
    const reached = new Set([address]);
    const links: { from: Address; to: Address }[] = [];
    for (const from of reached) {
      for (const to of [...(this.#of.get(from) ?? [])].sort()) {
        links.push({ from, to });
        reached.add(to);
      }
    }
    return links;
  }
}
