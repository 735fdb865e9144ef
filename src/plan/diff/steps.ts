// Groups the differences of one resource into steps.
import { within } from '../../model/address.ts';
import {
  applyChanges,
  applyChangesAndFollow,
  type Change,
  creates,
  removes,
  restores,
  specOf,
} from '../../model/change.ts';
import { groupBy, isList, type Json, own, unique } from '../../model/json.ts';
import type { Phase } from '../../model/kind.ts';
import { type ApprovalRules, blankResource, fieldsOf, type Resource, withFields } from '../../model/resource.ts';
import type { Write } from '../../model/step.ts';
import { waitsWithMilestones } from '../schedule/due.ts';
import type { Difference } from './merge.ts';
import type { ResourceDiff } from './resource.ts';
import { type DiffInput, isNewEnvironment } from './states.ts';

/** A step as the diff gives it. It still points to its resource, which a plan's `Step`, being plain JSON, does not. */
export interface DiffStep extends Write {
  readonly resource: ResourceDiff;
  /** One for each change. They name variations by their new values, even where the changes name the old ones. */
  readonly differences: readonly Difference[];
}

export function stepsOf(resource: ResourceDiff, { scope, capabilities, apart, overdue, live }: DiffInput): DiffStep[] {
  const toWrite = resource.differences.filter(
    (each) => !each.awaits && (each.verdict !== 'drift' || scope.revertDrift),
  );
  const isAmong = (units: DiffInput['apart'], { environment }: Difference): boolean =>
    units?.has(within(resource.address, environment)) === true;
  // The creation of an environment can fail, and that must not hold up what a flag serves in the others.
  const awaitsEnvironment = ({ environment }: Difference): boolean =>
    resource.live !== undefined && resource.kind.home !== 'environment' && isNewEnvironment(resource, environment);
  const isApart = (each: Difference): boolean =>
    isAmong(apart, each) || isAmong(overdue, each) || awaitsEnvironment(each);
  // A variation cannot be removed along with the rest while a unit that is set apart may still serve it.
  const waits = (each: Difference): boolean =>
    toWrite.some(isApart) && specOf(resource.kind, each).phase?.(each) === 'clean-up';
  const isWrittenWhole = (each: Difference): boolean =>
    capabilities.writesWholeResources && !isApart(each) && !waits(each);
  const placementOf = placements(resource, toWrite, isWrittenWhole, live.approvalRules);
  const byStepId = groupBy(toWrite, (each) => {
    const { phase, name } = placementOf(each);
    const isHeld = phase !== 'turn-off' && isAmong(overdue, each) && waitsWithMilestones(each, resource);
    const address = within(resource.address, isWrittenWhole(each) ? undefined : each.environment);
    return `${address}#${isHeld ? 'milestones' : (name ?? phase)}`;
  });

  return [...byStepId].map(([id, differences]) => {
    const [unit, ...otherUnits] = unique(differences.map((each) => each.environment));
    return {
      id,
      address: within(resource.address, otherUnits.length > 0 ? undefined : unit),
      action: differences.some(creates) ? 'create' : differences.some(removes) ? 'remove' : 'update',
      phase: placementOf(differences.find(creates) ?? differences[0]).phase,
      changes: differences.map(asChange),
      resource,
      differences,
    };
  });
}

/** Which of its unit's steps a difference belongs to. */
interface Placement {
  readonly phase: Phase;
  /** Ends the step's id. By default, the phase does. */
  readonly name?: 'create' | 'targeting' | 'remove' | 'write' | `${Phase}:${string}`;
}

function placements(
  { kind, sides }: ResourceDiff,
  toWrite: readonly Difference[],
  isWrittenWhole: (difference: Difference) => boolean,
  approvalRules: ApprovalRules | undefined,
): (difference: Difference) => Placement {
  // A tag that calls for approval is removed last, so that the changes merged with its removal are still reviewed.
  const phaseOf = (each: Difference): Phase =>
    removesGatingTag(kind.name, each, approvalRules) ? 'clean-up' : (specOf(kind, each).phase?.(each) ?? kind.phase);
  const created = new Set(toWrite.filter(creates).map((each) => each.environment));
  const turnedOff = new Set(toWrite.filter((each) => phaseOf(each) === 'turn-off').map((each) => each.environment));
  const prepares = toWrite.some((each) => each.environment === undefined && phaseOf(each) === 'prepare');
  const restored = toWrite.some(restores);
  const isLiveVariation = (ref: string): boolean =>
    !prepares && sides.live !== undefined && kind.variationLabel?.(sides.live, ref) !== undefined;

  return (each) => {
    const spec = specOf(kind, each);
    const phase = phaseOf(each);
    if (removes(each)) return { phase: 'clean-up', name: 'remove' };
    // A flag is restored and turned off in one request where the vendor allows it, so that it is never served on.
    if (restored && isWrittenWhole(each)) return { phase: kind.phase, name: 'write' };
    if (phase === 'turn-off' || phase === 'approvals') return { phase };
    // Without the approval settings a turn-off is sent directly, so whatever joined it could skip a review.
    const mayJoin = turnedOff.has(each.environment) && each.verdict === 'change' && !approvalRules?.areUnread;
    if (mayJoin && spec.joinsTurnOff?.(each, isLiveVariation)) return { phase: 'turn-off' };
    if (isWrittenWhole(each)) return { phase: created.size > 0 ? 'prepare' : kind.phase, name: 'write' };
    if (spec.writtenByItem) return { phase, name: `${phase}:${each.item ?? ''}` };
    if (spec.targeting) return { phase, name: 'targeting' };
    return created.has(each.environment) ? { phase: 'prepare', name: 'create' } : { phase };
  };
}

/** True if a change removes a tag for which an environment asks for approval of changes to the resource. */
function removesGatingTag(kind: string, change: Change, rules: ApprovalRules | undefined): boolean {
  if (!rules || change.field !== 'tags' || change.after !== undefined) return false;
  return rules.gatingTags.some(
    (gate) =>
      gate.kind === kind && gate.tag === change.before && (change.environment ?? gate.environment) === gate.environment,
  );
}

/** A difference without its verdict and the other details of the merge. */
export function asChange({ environment, field, item, position, before, after }: Change): Change {
  return { environment, field, item, position, before, after };
}

/** The resource as some of its steps would leave it. Undefined if it would not exist. */
export function afterSteps({ address, kind, sides }: ResourceDiff, steps: readonly DiffStep[]): Resource | undefined {
  const changes = steps.flatMap((step) => step.changes);
  return changes.length === 0 ? sides.live : applyChanges(kind, sides.live ?? blankResource(address), changes);
}

/** The resource as one step would leave it, if it is `current` before the step. */
export function afterStep({ resource, changes }: DiffStep, current: Resource | undefined): Resource | undefined {
  return applyChangesAndFollow(resource.kind, current ?? blankResource(resource.address), changes);
}

/** A step of targeting with each variation named by the value that it has before `valueEdits`. */
export function inOldValues(step: DiffStep, valueEdits: readonly Change[]): DiffStep {
  const undone = valueEdits.map(({ field, before, after }) => ({ field, before: after, after: before }));
  const changes = step.changes.map((each) => ({
    ...each,
    before: restated(step.resource, each, each.before, undone),
    after: restated(step.resource, each, each.after, undone),
  }));
  return { ...step, changes };
}

/** One side of a change, with each variation named by the value that it has after `valueEdits`. */
export function restated(
  { address, kind }: ResourceDiff,
  { environment, field, item }: Change,
  value: Json | undefined,
  valueEdits: readonly Change[],
): Json | undefined {
  if (value == null || environment === undefined) return value;
  const holder = withFields(blankResource(address), environment, { [field]: item === undefined ? value : [value] });
  const result = own(fieldsOf(kind.followValueEdits?.(holder, valueEdits) ?? holder, environment), field);
  return item !== undefined && isList(result) ? result[0] : result;
}

export function isRestoration(step: DiffStep): boolean {
  return step.changes.some(restores);
}
