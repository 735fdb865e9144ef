import { canonical, equal, type Json } from '../../model/json.ts';
import { valueText } from '../targeting/sentences.ts';
import type { VariationRef } from '../targeting/types.ts';

export type Variation = {
  readonly value: Json;
  readonly name?: string;
  readonly description?: string;
  /** A handle that lives in the file only. */
  readonly id?: string;
};

export const BOOLEAN_VARIATIONS: readonly Variation[] = [{ value: true }, { value: false }];

export function refOf({ value }: Variation): VariationRef {
  return canonical(value);
}

/** Stands for a variation that is known only by its index, as in a prerequisite on a flag that does not exist. */
export function refOfIndex(index: number): VariationRef {
  return JSON.stringify(`variation ${index}`);
}

export function indexOfRef(ref: VariationRef): number | undefined {
  const [, index] = /^"variation (\d+)"$/.exec(ref) ?? [];
  return index === undefined ? undefined : Number(index);
}

export function valueOfRef(ref: VariationRef): Json {
  return JSON.parse(ref) as Json;
}

/**
 * The variations that a reference could mean: by id, else by name or printed scalar value. A valid one means just one.
 * A number or a boolean means that value before it means a name.
 */
export function variationsNamed(variations: readonly Variation[], reference: Json): Variation[] {
  const byValue = variations.filter(({ value }) => equal(value, reference));
  if (typeof reference !== 'string' && byValue.length > 0) return byValue;
  const text = typeof reference === 'string' ? reference : canonical(reference);
  const byId = variations.filter(({ id }) => id === text);
  if (byId.length > 0) return byId;
  return variations.filter(({ name, value }) => name === text || (typeof value !== 'object' && String(value) === text));
}

export function labelOf({ name, id, value }: Variation): string {
  return name ?? (typeof value === 'object' ? id : undefined) ?? valueText(value);
}
