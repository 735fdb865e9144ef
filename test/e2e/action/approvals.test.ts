import { describe, expect, test } from 'vitest';
import type { Pull } from '../../support/github/repository.ts';
import { commentOn, flag, PASSED, type Team, useRelease } from './team.ts';

const startTeam = useRelease();
const GATED = { files: flag('checkout', { enabled: false }) };

/** What the latest run says, without the earlier ones. */
const outcomeOn = (pull: Pull) => commentOn(pull, 'apply')?.split('Earlier runs')[0];
const requestsOf = async (team: Team): Promise<any[]> => (await team.ui('GET', '/approval-requests')).items;
const hourlyApply = (team: Team) => team.onSchedule({ inputs: { command: 'apply' } });

/** Merges a turn-on that needs approval. */
async function requestTurnOn(team: Team) {
  await team.ui('PATCH', '/projects/demo/environments/production', [
    { op: 'replace', path: '/approvalSettings/required', value: true },
  ]);
  const pull = team.propose(flag('checkout'));
  team.hub.merge(pull);
  expect(await team.onPush()).toMatchObject({ ...PASSED, outputs: { 'pending-approval': '1' } });
  const [{ _id: id }] = await requestsOf(team);
  expect(outcomeOn(pull)).toMatch(/Pending approval[^]*\[review\]\(http.*\/checkout\//);
  expect(outcomeOn(pull)).toContain(id);
  return { pull, id, review: (kind: string) => team.ui('POST', `/approval-requests/${id}/reviews`, { kind }) };
}

describe.concurrent('an approval request', () => {
  test('waits quietly, and once approved is applied without another merge', async (context) => {
    const team = await startTeam(context, GATED);
    const { pull, review } = await requestTurnOn(team);
    const ledger = team.remote.git('for-each-ref', 'refs/flagplan');
    team.remote.push('main', { 'app.txt': 'No flag\n' });
    team.forgetRequests();
    expect(await hourlyApply(team)).toMatchObject({ ...PASSED, outputs: { 'has-drift': 'false' } });
    expect(team.remote.git('for-each-ref', 'refs/flagplan')).toBe(ledger);
    expect([team.vendorWrites(), team.hub.writes()]).toEqual([[], []]);

    await review('approve');
    const other = team.propose(flag('search', { enabled: false }));
    expect(await team.onPullRequest(other)).toMatchObject(PASSED);
    expect(commentOn(other, 'plan')).toMatch(/Earlier changes[^]*`checkout`[^]*Approved/);

    expect(await hourlyApply(team)).toMatchObject({ ...PASSED, outputs: { 'pending-approval': '0' } });
    expect(await team.isOn('checkout')).toBe(true);
    expect(outcomeOn(pull)).toContain('Applied changes to 1 flag');
  });

  test('that is declined is reported, and not filed again', async (context) => {
    const team = await startTeam(context, GATED);
    const { pull, review } = await requestTurnOn(team);
    await review('decline');
    team.forgetRequests();

    expect(await hourlyApply(team)).toMatchObject(PASSED);
    expect(outcomeOn(pull)).toContain('declined');
    expect(team.vendorWrites()).toEqual([]);
  });

  test('is replaced by a later edit, and withdrawn by a revert', async (context) => {
    const team = await startTeam(context, GATED);
    const { pull, id } = await requestTurnOn(team);

    const edit = team.propose(flag('checkout', { fallthrough: false }));
    await team.onPullRequest(edit);
    expect(commentOn(edit, 'plan')).toContain('outdated');
    team.hub.merge(edit);
    await team.onPush();
    const [replacement, ...others] = await requestsOf(team);
    expect([replacement._id === id, others]).toEqual([false, []]);
    for (const each of [pull, edit]) expect(outcomeOn(each)).toContain(replacement._id);

    const revert = team.propose(GATED.files);
    await team.onPullRequest(revert);
    expect(commentOn(revert, 'plan')).toMatch(new RegExp(`will be withdrawn[^]*${replacement._id}`));
    team.hub.merge(revert);
    expect(await team.onPush()).toMatchObject(PASSED);
    expect(await requestsOf(team)).toEqual([]);
    for (const each of [pull, edit, revert]) expect(outcomeOn(each)).toContain('Withdrew 1 approval request');
  });
});
