import type { FileEdits } from '../files/file-edits.ts';
import { FlagplanError, InvalidFilesError } from '../model/problems.ts';
import { loadDocuments, type Workspace } from './folder.ts';

/** Each document has been read back by itself. This checks them together, and against what the vendor can do. */
export async function assertValid(workspace: Workspace, draft: FileEdits, paths: readonly string[]): Promise<void> {
  const changes = draft.changes();
  if (changes.length === 0) return;
  const deleted = new Set(changes.flatMap(({ path, after }) => (after === undefined ? [path] : [])));
  const remaining = paths.filter((path) => !deleted.has(path));
  await loadDocuments(workspace, remaining, draft).catch((error: unknown) => {
    if (!(error instanceof InvalidFilesError)) throw error;
    throw new FlagplanError(`The files would no longer be valid, so none was changed:\n${error.message}`);
  });
}
