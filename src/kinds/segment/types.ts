import type { Resource } from '../../model/resource.ts';
import type { Milestone } from '../../model/schedule.ts';
import type { Individual, Matcher } from '../targeting/types.ts';
import type { WrittenFields } from './schema.ts';

/** Without a weight, everyone who matches is in. `by` and `contextKind` go with a weight, as in a rollout. */
export type SegmentRule = Matcher & { readonly weight?: number; readonly by?: string; readonly contextKind?: string };

/** A big (`unbounded`) segment and a synced one keep their members elsewhere, so their lists read as empty. */
export type SegmentFields = Omit<WrittenFields, 'included' | 'excluded' | 'rules' | 'schedule'> & {
  readonly included?: readonly Individual[];
  readonly excluded?: readonly Individual[];
  readonly rules?: readonly SegmentRule[];
  /** Only between the codec and its document. Elsewhere the milestones are in `Declared.schedules`. */
  readonly schedule?: readonly Milestone[];
};

/** Has an entry for each environment in which it exists. */
export type Segment = Resource<Record<string, never>, SegmentFields>;
