import type { Resource } from '../../model/resource.ts';
import type { Individual, Matcher } from '../targeting/types.ts';

/** Without a weight, everyone who matches is in. `by` and `contextKind` go with a weight, as in a rollout. */
export type SegmentRule = Matcher & { readonly weight?: number; readonly by?: string; readonly contextKind?: string };

export type SegmentFields = {
  readonly name?: string;
  readonly description?: string;
  readonly tags?: readonly string[];
  /** A big segment keeps its members outside the configuration. They, and a synced segment's, read as empty. */
  readonly unbounded?: boolean;
  readonly unboundedContextKind?: string | null;
  /** The GrowthBook saved group that is meant, where several share the name. */
  readonly id?: string;
  readonly included?: readonly Individual[];
  readonly excluded?: readonly Individual[];
  readonly rules?: readonly SegmentRule[];
};

/** Has an entry for each environment in which it exists. */
export type Segment = Resource<Record<string, never>, SegmentFields>;
