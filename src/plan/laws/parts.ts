// The laws judge the smallest part of a field that a person can edit by itself: a whole value, one item of a set, one
// entry, or one rule of a list.
import { EXISTS, itemsOf } from '../../model/change.ts';
import { identify, same } from '../../model/fields.ts';
import { equal, isList, isObject, type Json, own, unique } from '../../model/json.ts';
import type { FieldSpec, Transition } from '../../model/kind.ts';
import { type FieldPath, fieldsOf, type Resource } from '../../model/resource.ts';

/** An edit to one part. Two edits are to the same part if they share a name. */
export interface PartEdit extends Transition<Json> {
  readonly names: readonly string[];
}

/** The name of the only part of a field that merges whole. */
export const WHOLE = '';
const ORDER = 'order';

/** The parts in which two values of a field differ. */
export function partEdits(spec: FieldSpec, before: Json | undefined, after: Json | undefined): PartEdit[] {
  if (spec.elements) return elementEdits(spec, asList(before), asList(after));
  if (spec.shape === 'value') {
    const isSame = same(spec, before, after) && (before === undefined) === (after === undefined);
    return isSame ? [] : [{ names: [WHOLE], before, after }];
  }
  const [old, next] = [itemsOf(spec, before), itemsOf(spec, after)];
  return unique([...old.keys(), ...next.keys()])
    .map((item) => ({ names: [item], before: old.get(item), after: next.get(item) }))
    .filter((edit) => !same(spec, edit.before, edit.after))
    .map((edit) => (spec.settings ? { ...edit, names: [...edit.names, ...settingsEdited(spec, edit)] } : edit));
}

/** Names for the settings in which two versions of an item differ. Adding or removing the item edits them all. */
export function settingsEdited(spec: FieldSpec, { before, after }: Transition<Json>): string[] {
  const item = after ?? before;
  if (!isObject(item)) return [];
  const differs = (setting: string): boolean =>
    !isObject(before) || !isObject(after) || !same(spec, before, { ...before, [setting]: after[setting] });
  return (spec.settings ?? []).filter(differs).map((setting) => `${identify(spec, item)} ${setting}`);
}

function elementEdits(spec: FieldSpec, before: readonly Json[], after: readonly Json[]): PartEdit[] {
  const pairs = spec.elements?.pair(before, after) ?? [];
  const edit = (old: Json | undefined, next: Json | undefined): PartEdit[] => {
    if (old !== undefined && next !== undefined && same(spec, [old], [next])) return [];
    const names = [old, next].flatMap((element) =>
      element === undefined ? [] : (spec.elements?.names(element) ?? []),
    );
    return [{ names: unique(names), before: old, after: next }];
  };
  const kept = pairs.filter((index) => index !== undefined);
  return [
    ...after.flatMap((element, index) => edit(before[pairs[index] ?? -1], element)),
    ...before.flatMap((element, index) => (kept.includes(index) ? [] : edit(element, undefined))),
    ...(isAscending(kept) ? [] : [{ names: [ORDER], before, after }]),
  ];
}

/** Whether two values of one part mean the same. A part of a list is one of its elements, or their order. */
export function isSamePart(spec: FieldSpec, a: Json | undefined, b: Json | undefined): boolean {
  return spec.elements ? same(spec, a && [a].flat(), b && [b].flat()) : same(spec, a, b);
}

export function reorders({ names }: PartEdit): boolean {
  return names.includes(ORDER);
}

/** `parts` lead from one list of rules to another. Returns the list to which only the `chosen` ones lead. */
export function withOnly(chosen: readonly PartEdit[], parts: readonly PartEdit[], lists: Transition<Json>): Json[] {
  const before = asList(lists.before);
  const rules = [...asList(lists.after)];
  for (const part of parts.filter((each) => !chosen.includes(each))) {
    const index = rules.findIndex((rule) => rule === part.after);
    if (index >= 0) rules.splice(index, 1, ...(part.before === undefined ? [] : [part.before]));
    else if (part.after === undefined && part.before !== undefined) {
      const above = before.slice(0, before.indexOf(part.before));
      const successorOf = (rule: Json): Json => chosen.find((each) => each.before === rule)?.after ?? rule;
      rules.splice(placeBelow(above.map(successorOf), rules), 0, part.before);
    }
  }
  return rules;
}

/** The index just below the last of `above` that a list has. */
function placeBelow(above: readonly Json[], rules: readonly Json[]): number {
  return rules.findLastIndex((rule) => above.some((each) => equal(each, rule))) + 1;
}

export function isAscending(numbers: readonly number[]): boolean {
  return numbers.every((number, index) => number > (numbers[index - 1] ?? -Infinity));
}

export function asList(value: Json | undefined): readonly Json[] {
  return isList(value) ? value : [];
}

export function sharesName(edit: PartEdit, names: readonly string[]): boolean {
  return edit.names.some((name) => names.includes(name));
}

/** A field's value in one version of a resource. Existence counts as a field, which is true or absent. */
export function valueAt(resource: Resource | undefined, { environment, field = EXISTS }: FieldPath): Json | undefined {
  const fields = fieldsOf(resource, environment);
  return field === EXISTS ? fields && true : own(fields, field);
}
