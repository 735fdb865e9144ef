import { hasTokenFor } from '../engine/connect.ts';
import { providerAt } from '../engine/folder-at-commit.ts';
import { openFolder } from '../engine/folder.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Job } from './job.ts';

export async function hasToken({ options }: Job): Promise<boolean> {
  return hasTokenFor((await openFolder(options.dir)).config, options);
}

/** True if the change switches the folder to another vendor. The old vendor's token must not be sent to the new one. */
export async function changesVendor({ repository, directory, options }: Job, base: string): Promise<boolean> {
  const { config } = await openFolder(options.dir);
  const before = await providerAt(repository, base, directory);
  return before !== undefined && before !== config.provider;
}

/** Fails with advice if there is no token. GitHub silently passes a missing secret as an empty input. */
export async function requireToken(job: Job): Promise<void> {
  if (await hasToken(job)) return;
  throw new FlagplanError(
    'The input "token" is empty. Add the secret that the workflow names: to the environment of the job, if it has one, or else to the repository.',
  );
}
