import { type Cell, plain } from '../../model/sentence.ts';
import { LONGEST } from '../inert.ts';
import type { Entry, Table } from '../page.ts';
import { crowdRows, itemRows } from './entry.ts';
import { type Layout, widthOf, words, wrapped } from './layout.ts';

const MARGIN = '  ';
const GAP = '   ';
/** A longer cell is wrapped, so that it does not widen its column for all the others. */
const WIDEST_COLUMN = 48;
/** Piped output is often searched line by line, so there only a very long cell is wrapped. */
const WIDEST_PIPED_COLUMN = 120;
const NARROWEST_COLUMN = 12;

/** One row of the table, and the lines that are printed beneath it. */
interface TextRow {
  readonly cells: readonly string[];
  readonly beneath: readonly string[];
}

export function tableRows({ columns }: Table, entries: readonly Entry[], layout: Layout): string[] {
  const { colours } = layout;
  const rows: TextRow[] = [
    { cells: columns.map((column) => colours.bold(words(column, colours))), beneath: [] },
    ...entries.flatMap((entry) => textRowsOf(entry, layout)),
  ];
  const widths = columnWidths(rows, columns.length, layout.width);
  return rows.flatMap(({ cells, beneath }) => [...aligned(cells, widths, layout), ...beneath]);
}

function textRowsOf({ subject, rows = [{ cells: [] }], items, crowd }: Entry, layout: Layout): TextRow[] {
  return rows.map(({ cells, items: own = [] }, index) => {
    const isLast = index === rows.length - 1;
    return {
      cells: [
        words(index === 0 ? subject : plain(''), layout.colours),
        ...cells.map((cell) => cellText(cell, cells, layout)),
      ],
      beneath: [
        ...[...own, ...(isLast ? items : [])].flatMap((item) => itemRows(item, layout)),
        ...crowdRows(isLast ? crowd : undefined, layout),
      ],
    };
  });
}

function cellText(cell: Cell, beside: readonly Cell[], { colours }: Layout): string {
  const text = words(cell, colours, LONGEST.cell, beside);
  return cell.stress ? colours.bold(colours.yellow(text.slice(0, cell.stress))) + text.slice(cell.stress) : text;
}

/** Each column is as wide as its longest cell. If the terminal is narrower than that, the widest columns give way. */
function columnWidths(rows: readonly TextRow[], count: number, room: number): number[] {
  const longest = (column: number): number =>
    rows.reduce((most, { cells }) => Math.max(most, widthOf(cells[column] ?? '')), 0);
  const limit = room === Infinity ? WIDEST_PIPED_COLUMN : WIDEST_COLUMN;
  // The first column holds keys, which are never broken.
  const widths = Array.from({ length: count }, (_, column) =>
    Math.min(longest(column), column === 0 ? WIDEST_PIPED_COLUMN : limit),
  );
  let excess = widths.reduce((sum, width) => sum + width, MARGIN.length + GAP.length * (count - 1)) - room;
  const widest = (): number => Math.max(...widths.slice(1));
  for (; excess > 0 && widest() > NARROWEST_COLUMN; excess--) widths[widths.indexOf(widest(), 1)] = widest() - 1;
  return widths;
}

function aligned(cells: readonly string[], widths: readonly number[], { width }: Layout): string[] {
  const columns = cells.map((cell, column) =>
    width === Infinity && column === widths.length - 1 ? [cell] : wrapped(cell, '', ' ', widths[column] ?? width),
  );
  const height = Math.max(...columns.map(({ length }) => length));
  return Array.from({ length: height }, (_, line) => {
    const padded = columns.map(({ [line]: text = '' }, column) => {
      return text + ' '.repeat(Math.max(0, (widths[column] ?? 0) - widthOf(text)));
    });
    return (MARGIN + padded.join(GAP)).trimEnd();
  });
}
