import { InvalidFilesError, FlagplanError } from '../model/problems.ts';
import { runApply, runUnlock } from './apply.ts';
import { runDrift } from './drift.ts';
import { readEvent } from './event.ts';
import { type Command, readInputs } from './inputs.ts';
import { type Job, openJob } from './job.ts';
import { runPlan, runValidate } from './plan.ts';
import { publishFileErrors, publishEmptyOutputs } from './publish.ts';
import { annotate, fail, log } from './runner.ts';

const COMMANDS: Record<Command, (job: Job) => Promise<void>> = {
  plan: runPlan,
  apply: runApply,
  drift: runDrift,
  validate: runValidate,
  unlock: runUnlock,
};

/**
 * Returns a signal for the job's cancellation. The runner then allows ten seconds, enough to finish and record a write.
 */
function cancellation(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) {
    process.on(name, () => {
      if (!controller.signal.aborted) log('The job was cancelled. Stopping.');
      controller.abort(new FlagplanError('The job was cancelled.'));
    });
  }
  return controller.signal;
}

async function main(): Promise<void> {
  const signal = cancellation();
  const event = await readEvent(process.env);
  const inputs = readInputs(event);
  publishEmptyOutputs();

  const job = await openJob(inputs, event, signal);
  try {
    await COMMANDS[inputs.command](job);
  } catch (error) {
    if (!(error instanceof InvalidFilesError)) throw error;
    if (error.turnOffs) annotate('warning', error.turnOffs);
    await publishFileErrors(job, error.diagnostics);
  } finally {
    await job.github.close();
  }
}

/** One run of the Action. It reports any failure to the runner, and never throws. */
export async function run(): Promise<void> {
  try {
    await main();
  } catch (error) {
    const detail = error instanceof Error ? error.stack : String(error);
    fail(error instanceof FlagplanError ? error.message : `flagplan failed, which is a bug in flagplan: ${detail}`);
  }
}

await run();
