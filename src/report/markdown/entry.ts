import { digits, say } from '../../model/sentence.ts';
import { excerpt, rolloutRows } from '../figures.ts';
import { inertJson, LONGEST } from '../inert.ts';
import type { Crowd, Entry, Item } from '../page.ts';
import { approvalMarkdown } from './approval.ts';
import { code, fenced, sentenceMarkdown } from './syntax.ts';

/** How much is said of each entry. */
export interface DetailLevel {
  /** Whether bars, diffs and graphs are drawn. */
  readonly figures: boolean;
  /** Dangers and reasons are counted apart from ordinary changes, and every way out is shown. */
  readonly most: { readonly grave: number; readonly ordinary: number };
  readonly longestValue: number;
  /** How many keys of a crowd are named, if they are folded and if they are in view. */
  readonly mostKeys: { readonly folded: number; readonly inView: number };
}

const MARKS = { problem: '⛔ ', warning: '⚠️ ', waiting: '⏳ ', remedy: '', aside: '' } as const;
const MOST_FIGURE_ROWS = 200;

/** An item of a list, whose first statement joins the subject's line where the two read as a sentence. */
export function entryMarkdown({ subject, items, crowd }: Entry, detail: DetailLevel): string {
  const shown = itemsThatFit(items, detail);
  const keys = crowd ? crowdMarkdown(crowd, detail) : '';
  const [fold, inView] = crowd?.folded ? [keys, ''] : ['', keys];
  const bullets = [...shown.map((item) => itemRows(item, detail)), ...(inView ? [[inView]] : [])];
  const heading = sentenceMarkdown(subject);
  const joint = jointOf(shown);
  if (joint === undefined) return bullet([heading + fold, ...bullets.flatMap(bullet)]).join('\n');
  const [[text = '', ...figures] = [], ...others] = bullets;
  return bullet([heading + joint + text + fold, ...figures, ...others.flatMap(bullet)]).join('\n');
}

export function itemsThatFit(items: readonly Item[], { most }: DetailLevel): Item[] {
  const room = { ...most };
  const shown = items.filter(({ role, danger }) => {
    const grave = danger || (role !== undefined && role !== 'aside');
    return role === 'remedy' || room[grave ? 'grave' : 'ordinary']-- > 0;
  });
  const left = items.length - shown.length;
  return left > 0 ? [...shown, { ...say`… and ${left} more`, role: 'aside' }] : shown;
}

/** A fold must not start a line. Such a line is raw HTML, in which a code span would not keep a key inert. */
export function crowdMarkdown({ keys, folded }: Crowd, { mostKeys }: DetailLevel): string {
  const shown = keys.slice(0, folded ? mostKeys.folded : mostKeys.inView);
  const rest = shown.length < keys.length ? ` and ${digits(keys.length - shown.length)} more` : '';
  const names = shown.map(code).join(', ') + rest;
  return folded ? `<details><summary>Show them</summary>${names}</details>` : names;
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

export function itemMarkdown(item: Item, detail: DetailLevel): string {
  const { role, danger } = item;
  const words = sentenceMarkdown(item, role ? LONGEST.message : detail.longestValue);
  return (role ? MARKS[role] + words : danger ? `**${words.trim()}**` : words) + approvalMarkdown(item);
}

function itemRows(item: Item, detail: DetailLevel): string[] {
  const { rollout, diff, request } = item;
  const rows = [itemMarkdown(item, detail)];
  if (!detail.figures) return rows;
  if (rollout) rows.push(...fenced('text', rolloutRows(rollout)));
  if (diff?.length) rows.push(...fenced('diff', excerpt(diff, MOST_FIGURE_ROWS)));
  if (request?.body === undefined) return rows;
  return [...rows, ...fenced('json', inertJson(request.body).split('\n'))];
}
