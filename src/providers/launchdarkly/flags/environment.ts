import type { FlagEnvironment } from '../../../kinds/flag/index.ts';
import { say } from '../../../model/sentence.ts';
import type { Prerequisite } from '../../../kinds/targeting/types.ts';
import type { Path } from '../../http/index.ts';
import { assign, differs, type Instruction, type Operation, type Patch, pointer, semantic } from '../patch.ts';
import { type TargetingChange, targetingInstructions } from '../targeting/instructions.ts';
import { restoresBuckets, targetingOperations } from '../targeting/operations.ts';
import type { Variations } from '../targeting/variations.ts';
import type { WireFlagEnvironment } from './wire.ts';

interface EnvironmentChange extends TargetingChange {
  readonly environment: string;
  readonly wire: WireFlagEnvironment;
  readonly live: FlagEnvironment;
  readonly target: FlagEnvironment;
  readonly variationsOfFlag: (key: string) => Variations;
}

/** The prerequisites that are new, or ask for another variation. */
export function changedPrerequisites(
  live: FlagEnvironment | undefined,
  target: FlagEnvironment | undefined,
): Prerequisite[] {
  return (target?.prerequisites ?? []).filter(
    ({ flag, variation }) => !live?.prerequisites?.some((each) => each.flag === flag && each.variation === variation),
  );
}

/** If any part of the change takes a JSON patch, all of it goes in that patch, so that it lands whole or not at all. */
export function environmentPatches(path: Path, change: EnvironmentChange): Patch[] {
  const { environment, live, target } = change;
  const toggle = differs(live.enabled, target.enabled) ? [{ kind: target.enabled ? 'turnFlagOn' : 'turnFlagOff' }] : [];
  const { batches, obstacle } = targetingInstructions(change, [...prerequisiteInstructions(change), ...toggle]);
  const because = obstacle ?? (differs(live.checkRatio, target.checkRatio) ? say`Setting the check ratio` : undefined);
  if (because) return [{ path, operations: environmentOperations(change), because }];
  if (restoresBuckets(change)) {
    const instead = batches.length === 1 ? batches[0] : undefined;
    return [{ path, operations: environmentOperations(change), because: say`Restoring a rollout's buckets`, instead }];
  }
  return batches.flatMap((instructions) => semantic(path, instructions, environment));
}

function prerequisiteInstructions({ live, target, variationsOfFlag }: EnvironmentChange): Instruction[] {
  const flagsOf = (prerequisites: readonly Prerequisite[] = []): string[] => prerequisites.map(({ flag }) => flag);
  const [before, after] = [flagsOf(live.prerequisites), flagsOf(target.prerequisites ?? live.prerequisites)];
  return [
    ...before.filter((key) => !after.includes(key)).map((key) => ({ kind: 'removePrerequisite', key })),
    ...changedPrerequisites(live, target).map(({ flag, variation }) => ({
      kind: before.includes(flag) ? 'updatePrerequisite' : 'addPrerequisite',
      key: flag,
      variationId: variationsOfFlag(flag).idOf(variation),
    })),
  ];
}

function environmentOperations(change: EnvironmentChange): Operation[] {
  const { environment, wire, live, target, variationsOfFlag } = change;
  const root = pointer('environments', environment);
  const operations = targetingOperations(root, change);
  if (prerequisiteInstructions(change).length > 0) {
    const changed = changedPrerequisites(live, target);
    const prerequisites = target.prerequisites?.map((each) => {
      const kept = changed.includes(each) ? undefined : wire.prerequisites?.find(({ key }) => key === each.flag);
      return kept ?? { key: each.flag, variation: variationsOfFlag(each.flag).indexOf(each.variation) };
    });
    operations.push(...assign(`${root}/prerequisites`, wire.prerequisites, prerequisites));
  }
  if (differs(live.checkRatio, target.checkRatio)) {
    operations.push({
      op: 'add',
      path: `${root}/migrationSettings`,
      value: { ...wire.migrationSettings, checkRatio: target.checkRatio },
    });
  }
  if (differs(live.enabled, target.enabled)) operations.push(...assign(`${root}/on`, wire.on, target.enabled));
  return operations;
}
