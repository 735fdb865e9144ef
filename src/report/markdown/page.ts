import { digits, type Sentence } from '../../model/sentence.ts';
import { LONGEST } from '../inert.ts';
import type { Page, Section, ReportOptions, Tone } from '../page.ts';
import { type DetailLevel, entryMarkdown } from './entry.ts';
import { graphRows } from './graph.ts';
import { code, link, sentenceMarkdown } from './syntax.ts';

export interface MarkdownOptions extends ReportOptions {
  /** In bytes of UTF-8, and so also in characters however they are counted. */
  readonly limit?: number;
  /** Where the whole report is, for when this one is cut short. */
  readonly summaryUrl?: string;
}

/** GitHub takes 65,536, and the caller adds a marker and a few words of its own. */
const DEFAULT_LIMIT = 60_000;
/** A longer list is folded, unless it is vital. */
const MOST_UNFOLDED = 25;
/** With less room than this, it is not worth looking for an entry that fits. */
const SMALLEST_USEFUL_ROOM = 500;
const ICONS: Readonly<Record<Tone, string>> = { good: '✅', neutral: '📋', waiting: '⏳', warning: '⚠️', bad: '⛔' };

const FULL: DetailLevel = { figures: true, most: { grave: Infinity, ordinary: Infinity }, longestValue: LONGEST.value };
const PLAIN: DetailLevel = { figures: false, most: { grave: 30, ordinary: 10 }, longestValue: LONGEST.value };
const TERSE: DetailLevel = { figures: false, most: { grave: 8, ordinary: 2 }, longestValue: 60 };

/** Fits the limit by leaving out the appendix, then detail, then whole entries, and never by cutting markup. */
export function pageMarkdown(page: Page, options: MarkdownOptions): string {
  const { limit = DEFAULT_LIMIT, summaryUrl } = options;
  const all = page.sections.filter(({ entries }) => entries.length > 0);
  const main = all.filter(({ weight }) => weight !== 'appendix');
  const { verdict, caveats, totals } = frameOf(page, options);
  const rest = summaryUrl === undefined ? '' : ` ${link('See the full report', summaryUrl)}.`;
  const shortened = `_Shortened to fit._${rest}`;

  const roomBeside = (notice: string): number => limit - sizeOf(document([verdict, caveats, notice, totals]));

  const complete = whole(all, FULL, roomBeside(''));
  if (complete) return document([verdict, caveats, ...complete, totals]);
  const room = roomBeside(shortened);
  const vital = main.filter(({ weight }) => weight === 'vital');
  const body =
    whole(main, FULL, room) ??
    whole(main, PLAIN, room) ??
    whole(main, TERSE, room) ??
    selection(main, room) ??
    selection(vital, room) ??
    [];
  const attempts = [[verdict, caveats, ...body, shortened, totals], [verdict, totals], [verdict]].map(document);
  return attempts.find((text) => sizeOf(text) <= limit) ?? '';
}

export function headlineMarkdown(tone: Tone, verdict: Sentence, directory?: string): string {
  // Without its icon, a folder's name reads as one more flag or environment.
  const folder = directory && directory !== '.' ? ` · 📁 ${code(directory)}` : '';
  return `### ${ICONS[tone]} ${sentenceMarkdown(verdict, LONGEST.value)}${folder}`;
}

function frameOf(
  { tone, verdict, caveats, totals }: Page,
  { directory }: ReportOptions,
): Record<'verdict' | 'caveats' | 'totals', string> {
  return {
    verdict: headlineMarkdown(tone, verdict, directory),
    caveats: caveats.map((caveat) => `> ${sentenceMarkdown(caveat, LONGEST.value)}`).join('\n>\n'),
    totals: totals ? sentenceMarkdown(totals) : '',
  };
}

/** Every entry, or nothing. It gives up as soon as the room is spent, so a huge plan costs little. */
function whole(sections: readonly Section[], detail: DetailLevel, room: number): string[] | undefined {
  const blocks: string[] = [];
  let left = room;
  for (const section of sections) {
    const entries: string[] = [];
    let spent = 0;
    for (const entry of section.entries) {
      const text = entryMarkdown(entry, detail);
      entries.push(text);
      spent += sizeOf(text);
      if (spent > left) return undefined;
    }
    const block = sectionMarkdown(section, entries, detail);
    blocks.push(block);
    left -= sizeOf(block) + 2;
  }
  return left >= 0 ? blocks : undefined;
}

/** As many entries as fit. Sections of one weight take turns, so that a long one cannot crowd out a short one. */
function selection(sections: readonly Section[], room: number): string[] | undefined {
  const picks = sections.map((section) => ({ section, entries: [] as string[] }));
  const blocks = (): string[] => picks.map(({ section, entries }) => sectionMarkdown(section, entries, TERSE));
  let left = blocks().reduce((rest, block) => rest - sizeOf(block) - 2, room);
  // Headings must not take the room that dangers need.
  if (left < (sections.every(({ weight }) => weight === 'vital') ? 0 : room / 2)) return undefined;
  for (const weight of ['vital', 'normal']) {
    const turns = picks.filter(({ section }) => section.weight === weight).map((pick) => ({ ...pick, index: 0 }));
    for (const turn of turns) {
      const entry = turn.section.entries[turn.index];
      if (!entry) continue;
      const text = entryMarkdown(entry, TERSE);
      // An entry too large for the room that is left does not keep out those behind it.
      if (sizeOf(text) < left) {
        turn.entries.push(text);
        left -= sizeOf(text) + 1;
      } else if (left < SMALLEST_USEFUL_ROOM) continue;
      turns.push({ ...turn, index: turn.index + 1 });
    }
  }
  return blocks();
}

function sectionMarkdown(section: Section, entries: readonly string[], detail: DetailLevel): string {
  const { title, tone, weight, graph = [] } = section;
  const total = section.entries.length;
  const left = total - entries.length;
  const list = [...entries, ...(left > 0 ? [`- … ${digits(left)} not shown`] : [])].join('\n');
  const figure = detail.figures && graph.length > 0 ? [graphRows(graph).join('\n')] : [];
  if (section.folded && figure.length === 0) return folded(title.text, list);
  const heading = `#### ${tone ? `${ICONS[tone]} ` : ''}${sentenceMarkdown(title, LONGEST.value)}`;
  const long = section.folded || (weight !== 'vital' && total > MOST_UNFOLDED);
  return [heading, long ? folded(`Show all ${digits(total)}`, list) : list, ...figure].join('\n\n');
}

/** The summary is raw HTML, and so only ever holds our own words. */
function folded(summary: string, body: string): string {
  return `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;
}

function document(blocks: readonly string[]): string {
  return `${blocks.filter((block) => block !== '').join('\n\n')}\n`;
}

function sizeOf(text: string): number {
  return Buffer.byteLength(text);
}
