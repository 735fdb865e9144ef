// Describes each schedule of a change set: the milestones that are due, those to come, and those that were cancelled.
import { asOf, momentsOf } from '../../kinds/targeting/schedule/fold.ts';
import { servedText } from '../../kinds/targeting/served.ts';
import { overlaps } from '../../model/address.ts';
import { specOf } from '../../model/change.ts';
import { type Declared, fieldsOf } from '../../model/resource.ts';
import type { Milestone } from '../../model/schedule.ts';
import { say } from '../../model/sentence.ts';
import type { Withdrawal } from '../../model/step.ts';
import type { AllowanceIndex } from '../checks/allowances.ts';
import type { GuardEvidence } from '../checks/evidence.ts';
import { describeChanges, wordingFor } from '../describe/changes.ts';
import type { ChangeSet } from '../diff/index.ts';
import { mergeFields } from '../diff/merge.ts';
import type { DiffInput } from '../diff/states.ts';
import { asChange } from '../diff/steps.ts';
import type { DocumentEdit } from '../laws/history.ts';
import { partEdits, sharesName, valueAt } from '../laws/parts.ts';
import { servesVariations } from '../serving/variation-for.ts';
import type { Step, Timeline, TimelineEntry } from '../types.ts';
import { digestOfMilestone, restatedMilestones } from './authorship.ts';
import { momentsBehind, unfollowedFields } from './due.ts';
import { incidentBeforeRestart, incidentOf } from './incidents.ts';
import { type ScheduledUnit, scheduledUnitsOf } from './units.ts';

/** What the checks add. A plan that has not asked the vendor has none of it. */
interface Checks {
  readonly evidence: GuardEvidence;
  readonly allowances: AllowanceIndex;
  readonly steps: readonly Step[];
}

/** Undefined if no unit in scope has anything to show. */
export function timelinesOf(changeSet: ChangeSet, checks?: Checks): Timeline[] | undefined {
  const { input } = changeSet;
  const { since } = input.desired;
  const timelines = changeSet.resources.flatMap((resource) => {
    const [oldestEdit] = resource.history?.edits ?? [];
    const lastApplied = oldestEdit ? oldestEdit.before : resource.declared;
    const earlier = since ? since.declared.get(resource.address) : lastApplied;
    return scheduledUnitsOf(resource, earlier).flatMap((unit): Timeline[] => {
      const entries = [...dueEntries(unit, changeSet), ...futureEntries(unit, earlier, input)];
      if (entries.length === 0) return [];
      const isChanged = [unit.address, resource.address].some((each) => since?.changedUnits.includes(each));
      const milestones = entries.sort((a, b) => a.at - b.at);
      return [
        { address: unit.address, milestones, earlier: (since && !isChanged) || undefined, ...stopOf(unit, checks) },
      ];
    });
  });
  return timelines.length > 0 ? timelines : undefined;
}

type Stop = Pick<Timeline, 'stopped' | 'guard' | 'restarted' | 'restartedByEdit'>;

function stopOf(unit: ScheduledUnit, checks: Checks | undefined): Stop {
  if (!checks) return {};
  const incident = incidentOf(unit, checks.evidence);
  if (!incident) return { restartedByEdit: incidentBeforeRestart(unit, checks.evidence)?.reason };
  const guard = incident.guard ?? 'conflict';
  const isLifted = checks.allowances(unit.address, guard).some(({ givenAt = Infinity }) => incident.at <= givenAt);
  const isStillHeld = checks.steps.some(
    ({ address, changes, blocks }) =>
      overlaps(address, unit.address) &&
      changes.some(({ environment }) => environment === unit.environment) &&
      blocks.some(({ by }) => by === 'conflict' || by === guard),
  );
  return isLifted && !isStillHeld
    ? { restarted: incident.reason }
    : { stopped: incident.reason, guard: incident.guard };
}

function dueEntries(unit: ScheduledUnit, { steps, input }: ChangeSet): TimelineEntry[] {
  const { resource, due } = unit;
  const own = steps.filter((step) => step.resource === resource);
  return due.flatMap((edit) => {
    const { at, commit, before, after } = edit;
    const asking = own.filter(({ differences }) =>
      differences.some((each) => momentsBehind(each, resource).includes(edit)),
    );
    const later = resource.history?.edits.slice(resource.history.edits.indexOf(edit) + 1) ?? [];
    const status = asking.length === 0 && isOverridden(edit, later, unit) ? 'skipped' : 'due';
    if (!before || !after) return [];
    return { at, status, commit, steps: asking.map(({ id }) => id), ...describe(unit, before, after, input) };
  });
}

/** True if later edits change again each part that a moment changes, and live does not show that it got there. */
function isOverridden(edit: DocumentEdit, later: readonly DocumentEdit[], unit: ScheduledUnit): boolean {
  const verdicts = unfollowedFields(edit).flatMap((field) => {
    const path = { environment: unit.environment, field };
    const spec = specOf(unit.resource.kind, path);
    const partsOf = ({ before, after }: DocumentEdit): ReturnType<typeof partEdits> =>
      partEdits(spec, valueAt(before, path), valueAt(after, path));
    const again = later.flatMap(partsOf);
    const unwritten = partEdits(spec, valueAt(unit.resource.sides.live, path), valueAt(edit.after, path));
    return partsOf(edit).map(({ names }) =>
      [again, unwritten].every((parts) => parts.some((part) => sharesName(part, names))),
    );
  });
  return verdicts.length > 0 && verdicts.every(Boolean);
}

function futureEntries(unit: ScheduledUnit, earlier: Declared | undefined, input: DiffInput): TimelineEntry[] {
  const { resource, environment, upcoming } = unit;
  const { declared, history } = resource;
  const before = restatedMilestones({ before: earlier, after: declared }, environment);
  const digestAt = (milestones: readonly Milestone[], at: number): string =>
    String(milestones.filter((each) => each.at === at).map(digestOfMilestone));
  return momentsOf([...upcoming, ...before.filter(({ at }) => at > input.now)]).flatMap((at): TimelineEntry[] => {
    const isKept = upcoming.some((each) => each.at === at);
    const document = isKept ? declared : earlier;
    if (!document) return [];
    const words = describe(unit, asOf(document, at - 1), asOf(document, at), input);
    if (!isKept) return [{ at, status: 'cancelled', steps: [], ...words, served: undefined }];
    const isNew = digestAt(upcoming, at) !== digestAt(before, at) || undefined;
    return [
      {
        at,
        status: 'upcoming',
        isNew,
        commit: history?.schedules?.get(environment)?.commits.get(at),
        steps: [],
        ...words,
      },
    ];
  });
}

function describe(
  { resource: { address, kind }, environment }: ScheduledUnit,
  before: Declared,
  after: Declared,
  input: DiffInput,
): Pick<TimelineEntry, 'changes' | 'lines' | 'served'> {
  const [from, to = {}] = [fieldsOf(before, environment), fieldsOf(after, environment)];
  const changes = mergeFields(kind.environmentFields, environment, { base: from, live: from, desired: to }).map(
    asChange,
  );
  return {
    changes,
    lines: describeChanges(address, changes, input, 'present'),
    served: servesVariations(kind) ? servedText(to, wordingFor(address, input, 'present', environment)) : undefined,
  };
}

/** The open approval requests for the milestones of stopped schedules. A reviewer could otherwise still apply them. */
export function requestsOfStopped(timelines: readonly Timeline[] = [], steps: readonly Step[]): Withdrawal[] {
  const held = timelines.flatMap(({ stopped, milestones }) =>
    stopped ? milestones.flatMap((each) => each.steps) : [],
  );
  const isWanted = (id: string): boolean => steps.some(({ approval, blocks }) => approval?.id === id && !blocks.length);
  return steps.flatMap(({ id: step, address, approval }) => {
    const { id, link, status } = approval ?? {};
    return held.includes(step) && id !== undefined && status !== 'declined' && !isWanted(id)
      ? { address, id, link, reason: say`its schedule is stopped` }
      : [];
  });
}
