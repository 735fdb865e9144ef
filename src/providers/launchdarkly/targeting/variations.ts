import type { VariationRef } from '../../../kinds/targeting/types.ts';
import { VendorError } from '../../errors.ts';
import type { Purpose } from '../../provider.ts';

/** Replies and JSON patches name a variation by its index, instructions by its id, and the model by neither. */
export interface Variations {
  /** In the order of their indexes. */
  readonly refs: readonly VariationRef[];
  refAt(index: number | null | undefined): VariationRef | undefined;
  has(ref: VariationRef): boolean;
  indexOf(ref: VariationRef): number;
  idOf(ref: VariationRef): string;
}

/** In a preview, a variation may be one that an earlier step will add. In a write it has to exist. */
export function variationTable(
  known: readonly { readonly ref: VariationRef; readonly id?: string }[],
  purpose: Purpose = 'write',
): Variations {
  const entries = [...known];
  const missing = (ref: VariationRef): VendorError =>
    new VendorError(`LaunchDarkly has no variation ${ref} to refer to.`);
  const indexOf = (ref: VariationRef): number => {
    const index = entries.findIndex((entry) => entry.ref === ref);
    if (index >= 0) return index;
    if (purpose === 'write') throw missing(ref);
    return entries.push({ ref }) - 1;
  };
  return {
    refs: known.map(({ ref }) => ref),
    refAt: (index) => (index == null ? undefined : known[index]?.ref),
    has: (ref) => known.some((entry) => entry.ref === ref),
    indexOf,
    idOf(ref) {
      const id = entries[indexOf(ref)]?.id;
      if (id === undefined && purpose === 'write') throw missing(ref);
      return id ?? `<id of variation ${ref}>`;
    },
  };
}
