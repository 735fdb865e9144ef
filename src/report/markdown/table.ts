import type { Cell } from '../../model/sentence.ts';
import { LONGEST } from '../inert.ts';
import type { Entry, Item, Table } from '../page.ts';
import { crowdMarkdown, type DetailLevel, itemMarkdown, itemsThatFit } from './entry.ts';
import { sentenceMarkdown } from './syntax.ts';

/** In characters, for the first column and for the others. */
const WIDEST_HELD = { keys: 24, other: 12 };

/**
 * A browser gives most of a table's width to its longest texts, which are the small print, and then breaks keys at
 * their hyphens. So the other columns are held open by spaces in their heads.
 */
export function tableHead({ columns }: Table, entries: readonly Entry[]): string {
  const hasSmallPrint = entries.some(
    ({ items, rows = [] }) => items.length > 0 || rows.some((each) => each.items?.length),
  );
  const lines = entries.flatMap(({ subject, rows = [] }) => rows.map(({ cells }) => [subject, ...cells]));
  const heads = columns.map((column, index) => {
    const longest = lines.reduce((most, cells) => Math.max(most, cells[index]?.text.length ?? 0), 0);
    const held =
      hasSmallPrint && index < columns.length - 1
        ? Math.min(longest + 1, WIDEST_HELD[index === 0 ? 'keys' : 'other'])
        : 0;
    return sentenceMarkdown(column) + '&numsp;'.repeat(Math.max(0, held - column.text.length));
  });
  return [heads, columns.map(() => ':--')].map(row).join('\n');
}

/** An entry as rows of a table. Small print goes beneath the last cell of its row. */
export function rowsMarkdown({ subject, rows = [{ cells: [] }], items, crowd }: Entry, detail: DetailLevel): string {
  const name = sentenceMarkdown(subject) + (crowd?.folded ? crowdMarkdown(crowd, detail) : '');
  const shown = rows.slice(0, detail.most.grave);
  const left = rows.length - shown.length;
  const lines = shown.map(({ cells, items: own = [] }, index) => {
    const texts = [index === 0 ? name : '', ...cells.map((cell) => cellMarkdown(cell, cells))];
    const small = itemsThatFit([...own, ...(index === shown.length - 1 ? items : [])], detail);
    const last = [texts.pop(), ...small.map((item) => smallPrint(item, detail))].filter(Boolean).join('<br>');
    return row([...texts, last]);
  });
  return [...lines, ...(left > 0 ? [row(['', `… and ${left} more`])] : [])].join('\n');
}

/** The keys of a crowd that must stay in view. In a cell they would push the other rows out of sight. */
export function keysBeneathTable({ subject, crowd }: Entry, detail: DetailLevel): string | undefined {
  return crowd && !crowd.folded ? `${sentenceMarkdown(subject)}: ${crowdMarkdown(crowd, detail)}` : undefined;
}

function cellMarkdown(cell: Cell, beside: readonly Cell[]): string {
  const text = sentenceMarkdown(cell, LONGEST.cell, beside);
  return cell.stress ? `<b>${text.slice(0, cell.stress)}</b>${text.slice(cell.stress)}` : text;
}

/** What needs attention keeps its full size. */
function smallPrint(item: Item, detail: DetailLevel): string {
  const text = itemMarkdown(item, detail);
  return item.role === undefined || item.role === 'aside' ? `<sub>${text}</sub>` : text;
}

/** A bar ends a cell even inside a code span. Backslashes before it are doubled, so that none can undo its escape. */
function row(cells: readonly string[]): string {
  return `| ${cells.map((cell) => cell.replace(/(\\*)\|/g, '$1$1\\|')).join(' | ')} |`;
}
