// Which variations an environment uses, by their indexes in LaunchDarkly's own form.
import { own } from '../../../model/json.ts';
import type { WireServe, WireTargeting } from './wire.ts';

const ALLOCATIONS: Readonly<Record<string, string>> = {
  measuredRollout: 'guarded-rollout',
  progressiveRollout: 'progressive-rollout',
};

/**
 * What runs a rule at the vendor, if anything does. A progressive or guarded rollout has been seen in two forms: as a
 * rollout with an allocation, and as settings beside the rule, with or without a variation or a rollout.
 */
export function runnerOf({ rollout, progressiveRolloutConfig, guardedRolloutConfig }: WireServe): string | undefined {
  if (rollout?.experimentAllocation) return own(ALLOCATIONS, rollout.experimentAllocation.type ?? '') ?? 'experiment';
  if (progressiveRolloutConfig) return 'progressive-rollout';
  return guardedRolloutConfig ? 'guarded-rollout' : undefined;
}

function servesOf({ rules, fallthrough }: WireTargeting): WireServe[] {
  return [...(rules ?? []), ...(fallthrough ? [fallthrough] : [])];
}

/** True if a rule that no file can edit may serve a variation: one that the vendor runs, or that does not say what it serves. */
export function mayBeServedByVendor(wire: WireTargeting, index: number): boolean {
  return servesOf(wire).some((serve) => {
    const stages = serve.progressiveRolloutConfig ?? serve.guardedRolloutConfig;
    const named = [serve.variation, ...(serve.rollout?.variations ?? []).map(({ variation }) => variation)]
      .concat(stages?.controlVariation, stages?.endVariation)
      .filter((each) => each != null);
    return named.length === 0 || (runnerOf(serve) !== undefined && named.includes(index));
  });
}

/** True if an environment serves a variation to anyone, whether it is on or off. */
export function mayBeServed(wire: WireTargeting, index: number): boolean {
  const shares = servesOf(wire).flatMap(({ rollout }) => rollout?.variations.filter(({ weight }) => weight > 0) ?? []);
  const targets = [...(wire.targets ?? []), ...(wire.contextTargets ?? [])].filter(({ values }) => values?.length > 0);
  const served = [...servesOf(wire), ...shares, ...targets].some(({ variation }) => variation === index);
  return served || wire.offVariation === index || mayBeServedByVendor(wire, index);
}
