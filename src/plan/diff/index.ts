import { type Address, within } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import { type Resource, unitsOf } from '../../model/resource.ts';
import type { Note } from '../../model/step.ts';
import { withoutThirdValues } from '../laws/no-third-value.ts';
import type { Exposure } from '../serving/exposures.ts';
import type { Block } from '../types.ts';
import { withContainerNeeds, withContainers } from './containers.ts';
import { ResourceGraph } from './graph.ts';
import { checkIntegrity } from './integrity.ts';
import { markManualCreations } from './manual-creation.ts';
import { dependencies, inOrder } from './order.ts';
import { diffResource, type ResourceDiff } from './resource.ts';
import { type DiffInput, mayCover } from './states.ts';
import { afterSteps, type DiffStep, stepsOf } from './steps.ts';
import { type Reads, readsNeeded } from './reads.ts';

/** The writes that the three states call for, before any guard has judged them. */
export interface ChangeSet {
  readonly input: DiffInput;
  /** Every resource in scope, also those with no difference. */
  readonly resources: readonly ResourceDiff[];
  /** In the order of writing. */
  readonly steps: readonly DiffStep[];
  /** For each step, the steps that must be applied first. */
  readonly needs: ReadonlyMap<DiffStep, readonly DiffStep[]>;
  /** The flags that may serve a third value between their steps, in whichever order those are written. */
  readonly unsafe: readonly Exposure[];
  /** The steps that cannot work, each with its reasons. */
  readonly refusals: ReadonlyMap<DiffStep, readonly Block[]>;
  /** Broken references that are live already, and that no step is to blame for. */
  readonly warnings: readonly Note[];
  readonly before: ResourceGraph;
  /** The resources as they would be if every step were applied. */
  readonly after: ResourceGraph;
  /** What must have been read for this change set to be trusted. If some of it was not, read it and diff again. */
  readonly reads: Reads;
}

/** Each resource's differences, before any step is made of them. */
export type Comparison = Pick<ChangeSet, 'input' | 'resources'>;

/** Compares the three states. Given the previous comparison of a run, it repeats only what new reads can alter. */
export function compare(given: DiffInput, previous?: Comparison): Comparison {
  const input = withContainers(given);
  const reusable = previous && !input.containers ? stillInSync(previous, input) : undefined;
  const resources = addressesInScope(input).map(
    (address) => reusable?.get(address) ?? markManualCreations(diffResource(address, input), input),
  );
  return { input, resources };
}

/** Compares the three states, and works out the steps. */
export function diff(given: DiffInput, previous?: Comparison): ChangeSet {
  const { input, resources } = compare(given, previous);
  const stepsByResource = new Map(resources.map((resource) => [resource, stepsOf(resource, input)]));
  const steps = [...stepsByResource.values()].flat();

  const before = graphOf(resources, input, ({ sides }) => sides.live);
  const after = graphOf(resources, input, (resource) => afterSteps(resource, stepsByResource.get(resource) ?? []));
  const usual = withContainerNeeds(dependencies(steps, before, after), input);
  const { needs, unsafe } = withoutThirdValues(usual, before, after, input);
  const ordered = inOrder(needs, input.live.environments);
  return {
    input,
    resources,
    steps: ordered,
    needs,
    unsafe,
    ...checkIntegrity([...needs.keys()], before, after, input),
    before,
    after,
    reads: readsNeeded(ordered, before, after, input),
  };
}

function addressesInScope({ desired, base, live }: DiffInput): Address[] {
  const isInScope = ([address, resource]: readonly [Address, Resource]): boolean =>
    mayCover(desired, address) && unitsOf(resource).some((unit) => desired.covers(within(address, unit)));
  // A flag that was archived long ago is not read, so it is left out: unread, it would look deleted.
  const recorded = [...base.records].filter(
    ([address, { removed }]) => !removed || live.wasRead(address) || desired.isUnmanaged(address),
  );
  const covered = [...desired.declared, ...recorded].filter(isInScope);
  return unique(covered.map(([address]) => address)).sort();
}

/** The resources that had no difference, and whose diff rests on nothing that has been read since. */
function stillInSync({ resources, input: old }: Comparison, input: DiffInput): Map<Address, ResourceDiff> {
  const isUnchanged = (address: Address): boolean =>
    old.desired.declared.get(address) === input.desired.declared.get(address) &&
    old.history?.get(address) === input.history?.get(address) &&
    old.live.resources.get(address) === input.live.resources.get(address);
  const inSync = resources.filter(
    ({ differences, consulted }) => differences.length === 0 && consulted.every(isUnchanged),
  );
  return new Map(inSync.map((resource) => [resource.address, resource]));
}

/** Everything that was read, with each resource in scope replaced by one of its versions. */
function graphOf(
  resources: readonly ResourceDiff[],
  { live, capabilities }: DiffInput,
  versionOf: (resource: ResourceDiff) => Resource | undefined,
): ResourceGraph {
  const all = new Map<Address, Resource>(live.resources);
  for (const resource of resources) {
    const version = versionOf(resource);
    if (version) all.set(resource.address, version);
    else all.delete(resource.address);
  }
  return new ResourceGraph(all, capabilities.fileOnly);
}
