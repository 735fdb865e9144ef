// Some resources belong to the whole account, so the documents of two folders can look like the same one.
import type { Address } from '../../model/address.ts';
import type { Binding } from '../../model/record.ts';

/** Another folder of the repository that uses the same vendor. */
export interface Neighbour {
  /** From the repository's root. */
  readonly folder: string;
  /** Absent if its ledger cannot be read. Any resource may then be its own. */
  readonly bindings?: readonly NeighbourBinding[];
}

export interface NeighbourBinding extends Binding {
  readonly address: Address;
  /** `leaving`: the document is gone and the record is not. `left`: both are gone. */
  readonly standing: 'declared' | 'leaving' | 'left';
}

/** The folder that a resource belongs to. With no `address`, that is not known. */
export interface Owner {
  readonly folder: string;
  readonly address?: Address;
  /** True if its document has left that folder, so that one here may be it under a new key. */
  readonly isLeaving?: boolean;
}

/** Who has a resource, apart from a folder whose document for it has moved here. */
export function ownerOf(
  id: string,
  neighbours: readonly Neighbour[],
  isDeclaredHere: (address: Address) => boolean,
): Owner | undefined {
  const keeps = ({ address, standing }: NeighbourBinding): boolean =>
    standing === 'declared' || (standing === 'leaving' && !isDeclaredHere(address));
  for (const { folder, bindings } of neighbours) {
    const binding = bindings?.find((each) => each.id === id && keeps(each));
    if (binding) return { folder, address: binding.address, isLeaving: binding.standing === 'leaving' };
  }
  return neighbours.find(({ bindings }) => !bindings);
}

/** The bindings that other folders had for documents which they no longer hold. */
export function handedOver(neighbours: readonly Neighbour[]): NeighbourBinding[] {
  return neighbours.flatMap(({ bindings = [] }) => bindings.filter(({ standing }) => standing !== 'declared'));
}
