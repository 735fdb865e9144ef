import { LineCounter } from 'yaml';
import type { Path, Problem } from '../../model/cursor.ts';
import { type Diagnostic, isError, type Place } from '../../model/problems.ts';
import type { FieldPath } from '../../model/resource.ts';
import { counted } from '../../model/sentence.ts';
import { LIMITS } from '../limits.ts';
import { Unreadable } from '../unreadable.ts';
import { Nodes } from './nodes.ts';
import { parseDocuments } from './parse.ts';

/** Turns offsets in a file into lines and columns. */
export class FileText {
  readonly file: string;
  readonly text: string;
  /** Lines are counted only as far as the furthest offset asked for, since most files have no fault to place. */
  readonly #lines = new LineCounter();

  constructor(file: string, text: string) {
    this.file = file;
    this.text = text;
    this.#lines.addNewLine(0);
  }

  place(offset: number): Place {
    let end = this.text.indexOf('\n', this.#lines.lineStarts.at(-1));
    for (; end >= 0 && end < offset; end = this.text.indexOf('\n', end + 1)) this.#lines.addNewLine(end + 1);
    const { line, col } = this.#lines.linePos(Math.max(0, offset));
    return { file: this.file, line, column: col };
  }

  /** The diagnostic for an `Unreadable`. Any other error is a bug of ours, and is thrown again. */
  fault(error: unknown): Diagnostic {
    if (!(error instanceof Unreadable)) throw error;
    return { severity: 'error', message: error.message, hint: error.hint, place: this.place(error.offset) };
  }
}

/** Parsed documents are large, so only the one that was last asked about is kept. */
let recent: { readonly owner: DocumentPlaces; readonly nodes: Nodes; readonly base: number } | undefined;

/** Finds places in one document, which it parses again when it has to. */
export class DocumentPlaces {
  readonly #file: FileText;
  readonly #start: number;
  readonly #end: number;

  constructor(file: FileText, nodes: Nodes) {
    this.#file = file;
    const [start, , end] = nodes.document.range;
    this.#start = start === 0 ? 0 : file.text.lastIndexOf('\n', start - 1) + 1;
    this.#end = end;
    recent = { owner: this, nodes, base: 0 };
  }

  at(path: Path, inKey = false): Place {
    return this.#file.place(this.#find(path, inKey).offset);
  }

  /** A field of an environment may also stand at the top of the document, for all of them. */
  field({ environment, field, within = [] }: FieldPath = {}): Place {
    const path = field === undefined ? [] : [field, ...within];
    if (environment === undefined) return this.at(path);
    const nested = ['environments', environment, ...path];
    const atTop = field !== undefined && this.#find(nested).steps < 3 && this.#find(path).steps > 0;
    return this.at(atTop ? path : nested);
  }

  /** Errors come first, so that leaving some out never hides that there are any. */
  diagnostics(problems: readonly Problem[]): Diagnostic[] {
    const errorsFirst = [...problems.filter(isError), ...problems.filter((each) => !isError(each))];
    const shown = errorsFirst.slice(0, LIMITS.problemsShown);
    if (problems.length > shown.length) {
      const message = `This document has ${counted(problems.length - shown.length, 'more fault')} than are shown.`;
      shown.push({ severity: 'warning', path: [], message });
    }
    return shown.map(({ severity, message, hint, path, inKey }) => ({
      severity,
      message,
      hint,
      place: this.at(path, inKey),
    }));
  }

  #find(path: Path, inKey = false): { readonly offset: number; readonly steps: number } {
    if (recent?.owner !== this) {
      const [document] = parseDocuments(this.#file.text.slice(this.#start, this.#end));
      if (!document) return { offset: this.#start, steps: 0 };
      recent = { owner: this, nodes: new Nodes(document), base: this.#start };
    }
    const { offset, steps } = recent.nodes.find(path, inKey);
    return { offset: recent.base + offset, steps };
  }
}
