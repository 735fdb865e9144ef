import { type Complaint, type Cursor, quoted } from './cursor.ts';
import { FlagplanError } from './problems.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const TIME =
  /(?:T|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(Z|UTC|GMT)?(?:([-+])(\d\d?):?(\d\d)?)?$/i;

/** Reads a date, which means midnight UTC, or a time with its offset, as epoch milliseconds. */
export function readMoment(typed: string): number | Complaint {
  const unreadable = {
    message: `${quoted(typed)} is not a date.`,
    hint: 'Write 2027-03-01 for midnight UTC, or 2027-03-01T09:00:00+01:00 for a time with its offset.',
  };
  if (typed.length > 80) return unreadable;
  const text = typed.trim().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  if (/^\d{13}$/.test(text)) return Number(text);
  const time = TIME.exec(text);
  const [day, other] = daysMeant(text.slice(0, time?.index));
  if (day === undefined) return unreadable;
  if (other !== undefined) {
    const hint = `Write ${momentText(day)} or ${momentText(other)}.`;
    return { message: `${quoted(typed)} is ambiguous: the day or the month may come first.`, hint };
  }
  if (!time) return day;

  const [, hour = '', minute = '', second = '0', fraction = '', half, zone, sign, zoneHours = '0', zoneMinutes = '0'] =
    time;
  if (+hour > (half ? 12 : 23) || +minute > 59 || +second > 59 || +zoneHours > 23 || +zoneMinutes > 59)
    return unreadable;
  const hours = half ? (+hour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : +hour;
  const local = day + ((hours * 60 + +minute) * 60 + +second) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
  if (zone ?? sign) return local - (sign === '-' ? -1 : 1) * (+zoneHours * 60 + +zoneMinutes) * 60_000;
  const stem = timeText(local).slice(0, -1);
  return {
    message: `${quoted(typed)} has no offset, so it could be in any time zone.`,
    hint: `Write ${stem}Z for UTC, or add your offset, as in ${stem}+01:00.`,
  };
}

/** Reads a moment in a document, and reports a fault at its place. */
export function decodeMoment(typed: string, at: Cursor): number | undefined {
  const read = readMoment(typed);
  if (typeof read === 'number') return read;
  at.error(read.message, read.hint);
  return undefined;
}

/** The moment that a command is asked about, if it is given one. */
export function momentAsked({
  at: given,
  live,
}: {
  readonly at?: string | Date;
  readonly live?: boolean;
}): number | undefined {
  if (given === undefined) return undefined;
  if (live) throw new FlagplanError('The vendor knows only what it serves now. Give either --live or --at.');
  const read = readMoment(typeof given === 'string' ? given : String(given.toJSON()));
  if (typeof read === 'number') return read;
  throw new FlagplanError(`${read.message} ${read.hint ?? ''}`);
}

/** The midnights that a date could mean. */
function daysMeant(date: string): number[] {
  const parts =
    /^(\d{4})(\d\d)(\d\d)$/.exec(date)?.slice(1) ?? date.replace(/(?<=\d)(?:st|nd|rd|th)/, '').split(/[-/., ]+/);
  const [first = '', second = '', third = ''] = parts;
  if (parts.length !== 3) return [];
  if (/^\d{4}$/.test(first)) return midnight(first, second, third);
  return [...new Set([...midnight(third, second, first), ...midnight(third, first, second)])];
}

function midnight(year: string, month: string, day: string): number[] {
  const named = month.length < 3 ? -1 : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase()));
  const index = /^\d\d?$/.test(month) ? +month - 1 : named;
  if (!/^[1-9]\d{3}$/.test(year) || !/^\d\d?$/.test(day)) return [];
  const date = new Date(Date.UTC(+year, index, +day));
  return date.getUTCMonth() === index && date.getUTCDate() === +day ? [date.getTime()] : [];
}

/** RFC 3339, in UTC. */
export function timeText(at: number): string {
  return new Date(at).toISOString().replace('.000Z', 'Z');
}

/** The shortest text that `readMoment` reads as this moment. */
export function momentText(at: number): string {
  return timeText(at).replace('T00:00:00Z', '');
}

export function isRfc3339(text: string): boolean {
  return (
    /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)$/.test(text) && typeof readMoment(text) === 'number'
  );
}
