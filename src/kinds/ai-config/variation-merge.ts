// A variation is one item of a set, but its parts merge one by one: a prompt edited in the file and a parameter tuned
// at the vendor both survive.
import type { FieldSpec, Sides } from '../../model/kind.ts';
import {
  type AiVariation,
  blankVariation,
  changedParts,
  definedParts,
  type Part,
  PARTS,
  partsOf,
} from './variation.ts';

/** The parts that changed at the vendor and not in the file. None, unless the file changed some other part. */
function driftedParts({ base, desired, live }: Sides<AiVariation>): Part[] {
  if (!base || !desired || !live) return [];
  const ours = changedParts(base, desired);
  return ours.length === 0 ? [] : changedParts(base, live).filter((part) => !ours.includes(part));
}

/** Writing the file's change keeps live's value for the drifted parts. The next plan reports them as drift. */
export const keepDriftedParts: FieldSpec<AiVariation>['vendorOwned'] = {
  hide: (sides) => ({ ...sides.live, ...partsOf(sides.desired, driftedParts(sides)) }),
  restore: (sides) => ({ value: { ...sides.desired, ...(sides.live && partsOf(sides.live, driftedParts(sides))) } }),
  describe: () => [],
};

/** Gives the file and the ledger live's value for each part that the file leaves out, so that it is left alone. */
export function alignVariations(
  sides: Sides<readonly AiVariation[]>,
  revertDrift: boolean,
): Omit<Sides<readonly AiVariation[]>, 'live'> {
  const find = (side: keyof typeof sides, key: string): AiVariation | undefined =>
    sides[side]?.find((each) => each.key === key);

  const complete = (declared: AiVariation): AiVariation => {
    const known = find('live', declared.key) ?? find('base', declared.key);
    return { ...blankVariation(declared.key), ...known, ...definedParts(declared) };
  };
  const restate = (base: AiVariation): AiVariation => {
    const [declared, live] = [find('desired', base.key), find('live', base.key)];
    if (!declared || !live) return base;
    const omitted = PARTS.filter((part) => declared[part] === undefined);
    const restated = { ...base, ...partsOf(live, omitted) };
    const reverted = revertDrift ? driftedParts({ base: restated, desired: complete(declared), live }) : [];
    return { ...restated, ...partsOf(live, reverted) };
  };
  return { base: sides.base?.map(restate), desired: sides.desired?.map(complete) };
}
