// Law 8: nobody gets a third value. An apply can stop after any step, and a step can fail, be blocked or wait for
// approval while the others go ahead. Whichever steps are written, each context must be served what it had before or
// what it will have after. So where a flag's value depends on several steps, this finds an order that is safe at every
// point, and makes a step wait for another only if going ahead alone is unsafe.
import { resourceOf, within } from '../../model/address.ts';
import { specOf } from '../../model/change.ts';
import { identify } from '../../model/fields.ts';
import { unique } from '../../model/json.ts';
import { type Line, listed, say } from '../../model/sentence.ts';
import type { ResourceGraph } from '../diff/graph.ts';
import { activates, inOrder } from '../diff/order.ts';
import type { DiffInput } from '../diff/states.ts';
import { type DiffStep, inOldValues, isRestoration } from '../diff/steps.ts';
import { type Exposure, exposuresTo, safetyTest, valueEditsOf } from '../serving/exposures.ts';

/** For each step, the steps that must be applied first. */
type Needs = ReadonlyMap<DiffStep, readonly DiffStep[]>;

type IsSafe = (written: readonly DiffStep[]) => boolean;

/** A flag that depends on more steps than this has each of them wait for the one before. */
const MOST_STEPS_TO_COMBINE = 6;
/** After so many tries, the search for an order gives up, and the plan warns. */
const MOST_TRIES = 500;

export interface SafeOrder {
  readonly needs: Needs;
  /** The flags for which no order is safe. */
  readonly unsafe: readonly Exposure[];
}

/** `usual` has each step wait for whatever it refers to. The result keeps as much of that as is safe. */
export function withoutThirdValues(
  usual: Needs,
  before: ResourceGraph,
  after: ResourceGraph,
  input: DiffInput,
): SafeOrder {
  const exposures = exposuresTo(inOrder(usual, input.live.environments), [before, after]);
  const unsafe = [...usual.keys()].flatMap((step) => exposedByRestoration(step, input));
  if (exposures.length === 0) return { needs: usual, unsafe };

  const needs = new Map(
    [...usual].map(([step, all]) => [step, all.filter((each) => !canComeLater(each, step, after))]),
  );
  // If two environments call for opposite orders, the critical one gets its way.
  const critical = input.live.environments.filter((each) => each.critical);
  const rank = ({ address }: Exposure): number => (critical.some(({ key }) => address.endsWith(`/${key}`)) ? 0 : 1);
  for (const exposure of exposures.sort((a, b) => rank(a) - rank(b))) {
    const isSafe = safetyTest(exposure, before, input.capabilities);
    const order = safeOrder(exposure.steps, needs, isSafe);
    if (order) addHolds(order, needs, isSafe);
    else unsafe.push(exposure);
  }
  for (const [step, all] of usual) {
    for (const needed of all) if (!allNeedsOf(needed, needs).has(step)) addNeed(needs, step, needed);
  }
  return withEarlyTargetingRestated({ needs, unsafe });
}

/** Where an archived flag takes no edit, it is restored first, and serves its old values until the next request. */
function exposedByRestoration(step: DiffStep, { capabilities }: DiffInput): Exposure[] {
  if (capabilities.writesWholeResources || !isRestoration(step) || valueEditsOf(step).length === 0) return [];
  const { address, sides } = step.resource;
  return Object.keys(sides.live?.environments ?? {}).map((key) => ({ address: within(address, key), steps: [step] }));
}

/** True if the vendor would take `step` without `needed`, so that only what is served decides which goes first. */
function canComeLater(needed: DiffStep, step: DiffStep, after: ResourceGraph): boolean {
  if (needed.action !== 'update' || step.action !== 'update' || isRestoration(needed)) return false;
  if (needed.resource !== step.resource) return needed.changes.every(({ field }) => field !== 'variations');
  if (valueEditsOf(needed).length === 0 || step.changes.some(({ environment }) => environment === undefined))
    return false;
  const added = needed.changes.flatMap((change) =>
    change.before === undefined ? identify(specOf(needed.resource.kind, change), change.after ?? null) : [],
  );
  return !after
    .referencesOf(step.resource.address)
    .some((each) => each.to === step.resource.address && added.includes(each.item?.id ?? '') && activates(step, each));
}

/** An order of the steps that is safe after each of them, as close to the given one as possible. Turn-offs go first. */
function safeOrder(steps: readonly DiffStep[], needs: Needs, isSafe: IsSafe): DiffStep[] | undefined {
  const canStopAt = completeness(steps, needs);
  let tries = 0;
  const extend = (written: DiffStep[]): DiffStep[] | undefined => {
    if (written.length === steps.length) return written;
    if (tries++ >= MOST_TRIES || !isSafe(written)) return undefined;
    for (const step of steps.filter((each) => !written.includes(each))) {
      const order = canStopAt([...written, step]) ? extend([...written, step]) : undefined;
      if (order) return order;
    }
    return undefined;
  };
  // An archived flag has to be restored before it can be turned off.
  const turnOffs = steps.filter(isTurnOff);
  const restorations = steps.filter((step) => turnOffs.some((turnOff) => needs.get(turnOff)?.includes(step)));
  return isSafe(restorations) ? extend([...restorations, ...turnOffs]) : undefined;
}

/** Makes steps wait for earlier ones, until no unsafe part of them can be written. */
function addHolds(order: readonly DiffStep[], needs: Map<DiffStep, readonly DiffStep[]>, isSafe: IsSafe): void {
  const holds = order.flatMap((step, index) =>
    isTurnOff(step) ? [] : order.slice(0, index).map((needed) => ({ step, needed })),
  );
  if (order.length > MOST_STEPS_TO_COMBINE) {
    for (const { step, needed } of holds) addNeed(needs, step, needed);
    return;
  }
  const parts = subsetsOf(order).filter(completeness(order, needs));
  const safeParts = parts.filter(isSafe);
  for (const part of parts.filter((each) => !isSafe(each))) {
    if (!completeness(order, needs)(part)) continue;
    const prevents = ({ step, needed }: (typeof holds)[number], written: readonly DiffStep[]): boolean =>
      written.includes(step) && !written.includes(needed);
    const cost = (hold: (typeof holds)[number]): number => safeParts.filter((each) => prevents(hold, each)).length;
    // A block is as small as its cause, so the hold to take is the one that prevents the fewest safe states.
    const [hold] = holds.filter((each) => prevents(each, part)).sort((a, b) => cost(a) - cost(b));
    if (hold) addNeed(needs, hold.step, hold.needed);
  }
}

/** Returns a test of whether some of `steps` include all of the others that they wait for. */
function completeness(steps: readonly DiffStep[], needs: Needs): (written: readonly DiffStep[]) => boolean {
  const awaited = new Map(
    steps.map((step) => [step, [...allNeedsOf(step, needs)].filter((each) => steps.includes(each))]),
  );
  return (written) => written.every((step) => awaited.get(step)?.every((each) => written.includes(each)));
}

/** The steps that a step waits for, directly or through others. */
function allNeedsOf(step: DiffStep, needs: Needs): Set<DiffStep> {
  const all = new Set(needs.get(step));
  for (const needed of all) for (const further of needs.get(needed) ?? []) all.add(further);
  return all;
}

function addNeed(needs: Map<DiffStep, readonly DiffStep[]>, step: DiffStep, needed: DiffStep): void {
  needs.set(step, unique([...(needs.get(step) ?? []), needed]));
}

function isTurnOff({ phase }: DiffStep): boolean {
  return phase === 'turn-off';
}

function subsetsOf<T>(items: readonly T[]): T[][] {
  return items.reduce<T[][]>((subsets, item) => [...subsets, ...subsets.map((subset) => [...subset, item])], [[]]);
}

/** Targeting that is written ahead of its flag's value edits has to name the variations by their old values. */
function withEarlyTargetingRestated({ needs, unsafe }: SafeOrder): SafeOrder {
  const restated = new Map<DiffStep, DiffStep>();
  for (const edit of [...needs.keys()].filter((step) => valueEditsOf(step).length > 0)) {
    for (const step of allNeedsOf(edit, needs)) {
      if (step.resource === edit.resource) restated.set(step, inOldValues(step, valueEditsOf(edit)));
    }
  }
  const current = (step: DiffStep): DiffStep => restated.get(step) ?? step;
  return {
    needs: new Map([...needs].map(([step, all]) => [current(step), all.map(current)])),
    unsafe: unsafe.map(({ address, steps }) => ({ address, steps: steps.map(current) })),
  };
}

/** The danger to show on a step. It goes on the flag's own step, or else on the last one that the flag depends on. */
export function thirdValueLines(step: DiffStep, unsafe: readonly Exposure[]): Line[] {
  const shownHere = unsafe.filter(
    ({ address, steps }) =>
      step === (steps.findLast((each) => each.resource.address === resourceOf(address)) ?? steps.at(-1)),
  );
  if (shownHere.length === 0) return [];
  const flags = listed(unique(shownHere.map(({ address }) => address)));
  const writes = listed(unique(shownHere.flatMap(({ steps }) => steps.map(({ address }) => address))));
  const danger = say`no order of the writes to ${writes} is safe: until all are made, ${flags} may serve some contexts a third value, which is neither their old one nor their new one`;
  return [{ ...danger, danger: true }];
}
