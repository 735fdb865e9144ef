import { type Address, within } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import { say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { describePlan } from '../describe/plan.ts';
import { type ChangeSet, diff } from '../diff/index.ts';
import type { DiffStep } from '../diff/steps.ts';
import { unrestorable } from '../laws/revert-restores.ts';
import { unitsToSetApart } from '../laws/smallest-block.ts';
import { waitsWithMilestones } from '../schedule/due.ts';
import { overdueMoments } from '../schedule/guards.ts';
import { withReleasesMarked } from '../schedule/restarts.ts';
import { requestsOfStopped, timelinesOf } from '../schedule/timeline.ts';
import type { Objection, Plan } from '../types.ts';
import { type Allowed, indexAllowances } from './allowances.ts';
import { type Clearance, clearances } from './blocks.ts';
import type { Evidence } from './evidence.ts';
import { guardViolations } from './guards.ts';

/** Decides which steps are blocked, and returns the plan. `allowed` names the guards to lift. */
export function checkPlan(changeSet: ChangeSet, evidence: Evidence, config: Config, allowed: Allowed): Plan {
  const { cleared, objections } = judge(changeSet, evidence, config, allowed);
  const plan = describePlan(changeSet, config, evidence.head, (step) => {
    const { requests = [], approval } = evidence.previews.get(step.id) ?? {};
    return { blocks: [], lifted: [], ...cleared.get(step), requests, approval };
  });
  const timelines = timelinesOf(changeSet, { evidence, allowances: indexAllowances(allowed), steps: plan.steps });
  const withdrawals = [...evidence.withdrawals, ...requestsOfStopped(timelines, plan.steps)];
  const notes = [...missingLedgerNotes(changeSet, evidence), ...plan.notes, ...evidence.notes];
  const steps = withReleasesMarked(plan.steps, timelines);
  return { ...plan, steps, withdrawals, impact: evidence.impact, objections, notes, ...(timelines && { timelines }) };
}

/** Returns the change set with blocked units taken out of the steps that they share with others, if there are any. */
export function withBlockedUnitsApart(
  whole: ChangeSet,
  evidence: Evidence,
  config: Config,
  allowed: Allowed,
): ChangeSet {
  const changeSet = withOverdueApart(whole, evidence, config, allowed);
  if (!changeSet.input.capabilities.writesWholeResources) return changeSet;
  const regrouped = (apart: ReadonlySet<Address>): ChangeSet =>
    apart.size > 0 ? diff({ ...changeSet.input, apart }, changeSet) : changeSet;
  return regrouped(
    unitsToSetApart((apart) => {
      const { cleared } = judge(regrouped(apart), evidence, config, allowed);
      return [...cleared].flatMap(([step, { blocks }]) => (blocks.length > 0 ? [step] : []));
    }),
  );
}

/** Law 6: milestones that are held as overdue get a step of their own, so that what a commit asks of the unit goes ahead. */
function withOverdueApart(changeSet: ChangeSet, evidence: Evidence, config: Config, allowed: Allowed): ChangeSet {
  const { steps, input } = changeSet;
  const late = steps.filter((step) => overdueMoments(step, input.now).length > 0);
  if (late.length === 0) return changeSet;
  const { cleared } = judge(changeSet, evidence, config, allowed);
  const units = late
    .filter((step) => cleared.get(step)?.blocks.some(({ by }) => by === 'overdue'))
    .flatMap((step) =>
      overdueMoments(step, input.now)
        .filter(({ environment }) =>
          step.differences.some(
            (each) => each.environment === environment && !waitsWithMilestones(each, step.resource),
          ),
        )
        .map(({ environment }) => within(step.resource.address, environment)),
    );
  return units.length > 0 ? diff({ ...input, overdue: new Set(units) }, changeSet) : changeSet;
}

function judge(
  changeSet: ChangeSet,
  evidence: Evidence,
  config: Config,
  allowed: Allowed,
): { cleared: Map<DiffStep, Clearance>; objections: Objection[] } {
  const violations = guardViolations(changeSet, evidence, config.guards);
  const reverts = changeSet.resources.flatMap(({ kind, declared, sides, restorations }) =>
    unrestorable(kind, declared, sides, restorations),
  );
  const objections = [...reverts, ...evidence.objections];
  return {
    objections,
    cleared: clearances(changeSet, violations, { ...evidence, objections }, indexAllowances(allowed)),
  };
}

/** Explains takeovers that come from having no ledger at all. */
function missingLedgerNotes({ steps }: ChangeSet, { ledgerStatus }: Evidence): Note[] {
  const takesOver = steps.some(({ differences }) => differences.some(({ verdict }) => verdict === 'takeover'));
  if (ledgerStatus === 'present' || !takesOver) return [];
  const message =
    ledgerStatus === 'absent'
      ? say`There is no ledger yet, so a change in a file cannot be told from one at the vendor. The first apply of unchanged files starts it.`
      : say`This folder is not in a git repository, so there is no ledger to tell a change in a file from one at the vendor.`;
  return [{ level: 'info', message }];
}
