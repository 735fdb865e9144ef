import type { LiveFlag } from './decode.ts';

/**
 * In a preview, an earlier step may have given a variation a new value that the vendor's form does not show yet. This
 * restates that form as it will be read by then. Such an edit keeps the variation's place in the list.
 */
export function afterValueEdits(flag: LiveFlag): LiveFlag {
  const variations = flag.native.variations.map((variation, index) => ({
    ...variation,
    value: (flag.fields.variations?.[index] ?? variation).value,
  }));
  return { ...flag, native: { ...flag.native, variations } };
}
