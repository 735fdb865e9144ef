import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { blocks, createProject, statuses } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
import { configWith, environmentKeys } from './support.ts';

async function startFrom(example, options = {}) {
  const project = await createProject(options);
  cpSync(new URL(`../../../examples/${example}`, import.meta.url), project.dir, { recursive: true });
  return project;
}

/** Applies an example to an account that has just signed up. */
async function applyToEmpty(example, provider) {
  const project = await startFrom(example, { provider, empty: true, config: { project: 'shop' } });
  const { plan } = await project.merge();
  expect([...plan.objections, ...plan.notes.filter(({ level }) => level === 'warning')]).toEqual([]);
  await project.expectInSync();
  expect(await environmentKeys(project)).toEqual(['production', 'staging']);
  return project;
}

async function expectReviewInProduction(project) {
  project.commit({ 'flags/invoices.yaml': project.read('flags/invoices.yaml').replace('Pilot', 'First customers') });
  expect(statuses(await project.apply())).toEqual(['flag/invoices/production: pending-approval']);
}

test('one apply takes an empty LaunchDarkly account to a whole project', async () => {
  const project = await applyToEmpty('new-launchdarkly-account', 'launchdarkly');
  const businesses = ['acme', 'globex'].map((key) => ({ kind: 'organization', key }));
  expect(await servedTo(project, 'invoices', businesses)).toEqual([true, false]);
  expect(await servedTo(project, 'invoices', businesses, 'staging')).toEqual([true, true]);

  const items = async (path) => (await project.ui('GET', path)).items;
  expect(await project.ui('GET', '/projects/shop/flag-defaults')).toMatchObject({
    booleanDefaults: { trueDisplayName: 'On' },
    defaultClientSideAvailability: { usingEnvironmentId: true, usingMobileKey: true },
  });
  expect(await items('/projects/shop/environments?sort=createdOn')).toMatchObject([
    { name: 'Staging', color: 'F5A623', approvalSettings: { required: false } },
    { critical: true, approvalSettings: { required: true, minNumApprovals: 2 } },
  ]);
  expect(await items('/projects/shop/context-kinds')).toContainEqual(expect.objectContaining({ key: 'organization' }));
  expect((await items('/metrics/shop')).map(({ key }) => key).sort()).toEqual(['checkout-time', 'orders']);
  expect(await items('/flags/shop/invoices/triggers/production')).toMatchObject([
    { enabled: true, instructions: [{ kind: 'turnFlagOff' }] },
  ]);
  await expectReviewInProduction(project);
});

test('one apply takes a new GrowthBook organisation to a whole project', async () => {
  const project = await applyToEmpty('new-growthbook-organisation', 'growthbook');
  const buyers = ['acme', 'globex'].map((company) => ({ key: 'u-1', company }));
  expect(await servedTo(project, 'invoices', buyers)).toEqual([true, false]);
  expect(await servedTo(project, 'invoices', buyers, 'staging')).toEqual([true, true]);

  const { id } = (await project.ui('GET', '/v1/projects')).projects.find(({ name }) => name === 'Shop');
  const projects = [id];
  expect((await project.ui('GET', '/v2/features/invoices')).feature.project).toBe(id);
  expect((await project.ui('GET', '/v1/attributes')).attributes.at(-1)).toMatchObject({
    property: 'company',
    projects,
  });
  expect((await project.ui('GET', '/v1/namespaces')).namespaces).toMatchObject([{ displayName: 'checkout' }]);
  expect((await project.ui('GET', '/v1/sdk-connections')).connections).toMatchObject([{ name: 'Web shop', projects }]);
  await expectReviewInProduction(project);
});

test('a short-lived environment comes and goes with no edit to a flag', async () => {
  const project = await startFrom('short-lived-environment');
  await project.merge();
  expect(await servedTo(project, 'fake-payments', ['robot-1', 'ana'], 'load-test')).toEqual([true, false]);

  project.commit({
    'flagplan.yaml': configWith(project, ['staging', 'production']),
    'environments/load-test.yaml': null,
  });
  expect(blocks(await project.plan())).toEqual(['environment/load-test: delete', 'environment/load-test: in-use']);
  const { writes } = await project.during(() => project.merge({}, { allow: ['delete', 'in-use'] }));
  expect(writes).toMatchObject([{ method: 'DELETE', path: '/api/v2/projects/demo/environments/load-test' }]);
  expect(await environmentKeys(project)).toEqual(['production', 'staging']);
  await project.expectInSync();
});
