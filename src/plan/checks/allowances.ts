import { overlaps, resourceOf } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import type { DiffStep } from '../diff/steps.ts';
import type { Allowance, Guard } from '../types.ts';

/** The allowances that name a guard and cover a step. */
export type Allowances = (step: DiffStep, guard: Guard) => Allowance[];

/** A merge of many pull requests brings as many allowances as steps, so they are looked up by resource. */
export function indexAllowances(given: readonly (Guard | Allowance)[]): Allowances {
  const all = given.map(asAllowance);
  const general = all.filter(({ resources }) => resources === undefined);
  const byResource = groupBy(
    all.flatMap((allowance) => (allowance.resources ?? []).map((address) => ({ address, allowance }))),
    ({ address }) => resourceOf(address),
  );
  return (step, guard) => {
    const own = (byResource.get(step.resource.address) ?? []).filter(({ address }) => overlaps(address, step.address));
    return [...general, ...own.map(({ allowance }) => allowance)].filter((each) => each.guard === guard);
  };
}

export function allowsEverywhere(given: readonly (Guard | Allowance)[], guard: Guard): boolean {
  return given.map(asAllowance).some((each) => each.guard === guard && each.resources === undefined);
}

/** Whether an allowance for this guard lapses once live moves. */
export function isTimeBound(guard: Guard): boolean {
  return guard === 'conflict' || guard === 'takeover';
}

function asAllowance(given: Guard | Allowance): Allowance {
  return typeof given === 'string' ? { guard: given } : given;
}
