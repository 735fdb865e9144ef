import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../src/commands/import.ts';
import { emails, member, numbered, role, routes, storedRoles, team } from '../providers/launchdarkly/people/support.ts';
import { createProject } from '../support/project.ts';
import { specProblems } from './support/launchdarkly-spec.ts';
import { readReferenceJson } from './support/reference-files.ts';

test('published members import and plan clean', async () => {
  const seed = readReferenceJson('real/nodeutils.json');
  const project = await createProject({ seed, config: { environments: seed.environments } });
  const { imported } = await importResources({ ...project.options, only: ['member/*'] });
  expect(imported.map(({ file }) => parse(project.read(file)))).toEqual(
    expect.arrayContaining(
      seed.members.map(({ email, firstName, lastName, role }) => ({
        kind: 'Member',
        email,
        firstName,
        lastName,
        role,
        customRoles: [],
      })),
    ),
  );
  await project.expectInSync();
  expect((await project.during(() => project.merge())).writes).toEqual([]);
});

test("every request for members, teams and roles fits LaunchDarkly's spec", async () => {
  const many = numbered('role', 30);
  const project = await createProject({ seed: { roles: storedRoles(...many) } });
  const policy = [{ effect: 'deny', notActions: ['updateOn'], notResources: ['proj/demo'] }];
  const first = [
    role('a', { description: 'First', resourceCategory: 'project' }),
    member('cy', { firstName: 'Cy', lastName: 'One', customRoles: ['a'], roleAttributes: { x: '1' } }),
    team('ops', {
      description: 'First',
      customRoles: ['a'],
      roleAttributes: { x: '1', y: '2' },
      members: emails('cy'),
      maintainers: emails(...numbered('m', 26)),
    }),
    ...numbered('m', 26).map((name) => member(name)),
  ];
  const second = [
    role('a', { name: 'A', description: '', basePermissions: 'reader', policy }),
    member('cy', { role: 'writer', customRoles: ['role100'], roleAttributes: { y: '2' } }),
    team('ops', {
      name: 'Ops',
      description: '',
      customRoles: many,
      roleAttributes: { x: '3', z: '4' },
      members: emails('bo'),
      maintainers: emails('ana'),
    }),
    ...first.slice(3),
  ];
  const { requests } = await project.during(async () => {
    await project.merge({ 'people.yaml': first });
    await project.merge({ 'people.yaml': second });
    await project.merge(
      { 'people.yaml': [member('cy', { roleAttributes: {} }), ...first.slice(3)] },
      { allow: ['delete'] },
    );
    await project.merge({ 'people.yaml': first.slice(3) }, { allow: ['delete'] });
  });
  expect(specProblems(requests)).toEqual([]);
  expect(routes(requests)).toEqual(
    expect.arrayContaining([
      ...['/members', '/teams', '/roles'].flatMap((list) => [`GET ${list}`, `POST ${list}`]),
      ...['/members/ID', '/teams/ops', '/roles/a'].flatMap((one) => [`PATCH ${one}`, `DELETE ${one}`]),
      'GET /teams/ops/roles',
      'GET /teams/ops/maintainers',
    ]),
  );
});
