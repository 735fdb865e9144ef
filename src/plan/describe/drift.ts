import { within } from '../../model/address.ts';
import { type Change, creates } from '../../model/change.ts';
import { groupBy } from '../../model/json.ts';
import type { DiffInput } from '../diff/states.ts';
import type { Difference, Verdict } from '../diff/merge.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import type { Drift } from '../types.ts';
import { describeChanges } from './changes.ts';
import { schemaBreachLines } from './schema-breaches.ts';
import { servedByDrift } from './served.ts';

/** A difference seen from the vendor's side: the change that someone made there. */
export function asLiveChange({ environment, field, item, before, after, base, verdict, recorded }: Difference): Change {
  return { environment, field, item, before: verdict === 'conflict' && recorded ? base : after, after: before };
}

/** The resource's differences that have one of these verdicts, as drift, unit by unit. */
export function driftOf(resource: ResourceDiff, verdicts: readonly Verdict[], input: DiffInput): Drift[] {
  const differences = resource.differences.filter((each) => verdicts.includes(each.verdict));
  const deleted = new Set(resource.differences.filter(creates).map((each) => each.environment));
  // For a deleted resource, the deletion is reported and its fields are not.
  const reported = differences.filter(
    (each) => creates(each) || !(deleted.has(undefined) || deleted.has(each.environment)),
  );
  return [...groupBy(reported, (each) => each.environment)].map(([unit, group]) => {
    const changes = group.map(asLiveChange);
    const lines = [
      ...schemaBreachLines(resource, changes),
      ...describeChanges(resource.address, changes, input, 'past'),
    ];
    const served = servedByDrift(resource, changes, input);
    return { address: within(resource.address, unit), changes, lines, ...(served.length > 0 && { served }) };
  });
}

/** The rules that someone added where they serve nobody. They change no field, so nothing pulls or reverts them. */
export function unreachedRulesOf({ address, live, declared, lifecycles }: ResourceDiff): Drift[] {
  const managed = declared ? lifecycles.flatMap(({ units }) => units) : [];
  return [...groupBy(live?.unreached ?? [], ({ environment }) => environment)]
    .filter(([environment]) => managed.includes(environment))
    .map(([environment, rules]) => ({
      address: within(address, environment),
      changes: [],
      lines: rules.map(({ message }) => ({ ...message, environment })),
    }));
}
