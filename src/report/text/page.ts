import picocolors from 'picocolors';
import type { Sentence } from '../../model/sentence.ts';
import { LONGEST } from '../inert.ts';
import type { Page, Section } from '../page.ts';
import { entryRows } from './entry.ts';
import { type Layout, words, wrapped } from './layout.ts';
import { tableRows } from './table.ts';

export interface TextOptions {
  readonly colour: boolean;
  /** Sentences are wrapped to this many columns. By default they are not. */
  readonly width?: number;
  /** Whether to name every resource that shares an entry with many others. */
  readonly unfold?: boolean;
}

const TONES = { good: 'green', neutral: 'bold', waiting: 'yellow', warning: 'yellow', bad: 'red' } as const;

export function sentenceText(sentence: Sentence, { colour }: TextOptions): string {
  return words(sentence, picocolors.createColors(colour), LONGEST.message);
}

/** The verdict and totals come last, where a terminal leaves them in view. */
export function pageText({ tone, verdict, caveats, sections, totals }: Page, options: TextOptions): string {
  const colours = picocolors.createColors(options.colour);
  const layout = { colours, width: options.width ?? Infinity, unfold: options.unfold ?? false };
  const ending = [
    ...caveats.map((caveat) => words(caveat, colours)),
    colours.bold(colours[TONES[tone]](`${words(verdict, colours)}.`)),
    ...(totals ? [words(totals, colours)] : []),
  ];
  const blocks = sections.filter(({ entries }) => entries.length > 0).map((section) => sectionRows(section, layout));
  blocks.push(ending.flatMap((text) => wrapped(text, '', '', layout.width)));
  return `${blocks.map((rows) => rows.join('\n')).join('\n\n')}\n`;
}

function sectionRows({ title, tone = 'neutral', entries, table }: Section, layout: Layout): string[] {
  const { colours } = layout;
  return [
    ...(title.text === '' ? [] : [colours.bold(colours[TONES[tone]](words(title, colours)))]),
    ...(table ? tableRows(table, entries, layout) : entries.flatMap((entry) => entryRows(entry, layout))),
  ];
}
