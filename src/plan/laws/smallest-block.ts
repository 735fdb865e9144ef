// Law 6: a block is as small as its cause. Conflicts, labels, failed tests and policies act on units, so trouble in
// staging holds up nothing in production. rule-by-rule.ts does the same inside a list of rules.
import { type Address, overlaps, resourceOf, within } from '../../model/address.ts';
import { type Change, creates, removes, restores, specOf } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { DiffStep } from '../diff/steps.ts';
import type { Allowance, Objection } from '../types.ts';

/** The addresses of the units that a step writes. A resource's own address stands for its resource-wide settings. */
export function unitsWritten({ resource, changes }: Pick<DiffStep, 'resource' | 'changes'>): Address[] {
  return unique(changes.map(({ environment }) => within(resource.address, environment)));
}

export function shareUnit(a: DiffStep, b: DiffStep): boolean {
  return unitsWritten(a).some((unit) => unitsWritten(b).includes(unit));
}

export function coversUnit({ resources, units }: Allowance, unit: Address): boolean {
  return units?.includes(unit) ?? resources?.some((address) => overlaps(address, unit)) ?? true;
}

/** True if an objection holds up a step. Nothing holds up a turn-off. */
export function holdsUp({ by, resources, units = resources }: Objection, step: DiffStep): boolean {
  if (step.phase === 'turn-off') return false;
  if (unitsWritten(step).some((unit) => units.includes(unit))) return true;
  // A test judges what one environment serves, and a resource-wide change such as a new value alters that too.
  const isTested = by === 'test' && units.some((unit) => resourceOf(unit) === step.resource.address);
  return isTested && step.changes.some((change) => servesEverywhere(step, change));
}

function servesEverywhere({ resource: { kind } }: DiffStep, change: Change): boolean {
  if (change.environment !== undefined) return false;
  const isLifecycle = creates(change) || removes(change) || restores(change);
  return isLifecycle || specOf(kind, change).reachesEverywhere?.(change) === true;
}

/**
 * For a vendor that writes a whole resource in one request: the units to take out of that request because they are
 * blocked while the rest is not. `blockedSteps` plans again with the given units in steps of their own.
 */
export function unitsToSetApart(blockedSteps: (apart: ReadonlySet<Address>) => readonly DiffStep[]): Set<Address> {
  const shared = blockedSteps(new Set()).filter((step) => unitsWritten(step).length > 1);
  if (shared.length === 0) return new Set();
  const blockedAlone = groupBy(blockedSteps(new Set(shared.flatMap(unitsWritten))), ({ resource }) => resource.address);
  return new Set(
    shared.flatMap((step) => {
      // A turn-off is a request of its own, so what else is blocked in a unit says nothing about it.
      const isAlike = ({ phase }: DiffStep): boolean => (phase === 'turn-off') === (step.phase === 'turn-off');
      const blocked = (blockedAlone.get(step.resource.address) ?? []).filter(isAlike).flatMap(unitsWritten);
      const units = unitsWritten(step);
      return units.every((unit) => blocked.includes(unit)) ? [] : units.filter((unit) => blocked.includes(unit));
    }),
  );
}
