/** A fault after which a file, or one of its documents, cannot be read any further. */
export class Unreadable extends Error {
  readonly hint: string;
  /** In the file's text. */
  readonly offset: number;

  constructor(message: string, hint: string, offset = 0) {
    super(message);
    this.hint = hint;
    this.offset = offset;
  }
}
