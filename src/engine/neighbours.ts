// Reads what the repository's other folders have bound at the same vendor.
import { posix } from 'node:path';
import { CONFIG_FILE, isResourceFile, parseConfig } from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import type { GitContext } from '../ledger/load.ts';
import { ledgerRef, LedgerStore } from '../ledger/store.ts';
import { type Address, parseAddress, selector } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Neighbour } from '../providers/bound/neighbours.ts';
import { addressesIn, filesMentioning, readAnywhere } from './history/moves.ts';

export async function loadNeighbours(
  { repository, store }: GitContext,
  { provider }: Config,
  origin: string,
): Promise<Neighbour[]> {
  if (!repository) return [];
  const listing = await repository.run(
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--', CONFIG_FILE, `*/${CONFIG_FILE}`],
    { cwd: repository.root, env: { GIT_LITERAL_PATHSPECS: '0' } },
  );
  const neighbours: Neighbour[] = [];
  for (const path of unique(listing.split('\0').filter(Boolean))) {
    const config = await configAt(path, repository);
    if (config?.provider !== provider || ledgerRef(config, origin) === store?.ref) continue;
    const folder = `${posix.dirname(path)}/`;
    const bindings = await bindingsOf(folder, config, repository, origin).catch((error: unknown) => {
      if (error instanceof FlagplanError) return undefined;
      throw error;
    });
    neighbours.push({ folder, bindings });
  }
  return neighbours;
}

/** Undefined for a config that cannot be read, and that so names no ledger. */
async function configAt(path: string, repository: Repository): Promise<Config | undefined> {
  const bytes = await readAnywhere(path, repository);
  try {
    return bytes && parseConfig(bytes);
  } catch {
    return undefined;
  }
}

async function bindingsOf(
  folder: string,
  config: Config,
  repository: Repository,
  origin: string,
): Promise<Neighbour['bindings']> {
  const { ledger } = await new LedgerStore(repository, config, origin).load();
  const bindings = Object.entries(ledger?.bindings ?? {});
  if (!ledger || bindings.length === 0) return [];

  const [isItsFile, isUnmanaged] = [isResourceFile(config), selector(config.unmanaged)];
  const keys = bindings.map(([address]) => parseAddress(address).key);
  const declared = new Set<Address>();
  for (const path of await filesMentioning(keys, repository)) {
    if ((await folderOf(path, repository)) !== folder || !isItsFile(posix.relative(folder, path))) continue;
    const bytes = await readAnywhere(path, repository);
    for (const address of await addressesIn(bytes, config)) if (!isUnmanaged(address)) declared.add(address);
  }
  return bindings.map(([address, binding]) => ({
    ...{ ...binding, address },
    standing: declared.has(address) ? 'declared' : ledger.entries.has(address) ? 'leaving' : 'left',
  }));
}

/** The nearest folder above a file that has a flagplan.yaml. */
async function folderOf(path: string, repository: Repository): Promise<string> {
  const folder = posix.dirname(path);
  const isFound = folder === '.' || (await readAnywhere(posix.join(folder, CONFIG_FILE), repository)) !== undefined;
  return isFound ? `${folder}/` : folderOf(folder, repository);
}
