import { searchFolderCode } from '../engine/code.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { isArchived } from '../evaluate/state.ts';
import { addressOf } from '../model/address.ts';
import { CONFIG_FILE } from '../model/config.ts';
import { nearest, quoted } from '../model/cursor.ts';
import { type Diagnostic, FlagplanError } from '../model/problems.ts';
import type { RefsReport } from '../plan/code-references.ts';
import { PLAN_VERSION } from '../plan/types.ts';

export interface RefsOptions extends CommonOptions {
  /** One flag's key or address. No file need declare it. By default, every flag that has a file. */
  readonly key?: string;
}

/** Finds the lines of the application's code that name each flag. It needs no token. */
export async function refs(options: RefsOptions = {}): Promise<RefsReport> {
  const asked = options.key?.replace(/^flag\//, '');
  if (asked !== undefined && !/^[.:|]*[\w-][\w.:|-]*$/.test(asked))
    throw new FlagplanError(`${quoted(asked)} is not a flag's key. Give one key, or none for all flags.`);
  const folder = await openFolder(options.dir);
  const { declared } = await loadDocuments(folder);
  const documents = new Map(declared.filter(({ kind }) => kind === 'flag').map((flag) => [flag.key, flag]));
  const known = [...documents.keys()].sort();
  const keys = asked === undefined ? known : [asked];
  const search = await searchFolderCode(folder, { keys, otherKeys: known, declared });
  if (!search) {
    throw new FlagplanError(
      `${CONFIG_FILE} does not say where the code is. Add code: { paths: [../src] } to it, with paths from its own folder.`,
    );
  }
  const flags = keys.map((key) => {
    const flag = documents.get(key);
    const references = search.references.get(key) ?? [];
    const archived = (flag && isArchived(flag)) || undefined;
    return { address: addressOf({ kind: 'flag', key }), key, file: flag?.source.file, archived, references };
  });
  const { provider, project } = folder.config;
  const diagnostics = asked === undefined || documents.has(asked) ? [] : [undeclaredWarning(asked, known)];
  return {
    version: PLAN_VERSION,
    provider,
    project,
    flags,
    files: search.files,
    unsearched: search.unsearched,
    diagnostics,
  };
}

/** A flag whose file has been deleted can still be searched for, so a mistyped key cannot be an error. */
function undeclaredWarning(key: string, known: readonly string[]): Diagnostic {
  const near = nearest(key, known);
  return {
    severity: 'warning',
    message: `No file declares flag ${key}.`,
    hint: near && `Did you mean ${quoted(near)}?`,
  };
}
