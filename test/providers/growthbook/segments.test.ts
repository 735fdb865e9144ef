import { describe, expect, test } from 'vitest';
import { statuses } from '../../support/project.ts';
import {
  both,
  feature,
  flag,
  groups,
  growthBookProject,
  including,
  inSegment,
  reasons,
  seeded,
  segment,
  served,
  TAKE_OVER,
} from './support.ts';

const staff = { when: [{ attribute: 'email', endsWith: '@example.com' }] };
const PEOPLE = [{ id: 'ana' }, { id: 'bo' }, { id: 'cy', email: 'cy@example.com' }];

/** Which of the three people get the flag, in staging and in production. */
async function members(project) {
  const lists = ['staging', 'production'].map(async (environment) => {
    const valueFor = await served(project, environment);
    return PEOPLE.filter((person) => valueFor(person))
      .map(({ id }) => id)
      .join();
  });
  return Promise.all(lists);
}

async function names(project) {
  return (await groups(project)).map(({ name, type }) => `${name}: ${type}`).sort();
}

const list = (id, name, values, others = {}) => ({ id, name, type: 'list', attributeKey: 'id', values, ...others });
const usingGroup = (id, others = {}) =>
  seeded(
    [{ id: 'r', type: 'force', value: 'true', savedGroupTargeting: [{ matchType: 'all', savedGroups: [id] }] }],
    others,
  );

test('keys alone make a list, which is created before the flag that uses it', async () => {
  const project = await growthBookProject();
  await project.merge({ ...segment({ ...including('ana'), description: 'Testers' }), ...flag(both(inSegment())) });
  expect(await groups(project)).toMatchObject([
    { name: 'beta', type: 'list', values: ['ana'], description: 'Testers' },
  ]);
  await project.merge(segment(including('ana', 'bo')));
  expect(await groups(project)).toMatchObject([
    { values: ['ana', 'bo'], projects: ['prj_demo'], description: 'Testers' },
  ]);
  expect(await members(project)).toEqual(['ana,bo', 'ana,bo']);
  await project.merge(segment({}));
  expect(await members(project)).toEqual(['', '']);
  await project.expectInSync();
});

test('a list that gains a rule is replaced by a condition, also where it is nested', async () => {
  const project = await growthBookProject();
  const outer = segment({ key: 'outer', rules: [{ when: [{ segment: 'beta' }] }] });
  await project.merge({
    ...segment(including('ana')),
    ...outer,
    ...flag({ staging: inSegment(), production: inSegment('outer') }),
  });
  await project.merge(
    segment({ ...including('ana'), excluded: [{ keys: ['bo'] }], rules: [{ ...staff, description: 'Staff' }] }),
  );
  expect(await names(project)).toEqual(['beta: condition', 'outer: condition']);
  expect(await members(project)).toEqual(['ana,cy', 'ana,cy']);
  await project.expectInSync();
});

describe('content that differs by environment', () => {
  const differing = segment({
    environments: { staging: { ...including('ana'), rules: [staff] }, production: including('ana') },
  });
  async function shared() {
    const project = await growthBookProject();
    const outer = segment({ key: 'outer', ...including('bo'), rules: [{ when: [{ segment: 'beta' }] }] });
    await project.merge({ ...segment(including('ana')), ...outer, ...flag(both(inSegment('outer'))) });
    return project;
  }

  test('starts as a group for each', async () => {
    const project = await growthBookProject();
    await project.merge({ ...differing, ...flag(both(inSegment())) });
    expect(await names(project)).toEqual(['beta (production): list', 'beta (staging): condition']);
    expect(await members(project)).toEqual(['ana,cy', 'ana']);
    await project.expectInSync();
  });

  test('splits a shared group, and the groups that nest it', async () => {
    const project = await shared();
    await project.merge(differing);
    expect(await names(project)).toEqual([
      'beta (production): list',
      'beta (staging): condition',
      'outer (staging): condition',
      'outer: condition',
    ]);
    expect(await members(project)).toEqual(['ana,bo,cy', 'ana,bo']);
    await project.expectInSync();
  });

  test.each([1, 2, 3, 4])('never reaches production, and is finished later, when write %i fails', async (failing) => {
    const project = await shared();
    let count = 0;
    project.sandbox.intercept(({ method }) =>
      method !== 'GET' && ++count === failing ? { kind: 'error', status: 400 } : undefined,
    );
    project.commit(differing);
    expect(statuses(await project.apply())).toEqual(['segment/beta/staging: failed']);
    expect(await members(project)).toEqual(['ana,bo', 'ana,bo']);
    expect((await project.plan()).drift).toEqual([]);
    await project.merge();
    expect(await members(project)).toEqual(['ana,bo,cy', 'ana,bo']);
    await project.expectInSync();
  });
});

test('an edit to a group that an undeclared environment uses is refused', async () => {
  const project = await growthBookProject({
    seed: { savedGroups: [list('grp_1', 'beta', ['ana'])], features: [usingGroup('grp_1')] },
  });
  project.commit(segment({ environments: { staging: including('ana', 'bo') } }));
  const { result, writes } = await project.during(() => project.apply(TAKE_OVER));
  expect(reasons(result.plan)).toContain('also used in production (by checkout)');
  expect(writes).toEqual([]);

  await project.merge(
    segment({ environments: { staging: including('ana', 'bo'), production: including('ana') } }),
    TAKE_OVER,
  );
  expect(await members(project)).toEqual(['ana,bo', 'ana']);
  expect((await feature(project)).rules.find(({ id }) => id === 'r').environments).toEqual(['production']);
});

test('the plan warns when another project uses the group', async () => {
  const seed = {
    savedGroups: [list('grp_1', 'beta', ['ana'])],
    features: [usingGroup('grp_1', { id: 'theirs', project: '' })],
  };
  const project = await growthBookProject({ seed });
  project.commit(segment(including('ana', 'bo')));
  expect((await project.plan()).notes.map(({ message }) => message.text)).toContain(
    'Its saved group is also used by feature theirs outside this project.',
  );
});

test('where names repeat, an edit is refused until the file gives an id', async () => {
  const project = await growthBookProject({
    seed: { savedGroups: [list('grp_1', 'beta', ['ana']), list('grp_2', 'beta', ['bo'])] },
  });
  project.commit(segment(including('ana', 'bo')));
  expect(reasons(await project.plan())).toContain('Several saved groups are named beta: grp_1, grp_2');
  await project.merge(segment({ id: 'grp_2', ...including('ana', 'bo') }), TAKE_OVER);
  expect((await groups(project)).map(({ values }) => values.toSorted())).toEqual([['ana'], ['ana', 'bo']]);
  await project.expectInSync();
});

test('a creation whose reply is lost makes no second group', async () => {
  const project = await growthBookProject();
  project.sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'lost-reply' } : undefined));
  await project.merge(segment(including('ana')));
  expect(await names(project)).toEqual(['beta: list']);
});

test('the next apply completes a creation that stopped at its description, and a deletion at its archiving', async () => {
  const project = await growthBookProject();
  const options = { allow: ['delete'], timeoutMs: 600 };
  const applyUntil = async (isLast) => {
    let isDown = false;
    project.sandbox.intercept((request) => {
      isDown ||= isLast(request);
      return isDown ? { kind: 'error', status: 503 } : undefined;
    });
    expect(statuses(await project.apply(options))).toEqual(['segment/beta: unknown']);
    project.sandbox.intercept(undefined);
  };
  project.commit(segment({ description: 'Testers', ...including('ana') }));
  await applyUntil(({ path }) => path.endsWith('/publish'));
  await project.merge();
  expect(await groups(project)).toMatchObject([{ description: 'Testers', values: ['ana'] }]);
  expect((await project.ui('GET', '/v1/saved-groups-revisions?status=open')).revisions).toEqual([]);

  project.sandbox.clock.advance(120_000);
  project.commit({ 'segments/beta.yaml': null });
  await applyUntil(({ method }) => method === 'DELETE');
  await project.merge({}, { allow: ['delete'] });
  expect(await groups(project)).toEqual([]);
});

test('a rule may not name an old empty list, which GrowthBook would leave out', async () => {
  const project = await growthBookProject({
    seed: { savedGroups: [list('grp_1', 'beta', [], { useEmptyListGroup: false })] },
  });
  project.commit(flag(both(inSegment())));
  expect(reasons(await project.plan())).toContain('then matches everyone');
});

test('a segment is deleted after the rules that used it', async () => {
  const project = await growthBookProject();
  await project.merge({ ...segment(including('ana')), ...flag(both(inSegment())) });
  await project.merge({ 'segments/beta.yaml': null, ...flag(both({})) }, { allow: ['delete'] });
  expect(await groups(project)).toEqual([]);
  await project.expectInSync();
});

test('a key added in the UI is drift with its author, and stays through an edit', async () => {
  const project = await growthBookProject();
  await project.merge(segment(including('ana')));
  await project.ui('POST', `/v1/saved-groups/${(await groups(project))[0].id}`, { values: ['ana', 'cy'] });
  const [drift] = (await project.drift()).drift;
  expect(drift.history).toMatchObject([{ actor: 'ana@example.com', summary: "changed the saved group's values" }]);
  await project.merge(segment(including('ana', 'bo')));
  expect((await groups(project)).map(({ values }) => values.toSorted())).toEqual([['ana', 'bo', 'cy']]);
});
