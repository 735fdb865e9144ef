import { describe, expect, test } from 'vitest';
import { keysOf, open, refused } from './support.ts';

const policy = [{ effect: 'allow', resources: ['proj/*'], actions: ['*'] }];
const role = (key: string) => ({ _id: `${key}-id`, key, name: key, policy });
const member = (_id: string, role = 'writer') => ({ _id, email: `${_id}@example.com`, role });
const seed = {
  members: [member('boss', 'owner'), { ...member('ana'), customRoles: ['release'] }, member('bo')],
  roles: [role('release'), role('audit')],
  teams: [{ key: 'pay', name: 'Pay', memberIDs: ['ana'], customRoleKeys: ['release'], roleAttributes: { old: ['x'] } }],
};
const invitee = (email: string) => ({ email, role: 'reader' });
const setRole = (value: string) => [{ op: 'replace', path: '/role', value }];

describe('members', () => {
  test('are invited with role keys and come back with role ids', async () => {
    const { api } = await open({ seed });
    await api.post('/members', [
      { email: 'Cy@Example.com', customRoles: ['audit'], teamKeys: ['pay'], roleAttributes: { p: ['z', 'a'] } },
    ]);
    const [cy] = (await api.get('/members?filter=email:CY@example.com')).items;
    expect(cy).toMatchObject({
      role: 'reader',
      customRoles: ['audit-id'],
      _pendingInvite: true,
      teams: [{ key: 'pay' }],
    });
    expect(cy).not.toHaveProperty('roleAttributes');
    expect((await api.get(`/members/${cy._id}?expand=roleAttributes`)).roleAttributes).toEqual({ p: ['z', 'a'] });
  });

  test.each([
    [['ANA@example.com'], { code: 'email_already_exists_in_account', invalid_emails: ['ana@example.com'] }],
    [['cy@example.com'], { code: 'duplicate_emails', invalid_emails: ['cy@example.com'] }],
    [['far@example.com'], { code: 'email_taken_in_different_account', invalid_emails: ['far@example.com'] }],
    [['di@example.com'], { code: 'seat_limit_reached' }],
    [Array.from({ length: 50 }, (_, index) => `${index}@example.com`), { code: 'invalid_request' }],
  ])('are refused as a batch (%#)', async (emails, reply) => {
    const { api } = await open({ seed, seatLimit: 4, emailsTakenElsewhere: ['far@example.com'] });
    await expect(api.post('/members', ['cy@example.com', ...emails].map(invitee))).rejects.toMatchObject({ reply });
    expect((await api.get('/members')).totalCount).toBe(3);
  });

  test('change their role but not their name, and the owner neither', async () => {
    const { api } = await open({ seed });
    await api.patch('/members/ana', setRole('admin'));
    expect((await api.get('/members?filter=role:admin')).items).toMatchObject([
      { _id: 'boss' },
      { _id: 'ana', customRoles: ['release-id'] },
    ]);
    await refused(api.patch('/members/ana', [{ op: 'replace', path: '/firstName', value: 'Anna' }]), /400/);
    await refused(api.patch('/members/boss', setRole('admin')), /400.*owner/);
    await refused(api.delete('/members/boss'), /400.*owner/);
  });

  test('edited in bulk can fail inside a 200', async () => {
    const { api } = await open({ seed });
    const reply = await api.instruct(
      '/members',
      { kind: 'replaceMembersRoles', value: 'reader', memberIDs: ['ana', 'boss'] },
      { kind: 'replaceMembersCustomRoles', values: ['audit'], memberIDs: ['bo'] },
      { kind: 'replaceMembersRoleAttributes', value: { p: ['a'] }, memberIDs: ['bo'] },
    );
    expect(reply).toEqual({ members: ['ana', 'bo'], errors: [{ boss: expect.stringContaining('owner') }] });
    expect((await api.get('/members?filter=id:ana|bo&expand=roleAttributes')).items).toMatchObject([
      { role: 'reader', customRoles: [] },
      { customRoles: ['audit-id'], roleAttributes: { p: ['a'] } },
    ]);
  });

  test('under SCIM accept an edit that does not last', async () => {
    const { api } = await open({ seed, scim: true });
    expect((await api.patch('/members/bo', setRole('admin'))).role).toBe('admin');
    expect(await api.get('/members/bo')).toMatchObject({ role: 'writer', _integrationMetadata: {} });
    await refused(api.post('/members', [invitee('cy@example.com')]), /403/);
    await refused(api.delete('/members/bo'), /403/);
  });
});

describe('teams', () => {
  const PAY = '/teams/pay?expand=members,roles,maintainers,roleAttributes';
  const grant = (...memberIDs: string[]) => ({ actionSet: 'maintainTeam', memberIDs });

  test.each<[object[], object]>([
    [
      [
        { kind: 'updateName', value: 'Billing' },
        { kind: 'updateDescription', value: 'Why' },
      ],
      { name: 'Billing', description: 'Why' },
    ],
    [
      [
        { kind: 'addMembers', values: ['bo', 'boss'] },
        { kind: 'removeMembers', values: ['ana'] },
      ],
      { members: { totalCount: 2 } },
    ],
    [[{ kind: 'replaceMembers', values: [] }], { members: { totalCount: 0 } }],
    [
      [
        { kind: 'addCustomRoles', values: ['audit'] },
        { kind: 'removeCustomRoles', values: ['release'] },
      ],
      { roles: { items: [{ key: 'audit' }] } },
    ],
    [
      [
        { kind: 'addPermissionGrants', ...grant('ana', 'bo') },
        { kind: 'removePermissionGrants', ...grant('ana') },
      ],
      { maintainers: { items: [{ _id: 'bo' }] } },
    ],
    [
      [
        { kind: 'replaceRoleAttributes', value: { a: ['1'], b: ['1'], c: ['1'] } },
        { kind: 'addRoleAttribute', key: 'a', values: ['2'] },
        { kind: 'updateRoleAttribute', key: 'b', values: ['2'] },
        { kind: 'removeRoleAttribute', key: 'c' },
      ],
      { roleAttributes: expect.toSatisfy((value) => JSON.stringify(value) === '{"a":["1","2"],"b":["2"]}') },
    ],
  ])('take %j', async (instructions, expected) => {
    const { api } = await open({ seed });
    await api.instruct('/teams/pay', ...instructions);
    expect(await api.get(PAY)).toMatchObject(expected);
  });

  test('embed 25 roles, and none in the list', async () => {
    const roles = Array.from({ length: 30 }, (_, index) => role(`r${index}`));
    const { api } = await open({ seed: { roles } });
    await api.post('/teams', { key: 'pay', name: 'Pay', customRoleKeys: keysOf({ items: roles }) });
    const embedded = (await api.get(PAY)).roles;
    expect([embedded.items.length, embedded.totalCount]).toEqual([25, 30]);
    expect((await api.get('/teams?expand=roles')).items[0]).not.toHaveProperty('roles');
    expect((await api.get('/teams/pay/roles?limit=100')).items).toHaveLength(30);
  });

  test('are deleted only when empty, in an account that insists on it', async () => {
    const { api } = await open({ seed, teamsMustBeEmptied: true });
    await api.instruct('/teams/pay', { kind: 'addPermissionGrants', ...grant('ana') });
    await refused(api.delete('/teams/pay'), /409/);
    await api.delete('/members/ana');
    expect((await api.get('/teams/pay/maintainers')).items).toEqual([]);
    await api.delete('/teams/pay');
    await refused(api.get(PAY), /404/);
  });

  test('that are synced take roles but no members', async () => {
    const { api } = await open({ seed: { ...seed, teams: [{ key: 'pay', name: 'Pay', _idpSynced: true }] } });
    await refused(api.instruct('/teams/pay', { kind: 'addMembers', values: ['bo'] }), /400.*identity provider/);
    expect((await api.instruct(PAY, { kind: 'addCustomRoles', values: ['audit'] })).roles.totalCount).toBe(1);
  });
});

test('a custom role keeps its category, and stays while it is assigned', async () => {
  const { api } = await open({ seed });
  const { _id, basePermissions } = await api.post('/roles', { key: 'ops', name: 'Ops', policy });
  expect(basePermissions).toBe('no_access');
  await api.patch('/roles/ops', { patch: [{ op: 'replace', path: '/policy/0/effect', value: 'deny' }] });
  expect((await api.get(`/roles/${_id}`)).policy).toEqual([{ ...policy[0], effect: 'deny' }]);
  await refused(api.patch('/roles/ops', { resourceCategory: 'project' }), /400/);
  await refused(api.delete('/roles/release'), /409/);
  await api.delete('/roles/audit');
  expect(keysOf(await api.get('/roles'))).toEqual(['release', 'ops']);
});

test('a lower plan has no teams, roles or approval settings', async () => {
  const { api } = await open({ enterprise: false });
  for (const path of ['/teams', '/roles', '/approval-requests']) await refused(api.get(path), /403.*plan/);
  expect(await api.get('/projects/demo/environments/staging')).not.toHaveProperty('approvalSettings');
});
