import { invalid } from '../http/errors.ts';
import { text, type Fields } from '../http/input.ts';
import type { Flag, Serve, Targeting } from '../state/resources.ts';

export function variationIndex(flag: Flag, id: string): number {
  const index = flag.variations.findIndex((variation) => variation._id === id);
  return index >= 0 ? index : invalid(`Unknown variation id ${id} for flag ${flag.key}`);
}

export function variationOf(flag: Flag, input: Fields): number {
  return variationIndex(flag, input.get('variationId', text));
}

export function targetingOf(flag: Flag, environment: string): Targeting {
  return flag.environments.get(environment) ?? invalid(`Unknown environment key ${environment}`);
}

export function servesOf(targeting: Targeting): Serve[] {
  return [...targeting.rules, targeting.fallthrough];
}

/** Every index that an environment names, but for rollout shares of no weight. */
export function variationsInUse(targeting: Targeting): number[] {
  const shares = servesOf(targeting).flatMap(
    ({ rollout }) => rollout?.variations.filter(({ weight }) => weight > 0) ?? [],
  );
  return [...servesOf(targeting), ...shares, ...targeting.targets, { variation: targeting.offVariation }].flatMap(
    ({ variation }) => variation ?? [],
  );
}

/** Removes a variation from a copy, and moves the later indexes down. */
export function removeVariation(flag: Flag, index: number, whenInUse: 'refuse' | 'cascade'): void {
  if (Object.values(flag.defaults).includes(index)) invalid('Cannot remove a variation that is a default');
  const shifted = (variation: number): number => (variation > index ? variation - 1 : variation);

  for (const [environment, targeting] of flag.environments) {
    if (whenInUse === 'refuse' && variationsInUse(targeting).includes(index)) {
      invalid(`Cannot remove a variation that is in use in ${environment}`);
    }
    dropUses(targeting, index);
    const shares = servesOf(targeting).flatMap(({ rollout }) => rollout?.variations ?? []);
    for (const use of [...servesOf(targeting), ...shares, ...targeting.targets])
      use.variation &&= shifted(use.variation);
    targeting.offVariation &&= shifted(targeting.offVariation);
  }
  flag.defaults = {
    onVariation: shifted(flag.defaults.onVariation),
    offVariation: shifted(flag.defaults.offVariation),
  };
  flag.variations.splice(index, 1);
}

function dropUses(targeting: Targeting, index: number): void {
  if (targeting.offVariation === index) targeting.offVariation = undefined;
  if (targeting.fallthrough.variation === index) {
    targeting.fallthrough.variation =
      targeting.offVariation ?? invalid('The fallthrough has no off variation to move to');
  }
  targeting.targets = targeting.targets.filter(({ variation }) => variation !== index);
  targeting.rules = targeting.rules.filter(({ variation }) => variation !== index);
  for (const { rollout } of servesOf(targeting)) {
    if (!rollout) continue;
    const freed = rollout.variations.find(({ variation }) => variation === index)?.weight ?? 0;
    rollout.variations = rollout.variations.filter(({ variation }) => variation !== index);
    // SDKs give the last bucket whatever the weights leave over.
    const last = rollout.variations.at(-1);
    if (last) last.weight += freed;
  }
}

/** `value` with variation ids in place of indexes, so that it compares equal after the indexes shift. */
export function byVariationId(flag: Flag, value: unknown): unknown {
  const withIds = (name: string, field: unknown): unknown =>
    (name === 'variation' || name === 'offVariation') && typeof field === 'number'
      ? flag.variations[field]?._id
      : field;
  return JSON.parse(JSON.stringify(value ?? null, withIds));
}
