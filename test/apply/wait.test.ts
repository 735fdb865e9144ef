// `apply --wait`, on a timer that moves the vendor's clock and takes no time.
import { expect, test } from 'vitest';
import { exitCodeOf, InvalidFilesError } from '../../src/index.ts';
import { readPeriod } from '../../src/model/time.ts';
import { createLaunch, HOUR_MS, RAMP } from '../engine/schedules/support.ts';
import { files, flag } from '../support/documents.ts';
import { statuses } from '../support/project.ts';

const APPLIED = ['flag/f/production: applied'];

/** `events` happen during the wait, each at its hour. This machine's clock is `aheadMs` ahead of the vendor's. */
async function createWait(milestones, { remote = true, aheadMs = 0 } = {}) {
  const story = await createLaunch('launchdarkly', { remote });
  await story.merge(story.launch(milestones));
  const { clock } = story.project.sandbox;
  const sleeps = [];
  const run = (hours, events = {}, { project = story.project, ...options }: any = {}) => {
    const pending = Object.entries<any>(events).sort(([a], [b]) => +a - +b);
    const sleep = async (milliseconds) => {
      sleeps.push(milliseconds);
      clock.advance(milliseconds);
      while (pending[0] && story.timeOf(+pending[0][0]) <= clock.now()) await pending.shift()[1]();
    };
    return project.apply({ wait: hours * HOUR_MS, timer: { now: () => clock.now() + aheadMs, sleep }, ...options });
  };
  story.goTo(0.9);
  return { ...story, run, sleeps };
}

const soon = (...values) => values.map((each, index) => ({ hour: 1 + index / 20, ...each }));
const [ON, HALF, ALL] = RAMP.map(({ hour, ...values }) => values);

test.each([5 * 60_000, -5 * 60_000])(
  "it applies each milestone of the period once the vendor's clock reaches it (%i ms from ours)",
  async (aheadMs) => {
    const { run, reach, timeOf } = await createWait([...soon(ON, HALF), RAMP[2]], { remote: false, aheadMs });
    const { outcomes, later } = await run(1);
    const fired = later.filter((each) => each.outcomes.length > 0);
    expect([outcomes, fired.map(statuses), await reach()]).toEqual([[], [APPLIED, APPLIED], 50]);
    expect(fired.map(({ plan }) => Math.floor((plan.createdAt - timeOf(1)) / 60_000))).toEqual([0, 3]);
  },
);

test('it does not wait if nothing is due within the period', async () => {
  const { run, sleeps } = await createWait([RAMP[2]], { remote: false });
  expect([(await run(1)).later, sleeps]).toEqual([[], []]);
});

test('it holds no claim, and goes by the branch as it is when it writes', async () => {
  const { project, run, launch, commit, reach } = await createWait(soon(ON, HALF));
  const runner = project.clone('--depth=1');
  const { later } = await run(
    1,
    {
      0.92: () => {
        expect(project.ledger('run.json').claim).toBeUndefined();
        commit({ ...launch(soon(ON, ALL)), ...files(flag('g', { fallthrough: true })) });
      },
      1.01: () => commit(launch(soon(ON))),
    },
    { project: runner, only: ['flag/f'] },
  );
  expect([later.map(statuses), later[0].recorded, await reach()]).toEqual([[APPLIED], true, 10]);
  expect([runner.git('status', '--short'), runner.git('worktree', 'list').split('\n').length]).toEqual(['', 1]);
});

test('an incident during the wait holds the milestone, although the run lifted the guard when it started', async () => {
  const { run, ui, reach } = await createWait(soon(ON, HALF), { remote: false });
  const result = await run(1, { 1.01: () => ui.toggle(false) }, { allow: ['conflict'] });
  expect([result.later.map(statuses), exitCodeOf(result), await reach()]).toEqual([
    [APPLIED, ['flag/f/production: blocked']],
    3,
    0,
  ]);
});

test('a cancelled wait writes nothing more', async () => {
  const { project, reach } = await createWait(soon(ON), { remote: false });
  const controller = new AbortController();
  const onProgress = ({ type }) => void (type === 'waiting' && controller.abort());
  await expect(project.apply({ wait: HOUR_MS, signal: controller.signal, onProgress })).rejects.toThrow(
    'Cancelled while waiting',
  );
  expect(await reach()).toBe(0);
});

test('a scheduled turn-off goes ahead on time while another file is invalid, and the run fails', async () => {
  const { run, commit, applyAt, reach } = await createWait(
    [
      { hour: 0.5, enabled: true },
      { hour: 1, enabled: false },
    ],
    { remote: false },
  );
  await applyAt(0.9);
  commit({ 'broken.yaml': 'kind: Flag\n' });
  expect(await reach()).toBe(10);
  await expect(run(1)).rejects.toThrow(InvalidFilesError);
  expect(await reach()).toBe(0);
});

test.each([
  ['70m', 4_200_000],
  ['1h30m', 5_400_000],
  [' 90s ', 90_000],
  ...['70', '', '1.5h', '-5m', '30m1h', '2d'].map((typed) => [typed, undefined]),
])('the period %j', (typed, milliseconds) => {
  expect(readPeriod(typed)).toBe(milliseconds);
});
