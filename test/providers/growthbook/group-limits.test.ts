// What GrowthBook would refuse of groups, attributes, members and teams is said by the plan.
import { expect, test } from 'vitest';
import { statuses } from '../../support/project.ts';
import { both, flag, groups, growthBookProject, including, inCountry, reasons, seeded, segment } from './support.ts';

const notesOf = ({ notes }) => notes.map(({ message }) => message.text).join('\n');
const longKeys = (count) => including(...Array.from({ length: count }, (_, index) => `k${index}`.padEnd(1000, 'x')));
const chain = (length) =>
  Object.assign(
    segment({ key: 's0', ...including('ana') }),
    ...Array.from({ length }, (_, index) =>
      segment({ key: `s${index + 1}`, rules: [{ when: [{ segment: `s${index}` }] }] }),
    ),
  );

test.each([
  ['a description', (extra) => segment({ description: 'x'.repeat(100 + extra) }), '101 characters'],
  ['a list', (extra) => segment(longKeys(1045 + extra)), 'a list may take 1,048,576 bytes'],
  [
    'a condition',
    (extra) => segment({ ...longKeys(2084 + 6 * extra), excluded: [{ keys: ['bo'] }] }),
    'a condition may take',
  ],
  ['nesting', (extra) => chain(10 + extra), 'nested more than 10 deep'],
])('%s at the limit is applied, and one over it is refused by the plan', async (_, files, reason) => {
  const project = await growthBookProject();
  await project.merge(files(0));
  project.commit(files(1));
  expect(reasons(await project.plan())).toContain(reason);
});

test('a long description from the UI does not stop an edit to the members', async () => {
  const description = 'x'.repeat(300);
  const savedGroups = [{ name: 'beta', type: 'list', attributeKey: 'id', values: [], description }];
  const project = await growthBookProject({ seed: { savedGroups } });
  await project.merge(segment({ description }));
  await project.merge(segment({ description, ...including('ana') }));
  expect(await groups(project)).toMatchObject([{ description, values: ['ana'] }]);
});

test('a list whose attribute is archived does not become a condition, since its type is unknown', async () => {
  const project = await growthBookProject();
  await project.merge(segment(including('7')));
  await project.ui('PUT', '/v1/attributes/id', { archived: true });
  project.commit(segment({ ...including('7'), excluded: [{ keys: ['8'] }] }));
  expect(reasons(await project.plan())).toContain('whose attribute id is archived');
});

test('the plan warns of attributes that are not registered for the project, and of values of another type', async () => {
  const attributes = [
    { property: 'seats', datatype: 'number' },
    { property: 'org', datatype: 'string' },
    { property: 'theirs', datatype: 'string', projects: ['prj_other'] },
  ];
  const project = await growthBookProject({ seed: { attributes } });
  const when = [
    { attribute: 'theirs', in: ['a'] },
    { attribute: 'key', contextKind: 'org', in: ['acme'] },
    { attribute: 'seats', in: ['many'] },
  ];
  const fallthrough = { rollout: { true: 10, false: 90 }, by: 'device' };
  project.commit({ ...segment({ rules: [{ when }] }), ...flag(both({ rules: [inCountry('SE')], fallthrough })) });
  const notes = notesOf(await project.plan());
  expect(notes).toContain('not registered the attribute theirs for this project');
  expect(notes).toContain('not registered the attributes country, device for this project');
  expect(notes).toContain('The attribute seats is registered as a number, so it will not match "many"');
});

test('the plan warns of a value that an enum attribute does not list', async () => {
  const attributes = [{ property: 'tier', datatype: 'enum', enum: 'free, pro' }];
  const project = await growthBookProject({ seed: { attributes } });
  const when = [
    { attribute: 'tier', in: ['pro', 'Free'] },
    { attribute: 'tier', startsWith: 'p' },
  ];
  project.commit(flag(both({ rules: [{ when, serve: true }] })));
  expect(notesOf(await project.plan())).toContain('tier is registered with the values free, pro, and not Free. Check');
});

test('where attributes must be registered, an old rule with an unregistered one does not stop an edit to another', async () => {
  const old = { id: 'old', type: 'force', value: 'true', condition: '{"country":{"$in":["SE"]}}' };
  const project = await growthBookProject({ requireRegisteredAttributes: true, seed: { features: [seeded([old])] } });
  await project.merge(flag(both({ rules: [inCountry('SE')] })));
  const byUrl = { when: [{ attribute: 'url', in: ['/'] }], serve: true };
  const { plan } = await project.merge(flag(both({ rules: [inCountry('SE'), byUrl] })));
  expect(notesOf(plan)).not.toContain('registered');

  project.commit(flag(both({ rules: [inCountry('NO'), byUrl] })));
  const result = await project.apply();
  expect(notesOf(result.plan)).toContain('not registered the attribute country');
  expect(statuses(result)).toEqual(['flag/checkout: failed']);
});

test('keys that are stored as text under a number attribute are no drift, but get a warning until they are edited', async () => {
  const project = await growthBookProject();
  const targeting = (...keys) => flag(both({ targets: [{ keys, serve: true }] }));
  await project.merge(targeting(42));
  await project.ui('PUT', '/v1/attributes/id', { datatype: 'number' });
  await project.expectInSync();
  expect(notesOf(await project.plan())).toContain('holds 42 as text, which never matches');
  await project.merge(targeting(42, 43));
  expect(notesOf(await project.plan())).toBe('');
});

const member = (name, role) => ({ [`${name}.yaml`]: { kind: 'Member', email: `${name}@example.com`, role } });
const members = [
  { email: 'ana@example.com', globalRole: 'admin' },
  { email: 'bo@example.com', globalRole: 'engineer', limitAccessByEnvironment: true, environments: ['staging'] },
  { email: 'cy@example.com', globalRole: 'readonly' },
];

test('the only admin is removed only along with the making of another', async () => {
  const project = await growthBookProject({ seed: { members } });
  await project.merge({ ...member('ana', 'admin'), ...member('cy', 'readonly') });
  project.commit({ 'ana.yaml': null });
  expect(reasons(await project.plan())).toContain('ana@example.com is the only admin');
  await project.merge(member('cy', 'admin'), { allow: ['delete'] });
});

test('a role that cannot be limited to environments is refused, and one that may not exist gets a warning', async () => {
  const project = await growthBookProject({ seed: { members } });
  await project.merge({ ...member('bo', 'engineer'), ...member('cy', 'readonly') });
  project.commit({
    ...member('bo', 'analyst'),
    ...member('cy', 'enginer'),
    'team.yaml': { kind: 'Team', key: 'ops', role: 'no_access' },
  });
  const plan = await project.plan();
  expect(reasons(plan)).toContain('limited to staging, and the role analyst cannot be limited');
  expect(notesOf(plan)).toContain('Did you mean engineer?');
  expect(notesOf(plan)).toContain('Did you mean noaccess?');
});
