// Finds the templates behind a step, so that a review can show one template's edit to many flags as one row.
import { momentsOf, pathInSchedule } from '../../kinds/targeting/schedule/fold.ts';
import { EXISTS, specOf } from '../../model/change.ts';
import type { Path } from '../../model/cursor.ts';
import { equal, isObject, type Json, own, unique } from '../../model/json.ts';
import type { FieldSpec } from '../../model/kind.ts';
import type { Declared, FieldPath } from '../../model/resource.ts';
import type { Difference } from '../diff/merge.ts';
import type { DiffStep } from '../diff/steps.ts';
import { asList, isSamePart, partEdits, reorders } from '../laws/parts.ts';

/** The keys of the templates from which a step's changed values come. Undefined if its document spells them all out. */
export function templatesBehind({ resource: { kind, declared }, differences }: DiffStep): string[] | undefined {
  if (!declared?.source.expansion?.files.length) return undefined;
  const keys = differences
    .filter(({ field }) => field !== EXISTS)
    .flatMap((difference) => templatesOf(difference, specOf(kind, difference), declared));
  return keys.length > 0 ? unique(keys).sort() : undefined;
}

function templatesOf(difference: Difference, spec: FieldSpec, document: Declared): string[] {
  const { environment, field, before, after, declared } = difference;
  const { expansion } = document.source;
  const at = (paths: readonly Path[]): string[] =>
    paths.flatMap((within) => expansion?.templatesAt(writtenAt(document, { environment, field, within })) ?? []);
  if (!spec.elements) return at(spec.shape === 'value' ? changedPaths(before, after, []) : [[]]);

  const listOwner = expansion?.templateOfList({ environment, field }) ?? [];
  return partEdits(spec, before, after).flatMap((part) => {
    const index = asList(declared).findIndex((rule) => isSamePart(spec, rule, part.after));
    if (index < 0 || reorders(part)) return listOwner;
    return at(changedPaths(part.before, part.after, [index]));
  });
}

/** A value that a due milestone sets is written in the schedule, and not in its field. */
function writtenAt(document: Declared, path: FieldPath): FieldPath {
  const { milestones = [], due = 0 } = own(document.schedules, path.environment ?? '') ?? {};
  return (
    momentsOf(milestones.slice(0, due))
      .flatMap((at) => pathInSchedule(document, at, path) ?? [])
      .at(-1) ?? path
  );
}

/** A rollout's shares count as one value, since a file names their variations in another way than the model does. */
function changedPaths(before: Json | undefined, after: Json | undefined, path: Path): Path[] {
  if (equal(before, after)) return [];
  if (!isObject(before) || !isObject(after) || Object.values(after).every((each) => typeof each === 'number'))
    return [path];
  const given = Object.keys(after).flatMap((name) => changedPaths(own(before, name), after[name], [...path, name]));
  // If members were only taken out, it is whoever spells out the rest that did so.
  return given.length > 0 ? given : [path];
}
