import type { Sentence } from '../../model/sentence.ts';
import { LONGEST } from '../inert.ts';
import type { Page, ReportOptions, Tone } from '../page.ts';
import { FULL, shortened, sizeOf, whole } from './fitting.ts';
import { ICONS } from './section.ts';
import { code, link, sentenceMarkdown } from './syntax.ts';

export interface MarkdownOptions extends ReportOptions {
  /** In bytes of UTF-8, and so also in characters however they are counted. */
  readonly limit?: number;
  /** Where the whole report is, for when this one is cut short. */
  readonly summaryUrl?: string;
}

/** GitHub takes 65,536, and the caller adds a marker and a few words of its own. */
const DEFAULT_LIMIT = 60_000;

export function pageMarkdown(page: Page, options: MarkdownOptions): string {
  const { limit = DEFAULT_LIMIT, summaryUrl } = options;
  const all = page.sections.filter(({ entries, graph = [] }) => entries.length + graph.length > 0);
  const main = all.filter(({ weight }) => weight !== 'appendix');
  const { verdict, caveats, totals } = frameOf(page, options);
  const rest = summaryUrl === undefined ? '' : ` ${link('See the full report', summaryUrl)}.`;
  const notice = `_Shortened to fit._${rest}`;

  const roomBeside = (text: string): number => limit - sizeOf(document([verdict, caveats, text, totals]));

  const complete = whole(all, FULL, roomBeside(''));
  if (complete) return document([verdict, caveats, ...complete, totals]);
  const withoutAppendix = `_The exact requests are left out to fit._${rest}`;
  const unabridged = whole(main, FULL, roomBeside(withoutAppendix));
  if (unabridged) return document([verdict, caveats, ...unabridged, withoutAppendix, totals]);
  const body = shortened(main, roomBeside(notice));
  const attempts = [[verdict, caveats, ...body, notice, totals], [verdict, totals], [verdict]].map(document);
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

function document(blocks: readonly string[]): string {
  return `${blocks.filter((block) => block !== '').join('\n\n')}\n`;
}
