import { expect, test } from 'vitest';
import { planText } from '../../../../src/index.ts';
import { createProject, statuses } from '../../../support/project.ts';
import { emails, member, rawMember, rawTeam, role, storedMembers, team } from './support.ts';

test('admin rights that come through a role, a team or the base role are shown before any other risk', async () => {
  const project = await createProject();
  const roles = [role('boss', { policy: [{ effect: 'allow', actions: '*', resources: 'member/*' }] }), role('plain')];
  await project.merge({
    'roles.yaml': roles,
    'abe.yaml': member('abe'),
    'people.yaml': [
      member('cy', { customRoles: [] }),
      member('di', { role: 'admin', customRoles: ['plain'] }),
      member('ed', { customRoles: [] }),
      team('ops', { customRoles: ['boss'], members: emails('ana') }),
    ],
  });
  project.commit({
    'abe.yaml': null,
    'people.yaml': [
      member('cy', { customRoles: ['boss'] }),
      member('di', { role: 'admin', customRoles: [] }),
      member('ed', { customRoles: ['plain'] }),
      team('ops', { customRoles: ['boss'], members: emails('ana', 'bo') }),
    ],
  });
  const text = planText(await project.plan({ allow: ['delete'] }), { colour: false });
  expect(text.match(/(?<=! ).*(admin|account).*/g)).toEqual([
    'gains admin rights through boss',
    'gains admin rights: without custom roles, the base role is in effect',
    'gives admin rights to bo@example.com through boss',
    'is removed from the account and its teams',
  ]);
});

test.each([
  ['says nothing of members', {}],
  ['hands them to the UI', { members: emails('bo'), ignore: ['members'] }],
  ['lists others', { members: [] }],
])('a member can be removed from under a team whose file %s', async (_, fields) => {
  const project = await createProject({ seed: { members: storedMembers('ana', 'bo') } });
  await project.merge({ 'bo.yaml': member('bo'), 'ops.yaml': team('ops', fields) });
  await project.ui('PATCH', '/teams/ops', { instructions: [{ kind: 'addMembers', values: ['id-bo'] }] });
  await project.merge({ 'bo.yaml': null }, { allow: ['delete'] });
  expect((await rawTeam(project, 'ops')).members).toEqual([]);
});

test('a blocked change to a member does not hold up their team', async () => {
  const project = await createProject();
  project.commit({ 'people.yaml': [member('bo', { role: 'reader' }), team('ops', { members: emails('bo') })] });
  expect(statuses(await project.apply())).toEqual(['member/bo@example.com: blocked', 'team/ops: applied']);
});

test('an address under unmanaged counts in any case', async () => {
  const project = await createProject();
  await project.merge({ 'bo.yaml': member('bo') });
  const config = `${project.read('flagplan.yaml')}unmanaged: [member/Bo@Example.com]\n`;
  await project.merge({ 'bo.yaml': null, 'flagplan.yaml': config }, { allow: ['delete'] });
  expect(await rawMember(project, 'bo')).toBeDefined();
});

test('a promotion that may have landed and been undone is not made again', async () => {
  const project = await createProject({ seed: { members: storedMembers('ana', 'bo') } });
  await project.merge({ 'bo.yaml': member('bo', { role: 'reader' }) });
  let undo;
  project.sandbox.intercept(async ({ method, headers }) => {
    if (headers['x-test-ui']) return undefined;
    await undo?.();
    if (method !== 'PATCH') return undefined;
    undo = () => project.ui('PATCH', '/members/id-bo', [{ op: 'replace', path: '/role', value: 'reader' }]);
    return { kind: 'lost-reply' };
  });
  project.commit({ 'bo.yaml': member('bo', { role: 'admin' }) });
  expect(statuses(await project.apply())).toEqual(['member/bo@example.com: unknown']);
  // The audit log shows that it landed, so the demotion is drift.
  const { plan } = await project.apply();
  expect([plan.steps, plan.drift]).toMatchObject([[], [{ address: 'member/bo@example.com' }]]);
  expect((await rawMember(project, 'bo')).role).toBe('reader');
});
