import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { connected } from '../support.ts';
import { blocks, createProject, sentences } from '../../../support/project.ts';
import {
  emails,
  member,
  numbered,
  rawMember,
  rawTeam,
  refusals,
  role,
  routes,
  storedMembers,
  storedRoles,
  team,
  TOGGLE,
} from './support.ts';

describe('teams', () => {
  test("one plan creates a role, invites a member with it, puts them in a new team and makes it a flag's maintainer", async () => {
    const project = await createProject();
    const documents = [
      { kind: 'Flag', key: 'checkout', maintainer: { team: 'payments' } },
      team('payments', { members: ['CY@example.com', 'bo@example.com'], maintainers: emails('ana') }),
      member('cy', { customRoles: ['toggler'] }),
      role('toggler'),
    ];
    const { writes } = await project.during(() => project.merge({ 'all.yaml': documents }));
    expect(routes(writes)).toEqual(['POST /roles', 'POST /members', 'POST /teams', 'POST /flags/demo']);
    expect(await rawTeam(project, 'payments')).toMatchObject({
      members: emails('bo', 'cy'),
      maintainers: emails('ana'),
    });
    expect((await rawMember(project, 'cy')).customRoles).toEqual([(await project.ui('GET', '/roles/toggler'))._id]);
    expect((await project.flag('checkout')).maintainerTeamKey).toBe('payments');
    await project.expectInSync();
  });

  test('an edit is one request, and keeps whoever joined in the UI', async () => {
    const project = await createProject({
      seed: { members: storedMembers('ana', 'bo', 'cy'), roles: storedRoles('a', 'b') },
    });
    const before = { members: emails('ana'), maintainers: emails('ana'), customRoles: ['a'], description: 'Old' };
    await project.merge({
      'ops.yaml': team('ops', { ...before, roleAttributes: { x: '1', y: '2', same: ['b', 'a'] } }),
    });
    await project.ui('PATCH', '/teams/ops', { instructions: [{ kind: 'addMembers', values: ['id-cy'] }] });

    const roleAttributes = { x: ['1', '3'], z: ['4'], same: ['a', 'b'] };
    const after = { name: 'Ops', description: '', maintainers: emails('bo'), customRoles: ['b'], roleAttributes };
    const { writes } = await project.during(() =>
      project.merge({ 'ops.yaml': team('ops', { ...after, members: emails('bo') }) }),
    );
    expect(routes(writes)).toEqual(['PATCH /teams/ops']);
    expect(JSON.stringify(writes[0].body)).not.toContain('same');
    expect(await rawTeam(project, 'ops')).toEqual({ ...after, members: emails('bo', 'cy') });
    expect(sentences((await project.drift()).drift)).toEqual(['team/ops: members: cy@example.com added']);
  });

  test('an address that is no member is refused at plan time', async () => {
    const project = await createProject();
    project.commit({ 'ops.yaml': team('ops', { members: emails('ana', 'anna') }) });
    expect(refusals(await project.plan())).toEqual([
      'team/ops: Its members field names member anna@example.com, which does not exist. Correct the name, or declare it.',
    ]);
  });

  test("a member cannot be removed while a team's file lists them", async () => {
    const project = await createProject();
    await project.merge({ 'bo.yaml': member('bo'), 'ops.yaml': team('ops', { members: emails('bo') }) });
    project.commit({ 'bo.yaml': null });
    expect(refusals(await project.plan())).toEqual([expect.stringContaining('still used by team/ops (members)')]);
    await project.merge({ 'ops.yaml': team('ops', { members: [] }) }, { allow: ['delete'] });
    await project.expectInSync();
  });

  test.each([true, false])(
    'a team with members and grants is deleted (emptying needed: %s)',
    async (teamsMustBeEmptied) => {
      const project = await createProject({ seed: { members: storedMembers('ana', 'bo') }, teamsMustBeEmptied });
      await project.merge({ 'ops.yaml': team('ops', { members: emails('bo'), maintainers: emails('ana') }) });
      const grant = { kind: 'addPermissionGrants', actions: ['updateTeamName'], memberIDs: ['id-bo'] };
      await project.ui('PATCH', '/teams/ops', { instructions: [grant] });
      project.commit({ 'ops.yaml': null });
      expect(blocks(await project.plan())).toEqual(['team/ops: delete']);
      await project.merge({}, { allow: ['delete'] });
      expect((await project.ui('GET', '/teams')).items).toEqual([]);
      expect(await rawMember(project, 'bo')).toMatchObject({ teams: [], permissionGrants: [] });
    },
  );

  test('a synced team takes roles, and its name and members are not written', async () => {
    const synced = { key: 'ops', name: 'Ops', memberIDs: ['id-ana'], _idpSynced: true };
    const project = await createProject({
      seed: { members: storedMembers('ana', 'bo'), roles: storedRoles('a'), teams: [synced] },
    });
    await project.merge({ 'ops.yaml': team('ops', { customRoles: [] }) });
    const { writes } = await project.during(() => project.merge({ 'ops.yaml': team('ops', { customRoles: ['a'] }) }));
    expect(writes.map(({ body }) => body.instructions)).toEqual([[{ kind: 'addCustomRoles', values: ['a'] }]]);

    project.commit({ 'ops.yaml': team('ops', { name: 'Mine', members: emails('bo') }) });
    expect(refusals(await project.plan())).toEqual([expect.stringContaining('owns its name and members')]);
    project.commit({ 'ops.yaml': null });
    expect(refusals(await project.plan())).toEqual([expect.stringContaining('Delete it there')]);
  });

  test("the token's own member cannot be demoted through a team", async () => {
    const project = await createProject({ seed: { roles: storedRoles('a') } });
    const ops = (customRoles, ...names) => ({ 'ops.yaml': team('ops', { customRoles, members: emails(...names) }) });
    await project.merge(ops(['a'], 'ana', 'bo'));
    for (const [files, count] of [
      [ops(['a'], 'bo'), 0],
      [ops(['a'], 'ana'), 1],
      [ops([], 'ana', 'bo'), 1],
      [{ 'ops.yaml': null }, 1],
    ]) {
      project.commit(files);
      expect(refusals(await project.plan({ token: 'as-bo' }))).toEqual(
        Array(count).fill(expect.stringContaining('belongs to bo@')),
      );
    }
  });

  test('30 roles and 30 maintainers plan clean, and a failed page is no absence', async () => {
    const [keys, names] = [numbered('role', 30), numbered('m', 30)];
    const project = await createProject({ seed: { roles: storedRoles(...keys), members: storedMembers(...names) } });
    await project.merge({ 'ops.yaml': team('ops', { customRoles: keys, maintainers: emails(...names) }) });
    await project.expectInSync();
    project.sandbox.intercept(({ path }) =>
      path.includes('/teams/ops/roles') ? { kind: 'error', status: 404 } : undefined,
    );
    const notes = [{ level: 'warning', message: { text: expect.stringContaining('/teams/ops/roles') } }];
    expect(await project.plan()).toMatchObject({ steps: [], drift: [], notes });
  });

  test('an empty list of roles may come without its items', async () => {
    const { provider } = await connected({ omitTotalCount: true, seed: { teams: [{ key: 'ops', name: 'Ops' }] } });
    expect(await provider.adapter('team').list([])).toMatchObject([{ key: 'ops', fields: { customRoles: [] } }]);
  });

  test.each([false, true])('150 teams cost a few reads (counts left out: %s)', async (omitTotalCount) => {
    const names = numbered('m', 150);
    const teams = names.map((key) => ({ key, name: key, memberIDs: [`id-${key}`], customRoleKeys: ['a'] }));
    const project = await createProject({
      omitTotalCount,
      seed: { members: storedMembers(...names), roles: storedRoles('a'), teams },
    });
    project.commit({ 'teams.yaml': names.map((key) => team(key, { members: emails(key), customRoles: ['a'] })) });
    const { requests } = await project.during(() => project.expectInSync());
    expect(routes(requests).filter((route) => /members|teams|roles/.test(route))).toHaveLength(4);
  });

  test.each([
    [team('ops'), 'teams'],
    [role('a'), 'custom roles'],
  ])('a missing plan tier gets a plain sentence: %o', async (document, feature) => {
    const project = await createProject({ enterprise: false });
    await project.merge({ 'cy.yaml': member('cy', { role: 'writer' }) });
    project.commit({ 'more.yaml': document });
    const text = expect.stringContaining(`This LaunchDarkly account's plan does not include ${feature}.`);
    expect((await project.plan()).steps).toMatchObject([{ blocks: [{ by: 'refused', reason: { text } }] }]);
  });
});

describe('roles', () => {
  const DENY = { effect: 'deny', notActions: ['viewProject', 'updateOn'], notResources: ['proj/shop'] };

  test('a policy changes statement by statement in the plan, and its order is no change', async () => {
    const project = await createProject();
    const { writes } = await project.during(() => project.merge({ 'a.yaml': role('a', { policy: [TOGGLE, DENY] }) }));
    expect(writes[0].body.basePermissions).toBe('no_access');
    const reordered = { ...DENY, notActions: DENY.notActions.toReversed() };
    project.commit({ 'a.yaml': role('a', { policy: [reordered, { ...TOGGLE, actions: 'updateOn' }] }) });
    await project.expectInSync();

    const policy = [DENY, { effect: 'allow', actions: ['*'], resources: ['member/*'] }];
    const { plan } = await project.merge({ 'a.yaml': role('a', { policy }) });
    expect(plan.steps[0].lines.map(({ text, danger }) => [text, danger])).toEqual([
      ['a statement is added: allow * on member/*, which can give admin rights', true],
      ['a statement is removed: allow updateOn on proj/*:env/*:flag/*', undefined],
    ]);
    expect((await project.ui('GET', '/roles/a')).policy).toEqual(policy);
  });

  test('two edits to a policy are a conflict, and a category never changes', async () => {
    const project = await createProject();
    await project.merge({ 'roles.yaml': [role('a'), role('b', { resourceCategory: 'any' })] });
    await project.ui('PATCH', '/roles/a', { patch: [{ op: 'add', path: '/policy/-', value: DENY }] });
    project.commit({ 'roles.yaml': [role('a', { policy: [] }), role('b', { resourceCategory: 'project' })] });
    expect(blocks(await project.plan())).toEqual(['role/a: conflict', 'role/b: refused']);
  });

  test('a role is deleted after its holders let go, and never while one that has no file holds it', async () => {
    const project = await createProject();
    await project.merge({ 'a.yaml': role('a'), 'cy.yaml': member('cy', { customRoles: ['a'] }) });
    await project.ui('POST', '/teams', { key: 'ops', name: 'Ops', customRoleKeys: ['a'] });
    project.commit({ 'a.yaml': null, 'cy.yaml': member('cy', { customRoles: [] }) });
    expect(refusals(await project.plan())).toEqual([expect.stringContaining('still used by team/ops (customRoles)')]);
    await project.ui('DELETE', '/teams/ops');
    const { writes } = await project.during(() => project.merge({}, { allow: ['delete'] }));
    expect(routes(writes)).toEqual(['PATCH /members/ID', 'DELETE /roles/a']);
  });

  test('a preset role can be held, but not edited', async () => {
    const project = await createProject({
      seed: { roles: [{ ...storedRoles('preset')[0], _presetBundleVersion: 1 }] },
    });
    await project.merge({ 'a.yaml': role('preset'), 'cy.yaml': member('cy', { customRoles: ['preset'] }) });
    project.commit({ 'a.yaml': role('preset', { policy: [] }) });
    expect(refusals(await project.plan())).toEqual([expect.stringContaining('preset roles')]);
  });
});

test('the example applies to the unseeded sandbox', async () => {
  const project = await createProject();
  cpSync(new URL('../../../../examples/people', import.meta.url), project.dir, { recursive: true });
  await project.merge();
  expect((await rawTeam(project, 'payments')).members).toEqual(emails('bo', 'cy', 'di'));
  await project.expectInSync();
});
