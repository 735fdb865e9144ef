import { listFiles } from '../files/index.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadDocuments, openWorkspace } from '../engine/folder.ts';

export interface Validation {
  /** Warnings. Errors are thrown together, as an `InvalidFilesError`. */
  readonly diagnostics: readonly Diagnostic[];
  readonly files: number;
  readonly resources: number;
}

/** Checks everything that can be checked without the vendor. */
export async function validate(options: CommonOptions = {}): Promise<Validation> {
  const workspace = await openWorkspace(options);
  const paths = await listFiles(workspace.dir, workspace.config);
  const { declared, diagnostics } = await loadDocuments(workspace, paths);
  return { diagnostics, files: paths.length, resources: declared.length };
}
