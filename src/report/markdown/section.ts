import { digits } from '../../model/sentence.ts';
import { LONGEST } from '../inert.ts';
import type { Entry, Section, Tone } from '../page.ts';
import { type DetailLevel, entryMarkdown } from './entry.ts';
import { graphRows } from './graph.ts';
import { sentenceMarkdown } from './syntax.ts';
import { keysBeneathTable, rowsMarkdown, tableHead } from './table.ts';

export const ICONS: Readonly<Record<Tone, string>> = {
  good: '✅',
  neutral: '📋',
  waiting: '⏳',
  warning: '⚠️',
  bad: '⛔',
};
/** A longer list is folded, unless it is vital. */
const MOST_UNFOLDED = 25;

/** One entry as Markdown. */
export interface Drawn {
  readonly text: string;
  /** What goes beneath the section's table. */
  readonly beneath?: string;
}

export function drawn(entry: Entry, { table }: Section, detail: DetailLevel): Drawn {
  if (!table) return { text: entryMarkdown(entry, detail) };
  return { text: rowsMarkdown(entry, detail), beneath: keysBeneathTable(entry, detail) };
}

export function isVital(entry: Entry, { weight }: Section): boolean {
  return weight === 'vital' || entry.vital === true;
}

/** `omission` stands for the entries that were left out. */
export function sectionMarkdown(
  section: Section,
  entries: readonly Drawn[],
  detail: DetailLevel,
  omission = '',
): string {
  const { title, tone, table, graph = [] } = section;
  const texts = entries.map(({ text }) => text);
  const figure = detail.figures && graph.length > 0 ? [graphRows(graph).join('\n')] : [];
  const parts = table
    ? [
        texts.length > 0 && [tableHead(table, section.entries), ...texts].join('\n'),
        ...entries.map(({ beneath }) => beneath),
        omission,
      ]
    : [[...texts, ...(omission ? [`- ${omission}`] : [])].join('\n')];
  const body = [...parts, ...figure].filter(Boolean).join('\n\n');
  if (body === '') return '';
  if (section.folded) return folded(title.text, body);
  const total = section.entries.length;
  const isLong = !table && total > MOST_UNFOLDED && !section.entries.some((entry) => isVital(entry, section));
  const heading = title.text && `#### ${tone ? `${ICONS[tone]} ` : ''}${sentenceMarkdown(title, LONGEST.value)}\n\n`;
  return heading + (isLong ? folded(`Show all ${digits(total)}`, body) : body);
}

/** The summary is raw HTML, and so only ever holds our own words. */
function folded(summary: string, body: string): string {
  return `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;
}
