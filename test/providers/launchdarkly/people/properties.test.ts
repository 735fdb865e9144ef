// Random accounts, judged by the sandbox's own JSON and never by what flagplan reads.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createProject } from '../../../support/project.ts';
import { emails, rawTeam, sortedAttributes, storedMembers, storedRoles, TOGGLE } from './support.ts';

const ROLES = ['r1', 'r2', 'r3'];
const PEOPLE = emails('p1', 'p2', 'p3');
const TEAMS = ['t1', 't2'];
const STATEMENTS = [
  TOGGLE,
  { effect: 'allow', notActions: ['deleteFlag'], resources: ['proj/${roleAttribute/a}:env/*:flag/*'] },
  { effect: 'deny', actions: ['*'], notResources: ['proj/demo', 'proj/shop'] },
];
const RUNS = { seed: 4, numRuns: 6, endOnFailure: true };

const text = fc.constantFrom('One', 'two: 2', '007', 'Ünï');
const description = fc.oneof(fc.constant(''), text);
const roleAttributes = fc
  .dictionary(fc.constantFrom('a', 'b/c', 'constructor'), fc.subarray(['1.10', 'x', 'y z'], { minLength: 1 }))
  .map((map) => ({ ...map }));
const some = (keys, value) => fc.record(Object.fromEntries(keys.map((key) => [key, value])), { requiredKeys: [] });

/** By kind and key, every field of each resource. Nothing in it refers to what it lacks. */
const account = (complete = false) => {
  const those = (keys, value) =>
    complete ? fc.record(Object.fromEntries(keys.map((key) => [key, value]))) : some(keys, value);
  const access = { customRoles: fc.subarray(ROLES), roleAttributes };
  return fc
    .record({
      Role: those(
        ROLES,
        fc.record({
          name: text,
          description,
          basePermissions: fc.constantFrom('reader', 'no_access'),
          policy: fc.subarray(STATEMENTS),
        }),
      ),
      Member: those(PEOPLE, fc.record({ role: fc.constantFrom('reader', 'writer', 'admin', 'no_access'), ...access })),
      Team: those(
        TEAMS,
        fc.record({
          name: text,
          description,
          ...access,
          members: fc.subarray(PEOPLE),
          maintainers: fc.subarray(PEOPLE),
        }),
      ),
    })
    .map((drawn) => {
      const state = JSON.parse(JSON.stringify(drawn));
      for (const each of [...Object.values<any>(state.Member), ...Object.values<any>(state.Team)]) {
        each.customRoles = each.customRoles.filter((key) => key in state.Role);
        for (const field of ['members', 'maintainers'])
          each[field] &&= each[field].filter((key) => key in state.Member);
      }
      return JSON.parse(JSON.stringify(state));
    });
};

function filesOf(state) {
  const documents = Object.entries<any>(state).flatMap(([kind, resources]) =>
    Object.entries<any>(resources).map(([key, fields]) => ({
      kind,
      [kind === 'Member' ? 'email' : 'key']: key,
      ...fields,
    })),
  );
  return { 'people.yaml': documents };
}

async function rawAccount(project) {
  const items = async (path) => (await project.ui('GET', path)).items;
  const [roles, members, teams] = await Promise.all(['/roles', '/members?expand=roleAttributes', '/teams'].map(items));
  const roleKeys = (ids) => ids.map((id) => roles.find(({ _id }) => _id === id).key).sort();
  return {
    Role: Object.fromEntries(
      roles.map(({ key, name, description, basePermissions, policy }) => [
        key,
        { name, description, basePermissions, policy },
      ]),
    ),
    Member: Object.fromEntries(
      members
        .filter(({ role }) => role !== 'owner')
        .map(({ email, role, customRoles, roleAttributes }) => [
          email,
          { role, customRoles: roleKeys(customRoles), roleAttributes: sortedAttributes(roleAttributes) },
        ]),
    ),
    Team: Object.fromEntries(await Promise.all(teams.map(async ({ key }) => [key, await rawTeam(project, key)]))),
  };
}

/** Sets one field as a person would in the UI. */
async function editInUi(project, kind, key, field, value) {
  const { items: members } = await project.ui('GET', '/members');
  const idsOf = (list) => list.map((email) => members.find((each) => each.email === email)._id);
  const patch = [{ op: 'add', path: `/${field}`, value }];
  if (kind === 'Role') return project.ui('PATCH', `/roles/${key}`, { patch }, 'ui-owner');
  if (kind === 'Member') return project.ui('PATCH', `/members/${idsOf([key])[0]}`, patch, 'ui-owner');
  const held = (await rawTeam(project, key))[field];
  const grants = (verb, list) => ({
    kind: `${verb}PermissionGrants`,
    actionSet: 'maintainTeam',
    memberIDs: idsOf(list),
  });
  const instructions = {
    name: () => [{ kind: 'updateName', value }],
    description: () => [{ kind: 'updateDescription', value }],
    roleAttributes: () => [{ kind: 'replaceRoleAttributes', value }],
    members: () => [{ kind: 'replaceMembers', values: idsOf(value) }],
    maintainers: () => [grants('remove', held), grants('add', value)],
    customRoles: () => [
      { kind: 'removeCustomRoles', values: held },
      { kind: 'addCustomRoles', values: value },
    ],
  }[field]();
  return project.ui('PATCH', `/teams/${key}`, { instructions }, 'ui-owner');
}

test('from any account to any other, an apply gets there and the next one writes nothing', async () => {
  const project = await createProject({ seed: { members: [] } });
  await fc.assert(
    fc.asyncProperty(account(), async (state) => {
      await project.merge(filesOf(state), { allow: ['delete', 'mass-removal'] });
      expect(await rawAccount(project)).toEqual(state);
      const { result, writes } = await project.during(() => project.apply());
      expect([writes, result.plan.steps, result.plan.drift]).toEqual([[], [], []]);
    }),
    { ...RUNS, numRuns: 12 },
  );
});

test('a merge changes the fields that its diff touches, and keeps every edit that the UI made to the others', async () => {
  const seed = { members: storedMembers('p1', 'p2', 'p3'), roles: storedRoles(...ROLES) };
  const project = await createProject({ seed });
  const editors = fc.infiniteStream(fc.constantFrom('file', 'ui', 'nobody'));
  await fc.assert(
    fc.asyncProperty(account(true), account(true), editors, async (start, other, editor) => {
      await project.merge(filesOf(start), { revertDrift: true, allow: ['takeover', 'conflict'] });
      const [files, expected] = [structuredClone(start), structuredClone(start)];
      for (const [kind, resources] of Object.entries<any>(other)) {
        for (const [key, fields] of Object.entries<any>(resources)) {
          for (const [field, value] of Object.entries(fields)) {
            const who = editor.next().value;
            if (who === 'file') files[kind][key][field] = value;
            if (who === 'ui') await editInUi(project, kind, key, field, value);
            if (who !== 'nobody') expected[kind][key][field] = value;
          }
        }
      }
      await project.merge(filesOf(files));
      expect(await rawAccount(project)).toEqual(expected);
    }),
    RUNS,
  );
});
