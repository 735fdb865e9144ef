// Tells which way is back. Of two variations, the senior one is the one that an environment served first.
import { type Flag, impliedVariations } from '../../kinds/flag/index.ts';
import { valueEditsBetween } from '../../kinds/flag/variation-identity.ts';
import { refOf } from '../../kinds/flag/variations.ts';
import { servedBy } from '../../kinds/targeting/refs.ts';
import { pairRules } from '../../kinds/targeting/rules.ts';
import type { Serve, VariationRef } from '../../kinds/targeting/types.ts';
import { own, unique } from '../../model/json.ts';
import type { Recorded } from '../../model/record.ts';

/** A flag's variations as its list has them. An AI config's are left to the order of their keys. */
function listedIn(flag: Flag): VariationRef[] {
  return flag.kind === 'flag' ? impliedVariations(flag.fields).map(refOf) : [];
}

/** The variation that stands for "not launched". It is senior to every other. */
export function baselineOf(flag: Flag, environment: string): VariationRef | undefined {
  const refs = listedIn(flag);
  const { offVariation } = own(flag.environments, environment) ?? {};
  return offVariation ?? flag.fields.defaults?.offVariation ?? (refs.includes('false') ? 'false' : refs[0]);
}

/**
 * The variations that an environment has rolled out, senior first, once it has gone from `record` to `flag`. Only the
 * default rule and rollouts count, since a preview for testers launches nothing. Variations that arrived together keep
 * the order of the flag's list. One that was rolled back drops out, so that to bring it back is a launch again.
 */
export function seniorityOf(record: Recorded | undefined, flag: Flag, environment: string): VariationRef[] {
  const recorded: Flag | undefined = record;
  const edits =
    flag.kind === 'flag' ? valueEditsBetween(recorded?.fields.variations, flag.fields.variations) : undefined;
  const [before, after] = [
    own(recorded?.environments, environment)?.rules ?? [],
    own(flag.environments, environment)?.rules ?? [],
  ];
  const beforeRollouts = pairRules(before, after).flatMap((index, place) =>
    isRollout(after[place]?.serve) ? servedBy(before[index ?? -1]?.serve) : [],
  );
  // What a flag was set to while it was off has reached nobody.
  const wasOn = recorded && own(recorded.environments, environment)?.enabled !== false;
  const earlier = own(record?.seniority, environment) ?? (wasOn ? rolledOutIn(recorded, environment) : []);
  const current = rolledOutIn(flag, environment);
  const all = unique([
    ...[...earlier, ...(wasOn ? beforeRollouts : [])].map((ref) => edits?.get(ref) ?? ref),
    ...current,
  ]);
  return all.slice(0, all.findLastIndex((ref) => current.includes(ref)) + 1);
}

function rolledOutIn(flag: Flag, environment: string): VariationRef[] {
  const { rules = [], fallthrough } = own(flag.environments, environment) ?? {};
  const order = listedIn(flag);
  const inOrder = (refs: VariationRef[]): VariationRef[] =>
    refs.sort((a, b) => order.indexOf(a) - order.indexOf(b) || a.localeCompare(b, 'en', { numeric: true }));
  const rollouts = rules.map(({ serve }) => serve).filter(isRollout);
  return unique([...inOrder(servedBy(fallthrough)), ...inOrder(rollouts.flatMap(servedBy))]);
}

function isRollout(serve: Serve | undefined): boolean {
  return serve !== undefined && 'rollout' in serve;
}
