// Decides which steps are blocked. A step is blocked by a refusal, by a guard that is not lifted, by a failed test or
// policy, or because it has to wait for another step that is blocked.
import { overlaps, resourceOf } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import { say } from '../../model/sentence.ts';
import type { ChangeSet } from '../diff/index.ts';
import type { DiffStep } from '../diff/steps.ts';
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

/** A step that is blocked for one of these reasons holds back the other steps of its resource too. */
const BLOCKS_WHOLE_RESOURCE: readonly Block['by'][] = ['conflict', 'takeover', 'refused'];

export function clearances(
  changeSet: ChangeSet,
  violations: Violations,
  evidence: Evidence,
  allowances: AllowanceIndex,
): Map<DiffStep, Clearance> {
  const direct = directClearances(changeSet, violations, evidence, allowances);
  const blocksItsResource = (step: DiffStep): boolean =>
    step.action !== 'remove' && (direct.get(step)?.blocks ?? []).some(({ by }) => BLOCKS_WHOLE_RESOURCE.includes(by));
  const blockers = groupBy(changeSet.steps.filter(blocksItsResource), (step) => step.resource);

  const result = new Map<DiffStep, Clearance>();
  const blockerOf = (step: DiffStep): DiffStep | undefined => {
    const siblings = step.phase === 'turn-off' ? [] : (blockers.get(step.resource) ?? []);
    return (
      siblings.find((other) => shareLifecycle(step, other)) ??
      changeSet.needs.get(step)?.find((needed) => result.get(needed)?.blocks.length)
    );
  };
  // The steps are in the order of writing, so each is decided after the steps that it needs.
  for (const [step, clearance] of direct) {
    const blocker = clearance.blocks.length === 0 ? blockerOf(step) : undefined;
    const reason = blocker && say`It waits for ${blocker.address}, which is blocked.`;
    result.set(step, reason ? { ...clearance, blocks: [{ by: 'dependency', reason }] } : clearance);
  }
  return result;
}

/** Judges each step by itself, as if no other step were blocked. */
function directClearances(
  { steps, refusals }: ChangeSet,
  violations: Violations,
  { objections, previews, lastEdits }: Evidence,
  allowances: AllowanceIndex,
): Map<DiffStep, Clearance> {
  const errors = objections.filter(({ level }) => level === 'error');
  const objectionsTo = groupBy(
    errors.flatMap((objection) => objection.resources.map((address) => ({ address, objection }))),
    ({ address }) => resourceOf(address),
  );
  const vendorRefusals = ({ id, resource, changes }: DiffStep): Block[] => {
    const reason = previews.get(id)?.refusal;
    return reason ? [{ by: 'refused', reason, place: resource.declared?.source.locate(changes[0]) }] : [];
  };
  const isLifted = (step: DiffStep, { by }: GuardViolation): boolean => {
    const editedAt = expiresOnEdit(by) ? (lastEdits.get(step.id) ?? Infinity) : 0;
    return allowances(step, by).some(({ givenAt = Infinity }) => editedAt <= givenAt);
  };

  return new Map(
    steps.map((step) => {
      const violated = violations.get(step) ?? [];
      const lifted = violated.filter((violation) => isLifted(step, violation));
      const objected = step.phase === 'turn-off' ? [] : (objectionsTo.get(step.resource.address) ?? []);
      const blocks = [
        ...(refusals.get(step) ?? vendorRefusals(step)),
        ...violated.filter((violation) => !lifted.includes(violation)),
        ...objected.map(({ objection: { by, message, place } }) => ({ by, reason: message, place })),
      ];
      return [step, { blocks, lifted }];
    }),
  );
}

/** For two steps of one resource. They share its lifecycle, unless it is a segment and their environments differ. */
function shareLifecycle(step: DiffStep, other: DiffStep): boolean {
  return step.resource.kind.home !== 'environment' || overlaps(step.address, other.address);
}
