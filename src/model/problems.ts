/** A position in a user's file. `file` is relative to the folder of flagplan.yaml, with forward slashes. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** For a value that comes from a template: where the template has it. The place itself is then that of the use. */
  readonly template?: Place & { readonly key: string };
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

/** Adds the template's line to a diagnostic about a value that comes from one. Its place shows only the use. */
export function namingTemplate(diagnostic: Diagnostic): Diagnostic {
  const template = diagnostic.place?.template;
  if (!template) return diagnostic;
  const source = `This comes from the template ${JSON.stringify(template.key)}, at ${template.file}:${template.line}.`;
  return { ...diagnostic, message: `${diagnostic.message} ${source}` };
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
