// Targeting names a variation by its value. When a value is edited, in the file or at the vendor, the three sides
// name one variation differently, and every rule that serves it would look changed. So each side is restated with the
// value that the variation will have once the plan is applied.
import { addressOf } from '../../model/address.ts';
import { equal, mapValues } from '../../model/json.ts';
import type { AlignContext, FieldTransition, Sides } from '../../model/kind.ts';
import { renameVariations, unexpired } from '../targeting/refs.ts';
import type { Prerequisite, Targeting, VariationRef } from '../targeting/types.ts';
import { type Flag, impliedVariations } from './types.ts';
import { pairVariations, type ValueEdits, valueEditsIn } from './variation-identity.ts';
import { BOOLEAN_VARIATIONS, indexOfRef, refOf, type Variation, variationsNamed } from './variations.ts';

type Side = keyof Sides<Flag>;

export function alignFlag(sides: Sides<Flag>, context: AlignContext): Sides<Flag> {
  const groups = variationGroups(sides);
  // `sides.base` may be an earlier version of the document. Which values the plan leaves is decided by the ledger's.
  const base = sides.desired && (context.sidesOf(addressOf(sides.desired)) as Sides<Flag>).base;
  const isRecorded = groups.length === 0 || base?.fields.variations === sides.base?.fields.variations;
  const recorded = isRecorded ? groups : variationGroups({ ...sides, base });
  const align = (side: Side): Flag | undefined => {
    const flag = sides[side];
    if (!flag) return undefined;
    const named = side === 'live' ? flag : withUndeclaredParts(flag, side, groups);
    return withSettledTargeting(renamed(named, renamesOf(groups, side, context, recorded)), side, context);
  };
  return { base: align('base'), desired: align('desired'), live: align('live') };
}

// Nearly every flag of a plan needs no restating, so each of these steps gives back the very flag unless it changes it.

function withUndeclaredParts(flag: Flag, side: Side, groups: readonly Sides<Variation>[]): Flag {
  const variations = flag.fields.variations?.map((each) => withUndeclared(each, side, groups));
  return equal(variations, flag.fields.variations) ? flag : { ...flag, fields: { ...flag.fields, variations } };
}

function renamed(flag: Flag, edits: ValueEdits): Flag {
  if (edits.size === 0) return flag;
  const rename = (ref: VariationRef): VariationRef => edits.get(ref) ?? ref;
  const { defaults } = flag.fields;
  return {
    ...flag,
    fields: { ...flag.fields, defaults: defaults && mapValues(defaults, rename) },
    environments: mapValues(flag.environments, (targeting) => renameVariations(targeting, rename)),
  };
}

/** The flag with its prerequisites aligned, and without the targets that have expired. */
function withSettledTargeting(flag: Flag, side: Side, context: AlignContext): Flag {
  const isSettled = ({ prerequisites, targets }: Targeting): boolean =>
    !prerequisites?.length && unexpired(targets, context.now) === targets;
  if (Object.values(flag.environments).every(isSettled)) return flag;
  const environments = mapValues(flag.environments, (targeting) => ({
    ...targeting,
    prerequisites: targeting.prerequisites?.map((each) => alignPrerequisite(each, side, context)),
    targets: unexpired(targeting.targets, context.now),
  }));
  return { ...flag, environments };
}

/** The flag with its targeting and defaults restated for the values that `changes` give to its variations. */
export function followValueEdits(flag: Flag, changes: readonly FieldTransition[]): Flag {
  return renamed(flag, valueEditsIn(changes));
}

function variationGroups({ base, desired, live }: Sides<Flag>): Sides<Variation>[] {
  if (!desired?.fields.variations) return [];
  return pairVariations({
    base: base?.fields.variations,
    desired: desired.fields.variations,
    live: live?.fields.variations,
  });
}

function renamesOf(
  groups: readonly Sides<Variation>[],
  side: Side,
  context: AlignContext,
  recorded = groups,
): Map<string, string> {
  const renames = new Map<VariationRef, VariationRef>();
  for (const group of groups) {
    const mine = group[side];
    const { base, desired, live } = recorded.find((each) => each.desired && each.desired === group.desired) ?? group;
    const driftIsKept = !context.revertDrift && base && equal(base.value, desired?.value);
    const final = (driftIsKept ? live : undefined) ?? desired ?? live;
    if (mine && final && !equal(mine.value, final.value)) renames.set(refOf(mine), refOf(final));
  }
  return renames;
}

/** A name or a description that the file leaves out is left alone. */
function withUndeclared(variation: Variation, side: Side, groups: readonly Sides<Variation>[]): Variation {
  const { desired, live } = groups.find((group) => group[side] === variation) ?? {};
  if (!desired || !live) return variation;
  const settled = (part: 'name' | 'description'): string | undefined =>
    (desired[part] === undefined ? live[part] : variation[part]) || undefined;
  return { ...variation, name: settled('name'), description: settled('description') };
}

/** What a variation that was known only by its index turns out to be, once its flag exists or is about to. */
function byIndex(ref: VariationRef, parent: Sides<Flag>): { ref: VariationRef; side: Side } | undefined {
  const [index, side] = [indexOfRef(ref), parent.live ? 'live' : 'desired'] as const;
  const flag = index === undefined ? undefined : parent[side];
  const refs = flag ? impliedVariations(flag.fields).map(refOf) : [];
  const found = refs.includes(ref) ? undefined : refs[index ?? -1];
  return found === undefined ? undefined : { ref: found, side };
}

function alignPrerequisite(prerequisite: Prerequisite, side: Side, context: AlignContext): Prerequisite {
  const { flag, variation, unresolved } = prerequisite;
  const parent = context.sidesOf(addressOf({ kind: 'flag', key: flag })) as Sides<Flag>;
  if (!unresolved) {
    const indexed = byIndex(variation, parent);
    if (indexed) return alignPrerequisite({ flag, variation: indexed.ref }, indexed.side, context);
    // Under `since` the other flag's file may not have been parsed, and is then as it was applied.
    const groups = variationGroups({ ...parent, desired: parent.desired ?? parent.base });
    return { flag, variation: renamesOf(groups, side, context).get(variation) ?? variation };
  }

  const known = (['desired', 'base', 'live'] as const).flatMap((each) => {
    const variations = parent[each]?.fields.variations;
    return variations ? [[each, variations] as const] : [];
  });
  for (const [namedOn, variations] of [...known, [side, BOOLEAN_VARIATIONS] as const]) {
    const [match, ...others] = variationsNamed(variations, variation);
    if (match && others.length === 0) return alignPrerequisite({ flag, variation: refOf(match) }, namedOn, context);
  }
  // No variation has this name. The check of references reports that later.
  return { flag, variation: refOf({ value: variation }) };
}
