// Connects a folder to the application's code, if its config has `code`. The search is loaded only then.
import type { Query } from '../code/search/index.ts';
import type { GitContext } from '../ledger/load.ts';
import { parseAddress } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { listed, say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { type CodeSearch, useInCode } from '../plan/code-references.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { DiffStep } from '../plan/diff/steps.ts';
import { FolderAtCommit } from './folder-at-commit.ts';
import type { Folder } from './folder.ts';

const PATIENCE_MS = 2000;
const NARROWED = say`The setting ${'code'} has changed too, so less of the code may have been searched. Check that no code uses the flag.`;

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
  changeSet: ChangeSet,
  onSlow = (): void => undefined,
): Promise<CodeSearch | undefined> {
  // A fault in `code` must not hold up a run of turn-offs.
  if (!folder.config.code || changeSet.input.scope.validFiles) return undefined;
  const query = queryFor(changeSet);
  if (query.keys.length === 0) {
    await checkCodePaths(folder);
    return undefined;
  }
  const timer = setTimeout(onSlow, PATIENCE_MS);
  return searchFolderCode(folder, query).finally(() => clearTimeout(timer));
}

function queryFor({ steps, input }: ChangeSet): Query {
  const keys = steps.filter(archivesFlag).map(({ address }) => parseAddress(address).key);
  const known = [...input.desired.declared.keys(), ...input.base.records.keys()].map(parseAddress);
  const flags = known.filter(({ kind }) => kind === 'flag').map(({ key }) => key);
  return { keys, otherKeys: flags, declared: input.desired.declared.values() };
}

/**
 * Warns of each archived flag that the search may have missed for one of two reasons: `code` covers less than it did
 * before the change, or the uses are gone only from the disk.
 */
export async function missedUseNotes(
  folder: Folder,
  changeSet: ChangeSet,
  { repository, ledger }: GitContext,
  search: CodeSearch | undefined,
): Promise<Note[]> {
  const { steps, input } = changeSet;
  const unused = steps.filter((step) => archivesFlag(step) && !search?.references.has(parseAddress(step.address).key));
  if (!repository || unused.length === 0 || input.scope.validFiles) return [];
  const { dir, config } = folder;
  const commit = input.desired.since?.commit ?? ledger.commit;
  const isKnown = commit !== undefined && (await repository.resolve(commit)) !== undefined;
  const earlier = isKnown ? (await FolderAtCommit.open(repository, commit, config)).config : undefined;
  const committed =
    search && (await (await import('../code/search/index.ts')).searchCommitted(dir, config, queryFor(changeSet)));
  return unused.flatMap(({ address }) => {
    const places = committed?.references.get(parseAddress(address).key)?.map(({ file, line }) => `${file}:${line}`);
    const messages = [
      ...(places
        ? [say`The last commit still names it in ${listed(places, 3)}. Only uncommitted edits remove that.`]
        : []),
      ...(mayCoverLess(config.code, earlier?.code) ? [NARROWED] : []),
    ];
    return messages.map((message): Note => ({ address, level: 'warning', message }));
  });
}

function mayCoverLess(now: Config['code'], earlier: Config['code']): boolean {
  if (!earlier) return false;
  const lostPath = earlier.paths.some((path) => !now?.paths.includes(path));
  const lostException = earlier.exclude?.some((entry) => entry.startsWith('!') && !now?.exclude?.includes(entry));
  const newExclusion = now?.exclude?.some((entry) => !entry.startsWith('!') && !earlier.exclude?.includes(entry));
  return [lostPath, lostException, newExclusion].includes(true);
}

/** For a plan without the vendor, which judges no guards: what `in-use` would find in the code. */
export async function codeNotes(folder: Folder, changeSet: ChangeSet, git: GitContext): Promise<Note[]> {
  const search = await searchForArchived(folder, changeSet);
  const uses = changeSet.steps.filter(archivesFlag).flatMap(({ address }): Note[] => {
    const use = search && useInCode(parseAddress(address).key, search);
    return use ? [{ address, level: 'warning', message: say`${use} That will trip the guard in-use.` }] : [];
  });
  return [...uses, ...(await missedUseNotes(folder, changeSet, git, search))];
}

function archivesFlag({ action, resource }: DiffStep): boolean {
  return action === 'remove' && resource.kind.name === 'flag';
}
