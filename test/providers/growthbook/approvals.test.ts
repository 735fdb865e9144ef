import { expect, test } from 'vitest';
import { statuses } from '../../support/project.ts';
import {
  both,
  feature,
  flag,
  groups,
  growthBookProject,
  inCountry,
  including,
  openDrafts,
  segment,
  served,
} from './support.ts';

const file = (...countries) =>
  flag({ production: { enabled: true, rules: countries.map((each) => inCountry(each)), fallthrough: false } });

async function pending(options = {}) {
  const project = await growthBookProject({ approvals: ['production'], ...options });
  await project.merge(file());
  project.commit(file('SE'));
  expect((await project.plan()).steps[0].approval).toEqual({ status: 'required' });
  expect(statuses(await project.apply())).toEqual(['flag/checkout/production: pending-approval']);
  return project;
}

async function review(project, action) {
  const [{ version }] = await openDrafts(project);
  await project.ui('POST', `/v2/features/checkout/revisions/${version}/submit-review`, { action });
}

const approvalIn = async (project) => (await project.plan()).steps[0].approval.status;

test('an admin key files one request, and the next apply publishes it once approved', async () => {
  const project = await pending();
  const commit = project.git('rev-parse', '--short=7', 'HEAD');
  expect(await openDrafts(project)).toMatchObject([
    { status: 'pending-review', comment: expect.stringContaining(commit) },
  ]);
  expect((await feature(project)).rules).toEqual([]);
  expect([await approvalIn(project), (await project.plan()).drift]).toEqual(['pending', []]);
  expect((await project.during(() => project.apply())).writes).toEqual([]);

  await review(project, 'approve');
  expect(await approvalIn(project)).toBe('approved');
  expect((await project.merge()).outcomes[0].detail).toBeUndefined();
  expect((await served(project, 'production'))({ country: 'SE' })).toBe(true);
  await project.expectInSync();
});

test('a later edit replaces our request, a revert withdraws it, and those of others stay', async () => {
  const project = await pending();
  await project.ui('POST', '/v2/features/checkout/revisions', { comment: 'Mine' });
  const ours = async () => (await openDrafts(project)).filter(({ comment }) => comment !== 'Mine');
  project.commit(file('NO'));
  expect(await approvalIn(project)).toBe('outdated');
  await project.apply();
  expect(await ours()).toMatchObject([{ rules: [{ condition: expect.stringContaining('NO') }] }]);

  project.commit(file());
  expect((await project.apply()).plan.withdrawals).toMatchObject([{ address: 'flag/checkout' }]);
  expect(await openDrafts(project)).toMatchObject([{ comment: 'Mine' }]);
});

test('a declined request is not filed again until the file changes', async () => {
  const project = await pending();
  await review(project, 'request-changes');
  const { result, writes } = await project.during(() => project.apply());
  expect([statuses(result), writes]).toEqual([['flag/checkout/production: skipped'], []]);
  project.commit(file('NO'));
  await project.apply();
  expect(await openDrafts(project)).toMatchObject([{ status: 'pending-review' }]);
});

test('a request that someone has added to is not published', async () => {
  const project = await pending();
  const [{ version }] = await openDrafts(project);
  await project.ui(
    'PUT',
    `/v2/features/checkout/revisions/${version}/default-value`,
    { defaultValue: 'true' },
    'ui-bo',
  );
  await review(project, 'approve');
  expect(statuses(await project.apply())).toEqual(['flag/checkout/production: pending-approval']);
  expect((await feature(project)).defaultValue).toBe('false');
});

test('an environment that needs no review is written directly', async () => {
  const project = await growthBookProject({ approvals: ['production'] });
  await project.merge(flag(both({ enabled: true })));
  await project.merge(flag({ staging: { rules: [inCountry('SE')] }, production: {} }));
  expect(await openDrafts(project)).toEqual([]);
});

test('with bypass, the gate that an admin key passed is reported', async () => {
  const project = await growthBookProject({ approvals: ['production'], config: { approvals: { bypass: true } } });
  await project.merge(file());
  expect((await project.merge(file('SE'))).outcomes[0].detail?.text).toContain('approval-required');
});

test('with bypass, a key that may not pass files one request', async () => {
  const project = await growthBookProject({ approvals: ['production'], config: { approvals: { bypass: true } } });
  project.token = 'engineer-key';
  await project.merge(file());
  project.commit(file('SE'));
  for (let run = 0; run < 2; run++)
    expect(statuses(await project.apply())).toEqual(['flag/checkout/production: pending-approval']);
  expect(await openDrafts(project)).toHaveLength(1);
});

test('an edit to a saved group waits for its review, and is withdrawn by a revert', async () => {
  const project = await growthBookProject({ approvals: ['production'] });
  const open = async () => (await project.ui('GET', '/v1/saved-groups-revisions?status=open')).revisions;
  await project.merge(segment(including('ana')));
  project.commit(segment(including('ana', 'cy')));
  await project.apply();
  project.commit(segment(including('ana')));
  expect((await project.apply()).plan.withdrawals).toHaveLength(1);
  expect(await open()).toEqual([]);

  project.commit(segment(including('ana', 'bo')));
  for (let run = 0; run < 2; run++) expect(statuses(await project.apply())).toEqual(['segment/beta: pending-approval']);
  const [[{ id, values }], [{ version }, ...others]] = [await groups(project), await open()];
  expect([values, others]).toEqual([['ana'], []]);
  await project.ui('POST', `/v1/saved-groups-revisions/${id}/${version}/submit-review`, { decision: 'approve' });
  await project.merge();
  expect((await groups(project))[0].values).toEqual(['ana', 'bo']);
});
