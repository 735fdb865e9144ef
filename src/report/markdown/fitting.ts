// Fits a page's sections into the room that a comment has. Detail goes first, then whole entries, and markup is never cut.
import { digits } from '../../model/sentence.ts';
import { LONGEST } from '../inert.ts';
import type { Entry, Section } from '../page.ts';
import type { DetailLevel } from './entry.ts';
import { type Drawn, drawn, isVital, sectionMarkdown } from './section.ts';
import { sentenceMarkdown } from './syntax.ts';
import { tableHead } from './table.ts';

/** With less room than this, it is not worth looking for an entry that fits. */
const SMALLEST_USEFUL_ROOM = 500;
/** How much of the room may go to naming the vital entries that cannot be shown in full. */
const ROOM_FOR_NAMES = 0.8;

export const FULL: DetailLevel = {
  figures: true,
  most: { grave: Infinity, ordinary: Infinity },
  longestValue: LONGEST.value,
  mostKeys: { folded: Infinity, inView: Infinity },
};
const FEWER_KEYS: DetailLevel = { ...FULL, mostKeys: { folded: 200, inView: Infinity } };
const PLAIN: DetailLevel = { ...FEWER_KEYS, figures: false, most: { grave: 30, ordinary: 10 } };
const TERSE: DetailLevel = {
  figures: false,
  most: { grave: 8, ordinary: 2 },
  longestValue: LONGEST.cell,
  mostKeys: { folded: 10, inView: Infinity },
};

/** The most that fits of the sections, one block of Markdown for each. */
export function shortened(sections: readonly Section[], room: number): string[] {
  const vital = sections.filter((section) => section.entries.some((entry) => isVital(entry, section)));
  for (const detail of [FEWER_KEYS, PLAIN, TERSE]) {
    const blocks = whole(sections, detail, room);
    if (blocks) return blocks;
  }
  return selection(sections, room, room / 2) ?? selection(vital, room, 0) ?? [];
}

/** Every entry, or nothing. It gives up as soon as the room is spent, so a huge plan costs little. */
export function whole(sections: readonly Section[], detail: DetailLevel, room: number): string[] | undefined {
  const blocks: string[] = [];
  let left = room;
  for (const section of sections) {
    const entries: Drawn[] = [];
    let spent = 0;
    for (const entry of section.entries) {
      const next = drawn(entry, section, detail);
      entries.push(next);
      spent += costOf(next);
      if (spent > left) return undefined;
    }
    const block = sectionMarkdown(section, entries, detail);
    blocks.push(block);
    left -= sizeOf(block) + 2;
  }
  return left >= 0 ? blocks : undefined;
}

/** As many entries as fit, provided that the headings leave `spare` bytes for them. */
function selection(sections: readonly Section[], room: number, spare: number): string[] | undefined {
  const picked = new Map<Entry, Drawn>();
  const blocks = (namesVital: boolean): string[] =>
    sections.map((section) => {
      const shown = section.entries.flatMap((entry) => picked.get(entry) ?? []);
      const omitted = section.entries.filter((entry) => !picked.has(entry));
      const named = namesVital ? omitted.filter((entry) => isVital(entry, section) && !entry.crowd) : [];
      return sectionMarkdown(section, shown, TERSE, omissionOf(omitted.length - named.length, named));
    });
  const sizeOfAll = (namesVital: boolean): number =>
    blocks(namesVital).reduce((sum, block) => sum + sizeOf(block) + 2, overheadOf(sections));
  if (room - sizeOfAll(false) < spare) return undefined;
  const namesVital = sizeOfAll(true) < room * ROOM_FOR_NAMES;

  let left = room - sizeOfAll(namesVital);
  for (const [entry, section] of inOrderOfNeed(sections)) {
    const next = drawnWithin(entry, section, left);
    // An entry too large for the room that is left does not keep out those behind it.
    if (next) picked.set(entry, next);
    else if (left < SMALLEST_USEFUL_ROOM) break;
    left -= next ? costOf(next) : 0;
  }
  return blocks(namesVital);
}

/** Vital entries, then crowds, then the rest. Sections take turns, so that a long one cannot keep out a short one. */
function inOrderOfNeed(sections: readonly Section[]): (readonly [Entry, Section])[] {
  return sections
    .flatMap((section) =>
      section.entries.map((entry, turn) => {
        const need = isVital(entry, section) ? 0 : entry.crowd ? 1 : 2;
        return { need, turn, pair: [entry, section] as const };
      }),
    )
    .sort((a, b) => a.need - b.need || a.turn - b.turn)
    .map(({ pair }) => pair);
}

/** The entry with as many of its crowd's keys as fit. */
function drawnWithin(entry: Entry, section: Section, room: number): Drawn | undefined {
  for (let inView = entry.crowd?.keys.length ?? 1; inView >= 1; inView = Math.floor(inView / 2)) {
    const attempt = drawn(entry, section, { ...TERSE, mostKeys: { ...TERSE.mostKeys, inView } });
    if (costOf(attempt) <= room) return attempt;
  }
  return undefined;
}

function omissionOf(count: number, named: readonly Entry[]): string {
  const names = named.map(({ subject }) => sentenceMarkdown(subject)).join(', ');
  return [names && `No room for the details of ${names}.`, count > 0 && `… ${digits(count)} not shown`]
    .filter(Boolean)
    .join(' ');
}

/** A table gets its head only with its first row. */
function overheadOf(sections: readonly Section[]): number {
  return sections.reduce((sum, { table, entries }) => sum + (table ? sizeOf(tableHead(table, entries)) + 2 : 0), 0);
}

function costOf({ text, beneath }: Drawn): number {
  return sizeOf(text) + 1 + (beneath === undefined ? 0 : sizeOf(beneath) + 2);
}

export function sizeOf(text: string): number {
  return Buffer.byteLength(text);
}
