import { describeJsonChange } from '../../model/json-diff.ts';
import { canonical, equal, type Json } from '../../model/json.ts';
import type { FieldSpec, Sides, Transition, Wording } from '../../model/kind.ts';
import { type Line, say } from '../../model/sentence.ts';
import { valueText } from '../targeting/sentences.ts';
import type { VariationRef } from '../targeting/types.ts';

export type Variation = {
  readonly value: Json;
  readonly name?: string;
  readonly description?: string;
  /** A handle that lives in the file only. */
  readonly id?: string;
};

export const BOOLEAN_VARIATIONS: readonly Variation[] = [{ value: true }, { value: false }];

export function refOf({ value }: Variation): VariationRef {
  return canonical(value);
}

export function valueOfRef(ref: VariationRef): Json {
  return JSON.parse(ref) as Json;
}

/**
 * The variations that a reference could mean: by id, else by name or printed scalar value. A valid one means just one.
 * A number or a boolean means that value before it means a name.
 */
export function variationsNamed(variations: readonly Variation[], reference: Json): Variation[] {
  const byValue = variations.filter(({ value }) => equal(value, reference));
  if (typeof reference !== 'string' && byValue.length > 0) return byValue;
  const text = typeof reference === 'string' ? reference : canonical(reference);
  const byId = variations.filter(({ id }) => id === text);
  if (byId.length > 0) return byId;
  return variations.filter(({ name, value }) => name === text || (typeof value !== 'object' && String(value) === text));
}

export function labelOf({ name, id, value }: Variation): string {
  return name ?? (typeof value === 'object' ? id : undefined) ?? valueText(value);
}

const SIDES = ['base', 'desired', 'live'] as const;

/**
 * Lines up variations by value, and then joins what is left by id or name: those are edits of a value. Value comes
 * first so that reordering or swapping names never changes what anybody is served.
 */
export function pairVariations(sides: Sides<readonly Variation[]>): Sides<Variation>[] {
  const byValue = new Map<VariationRef, Sides<Variation>>();
  for (const side of ['desired', 'live', 'base'] as const) {
    for (const variation of sides[side] ?? []) {
      byValue.set(refOf(variation), { ...byValue.get(refOf(variation)), [side]: variation });
    }
  }
  let groups = [...byValue.values()];
  for (const handle of ['id', 'name'] as const) {
    const handles = (group: Sides<Variation>): string[] => SIDES.flatMap((side) => group[side]?.[handle] ?? []);
    groups = groups.reduce<Sides<Variation>[]>((joined, group) => {
      const index = joined.findIndex(
        (other) =>
          SIDES.every((side) => !(other[side] && group[side])) &&
          handles(other).some((each) => handles(group).includes(each)),
      );
      return index < 0 ? [...joined, group] : joined.with(index, { ...joined[index], ...group });
    }, []);
  }
  return groups;
}

function describeVariation({ before, after }: Transition<Variation>, { is, goes }: Wording): Line[] {
  if (!after) return before ? [{ ...say`variation ${labelOf(before)} ${is} removed`, danger: true }] : [];
  const [name, value] = [labelOf(after), valueText(after.value)];
  if (!before)
    return [name === value ? say`variation ${name} ${is} added` : say`variation ${name} ${is} added: ${value}`];
  const lines: Line[] = [];
  if (!equal(before.value, after.value)) {
    const change = say`the value of variation ${name} ${goes} from ${valueText(before.value)} to ${value}`;
    lines.push({ ...change, danger: true, ...valueDiff(name, before.value, after.value, is) });
  }
  if (before.name !== after.name) lines.push(say`variation ${labelOf(before)} ${is} renamed to ${name}`);
  if (before.description !== after.description) {
    lines.push(say`the description of variation ${name} ${is} set to ${after.description ?? ''}`);
  }
  return lines;
}

/** Two objects are easier to tell apart by the members that differ. */
function valueDiff(name: string, before: Json, after: Json, is: Wording['is']): Line | undefined {
  if (typeof before !== 'object' || typeof after !== 'object') return;
  return say`the value of variation ${name} ${is} changed: ${describeJsonChange(before, after)}`;
}

function changesValue({ before, after }: Transition<Variation>): boolean {
  return before !== undefined && !equal(before.value, after?.value);
}

export const variationsField: FieldSpec<Variation> = {
  shape: 'set',
  identify: refOf,
  pair: pairVariations,
  normalise: ({ id, ...variation }) => variation,
  loses: changesValue,
  reachesEverywhere: changesValue,
  // Added before anything serves them, and removed once nothing does.
  phase: ({ after }) => (after ? 'prepare' : 'clean-up'),
  describe: (changes, wording) => changes.flatMap((change) => describeVariation(change, wording)),
};
