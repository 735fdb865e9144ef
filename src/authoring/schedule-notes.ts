// What `set`, `promote` and `pull` say about the schedules of the units that they edit.
import type { Rewrite } from '../files/edit/index.ts';
import { kindNamed } from '../kinds/index.ts';
import { type ScheduleEdit, scheduleEdits } from '../kinds/targeting/schedule/edit.ts';
import { fieldsSetBy, momentsOf } from '../kinds/targeting/schedule/fold.ts';
import { addressOf } from '../model/address.ts';
import { quoted } from '../model/cursor.ts';
import { equal, own } from '../model/json.ts';
import { type Declared, type Fields, fieldsOf, withFields } from '../model/resource.ts';
import type { Milestone } from '../model/schedule.ts';
import { plain, say, type Sentence, series } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { moment } from '../model/time.ts';

/** `fields` are those that the edit sets. */
export function scheduleNotes(subject: Declared, environment: string, fields: Fields): Sentence[] {
  const schedule = own(subject.schedules, environment);
  if (!schedule) return [];
  const target = withFields(subject, environment, { ...fieldsOf(subject, environment), ...fields });
  const edit = scheduleEdits(kindNamed(subject.kind), subject, target).get(environment);
  const remaining = edit?.remaining ?? schedule.milestones.slice(schedule.due);
  const overriding = Object.keys(fields).flatMap((field) => {
    const next = remaining.find(
      (each) => fieldsSetBy(each).includes(field) && !equal(each.fields[field], fields[field]),
    );
    if (!next) return [];
    const what = field === 'enabled' ? plain(`turn it ${next.fields.enabled ? 'on' : 'off'}`) : say`change ${field}`;
    return say`The milestone of ${plain(moment(next.at))} will ${what}. Remove it from the schedule if it should not.`;
  });
  return [...(edit ? describeEdit(edit) : []), ...overriding];
}

/** What a rewrite does to each of its document's schedules. */
export function rewrittenScheduleNotes({ declared, target }: Rewrite): Note[] {
  if (!target) return [];
  return [...scheduleEdits(kindNamed(declared.kind), declared, target)].flatMap(([environment, edit]) =>
    describeEdit(edit).map((message): Note => ({ address: addressOf(declared, environment), level: 'info', message })),
  );
}

function describeEdit({ folded, idle, renamed, copiedFrom }: ScheduleEdit): Sentence[] {
  return [
    ...(folded.length > 0 ? [describeFold(folded)] : []),
    ...[...renamed].map(
      ([old, name]) => say`The rule ${quoted(old)} is now called ${quoted(name)}, in the schedule too.`,
    ),
    ...idle.map(({ at }) => say`The milestone of ${plain(moment(at))} would change nothing now, so it is removed.`),
    ...(copiedFrom === undefined
      ? []
      : [
          say`The document now has its own copy of the schedule from the template ${quoted(copiedFrom)}. A milestone that is changed or cancelled there no longer reaches it.`,
        ]),
  ];
}

/** The files do not tell whether a due milestone has fired, so this must be true either way. */
function describeFold(folded: readonly Milestone[]): Sentence {
  const moments = series(
    momentsOf(folded).map((at) => plain(moment(at))),
    'and',
    6,
  );
  return say`What came due at ${moments} is now folded into the values above the schedule. A milestone that was held or overdue still is, although the file now shows its values. Run flagplan plan to see.`;
}

/** A schedule belongs to its environment, so `promote` copies only what has come due. */
export function uncopiedScheduleNotes(subject: Declared, from: string): Sentence[] {
  const { milestones = [], due = 0 } = own(subject.schedules, from) ?? {};
  return due < milestones.length ? [say`The schedule of ${from} is not copied: only what it asks for now is.`] : [];
}
