// The reads that only GrowthBook needs. test/engine/failing-reads.test.ts has those of both vendors.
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
  seeded,
  segment,
} from './support.ts';

/** The waits between retries are in proportion to the timeout. */
const QUICK = { timeoutMs: 1200 };

function failReads(project, isFailing) {
  project.sandbox.intercept(({ method, pathname, headers }) =>
    method === 'GET' && !headers['x-test-ui'] && isFailing(pathname) ? { kind: 'error', status: 400 } : undefined,
  );
}

const isFeature = (pathname) => /\/v2\/features\/[^/]+$/.test(pathname);

test("many flags are turned off while every read but each one's own fails", async () => {
  const keys = [...'abcdefghijklm'];
  const project = await growthBookProject({ seed: { features: keys.map((id) => seeded([], { id })) } });
  const files = (enabled) => Object.assign({}, ...keys.map((key) => flag({ production: { enabled } }, { key })));
  await project.merge(files(true));
  project.commit(files(false));
  failReads(project, (pathname) => !isFeature(pathname));
  await expect(project.apply(QUICK)).rejects.toThrow('flag/f/production was turned off');
  for (const key of keys) expect((await feature(project, key)).environments.production.enabled).toBe(false);
});

test.each([
  ['the drafts', (pathname) => pathname.endsWith('revisions')],
  ['anything but the feature', (pathname) => !isFeature(pathname)],
])('a turn-off that needs a review is filed when %s cannot be read', async (_, isFailing) => {
  const project = await growthBookProject({ approvals: ['production'], seed: { features: [seeded([])] } });
  project.token = 'engineer';
  await project.merge(flag({ production: { enabled: true } }));
  project.commit(flag({ production: { enabled: false } }));
  failReads(project, isFailing);
  const told = await project.apply(QUICK).then(statuses, ({ message }) => [message]);
  expect(told.join()).toContain('pending-approval');
  expect(await openDrafts(project)).toMatchObject([
    { status: 'pending-review', environmentsEnabled: { production: false } },
  ]);
});

test('a rule and a list are written when the drafts and the members cannot be read', async () => {
  const config = { approvals: { bypass: true } };
  const project = await growthBookProject({ approvals: ['production'], config });
  await project.merge({ ...segment(including('ana')), ...flag(both({ rules: [inCountry('SE')] })) });
  failReads(project, (pathname) => /(feature-revisions|groups-revisions|members)$/.test(pathname));
  await project.merge({ ...segment(including('bo')), ...flag(both({ rules: [inCountry('NO')] })) }, QUICK);
  expect((await feature(project)).rules[0].condition).toContain('NO');
  expect(await groups(project)).toMatchObject([{ values: ['bo'] }]);
});

test('a group is not deleted when the drafts cannot be read', async () => {
  const project = await growthBookProject();
  await project.merge(segment(including('ana')));
  project.commit({ 'segments/beta.yaml': null });
  failReads(project, (pathname) => pathname.endsWith('feature-revisions'));
  expect(statuses(await project.apply({ allow: ['delete'] }))).toEqual(['segment/beta: failed']);
  expect(await groups(project)).toMatchObject([{ archived: false }]);
});
