import { within } from '../../model/address.ts';
import { type Change, creates } from '../../model/change.ts';
import { groupBy } from '../../model/json.ts';
import type { DiffInput } from '../diff/states.ts';
import type { Difference, Verdict } from '../diff/merge.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import type { Drift } from '../types.ts';
import { describeChanges } from './changes.ts';

/** A difference seen from the vendor's side: the change that someone made there. */
export function asLiveChange({ environment, field, item, before, after, base, verdict, recorded }: Difference): Change {
  return { environment, field, item, before: verdict === 'conflict' && recorded ? base : after, after: before };
}

export function driftOf(resource: ResourceDiff, verdicts: readonly Verdict[], input: DiffInput): Drift[] {
  const differences = resource.differences.filter((each) => verdicts.includes(each.verdict));
  const deleted = new Set(resource.differences.filter(creates).map((each) => each.environment));
  // That it was deleted says it all.
  const told = differences.filter(
    (each) => creates(each) || !(deleted.has(undefined) || deleted.has(each.environment)),
  );
  return [...groupBy(told, (each) => each.environment)].map(([scope, group]) => {
    const changes = group.map(asLiveChange);
    const lines = describeChanges(resource.address, changes, input, 'past');
    return { address: within(resource.address, scope), changes, lines };
  });
}
