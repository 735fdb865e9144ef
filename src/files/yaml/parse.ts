import { Composer, type CST, type Document, Lexer, Parser, type YAMLError } from 'yaml';
import { digits } from '../../model/sentence.ts';
import { LIMITS } from '../limits.ts';
import { Unreadable } from '../unreadable.ts';
import { quickDocuments } from './quick-parse.ts';

// Scalars stay text, for the schema to read. The library's check for repeated keys is quadratic, so we make our own.
const OPTIONS = { schema: 'failsafe', uniqueKeys: false, keepSourceTokens: false } as const;

/** As much of a document as reading it needs. */
export type YamlDocument = Pick<Document.Parsed, 'contents' | 'range'> &
  Partial<Pick<Document.Parsed, 'errors' | 'warnings'>>;

/** The documents of a file, one at a time, so that only one is in memory. Throws `Unreadable`. */
export function* parseDocuments(text: string): Generator<YamlDocument> {
  refuseStrayMarks(text);
  const quick = quickDocuments(text);
  let [next, parsed] = [quick.next(), 0];
  for (; !next.done; next = quick.next(), parsed++) yield next.value;
  if (next.value) return;
  for (const document of parseInFull(text)) if (parsed-- <= 0) yield document;
}

/** The same for any YAML, by the `yaml` package. An edit needs the source tokens, to know where each mark stands. */
export function* parseInFull(text: string, keepSourceTokens = false): Generator<Document.Parsed> {
  const documents = new Composer({ ...OPTIONS, keepSourceTokens }).compose(boundedTokens(text));
  for (let next = withoutStacks(documents); !next.done; next = withoutStacks(documents)) yield next.value;
}

/** The library makes an Error of each fault, and their stacks alone would exhaust memory on a file of noise. */
function withoutStacks(documents: Iterator<Document.Parsed, void>): IteratorResult<Document.Parsed, void> {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return documents.next();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function* boundedTokens(text: string): Generator<CST.Token> {
  const parser = new Parser();
  let [count, documents] = [0, 0];
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === 'document') [count, documents] = [0, documents + 1];
      if (documents > LIMITS.documentsPerFile) {
        const message = `The file has more than ${digits(LIMITS.documentsPerFile)} documents.`;
        throw new Unreadable(message, 'Split it.', token.offset);
      }
      yield token;
    }
    if (parser.stack.length > LIMITS.depth + 2) throw tooDeep(parser.offset);
    if (++count > LIMITS.tokensPerDocument) {
      const message = `The document has more than ${digits(LIMITS.tokensPerDocument)} words and marks.`;
      throw new Unreadable(message, 'Keep very long lists of keys in a big segment.', parser.offset);
    }
  }
  yield* parser.end();
}

export function tooDeep(offset: number): Unreadable {
  const hint = 'Flatten the value, and check that no alias stands inside its own anchor.';
  return new Unreadable(`Values are nested more than ${LIMITS.depth} levels deep.`, hint, offset);
}

export function tooManyAliases(offset: number): Unreadable {
  const message = `The aliases in this file stand for more than ${digits(LIMITS.aliasedValues)} values.`;
  return new Unreadable(message, 'Use fewer aliases inside anchors, or split the file.', offset);
}

/** Refuses what a merge or a paste leaves behind. It would parse as something that nobody meant, or get odd advice. */
function refuseStrayMarks(text: string): void {
  const conflict = text.search(/^(?:<{7}|>{7})(?: |$)|^={7}$/m);
  if (conflict >= 0) {
    const hint = 'Finish the merge: keep the lines that you want, and remove the markers.';
    throw new Unreadable('The file holds a git conflict marker.', hint, conflict);
  }
  // A fence that is indented further down may be part of a prompt or a description.
  const fence = /^\s*(?:```|~~~)/.test(text) ? text.search(/[`~]/) : text.search(/^(?:```|~~~)/m);
  if (fence >= 0) {
    const hint = 'Remove the lines that open and close it.';
    throw new Unreadable(
      'The file holds a Markdown code fence, as text copied from a page or a chat often does.',
      hint,
      fence,
    );
  }
  const diffSign = text.search(/^\+ +[\w-]/m);
  if (diffSign >= 0)
    throw new Unreadable('The line starts with the + of a pasted diff.', 'Remove that sign.', diffSign);
  const pasted = text.search(/(?<![^\n])\u00A0/);
  if (pasted >= 0) {
    const hint = 'Replace them with ordinary spaces.';
    throw new Unreadable(
      'The line is indented with no-break spaces, as text copied from a page often is.',
      hint,
      pasted,
    );
  }
}

const QUOTE = 'Put quotes around a text that starts with a mark such as @, *, !, % or {, or that holds ": ".';
const HINTS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_INDENT: 'Line it up with its neighbours, and close any bracket that is still open.',
  MISSING_CHAR: 'Check the indentation, and that each quote and bracket is closed.',
  MULTILINE_IMPLICIT_KEY: 'Check that each field has a colon, and a space after it.',
  BAD_DQ_ESCAPE: 'Use single quotes around a text with backslashes.',
  BAD_SCALAR_START: QUOTE,
  BLOCK_AS_IMPLICIT_KEY: `Check the indentation. ${QUOTE}`,
  TAG_RESOLVE_FAILED: QUOTE,
};

/** Two of flagplan's own notations are not valid YAML without quotes. */
const UNQUOTED: readonly (readonly [line: RegExp, hint: string])[] = [
  [/(?:^|[\s{,])\* ?:/, 'Write "*" in quotes.'],
  [
    /[{[].*(?<=[\s{[,])\$\{[\w-]+\}/,
    'Put quotes around a placeholder that stands between braces or brackets: "${name}".',
  ],
];

/** A document's first syntax error. Later ones are left out, since most only follow from the first. */
export function syntaxFault({ errors = [], warnings = [] }: YamlDocument, text: string): Unreadable | undefined {
  const error = errors[0] ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (!error) return undefined;
  const line = text.slice(text.lastIndexOf('\n', error.pos[0]) + 1).split('\n', 1)[0];
  const pasted = line?.includes('\u00A0') ? 'Replace the no-break space on this line with an ordinary one.' : undefined;
  const hint =
    pasted ??
    UNQUOTED.find(([pattern]) => pattern.test(line ?? ''))?.[1] ??
    HINTS[error.code] ??
    'Check the indentation, quotes and brackets here and on the line above.';
  // The library ends some messages with the text at fault, which may be a secret.
  const fault = error.code === 'TAG_RESOLVE_FAILED' ? 'Unresolved tag' : error.message.replace(/(?<=\w): .*/s, '');
  return new Unreadable(`This is not valid YAML: ${fault.slice(0, 200)}.`, hint, error.pos[0]);
}
