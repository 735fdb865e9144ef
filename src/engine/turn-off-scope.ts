// An error in one file stops a whole apply, because a file that cannot be read must not pass for a removed one. A
// turn-off cannot wait for that to be mended, so the turn-offs of the other files are applied by themselves.
import { type DocumentReader, listFiles } from '../files/index.ts';
import { lastFullCommitOf, type Ledger } from '../ledger/format.ts';
import type { GitContext } from '../ledger/load.ts';
import { type Address, addressOf, selectorOrAll } from '../model/address.ts';
import { isError } from '../model/problems.ts';
import { type Declared, fieldsOf, type Resource } from '../model/resource.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import type { Scope } from '../plan/scope.ts';
import { withEarlierTemplates } from './folder-at-commit.ts';
import { type Folder, readerOf, withVendorChecks } from './folder.ts';

/** Narrows a scope to the turn-offs that valid files ask for. Undefined if there are none. It sends no request. */
export async function turnOffScope(
  folder: Folder,
  { repository, ledger }: Pick<GitContext, 'repository' | 'ledger'>,
  scope: Scope,
): Promise<Scope | undefined> {
  const { entries } = ledger;
  const paths = await listFiles(folder.dir, folder.config);
  const commit = lastFullCommitOf(ledger);
  const earlier = commit === undefined ? undefined : { commit, files: paths };
  const asRead = { ...folder, isForTurnOffs: true };
  const [reader, fallback] = [readerOf(asRead), readerOf(withEarlierTemplates(asRead, repository, earlier))];
  const isSelected = selectorOrAll(scope.only);

  const turnOffsIn = (document: Declared): Address[] => {
    const entry = entries.get(addressOf(document));
    // Of two files that declare one key, the one in the ledger counts. The other may be a copy with its key unchanged.
    const isCopy = entry?.file !== document.source.file && paths.includes(entry?.file ?? '');
    return isCopy ? [] : turnOffsSince(entry, document);
  };

  const only: Address[] = [];
  const validFiles: string[] = [];
  const files: string[] = [];
  const validIn = async (source: DocumentReader, path: string): Promise<Declared[] | undefined> => {
    const { declared, diagnostics } = await withVendorChecks(await source.read([path]), folder.config);
    return diagnostics.some(isError) ? undefined : declared;
  };
  for (const path of paths) {
    // A template is in another file too, so a broken one gives way to the version that was last applied.
    const current = await validIn(reader, path);
    const units = (current ?? (await validIn(fallback, path)) ?? []).flatMap(turnOffsIn).filter(isSelected);
    if (units.length === 0) continue;
    validFiles.push(path);
    if (!current) files.push(path);
    only.push(...units);
  }
  const earlierTemplates = earlier && files.length > 0 ? { ...earlier, files } : undefined;
  return only.length > 0 ? { only, validFiles, earlierTemplates, revertDrift: false } : undefined;
}

/** True if the files may ask for a turn-off that has not been applied. Only a plan can tell for certain. */
export function mayTurnOff({ declared, covers }: DesiredState, { entries }: Ledger): boolean {
  return [...declared].some(([address, document]) => turnOffsSince(entries.get(address), document).some(covers));
}

/** A revert can turn a flag off by taking `enabled` out of its file, so that counts too. */
function turnOffsSince(entry: Resource | undefined, document: Declared): Address[] {
  return Object.keys(entry?.environments ?? {}).flatMap((environment) => {
    const [applied, asked] = [entry, document].map((each) => fieldsOf(each, environment)?.enabled);
    return asked !== true && asked !== applied ? [addressOf(document, environment)] : [];
  });
}
