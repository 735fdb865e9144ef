import { type Address, addressOf, resourceOf } from '../../model/address.ts';
import type { Reference } from '../../model/kind.ts';
import { subjectReferences } from './subjects.ts';
import type { Individual, Matcher, Serve, Targeting, VariationRef } from './types.ts';

export function servedBy(serve: Serve | undefined): VariationRef[] {
  if (serve === undefined || 'managedBy' in serve) return [];
  return 'variation' in serve ? [serve.variation] : Object.keys(serve.rollout);
}

export function segmentReferences(rules: readonly Matcher[] | undefined, environment: string): Reference[] {
  const references: Reference[] = [];
  rules?.forEach((rule, index) => {
    rule.when.forEach((clause, position) => {
      if (!('segments' in clause)) return;
      const from = { environment, field: 'rules', within: [index, 'when', position] };
      for (const key of clause.segments)
        references.push({ from, to: addressOf({ kind: 'segment', key }, environment) });
    });
  });
  return references;
}

export function prerequisiteReferences(environment: string, { prerequisites = [] }: Targeting): Reference[] {
  return prerequisites.map(({ flag, variation }, index) => ({
    from: { environment, field: 'prerequisites', within: [index] },
    to: addressOf({ kind: 'flag', key: flag }, environment),
    item: { field: 'variations', id: variation },
  }));
}

/** The segments, flags, variations, context kinds and attributes that one environment of `owner` relies on. */
export function targetingReferences(owner: Address, environment: string, targeting: Targeting): Reference[] {
  const { targets = [], rules = [], fallthrough, offVariation } = targeting;
  const references = segmentReferences(rules, environment).concat(
    subjectReferences(environment, targeting),
    prerequisiteReferences(environment, targeting),
  );
  const serves = (field: string, refs: readonly VariationRef[]): void => {
    const from = { environment, field };
    for (const id of new Set(refs)) references.push({ from, to: owner, item: { field: 'variations', id } });
  };
  serves(
    'targets',
    targets.map((target) => target.variation),
  );
  serves(
    'rules',
    rules.flatMap((rule) => servedBy(rule.serve)),
  );
  serves('fallthrough', servedBy(fallthrough));
  serves('offVariation', offVariation == null ? [] : [offVariation]);
  return references;
}

type Rename = (ref: VariationRef) => VariationRef;

export function renameServe(serve: Serve, rename: Rename): Serve {
  if ('managedBy' in serve) return serve;
  if ('variation' in serve) return { variation: rename(serve.variation) };
  const weights = Object.entries(serve.rollout).map(([ref, weight]) => [rename(ref), weight] as const);
  return { ...serve, rollout: Object.fromEntries(weights) };
}

/** Renames the owner's own variations, wherever the environment serves them. */
export function renameVariations<T extends Targeting>(targeting: T, rename: Rename): T {
  const { targets, rules, fallthrough, offVariation } = targeting;
  return {
    ...targeting,
    targets: targets?.map((target) => ({ ...target, variation: rename(target.variation) })),
    rules: rules?.map((rule) => ({ ...rule, serve: renameServe(rule.serve, rename) })),
    fallthrough: fallthrough && renameServe(fallthrough, rename),
    offVariation: offVariation == null ? offVariation : rename(offVariation),
  };
}

/** Past its moment a target is gone on every side, so that it is neither added back nor reported as drift. */
export function unexpired<T extends Individual>(list: readonly T[] | undefined, now: number): readonly T[] | undefined {
  const lasts = ({ until }: T): boolean => until === undefined || until > now;
  return list?.every(lasts) ? list : list?.filter(lasts);
}

/** The variations of the resource at `address` that its own targeting names. A prerequisite's are another flag's. */
export function ownVariationsIn(address: Address, environment: string, targeting: Targeting): VariationRef[] {
  return targetingReferences(address, environment, targeting).flatMap(({ to, item }) =>
    item && resourceOf(to) === address ? item.id : [],
  );
}
