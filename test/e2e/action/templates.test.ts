import { describe, expect, test } from 'vitest';
import { commentOn, PASSED, useRelease } from './team.ts';

const startTeam = useRelease();

const gated = (share) => ({
  'flags/gated.yaml': `kind: Template\nkey: gated\nbody: { enabled: true, fallthrough: { rollout: { true: ${share} } } }\n`,
});
const userText = (key) => `kind: Flag\nkey: ${key}\nenvironments:\n  production:\n    use: gated\n`;
const FILES = { ...gated(10), 'flags/a.yaml': userText('a'), 'flags/b.yaml': userText('b') };

describe.concurrent('a template', () => {
  test('has its users covered by the label of the pull request that edits it', async (context) => {
    const team = await startTeam(context, { files: FILES });
    const variationId = (await team.live('a')).variations[1]._id;
    await team.edit('a', { kind: 'updateFallthroughVariationOrRollout', variationId });
    const pull = team.propose(gated(50));
    expect(await team.onPullRequest(pull)).toMatchObject({ status: 1, outputs: { blocked: '1' } });

    team.hub.label(pull, 'flagplan:allow-conflict', Date.now() + 60_000);
    expect(await team.onPullRequest(pull)).toMatchObject(PASSED);
    team.hub.merge(pull, 'squash');
    expect(await team.onPush()).toMatchObject(PASSED);
    for (const key of ['a', 'b']) {
      const { rollout } = (await team.live(key)).environments.production.fallthrough;
      expect(rollout.variations.map(({ weight }) => weight)).toEqual([50_000, 50_000]);
    }
  });

  test('gets a comment on an edit that changes no flag because its users override it', async (context) => {
    const team = await startTeam(context, {
      files: { ...gated(10), 'flags/a.yaml': `${userText('a')}    fallthrough: true\n` },
    });
    const pull = team.propose(gated(50));
    expect(await team.onPullRequest(pull)).toMatchObject(PASSED);
    expect(commentOn(pull, 'plan')).toMatch(/It overrides .*fallthrough.*does not reach it/);
  });

  test('is left alone by the drift pull request, which overrides at the use', async (context) => {
    const team = await startTeam(context, { files: FILES });
    await team.edit('a', { kind: 'turnFlagOff' });
    await team.onSchedule();
    const [proposal] = team.hub.pulls;
    const { remote } = team;
    expect(remote.git('diff', '--name-only', 'main', proposal.branch)).toBe('flags/.flagplan/drift.json\nflags/a.yaml');
    expect(remote.git('show', `${proposal.branch}:flags/a.yaml`)).toBe(`${userText('a')}    enabled: false`);

    await team.edit('a', { kind: 'turnFlagOn' });
    team.hub.merge(proposal, 'squash');
    team.forgetRequests();
    expect(await team.onPush()).toMatchObject(PASSED);
    expect([team.vendorWrites(), await team.isOn('a')]).toEqual([[], true]);
  });
});
