import { excerpt, rolloutRows } from '../figures.ts';
import { inertJson, LONGEST } from '../inert.ts';
import type { Entry, Item } from '../page.ts';
import { approvalMarkdown } from './approval.ts';
import { fenced, sentenceMarkdown } from './syntax.ts';

/** How much is said of each entry. */
export interface DetailLevel {
  /** Whether bars, diffs and graphs are drawn. */
  readonly figures: boolean;
  /** Dangers and reasons are counted apart from ordinary changes, and every way out is shown. */
  readonly most: { readonly grave: number; readonly ordinary: number };
  readonly longestValue: number;
}

const MARKS = { problem: '⛔ ', warning: '⚠️ ', waiting: '⏳ ', remedy: '', aside: '' } as const;
const MOST_FIGURE_ROWS = 200;

/** An item of a list, whose first statement joins the subject's line where the two read as a sentence. */
export function entryMarkdown({ subject, items }: Entry, detail: DetailLevel): string {
  const room = { ...detail.most };
  const shown = items.filter(({ role, danger }) => {
    const grave = danger || (role !== undefined && role !== 'aside');
    return role === 'remedy' || room[grave ? 'grave' : 'ordinary']-- > 0;
  });
  const bullets = shown.map((item) => itemRows(item, detail));
  if (shown.length < items.length) bullets.push([`… and ${items.length - shown.length} more`]);

  const heading = sentenceMarkdown(subject);
  const joint = jointOf(shown);
  if (joint === undefined) return bullet([heading, ...bullets.flatMap(bullet)]).join('\n');
  const [[text = '', ...figures] = [], ...others] = bullets;
  return bullet([heading + joint + text, ...figures, ...others.flatMap(bullet)]).join('\n');
}

function jointOf(items: readonly Item[]): string | undefined {
  const [first, second] = items;
  // What is blocked must not read as if it will happen.
  if (!first || first.role || items.some(({ role }) => role === 'problem')) return undefined;
  if (/^(is|was) /.test(first.text)) return ' ';
  return second || first.text.includes(': ') ? undefined : ': ';
}

function bullet(rows: readonly string[]): string[] {
  return rows.map((row, index) => (index === 0 ? `- ${row}` : `  ${row}`));
}

function itemRows(item: Item, detail: DetailLevel): string[] {
  const { role, danger, rollout, diff, request } = item;
  const words = sentenceMarkdown(item, role ? LONGEST.message : detail.longestValue);
  const text = role ? MARKS[role] + words : danger ? `**${words.trim()}**` : words;
  const rows = [text + approvalMarkdown(item)];
  if (!detail.figures) return rows;
  if (rollout) rows.push(...fenced('text', rolloutRows(rollout)));
  if (diff?.length) rows.push(...fenced('diff', excerpt(diff, MOST_FIGURE_ROWS)));
  if (request?.body === undefined) return rows;
  return [...rows, ...fenced('json', inertJson(request.body).split('\n'))];
}
