// Sets the output by which a workflow starts its waiting job, so that no runner is taken unless a milestone is near.
import { openFolder } from '../engine/folder.ts';
import { momentsInFolder } from '../engine/watched-branch.ts';
import { timeText } from '../model/moments.ts';
import type { ApplyResult } from '../plan/types.ts';
import type { Job } from './job.ts';
import { setOutputs } from './runner.ts';

/** Runs an apply, and then sets `milestone-ahead` if the input `look-ahead` asks for it. */
export async function lookingAhead(job: Job, apply: () => Promise<ApplyResult | undefined>): Promise<void> {
  const { lookAhead, only } = job.inputs;
  if (lookAhead === undefined) return void (await apply());
  const publish = (moments: readonly { readonly at: number }[], from: number): void => {
    const near = moments.flatMap(({ at }) => (at > from && at <= from + lookAhead ? at : []));
    if (near.length > 0) setOutputs({ 'milestone-ahead': timeText(near.reduce((a, b) => Math.min(a, b))) });
  };
  const publishFromFiles = async (from: number): Promise<void> =>
    publish(await momentsInFolder(await openFolder(job.options.dir)), from);

  const start = Date.now();
  const result = await apply().catch(async (error: unknown) => {
    // A failed apply has no plan to tell by, and a scheduled turn-off must not be late because of it.
    if (!job.options.signal.aborted) await publishFromFiles(start);
    throw error;
  });
  if (!result) return;
  const { timelines = [], createdAt } = result.plan;
  if (only.length > 0) return publishFromFiles(createdAt);
  publish(
    timelines.flatMap(({ milestones }) => milestones.filter(({ status }) => status === 'upcoming')),
    createdAt,
  );
}
