// The context kinds that are available for experiments are one list in the project's settings, which a write replaces.
import { isList } from '../../model/json.ts';
import type { Path, Request } from '../http/index.ts';
import { api, unexpectedReply } from './api.ts';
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
