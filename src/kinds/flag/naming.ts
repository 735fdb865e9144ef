import type { Identity } from '../../model/address.ts';
import type { Cursor } from '../../model/cursor.ts';
import { memoise } from '../../model/memo.ts';
import { asBoolean, asNumber } from '../../model/text.ts';
import type { Lookups } from '../codec.ts';
import { type Handle, isHandle, type Naming } from '../targeting/naming.ts';
import type { VariationRef } from '../targeting/types.ts';
import type { Flag } from './types.ts';
import { valueEditsBetween } from './variation-identity.ts';
import { refOf, type Variation, variationsNamed } from './variations.ts';

/** Flags name a variation by its id, its name or its scalar value. */
export function flagNaming(variations: readonly Variation[]): Naming {
  const best = (variation: Variation): Handle => unambiguousHandle(variation, variations) ?? refOf(variation);
  return {
    // Each environment names the same few variations again.
    meanings: memoise((handle) => {
      const named = variationsNamed(variations, handle);
      if (named.length > 0 || typeof handle !== 'string') return named.map(refOf);
      // `yes` and `1.50` mean a value, where nothing goes by that very text.
      const value = asBoolean(handle) ?? asNumber(handle);
      return variations.filter((each) => each.value === value).map(refOf);
    }),
    handle(ref) {
      const variation = variations.find((each) => refOf(each) === ref);
      return variation ? best(variation) : ref;
    },
    handles: () => variations.map(best),
    pair: variations.length === 2 ? variations.map(refOf) : undefined,
  };
}

function unambiguousHandle(variation: Variation, all: readonly Variation[]): Handle | undefined {
  const { id, name, value } = variation;
  const candidates = typeof value === 'boolean' ? [id, value, name] : [id, name || undefined, value];
  return candidates.filter(isHandle).find((handle) => {
    const [meant, ...others] = variationsNamed(all, String(handle));
    return meant === variation && others.length === 0;
  });
}

const LONGEST_HANDLE = 40;

/** Gives an id to each variation that nothing else tells apart, or that only a long text would. */
export function withIds(variations: readonly Variation[]): readonly Variation[] {
  const taken = new Set(variations.flatMap(({ id, name, value }) => [id, name, value]));
  return variations.map((variation, index) => {
    const handle = unambiguousHandle(variation, variations);
    const unwieldy =
      handle === variation.value && (String(handle).length > LONGEST_HANDLE || String(handle).includes('\n'));
    if (variation.id !== undefined || (handle !== undefined && !unwieldy)) return variation;
    let number = index + 1;
    while (taken.has(`variation-${number}`)) number++;
    taken.add(`variation-${number}`);
    return { ...variation, id: `variation-${number}` };
  });
}

function variationsOf(flag: Flag | undefined): readonly Variation[] | undefined {
  return flag?.fields.variations;
}

/** Maps a reference to a flag's variation before an edit to the reference to the same variation after it. */
export function renaming(flag: Identity, { before, after }: Lookups): (ref: VariationRef) => VariationRef {
  const [base, desired] = [before, after].map((lookup) => variationsOf(lookup(flag)));
  const renames = valueEditsBetween(base, desired);
  return (ref) => renames.get(ref) ?? ref;
}

export function checkVariations(variations: readonly Variation[], at: Cursor): void {
  const seen = { value: new Set<string>(), id: new Set<string>() };
  for (const [index, variation] of variations.entries()) {
    for (const [field, text] of [
      ['value', refOf(variation)],
      ['id', variation.id],
    ] as const) {
      if (text === undefined) continue;
      if (seen[field].has(text))
        at.at(index, field).error(`Another variation has this ${field}.`, `Give each its own ${field}.`);
      seen[field].add(text);
    }
  }
}
