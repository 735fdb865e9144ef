import { counted, type Line, type Share } from '../model/sentence.ts';
import { differingPart, unmistakable } from './contrast.ts';
import { LONGEST, oneLine, unicodeEscape } from './inert.ts';

const BAR_CELLS = 20;
const SHADES = ['█', '░', '▓', '▒'];
const LONGEST_LABEL = 40;
/** How far from a row of a diff its counterpart is looked for. */
const NEARBY_ROWS = 20;

/** A rollout as one bar for each side, in which a variation keeps its shade. */
export function rolloutRows({ before, after }: NonNullable<Line['rollout']>): string[] {
  return before ? [`before  ${row(before)}`, `after   ${row(after)}`] : [row(after)];
}

function row(shares: readonly Share[]): string {
  const cells = cellsOf(shares);
  const shade = (index: number): string => SHADES[index % SHADES.length] ?? '';
  const labels = shares.map(({ label }) => label);
  const legend = shares.flatMap(({ label, percent }, index) => {
    const key = shares.length > 2 ? `${shade(index)} ` : '';
    return percent > 0
      ? `${key}${percent}% ${oneLine(differingPart(label, labels, LONGEST_LABEL), LONGEST_LABEL)}`
      : [];
  });
  return `${cells.map((count, index) => shade(index).repeat(count)).join('')}  ${legend.join(', ')}`;
}

/** Any share above zero gets a cell, so that 1% does not look like nobody, nor 99% like everyone. */
function cellsOf(shares: readonly Share[]): number[] {
  const cells = shares.map(({ percent }) => (percent > 0 ? Math.max(1, Math.round((percent * BAR_CELLS) / 100)) : 0));
  const spare = BAR_CELLS - cells.reduce((sum, count) => sum + count, 0);
  const widest = cells.indexOf(Math.max(...cells));
  return cells.map((count, index) => (index === widest && count > 0 ? Math.max(1, count + spare) : count));
}

/** The first rows of a diff, made inert. A row that is too long shows where it differs from the row that replaces it. */
export function excerpt(rows: readonly string[], most = Infinity): string[] {
  const kept = rows.slice(0, most);
  const shown = kept.map((row, index) => {
    const otherSide = kept
      .slice(Math.max(0, index - NEARBY_ROWS), index + NEARBY_ROWS)
      .filter((each) => each[0] !== row[0]);
    const others = otherSide.map((each) => each.slice(1));
    const part = differingPart(unmistakable(row.slice(1), others, unicodeEscape), others, LONGEST.message - 2);
    return oneLine(/^[-+ ]/.test(row) ? `${row.slice(0, 1)} ${part}` : row);
  });
  return rows.length > most ? [...shown, `… ${counted(rows.length - most, 'more line')}`] : shown;
}
