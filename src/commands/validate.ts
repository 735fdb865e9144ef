import { overlookedFiles } from '../authoring/other-yaml.ts';
import { listFiles } from '../files/index.ts';
import type { Diagnostic } from '../model/problems.ts';
import { checkCodePaths } from '../engine/code.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';

export interface Validation {
  /** Warnings. Errors are thrown together, as an `InvalidFilesError`. */
  readonly diagnostics: readonly Diagnostic[];
  readonly files: number;
  readonly resources: number;
}

/** Checks everything that can be checked without the vendor. */
export async function validate(options: CommonOptions = {}): Promise<Validation> {
  const folder = await openFolder(options.dir);
  const paths = await listFiles(folder.dir, folder.config);
  const { declared, diagnostics } = await loadDocuments(folder, paths);
  await checkCodePaths(folder);
  const overlooked = await overlookedFiles(folder.dir, folder.config);
  return { diagnostics: [...diagnostics, ...overlooked], files: paths.length, resources: declared.length };
}
