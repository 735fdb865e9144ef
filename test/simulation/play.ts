// Plays one history from an imported project to the point where everything has settled.
import type { History } from './actions.ts';
import { createClock } from './clock.ts';
import { Oracle } from './oracle/index.ts';
import { ScheduleOracle } from './oracle/schedules.ts';
import { Violation } from './oracle/violation.ts';
import { Team } from './team/index.ts';
import { Remote } from './team/remote.ts';
import { startVendor } from './vendors/sandbox.ts';

export interface Failure {
  readonly check: string;
  readonly message: string;
  readonly story: string[];
}

/** Steps that wait for each other need a review each. */
const MOST_REVIEWS = 5;

/** Returns undefined if every law held. */
export async function play(history: History): Promise<Failure | undefined> {
  const { provider, approvals = false, shallow = false } = history;
  const clock = createClock();
  const [remote, sandbox] = [new Remote({ shallow }), await startVendor(provider, approvals, clock)];
  let story: string[] = [];
  try {
    const oracle = history.schedules ? new ScheduleOracle(provider, clock) : new Oracle(provider);
    const team = new Team(history, { sandbox, remote, clock, oracle });
    story = team.story;
    await team.apply();
    story.length = 0;
    for (const action of history.actions) await team.play(action);
    await settle(team, history);
    return undefined;
  } catch (error: any) {
    return error instanceof Violation
      ? { check: error.check, message: error.message, story }
      : { check: 'error', message: error.stack, story };
  } finally {
    await sandbox.close();
    remote.close();
  }
}

/** People stop, and settle what is blocked. One apply must then leave nothing to do, except to wait for reviews. */
async function settle(team: Team, { settleFor }: History) {
  team.writeMissingLines();
  const { plan, ...first } = await team.apply();
  let { outcomes } = first;
  const blocked = outcomes.filter(({ status }) => status === 'blocked').map(({ address }) => address);
  if (blocked.length > 0 && settleFor === 'live') await team.accept(blocked);
  // An edit to an archived flag is refused at LaunchDarkly, and no allowance lifts that.
  const refused = plan.steps.filter(({ blocks }) =>
    blocks.some(({ reason }) => reason.text.startsWith('It is archived')),
  );
  if (refused.length > 0 && settleFor !== 'live') await team.accept(refused.map(({ address }) => address));
  const lift = settleFor === 'live' ? [] : blocked;
  if (blocked.length > 0) ({ outcomes } = await team.apply(lift));
  for (let round = 0; round < MOST_REVIEWS && (await team.review(false)); round++)
    ({ outcomes } = await team.apply(lift));

  // An apply with no steps is itself the proof that nothing is left.
  const [left] = outcomes.length > 0 ? (await team.pipeline.plan()).steps : [];
  if (left) {
    const what = [...left.lines, ...left.blocks.map(({ reason }) => reason)].map(({ text }) => text).join(' ');
    throw new Violation(
      'convergence',
      `Everything is settled, and the plan still has a step for ${left.address}: ${what}`,
    );
  }
}
