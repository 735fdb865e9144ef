import { stripVTControlCharacters } from 'node:util';
import picocolors from 'picocolors';
import { say, type Sentence } from '../../model/sentence.ts';
import { excerpt, rolloutRows } from '../figures.ts';
import { inertJson, LONGEST, oneLine, spansOf, withoutCommands } from '../inert.ts';
import type { Entry, Item, Page, Section } from '../page.ts';

export interface TextOptions {
  readonly colour: boolean;
  /** Sentences are wrapped to this many columns. By default they are not. */
  readonly width?: number;
}

type Colours = ReturnType<typeof picocolors.createColors>;
interface Layout {
  readonly colours: Colours;
  readonly width: number;
}

const TONES = { good: 'green', neutral: 'bold', waiting: 'yellow', warning: 'yellow', bad: 'red' } as const;
const ACTIONS = { create: ['+', 'green'], update: ['~', 'yellow'], remove: ['-', 'red'], none: ['*', 'dim'] } as const;
const ROLES = {
  danger: ['!', 'red'],
  problem: ['✗', 'red'],
  warning: ['!', 'yellow'],
  remedy: ['→', 'bold'],
  waiting: ['…', 'yellow'],
  aside: [' ', 'dim'],
  change: [' ', 'dim'],
} as const;
const FIGURE_INDENT = ' '.repeat(8);

export function sentenceText(sentence: Sentence, { colour }: TextOptions): string {
  return words(sentence, picocolors.createColors(colour), LONGEST.message);
}

/** The verdict and totals come last, where a terminal leaves them in view. */
export function pageText({ tone, verdict, caveats, sections, totals }: Page, options: TextOptions): string {
  const colours = picocolors.createColors(options.colour);
  const layout = { colours, width: options.width ?? Infinity };
  const ending = [
    ...caveats.map((caveat) => words(caveat, colours)),
    colours.bold(colours[TONES[tone]](`${words(verdict, colours)}.`)),
    ...(totals ? [words(totals, colours)] : []),
  ];
  const blocks = sections.filter(({ entries }) => entries.length > 0).map((section) => sectionRows(section, layout));
  blocks.push(ending.flatMap((text) => wrapped(text, '', '', layout.width)));
  return `${blocks.map((rows) => rows.join('\n')).join('\n\n')}\n`;
}

function sectionRows({ title, tone = 'neutral', entries }: Section, layout: Layout): string[] {
  const { colours } = layout;
  return [
    colours.bold(colours[TONES[tone]](words(title, colours))),
    ...entries.flatMap((entry) => entryRows(entry, layout)),
  ];
}

function entryRows({ subject, action, items }: Entry, layout: Layout): string[] {
  const [sign, colour] = ACTIONS[action ?? 'none'];
  const heading = words(subject, layout.colours, LONGEST.message);
  return [
    ...wrapped(heading, `  ${layout.colours[colour](sign)} `, '    ', layout.width),
    ...items.flatMap((item) => itemRows(item, layout)),
  ];
}

function itemRows(item: Item, { colours, width }: Layout): string[] {
  const { role, danger, approval: { id, link } = {}, rollout, diff = [], request } = item;
  const [sign, colour] = ROLES[role ?? (danger ? 'danger' : 'change')];
  const text = words(
    id === undefined ? item : say`${item} (request ${id})`,
    colours,
    role ? LONGEST.message : LONGEST.value,
  );
  const lead = `    ${sign === ' ' ? sign : colours[colour](sign)} `;
  const figures = [
    ...(link === undefined ? [] : [colours.underline(oneLine(link))]),
    ...(rollout ? rolloutRows(rollout) : []),
    ...excerpt(diff).map((row) => diffRow(row, colours)),
    ...(request?.body === undefined ? [] : inertJson(request.body).split('\n')),
  ];
  return [
    ...wrapped(text, lead, FIGURE_INDENT, role === 'remedy' ? Infinity : width),
    ...figures.map((row) => FIGURE_INDENT + row),
  ];
}

function diffRow(row: string, colours: Colours): string {
  if (row.startsWith('+')) return colours.green(row);
  return row.startsWith('-') ? colours.red(row) : colours.dim(row);
}

function words(sentence: Sentence, colours: Colours, longest: number = LONGEST.value): string {
  const spans = spansOf(sentence, longest).map(({ text, foreign }) => (foreign ? colours.cyan(text) : text));
  // Two harmless spans can make a command where they meet.
  return withoutCommands(spans.join(''));
}

/** Breaks at spaces only, so that a key or a path can always be copied whole. */
function wrapped(text: string, lead: string, indent: string, width: number): string[] {
  if (lead.length + text.length <= width) return [lead + text];
  const [first = '', ...others] = text.split(' ');
  const rows: string[] = [];
  let row = lead + first;
  for (const word of others) {
    if (stripVTControlCharacters(`${row} ${word}`).length <= width) {
      row += ` ${word}`;
    } else {
      rows.push(row);
      row = indent + word;
    }
  }
  return [...rows, row];
}
