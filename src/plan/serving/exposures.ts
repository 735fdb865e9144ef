// Finds the flags whose value depends on more than one step, and tells whether a part of those steps is safe to stop at.
import { kindNamed } from '../../kinds/index.ts';
import type { VariationRef } from '../../kinds/targeting/types.ts';
import { type Address, parseAddress, resourceOf, within } from '../../model/address.ts';
import type { Capabilities } from '../../model/capabilities.ts';
import { type Change, creates, specOf } from '../../model/change.ts';
import { identify } from '../../model/fields.ts';
import { groupBy, unique } from '../../model/json.ts';
import { memoise } from '../../model/memo.ts';
import type { ResourceGraph } from '../diff/graph.ts';
import { afterSteps, type DiffStep } from '../diff/steps.ts';
import { type AnyContext, forEveryContext } from './any-context.ts';
import { servesVariations, variationFor } from './variation-for.ts';

/** A flag or an AI config in one environment, with the steps that can change what it serves there. */
export interface Exposure {
  readonly address: Address;
  /** In the order in which they were given. */
  readonly steps: readonly DiffStep[];
}

/** `graphs` hold the references to follow, and the first of them the resources to consider, so new ones are left out. */
export function exposuresTo(
  steps: readonly DiffStep[],
  graphs: readonly [ResourceGraph, ...ResourceGraph[]],
): Exposure[] {
  const byUnit = groupBy(
    steps.flatMap((step) => unitsServedBy(step).map((unit) => ({ unit, step }))),
    ({ unit }) => unit,
  );
  if (unique([...byUnit.values()].flat().map(({ step }) => step)).length < 2) return [];
  const places = new Map(steps.map((step, index) => [step, index]));
  const environments = unique([...byUnit.keys()].flatMap((unit) => parseAddress(unit).environment ?? []));
  return [...graphs[0].resources].flatMap(([owner, resource]) => {
    if (!servesVariations(kindNamed(resource.kind))) return [];
    return environments.flatMap((environment) => {
      const address = within(owner, environment);
      // Of the other flags only the variation counts, and not its value, so their resource-wide steps are left out.
      const units = [owner, ...unitsBehind(address, graphs)];
      const own = unique(units.flatMap((unit) => byUnit.get(unit)?.map(({ step }) => step) ?? []));
      return own.length < 2 ? [] : { address, steps: own.sort((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0)) };
    });
  });
}

/** The units in which a step can change what is served. The resource itself stands for a value edit or for archiving. */
function unitsServedBy({ resource: { address, kind }, changes }: DiffStep): Address[] {
  const serving = changes.filter((change) => {
    const spec = specOf(kind, change);
    if (change.environment !== undefined) return spec.targeting ?? creates(change);
    return spec.reachesEverywhere?.(change) && change.after !== undefined;
  });
  return unique(serving.map(({ environment }) => within(address, environment)));
}

/** A unit, and every segment and flag that it relies on in any of the graphs. */
export function unitsBehind(address: Address, graphs: readonly ResourceGraph[]): Set<Address> {
  const { environment } = parseAddress(address);
  const units = new Set([address]);
  // A Set's iterator also visits the items that are added during the loop.
  for (const unit of units) {
    for (const { from, to } of graphs.flatMap((graph) => graph.referencesOf(resourceOf(unit)))) {
      if (from.environment === environment && to !== resourceOf(to)) units.add(to);
    }
  }
  return units;
}

/** The changes by which a step gives variations other values. For an AI config that is another prompt or model. */
export function valueEditsOf({ resource: { kind }, changes }: DiffStep): Change[] {
  return changes.filter(
    (change) =>
      change.field === 'variations' && change.after !== undefined && specOf(kind, change).reachesEverywhere?.(change),
  );
}

/** Returns a test of whether every context has its old value or its new one while only `written` are written. */
export function safetyTest(
  { address, steps }: Exposure,
  before: ResourceGraph,
  capabilities: Capabilities,
): (written: readonly DiffStep[]) => boolean {
  const [owner, { environment = '' }] = [resourceOf(address), parseAddress(address)];
  // Targeting names each variation by its new value throughout, so the list of variations must do so too.
  const valueEdits = steps.filter((step) => valueEditsOf(step).length > 0);
  const valueWith = (written: readonly DiffStep[]): ((context: AnyContext) => string) => {
    const find = memoise((each: Address) => {
      const own = unique([...valueEdits, ...written]).filter((step) => step.resource.address === each);
      return own[0] ? afterSteps(own[0].resource, own) : before.resources.get(each);
    });
    const oldValues = oldValuesOf(valueEdits.filter((step) => !written.includes(step)));
    return (context) => {
      const ref = variationFor(context, owner, { environment, capabilities, find });
      return oldValues.get(ref) ?? ref;
    };
  };
  const [first, last] = [valueWith([]), valueWith(steps)];
  return memoise(
    (written: readonly DiffStep[]) => {
      const meanwhile = valueWith(written);
      return forEveryContext((context) => {
        const value = meanwhile(context);
        return value === first(context) || value === last(context);
      });
    },
    (written) => steps.map((step) => Number(written.includes(step))).join(''),
  );
}

/** What each variation still serves while these steps are unwritten, by the reference that targeting has for it. */
function oldValuesOf(unwritten: readonly DiffStep[]): Map<VariationRef, string> {
  return new Map(
    unwritten.flatMap((step) =>
      valueEditsOf(step).map((change) => {
        const spec = specOf(step.resource.kind, change);
        const [old, next] = [identify(spec, change.before ?? null), identify(spec, change.after ?? null)];
        return [next, old === next ? `${old} as it was` : old];
      }),
    ),
  );
}
