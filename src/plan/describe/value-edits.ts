// At a vendor that stores values and no variations, an edit to a variation's value is written as edits to the rules that
// serve it. A reviewer must still see it for what it is: both values, marked as risky.
import type { Flag } from '../../kinds/flag/index.ts';
import { valueEditsBetween } from '../../kinds/flag/variation-identity.ts';
import { describeValueEdit } from '../../kinds/flag/variations-field.ts';
import { refOf, valueOfRef } from '../../kinds/flag/variations.ts';
import { targetingReferences } from '../../kinds/targeting/refs.ts';
import type { VariationRef } from '../../kinds/targeting/types.ts';
import type { Change } from '../../model/change.ts';
import { equal, own } from '../../model/json.ts';
import type { Line } from '../../model/sentence.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import { ownedPart } from '../diff/sides.ts';
import type { DiffInput } from '../diff/states.ts';
import { type DiffStep, restated } from '../diff/steps.ts';
import { wordingFor } from './changes.ts';

/** The new value for each value that the file has edited, where the vendor keeps no list of variations. */
export function fileOnlyValueEdits(
  { kind, declared, record }: ResourceDiff,
  { capabilities }: DiffInput,
): ReadonlyMap<VariationRef, VariationRef> {
  if (!declared || !own(capabilities.fileOnly, kind.name)?.includes('variations')) return new Map();
  const [recorded, file]: readonly (Flag | undefined)[] = [record, ownedPart(declared)];
  return valueEditsBetween(recorded?.fields.variations, file?.fields.variations);
}

/** The same edits, as changes to the flag's variations. */
export function valueEditChanges(resource: ResourceDiff, input: DiffInput): Change[] {
  return [...fileOnlyValueEdits(resource, input)].map(([from, to]) => ({
    field: 'variations',
    before: { value: valueOfRef(from) },
    after: { value: valueOfRef(to) },
  }));
}

/** A step's differences without those that only follow an edited value. Nobody moves to another variation by them. */
export function beyondValueEdits({ resource, differences }: DiffStep, input: DiffInput): readonly Change[] {
  const edits = valueEditChanges(resource, input);
  if (edits.length === 0) return differences;
  return differences
    .map((each) => ({ ...each, before: restated(resource, each, each.before, edits) }))
    .filter(({ before, after }) => !equal(before, after));
}

export function valueEditLines({ resource, changes }: DiffStep, input: DiffInput): Line[] {
  const edits = fileOnlyValueEdits(resource, input);
  if (edits.size === 0) return [];
  const written = changes.flatMap(({ environment = '', field, item, after }) => {
    const targeting = after === undefined ? {} : { [field]: item === undefined ? after : [after] };
    return targetingReferences(resource.address, environment, targeting).map((reference) => reference.item?.id);
  });
  const file: Flag | undefined = resource.declared;
  const wording = wordingFor(resource.address, input, 'present');
  return [...edits].flatMap(([from, to]) => {
    const variation = file?.fields.variations?.find((each) => refOf(each) === to);
    return variation && written.includes(to) ? [describeValueEdit(valueOfRef(from), variation, wording)] : [];
  });
}
