// The three-way merge of one unit's fields.
import type { Address } from '../../model/address.ts';
import { addedItem, type Change, itemsOf } from '../../model/change.ts';
import { identify, same } from '../../model/fields.ts';
import { equal, isList, type Json, own, unique } from '../../model/json.ts';
import type { FieldSpec, Sides } from '../../model/kind.ts';
import type { Fields, Unit } from '../../model/resource.ts';
import type { Sentence } from '../../model/sentence.ts';
import { asList } from '../laws/parts.ts';
import { mergeRules } from '../laws/rule-by-rule.ts';

/**
 * Which side moved away from the base. `change`: the file. `drift`: live. `conflict`: both. `takeover`: there is no
 * base to tell by.
 */
export type Verdict = 'change' | 'drift' | 'conflict' | 'takeover';

/** A disagreement between desired and live, stated as the change that would make live follow the file. */
export interface Difference extends Change {
  readonly verdict: Verdict;
  /** True if the ledger has a base for the field. If `base` is absent even so, the ledger's set lacks this item. */
  readonly recorded: boolean;
  readonly base?: Json;
  /** The file's value. `after` differs from it when it keeps rules that the vendor runs or that were edited live. */
  readonly declared?: Json;
  /** Why the change cannot be written. */
  readonly refusal?: Sentence;
  /** A resource that must first be created by hand at the vendor. Until then no step writes this difference. */
  readonly awaits?: Address;
  /** Why it is a conflict or a takeover, if the cause is not the usual one. */
  readonly reason?: Sentence;
}

export function mergeFields(
  specs: Readonly<Record<string, FieldSpec>>,
  environment: Unit,
  { base, desired, live }: Sides<Fields>,
): Difference[] {
  const differences: Difference[] = [];
  for (const field in specs) {
    const [spec, wanted] = [specs[field], own(desired, field)];
    if (!spec || wanted === undefined || equal(wanted, own(live, field))) continue;
    for (const part of parts(spec, { base: own(base, field), desired: wanted, live: own(live, field) })) {
      const difference = judge(spec, part);
      if (difference) differences.push({ environment, field, ...difference, position: part.position });
    }
  }
  return differences;
}

/** The smallest thing that gets a verdict: a whole value, one item of a set, or one entry. */
export interface Part extends Sides<Json> {
  readonly item?: string;
  readonly position?: number;
  readonly recorded: boolean;
}

function parts(spec: FieldSpec, sides: Sides<Json>): Part[] {
  const recorded = sides.base !== undefined;
  if (spec.shape === 'value') return [{ ...sides, recorded }];

  if (spec.pair) return pairedParts(spec, sides).map((part) => ({ ...part, recorded }));

  const [base, desired, live] = [itemsOf(spec, sides.base), itemsOf(spec, sides.desired), itemsOf(spec, sides.live)];
  const isSet = spec.shape === 'set';
  return unique([...desired.keys(), ...(isSet ? live.keys() : [])]).map((item) => ({
    item,
    base: base.get(item),
    desired: desired.get(item),
    live: live.get(item) ?? (isSet || sides.live === undefined ? undefined : null),
    recorded: isSet ? recorded : base.has(item),
  }));
}

/** The items of a set in which an item can change its identity, and so take one that another item gives up. */
function pairedParts(spec: FieldSpec, sides: Sides<Json>): Omit<Part, 'recorded'>[] {
  const list = (value: Json | undefined): readonly Json[] | undefined => (isList(value) ? value : undefined);
  const pairs = spec.pair?.({ base: list(sides.base), desired: list(sides.desired), live: list(sides.live) }) ?? [];
  const identityOf = (item: Json | undefined): string => (item === undefined ? '' : identify(spec, item));
  const positions = new Map(list(sides.live)?.map((item, index) => [identityOf(item), index]));
  const takesAnother = ({ desired, live }: Sides<Json>): boolean =>
    identityOf(desired) !== identityOf(live) && positions.has(identityOf(desired));
  const isTraded = pairs.some(takesAnother);
  return pairs.flatMap((pair) => {
    const item = identityOf(pair.live ?? pair.desired);
    if (pair.live === undefined)
      return pair.desired === undefined ? [] : { ...pair, item: takesAnother(pair) ? addedItem(item) : item };
    return { ...pair, item, position: isTraded && pair.desired !== undefined ? positions.get(item) : undefined };
  });
}

/** Undefined if desired and live agree. */
export function judge(spec: FieldSpec, part: Part): Omit<Difference, 'environment' | 'field'> | undefined {
  const { item, recorded, base, desired, live } = part;
  const { vendorOwned } = spec;
  const comparable =
    vendorOwned && desired !== undefined && live != null ? vendorOwned.hide({ base, desired, live }) : live;
  // The vendor picks a new resource's starting values, so a file's "unset" has to be written too.
  const isNew = spec.shape === 'value' && live === undefined;
  if (!isNew && same(spec, desired, comparable)) return undefined;

  const verdict = verdictOf(spec, { ...part, live: comparable });
  const merged =
    verdict === 'conflict' && spec.elements && live !== undefined
      ? mergeRules(spec, { base: asList(base), desired: asList(desired), live: asList(comparable) })
      : undefined;
  const isMerged = merged !== undefined && !same(spec, merged, comparable);
  const target = isMerged ? merged : desired;
  const restored = target === undefined ? undefined : vendorOwned?.restore({ base, desired: target, live });
  const after = restored && 'value' in restored ? restored.value : target;
  const refusal = restored && 'refusal' in restored ? restored.refusal : undefined;
  const difference = { item, before: live, after, recorded, base, declared: desired, refusal };

  if (!recorded) return { ...difference, verdict: spec.loses?.({ before: live, after }) ? 'takeover' : 'change' };
  // If live already has all of the file's edits to a list, what is left between the two is drift.
  return { ...difference, verdict: merged === undefined ? verdict : isMerged ? 'change' : 'drift' };
}

/** Which of desired and live differ from the base, given that they differ from each other. */
function verdictOf(spec: FieldSpec, { recorded, base, desired, live }: Part): Verdict {
  if (!recorded || same(spec, base, live)) return 'change';
  return same(spec, base, desired) ? 'drift' : 'conflict';
}
