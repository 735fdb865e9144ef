// A run reads only the resources in its scope. Whether its steps are safe also depends on other resources, and which
// ones is known only after the diff.
import { kindNamed, referrersOf } from '../../kinds/index.ts';
import { type Address, resourceOf } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import { holdsTarget } from '../../model/kind.ts';
import { exposuresTo, unitsBehind } from '../serving/exposures.ts';
import { ResourceGraph } from './graph.ts';
import { activates } from './order.ts';
import type { DiffInput } from './states.ts';
import type { DiffStep } from './steps.ts';

export interface Reads {
  /** Kinds to list in full, because any resource of them could use something that a step removes. */
  readonly lists: readonly ListRead[];
  readonly addresses: readonly Address[];
}

export interface ListRead {
  readonly kind: string;
  /** By default, the managed environments. */
  readonly environments?: readonly string[];
  /** True if a file or the ledger holds a resource of this kind, which shows that the account has the feature. */
  readonly isInUse: boolean;
}

export function readsNeeded(
  steps: readonly DiffStep[],
  before: ResourceGraph,
  after: ResourceGraph,
  input: DiffInput,
): Reads {
  const removals = steps.filter((step) => step.phase === 'clean-up');
  const dependencies = steps.flatMap((step) => [before, after].flatMap((graph) => dependenciesOf(step, graph)));
  return {
    lists: referrerLists(removals, input),
    addresses: [
      ...dependencies,
      ...recordedReferrers(removals, input),
      ...exposedByRecord(steps, before, input).flatMap(({ addresses }) => addresses),
    ],
  };
}

/** For each flag whose value depends on several steps, according to the ledger: those steps, and all that it refers to. */
export function exposedByRecord(
  steps: readonly DiffStep[],
  before: ResourceGraph,
  { base, capabilities }: DiffInput,
): { steps: readonly DiffStep[]; addresses: Address[] }[] {
  const graphs = [new ResourceGraph(base.records, capabilities.fileOnly), before] as const;
  return exposuresTo(steps, graphs).map((each) => ({
    steps: each.steps,
    addresses: [...unitsBehind(each.address, graphs)],
  }));
}

/** Everything that the units which a step writes refer to, directly or through others. */
function dependenciesOf(step: DiffStep, graph: ResourceGraph): Address[] {
  const units = new Set(step.changes.map(({ environment }) => environment));
  const references = graph
    .referencesOf(step.resource.address)
    .filter((each) => !each.weak && (units.has(each.from.environment) || activates(step, each)));
  return [...graph.reach(references).keys()];
}

function referrerLists(removals: readonly DiffStep[], { desired, base, live, capabilities }: DiffInput): ListRead[] {
  return unique(removals.map((step) => step.resource.kind)).flatMap((removed) => {
    // A segment is removed from managed environments only. Any other removal reaches every environment.
    const environments = removed.home === 'environment' ? undefined : live.environments.map(({ key }) => key);
    const known = [...desired.declared.values(), ...base.records.values()];
    return referrersOf(removed)
      .filter((kind) => capabilities.kinds.includes(kind))
      .map((kind) => ({ kind, environments, isInUse: known.some((resource) => resource.kind === kind) }));
  });
}

/** The resources whose records name something that is being removed. */
function recordedReferrers(removals: readonly DiffStep[], { base }: DiffInput): Address[] {
  if (removals.length === 0) return [];
  const removed = new Set(removals.map((step) => step.resource.address));
  return [...base.records].flatMap(([address, record]) => {
    const references = kindNamed(record.kind).references?.(record) ?? [];
    return references.some((each) => holdsTarget(each) && removed.has(resourceOf(each.to))) ? [address] : [];
  });
}
