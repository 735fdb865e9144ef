// A schedule from its pull request to its last milestone.
import { describe, expect, test } from 'vitest';
import { commentOn, flag, PASSED, useRelease } from './team.ts';

const startTeam = useRelease();
const SKIP_WAITS = { NODE_OPTIONS: `--import=${new URL('../../support/github/skip-waits.mjs', import.meta.url)}` };
const MINUTE_MS = 60_000;

const OFF = flag('checkout', { enabled: false, fallthrough: false });
const scheduled = (...milestones) => ({
  'flags/checkout.yaml': `${OFF['flags/checkout.yaml']}    schedule: ${JSON.stringify(milestones)}\n`,
});
const timeText = (at) => new Date(at).toISOString().replace(/\.\d+/, '');
const news = (pull) =>
  pull.comments
    .filter(({ body }) => body.startsWith('<!-- flagplan:milestones:'))
    .map(({ body }) => body.split('\n')[1]);

describe.concurrent('the pull request that declares a schedule', () => {
  test('is shown its timeline, and is told once of each milestone that fires or is held', async (context) => {
    const team = await startTeam(context, { files: OFF });
    const hourly = (inputs = {}) => team.onSchedule({ inputs: { command: 'apply', 'look-ahead': '70m', ...inputs } });
    const [first, second] = [100, 200].map((minutes) => timeText(Date.now() + minutes * MINUTE_MS));
    const pull = team.propose(scheduled({ at: first, enabled: true }, { at: second, fallthrough: true }));
    expect(await team.onPullRequest(pull)).toMatchObject(PASSED);
    expect(commentOn(pull, 'plan')).toContain('2 milestones scheduled for 1 flag');
    team.hub.merge(pull);
    expect(await hourly()).toMatchObject({ ...PASSED, outputs: { 'milestone-ahead': '' } });

    team.vendor.clock.advance(110 * MINUTE_MS);
    await hourly();
    expect(await team.isOn('checkout')).toBe(true);
    expect(team.vendorWrites().at(-1).body.comment).toContain(`/pull/${pull.number}`);
    await team.edit('checkout', { kind: 'turnFlagOff' });
    team.vendor.clock.advance(40 * MINUTE_MS);
    expect((await hourly()).outputs['milestone-ahead']).toBe(second);
    team.vendor.clock.advance(60 * MINUTE_MS);
    for (const run of [hourly, hourly]) expect(await run()).toMatchObject({ status: 0, outputs: { blocked: '1' } });
    team.hub.label(pull, 'flagplan:allow-conflict', team.vendor.clock.now());
    expect(await hourly()).toMatchObject({ ...PASSED, outputs: { blocked: '0' } });
    expect(news(pull)).toEqual(
      ['Fired', 'Held', 'Fired'].map((word) => expect.stringContaining(`${word}: 1 milestone`)),
    );
    expect(commentOn(pull, 'apply')).toBeUndefined();
  });

  test('has its milestone fired by the job that waits', async (context) => {
    const team = await startTeam(context, { files: OFF });
    const pull = team.propose(scheduled({ at: timeText(Date.now() + 10 * MINUTE_MS), enabled: true }));
    team.hub.merge(pull);
    const run = await team.onPush(undefined, { inputs: { wait: '70m' }, env: SKIP_WAITS, reuseProcess: false });
    expect(run).toMatchObject({
      ...PASSED,
      log: expect.stringContaining('for a milestone of flag/checkout/production'),
    });
    expect([await team.isOn('checkout'), news(pull)]).toEqual([true, [expect.stringContaining('Fired: 1 milestone')]]);
  });
});

test('a merge is applied although another run has taken the ledger on to a commit that changes no flag', async (context) => {
  const team = await startTeam(context, { files: { ...flag('checkout'), ...flag('search') } });
  const merge = team.remote.push('main', flag('search', { description: 'Second' }));
  team.remote.push('main', { 'README.md': 'A shop\n' });
  await team.onDispatch({ only: 'flag/checkout/production' });
  expect(await team.onPush(merge)).toMatchObject(PASSED);
  expect((await team.live('search')).description).toBe('Second');
});
