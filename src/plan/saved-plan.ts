import type { Capabilities } from '../model/capabilities.ts';
import { canonical, isObject, type Json } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { sentChanges } from './sent-changes.ts';
import { type Plan, PLAN_VERSION, type Step } from './types.ts';

const PLAN_AGAIN = 'Run "flagplan plan" again, and review the new plan.';

/** Checks that a parsed file is a plan that can be applied. */
export function asSavedPlan(value: unknown): Plan {
  if (isObject(value) && typeof value.version === 'number' && value.version > PLAN_VERSION) {
    throw new FlagplanError(`The saved plan has format ${value.version}, from a newer flagplan. Upgrade flagplan.`);
  }
  const sound =
    isObject(value) &&
    value.version === PLAN_VERSION &&
    isObject(value.scope) &&
    Array.isArray(value.scope.only) &&
    Array.isArray(value.steps) &&
    value.steps.every((step) => isObject(step) && Array.isArray(step.changes));
  if (!sound) throw new FlagplanError('That is not a saved plan. Make one with "flagplan plan --out FILE".');
  if (value.live !== true) throw new FlagplanError(`The saved plan was made without the vendor. ${PLAN_AGAIN}`);
  return value as unknown as Plan;
}

/** A saved plan is never replayed. The plan is made again, and goes ahead only if it makes the very same changes. */
export function assertUnchanged(saved: Plan, fresh: Plan, capabilities: Capabilities): void {
  if (saved.provider !== fresh.provider || saved.project !== fresh.project) {
    throw new FlagplanError(`The saved plan is for project "${saved.project}", not for "${fresh.project}".`);
  }
  if (saved.files !== fresh.files)
    throw new FlagplanError(`The files have changed since the plan was saved. ${PLAN_AGAIN}`);

  // An earlier release also listed the fields that the vendor cannot store.
  const signature = ({ id, address, changes }: Step): string =>
    canonical([id, sentChanges(address, changes, capabilities) as unknown as Json]);
  const lacking = (steps: readonly Step[], others: readonly Step[]): Step | undefined => {
    const known = new Set(others.map(signature));
    return steps.find((step) => !known.has(signature(step)));
  };
  const moved = lacking(saved.steps, fresh.steps) ?? lacking(fresh.steps, saved.steps);
  const cameDue = fresh.timelines?.find(({ milestones }) =>
    milestones.some(({ at }) => at > saved.createdAt && at <= fresh.createdAt),
  );
  if (moved && cameDue)
    throw new FlagplanError(`A milestone of ${cameDue.address} has come due since the plan was saved. ${PLAN_AGAIN}`);
  if (moved)
    throw new FlagplanError(`${moved.address} has changed at the vendor since the plan was saved. ${PLAN_AGAIN}`);
}
