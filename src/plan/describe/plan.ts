import { groupBy } from '../../model/json.ts';
import type { Approval, VendorRequest } from '../../model/step.ts';
import type { Clearance } from '../checks/blocks.ts';
import type { ChangeSet } from '../diff/index.ts';
import { driftOf } from './drift.ts';
import { consequenceLines, reachLines } from './notes.ts';
import type { DiffStep } from '../diff/steps.ts';
import type { Plan, Step, Totals } from '../types.ts';
import { describeChanges } from './changes.ts';

export interface StepDetails extends Clearance {
  readonly requests: readonly VendorRequest[];
  readonly approval?: Approval;
  readonly earlier?: boolean;
}

/** The parts of a plan that follow from its draft. */
export function finishPlan(
  draft: ChangeSet,
  detailsOf: (step: DiffStep) => StepDetails,
): Pick<Plan, 'steps' | 'drift' | 'totals'> {
  const { input } = draft;
  const steps = draft.steps.map((step): Step => {
    const { id, address, action, phase, changes, resource } = step;
    const details = detailsOf(step);
    return {
      id,
      address,
      action,
      phase,
      lines: [
        ...describeChanges(resource.address, changes, input, 'present'),
        ...reachLines(step, input),
        ...consequenceLines(step, draft.after),
      ],
      changes,
      needs: (draft.needs.get(step) ?? []).map((needed) => needed.id),
      ...details,
      // Finding a position means parsing the file again, so it is done only where someone will be sent there.
      place: details.blocks.length > 0 ? resource.declared?.source.locate(changes[0]) : undefined,
    };
  });
  const drift = input.revertDrift ? [] : draft.resources.flatMap((resource) => driftOf(resource, ['drift'], input));
  return { steps, drift, totals: totalsOf(draft, steps) };
}

function totalsOf({ resources, steps: drafted, input }: ChangeSet, steps: readonly Step[]): Totals {
  const blocked = new Set(steps.filter((step) => step.blocks.length > 0).map((step) => step.id));
  const changed = [...groupBy(drafted, (step) => step.resource).values()];
  const fates = changed.map((own) => {
    if (own.some((step) => step.action === 'create')) return 'create';
    return own.some((step) => step.action === 'remove') ? 'remove' : 'update';
  });
  const count = (fate: string): number => fates.filter((each) => each === fate).length;
  const drifted = resources.filter(({ differences }) => differences.some(({ verdict }) => verdict === 'drift'));
  return {
    create: count('create'),
    update: count('update'),
    remove: count('remove'),
    blocked: changed.filter((own) => own.some((step) => blocked.has(step.id))).length,
    drift: input.revertDrift ? 0 : drifted.length,
    unchanged: resources.filter(({ sides, differences }) => sides.desired && differences.length === 0).length,
  };
}
