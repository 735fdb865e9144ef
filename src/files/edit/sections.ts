/** A file cut before each `---` and after each `...`, so that one document can be edited without parsing the others. */
export class Sections {
  readonly #texts: string[];
  readonly #firstLines: number[] = [];
  #removed = false;

  constructor(text: string) {
    this.#texts = text.split(/(?<=\n)(?=---(?:\s|$))|(?<=\n\.\.\.(?:[ \t][^\n]*)?\n)/);
    let line = 1;
    for (const section of this.#texts) {
      this.#firstLines.push(line);
      line += section.split('\n').length - 1;
    }
  }

  /** The section that held this line before any edit. */
  get(line: number): string {
    return this.#texts[this.#indexOf(line)] ?? '';
  }

  /** The first line of the section that held this one before any edit. */
  startOf(line: number): number {
    return this.#firstLines[this.#indexOf(line)] ?? 1;
  }

  set(line: number, text: string): void {
    this.#texts[this.#indexOf(line)] = text;
  }

  /** Removes a section, but keeps the comments at the top of the file. */
  remove(line: number): void {
    const heading = this.#indexOf(line) === 0 ? /^(?:[ \t]*(?:#.*)?\n)*/.exec(this.get(line))?.[0] : undefined;
    this.set(line, heading ?? '');
    this.#removed = true;
  }

  /** The file's text, or `undefined` once its last document has been removed. */
  text(): string | undefined {
    const text = this.#texts.join('');
    return this.#removed && !/^[ \t]*(?!---\s*(?:#|$)|\.\.\.)[^\s#%]/m.test(text) ? undefined : text;
  }

  #indexOf(line: number): number {
    return this.#firstLines.findLastIndex((first) => first <= line);
  }
}
