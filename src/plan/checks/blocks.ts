// Lifts the guards that are allowed, and spreads what is left: to the rest of the resource, and to what needs it.
import { type Address, overlaps, resourceOf } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import { say } from '../../model/sentence.ts';
import { type Allowances, isTimeBound } from './allowances.ts';
import type { ChangeSet } from '../diff/index.ts';
import type { GuardViolation } from './guards.ts';
import type { DiffStep } from '../diff/steps.ts';
import type { Block, Objection } from '../types.ts';

export interface Holds {
  readonly trips: ReadonlyMap<DiffStep, readonly GuardViolation[]>;
  /** By step id: what the vendor would reject. */
  readonly rejections: ReadonlyMap<string, Block>;
  readonly objections: readonly Objection[];
  readonly allowances: Allowances;
  /** By step id: when live last moved there. Only needed for an allowance that has a time. */
  readonly movedAt: ReadonlyMap<string, number>;
}

export interface Clearance {
  readonly blocks: readonly Block[];
  readonly lifted: readonly Block[];
}

const STOPS_THE_RESOURCE: readonly Block['by'][] = ['conflict', 'takeover', 'refused'];

export function clearances(draft: ChangeSet, holds: Holds): Map<DiffStep, Clearance> {
  const direct = ownClearances(draft, holds);
  const stopsItsResource = (step: DiffStep): boolean =>
    step.action !== 'remove' && (direct.get(step)?.blocks ?? []).some(({ by }) => STOPS_THE_RESOURCE.includes(by));
  const stoppers = groupBy(draft.steps.filter(stopsItsResource), (step) => step.resource);

  const result = new Map<DiffStep, Clearance>();
  const waitedFor = (step: DiffStep): DiffStep | undefined => {
    const siblings = step.phase === 'turn-off' ? [] : (stoppers.get(step.resource) ?? []);
    return (
      siblings.find((other) => sharesLife(step, other.address)) ??
      draft.needs.get(step)?.find((needed) => result.get(needed)?.blocks.length)
    );
  };
  // The steps are in order, so what a step needs has been decided before it.
  for (const [step, own] of direct) {
    const cause = own.blocks.length === 0 ? waitedFor(step) : undefined;
    const reason = cause && say`It waits for ${cause.address}, which is blocked.`;
    result.set(step, reason ? { ...own, blocks: [{ by: 'dependency', reason }] } : own);
  }
  return result;
}

/** What holds each step for its own sake. */
function ownClearances(draft: ChangeSet, holds: Holds): Map<DiffStep, Clearance> {
  const errors = holds.objections.filter(({ level }) => level === 'error');
  const objectionsTo = groupBy(
    errors.flatMap((objection) => objection.resources.map((address) => ({ address, objection }))),
    ({ address }) => resourceOf(address),
  );
  return new Map(
    draft.steps.map((step) => {
      const trips = holds.trips.get(step) ?? [];
      const lifted = trips.filter((trip) => isLifted(trip, step, holds));
      const rejection = holds.rejections.get(step.id);
      const objections = step.phase === 'turn-off' ? [] : (objectionsTo.get(step.resource.address) ?? []);
      const blocks = [
        ...(draft.refusals.get(step) ?? (rejection ? [rejection] : [])),
        ...trips.filter((trip) => !lifted.includes(trip)),
        ...objections.map(({ objection: { by, message, place } }) => ({ by, reason: message, place })),
      ];
      return [step, { blocks, lifted }];
    }),
  );
}

function isLifted({ by }: GuardViolation, step: DiffStep, { allowances, movedAt }: Holds): boolean {
  const moved = isTimeBound(by) ? (movedAt.get(step.id) ?? Infinity) : 0;
  return allowances(step, by).some(({ givenAt = Infinity }) => moved <= givenAt);
}

/** A segment is a separate thing in each environment; anything else is one resource. */
function sharesLife(step: DiffStep, other: Address): boolean {
  return step.resource.kind.home !== 'environment' || overlaps(step.address, other);
}
