// Writes a unit's schedule into its document, and reads back what `pull` has left of it.
import { parsePart, type State, type Value } from '../project.ts';
import { milestonePart, milestonesIn } from '../schedule.ts';

export function scheduleOf(state: State, unit: string, serveOf: (value: Value) => unknown) {
  const milestones = milestonesIn(state, unit).map(({ at, part, value }) => {
    const { field, item } = parsePart(part);
    const values = field === 'rule' ? { rule: item, serve: serveOf(value) } : { [field]: serveOf(value) };
    return { at: new Date(at).toISOString(), ...values };
  });
  return milestones.length > 0 ? milestones : undefined;
}

/** `pull` only ever takes milestones out. Returns the parts of those that are gone. */
export function milestonesGone(state: State, unit: string, schedule: { at: string }[] = []): State {
  const kept = schedule.map(({ at }) => milestonePart(unit, Date.parse(at)));
  const gone = Object.keys(state).filter((part) => part.startsWith(`${unit} at:`) && !kept.includes(part));
  const isFolded = schedule.length < milestonesIn(state, unit).length;
  return isFolded ? Object.fromEntries(gone.map((part) => [part, undefined])) : {};
}
