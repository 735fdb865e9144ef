import { apply } from '../commands/apply.ts';
import { unlock } from '../commands/unlock.ts';
import { resourceOf } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import type { ApplyResult } from '../plan/types.ts';
import { applyMarkdown, applyText } from '../report/index.ts';
import type { Job } from './job.ts';
import { commentFailure, commentOutcomes } from './outcomes.ts';
import { blockAnnotations, type Annotation, publishAnnotations, publishOutputs } from './publish.ts';
import { annotate, fail, log, setOutputs, summarise, SUMMARY_LIMIT } from './runner.ts';
import { requireToken } from './token.ts';
import { PullRequestFinder } from './pull-request-finder.ts';
import { type DefaultBranch, readDefaultBranch } from './default-branch.ts';

const SUPERSEDED = 'Newer changes to these files have been merged, so this run leaves them to a newer one.';

export async function runApply(job: Job): Promise<void> {
  const { inputs, options } = job;
  const defaultBranch = await requireDefaultBranch(job);
  if (defaultBranch.hasMovedOn) return annotate('notice', SUPERSEDED);

  const finder = new PullRequestFinder(job, defaultBranch.name);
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
    });
  } catch (error) {
    if (!options.signal.aborted) await commentFailure(job, finder, error);
    throw error;
  }

  // The older-commit guard means that a newer run applied its commit while this one waited for its turn.
  const isOvertaken = result.plan.steps.some(({ blocks }) => blocks.some(({ by }) => by === 'older-commit'));
  if (isOvertaken && (await readDefaultBranch(job)).hasMovedOn) return annotate('notice', SUPERSEDED);

  await publishResult(job, result);
  await commentOutcomes(job, finder, result);
  options.signal.throwIfAborted();
  if (!result.finished) fail(result.notes.map(({ message }) => message.text).join('\n'));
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
  log(applyText(result, { colour: false, directory }));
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
