export const DAY_MS = 86_400_000;

const UNITS = [
  ['year', 365 * DAY_MS],
  ['month', 30 * DAY_MS],
  ['day', DAY_MS],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

/** "2027-03-01 00:00 UTC". */
export function moment(at: number): string {
  return `${new Date(at).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

/** "in 3 days", "5 hours ago". */
export function distance(at: number, now: number): string {
  const gap = Math.abs(at - now);
  const [unit, length] = UNITS.find(([, size]) => gap >= 2 * size) ?? ['second', 1000];
  return new Intl.RelativeTimeFormat('en').format(Math.round((at - now) / length), unit);
}

/** Reads a period such as `70m`, `2h` or `1h30m`, as milliseconds. Undefined if it is none. */
export function readPeriod(typed: string): number | undefined {
  const [whole, hours = 0, minutes = 0, seconds = 0] = /^(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?$/.exec(typed.trim()) ?? [];
  return whole ? ((+hours * 60 + +minutes) * 60 + +seconds) * 1000 : undefined;
}

export const PERIOD_ADVICE = 'Give a period with its unit, such as 70m, 2h or 1h30m.';
