// Decides which steps are blocked. A step is blocked by a refusal, by a guard that is not lifted, by a failed test or
// policy, or because it has to wait for another step that is blocked.
import { resourceOf } from '../../model/address.ts';
import { groupBy, unique } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import type { ChangeSet } from '../diff/index.ts';
import type { DiffStep } from '../diff/steps.ts';
import { holdsUp, shareUnit } from '../laws/smallest-block.ts';
import { overdueMoments } from '../schedule/guards.ts';
import type { Block } from '../types.ts';
import { type AllowanceIndex, expiresOnEdit } from './allowances.ts';
import type { Evidence } from './evidence.ts';
import type { GuardViolation, Violations } from './guards.ts';

export interface Clearance {
  /** Empty when the step can go ahead. */
  readonly blocks: readonly Block[];
  /** The violations that an allowance lifted. */
  readonly lifted: readonly Block[];
}

/** A step that is blocked for one of these reasons holds back the other steps of its unit too. */
const BLOCKS_WHOLE_UNIT: readonly Block['by'][] = ['conflict', 'takeover', 'refused'];

const ONLY_TURN_OFFS: Block = {
  by: 'refused',
  reason: say`The rest cannot be planned yet, so only turn-offs go ahead.`,
};

export function clearances(
  changeSet: ChangeSet,
  violations: Violations,
  evidence: Evidence,
  allowances: AllowanceIndex,
): Map<DiffStep, Clearance> {
  const direct = directClearances(changeSet, violations, evidence, allowances);
  const blocksItsUnit = (step: DiffStep): boolean =>
    step.action !== 'remove' && (direct.get(step)?.blocks ?? []).some(({ by }) => BLOCKS_WHOLE_UNIT.includes(by));
  const blockers = groupBy(changeSet.steps.filter(blocksItsUnit), (step) => step.resource);

  const result = new Map<DiffStep, Clearance>();
  const blockerOf = (step: DiffStep): DiffStep | undefined => {
    const siblings = step.phase === 'turn-off' ? [] : (blockers.get(step.resource) ?? []);
    return (
      siblings.find((other) => shareUnit(step, other)) ??
      changeSet.needs.get(step)?.find((needed) => result.get(needed)?.blocks.length)
    );
  };
  // Naming the address would make a step seem to wait for itself.
  const ownCause = (blocker: DiffStep): Sentence | undefined => {
    const [block] = (result.get(blocker) ?? direct.get(blocker))?.blocks ?? [];
    return block?.by === 'dependency' ? block.reason : block && say`Another of its changes is blocked. ${block.reason}`;
  };
  // The steps are in the order of writing, so each is decided after the steps that it needs.
  for (const [step, clearance] of direct) {
    const blocker = clearance.blocks.length === 0 ? blockerOf(step) : undefined;
    const reason =
      blocker &&
      (blocker.address === step.address ? ownCause(blocker) : say`It waits for ${blocker.address}, which is blocked.`);
    result.set(step, reason ? { ...clearance, blocks: [{ by: 'dependency', reason }] } : clearance);
  }
  return result;
}

/** Judges each step by itself, as if no other step were blocked. */
function directClearances(
  { steps, refusals, input }: ChangeSet,
  violations: Violations,
  { objections, previews, lastEdits }: Evidence,
  allowances: AllowanceIndex,
): Map<DiffStep, Clearance> {
  const errors = objections.filter(({ level }) => level === 'error');
  const objectionsTo = groupBy(
    errors.flatMap((objection) =>
      unique(objection.resources.map(resourceOf)).map((address) => ({ address, objection })),
    ),
    ({ address }) => address,
  );
  const vendorRefusals = ({ id, resource, changes }: DiffStep): Block[] => {
    const reason = previews.get(id)?.refusal;
    return reason ? [{ by: 'refused', reason, place: resource.declared?.source.locate(changes[0]) }] : [];
  };
  const isLifted = ({ by, units }: GuardViolation, step: DiffStep): boolean =>
    units.every((unit) => {
      // A label that was given for one late milestone says nothing about those that came due after it.
      const dueAt = by === 'overdue' ? Math.max(...overdueMoments(step, input.now).map(({ at }) => at)) : 0;
      const causedAt = expiresOnEdit(by) ? (lastEdits.get(unit) ?? Infinity) : dueAt;
      return allowances(unit, by).some(({ givenAt = Infinity }) => causedAt <= givenAt);
    });

  return new Map(
    steps.map((step) => {
      const violated = violations.get(step) ?? [];
      const lifted = violated.filter((violation) => isLifted(violation, step));
      const objected = (objectionsTo.get(step.resource.address) ?? []).filter(({ objection }) =>
        holdsUp(objection, step),
      );
      const blocks = [
        ...(refusals.get(step) ?? vendorRefusals(step)),
        ...(input.scope.validFiles && step.phase !== 'turn-off' ? [ONLY_TURN_OFFS] : []),
        ...violated.filter((violation) => !lifted.includes(violation)).map(asBlock),
        ...objected.map(({ objection: { by, message, place } }) => ({ by, reason: message, place })),
      ];
      return [step, { blocks, lifted: lifted.map(asBlock) }];
    }),
  );
}

function asBlock({ by, reason }: GuardViolation): Block {
  return { by, reason };
}
