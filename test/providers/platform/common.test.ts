// What holds for every kind of the platform.
import { describe, expect, test } from 'vitest';
import { importResources } from '../../../src/index.ts';
import { files, flag } from '../../support/documents.ts';
import { blocks, createProject, statuses } from '../../support/project.ts';

const VENDORS = [
  {
    provider: 'launchdarkly',
    address: 'context-kind/device',
    make: (project) => project.ui('PUT', '/projects/demo/context-kinds/device', { name: 'Device' }),
    paths: [
      '/api/v2/projects/demo/environments',
      '/api/v2/approval-requests',
      '/api/v2/flags/demo',
      '/api/v2/flags/demo',
      '/api/v2/flags/demo',
      '/api/v2/segments/demo/production',
    ],
  },
  {
    provider: 'growthbook',
    address: 'attribute/device',
    make: (project) => project.ui('POST', '/v1/attributes', { property: 'device', datatype: 'string' }),
    // The attributes give the types of a condition's values.
    paths: [
      ...['version', 'projects', 'environments', 'settings', 'saved-groups', 'attributes'].map(
        (name) => `/api/v1/${name}`,
      ),
      '/api/v2/features',
    ],
  },
];

describe.each(VENDORS)('$provider', ({ provider, address, make, paths }) => {
  test('a project of flags reads no other kind, has no drift in one, and imports one only with --platform', async () => {
    const project = await createProject({
      provider,
      config: { environments: ['production'], drift: { unfiled: true } },
    });
    await project.merge(files(flag('checkout', { enabled: true })));
    await make(project);

    const { requests } = await project.during(() => project.plan());
    expect(requests.map(({ path }) => path.split('?')[0]).sort()).toEqual(paths.toSorted());
    expect(await project.drift()).toMatchObject({ drifted: false, unfiled: [] });

    const imported = async (options) =>
      (await importResources({ ...project.options, ...options })).imported.map((each) => each.address);
    expect(await imported({ people: true })).not.toContain(address);
    expect(await imported({ platform: true })).toContain(address);
    await project.expectInSync();
  });
});

test('a kind that the account cannot read is refused with the reason, and the rest goes ahead', async () => {
  const project = await createProject({ enterprise: false });
  project.commit({
    ...files(flag('checkout', { enabled: true })),
    'role.yaml': { kind: 'Role', key: 'reader', policy: [] },
  });
  const result = await project.apply();
  expect(statuses(result)).toContain('flag/checkout/production: applied');
  expect(blocks(result.plan)).toEqual(['role/reader: refused']);
  expect(result.plan.steps[0].blocks[0].reason.text).toContain('plan does not include custom roles');
});

test("a write to GrowthBook's settings that another write replaces is made again", async () => {
  const project = await createProject({ provider: 'growthbook' });
  let isLost = false;
  project.sandbox.intercept(async ({ method, path, headers }) => {
    const written = project.sandbox.requests.some((each) => each.method === 'POST');
    if (isLost || headers['x-test-ui'] || method !== 'GET' || !path.endsWith('/attributes') || !written) return;
    isLost = true;
    await project.ui('DELETE', '/v1/attributes/shop');
  });
  const attributes = ['shop', 'till'].map((key) => ({ kind: 'Attribute', key, type: 'string' }));
  const { writes } = await project.during(() => project.merge({ 'attributes.yaml': attributes }));
  expect(writes.map(({ body }) => body.property)).toEqual(['shop', 'shop', 'till']);
  const listed = (await project.ui('GET', '/v1/attributes')).attributes.map(({ property }) => property);
  expect(listed.slice(-2)).toEqual(['shop', 'till']);
});
