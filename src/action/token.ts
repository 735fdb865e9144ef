import { tokenFor } from '../engine/connect.ts';
import { providerAt } from '../engine/earlier-provider.ts';
import { openWorkspace } from '../engine/folder.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Job } from './job.ts';

export async function hasToken({ options }: Job): Promise<boolean> {
  return tokenFor(await openWorkspace(options)) !== undefined;
}

/** Whether a change gives the folder another vendor, whose default host would then be sent this vendor's token. */
export async function changesVendor({ repository, directory, options }: Job, base: string): Promise<boolean> {
  const { config } = await openWorkspace(options);
  const before = await providerAt(repository, base, directory);
  return before !== undefined && before !== config.provider;
}

/** A secret that does not exist reaches the Action as an empty input, with no word from GitHub. */
export async function requireToken(job: Job): Promise<void> {
  if (await hasToken(job)) return;
  throw new FlagplanError('The input "token" is empty. Add the secret that the workflow names to the repository.');
}
