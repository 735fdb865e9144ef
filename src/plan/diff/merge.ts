// The three-way merge of one scope's fields. Base is the ledger, desired is the file, and live is the vendor.
import type { Address } from '../../model/address.ts';
import { type Change, itemsOf } from '../../model/change.ts';
import { identify, same } from '../../model/fields.ts';
import { equal, isList, type Json, own, unique } from '../../model/json.ts';
import type { FieldSpec, Sides } from '../../model/kind.ts';
import type { Fields } from '../../model/resource.ts';
import type { Sentence } from '../../model/sentence.ts';

export type Verdict = 'change' | 'drift' | 'conflict' | 'takeover';

/** Where file and live disagree, as the change that would make live follow the file. */
export interface Difference extends Change {
  readonly verdict: Verdict;
  /** Whether the ledger knows this field. If so, `base` is what it holds, and an absent one is an absent item. */
  readonly recorded: boolean;
  readonly base?: Json;
  /** The file's value. It is not `after` when the vendor's own rules have to be put back in. */
  readonly declared?: Json;
  readonly refusal?: Sentence;
  /** What must first be created by hand at the vendor. Until then no step writes this. */
  readonly awaits?: Address;
  /** Why it is a conflict, when that is not because both sides moved. */
  readonly reason?: Sentence;
}

export function mergeFields(
  specs: Readonly<Record<string, FieldSpec>>,
  environment: string | undefined,
  { base, desired, live }: Sides<Fields>,
): Difference[] {
  return Object.entries(specs).flatMap(([field, spec]) => {
    const sides = { base: own(base, field), desired: own(desired, field), live: own(live, field) };
    if (sides.desired === undefined || (!spec.vendorOwned && equal(sides.desired, sides.live))) return [];
    return parts(spec, sides).flatMap((part) => {
      const difference = judge(spec, part);
      return difference ? [{ environment, field, ...difference }] : [];
    });
  });
}

/** What is judged on its own: a whole value, an item of a set, or an entry. */
interface Part extends Sides<Json> {
  readonly item?: string;
  readonly recorded: boolean;
}

function parts(spec: FieldSpec, sides: Sides<Json>): Part[] {
  const recorded = sides.base !== undefined;
  if (spec.shape === 'value') return [{ ...sides, recorded }];

  if (spec.pair) {
    const list = (value: Json | undefined): readonly Json[] | undefined => (isList(value) ? value : undefined);
    const pairs = spec.pair({ base: list(sides.base), desired: list(sides.desired), live: list(sides.live) });
    return pairs.flatMap((pair) => {
      const present = pair.live ?? pair.desired;
      return present === undefined ? [] : [{ ...pair, recorded, item: identify(spec, present) }];
    });
  }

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

function judge(spec: FieldSpec, part: Part): Omit<Difference, 'environment' | 'field'> | undefined {
  const { item, recorded, base, desired, live } = part;
  const whole = desired !== undefined && spec.vendorOwned ? { vendor: spec.vendorOwned, desired } : undefined;
  const seen = whole && live != null ? whole.vendor.hide({ base, desired: whole.desired, live }) : live;
  // A new resource starts with values that are not ours to know, so even "unset" has to be written.
  const unknown = spec.shape === 'value' && live === undefined;
  if (!unknown && same(spec, desired, seen)) return undefined;

  const restored = whole?.vendor.restore({ base, desired: whole.desired, live });
  const after = restored && 'value' in restored ? restored.value : desired;
  const refusal = restored && 'refusal' in restored ? restored.refusal : undefined;
  const difference = { item, before: live, after, recorded, base, declared: desired, refusal };

  if (!recorded) return { ...difference, verdict: spec.loses?.({ before: live, after }) ? 'takeover' : 'change' };
  if (same(spec, base, seen)) return { ...difference, verdict: 'change' };
  return { ...difference, verdict: same(spec, base, desired) ? 'drift' : 'conflict' };
}
