// A quick parser for the plain YAML that nearly every file is written in: block maps and lists, brackets, comments,
// and texts on one line. It builds the nodes that the `yaml` package would, in a tenth of the time.
//
// It never reports a fault and never guesses. At anything else, valid or not, it gives up, and the package reads that
// document instead. A property test holds the two to the same result.
import { Pair, type ParsedNode, type Range, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { LIMITS } from '../limits.ts';

export interface QuickDocument {
  readonly contents: ParsedNode;
  readonly range: Range;
}

/** Tabs, controls and line separators have rules of their own. A comment that starts with a digit earns a warning. */
const UNUSUAL = /[^\n -~\u00A0-\u2027\u202A-\uFEFE\uFF00-\uFFFD]|#\d/;
/** Well within the limits, so that only the package ever has to enforce those. */
const MOST = { characters: LIMITS.tokensPerDocument / 4, depth: LIMITS.depth / 4, keyCharacters: 500 };

const DOCUMENT_START = /^---(?=[ \n]|$)/gm;
const EMPTY_LINES = /(?: *(?:#.*)?(?:\n|$))*/y;
const LINE_END = /(?: +#.*| *)(?:\n|$)/y;
// A text without quotes starts with no mark that YAML reserves, other than the sign of a number. It ends before a
// colon and a space, before a comment, and between brackets also before a comma or a bracket.
const PLAIN_IN_BLOCK = /(?:[^ \n!"#%&'*,:>?@[\]`{|}.-]|[-.]\d)(?:[^ \n:]|:(?=[^ \n])| +(?=[^ \n#:]))*/y;
const PLAIN_IN_FLOW =
  /(?:[^ \n!"#%&'*,:>?@[\]`{|}.-]|[-.]\d)(?:[^ \n:,[\]{}]|:(?=[^ \n,[\]{}])| +(?=[^ \n#:,[\]{}]))*/y;
const SINGLE_QUOTED = /'(?:[^'\n]|'')*'/y;
/** With only the escapes that JSON has too. */
const DOUBLE_QUOTED = /"(?:[^"\\\n]|\\["\\nt])*"/y;

/** Thrown to give up. It is made once, since a new error would record a stack each time. */
const NOT_PLAIN = new Error('The document is not plain YAML.');

// The package's constructors mark each node with `defineProperty`, which would cost as much as the parsing itself. So
// nodes inherit that mark from one blank node of each type.
const BLANK = { scalar: new Scalar(''), pair: new Pair(null), map: new YAMLMap(), list: new YAMLSeq() };

function newPair(key: ParsedNode, value: ParsedNode): Pair<ParsedNode, ParsedNode> {
  const pair = Object.create(BLANK.pair) as Pair<ParsedNode, ParsedNode>;
  pair.key = key;
  pair.value = value;
  return pair;
}

/** Yields a file's documents for as long as they are plain. Returns true if all of them were. */
export function* quickDocuments(text: string): Generator<QuickDocument, boolean> {
  const starts = [...text.matchAll(DOCUMENT_START)].map(({ index }) => index);
  // Comments above the first `---` belong to the document that it starts.
  if (endOf(EMPTY_LINES, text, 0) !== starts[0]) starts.unshift(0);
  if (starts.length > LIMITS.documentsPerFile) return false;
  let previous: QuickDocument | undefined;
  for (const [index, start] of starts.entries()) {
    const end = starts[index + 1] ?? text.length;
    const isUsual = end - start <= MOST.characters && !UNUSUAL.test(text.slice(index === 0 ? 0 : start, end));
    const contents = isUsual ? contentsOf(text, start, end) : undefined;
    if (!contents) return false;
    // A document waits until the next is known to be plain, since the package may blame it for a fault in that one.
    if (previous) yield previous;
    previous = { contents, range: [start, end, end] };
  }
  if (previous) yield previous;
  return true;
}

function contentsOf(text: string, start: number, end: number): ParsedNode | undefined {
  try {
    return new QuickParser(text, start, end).document();
  } catch (error) {
    if (error === NOT_PLAIN) return undefined;
    throw error;
  }
}

/** Where a sticky pattern's match at an offset ends, or -1 if there is none. */
function endOf(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** Reads one document. Each method that reads a block stops at the first character of the next line that has content. */
class QuickParser {
  readonly #text: string;
  readonly #end: number;
  #at: number;
  /** The indentation of the line that is being read, or -1 once the document has ended. */
  #indent = 0;
  #depth = 0;

  constructor(text: string, start: number, end: number) {
    this.#text = text;
    this.#at = start;
    this.#end = end;
  }

  document(): ParsedNode {
    if (this.#text.startsWith('---', this.#at)) {
      this.#at += 3;
      this.#finishLine();
    } else this.#skipEmptyLines();
    const contents = this.#indent === 0 ? this.#blockMap(0, this.#scalar(PLAIN_IN_BLOCK)) : undefined;
    if (!contents || this.#indent >= 0) throw NOT_PLAIN;
    return contents;
  }

  /** `firstKey` has been read already, since only the colon after it shows that a map begins. */
  #blockMap(indent: number, firstKey: Scalar.Parsed): YAMLMap.Parsed {
    const map = this.#open<YAMLMap.Parsed>(BLANK.map, firstKey.range[0]);
    for (let key = firstKey; ; key = this.#scalar(PLAIN_IN_BLOCK)) {
      this.#skipColonAfter(key);
      map.items.push(newPair(key, this.#valueOfKey(indent)));
      if (this.#indent < indent) return this.#close(map);
      if (this.#indent > indent) throw NOT_PLAIN;
    }
  }

  #valueOfKey(indent: number): ParsedNode {
    if (endOf(LINE_END, this.#text, this.#at) < 0) {
      this.#skipSpaces();
      const value = this.#flowNode(indent, PLAIN_IN_BLOCK);
      this.#finishLine();
      return value;
    }
    this.#finishLine();
    if (this.#indent >= indent && this.#isAtDash()) return this.#blockList(this.#indent);
    if (this.#indent <= indent) throw NOT_PLAIN;
    return this.#mapOrValue(indent, this.#indent);
  }

  #blockList(indent: number): YAMLSeq.Parsed {
    const list = this.#open<YAMLSeq.Parsed>(BLANK.list, this.#at);
    while (this.#indent === indent && this.#isAtDash()) {
      const dash = this.#at++;
      this.#skipSpaces();
      list.items.push(this.#mapOrValue(indent, indent + this.#at - dash));
    }
    if (this.#indent > indent) throw NOT_PLAIN;
    return this.#close(list);
  }

  /** What starts at `column`, within a block that is indented by `indent`. */
  #mapOrValue(indent: number, column: number): ParsedNode {
    const node = this.#flowNode(indent, PLAIN_IN_BLOCK);
    if (node instanceof Scalar && this.#text[this.#at] === ':') return this.#blockMap(column, node);
    this.#finishLine();
    return node;
  }

  /** A text or a pair of brackets. Further lines of the brackets must be indented by more than `indent`. */
  #flowNode(indent: number, plain: RegExp): ParsedNode {
    const first = this.#text[this.#at];
    if (first === '[') {
      const list = this.#open<YAMLSeq.Parsed>(BLANK.list, this.#at);
      this.#eachMember(']', indent, () => list.items.push(this.#flowNode(indent, PLAIN_IN_FLOW)));
      list.flow = true;
      return this.#close(list);
    }
    if (first !== '{') return this.#scalar(plain);
    const map = this.#open<YAMLMap.Parsed>(BLANK.map, this.#at);
    this.#eachMember('}', indent, () => {
      const key = this.#scalar(PLAIN_IN_FLOW);
      this.#skipColonAfter(key);
      this.#skipSpaces();
      map.items.push(newPair(key, this.#flowNode(indent, PLAIN_IN_FLOW)));
    });
    map.flow = true;
    return this.#close(map);
  }

  #eachMember(closing: string, indent: number, readMember: () => void): void {
    this.#at++;
    this.#skipFlowSpace(indent);
    while (this.#text[this.#at] !== closing) {
      readMember();
      this.#skipFlowSpace(indent);
      if (this.#text[this.#at] === closing) break;
      if (this.#text[this.#at++] !== ',') throw NOT_PLAIN;
      this.#skipFlowSpace(indent);
    }
    this.#at++;
  }

  #scalar(plain: RegExp): Scalar.Parsed {
    const start = this.#at;
    const first = this.#text[start];
    const end = endOf(first === '"' ? DOUBLE_QUOTED : first === "'" ? SINGLE_QUOTED : plain, this.#text, start);
    if (end < 0) throw NOT_PLAIN;
    const typed = this.#text.slice(start, end);
    const source =
      first === '"' ? (JSON.parse(typed) as string) : first === "'" ? typed.slice(1, -1).replaceAll("''", "'") : typed;
    const scalar = Object.create(BLANK.scalar) as Scalar.Parsed;
    scalar.value = source;
    scalar.range = [start, end, end];
    scalar.source = source;
    scalar.type = first === '"' ? 'QUOTE_DOUBLE' : first === "'" ? 'QUOTE_SINGLE' : 'PLAIN';
    this.#at = end;
    return scalar;
  }

  /** Only the start of a collection's range is ever read. */
  #open<Collection extends YAMLMap.Parsed | YAMLSeq.Parsed>(blank: YAMLMap | YAMLSeq, start: number): Collection {
    if (++this.#depth > MOST.depth) throw NOT_PLAIN;
    const collection = Object.create(blank) as Collection;
    collection.items = [];
    collection.range = [start, start, start];
    return collection;
  }

  #close<Collection>(collection: Collection): Collection {
    this.#depth--;
    return collection;
  }

  #isAtDash(): boolean {
    return this.#text.startsWith('- ', this.#at);
  }

  #skipColonAfter({ range: [start, end] }: Scalar.Parsed): void {
    const next = this.#text[end + 1];
    if (this.#text[end] !== ':' || (next !== ' ' && next !== '\n') || end - start > MOST.keyCharacters) throw NOT_PLAIN;
    this.#at++;
  }

  #skipSpaces(): void {
    while (this.#text[this.#at] === ' ') this.#at++;
  }

  #skipFlowSpace(indent: number): void {
    this.#skipSpaces();
    if (this.#text[this.#at] !== '\n') return;
    const lineStart = ++this.#at;
    this.#skipSpaces();
    if (this.#at - lineStart <= indent) throw NOT_PLAIN;
  }

  #finishLine(): void {
    this.#at = endOf(LINE_END, this.#text, this.#at);
    if (this.#at < 0) throw NOT_PLAIN;
    this.#skipEmptyLines();
  }

  #skipEmptyLines(): void {
    const lineStart = (this.#at = endOf(EMPTY_LINES, this.#text, this.#at));
    this.#skipSpaces();
    this.#indent = lineStart < this.#end ? this.#at - lineStart : -1;
  }
}
