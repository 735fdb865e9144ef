// What `new`, `set` and `promote` share: checking an edit, saving it, and the result that they return.
import { assertValidAfter, type Folder } from '../engine/folder.ts';
import type { FileEdits } from '../files/file-edits.ts';
import type { Address } from '../model/address.ts';
import type { Sentence } from '../model/sentence.ts';
import { PLAN_VERSION } from '../plan/types.ts';

export interface EditOptions {
  /** Work out the edit without saving it. */
  readonly dryRun?: boolean;
}

export interface Edit {
  readonly version: typeof PLAN_VERSION;
  readonly address: Address;
  /** Files, relative to the folder. Empty if the file says so already. */
  readonly edited: readonly string[];
  /** What keeps the edit from having the effect that one would expect. */
  readonly notes: readonly Sentence[];
  /** The edit, as the lines of a unified diff. */
  readonly diff: readonly string[];
}

/** Saves the edits if they leave the folder valid. `paths` are its resource files before the edits. */
export async function saveChecked(
  edits: FileEdits,
  folder: Folder,
  paths: readonly string[],
  { dryRun }: EditOptions,
): Promise<Pick<Edit, 'edited' | 'diff'>> {
  await assertValidAfter(edits, folder, paths);
  if (!dryRun) await edits.save();
  return { edited: edits.changes().map(({ path }) => path), diff: edits.diff() };
}
