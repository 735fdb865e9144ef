// The two guards that can hold a step which a milestone asks for. Neither holds a turn-off.
import { milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { DAY_MS, distance, moment } from '../../model/time.ts';
import type { GuardEvidence } from '../checks/evidence.ts';
import type { DiffStep } from '../diff/steps.ts';
import { momentsBehind } from './due.ts';
import { incidentOf } from './incidents.ts';
import { scheduledUnitsOf } from './units.ts';

/** A milestone that is later than this was probably forgotten, or has a mistyped date. */
const OVERDUE_MS = DAY_MS;

const FOLDED = plain(
  "The milestone was folded into the file's values before it fired. Lift this guard to write them, or keep what is live with flagplan pull --theirs.",
);

/** Why a step is a conflict, if a milestone of a stopped schedule asks for it. */
export function stoppedSchedule(step: DiffStep, evidence: GuardEvidence): Sentence | undefined {
  const environments = momentsAsking(step).map(({ environment }) => environment);
  if (environments.length === 0) return undefined;
  const [incident] = scheduledUnitsOf(step.resource)
    .filter(({ environment }) => environments.includes(environment))
    .flatMap((unit) => incidentOf(unit, evidence) ?? []);
  const isFolded = momentsAsking(step).every(({ at }) => !isStillWritten(step, at));
  const wayOut = isFolded ? FOLDED : plain('An edit to the schedule restarts it.');
  return incident && say`Its schedule is stopped. ${incident.reason} ${wayOut}`;
}

export function overdue(step: DiffStep, { previews }: GuardEvidence, now: number): Sentence | undefined {
  // A request that was filed in time is not late, however long its reviewer takes.
  const { status = 'required' } = previews?.get(step.id)?.approval ?? {};
  const at = status === 'required' || status === 'outdated' ? overdueMoments(step, now)[0] : undefined;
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
export function overdueMoments(step: DiffStep, now: number): number[] {
  return momentsAsking(step)
    .flatMap(({ at }) => (now - at > OVERDUE_MS ? at : []))
    .sort((a, b) => a - b);
}

function momentsAsking({ phase, differences, resource }: DiffStep): { environment?: string; at: number }[] {
  if (phase === 'turn-off') return [];
  return differences.flatMap((each) =>
    momentsBehind(each, resource).map(({ at }) => ({ environment: each.environment, at })),
  );
}
