import { type Address, resourceOf } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import { coversUnit } from '../laws/smallest-block.ts';
import type { Allowance, Guard } from '../types.ts';

/** The guards that a run lifts. A guard's bare name lifts it everywhere. */
export type Allowed = readonly (Guard | Allowance)[];

/** Returns the allowances that name a guard and cover a unit. */
export type AllowanceIndex = (unit: Address, guard: Guard) => Allowance[];

/** Indexes allowances by resource, because applying many pull requests at once can bring one for every step. */
export function indexAllowances(allowed: Allowed): AllowanceIndex {
  const all = allowed.map(asAllowance);
  const general = all.filter(({ resources }) => resources === undefined);
  const byResource = groupBy(
    all.flatMap((allowance) => (allowance.resources ?? []).map((address) => ({ address, allowance }))),
    ({ address }) => resourceOf(address),
  );
  return (unit, guard) => {
    const own = (byResource.get(resourceOf(unit)) ?? []).map(({ allowance }) => allowance);
    return [...general, ...own].filter((each) => each.guard === guard && coversUnit(each, unit));
  };
}

export function allowsEverywhere(allowed: Allowed, guard: Guard): boolean {
  return allowed.map(asAllowance).some((each) => each.guard === guard && each.resources === undefined);
}

/** True for the guards whose allowances expire when live is edited again, since nobody has reviewed that edit. */
export function expiresOnEdit(guard: Guard): boolean {
  return guard === 'conflict' || guard === 'takeover';
}

function asAllowance(given: Guard | Allowance): Allowance {
  return typeof given === 'string' ? { guard: given } : given;
}
