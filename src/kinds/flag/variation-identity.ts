// Law 7: a variation keeps its identity. Two versions of a list of variations are paired by `id`, then by name, then
// by value. A pair whose values differ is one variation whose value was edited, and whoever is targeted to it stays
// with it. This law lives beside the flag, and not in plan/laws, because the flag's codec needs it too.
import { canonical, equal, groupBy, isObject } from '../../model/json.ts';
import type { FieldTransition, Sides } from '../../model/kind.ts';
import { pairBy } from '../targeting/rules.ts';
import type { VariationRef } from '../targeting/types.ts';
import { refOf, type Variation } from './variations.ts';

/** For each variation whose value is edited, from the reference that it had to the one that it gets. */
export type ValueEdits = ReadonlyMap<VariationRef, VariationRef>;

/** One variation, followed through the three sides. */
type Lineage = { -readonly [Side in keyof Sides<Variation>]: Variation };

const BASE_FIRST = ['base', 'desired'] as const;
const DESIRED_FIRST = ['desired', 'base'] as const;

type Likeness = (variation: Variation) => string | undefined;

export function pairVariations({
  base = [],
  desired = [],
  live = [],
}: Sides<readonly Variation[]>): Sides<Variation>[] {
  if (areAlike(desired, base) && areAlike(desired, live) && desired.every(({ id }, index) => id === base[index]?.id))
    return desired.map((each, index) => ({ desired: each, base: base[index], live: live[index] }));
  const byName = distinctNames([base, desired, live]);
  const lineages = desired.map((variation): Lineage => ({ desired: variation }));

  /** Adds each of `variations` to the lineage that it resembles most surely, or else starts one for it. */
  const join = (side: keyof Lineage, variations: readonly Variation[], tries: [keyof Lineage, Likeness][]): void => {
    const likenesses = tries.map(([known, likeness]) => (lineage: Lineage) => {
      const variation = lineage[side] ?? lineage[known];
      return variation && likeness(variation);
    });
    const newcomers = variations.map((variation): Lineage => ({ [side]: variation }));
    const pairs = pairBy(lineages, newcomers, likenesses);
    newcomers.forEach((newcomer, index) => {
      const lineage = lineages[pairs[index] ?? -1];
      if (lineage) Object.assign(lineage, newcomer);
      else lineages.push(newcomer);
    });
  };

  join(
    'base',
    base,
    [({ id }: Variation) => id, byName, refOf].map((likeness) => ['desired', likeness]),
  );
  // The vendor stores no ids, so live is recognised through the side that it is closer to. That is the base, unless
  // live has the file's edits already.
  const known = sharedCount(live, desired) > sharedCount(live, base) ? DESIRED_FIRST : BASE_FIRST;
  join(
    'live',
    live,
    [byName, refOf].flatMap((likeness) => known.map((side): [keyof Lineage, Likeness] => [side, likeness])),
  );
  return withoutSharedValues(lineages);
}

/** True if two lists have the same names and values in the same order, as they do for nearly every flag of a plan. */
function areAlike(a: readonly Variation[], b: readonly Variation[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, value }, index) => name === b[index]?.name && equal(value, b[index]?.value))
  );
}

/**
 * No two variations can have one value. So a variation that takes the value of one that the file lacks continues that
 * one, and it is its own old value that is removed. The plan refuses that removal while anyone is targeted to it.
 */
function withoutSharedValues(lineages: Lineage[]): Lineage[] {
  for (const holder of lineages) {
    const held = holder.desired ? undefined : holder.live;
    const taker = held && lineages.find(({ desired }) => desired && refOf(desired) === refOf(held));
    if (!taker) continue;
    [holder.desired, taker.desired] = [taker.desired, undefined];
    return withoutSharedValues(lineages);
  }
  return lineages;
}

/** A variation's name, unless some list gives it to several. Such a name tells nothing about identity. */
function distinctNames(lists: readonly (readonly Variation[])[]): Likeness {
  const repeated = new Set(
    lists.flatMap((list) => [...groupBy(list, ({ name }) => name)].flatMap(([name, all]) => (all[1] ? [name] : []))),
  );
  return ({ name }) => (name && !repeated.has(name) ? name : undefined);
}

/** How many variations two lists have in common, with the same name and the same value. */
function sharedCount(a: readonly Variation[], b: readonly Variation[]): number {
  const keyOf = ({ name = '', value }: Variation): string => canonical([name, value]);
  const keys = new Set(b.map(keyOf));
  return a.filter((variation) => keys.has(keyOf(variation))).length;
}

/** The values that were edited between two versions of a list. */
export function valueEditsBetween(base?: readonly Variation[], desired?: readonly Variation[]): ValueEdits {
  return editsOf(pairVariations({ base, desired }).map((pair) => [pair.base, pair.desired]));
}

/** The values that some changes to a flag edit. */
export function valueEditsIn(changes: readonly FieldTransition[]): ValueEdits {
  return editsOf(
    changes.flatMap(({ field, before, after }) =>
      field === 'variations' && isObject(before) && isObject(after) ? [[before as Variation, after as Variation]] : [],
    ),
  );
}

function editsOf(pairs: readonly (readonly [Variation?, Variation?])[]): ValueEdits {
  return new Map(
    pairs.flatMap(([before, after]) =>
      before && after && refOf(before) !== refOf(after) ? [[refOf(before), refOf(after)]] : [],
    ),
  );
}
