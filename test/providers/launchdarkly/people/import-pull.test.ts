import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../../../src/commands/import.ts';
import { pull } from '../../../../src/commands/pull.ts';
import { createProject } from '../../../support/project.ts';
import { emails, member, rawMember, role, storedRoles, team, TOGGLE } from './support.ts';

const seed = {
  roles: storedRoles('a', 'b'),
  members: [
    { _id: 'id-ana', email: 'Ana@Example.com', firstName: 'Ana', role: 'writer' },
    { _id: 'id-bo', email: 'bo+ld@example.com', customRoles: ['a'], roleAttributes: { zone: ['007'] } },
  ],
  teams: [
    {
      key: 'ops',
      name: 'Ops',
      memberIDs: ['id-bo'],
      permissionGrants: [{ actionSet: 'maintainTeam', memberIDs: ['id-ana'] }],
    },
    { key: 'synced', name: 'Synced', memberIDs: ['id-ana'], customRoleKeys: ['b'], _idpSynced: true },
  ],
};

test('import takes people only when asked, by address and key, and they plan clean', async () => {
  const project = await createProject({ seed });
  const { requests } = await project.during(() => importResources(project.options));
  expect(requests.filter(({ path }) => /members|teams|roles/.test(path))).toEqual([]);

  const { imported, skipped } = await importResources({ ...project.options, people: true });
  expect(skipped).toEqual([]);
  expect(imported.map(({ file }) => parse(project.read(file)))).toEqual([
    member('ana', { firstName: 'Ana', role: 'writer', customRoles: [] }),
    member('bo+ld', { role: 'reader', customRoles: ['a'], roleAttributes: { zone: ['007'] } }),
    member('owner', { firstName: 'Account', lastName: 'Owner', role: 'owner', customRoles: [] }),
    role('a', { basePermissions: 'no_access' }),
    role('b', { basePermissions: 'no_access' }),
    team('ops', { name: 'Ops', customRoles: [], members: emails('bo+ld'), maintainers: emails('ana') }),
    team('synced', { customRoles: ['b'] }),
  ]);
  await project.expectInSync();
});

test('pull writes what moved, and keeps comments, spelling and names', async () => {
  const project = await createProject({ seed });
  const text = `kind: Member
email: ANA@example.com
firstName: Anna # as she signs
role: writer # until March
roleAttributes: {}
---
kind: Team
key: ops
members:
  - Bo+LD@example.com # on call
---
kind: Role
key: a
policy:
  # Incidents
  - effect: allow
    actions: updateOn
    resources: proj/*:env/*:flag/*
`;
  await project.merge({ 'people.yaml': text, 'cy.yaml': member('cy') });
  const { items } = await project.ui('GET', '/members?filter=email:cy@example.com');
  const ui = (method, path, body?) => project.ui(method, path, body, 'ui-owner');
  await ui('DELETE', `/members/${items[0]._id}`);
  await ui('PATCH', '/members/id-ana', [
    { op: 'replace', path: '/role', value: 'reader' },
    { op: 'add', path: '/roleAttributes', value: { zone: ['1.10'] } },
  ]);
  await ui('PATCH', '/teams/ops', { instructions: [{ kind: 'addMembers', values: ['id-ana'] }] });
  await ui('PATCH', '/roles/a', { patch: [{ op: 'add', path: '/policy/-', value: { ...TOGGLE, effect: 'deny' } }] });

  expect((await pull(project.options)).skipped).toEqual([]);
  expect(project.read('people.yaml')).toMatchInlineSnapshot(`
    "kind: Member
    email: ANA@example.com
    firstName: Anna # as she signs
    role: reader # until March
    roleAttributes: { zone: ["1.10"] }
    ---
    kind: Team
    key: ops
    members:
      - Bo+LD@example.com # on call
      - ana@example.com
    ---
    kind: Role
    key: a
    policy:
      # Incidents
      - effect: allow
        actions: updateOn
        resources: proj/*:env/*:flag/*
      - { effect: deny, actions: updateOn, resources: proj/*:env/*:flag/* }
    "
  `);
  expect(existsSync(join(project.dir, 'cy.yaml'))).toBe(false);
  await project.expectInSync();
});

test("drift names who edited a role, a team or a member, and not flagplan's creation of them", async () => {
  const project = await createProject();
  await project.merge({
    'people.yaml': [role('a', { name: 'A' }), team('ops', { name: 'Ops' }), member('cy', { role: 'reader' })],
  });
  const ui = (path, body) => project.ui('PATCH', path, body, 'ui-bo');
  await ui('/roles/a', { patch: [{ op: 'replace', path: '/name', value: 'B' }] });
  await ui('/teams/ops', { instructions: [{ kind: 'updateName', value: 'Oops' }] });
  await ui(`/members/${(await rawMember(project, 'cy'))._id}`, [{ op: 'replace', path: '/role', value: 'writer' }]);
  const { drift } = await project.drift();
  expect(drift.map(({ history }) => history!.map(({ actor }) => actor))).toEqual(Array(3).fill(['bo@example.com']));
});
