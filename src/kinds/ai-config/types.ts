import type { Resource } from '../../model/resource.ts';
import type { Maintainer } from '../maintainer.ts';
import type { Targeting } from '../targeting/types.ts';
import type { AiVariation } from './variation.ts';

export type AiMode = 'completion' | 'agent' | 'judge';

export type AiConfigFields = {
  readonly name?: string;
  readonly description?: string;
  readonly mode?: AiMode;
  readonly tags?: readonly string[];
  readonly maintainer?: Maintainer | null;
  /** A judge's: the metric under which its scores are recorded. */
  readonly evaluationMetricKey?: string;
  /** A judge's: whether a lower score is the better one. */
  readonly isInverted?: boolean;
  readonly variations?: readonly AiVariation[];
};

/** Its targeting names variations by key. Only live has `enabled`, which no request can change, and none has prerequisites. */
export type AiConfig = Resource<AiConfigFields, Targeting>;

/** The variation that every AI config has without declaring it. */
export const DISABLED = 'disabled';

/** What targeting can serve besides the config's own variations. One that has none also has `enabled`. */
export function builtInVariations(variations: readonly AiVariation[] | undefined): string[] {
  return variations?.length ? [DISABLED] : [DISABLED, 'enabled'];
}
