// What `set` and `promote` say about a schedule in the environment that they edit.
import { withoutIdle } from '../kinds/targeting/schedule/edit.ts';
import { fieldsSetBy } from '../kinds/targeting/schedule/fold.ts';
import { kindNamed } from '../kinds/index.ts';
import { equal, own, without } from '../model/json.ts';
import { type Declared, type Fields, fieldsOf } from '../model/resource.ts';
import { counted, plain, say, type Sentence } from '../model/sentence.ts';
import { moment } from '../model/time.ts';

/** `fields` are those that the edit sets. */
export function scheduleNotes(subject: Declared, environment: string, fields: Fields): Sentence[] {
  const schedule = own(subject.schedules, environment);
  if (!schedule) return [];
  const [current, upcoming] = [fieldsOf(subject, environment), schedule.milestones.slice(schedule.due)];
  const edited = { ...current, ...fields };
  const remaining = withoutIdle(kindNamed(subject.kind), upcoming, edited);
  const overriding = Object.keys(fields).flatMap((field) => {
    const next = remaining.find(
      (each) => fieldsSetBy(each).includes(field) && !equal(each.fields[field], fields[field]),
    );
    if (!next) return [];
    const what = field === 'enabled' ? plain(`turn it ${next.fields.enabled ? 'on' : 'off'}`) : say`change ${field}`;
    return say`The milestone of ${plain(moment(next.at))} will ${what}. Remove it from the schedule if it should not.`;
  });
  const idle = without(upcoming, remaining).map(
    ({ at }) => say`The milestone of ${plain(moment(at))} would change nothing now, so it is removed.`,
  );
  const isFolded = schedule.due > 0 && !equal(edited, current);
  const folded = plain(
    `The schedule had ${counted(schedule.due, 'due milestone')}, now folded into the values above it.`,
  );
  return [...(isFolded ? [folded] : []), ...idle, ...overriding];
}

/** A schedule belongs to its environment, so `promote` copies only what has come due. */
export function uncopiedScheduleNotes(subject: Declared, from: string): Sentence[] {
  const { milestones = [], due = 0 } = own(subject.schedules, from) ?? {};
  return due < milestones.length ? [say`The schedule of ${from} is not copied: only what it asks for now is.`] : [];
}
