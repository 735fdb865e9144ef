import type { JsonObject } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import type { Headers, Path } from '../http/index.ts';
import type { WireMaintainer } from './ai/wire.ts';
import { api } from './api.ts';
import { collection } from './collection.ts';
import type { Session } from './session.ts';

export type WireMetric = JsonObject & {
  readonly key: string;
  readonly kind: string;
  readonly _version?: number;
  readonly _maintainer?: WireMaintainer;
  readonly urls?: readonly Readonly<Record<string, string>>[];
  readonly analysisUnits?: readonly string[];
  /** The older name of `analysisUnits`. */
  readonly randomizationUnits?: readonly string[];
  readonly analysisType?: string;
  readonly percentileValue?: number;
  readonly eventDefault?: { readonly disabled?: boolean };
};

/** The most that the lists of metrics and of their groups hand out. */
export const METRICS_PAGE = 50;

export function metricCollection(session: Session): ReturnType<typeof collection<WireMetric>> {
  return collection<WireMetric>(session, api`/metrics/${session.project}`, { pageSize: METRICS_PAGE });
}

export function unitsOfMetric({ analysisUnits, randomizationUnits }: WireMetric): readonly string[] {
  return analysisUnits ?? randomizationUnits ?? [];
}

/** Refuses to remove a metric or a group that an experiment or a guarded rollout is measuring. */
export async function beingMeasured({ http }: Session, path: Path, headers?: Headers): Promise<Sentence | undefined> {
  type Counts = Partial<Record<'experimentCount' | 'activeExperimentCount' | 'activeGuardedRolloutCount', number>>;
  const counts = await http.find<Counts>(path, { expand: 'experimentCount' }, headers);
  const { experimentCount = 0, activeExperimentCount = experimentCount, activeGuardedRolloutCount = 0 } = counts ?? {};
  return activeExperimentCount + activeGuardedRolloutCount === 0
    ? undefined
    : say`An experiment or a guarded rollout still uses it. End that in LaunchDarkly first, or list this under "unmanaged".`;
}
