// The context kinds that are available for experiments are one list in the project's settings, which a write replaces.
import type { ContextKind } from '../../kinds/platform/context-kind.ts';
import type { Metric } from '../../kinds/platform/metric.ts';
import { DEFAULT_CONTEXT_KIND } from '../../kinds/targeting/types.ts';
import { isList } from '../../model/json.ts';
import { listed, say, type Sentence } from '../../model/sentence.ts';
import type { Path, Request } from '../http/index.ts';
import { listChanges } from '../lists.ts';
import type { Edit, Purpose } from '../provider.ts';
import { api, unexpectedReply } from './api.ts';
import { metricCollection, unitsOfMetric } from './metrics.ts';
import type { Session } from './session.ts';

type WireUnit = {
  readonly randomizationUnit: string;
  readonly default?: boolean;
  readonly standardRandomizationUnit?: string;
};

function settingsPath({ project }: Session): Path {
  return api`/projects/${project}/experimentation-settings`;
}

/** Afresh. A reply of another shape throws, since writing back an empty list would take everyone's entries away. */
export async function readExperimentUnits(session: Session): Promise<readonly WireUnit[]> {
  if (!(await session.hasProject())) return [];
  const reply = await session.http.get<{ randomizationUnits?: WireUnit[] } | null>(settingsPath(session));
  if (!isList(reply?.randomizationUnits)) throw unexpectedReply(settingsPath(session));
  return reply.randomizationUnits;
}

/** The request that adds one kind to the list or takes it out, and sends the other entries back as they are now. */
export async function experimentUnitRequests(session: Session, key: string, isAvailable: boolean): Promise<Request[]> {
  const units = await readExperimentUnits(session);
  if (units.some((unit) => unit.randomizationUnit === key) === isAvailable) return [];
  const others = units
    .filter((unit) => unit.randomizationUnit !== key)
    .map((unit) => ({
      randomizationUnit: unit.randomizationUnit,
      default: unit.default,
      standardRandomizationUnit: unit.standardRandomizationUnit,
    }));
  const randomizationUnits = isAvailable ? [...others, { randomizationUnit: key }] : others;
  return [{ method: 'PUT', path: settingsPath(session), body: { randomizationUnits } }];
}

/** Why a context kind must stay available for experiments. LaunchDarkly would let it go while metrics use it. */
export async function whyStillAvailable(
  session: Session,
  { live, target }: Edit<ContextKind>,
  purpose: Purpose,
): Promise<Sentence | undefined> {
  if (!live?.fields.experiments || (target?.fields.experiments && !target.fields.archived)) return undefined;
  const units = await readExperimentUnits(session);
  if (units.some((unit) => unit.randomizationUnit === live.key && unit.default)) {
    return say`It is the project's default context kind for experiments. Choose another default in LaunchDarkly first.`;
  }
  const users = [];
  for (const metric of await metricCollection(session).list()) {
    if (!unitsOfMetric(metric).includes(live.key)) continue;
    if (purpose === 'write' || !(await isLeaving(session, metric.key, live.key))) users.push(`metric/${metric.key}`);
  }
  return users.length === 0
    ? undefined
    : say`It is still used for experiments by ${listed(users)}. Remove those uses first, or in the same change.`;
}

/** Whether the files end a metric's use of a context kind, by an edit or by removing the metric. */
async function isLeaving(session: Session, key: string, contextKind: string): Promise<boolean> {
  const declared = await session.declarationOf<Metric>({ kind: 'metric', key });
  if (declared) return declared.fields.analysisUnits?.includes(contextKind) === false;
  return (await session.recordOf({ kind: 'metric', key })) !== undefined;
}

/** Refuses, in a preview, a metric's new context kind that is not available for experiments and will not be made so. */
export async function unavailableUnit(session: Session, { live, target }: Edit<Metric>): Promise<Sentence | undefined> {
  for (const key of listChanges(live?.fields.analysisUnits, target?.fields.analysisUnits).gained) {
    const declared = await session.declarationOf<ContextKind>({ kind: 'context-kind', key });
    const isListed = async (): Promise<boolean> => {
      const units = await session.cache.get('experiment units', () => readExperimentUnits(session));
      return units.some((unit) => unit.randomizationUnit === key);
    };
    if (declared?.fields.experiments ?? (key === DEFAULT_CONTEXT_KIND || (await isListed()))) continue;
    return say`The context kind ${key} is not available for experiments. Give it a ContextKind document with experiments: true.`;
  }
  return undefined;
}
