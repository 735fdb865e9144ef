import { openFolder } from '../engine/folder.ts';
import { relation } from '../git/ancestry.ts';
import { remoteBranch } from '../git/remote.ts';
import { FlagplanError } from '../model/problems.ts';
import { changedFiles } from './git.ts';
import type { Job } from './job.ts';

/** The branch whose files are applied, as the remote has it now. */
export interface DefaultBranch {
  readonly name: string;
  readonly tip: string;
  /** True if this run is for that branch, and not for an open pull request or another branch. */
  readonly isCurrent: boolean;
  /**
   * True if the branch has newer files in the folder. The ledger cannot tell: a change and its revert leave no trace.
   */
  readonly hasMovedOn: boolean;
}

export async function readDefaultBranch(job: Job): Promise<DefaultBranch> {
  const { config } = await openFolder(job.options.dir);
  const { name, tip } = await remoteBranch(job.repository, job.remote, config.branch);
  if (!tip || !(await job.repository.fetchCommit(tip))) throw new FlagplanError(`Could not fetch the branch ${name}.`);
  const hasMovedOn = (await changedFiles(job, job.head, tip)).length > 0;
  return { name, tip, isCurrent: await runsOn(job, name, tip), hasMovedOn };
}

async function runsOn({ event, repository, head }: Job, branch: string, tip: string): Promise<boolean> {
  const { pullRequest, name, ref } = event;
  if (pullRequest && !pullRequest.isMerged) return false;
  // A schedule and a merged pull request are judged by their commit alone: their ref need not be what is checked out.
  if (!pullRequest && name !== 'schedule' && ref !== `refs/heads/${branch}`) return false;
  const { is } = await relation(repository, head, tip);
  return is === 'same' || is === 'behind';
}
