import { describe, expect, test } from 'vitest';
import { keysOf, open, refused } from './support.ts';

const VIEWS = '/projects/demo/views';
const seed = {
  members: [{ _id: 'ana', email: 'ana@example.com', role: 'writer' }],
  teams: [{ key: 'pay', name: 'Pay' }],
  views: ['web', 'mobile'],
  flags: [{ key: 'chat', tags: ['beta'], viewKeys: ['web'] }, { key: 'search', tags: ['beta'] }, { key: 'theme' }],
  segments: { staging: [{ key: 'staff' }], production: [{ key: 'staff', tags: ['internal'], viewKeys: ['web'] }] },
};

async function opened(options = {}) {
  const all = await open({ seed, ...options });
  const linked = async (view: string, type: string) =>
    (await all.beta.get(`${VIEWS}/${view}/linked/${type}`)).items.map(({ environmentKey, resourceKey }) =>
      environmentKey ? `${environmentKey}/${resourceKey}` : resourceKey,
    );
  const idOf = async (environment: string) => (await all.api.get(`/projects/demo/environments/${environment}`))._id;
  return { ...all, linked, idOf };
}

describe('a view', () => {
  test('is created with a lower-case key and one maintainer, edited in part, and deleted', async () => {
    const { beta } = await opened();
    await refused(beta.post(VIEWS, { key: 'ops', name: 'Ops' }), /400.*maintainer/);
    await refused(beta.post(VIEWS, { key: 'ops', name: 'Ops', maintainerId: 'ana', maintainerTeamKey: '' }), /400/);
    await refused(beta.post(VIEWS, { key: 'WEB', name: 'Web', maintainerId: 'ana' }), /400.*already exists/);
    const created = await beta.send('POST', VIEWS, { key: 'Ops', name: 'Ops', tags: ['a'], maintainerId: 'ana' });
    expect([created.status, await created.json()]).toMatchObject([200, { key: 'ops', maintainer: { kind: 'member' } }]);

    await beta.patch(`${VIEWS}/ops`, { maintainerTeamKey: 'pay' });
    const view = await beta.get(`${VIEWS}/ops`);
    expect(view).toMatchObject({ tags: ['a'], version: 2, maintainer: { maintainerTeam: { key: 'pay' } } });
    await beta.delete(`${VIEWS}/web`);
    expect(keysOf(await beta.get(`${VIEWS}?sort=key`))).toEqual(['mobile', 'ops']);
    expect(keysOf(await beta.get('/projects/demo/view-associations/flags/chat'))).toEqual([]);
  });

  test('needs the beta header and an Enterprise plan', async () => {
    await refused((await opened()).api.get(VIEWS), /403.*beta/);
    await refused((await opened({ enterprise: false })).beta.get(VIEWS), /403.*plan/);
  });
});

describe('links', () => {
  test('are read from either side, and leave the flag as it was', async () => {
    const { api, beta, linked } = await opened();
    const before = await api.get('/flags/demo/chat');
    await beta.post(`${VIEWS}/mobile/link/flags`, { keys: ['chat', 'theme'] });
    await beta.delete(`${VIEWS}/mobile/link/flags`, { keys: ['theme'] });
    expect(await linked('mobile', 'flags')).toEqual(['chat']);
    expect(keysOf(await beta.get('/projects/demo/view-associations/flags/chat'))).toEqual(['web', 'mobile']);
    expect(await api.get('/flags/demo/chat')).toEqual(before);
  });

  test('report failures under a 200, and come at most 20 at a time', async () => {
    const { beta, linked } = await opened();
    const reply = await beta.post(`${VIEWS}/mobile/link/flags`, { keys: ['missing', 'chat'] });
    expect(reply).toMatchObject({ successCount: 1, failureCount: 1, failedResources: [{ resourceKey: 'missing' }] });
    await refused(beta.post(`${VIEWS}/mobile/link/flags`, { keys: Array(21).fill('theme') }), /400.*20/);
    expect(await linked('mobile', 'flags')).toEqual(['chat']);
  });

  test("name a segment with its environment's id", async () => {
    const { beta, linked, idOf } = await opened();
    const link = (environmentId: string) =>
      beta.post(`${VIEWS}/mobile/link/segments`, { segmentIdentifiers: [{ environmentId, segmentKey: 'staff' }] });
    await refused(link('staging'), /400.*environment id/);
    await link(await idOf('staging'));
    expect(await linked('mobile', 'segments')).toEqual(['staging/staff']);
    const associations = '/projects/demo/view-associations/segments/staff';
    expect(keysOf(await beta.get(`${associations}?environmentId=${await idOf('production')}`))).toEqual(['web']);
    await refused(beta.get(associations), /400.*environmentId/);
  });

  test('by filter take what matches now, and nothing later', async () => {
    const { api, beta, linked, idOf } = await opened();
    await beta.post(`${VIEWS}/mobile/link/flags`, { filter: 'tags:beta' });
    await api.instruct('/flags/demo/theme', { kind: 'addTags', values: ['beta'] });
    expect(await linked('mobile', 'flags')).toEqual(['chat', 'search']);
    const environmentId = await idOf('production');
    await beta.post(`${VIEWS}/mobile/link/segments`, { filter: 'tags anyOf ["internal"]', environmentId });
    expect(await linked('mobile', 'segments')).toEqual(['production/staff']);
  });

  test.each([
    ['flags', '/flags/demo/chat'],
    ['segments', '/segments/demo/production/staff'],
    ['segments', '/projects/demo/environments/production'],
  ])('to %s go with %s', async (type, path) => {
    const { api, linked } = await opened();
    expect(await linked('web', type)).toHaveLength(1);
    await api.delete(path);
    expect(await linked('web', type)).toEqual([]);
  });
});

test.each([
  ['flags', '/flags/demo', 'requireViewAssociationForNewFlags', 'new'],
  ['segments', '/segments/demo/staging', 'requireViewAssociationForNewSegments', 'staging/new'],
])('a project can require that new %s name a view', async (type, path, setting, link) => {
  const { api, linked } = await opened();
  await api.post(path, { key: 'early', name: 'Early' });
  await api.patch('/projects/demo', [{ op: 'replace', path: `/${setting}`, value: true }]);
  expect((await api.get('/projects/demo'))[setting]).toBe(true);
  await refused(api.post(path, { key: 'new', name: 'New' }), /400.*at least one view/);
  await refused(api.post(path, { key: 'new', name: 'New', viewKeys: ['mobile', 'tv'] }), /400.*View tv not found/);
  expect(await linked('mobile', type)).toEqual([]);
  await api.post(path, { key: 'new', name: 'New', viewKeys: ['mobile'] });
  expect(await linked('mobile', type)).toEqual([link]);
});
