import { isCollection, isMap, isScalar, type Pair, type ParsedNode } from 'yaml';
import { HOUSE_STYLE, type Style } from '../yaml/render.ts';

/** Puts `text` in the place of the characters from `start` up to `end`. */
export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Why a document cannot be edited safely. */
export class UnsafeEdit extends Error {
  /** The line that is in the way, counted from 0 in the document's own text. */
  readonly line?: number;

  constructor(message: string, line?: number) {
    super(message);
    this.line = line;
  }
}

export type ParsedPair = Pair<ParsedNode, ParsedNode | null>;

export function isEmptyNode(node: ParsedNode | null): boolean {
  return node === null || node.range[0] === node.range[1];
}

export function isBlockScalar(node: ParsedNode | null): boolean {
  return isScalar(node) && (node.type === 'BLOCK_LITERAL' || node.type === 'BLOCK_FOLDED');
}

/** Just after a pair's colon. */
export function leadOf({ key, srcToken }: ParsedPair): number {
  const colon = srcToken?.sep?.find(({ type }) => type === 'map-value-ind');
  return colon ? colon.offset + 1 : key.range[1];
}

/** The text of a document that is being edited. It ends with a line feed. */
export class SourceText {
  readonly text: string;
  readonly style: Style;

  constructor(text: string) {
    this.text = text;
    const step = /^[^\s#-].*:(?: +[&#].*)?\n(?: *(?:#.*)?\n)*( +)[^\s#-]/m.exec(text)?.[1]?.length;
    const [, key, dash] = /^( *)[^\s#-].*:(?: +[&#].*)?\n(?: *(?:#.*)?\n)*( *)- /m.exec(text) ?? [];
    this.style = { step: step ?? HOUSE_STYLE.step, indentLists: key === undefined || key !== dash };
  }

  lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
  }

  /** The start of the next line. */
  lineEnd(offset: number): number {
    return this.text.indexOf('\n', offset) + 1 || this.text.length;
  }

  /** Just after a node's last character. The library's range can take in the comments and blank lines below. */
  endOf(node: ParsedNode): number {
    const [start, end] = node.range;
    if (isBlockScalar(node)) return start + this.text.slice(start, end).trimEnd().length;
    if (!isCollection(node) || node.flow) return end;
    if (!isMap(node)) return this.endOf(node.items.at(-1) as ParsedNode);
    return this.endOfPair(node.items.at(-1) as ParsedPair);
  }

  endOfPair(pair: ParsedPair): number {
    return pair.value && !isEmptyNode(pair.value) ? this.endOf(pair.value) : leadOf(pair);
  }

  /** The text between two offsets, with splices that lie between them. */
  spliced(splices: readonly Splice[], from = 0, to = this.text.length): string {
    let [result, position] = ['', from];
    for (const { start, end, text } of splices.toSorted((a, b) => a.start - b.start)) {
      result += this.text.slice(position, start) + text;
      position = end;
    }
    return result + this.text.slice(position, to);
  }
}
