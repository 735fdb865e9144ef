// What an apply did about the milestones that were due.
import type { Address } from '../../model/address.ts';
import type { Line, Sentence } from '../../model/sentence.ts';
import type { ApplyResult, Outcome, StepStatus, TimelineEntry } from '../types.ts';

export interface MilestoneNews {
  readonly address: Address;
  readonly at: number;
  /** The commit that declared it. */
  readonly commit?: string;
  readonly status: 'fired' | 'skipped' | 'pending-approval' | 'held' | 'failed';
  readonly lines: readonly Line[];
  /** Why it has not fired. */
  readonly reasons: readonly Sentence[];
}

/** Worst first. A milestone that takes several steps has the status of the worst. */
const STATUSES: readonly (readonly [StepStatus, MilestoneNews['status']])[] = [
  ['failed', 'failed'],
  ['unknown', 'failed'],
  ['blocked', 'held'],
  ['pending-approval', 'pending-approval'],
  ['skipped', 'held'],
];

export function milestoneNews({ plan, outcomes }: ApplyResult): MilestoneNews[] {
  const reasonsOf = ({ step, status, detail }: Outcome): Sentence[] => {
    const blocks = plan.steps.find(({ id }) => id === step)?.blocks ?? [];
    return blocks.length > 0 ? blocks.map(({ reason }) => reason) : status !== 'applied' && detail ? [detail] : [];
  };
  const newsOf = (address: Address, { at, commit, status, steps, lines }: TimelineEntry): MilestoneNews[] => {
    if (status !== 'due' && status !== 'skipped') return [];
    const own = outcomes.filter(({ step }) => steps.includes(step));
    const [, worst = status === 'due' ? 'fired' : status] =
      STATUSES.find(([wanted]) => own.some((outcome) => outcome.status === wanted)) ?? [];
    return [{ address, at, commit, status: worst, lines, reasons: own.flatMap(reasonsOf) }];
  };
  return (plan.timelines ?? []).flatMap(({ address, milestones }) =>
    milestones.flatMap((each) => newsOf(address, each)),
  );
}
