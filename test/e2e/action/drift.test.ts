import { describe, expect, test } from 'vitest';
import { CONFIG, flag, PASSED, useRelease } from './team.ts';

const startTeam = useRelease();
const TWO_FLAGS = { files: { ...flag('checkout'), ...flag('search') } };
const [OFF, ON] = [{ kind: 'turnFlagOff' }, { kind: 'turnFlagOn' }];

describe.concurrent('the drift pull request', () => {
  test('follows the drift, sits still while main moves, and closes when the drift is gone', async (context) => {
    const team = await startTeam(context, TWO_FLAGS);
    const { hub, remote } = team;
    await team.edit('checkout', OFF);
    await team.onSchedule();
    const proposal = hub.pulls[0]!;

    await team.edit('checkout', ON);
    await team.edit('search', OFF);
    expect(await team.onSchedule()).toMatchObject(PASSED);
    expect(remote.git('diff', '--name-only', 'main', proposal.branch)).toBe(
      'flags/.flagplan/drift.json\nflags/search.yaml',
    );
    expect(proposal.body).toContain('`search`');

    const tip = remote.tip(proposal.branch);
    remote.push('main', { 'README.md': 'Meanwhile\n' });
    team.forgetRequests();
    expect(await team.onSchedule()).toMatchObject(PASSED);
    expect([remote.tip(proposal.branch), hub.writes()]).toEqual([tip, []]);

    await team.edit('search', ON);
    expect(await team.onSchedule()).toMatchObject(PASSED);
    expect(hub.issues).toMatchObject([{ state: 'closed', body: expect.stringContaining('the drift is gone') }]);
    expect(remote.tip(proposal.branch)).toBeUndefined();
  });

  test("never loses a person's commits", async (context) => {
    const team = await startTeam(context, TWO_FLAGS);
    const { hub, remote } = team;
    await team.edit('checkout', OFF);
    await team.onSchedule();
    const { branch } = hub.pulls[0]!;
    const edit = flag('checkout', { enabled: false, description: 'Off until Monday' });
    const theirs = remote.push(branch, { ...edit, 'NOTES.md': 'Why\n' });

    await team.edit('search', OFF);
    expect(await team.onSchedule()).toMatchObject(PASSED);
    const tip = remote.tip(branch)!;
    expect(remote.git('rev-parse', `${tip}^`)).toBe(theirs);
    expect(remote.git('diff', '--name-only', theirs, tip)).toBe('flags/.flagplan/drift.json\nflags/search.yaml');
    expect(hub.pulls[0]!.body).toContain('edited on this branch: `flags/checkout.yaml`');

    for (const key of ['checkout', 'search']) await team.edit(key, ON);
    await team.onSchedule();
    await team.edit('search', OFF);
    expect(await team.onSchedule()).toMatchObject(PASSED);
    expect(hub.pulls).toMatchObject([{ state: 'closed' }, { state: 'open', branch: `${branch}.2` }]);
    expect(remote.tip(branch)).toBe(tip);
  });

  test('stays closed once a person closes it, until the drift changes', async (context) => {
    const team = await startTeam(context, TWO_FLAGS);
    await team.edit('checkout', OFF);
    await team.onSchedule();
    team.hub.close(team.hub.pulls[0]!);

    expect(await team.onSchedule()).toMatchObject(PASSED);
    expect(team.hub.pulls).toHaveLength(1);
    await team.edit('search', OFF);
    await team.onSchedule();
    expect(team.hub.pulls).toMatchObject([{ state: 'closed' }, { state: 'open' }]);
  });

  test('names the setting that it needs, and is opened once that is on', async (context) => {
    const team = await startTeam(context);
    await team.edit('checkout', OFF);
    team.hub.actionsMayOpenPullRequests = false;
    expect(await team.onSchedule()).toMatchObject({
      status: 1,
      errors: [expect.stringContaining('Allow GitHub Actions to create')],
    });

    team.hub.actionsMayOpenPullRequests = true;
    expect(await team.onSchedule({ permissions: { 'pull-requests': 'write' } })).toMatchObject(PASSED);
    expect(team.hub.pulls).toMatchObject([{ state: 'open' }]);
  });
});

describe.concurrent('the drift issue', () => {
  test('is kept where the config asks for one, and is not an issue that someone else marked', async (context) => {
    const files = { ...flag('checkout'), 'flags/flagplan.yaml': `${CONFIG}drift: { report: issue }\n` };
    const team = await startTeam(context, { files });
    const { hub } = team;
    const run = () => team.onSchedule({ permissions: { issues: 'write' } });
    hub.openIssue({ author: 'mallory', body: '<!-- flagplan:drift:flags 0 -->\nMine' });
    await team.edit('checkout', OFF);

    expect([await run(), await run()]).toMatchObject([PASSED, PASSED]);
    expect(hub.writes()).toHaveLength(1);
    expect(hub.issues[1]!.body).toContain('`checkout`');

    await team.edit('checkout', ON);
    expect(await run()).toMatchObject(PASSED);
    expect(hub.issues.map(({ state }) => state)).toEqual(['open', 'closed']);
  });

  test('stands in when no file can take the drift', async (context) => {
    const team = await startTeam(context);
    await team.edit('checkout', { kind: 'updateDescription', value: 'Theirs' });
    team.remote.push('main', flag('checkout', { description: 'Ours' }));

    expect(await team.onSchedule()).toMatchObject(PASSED);
    expect(team.hub.pulls).toEqual([]);
    expect(team.hub.issues).toMatchObject([{ body: expect.stringContaining('could not be written to the files') }]);
  });
});
