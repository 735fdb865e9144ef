// Applies law 2 to steps: finds the changes that someone has contested, and those that an earlier apply found disputed.
import { within } from '../../model/address.ts';
import { creates } from '../../model/change.ts';
import type { Dispute } from '../../model/record.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import type { Difference } from '../diff/merge.ts';
import { type BaseState, isNewEnvironment } from '../diff/states.ts';
import type { DiffStep } from '../diff/steps.ts';
import {
  askingCommit,
  canBeContested,
  dateOf,
  disputedRules,
  disputeKey,
  isAskedFor,
  milestonesBehind,
  standingDispute,
  whoConflicts,
  whyContested,
} from '../laws/newer-word-wins.ts';
import type { GuardEvidence } from './evidence.ts';

/** `isProvisional` is set if it rests only on a history that could not be read. The next apply then asks again. */
export type FoundDispute = Dispute & { readonly isProvisional?: true };

/** The step's disputes. If the step ends up blocked, the ledger stores those that are not provisional. */
export function disputesOf(step: DiffStep, base: BaseState, evidence: GuardEvidence): FoundDispute[] {
  const { resource } = step;
  const { address } = resource;
  return step.differences.flatMap((difference) => {
    // What holds a milestone is remembered with its schedule, so that an edit to any part of the schedule settles it.
    if (milestonesBehind(difference, resource).length > 0 && dateOf(difference, resource) === undefined) return [];
    // A turn-off always goes ahead.
    const standing =
      step.phase === 'turn-off' ? undefined : standingDispute(difference, resource, base.disputes.get(address) ?? []);
    const cause = standing ?? causeOf(difference, step, evidence);
    return cause
      ? [
          {
            ...cause,
            address,
            key: disputeKey(difference, resource),
            commit: standing?.commit ?? askingCommit(difference, resource),
          },
        ]
      : [];
  });
}

function causeOf(
  difference: Difference,
  step: DiffStep,
  evidence: GuardEvidence,
): Pick<FoundDispute, 'guard' | 'reason' | 'rules' | 'isProvisional'> | undefined {
  const { verdict, field, reason } = difference;
  if (verdict === 'takeover' && creates(difference) && reason) return { guard: 'takeover', reason };
  if (verdict === 'conflict') {
    const found = say`An earlier apply found that both the file and the vendor had changed ${field}, and nobody has settled that.`;
    return {
      guard: 'conflict',
      reason: withAuthor(found, [difference], step, evidence),
      rules: disputedRules(difference, step.resource),
    };
  }
  const unit = within(step.resource.address, difference.environment);
  if (!evidence.liveEdits.has(unit) || !isOpenToContest(difference, step)) return undefined;
  const edits = evidence.liveEdits.get(unit);
  // A history that cannot be read never stops a turn-off.
  if (!edits && step.phase === 'turn-off') return undefined;
  const contested = whyContested(difference, step.resource, edits);
  return contested && { guard: 'conflict', reason: contested, ...(!edits && { isProvisional: true }) };
}

/** Opens the reason for some conflicts with who changed live, when and why. */
export function withAuthor(
  reason: Sentence,
  conflicts: readonly Difference[],
  { resource }: DiffStep,
  { conflictingEdits }: GuardEvidence,
): Sentence {
  const [author] = conflicts.flatMap(
    (each) =>
      whoConflicts(each, resource, conflictingEdits.get(within(resource.address, each.environment)) ?? []) ?? [],
  );
  return author ? say`${author} ${reason}` : reason;
}

/** True for the differences whose guards depend on who has edited live since their commit. */
export function isOpenToContest(difference: Difference, { phase, resource }: DiffStep): boolean {
  if (isNewEnvironment(resource, difference.environment)) return false;
  if (phase === 'turn-off') return difference.verdict === 'takeover';
  return creates(difference) ? difference.verdict === 'change' : canBeContested(difference, resource);
}

/**
 * True for a turn-off that the ledger has no base for, if a commit asks for it and nobody has switched the flag since.
 * The commit is then the newest word, so losing the ledger does not hold it up.
 */
export function isUncontestedTurnOff(
  { phase, differences, resource }: DiffStep,
  { liveEdits }: GuardEvidence,
): boolean {
  return (
    phase === 'turn-off' &&
    differences.every((difference) => {
      const unit = within(resource.address, difference.environment);
      const isContested = whyContested(difference, resource, liveEdits.get(unit) ?? []) !== undefined;
      return difference.verdict !== 'takeover' || (isAskedFor(difference, resource) && !isContested);
    })
  );
}
