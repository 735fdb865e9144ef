/** A position in a user's file. `file` is relative to the folder of flagplan.yaml, with forward slashes. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** The way out. */
  readonly hint?: string;
  readonly place?: Place;
}

export function isError(diagnostic: Pick<Diagnostic, 'severity'>): boolean {
  return diagnostic.severity === 'error';
}

/** A failure that the user can act on. Its message is shown as it is; any other error is a bug of ours. */
export class FlagplanError extends Error {
  override readonly name: string = 'FlagplanError';
}

/** Every fault in the files, reported together. */
export class InvalidFilesError extends FlagplanError {
  override readonly name = 'InvalidFilesError';
  readonly diagnostics: readonly Diagnostic[];
  /** What became of the turn-offs in the other files, if an apply tried any. */
  readonly turnOffs?: string;

  constructor(diagnostics: readonly Diagnostic[], turnOffs?: string) {
    const errors = diagnostics.filter(isError);
    super(errors.map(({ place, message }) => (place ? `${place.file}:${place.line}: ${message}` : message)).join('\n'));
    this.diagnostics = diagnostics;
    this.turnOffs = turnOffs;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
