// Adds, removes and moves the members of a map or a list, while each member that stays keeps its own text.
import type { SourceText, Splice } from './source.ts';

/** A pair or an item as it is written: from its key or dash to its last character. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A member that stays, with the edits inside it, or the text of a new one. */
export type Placement = { readonly origin: number; readonly splices: readonly Splice[] } | { readonly text: string };

/** Comments above a member move with it, and stay behind when it is removed. A new member's text is whole lines. */
export function arrangeBlock(source: SourceText, members: readonly Span[], order: readonly Placement[]): Splice {
  const first = members[0]?.start ?? 0;
  const margin = source.text.slice(source.lineStart(first), first);
  // The first member can share its line with the dash of the item that it is in.
  const compact = margin.trim() !== '';
  const start = compact ? first : aboveComments(source, source.lineStart(first));
  let end = start;
  const chunks = members.map((member, index) => {
    const from = index === 0 && compact ? first : source.lineStart(member.start);
    const gap = source.text.slice(end, from);
    end = source.lineEnd(member.end);
    return { gap, from, to: end };
  });

  const kept = new Set(order.flatMap((placed) => ('origin' in placed ? [placed.origin] : [])));
  const blanks = (gap = ''): string => /^\s*\n/.exec(gap)?.[0] ?? '';
  let orphaned = '';
  for (const [index, chunk] of chunks.entries()) {
    if (kept.has(index)) [chunk.gap, orphaned] = [orphaned + chunk.gap, ''];
    else if (chunk.gap.trim() !== '') orphaned += chunk.gap;
  }
  const pieces = order.map((placed, position) => {
    if ('text' in placed) return placed.text;
    const { gap, from, to } = chunks[placed.origin] ?? { gap: '', from: 0, to: 0 };
    const indent = placed.origin === 0 && compact ? ' '.repeat(margin.length) : '';
    return gap.slice(position === 0 ? blanks(gap).length : 0) + indent + source.spliced(placed.splices, from, to);
  });
  const text = pieces.join('') + orphaned;
  if (!compact) return { start, end, text };
  return { start, end, text: /^ *#/.test(text) ? `\n${text}` : text.slice(margin.length) };
}

function aboveComments(source: SourceText, lineStart: number): number {
  let start = lineStart;
  while (start > 0 && /^ +#/.test(source.text.slice(source.lineStart(start - 1), start)))
    start = source.lineStart(start - 1);
  return start;
}

/** `close` is the offset of the closing bracket. A comment after a member goes wherever that member goes. */
export function arrangeFlow(
  source: SourceText,
  members: readonly Span[],
  order: readonly Placement[],
  close: number,
): Splice {
  const { text } = source;
  const start = members[0]?.start ?? close;
  const trails = members.map(({ end }, index) => text.slice(end, members[index + 1]?.start ?? close));
  const lastStart = members.at(-1)?.start ?? close;
  const margin = text.slice(source.lineStart(lastStart), lastStart);
  const newLine = `\n${/^[ \t]*$/.test(margin) ? margin : ' '.repeat(margin.length)}`;
  const separator =
    margin.trim() === '' ? `,${newLine}` : (trails.slice(0, -1).findLast((trail) => !trail.includes('\n')) ?? ', ');
  const closing = trails.at(-1) ?? '';
  const bareClosing = closing.includes('#') ? closing.replace(/[ \t]*#.*/g, '') : closing;

  const pieces = order.map((placed, position) => {
    const isLast = position === order.length - 1;
    if ('text' in placed) return placed.text + (isLast ? bareClosing : separator);
    const { start: from, end: to } = members[placed.origin] ?? { start: 0, end: 0 };
    const body = source.spliced(placed.splices, from, to);
    const trail = trails[placed.origin] ?? '';
    if (isLast === (placed.origin === members.length - 1)) return body + trail;
    if (!trail.includes('#')) return body + (isLast ? bareClosing : separator);
    if (isLast) return body + trail.trimEnd() + (/\n[ \t]*$/.exec(closing)?.[0] ?? newLine);
    return body + (trail.replace(/#.*/g, '').includes(',') ? '' : ',') + trail.trimEnd() + newLine;
  });
  return { start, end: close, text: pieces.join('') };
}
