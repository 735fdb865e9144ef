import { posix } from 'node:path';
import { CONFIG_FILE, providerIn } from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import { readObjects } from '../git/trees.ts';
import type { ProviderName } from '../model/config.ts';

/** The provider that a folder had at a commit, if it had one. `folder` is from the repository's root. */
export async function providerAt(
  repository: Repository,
  commit: string,
  folder: string,
): Promise<ProviderName | undefined> {
  const bytes = (await readObjects(repository, [`${commit}:${posix.join(folder, CONFIG_FILE)}`]))[0]?.content;
  return bytes && providerIn(bytes);
}
