// What LaunchDarkly's Terraform provider sends, and what its acceptance tests expect of the real service.
import { describe, expect, test } from 'vitest';
import { clause, COLOUR, colourFlag, keysOf, open, refused, rule } from './support.ts';

const replace = (path: string, value: unknown) => ({ op: 'replace', path, value });
const environment = (key: string) => ({ key, name: key, color: 'ababab' });

test('a version header that is sent twice is accepted, but not by a beta route', async () => {
  const { as } = await open();
  const twice = (version: string) => as('api-key', { 'ld-api-version': `${version}, ${version}` });
  expect((await twice('20240415').get('/projects/demo')).key).toBe('demo');
  await refused(twice('20191212').get('/projects/demo'), /400/);
  await refused(twice('beta').get('/projects/demo/views'), /403/);
});

describe('projects and environments', () => {
  const PRODUCTION = '/projects/demo/environments/production';

  test('later additions are listed first, and those that came with the project keep their order', async () => {
    const { api } = await open();
    await api.post('/projects', { key: 'shop', name: 'Shop', environments: ['b', 'a'].map(environment) });
    for (const key of ['c', 'd']) await api.post('/projects/shop/environments', environment(key));
    expect(keysOf(await api.get('/projects/shop/environments'))).toEqual(['d', 'c', 'b', 'a']);
    expect(keysOf((await api.get('/projects/shop?expand=environments')).environments)).toEqual(['d', 'c', 'b', 'a']);
    expect(keysOf(await api.get('/projects/shop/environments?sort=createdOn'))).toEqual(['b', 'a', 'c', 'd']);
  });

  test.each([
    ['requiredApprovalTags', ['pay'], [], replace('/approvalSettings/requiredApprovalTags', null)],
    ['requiredApprovalTags', ['pay'], [], { op: 'remove', path: '/approvalSettings/requiredApprovalTags' }],
    ['required', true, false, { op: 'remove', path: '/approvalSettings/required' }],
  ])('the approval setting %s goes from %j to %j by %j', async (field, set, cleared, clearing) => {
    const { api } = await open();
    const before = await api.patch(PRODUCTION, [replace(`/approvalSettings/${field}`, set)]);
    expect(before.approvalSettings[field]).toEqual(set);
    expect((await api.patch(PRODUCTION, [clearing])).approvalSettings[field]).toEqual(cleared);
  });

  test('an external approval service is stored, and only it may apply changes by itself', async () => {
    const { api } = await open();
    const settings = { serviceKind: 'servicenow', serviceConfig: { template: 't' }, autoApplyApprovedChanges: true };
    const patch = Object.entries(settings).map(([field, value]) => replace(`/approvalSettings/${field}`, value));
    await refused(api.patch(PRODUCTION, patch.slice(2)), /400.*external/);
    expect((await api.patch(PRODUCTION, patch)).approvalSettings).toMatchObject(settings);
  });

  test("the older name of a project's client-side default still sets it", async () => {
    const { api } = await open();
    const project = await api.patch('/projects/demo', [replace('/includeInSnippetByDefault', true)]);
    expect(project.defaultClientSideAvailability).toEqual({ usingEnvironmentId: true, usingMobileKey: true });
  });

  test('a context kind is created and updated by one PUT, which keeps what it does not name', async () => {
    const { api } = await open();
    await api.put('/projects/demo/context-kinds/org', { name: 'Org', description: 'A customer' });
    await api.put('/projects/demo/context-kinds/org', { name: 'Company', hideInTargeting: true });
    await refused(api.put('/projects/demo/context-kinds/multi', { name: 'Multi' }), /400/);
    expect((await api.get('/projects/demo/context-kinds')).items).toMatchObject([
      { key: 'user' },
      { key: 'org', name: 'Company', description: 'A customer', archived: true, version: 2 },
    ]);
  });
});

describe('a JSON patch', () => {
  const AT = '/environments/production';
  const rollout = { variations: [0, 1].map((variation) => ({ variation, weight: 50_000 })) };

  test('of an environment that does not exist is refused', async () => {
    const { api } = await open({ seed: { flags: [colourFlag()] } });
    await refused(api.patch(COLOUR, [replace('/environments/nowhere/on', true)]), /400 invalid_patch/);
  });

  test('may name a missing flag as a prerequisite, which an instruction may not', async () => {
    const { api } = await open({ seed: { flags: [colourFlag()] } });
    const prerequisites = [{ key: 'missing', variation: 1 }];
    const flag = await api.patch(COLOUR, [replace(`${AT}/prerequisites`, prerequisites)]);
    expect(flag.environments.production.prerequisites).toEqual(prerequisites);
    await refused(api.target(COLOUR, { kind: 'addPrerequisite', key: 'other', variationId: 'x' }), /400.*other/);
  });

  test('gives the rollouts that it writes the context kind user, and leaves an older one as it is', async () => {
    const { api } = await open({
      seed: { flags: [colourFlag({ rules: [rule('old', { rollout: { ...rollout, seed: 7 } })] })] },
    });
    const flag = await api.patch(COLOUR, [
      replace(`${AT}/fallthrough`, { rollout }),
      { op: 'add', path: `${AT}/rules/-`, value: { clauses: [clause('plan', 'pro')], rollout } },
    ]);
    const { rules, fallthrough } = flag.environments.production;
    expect([...rules, fallthrough].map((each) => each.rollout.contextKind)).toEqual([undefined, 'user', 'user']);
  });

  test("may put empty entries in a segment's context lists", async () => {
    const { api } = await open({ seed: { segments: { production: [{ key: 'beta' }] } } });
    const orgs = { contextKind: 'org', values: ['acme'] };
    const segment = await api.patch('/segments/demo/production/beta', [
      replace('/includedContexts', [{}, orgs]),
      replace('/excludedContexts', [{}]),
    ]);
    expect([segment.includedContexts, segment.excludedContexts]).toEqual([[orgs], []]);
  });
});

describe('people', () => {
  const role = (key: string, effect: string, resource: string, action: string) => ({
    ...{ key, name: key },
    policy: [{ effect, resources: [resource], actions: [action] }],
  });
  const seed = {
    members: [{ _id: 'ana', email: 'ana@example.com', role: 'writer' }],
    teams: [{ key: 'pay', name: 'Pay', memberIDs: ['ana'], roleAttributes: { projects: ['z', 'a'] } }],
  };

  test('someone who is invited with no role, or an empty one, is a reader', async () => {
    const { api } = await open();
    const { items } = await api.post('/members', [{ email: 'cy@example.com' }, { email: 'di@example.com', role: '' }]);
    expect(items.map(({ role }) => role)).toEqual(['reader', 'reader']);
    await refused(api.post('/members', [{ email: 'ed@example.com', role: 'owner' }]), /400/);
  });

  test('a search for members is URL-decoded twice, and a filter by address once', async () => {
    const { api } = await open({ seed: { members: [{ email: 'ana+ci@example.com', role: 'writer' }] } });
    const count = async (filter: string) => (await api.get(`/members?filter=${encodeURIComponent(filter)}`)).totalCount;
    expect(await count('query:ana%2Bci%40example.com')).toBe(1);
    expect(await count('query:ana+ci@example.com')).toBe(0);
    expect(await count('email:ana+ci@example.com')).toBe(1);
  });

  test('role attribute values keep their order, and null clears the attributes', async () => {
    const { api } = await open({ seed });
    const PAY = '/teams/pay?expand=roleAttributes';
    expect((await api.get(PAY)).roleAttributes).toEqual({ projects: ['z', 'a'] });
    expect((await api.instruct(PAY, { kind: 'replaceRoleAttributes', value: null })).roleAttributes).toEqual({});
  });

  test.each([
    [role('r', 'allow', 'proj/de*:env/*:flag/*', 'updateOn'), ['demo']],
    [role('r', 'allow', 'proj/other:env/*:flag/*', '*'), []],
    [role('r', 'allow', 'proj/*', 'viewProject'), []],
    [role('r', 'deny', 'proj/*', '*'), []],
  ])('a team with the role %j can write to the projects %j', async (held, keys) => {
    const { api } = await open({
      seed: { roles: [held], teams: [{ key: 'pay', name: 'Pay', customRoleKeys: ['r'] }] },
    });
    expect(keysOf((await api.get('/teams/pay?expand=projects')).projects)).toEqual(keys);
  });

  test('a team that has members can be deleted', async () => {
    const { api } = await open({ seed });
    await api.delete('/teams/pay');
    expect((await api.get('/members/ana')).teams).toEqual([]);
  });
});
