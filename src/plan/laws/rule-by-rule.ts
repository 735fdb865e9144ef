// Law 6, for rules: a block is as small as its cause, so a list of rules merges one rule at a time.
import { same } from '../../model/fields.ts';
import type { Json } from '../../model/json.ts';
import type { FieldSpec } from '../../model/kind.ts';
import { isAscending } from './parts.ts';

/** One rule, followed through the three lists by its index in each. */
interface Lineage {
  base?: number;
  desired?: number;
  live?: number;
}

type Side = 'desired' | 'live';
type Lists = Readonly<Record<keyof Lineage, readonly Json[]>>;

/**
 * Returns live's list with the file's edits made to it. Undefined for a conflict: both sides changed the same rule or
 * the order, or the file would put a rule above one that was added live, which would take contexts away from it.
 */
export function mergeRules(spec: FieldSpec, lists: Lists): Json[] | undefined {
  const kept = new Map<Lineage, Json>();
  for (const lineage of lineagesOf(spec, lists)) {
    const [base, desired, live] = (['base', 'desired', 'live'] as const).map(
      (side) => lists[side][lineage[side] ?? -1],
    );
    const agree = (a: Json | undefined, b: Json | undefined): boolean => same(spec, a && [a], b && [b]);
    if (!agree(desired, base) && !agree(live, base) && !agree(desired, live)) return undefined;
    const merged = agree(desired, base) ? live : desired;
    if (merged !== undefined) kept.set(lineage, merged);
  }
  return mergedOrder([...kept.keys()])?.flatMap((lineage) => kept.get(lineage) ?? []);
}

function lineagesOf(spec: FieldSpec, lists: Lists): Lineage[] {
  const recorded = lists.base.map((_, base): Lineage => ({ base }));
  const added: Lineage[] = [];
  const pairs = pairsWithBase(spec, lists);
  for (const side of ['desired', 'live'] as const) {
    for (const [index, base] of pairs[side].entries()) {
      const rule = lists[side][index] ?? null;
      // Both sides may have added one rule, as when the file already holds an edit made in the UI.
      const candidates = side === 'live' ? added.filter(({ live }) => live === undefined) : [];
      const ruleOf = ({ desired = -1 }: Lineage): Json => lists.desired[desired] ?? null;
      const known =
        recorded[base ?? -1] ??
        candidates.find((each) => same(spec, [ruleOf(each)], [rule])) ??
        candidates.find((each) => shareName(spec, ruleOf(each), rule));
      if (known) known[side] = index;
      else added.push({ [side]: index });
    }
  }
  return [...recorded, ...added];
}

/**
 * For each rule of each side, the base's rule that it continues. A rule that only resembles one of the base's is new
 * if the other side has added a rule of its name, since those two are one rule.
 */
function pairsWithBase(spec: FieldSpec, lists: Lists): Record<Side, (number | undefined)[]> {
  const pair = (side: Side): (number | undefined)[] => spec.elements?.pair(lists.base, lists[side]) ?? [];
  const found = { desired: pair('desired'), live: pair('live') };
  const confirmed = (side: Side, other: Side): (number | undefined)[] =>
    found[side].map((base, index) => {
      const rule = lists[side][index];
      if (base === undefined || shareName(spec, rule, lists.base[base])) return base;
      const hasNamesake = lists[other].some(
        (each, at) => found[other][at] === undefined && shareName(spec, rule, each),
      );
      return hasNamesake ? undefined : base;
    });
  return { desired: confirmed('desired', 'live'), live: confirmed('live', 'desired') };
}

function shareName(spec: FieldSpec, a: Json | undefined, b: Json | undefined): boolean {
  const [ofA = [], ofB = []] = [a, b].map((rule) => (rule && spec.elements?.names(rule)) || []);
  return ofA.some((name) => ofB.includes(name));
}

/** Orders the rules that survive. Undefined for a conflict. */
function mergedOrder(lineages: readonly Lineage[]): Lineage[] | undefined {
  const inOrderOf = (side: keyof Lineage): Lineage[] =>
    lineages.filter((each) => each[side] !== undefined).sort((a, b) => (a[side] ?? 0) - (b[side] ?? 0));
  const [desired, live] = [inOrderOf('desired'), inOrderOf('live')];
  const reorders = (list: readonly Lineage[]): boolean => !isAscending(list.flatMap(({ base }) => base ?? []));
  const shared = desired.filter((each) => each.live !== undefined);
  const ordersAgree = isAscending(shared.flatMap((each) => each.live ?? []));
  if (!ordersAgree && reorders(live) && reorders(desired)) return undefined;

  // The side that reordered gives the order of the shared rules. Each other rule follows what precedes it on its side.
  const order = !ordersAgree && reorders(live) ? live.filter((each) => each.desired !== undefined) : shared;
  const insertFrom = (side: readonly Lineage[]): void => {
    for (const [index, lineage] of side.entries()) {
      if (order.includes(lineage)) continue;
      order.splice(Math.max(-1, ...side.slice(0, index).map((each) => order.indexOf(each))) + 1, 0, lineage);
    }
  };
  insertFrom(live);
  insertFrom(desired);

  const isOvertaken = (lineage: Lineage): boolean =>
    order.slice(0, order.indexOf(lineage)).some((above) => (above.live ?? Infinity) > (lineage.live ?? 0));
  return live.some((each) => each.desired === undefined && isOvertaken(each)) ? undefined : order;
}
