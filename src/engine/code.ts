// Connects a folder to the application's code, if its config has `code`. The search is loaded only then.
import type { Query } from '../code/search/index.ts';
import { parseAddress } from '../model/address.ts';
import { say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { type CodeSearch, useInCode } from '../plan/code-references.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { DiffStep } from '../plan/diff/steps.ts';
import type { Folder } from './folder.ts';

const PATIENCE_MS = 2000;

/** Undefined without `code`. It throws if a path is unusable, so that no search comes back empty by mistake. */
export async function searchFolderCode({ dir, config }: Folder, query: Query): Promise<CodeSearch | undefined> {
  return config.code && (await import('../code/search/index.ts')).searchCode(dir, config, query);
}

/** Throws if a path of `code` does not exist, or leaves the repository. */
export async function checkCodePaths({ dir, config }: Folder): Promise<void> {
  if (config.code) await (await import('../code/search/index.ts')).checkPaths(dir, config);
}

/**
 * Searches for the flags that a change set archives. If there are none, it only checks that the paths exist. `onSlow` is
 * called if the search takes long, so that an apply can let its turn-offs go first.
 */
export async function searchForArchived(
  folder: Folder,
  { steps, input }: ChangeSet,
  onSlow = (): void => undefined,
): Promise<CodeSearch | undefined> {
  // A fault in `code` must not hold up a run of turn-offs.
  if (!folder.config.code || input.scope.validFiles) return undefined;
  const keys = steps.filter(archivesFlag).map(({ address }) => parseAddress(address).key);
  if (keys.length === 0) {
    await checkCodePaths(folder);
    return undefined;
  }
  const known = [...input.desired.declared.keys(), ...input.base.records.keys()].map(parseAddress);
  const flags = known.filter(({ kind }) => kind === 'flag').map(({ key }) => key);
  const query = { keys, otherKeys: flags, declared: input.desired.declared.values() };
  const timer = setTimeout(onSlow, PATIENCE_MS);
  return searchFolderCode(folder, query).finally(() => clearTimeout(timer));
}

/** For a plan without the vendor, which judges no guards: what `in-use` would find in the code. */
export async function codeNotes(folder: Folder, changeSet: ChangeSet): Promise<Note[]> {
  const search = await searchForArchived(folder, changeSet);
  return changeSet.steps.filter(archivesFlag).flatMap(({ address }): Note[] => {
    const use = search && useInCode(parseAddress(address).key, search);
    return use ? [{ address, level: 'warning', message: say`${use} That will trip the guard in-use.` }] : [];
  });
}

function archivesFlag({ action, resource }: DiffStep): boolean {
  return action === 'remove' && resource.kind.name === 'flag';
}
