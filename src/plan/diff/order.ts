// Orders the steps: turn-offs first, then containers and what other resources depend on, then targeting, then removals,
// and approval settings last.
import { type Address, overlaps, parseAddress, resourceOf } from '../../model/address.ts';
import { type Change, removes, specOf, turnsOn } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import { PHASES, type Reference } from '../../model/kind.ts';
import { KINDS } from '../../kinds/index.ts';
import { type Environment, type FieldPath, fieldsOf } from '../../model/resource.ts';
import { type DiffStep, isRestoration } from './steps.ts';
import type { ResourceGraph } from './graph.ts';

/** True if a step changes this field. */
export function touches(step: DiffStep, { environment, field }: FieldPath): boolean {
  return step.changes.some((change) => change.environment === environment && change.field === field);
}

/** True if a step removes the resource or the item that a reference points to. */
export function takesAway(step: DiffStep, { to, item }: Reference): boolean {
  if (step.resource.address !== resourceOf(to)) return false;
  const { environment } = parseAddress(to);
  return step.changes.some((change) =>
    removes(change)
      ? (change.environment ?? environment) === environment
      : change.after === undefined && change.field === item?.field && change.item === item.id,
  );
}

/** True if a step puts one of its resource's references into effect: by writing it, or by a turn-on or a restoration. */
export function activates(step: DiffStep, { from }: Reference): boolean {
  if (touches(step, from)) return true;
  if (isRestoration(step)) return fieldsOf(step.resource.sides.desired, from.environment) !== undefined;
  return step.changes.some((change) => turnsOn(change) && change.environment === from.environment);
}

/** For each step, the steps that must be applied before it. */
export function dependencies(
  steps: readonly DiffStep[],
  before: ResourceGraph,
  after: ResourceGraph,
): Map<DiffStep, DiffStep[]> {
  const byResource = groupBy(steps, (step) => step.resource.address);
  const stepsAt = (address: Address): DiffStep[] => byResource.get(resourceOf(address)) ?? [];
  const incoming = groupBy(
    steps.some((step) => step.phase === 'clean-up')
      ? [...byResource.keys()].flatMap((owner) => before.referencesOf(owner).map((reference) => ({ owner, reference })))
      : [],
    ({ reference }) => resourceOf(reference.to),
  );

  // Within one resource: creation, then preparation such as new variations, then updates, then removals.
  const ownResource = (step: DiffStep): DiffStep[] =>
    stepsAt(step.address).filter((other) => {
      if (other === step || !overlaps(other.address, step.address) || step.action === 'create') return false;
      if (step.phase === 'clean-up') return other.phase !== 'clean-up' || step.action === 'remove';
      return other.action === 'create' || (other.phase === 'prepare' && step.phase === 'update');
    });

  // A step waits for the steps of whatever it refers to.
  const reliedOn = (step: DiffStep): DiffStep[] => {
    const references = after
      .referencesOf(step.resource.address)
      .filter((reference) => reference.to !== step.resource.address && activates(step, reference));
    const needsOnlyExistence = ({ weak, cascades }: Reference): boolean => weak ?? cascades ?? false;
    const strong = [...after.reach(references.filter((each) => !needsOnlyExistence(each))).keys()];
    return [
      ...references.filter(needsOnlyExistence).flatMap(({ to }) => stepsAt(to).filter(isAwaitedByWeakReferences)),
      ...strong.flatMap((address) => stepsAt(address).filter((other) => affectsServing(other, address))),
    ].filter((other) => other.resource !== step.resource);
  };

  // A removal waits for the steps that drop the references to it.
  const unlinking = (step: DiffStep): DiffStep[] =>
    (incoming.get(step.resource.address) ?? [])
      .filter(({ owner, reference }) => owner !== step.resource.address && takesAway(step, reference))
      .flatMap(({ owner, reference }) =>
        stepsAt(owner).filter((other) => other.action === 'remove' || touches(other, reference.from)),
      );

  return new Map(
    steps.map((step) => {
      // A turn-off waits for one thing only: an archived flag accepts no write until it is restored.
      if (step.phase === 'turn-off') return [step, stepsAt(step.address).filter(isRestoration)];
      return [step, unique([...ownResource(step), ...(step.phase === 'clean-up' ? unlinking(step) : reliedOn(step))])];
    }),
  );
}

function isAwaitedByWeakReferences(step: DiffStep): boolean {
  const isAwaited = (change: Change): boolean => specOf(step.resource.kind, change).awaited === true;
  return step.action === 'create' || isRestoration(step) || step.changes.some(isAwaited);
}

/** True if a step can alter what an address gives to those that refer to it. A change of metadata cannot. */
function affectsServing(step: DiffStep, address: Address): boolean {
  if (step.phase === 'clean-up') return false;
  const { environment } = parseAddress(address);
  return step.changes.some((change) =>
    change.environment === undefined ? step.phase === 'prepare' : change.environment === environment,
  );
}

/** Sorts the steps by phase, kind and environment, and moves each one's needs ahead of it. */
export function inOrder(
  needs: ReadonlyMap<DiffStep, readonly DiffStep[]>,
  environments: readonly Environment[],
): DiffStep[] {
  const critical = new Set(environments.filter((each) => each.critical).map((each) => each.key));
  const rank = (step: DiffStep): number[] => {
    const isCritical = step.changes.some(({ environment = '' }) => critical.has(environment));
    // Production is the first to be turned off, and the last to get anything else.
    const late = isCritical !== (step.phase === 'turn-off');
    const waits = step.phase === 'turn-off' && needs.get(step)?.length !== 0;
    const { kind } = step.resource;
    const takesOthersAlong = step.action === 'remove' && kind.contains !== undefined;
    return [PHASES.indexOf(step.phase), Number(waits || takesOthersAlong), KINDS.indexOf(kind), Number(late)];
  };
  const ranked = [...needs.keys()].map((step) => ({ step, rank: rank(step) }));

  const seen = new Set<DiffStep>();
  const ordered: DiffStep[] = [];
  const visit = (step: DiffStep): void => {
    if (seen.has(step)) return;
    seen.add(step);
    needs.get(step)?.forEach(visit);
    ordered.push(step);
  };
  for (const { step } of ranked.sort((a, b) => compareRanks(a.rank, b.rank))) visit(step);
  return ordered;
}

function compareRanks(a: readonly number[], b: readonly number[]): number {
  return a.map((part, index) => part - (b[index] ?? 0)).find((gap) => gap !== 0) ?? 0;
}
