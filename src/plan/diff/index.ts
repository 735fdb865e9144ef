import { type Address, within } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import { type Resource, unitsOf } from '../../model/resource.ts';
import type { Note } from '../../model/step.ts';
import { awaitedNotes, markAwaited } from './manual-creation.ts';
import type { DiffInput } from './states.ts';
import { checkIntegrity } from './integrity.ts';
import { unmanagedNotes, vendorNotes } from '../describe/notes.ts';
import { dependencies, inOrder } from './order.ts';
import { diffResource, type ResourceDiff } from './resource.ts';
import { afterSteps, type DiffStep, stepsOf } from './steps.ts';
import type { Block } from '../types.ts';
import { ResourceGraph } from './graph.ts';

/** What the files, the ledger and live call for, before the guards have had their say. */
export interface ChangeSet {
  readonly input: DiffInput;
  readonly resources: readonly ResourceDiff[];
  /** In the order of writing. */
  readonly steps: readonly DiffStep[];
  readonly needs: ReadonlyMap<DiffStep, readonly DiffStep[]>;
  readonly refusals: ReadonlyMap<DiffStep, readonly Block[]>;
  readonly notes: readonly Note[];
  readonly before: ResourceGraph;
  /** As if every step were applied. */
  readonly after: ResourceGraph;
}

export function diff(input: DiffInput): ChangeSet {
  const resources = addressesToPlan(input).map((address) => markAwaited(diffResource(address, input), input));
  const [before, after] = [new Map<Address, Resource>(input.live), new Map<Address, Resource>(input.live)];
  const notes: Note[] = [];

  const steps = resources.flatMap((resource) => {
    const own = stepsOf(resource, input);
    const target = afterSteps(resource, own);
    if (resource.sides.live) before.set(resource.address, resource.sides.live);
    if (target) after.set(resource.address, target);
    else after.delete(resource.address);
    notes.push(
      ...awaitedNotes(resource, input),
      ...unmanagedNotes(resource, input),
      ...(resource.differences.length > 0 ? vendorNotes(resource, input) : []),
    );
    return own;
  });

  const worlds = { before: new ResourceGraph(before, input.fileOnly), after: new ResourceGraph(after, input.fileOnly) };
  const needs = dependencies(steps, worlds.before, worlds.after);
  const { refusals, warnings } = checkIntegrity(steps, worlds.before, worlds.after, input);
  return {
    input,
    resources,
    steps: inOrder(needs, input.environments),
    needs,
    refusals,
    notes: [...notes, ...warnings],
    ...worlds,
  };
}

function addressesToPlan({ declared, records, covers, released, wasRead }: DiffInput): Address[] {
  // What was archived long ago is not worth a read, and without one it would pass for deleted.
  const recorded = [...records].filter(([address, { removed }]) => !removed || wasRead(address) || released(address));
  const covered = [...declared, ...recorded].filter(([address, resource]) =>
    unitsOf(resource).some((scope) => covers(within(address, scope))),
  );
  return unique(covered.map(([address]) => address)).sort();
}
