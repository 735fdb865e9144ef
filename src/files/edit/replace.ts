import { CST, isCollection, isScalar, Lexer, type ParsedNode } from 'yaml';
import type { Path } from '../../model/cursor.ts';
import type { Json } from '../../model/json.ts';
import { flowText, isLiteral, isScalarValue, type Quote, render, type Rendering, scalarText } from '../yaml/render.ts';
import { isBlockScalar, isEmptyNode, type SourceText, type Splice } from './source.ts';

/** Where a value stands: after a key's colon or an item's dash. */
export interface ValueSlot {
  readonly node: ParsedNode | null;
  readonly path: Path;
  /** Just after the colon or the dash. */
  readonly lead: number;
  /** The column of the key or the dash. */
  readonly indent: number;
  readonly inFlow: boolean;
}

const BOOLEAN_WORDS = [
  ['true', 'false'],
  ['yes', 'no'],
  ['on', 'off'],
];

export function quoteOf(node: ParsedNode | null | undefined): Quote | undefined {
  if (!isScalar(node)) return undefined;
  return node.type === 'QUOTE_DOUBLE' ? '"' : node.type === 'QUOTE_SINGLE' ? "'" : undefined;
}

/** Writes a value in the place of another, in the same manner where both are scalars. */
export function replaceValue(source: SourceText, slot: ValueSlot, before: Json | undefined, after: Json): Splice[] {
  const { node, path, indent, inFlow } = slot;
  if (isScalarValue(after) && (inFlow || !isLiteral(after))) {
    return putRendering(source, slot, {
      head: inSameManner(node, before, after) ?? scalarText(after, inFlow, quoteOf(node)),
      body: '',
    });
  }
  return putRendering(
    source,
    slot,
    inFlow ? { head: flowText(after), body: '' } : render(after, { path, indent, style: source.style }),
  );
}

/** `yes` becomes `no`, and `25%` becomes `50%`. */
function inSameManner(node: ParsedNode | null, before: Json | undefined, after: Json): string | undefined {
  const typed = isScalar(node) ? node.source : '';
  if (typeof before === 'number' && typeof after === 'number' && typed.endsWith('%')) {
    const quote = quoteOf(node) ?? '';
    return `${quote}${after}%${quote}`;
  }
  if (typeof before !== 'boolean' || typeof after !== 'boolean') return undefined;
  const word = BOOLEAN_WORDS.find((words) => words.includes(typed.toLowerCase()))?.[after ? 0 : 1];
  if (word === undefined || typed === typed.toLowerCase()) return word;
  return typed === typed.toUpperCase() ? word.toUpperCase() : word.replace(/^./, (initial) => initial.toUpperCase());
}

/** The comments inside a map or a list, each on a line of its own. */
function commentsIn(source: SourceText, { node, lead, indent, inFlow }: ValueSlot, isBelowText: boolean): string {
  if (!isCollection(node) || inFlow) return '';
  const [start, end] = [node.range[0], source.endOf(node)];
  const isBlock = !node.flow && source.lineStart(start) > lead;
  const text = isBlock
    ? source.text.slice(source.lineStart(start), source.lineEnd(end))
    : source.text.slice(start, end);
  // Below a text of several lines, an indented comment would be one more line of it.
  const margin = ' '.repeat(isBelowText ? indent : indent + source.style.step);
  return [...new Lexer().lex(text)]
    .filter((token, index, tokens) => token.startsWith('#') && tokens[index - 1] !== CST.SCALAR)
    .map((comment) => `${margin}${comment}\n`)
    .join('');
}

/** A comment on the line of the key stays there, and those inside the old value follow it. */
export function putRendering(source: SourceText, slot: ValueSlot, { head, body: lines }: Rendering): Splice[] {
  const { node, lead } = slot;
  const isText = head.startsWith('|');
  const comments = commentsIn(source, slot, isText);
  const body = isText ? lines + comments : comments + lines;
  const beneath = (offset: number): Splice[] => {
    const next = source.lineEnd(offset);
    return body === '' ? [] : [{ start: next - 1, end: next, text: `\n${body}` }];
  };
  const afterLead = { start: lead, end: lead, text: head && ` ${head}` };
  if (!node || isEmptyNode(node)) return [afterLead, ...beneath(lead)];
  const [start, end] = [node.range[0], source.endOf(node)];
  if (isCollection(node) && !node.flow && source.lineStart(start) > lead) {
    return [afterLead, { start: source.lineStart(start), end: source.lineEnd(end), text: body }];
  }
  const from = head === '' ? lead : start;
  if (!isBlockScalar(node)) return [{ start: from, end, text: head }, ...beneath(end)];
  const header = start + (/^\S+/.exec(source.text.slice(start, end))?.[0].length ?? 0);
  return [
    { start: from, end: header, text: head },
    { start: source.lineEnd(start), end: source.lineEnd(end), text: body },
  ];
}
