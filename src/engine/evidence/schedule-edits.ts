// Asks the vendor who else has edited the units whose schedules are still running. It asks before a milestone is due
// too, so that a plan can show that a schedule has stopped, and the ledger remembers what the vendor may forget.
import pLimit from 'p-limit';
import { fieldsOf } from '../../model/resource.ts';
import type { GuardEvidence } from '../../plan/checks/evidence.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import { isRunning, type ScheduledUnit, scheduledUnitsOf } from '../../plan/schedule/units.ts';
import type { VendorHistory } from '../vendor-history.ts';
import { asLiveEdit } from './live-edits.ts';

const AT_ONCE = 4;

export async function findScheduleEdits(
  { resources, input }: ChangeSet,
  history: VendorHistory,
): Promise<Pick<GuardEvidence, 'scheduleEdits' | 'editsBeforeRestart'>> {
  // No incident holds a turn-off, so a run of turn-offs does not ask.
  const running = (input.scope.validFiles ? [] : resources)
    .flatMap((resource) => scheduledUnitsOf(resource))
    .filter((unit) => isRunning(unit) && fieldsOf(unit.resource.live, unit.environment));
  const restarted = running.filter(({ restartedAt }) => restartedAt !== undefined);
  return {
    scheduleEdits: await editsTo(running, ({ watchedFrom }) => watchedFrom, history),
    editsBeforeRestart: await editsTo(restarted, ({ recorded }) => recorded?.watchedFrom, history),
  };
}

async function editsTo(
  units: readonly ScheduledUnit[],
  startOf: (unit: ScheduledUnit) => number | undefined,
  history: VendorHistory,
): Promise<GuardEvidence['scheduleEdits']> {
  const found = await pLimit(AT_ONCE).map(units, async (unit) => {
    const [{ address, resource, environment }, start] = [unit, startOf(unit)];
    const edits = start === undefined ? [] : await history.editsSince(start, resource, environment);
    return [address, edits?.map((edit) => asLiveEdit(edit, environment))] as const;
  });
  return new Map(found);
}
