// The guards that can hold a step which a milestone asks for. None holds a turn-off.
import { milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { own } from '../../model/json.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { DAY_MS, distance, moment } from '../../model/time.ts';
import type { GuardEvidence } from '../checks/evidence.ts';
import type { DiffStep } from '../diff/steps.ts';
import { momentsBehind } from './due.ts';
import { howToRestart, incidentOf } from './incidents.ts';
import { scheduledUnitsOf } from './units.ts';

/** A milestone that is later than this was probably forgotten, or has a mistyped date. */
const OVERDUE_MS = DAY_MS;

const FOLDED = plain(
  "The milestone was folded into the file's values before it fired. Lift this guard to write them, or keep what is live with flagplan pull --theirs.",
);

interface Moment {
  readonly environment?: string;
  readonly at: number;
}

/** Why a step trips a guard, if a milestone of a stopped schedule asks for it. */
export function stoppedSchedule(
  step: DiffStep,
  evidence: GuardEvidence,
  guard: 'conflict' | 'takeover',
): Sentence | undefined {
  const moments = momentsAsking(step);
  const environments = moments.map(({ environment }) => environment);
  if (environments.length === 0) return undefined;
  const [incident] = scheduledUnitsOf(step.resource)
    .filter(({ environment }) => environments.includes(environment))
    .flatMap((unit) => incidentOf(unit, evidence) ?? [])
    .filter((each) => (each.guard ?? 'conflict') === guard);
  if (!incident) return undefined;
  const isFolded = moments.every(({ at }) => !isStillWritten(step, at));
  return say`Its schedule is stopped. ${incident.reason} ${isFolded ? FOLDED : howToRestart(incident)}`;
}

export function overdue(step: DiffStep, { previews }: GuardEvidence, now: number): Sentence | undefined {
  // A request that was filed in time is not late, however long its reviewer takes.
  const { status = 'required' } = previews?.get(step.id)?.approval ?? {};
  if (status !== 'required' && status !== 'outdated') return undefined;
  // A later milestone outdates the request, which is then replaced by one for both.
  const isWaiting = ({ environment = '', at }: Moment): boolean =>
    status === 'outdated' && at <= (own(step.resource.record?.scheduled, environment)?.requested ?? -Infinity);
  const { at } = overdueMoments(step, now).find((each) => !isWaiting(each)) ?? {};
  if (at === undefined) return undefined;
  const wayOut = isStillWritten(step, at) ? plain('Check the date.') : FOLDED;
  return say`Its milestone of ${plain(moment(at))} came due ${plain(distance(at, now))}, and may no longer be wanted. ${wayOut}`;
}

/** False once `set`, `pull` or `promote` has folded the milestones of a moment into the file's values. */
function isStillWritten({ resource, differences }: DiffStep, at: number): boolean {
  return differences.some(({ environment = '' }) =>
    milestonesOf(resource.declared, environment).some((each) => each.at === at),
  );
}

/** The moments that ask for a step and are over a day ago, oldest first. */
export function overdueMoments(step: DiffStep, now: number): Moment[] {
  return momentsAsking(step)
    .filter(({ at }) => now - at > OVERDUE_MS)
    .sort((a, b) => a.at - b.at);
}

function momentsAsking({ phase, differences, resource }: DiffStep): Moment[] {
  if (phase === 'turn-off') return [];
  return differences.flatMap((each) =>
    momentsBehind(each, resource).map(({ at }) => ({ environment: each.environment, at })),
  );
}
