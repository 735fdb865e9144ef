// The laws where the Action has a part in them: drift pull requests, labels, force-pushes and invalid files.
import { describe, expect, test } from 'vitest';
import { commentOn, CONFIG, flag, PASSED, useRelease } from './team.ts';

const startTeam = useRelease();
const [OFF, ON] = [{ kind: 'turnFlagOff' }, { kind: 'turnFlagOn' }];
const LATER = () => Date.now() + 60_000;

describe.concurrent('a drift pull request is a record', () => {
  test.for([
    ['squash', true],
    ['merge', true],
    ['rebase', false],
    ['squash', false],
  ])('merging a stale one (%s) writes nothing, to a flag that was on: %s', async ([method, enabled], context) => {
    const team = await startTeam(context, { files: flag('checkout', { enabled }) });
    await team.edit('checkout', enabled ? OFF : ON);
    await team.onSchedule();
    await team.edit('checkout', enabled ? ON : OFF);
    const [proposal] = team.hub.pulls;
    team.hub.merge(proposal, method);

    team.forgetRequests();
    expect(await team.onPush()).toMatchObject(PASSED);
    expect(await team.onDispatch({})).toMatchObject({ ...PASSED, outputs: { 'has-drift': 'true' } });
    expect([team.vendorWrites(), await team.isOn('checkout')]).toEqual([[], enabled]);
  });

  test('a value that a person edits on its branch is a request', async (context) => {
    const team = await startTeam(context);
    await team.edit('checkout', OFF);
    await team.onSchedule();
    await team.edit('checkout', ON);
    const [proposal] = team.hub.pulls;
    team.remote.push(proposal.branch, flag('checkout', { enabled: false, description: 'Second' }));
    team.hub.merge(proposal);
    expect(await team.onPush()).toMatchObject(PASSED);
    expect(await team.live('checkout')).toMatchObject({
      description: 'Second',
      environments: { production: { on: true } },
    });
  });
});

describe.concurrent('a block is as small as its cause', () => {
  const ramp = (staging, production) => ({
    'flags/checkout.yaml': `kind: Flag\nkey: checkout\nenvironments:\n  staging:\n    fallthrough: ${staging}\n  production:\n    enabled: true\n    fallthrough: ${production}\n`,
  });
  const split = (percent) => `{ rollout: { true: ${percent}, false: ${100 - percent} } }`;
  async function stopRamp(team) {
    const variationId = (await team.live('checkout')).variations[1]._id;
    await team.edit('checkout', { kind: 'updateFallthroughVariationOrRollout', variationId });
  }
  const fallthroughs = async (team) => {
    const { staging, production } = (await team.live('checkout')).environments;
    return [staging.fallthrough.variation, production.fallthrough.variation];
  };

  test('the label of a pull request for staging does not lift production’s conflict', async (context) => {
    const team = await startTeam(context, { files: ramp(false, split(10)) });
    await stopRamp(team);
    team.hub.merge(team.propose(ramp(false, split(50))));
    const staging = team.propose(ramp(true, split(50)));
    team.hub.label(staging, 'flagplan:allow-conflict', LATER());
    expect(await team.onPullRequest(staging)).toMatchObject({ outputs: { blocked: '1' } });
    team.hub.merge(staging);
    expect(await team.onPush()).toMatchObject({ status: 1, outputs: { blocked: '1' } });
    expect(await fallthroughs(team)).toEqual([0, 1]);
  });

  test('the label of a pull request that lifts unmanaged covers the takeover', async (context) => {
    const unmanaged = { 'flags/flagplan.yaml': `${CONFIG}unmanaged: [flag/checkout/production]\n` };
    const team = await startTeam(context, { files: ramp(false, true) });
    team.remote.push('main', unmanaged);
    await team.onPush();
    await stopRamp(team);
    const pull = team.propose({ 'flags/flagplan.yaml': CONFIG });
    expect(await team.onPullRequest(pull)).toMatchObject({ status: 1, outputs: { blocked: '1' } });
    team.hub.label(pull, 'flagplan:allow-takeover', LATER());
    expect(await team.onPullRequest(pull)).toMatchObject(PASSED);
    team.hub.merge(pull);
    expect(await team.onPush()).toMatchObject(PASSED);
    expect(await fallthroughs(team)).toEqual([1, 0]);
  });

  test('a turn-off is applied while other files are invalid, and the run fails for those', async (context) => {
    const team = await startTeam(context);
    team.remote.push('main', {
      'flags/a.yaml': 'kind: Flag\nkey: twice\n',
      'flags/b.yaml': 'kind: Flag\nkey: twice\n',
    });
    const pull = team.propose(flag('checkout', { enabled: false }));
    team.hub.merge(pull);
    expect(await team.onPush()).toMatchObject({ status: 1, errors: [expect.stringContaining('already declared')] });
    expect(await team.isOn('checkout')).toBe(false);
    expect(commentOn(pull, 'apply')).toContain('flag/checkout/production was turned off');
  });

  test("a turn-off is applied while every read but the flag's own fails, and the run fails for those", async (context) => {
    const team = await startTeam(context);
    const pull = team.propose(flag('checkout', { enabled: false }));
    team.hub.merge(pull);
    team.vendor.intercept(({ pathname }) =>
      pathname.endsWith('/checkout') ? undefined : { kind: 'error', status: 400 },
    );
    expect(await team.onPush()).toMatchObject({ status: 1, errors: [expect.stringContaining('/environments')] });
    expect(await team.isOn('checkout')).toBe(false);
    expect(commentOn(pull, 'apply')).toContain('flag/checkout/production was turned off');
  });
});

test('a force-push that drops an applied turn-on turns the flag off', async (context) => {
  const team = await startTeam(context, { files: flag('checkout', { enabled: false }) });
  const before = team.remote.tip('main');
  team.remote.push('main', flag('checkout'));
  expect(await team.onPush()).toMatchObject(PASSED);
  team.remote.git('update-ref', 'refs/heads/main', before);
  expect(await team.onPush()).toMatchObject(PASSED);
  expect(await team.isOn('checkout')).toBe(false);
});
