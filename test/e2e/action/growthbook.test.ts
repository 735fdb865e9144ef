import { expect, test } from 'vitest';
import { commentOn, CONFIG, flag, PASSED, useRelease, verdictOf } from './team.ts';

const startTeam = useRelease();

test('on GrowthBook a pull request is planned and applied, and a turn-off in the UI is proposed back', async (context) => {
  const files = { 'flags/flagplan.yaml': CONFIG.replace('launchdarkly', 'growthbook') };
  const team = await startTeam(context, {
    files: { ...files, ...flag('checkout', { enabled: false }) },
    sandbox: { provider: 'growthbook' },
  });
  const { hub, remote, vendor } = team;
  const ui = async (route: string, body?: object): Promise<any> => {
    const headers = { authorization: 'Bearer ui-bo', 'content-type': 'application/json' };
    const init = { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) };
    return (await fetch(`${vendor.url}/api/v2/features/checkout${route}`, init)).json();
  };

  const pull = team.propose(flag('checkout'), { title: 'Launch checkout' });
  expect(await team.onPullRequest(pull)).toMatchObject({ ...PASSED, outputs: { update: '1' } });
  expect(commentOn(pull, 'plan')).toContain('will be turned on');
  expect(team.vendorWrites()).toEqual([]);

  const commit = hub.merge(pull);
  expect(await team.onPush()).toMatchObject(PASSED);
  expect(verdictOf(commentOn(pull, 'apply'))).toContain('Applied changes to 1 flag');
  const { environments } = (await ui('')).feature;
  expect(environments).toMatchObject({ staging: { enabled: false }, production: { enabled: true } });
  const { reason } = team.vendorWrites().at(-1)!.body as { reason: string };
  for (const part of [hub.json(pull).html_url, commit.slice(0, 7)]) expect(reason).toContain(part);

  await ui('/toggle', { environments: { production: false } });
  expect(await team.onSchedule()).toMatchObject({ ...PASSED, outputs: { 'has-drift': 'true', drifted: '1' } });
  const proposal = hub.pulls[1]!;
  expect(proposal.body).toContain('bo@example.com');
  expect(remote.read(proposal.branch, 'flags/checkout.yaml')).toBe(
    flag('checkout', { enabled: false })['flags/checkout.yaml'],
  );
});
