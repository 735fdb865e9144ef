// How a flag's list of variations merges and reads.
import { describeJsonChange } from '../../model/json-diff.ts';
import { equal, type Json } from '../../model/json.ts';
import type { FieldSpec, Transition, Wording } from '../../model/kind.ts';
import { type Line, say } from '../../model/sentence.ts';
import { valueText } from '../targeting/sentences.ts';
import { pairVariations } from './variation-identity.ts';
import { labelOf, refOf, type Variation } from './variations.ts';

function describeVariation({ before, after }: Transition<Variation>, wording: Wording): Line[] {
  const { is } = wording;
  if (!after) return before ? [{ ...say`variation ${labelOf(before)} ${is} removed`, danger: true }] : [];
  const [name, value] = [labelOf(after), valueText(after.value)];
  if (!before)
    return [name === value ? say`variation ${name} ${is} added` : say`variation ${name} ${is} added: ${value}`];
  const lines: Line[] = [];
  if (!equal(before.value, after.value)) lines.push(describeValueEdit(before.value, after, wording));
  if (before.name !== after.name) lines.push(say`variation ${labelOf(before)} ${is} renamed to ${name}`);
  if (before.description !== after.description) {
    lines.push(say`the description of variation ${name} ${is} set to ${after.description ?? ''}`);
  }
  return lines;
}

export function describeValueEdit(before: Json, variation: Variation, { is, goes }: Wording): Line {
  const [subject, after] = [say`the value of variation ${labelOf(variation)}`, variation.value];
  // Two objects are easier to tell apart by the members that differ.
  const sentence =
    typeof before === 'object' && typeof after === 'object'
      ? say`${subject} ${is} changed: ${describeJsonChange(before, after)}`
      : say`${subject} ${goes} from ${valueText(before)} to ${valueText(after)}`;
  return { ...sentence, danger: true };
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
