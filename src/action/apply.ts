import { apply, applyAndWait } from '../commands/apply.ts';
import { unlock } from '../commands/unlock.ts';
import { openFolder } from '../engine/folder.ts';
import { resourceOf } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import { type MilestoneNews, milestoneNews } from '../plan/schedule/news.ts';
import type { ApplyResult } from '../plan/types.ts';
import { applyMarkdown, applyText } from '../report/index.ts';
import type { Job } from './job.ts';
import { commentFailure, commentOutcomes } from './outcomes.ts';
import { blockAnnotations, type Annotation, publishAnnotations, publishOutputs } from './publish.ts';
import { annotate, fail, log, setOutputs, summarise, SUMMARY_LIMIT } from './runner.ts';
import { requireToken } from './token.ts';
import { PullRequestFinder } from './pull-request-finder.ts';
import { type DefaultBranch, readDefaultBranch } from './default-branch.ts';
import { inWorktree } from './git.ts';
import { lookingAhead } from './look-ahead.ts';
import { commentMilestones } from './milestones.ts';

const SUPERSEDED = 'Newer changes to these files have been merged, so this run leaves them to a newer one.';

export async function runApply(job: Job): Promise<void> {
  const { inputs, options } = job;
  const { name: branch, hasMovedOn } = await requireDefaultBranch(job);
  const applyFirst = async (): Promise<ApplyResult | undefined> =>
    hasMovedOn ? void annotate('notice', SUPERSEDED) : applyOnce(job, branch);
  if (inputs.wait === undefined) return lookingAhead(job, applyFirst);

  await applyAndWait(await openFolder(options.dir), { ...options, only: inputs.only, wait: inputs.wait }, (files) => {
    if (!files) return applyFirst();
    // A guard was lifted for what its person saw, and not for an incident that comes during the wait.
    const guarded = { ...inputs, allow: [], revertDrift: false };
    const { dir, commit: head = job.head } = files;
    return applyOnce({ ...job, head, inputs: guarded, options: { ...options, dir } }, branch);
  });
}

/** Returns nothing if it leaves its files to a newer run. */
async function applyOnce(job: Job, branch: string): Promise<ApplyResult | undefined> {
  const { inputs, options } = job;
  const finder = new PullRequestFinder(job, branch);
  const turnedOff: MilestoneNews[] = [];
  let result: ApplyResult;
  try {
    await requireToken(job);
    const { only, allow, revertDrift } = inputs;
    result = await apply({
      ...options,
      only,
      allow,
      revertDrift,
      attribute: (each) => finder.attribute(each),
      pullRequestOf: (commit) => finder.numberOf(commit),
      onTurnOffs: (early) => turnedOff.push(...milestoneNews(early).filter(({ status }) => status === 'fired')),
    });
  } catch (error) {
    if (!options.signal.aborted) {
      await commentMilestones(job, finder, turnedOff);
      await commentFailure(job, finder, error);
    }
    throw error;
  }

  // The older-commit guard means that another run applied a newer commit while this one waited for its turn.
  if (result.plan.steps.some(({ blocks }) => blocks.some(({ by }) => by === 'older-commit'))) {
    const { hasMovedOn, tip } = await readDefaultBranch(job);
    if (hasMovedOn) return void annotate('notice', SUPERSEDED);
    // A run that fires a milestone applies the tip. If that has these same files, no newer run is coming to report on them.
    if (tip !== job.head) return inWorktree(job, tip, (copy) => applyOnce(copy, branch));
  }

  await publishResult(job, result);
  await commentOutcomes(job, finder, result);
  // A run that was cut short has held nothing: the next one does the rest.
  if (result.recorded && !options.signal.aborted)
    await commentMilestones(job, finder, [...turnedOff, ...milestoneNews(result)]);
  options.signal.throwIfAborted();
  if (!result.finished) fail(result.notes.map(({ message }) => message.text).join('\n'));
  return result;
}

export async function runUnlock(job: Job): Promise<void> {
  await requireDefaultBranch(job);
  const { released } = await unlock(job.options);
  log(released ? `Released the claim of the apply on ${released.host}.` : 'No apply holds a claim.');
}

async function requireDefaultBranch(job: Job): Promise<DefaultBranch> {
  const defaultBranch = await readDefaultBranch(job);
  if (defaultBranch.isCurrent) return defaultBranch;
  const { inputs, event, head } = job;
  throw new FlagplanError(
    `flagplan runs ${inputs.command} only on ${defaultBranch.name}, and this is a ${event.name} run for ${event.ref} at ${head.slice(0, 7)}.`,
  );
}

async function publishResult(job: Job, result: ApplyResult): Promise<void> {
  const { directory, event } = job;
  log(applyText(result, { colour: false, unfold: true, directory }));
  await summarise(applyMarkdown(result, { limit: SUMMARY_LIMIT, directory: job.directory }));
  await publishOutputs(result.plan);
  const pending = result.outcomes.filter(({ status }) => status === 'pending-approval');
  setOutputs({ 'pending-approval': new Set(pending.map(({ address }) => resourceOf(address))).size });

  const failures = result.outcomes
    .filter(({ status }) => status === 'failed' || status === 'unknown')
    .map(({ address, status, detail }): Annotation => ({
      level: 'error',
      message: `${address}: ${status}. ${detail?.text ?? ''}`,
    }));
  // A block has already failed the run of its merge. Failing each scheduled run too would teach people to ignore it.
  publishAnnotations(job, [...failures, ...blockAnnotations(result.plan, () => event.name !== 'schedule', 'input')]);
}
