// Looks in the rest of the repository for documents that have left the folder.
import { readFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { CONFIG_FILE, isResourceFile, parseConfig, readDocuments } from '../../files/index.ts';
import type { Repository } from '../../git/repository.ts';
import type { Ledger } from '../../ledger/format.ts';
import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import { unique } from '../../model/json.ts';

/**
 * Returns, for each of these resources that is still declared somewhere, that file's path from the repository's root.
 * A document with the same key that another project had all along is not a move.
 */
export async function findMovedDocuments(
  addresses: readonly Address[],
  repository: Repository,
  config: Config,
  { entries }: Ledger,
): Promise<Map<Address, string>> {
  const moves = new Map<Address, string>();
  if (addresses.length === 0) return moves;
  const isOurs = isResourceFile(config);
  const keys = addresses.map((address) => parseAddress(address).key);
  for (const path of await filesMentioning(keys, repository)) {
    if (path.startsWith(repository.prefix) && isOurs(path.slice(repository.prefix.length))) continue;
    const found = await addressesIn(await readAnywhere(path, repository), config);
    for (const address of addresses.filter((each) => found.has(each) && !moves.has(each))) {
      const commit = entries.get(address)?.commit;
      const earlier = commit === undefined ? undefined : await repository.object(`${commit}:${path}`);
      const isNew = !(await addressesIn(earlier?.content, config)).has(address);
      if (isNew || (await belongsToProject(path, repository, config))) moves.set(address, path);
    }
  }
  return moves;
}

/** The YAML files of the whole repository that hold one of the keys. A sparse checkout has some in its index only. */
export async function filesMentioning(keys: readonly string[], repository: Repository): Promise<string[]> {
  const options = { cwd: repository.root, input: `${keys.join('\n')}\n` };
  const searches = ['--untracked', '--cached'].map((where) =>
    repository.attempt(['grep', where, '--no-color', '-l', '-z', '-i', '-F', '-f', '-'], options),
  );
  const paths = (await Promise.all(searches)).flatMap(({ stdout }) => stdout.toString().split('\0'));
  return unique(paths.filter((path) => /\.ya?ml$/i.test(path)));
}

export async function readAnywhere(path: string, repository: Repository): Promise<Uint8Array | undefined> {
  return readFile(join(repository.root, path)).catch(async () => (await repository.object(`:${path}`))?.content);
}

export async function addressesIn(bytes: Uint8Array | undefined, config: Config): Promise<Set<Address>> {
  if (!bytes || !Buffer.from(bytes).includes('kind')) return new Set();
  // The templates that it uses stay in its own folder, and do not decide which resource it declares.
  const { declared, unexpanded } = await readDocuments({ read: () => Promise.resolve(bytes) }, ['moved.yaml'], config);
  return new Set([...declared.map((each) => addressOf(each)), ...unexpanded]);
}

/** True if the nearest flagplan.yaml above a file names the same project at the same vendor. */
async function belongsToProject(path: string, repository: Repository, config: Config): Promise<boolean> {
  const folder = posix.dirname(path);
  const bytes = await readAnywhere(posix.join(folder, CONFIG_FILE), repository);
  if (!bytes) return folder !== '.' && belongsToProject(folder, repository, config);
  try {
    const other = parseConfig(bytes);
    return other.provider === config.provider && other.project === config.project;
  } catch {
    // A removal cannot be taken back as easily as a hand-over, so a config that cannot be read counts as ours.
    return true;
  }
}
