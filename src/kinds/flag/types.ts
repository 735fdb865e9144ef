import type { Json } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import type { Maintainer } from '../maintainer.ts';
import type { Targeting, VariationRef } from '../targeting/types.ts';
import type { WrittenFields } from './schema.ts';
import { BOOLEAN_VARIATIONS, type Variation } from './variations.ts';

export type CustomProperty = { readonly name: string; readonly values: readonly string[] };

/**
 * The fields of the schema, of which three are held otherwise than they are written. A file that omits `variations`
 * leaves them to `impliedVariations`, and one that omits `archived` declares `false`.
 */
export type FlagFields = Omit<WrittenFields, 'maintainer' | 'defaults' | 'customProperties'> & {
  readonly maintainer?: Maintainer | null;
  readonly defaults?: { readonly onVariation?: VariationRef; readonly offVariation?: VariationRef };
  readonly customProperties?: Readonly<Record<string, CustomProperty | null>>;
};

/** `checkRatio` is a migration flag's: one call in so many is checked for consistency. */
export type FlagEnvironment = Targeting & { readonly checkRatio?: number };

export type Flag = Resource<FlagFields, FlagEnvironment>;

const MIGRATION_STAGES: Readonly<Record<number, readonly string[]>> = {
  2: ['off', 'complete'],
  4: ['off', 'shadow', 'live', 'complete'],
  6: ['off', 'dualwrite', 'shadow', 'live', 'rampdown', 'complete'],
};

/** The flag's variations, or those that it has without declaring any. */
export function impliedVariations({ variations, migration }: FlagFields): readonly Variation[] {
  const stages = migration ? MIGRATION_STAGES[migration.stages] : undefined;
  return variations ?? stages?.map((value) => ({ value })) ?? BOOLEAN_VARIATIONS;
}

export function valueType(value: Json): 'boolean' | 'number' | 'string' | 'json' {
  const type = typeof value;
  return type === 'boolean' || type === 'number' || type === 'string' ? type : 'json';
}
