import { expect, test } from 'vitest';
import { pull } from '../../../src/commands/pull.ts';
import { sentences, statuses } from '../../support/project.ts';
import { flag, growthBookProject, reasons, TAKE_OVER } from './support.ts';

const member = (email, role) => ({ [`members/${email}.yaml`]: { kind: 'Member', email, role } });
const team = (fields) => ({ 'teams/payments.yaml': { kind: 'Team', key: 'payments', ...fields } });
const teams = async (project) => (await project.ui('GET', '/v1/teams')).teams;
const person = async (project, email) =>
  (await project.ui('GET', '/v1/members', undefined, 'admin-key')).members.find((each) => each.email === email);

test('a new role keeps the restriction to some environments', async () => {
  const members = [
    { email: 'Cy@example.com', globalRole: 'engineer', limitAccessByEnvironment: true, environments: ['staging'] },
  ];
  const project = await growthBookProject({ seed: { members } });
  await project.merge(member('cy@example.com', 'experimenter'), TAKE_OVER);
  expect(await person(project, 'Cy@example.com')).toMatchObject({
    globalRole: 'experimenter',
    limitAccessByEnvironment: true,
    environments: ['staging'],
  });
  await project.expectInSync();
});

test('a missing person is reported, the rest goes ahead, and they join their team once they exist', async () => {
  const project = await growthBookProject({ seed: { members: [{ email: 'bo@example.com' }] } });
  const warnings = ({ notes }) => notes.map(({ address, message }) => `${address}: ${message.text}`);
  const result = await project.merge({
    ...member('new@example.com', 'engineer'),
    ...team({ members: ['bo@example.com', 'new@example.com', 'unfiled@example.com'] }),
    ...flag({}, { key: 'a', maintainer: 'new@example.com' }),
    ...flag({}, { key: 'b', maintainer: { team: 'payments' } }),
  });
  expect(statuses(result).sort()).toEqual(['flag/a: applied', 'flag/b: applied', 'team/payments: applied']);
  expect(await teams(project)).toMatchObject([{ members: [(await person(project, 'bo@example.com')).id] }]);
  const again = await project.plan();
  expect([again.steps, again.drift]).toEqual([[], []]);
  for (const report of [result, result.plan, again]) {
    expect(warnings(report)).toEqual([
      expect.stringMatching(/^member.new@example.com: It is missing.*cannot invite anyone/),
      expect.stringMatching(/^team.payments: Missing.*new@example.com, unfiled@example.com.*cannot invite anyone/),
    ]);
  }

  // Nobody can join through the API, so the same files and ledger meet an organisation in which they have.
  const [{ name, members }] = await teams(project);
  const seed = {
    members: [await person(project, 'bo@example.com'), { email: 'new@example.com', globalRole: 'engineer' }],
    teams: [{ name, members }],
  };
  const later = await growthBookProject({ seed });
  const joined = await project.apply({ baseUrl: later.sandbox.url });
  expect(sentences(joined.plan.steps)).toEqual(['team/payments: members: new@example.com added']);
  expect((await teams(later))[0].members).toHaveLength(2);
});

test('a team that lacks only a missing person is adopted, so that an edit in the UI is drift', async () => {
  const project = await growthBookProject({ seed: { teams: [{ name: 'payments' }] } });
  await project.merge(team({ members: ['new@example.com'] }));
  const [[{ id }], bo] = [await teams(project), await person(project, 'bo@example.com')];
  await project.ui('POST', `/v1/teams/${id}/members`, { members: [bo.id] }, 'admin-key');
  const { steps, drift } = await project.plan();
  expect([steps, sentences(drift)]).toEqual([[], ['team/payments: members: bo@example.com added']]);
});

test('a plan without the vendor promises no invitation', async () => {
  const project = await growthBookProject();
  project.commit(member('new@example.com', 'engineer'));
  const { steps } = await project.plan({ offline: true, since: 'HEAD~1' });
  expect(sentences(steps)).toEqual(['member/new@example.com: is declared', 'member/new@example.com: role: engineer']);
});

test('a member whom an identity provider manages is not written', async () => {
  const project = await growthBookProject({
    seed: { members: [{ email: 'cy@example.com', globalRole: 'engineer', managedbyIdp: true }] },
  });
  project.commit(member('cy@example.com', 'analyst'));
  expect(reasons(await project.plan())).toContain('An identity provider manages cy@example.com');
});

test('a team is created, renamed, given other members by their ids, and deleted', async () => {
  const project = await growthBookProject();
  await project.merge(team({ name: 'Payments', members: ['ana@example.com'] }));
  const [{ id, role }] = await teams(project);
  expect(role).toBe('noaccess');
  await project.merge(team({ name: 'Billing', role: 'engineer', members: ['bo@example.com'] }));
  expect(await teams(project)).toMatchObject([
    { id, name: 'Billing', role: 'engineer', members: [(await person(project, 'bo@example.com')).id] },
  ]);
  await project.expectInSync();
  await project.merge({ 'teams/payments.yaml': null }, { allow: ['delete'] });
  expect([await teams(project), await person(project, 'bo@example.com')]).toMatchObject([[], { teams: [] }]);
});

test('a team whose reply is lost is not created twice', async () => {
  const project = await growthBookProject();
  project.sandbox.intercept(({ method, path }) =>
    method === 'POST' && path.endsWith('/teams') ? { kind: 'lost-reply' } : undefined,
  );
  await project.merge(team({ members: ['ana@example.com'] }));
  expect(await teams(project)).toMatchObject([{ name: 'payments', members: [expect.any(String)] }]);
});

test('a team whose name repeats is not guessed at', async () => {
  const project = await growthBookProject({ seed: { teams: [{ name: 'payments' }, { name: 'payments' }] } });
  project.commit(team({ description: 'Money' }));
  expect(reasons(await project.plan())).toContain('Several teams are named payments');
});

test('a team that is renamed in the UI is said to be so, and pull keeps its document', async () => {
  const project = await growthBookProject();
  await project.merge({ 'ops.yaml': { kind: 'Team', key: 'ops', description: 'On call' } });
  const [{ id }] = (await project.ui('GET', '/v1/teams')).teams;
  await project.ui('PUT', `/v1/teams/${id}`, { name: 'Operations' });
  expect((await project.drift()).drift[0].lines[0].text).toBe('was probably renamed to Operations');
  await pull(project.options);
  expect(project.read('ops.yaml')).toContain('On call');
});
