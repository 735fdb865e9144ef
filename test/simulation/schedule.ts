// Schedules in a state. A milestone is a part such as `flag/checkout/production at:7`, with a value such as
// `fallthrough=50`. It is due seven hours after the history starts, and five minutes, so that no action falls on it.
import { createClock } from './clock.ts';
import { type Part, parsePart, type State, type Value } from './project.ts';

export const HOUR_MS = 3_600_000;
const START = createClock().now() + 5 * 60_000;

/** The fields that the team schedules. */
export const SCHEDULED = ['enabled', 'fallthrough', 'rule:staff'];

export interface Milestone {
  readonly at: number;
  readonly part: Part;
  readonly value: Value;
}

export const hourOf = (time: number) => (time - START) / HOUR_MS;
export const milestonePart = (unit: string, at: number): Part => `${unit} at:${hourOf(at)}`;

/** A unit's milestones, oldest first. Authors leave out one that would change nothing, unless it is a turn-off, and one whose rule is gone. */
export function milestonesIn(files: State, unit: string): Milestone[] {
  const written = Object.entries(files).flatMap(([slot, text]) => {
    if (!slot.startsWith(`${unit} at:`) || typeof text !== 'string') return [];
    const [field, value] = text.split('=');
    return { at: START + Number(parsePart(slot).item) * HOUR_MS, part: `${unit} ${field}`, value: JSON.parse(value) };
  });
  const current = { ...files };
  return written
    .sort((a, b) => a.at - b.at)
    .filter(({ part, value }) => {
      const isIdle = current[part] === value && value !== false;
      if (isIdle || current[part] === undefined) return false;
      current[part] = value;
      return true;
    });
}

/** What the files ask of a unit at a time. */
export function askedAt(files: State, unit: string, time: number): State {
  const due = milestonesIn(files, unit).filter(({ at }) => at <= time);
  return { ...files, ...Object.fromEntries(due.map(({ part, value }) => [part, value])) };
}
