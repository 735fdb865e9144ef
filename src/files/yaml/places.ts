import { LineCounter } from 'yaml';
import type { Path } from '../../model/cursor.ts';
import type { Diagnostic, Place } from '../../model/problems.ts';
import { Places } from '../places.ts';
import { Unreadable } from '../unreadable.ts';
import { Nodes } from './nodes.ts';
import { parseDocuments } from './parse.ts';

/** Turns offsets in a file into lines and columns. */
export class FileText {
  readonly file: string;
  readonly text: string;
  /** Lines are counted only as far as the furthest offset asked for, since most files have no fault to place. */
  #lines: LineCounter | undefined;

  constructor(file: string, text: string) {
    this.file = file;
    this.text = text;
  }

  place(offset: number): Place {
    if (!this.#lines) (this.#lines = new LineCounter()).addNewLine(0);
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
export class DocumentPlaces extends Places {
  readonly #file: FileText;
  readonly #start: number;
  readonly #end: number;

  constructor(file: FileText, nodes: Nodes) {
    super();
    this.#file = file;
    const [start, , end] = nodes.document.range;
    this.#start = start === 0 ? 0 : file.text.lastIndexOf('\n', start - 1) + 1;
    this.#end = end;
    recent = { owner: this, nodes, base: 0 };
  }

  protected find(path: Path, inKey: boolean): { readonly place: Place; readonly steps: number } {
    const { offset, steps } = this.#find(path, inKey);
    return { place: this.#file.place(offset), steps };
  }

  #find(path: Path, inKey: boolean): { readonly offset: number; readonly steps: number } {
    if (recent?.owner !== this) {
      const [document] = parseDocuments(this.#file.text.slice(this.#start, this.#end));
      if (!document) return { offset: this.#start, steps: 0 };
      recent = { owner: this, nodes: new Nodes(document), base: this.#start };
    }
    const { offset, steps } = recent.nodes.find(path, inKey);
    return { offset: recent.base + offset, steps };
  }
}
