// A guard stops a dangerous step until a person lifts it. All guards judge the whole change set before the first write.
import { type Address, within } from '../../model/address.ts';
import { specOf } from '../../model/change.ts';
import type { Config } from '../../model/config.ts';
import { groupBy } from '../../model/json.ts';
import { counted, joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { ChangeSet } from '../diff/index.ts';
import { asLiveChange } from '../describe/drift.ts';
import { isAdopted } from '../diff/resource.ts';
import type { DiffStep } from '../diff/steps.ts';
import { unitsWritten } from '../laws/smallest-block.ts';
import type { Guard } from '../types.ts';
import { disputesOf, isUncontestedTurnOff, withAuthor } from './disputes.ts';
import type { GuardEvidence } from './evidence.ts';
import { inUse } from './in-use.ts';
import { describeChanges } from '../describe/changes.ts';
import { overdue, stoppedSchedule } from '../schedule/guards.ts';

export interface GuardViolation {
  readonly by: Guard;
  readonly reason: Sentence;
  /** The units in which the guard trips. An allowance must cover each of them. */
  readonly units: readonly Address[];
}

export type Violations = ReadonlyMap<DiffStep, readonly GuardViolation[]>;

/** In a project with fewer resources than this, one removal is already a large share, so only the count is limited. */
const FEWEST_FOR_A_SHARE = 10;

export function guardViolations(changeSet: ChangeSet, evidence: GuardEvidence, limits: Config['guards']): Violations {
  const mass = massRemoval(changeSet, limits.massRemoval);

  const tripped = (step: DiffStep): { by: Guard; reason: Sentence }[] => {
    const disputes = disputesOf(step, changeSet.input.base, evidence);
    const disputed = (guard: Guard): Sentence | undefined => disputes.find((each) => each.guard === guard)?.reason;
    const removal = step.action === 'remove';
    const reasons: [Guard, Sentence | false | undefined][] = [
      ['older-commit', olderCommit(step, evidence)],
      [
        'conflict',
        stoppedSchedule(step, evidence, 'conflict') ?? conflict(step, changeSet, evidence) ?? disputed('conflict'),
      ],
      ['takeover', takeover(step, evidence) ?? disputed('takeover') ?? stoppedSchedule(step, evidence, 'takeover')],
      ['delete', removal && deletion(step)],
      ['in-use', removal && inUse(step, evidence, changeSet.input.now)],
      ['mass-removal', removal && mass],
      ['overdue', overdue(step, evidence, changeSet.input.now)],
      ['sensitive', sensitive(step)],
    ];
    return reasons.flatMap(([by, reason]) => (reason ? [{ by, reason }] : []));
  };
  const unitsTripping = (step: DiffStep, guard: Guard): Address[] =>
    unitsWritten(step).filter((unit) => tripped(partOf(step, unit)).some(({ by }) => by === guard));

  return new Map(
    changeSet.steps.map((step) => [
      step,
      tripped(step).map((each) => ({ ...each, units: unitsTripping(step, each.by) })),
    ]),
  );
}

/** A step with only its differences in one unit. */
function partOf(step: DiffStep, unit: Address): DiffStep {
  const differences = step.differences.filter(({ environment }) => within(step.resource.address, environment) === unit);
  return { ...step, differences, changes: differences };
}

function olderCommit({ resource }: DiffStep, { missingCommit }: GuardEvidence): Sentence | undefined {
  if (!missingCommit || missingCommit.resources?.has(resource.address) === false) return undefined;
  return say`These files lack commit ${missingCommit.commit.slice(0, 7)}, which was applied already, so this could undo newer changes. Update your checkout.`;
}

function conflict(step: DiffStep, { input }: ChangeSet, evidence: GuardEvidence): Sentence | undefined {
  const { resource, differences } = step;
  const disputed = differences.filter((each) => each.verdict === 'conflict');
  const [first] = disputed;
  if (!first) return undefined;
  if (first.reason) return withAuthor(first.reason, disputed, step, evidence);
  const liveChanges = describeChanges(resource.address, disputed.map(asLiveChange), input, 'past');
  const reason = say`At the vendor: ${listed(liveChanges, 4)}. The file changes ${plain(liveChanges.length > 1 ? 'these' : 'that')} too.`;
  const named = withAuthor(reason, disputed, step, evidence);
  return named === reason ? say`${reason} The vendor's history does not say who made its change.` : named;
}

function takeover(step: DiffStep, evidence: GuardEvidence): Sentence | undefined {
  const { resource, differences } = step;
  if (isUncontestedTurnOff(step, evidence)) return undefined;
  const disputed = groupBy(
    differences.filter((each) => each.verdict === 'takeover'),
    (each) => each.field,
  );
  if (disputed.size === 0) return undefined;
  const explained = [...disputed.values()].flat().find(({ reason }) => reason);
  if (explained) return explained.reason;
  const fields = joined([...disputed.keys()]);
  return differences.every(({ environment }) => isAdopted(resource, environment))
    ? say`The file starts to manage ${fields}, and what was set there at the vendor would be lost.`
    : say`It exists at the vendor with different ${fields}, and the ledger has no record of it.`;
}

function deletion({ resource: { kind } }: DiffStep): Sentence | undefined {
  return kind.archives ? undefined : (kind.removalCost ?? say`Deleting this ${plain(kind.noun)} cannot be undone.`);
}

function sensitive({ resource: { kind }, changes }: DiffStep): Sentence | undefined {
  const reasons = changes.flatMap((change) => specOf(kind, change).sensitive?.(change) ?? []);
  const distinct = [...groupBy(reasons, ({ text }) => text).values()].map(([first]) => first);
  return distinct.length > 0 ? joined(distinct, ' ') : undefined;
}

function massRemoval({ steps, input }: ChangeSet, limit: Config['guards']['massRemoval']): Sentence | undefined {
  const removed = new Set(steps.filter((step) => step.action === 'remove').map((step) => step.resource)).size;
  const managed = [...input.base.records.values()].filter((record) => !record.removed).length;
  const share = managed >= FEWEST_FOR_A_SHARE ? (100 * removed) / managed : 0;
  if (removed <= limit.count && share <= limit.percent) return undefined;
  const excess = removed > limit.count ? `${limit.count}` : `${limit.percent}%`;
  return plain(`The plan removes ${removed} of ${counted(managed, 'resource')}, and the limit is ${excess}.`);
}
