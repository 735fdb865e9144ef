import type { Resource } from '../../model/resource.ts';
import type { Maintainer } from '../maintainer.ts';
import type { Targeting } from '../targeting/types.ts';
import type { WrittenFields } from './schema.ts';
import type { AiVariation } from './variation.ts';

export type AiMode = NonNullable<WrittenFields['mode']>;

export type AiConfigFields = Omit<WrittenFields, 'maintainer' | 'variations'> & {
  readonly maintainer?: Maintainer | null;
  readonly variations?: readonly AiVariation[];
};

/** Its targeting names variations by key, and has no prerequisites. Only live has `enabled`, which is read-only. */
export type AiConfig = Resource<AiConfigFields, Targeting>;

/** The variation that every AI config has without declaring it. */
export const DISABLED = 'disabled';

/** What targeting can serve besides the config's own variations. One that has none also has `enabled`. */
export function builtInVariations(variations: readonly AiVariation[] | undefined): string[] {
  return variations?.length ? [DISABLED] : [DISABLED, 'enabled'];
}
