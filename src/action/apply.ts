import { apply } from '../commands/apply.ts';
import { unlock } from '../commands/unlock.ts';
import { resourceOf } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import type { ApplyResult } from '../plan/types.ts';
import { applyMarkdown, applyText } from '../report/index.ts';
import type { Job } from './job.ts';
import { commentFailure, commentOutcomes } from './outcomes.ts';
import { blockFindings, type Finding, publishFindings, publishOutputs } from './publish.ts';
import { annotate, fail, log, setOutputs, summarise, SUMMARY_LIMIT } from './runner.ts';
import { requireToken } from './token.ts';
import { PullRequestFinder } from './pull-request-finder.ts';
import { type Trunk, trunkOf } from './trunk.ts';

const SUPERSEDED = 'Newer changes to these files have been merged, so this run leaves them to a newer one.';

export async function runApply(job: Job): Promise<void> {
  const { inputs, options } = job;
  const trunk = await requireTrunk(job);
  if (trunk.hasMovedOn) return annotate('notice', SUPERSEDED);

  const tracer = new PullRequestFinder(job, trunk.name);
  let result: ApplyResult;
  try {
    await requireToken(job);
    const { only, allow, revertDrift } = inputs;
    result = await apply({ ...options, only, allow, revertDrift, attribute: (each) => tracer.attribute(each) });
  } catch (error) {
    if (!options.signal.aborted) await commentFailure(job, tracer, error);
    throw error;
  }

  // A newer run got there while this one waited for its turn.
  const isOvertaken = result.plan.steps.some(({ blocks }) => blocks.some(({ by }) => by === 'older-commit'));
  if (isOvertaken) return annotate('notice', SUPERSEDED);

  await publishResult(job, result);
  await commentOutcomes(job, tracer, result);
  options.signal.throwIfAborted();
  if (!result.finished) fail(result.notes.map(({ message }) => message.text).join('\n'));
}

export async function runUnlock(job: Job): Promise<void> {
  await requireTrunk(job);
  const { released } = await unlock(job.options);
  log(released ? `Released the claim of the apply on ${released.host}.` : 'No apply holds a claim.');
}

async function requireTrunk(job: Job): Promise<Trunk> {
  const trunk = await trunkOf(job);
  if (trunk.isCurrent) return trunk;
  const { inputs, event, head } = job;
  throw new FlagplanError(
    `flagplan runs ${inputs.command} only on ${trunk.name}, and this is a ${event.name} run for ${event.ref} at ${head.slice(0, 7)}.`,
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
    .map(({ address, status, detail }): Finding => ({
      level: 'error',
      message: `${address}: ${status}. ${detail?.text ?? ''}`,
    }));
  // A block failed the run of its merge. Failing every hour after that would only teach people to ignore it.
  publishFindings(job, [...failures, ...blockFindings(result.plan, () => event.name !== 'schedule', 'input')]);
}
