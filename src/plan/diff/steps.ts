import { within } from '../../model/address.ts';
import { applyChanges, type Change, creates, removes, restores, specOf } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { Phase } from '../../model/kind.ts';
import type { Resource } from '../../model/resource.ts';
import type { Write } from '../../model/step.ts';
import type { DiffInput } from './states.ts';
import type { Difference } from './merge.ts';
import type { ResourceDiff } from './resource.ts';

export interface DiffStep extends Write {
  readonly resource: ResourceDiff;
  readonly differences: readonly Difference[];
}

/** Groups a resource's differences into the requests that will write them. */
export function stepsOf(resource: ResourceDiff, input: DiffInput): DiffStep[] {
  const toWrite = resource.differences.filter(
    (each) => !each.awaits && (each.verdict !== 'drift' || input.revertDrift),
  );
  const slot = slotter(resource, toWrite, input);
  const groups = groupBy(toWrite, (each) => {
    const { phase, part } = slot(each);
    const scope = input.writesWholeResources ? undefined : each.environment;
    return `${within(resource.address, scope)}#${part ?? phase}`;
  });

  return [...groups].map(([id, differences]) => {
    const [scope, ...otherScopes] = unique(differences.map((each) => each.environment));
    return {
      id,
      address: within(resource.address, otherScopes.length > 0 ? undefined : scope),
      action: differences.some(creates) ? 'create' : differences.some(removes) ? 'remove' : 'update',
      phase: slot(differences.find(creates) ?? differences[0]).phase,
      changes: differences.map(asChange),
      resource,
      differences,
    };
  });
}

interface Slot {
  readonly phase: Phase;
  /** Sets a step apart from the others of its scope and phase. */
  readonly part?: 'create' | 'targeting' | 'remove' | 'write' | `${Phase}:${string}`;
}

function slotter(resource: ResourceDiff, toWrite: readonly Difference[], input: DiffInput): (each: Difference) => Slot {
  const { kind, sides } = resource;
  const phaseOf = (each: Difference): Phase => specOf(kind, each).phase?.(each) ?? kind.phase;
  const born = new Set(toWrite.filter(creates).map((each) => each.environment));
  const turnedOff = new Set(toWrite.filter((each) => phaseOf(each) === 'turn-off').map((each) => each.environment));
  const prepares = toWrite.some((each) => each.environment === undefined && phaseOf(each) === 'prepare');
  const restored = toWrite.some(restores);
  const isVariation = (ref: string): boolean =>
    !prepares && sides.live !== undefined && kind.variationLabel?.(sides.live, ref) !== undefined;

  return (each) => {
    const spec = specOf(kind, each);
    const phase = phaseOf(each);
    if (removes(each)) return { phase: 'clean-up', part: 'remove' };
    // Nothing can be written to what is archived, and where one request can do both, it is never served turned on.
    if (restored && input.writesWholeResources) return { phase: kind.phase, part: 'write' };
    if (phase === 'turn-off') return { phase };
    if (turnedOff.has(each.environment) && each.verdict === 'change' && spec.joinsTurnOff?.(each, isVariation)) {
      return { phase: 'turn-off' };
    }
    if (input.writesWholeResources) return { phase: born.size > 0 ? 'prepare' : kind.phase, part: 'write' };
    if (spec.writtenByItem) return { phase, part: `${phase}:${each.item ?? ''}` };
    if (spec.targeting) return { phase, part: 'targeting' };
    return born.has(each.environment) ? { phase: 'prepare', part: 'create' } : { phase };
  };
}

export function asChange({ environment, field, item, before, after }: Change): Change {
  return { environment, field, item, before, after };
}

/** The resource as some of its steps would leave it. */
export function afterSteps(resource: ResourceDiff, steps: readonly DiffStep[]): Resource | undefined {
  const { desired, live } = resource.sides;
  if (steps.length === 0) return live;
  const start = live ?? (desired && { kind: desired.kind, key: desired.key, fields: {}, environments: {} });
  const changes = steps.flatMap((step) => step.changes);
  return start && applyChanges(resource.kind, start, changes);
}

export function isRestoration(step: DiffStep): boolean {
  return step.changes.some(restores);
}
