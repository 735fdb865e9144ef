// Law 1 asks for a note on an edit that can have no effect. An edit above a schedule has none once a milestone overrides it,
// and lasts only until then if that milestone is still to come.
import { asOf, fieldsSetBy, milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { within } from '../../model/address.ts';
import { specOf } from '../../model/change.ts';
import { equal } from '../../model/json.ts';
import type { Declared } from '../../model/resource.ts';
import { plain, say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { moment } from '../../model/time.ts';
import type { DiffInput, Versions } from '../diff/states.ts';
import { partEdits, sharesName, valueAt } from '../laws/parts.ts';

/** `before` is the document as it was before the edits that the plan is about. */
export function overriddenEditNotes(versions: Versions, before: Declared, input: DiffInput): Note[] {
  return [...lostEditNotes(versions, before, input), ...shortLivedEditNotes(versions, before, input)];
}

function lostEditNotes({ address, kind, declared }: Versions, before: Declared, input: DiffInput): Note[] {
  if (!declared?.schedules) return [];
  return Object.entries(declared.schedules).flatMap(([environment, { start, due }]) =>
    Object.keys(start).flatMap((field): Note[] => {
      const path = { environment, field };
      const editsAt = (at: number): ReturnType<typeof partEdits> =>
        partEdits(specOf(kind, path), valueAt(asOf(before, at), path), valueAt(asOf(declared, at), path));
      const passed = milestonesOf(declared, environment).slice(0, due);
      const overriding = passed.findLast((each) => fieldsSetBy(each).includes(field));
      // The versions are compared just before the first milestone that is left, so that a fold counts as no edit.
      const [first = { at: 0 }] = passed;
      const effective = editsAt(input.now);
      const isLost = editsAt(first.at - 1).some(({ names }) => !effective.some((part) => sharesName(part, names)));
      const unit = within(address, environment);
      if (!overriding || !isLost || !input.desired.covers(unit)) return [];
      const message = say`The edit to ${field} has no effect: the milestone of ${plain(moment(overriding.at))} has replaced that value. Edit or remove that milestone, or use flagplan set.`;
      return [{ address: unit, level: 'warning', message }];
    }),
  );
}

/** A milestone that comes with the edit is left out, since their author has seen the two together. */
function shortLivedEditNotes({ address, kind, declared }: Versions, before: Declared, input: DiffInput): Note[] {
  if (!declared?.schedules) return [];
  return Object.entries(declared.schedules).flatMap(([environment, { start, milestones, due }]) => {
    const unit = within(address, environment);
    if (!input.desired.covers(unit)) return [];
    const known = milestonesOf(before, environment);
    const standing = milestones.slice(due).filter((milestone) => known.some((each) => equal(each, milestone)));
    return Object.keys(start).flatMap((field): Note[] => {
      const path = { environment, field };
      const between = (from: Declared, to: Declared): ReturnType<typeof partEdits> =>
        partEdits(specOf(kind, path), valueAt(from, path), valueAt(to, path));
      const edits = between(asOf(before, input.now), declared);
      const undoes = (at: number): boolean =>
        edits.some(({ names }) => {
          const differ = (from: Declared): boolean =>
            between(from, asOf(declared, at)).some((part) => sharesName(part, names));
          return differ(asOf(declared, at - 1)) && !differ(asOf(before, at));
        });
      const undoing = standing.find((each) => fieldsSetBy(each).includes(field) && undoes(each.at));
      if (!undoing) return [];
      const message = say`The edit to ${field} lasts only until the milestone of ${plain(moment(undoing.at))}, which replaces it. To keep the edit, change or remove that milestone too.`;
      return [{ address: unit, level: 'warning', message }];
    });
  });
}
