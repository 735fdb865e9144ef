// A saved group is shared with things that no file declares: drafts, experiments, other environments and projects.
import { describe, expect, test } from 'vitest';
import { drift } from '../../../src/commands/drift.ts';
import { importResources } from '../../../src/commands/import.ts';
import { pull } from '../../../src/commands/pull.ts';
import { statuses } from '../../support/project.ts';
import {
  both,
  flag,
  groups,
  growthBookProject,
  including,
  inSegment,
  reasons,
  seeded,
  segment,
  sentTo,
} from './support.ts';

const staff = { when: [{ attribute: 'id', endsWith: '@example.com' }] };
const withRule = segment({ ...including('ana'), rules: [staff] });
const BETA = { id: 'grp_1', name: 'beta', type: 'list', attributeKey: 'id', values: ['ana'] };
const forBeta = (others = {}) => ({
  ...{ id: 'r', type: 'force', value: 'true' },
  ...{ savedGroupTargeting: [{ matchType: 'all', savedGroups: ['grp_1'] }], ...others },
});
const notesOf = ({ notes }) => notes.map(({ message }) => message.text).join('\n');

/** A project whose file declares the seeded list `beta` as it is. */
async function withBeta(seed) {
  const project = await growthBookProject({ seed: { savedGroups: [BETA], ...seed } });
  await project.merge(segment(including('ana')));
  return project;
}

async function whoGetsIt(project, environment = 'production') {
  const valueFor = await sentTo(project, environment);
  return ['ana', 'bo', 'cy@example.com'].filter((id) => valueFor({ id }));
}

describe("a colleague's open draft", () => {
  const addRule = (project, others = {}) =>
    project.ui('POST', '/v2/features/checkout/revisions/new/rules', {
      rule: { type: 'force', value: 'true', savedGroups: [{ match: 'all', ids: ['grp_1'] }], ...others },
    });

  test.each([
    ['gains a rule', withRule],
    ['is removed', { 'segments/beta.yaml': null }],
  ])('keeps its list group when the segment %s', async (_, files) => {
    const project = await withBeta({ features: [seeded([])] });
    await addRule(project);
    project.commit(files);
    const { result, writes } = await project.during(() => project.apply({ allow: ['delete'] }));
    expect(reasons(result.plan)).toContain('draft 2 of feature checkout (by ana@example.com)');
    expect(writes).toEqual([]);
    await project.ui('POST', '/v2/features/checkout/revisions/2/publish', {});
    expect(await whoGetsIt(project)).toEqual(['ana']);
  });

  test('keeps it too when it is opened during the apply, which the next one finishes', async () => {
    const project = await withBeta({ features: [seeded([])] });
    project.commit(withRule);
    const confirm = () => addRule(project).then(() => []);
    expect(statuses(await project.apply({ confirm }))).toEqual(['segment/beta: failed']);
    await project.ui('POST', '/v2/features/checkout/revisions/2/publish', {});
    expect(await whoGetsIt(project)).toEqual(['ana']);
    await project.merge();
    expect(await whoGetsIt(project)).toEqual(['ana', 'cy@example.com']);
  });

  test('holds nothing up if it only carries a rule that is live', async () => {
    const project = await withBeta({ features: [seeded([forBeta()])] });
    await project.ui('PUT', '/v2/features/checkout/revisions/new/metadata', { description: 'Later' });
    await project.merge(withRule);
    await project.ui('POST', '/v2/features/checkout/revisions/2/publish', {});
    expect(await whoGetsIt(project)).toEqual(['ana', 'cy@example.com']);
  });

  test.each([
    ['nests the list', 'grp_2/new/condition', { condition: '{"$not":{"$savedGroups":["grp_1"]}}' }, 'outer'],
    ['edits the list', 'grp_1/new/values', { values: ['bo'] }, 'beta'],
  ])('of a saved group counts when it %s', async (_, route, body, name) => {
    const outer = { id: 'grp_2', name: 'outer', type: 'condition', condition: '{"id":"bo"}' };
    const project = await withBeta({ savedGroups: [BETA, outer] });
    await project.ui('PUT', `/v1/saved-groups-revisions/${route}`, body);
    project.commit(withRule);
    expect(reasons(await project.plan())).toContain(`draft 2 of saved group ${name} (by ana@example.com)`);
  });

  test('is said to need a rebase when a split rewrites the rule that it edits', async () => {
    const project = await withBeta({ features: [seeded([forBeta()])] });
    await project.ui('PUT', '/v2/features/checkout/revisions/new/rules/r', { rule: { description: 'Mine' } });
    const { plan } = await project.merge(
      segment({ environments: { staging: including('ana', 'bo'), production: including('ana') } }),
    );
    expect(notesOf(plan)).toMatch(
      /Flag checkout is pointed at .* draft 2 by ana@example.com does. That draft will need a rebase/,
    );
    await expect(project.ui('POST', '/v2/features/checkout/revisions/2/publish', {})).rejects.toThrow('409');
  });

  test('is named when its environment moves to a group of its own', async () => {
    const project = await withBeta({ features: [seeded([])] });
    await addRule(project, { environments: ['staging'] });
    project.commit(segment({ environments: { staging: including('ana', 'bo'), production: including('ana') } }));
    expect(notesOf(await project.plan())).toContain('draft 2 of feature checkout (by ana@example.com) will stay with');
  });
});

test.each([
  ['an archived feature of another project', seeded([forBeta()], { project: '', archived: true })],
  ['a rule in no environment', seeded([forBeta({ environments: [] })])],
])('a list is not deleted while %s names it', async (_, feature) => {
  const project = await withBeta({ features: [feature] });
  project.commit(withRule);
  expect(reasons(await project.plan())).toContain('a rule of checkout names it');
});

test('a segment is not removed while an archived flag names it in an unmanaged environment', async () => {
  const features = [seeded([forBeta({ environments: ['dev'] })], { archived: true })];
  const project = await withBeta({ environments: ['staging', 'production', 'dev'], features });
  project.commit({ 'segments/beta.yaml': null });
  expect(reasons(await project.plan({ allow: ['delete'] }))).toContain('checkout');
});

test('a rule and a group that test a list with $inGroup follow it when it becomes a condition', async () => {
  const inList = '{"id": {"$inGroup": "grp_1"}}';
  const savedGroups = [BETA, { id: 'grp_2', name: 'outer', type: 'condition', condition: inList }];
  const rules = [
    forBeta({ savedGroupTargeting: [], condition: inList, environments: ['staging'] }),
    forBeta({
      id: 's',
      savedGroupTargeting: [{ matchType: 'all', savedGroups: ['grp_2'] }],
      environments: ['production'],
    }),
  ];
  const project = await growthBookProject({ seed: { savedGroups, features: [seeded(rules)] } });
  await importResources(project.options);
  await project.merge();
  await project.merge(withRule);
  for (const key of ['staging', 'production']) expect(await whoGetsIt(project, key)).toEqual(['ana', 'cy@example.com']);
  await project.expectInSync();
});

test('a list is neither replaced nor removed while a file holds its id in a raw condition', async () => {
  const project = await withBeta({});
  await project.merge(flag(both({ rules: [{ when: [{ condition: { id: { $inGroup: 'grp_1' } } }], serve: true }] })));
  project.commit(withRule);
  expect(reasons(await project.plan())).toContain('A raw condition of checkout names the saved group by its id');
  project.commit({ 'segments/beta.yaml': null });
  expect(reasons(await project.plan())).toContain('A raw condition of checkout still names saved group grp_1');
});

test('a list is not removed while a flag with no file names it deep in a condition', async () => {
  const condition = '{"$or":[{"id":{"$inGroup":"grp_1"}},{"url":"/"}]}';
  const project = await withBeta({ features: [seeded([forBeta({ savedGroupTargeting: [], condition })])] });
  project.commit({ 'segments/beta.yaml': null });
  expect(reasons(await project.plan())).toContain('A raw condition of checkout still names saved group grp_1');
});

describe('an experiment that targets the group in staging', () => {
  const experiment = {
    ...{ id: 'exp_1', trackingKey: 'pilot', name: 'Pilot', status: 'running' },
    variations: ['a', 'b'].map((id) => ({ id, key: id, name: id })),
    phases: [{ savedGroups: [{ match: 'all', ids: ['grp_1'] }] }],
  };
  const variations = ['a', 'b'].map((variationId) => ({ variationId, value: 'true' }));
  const rules = [
    { id: 'e', type: 'experiment-ref', experimentId: 'exp_1', variations, environments: ['staging'] },
    forBeta({ environments: ['production'] }),
  ];
  const seed = { experiments: [experiment], features: [seeded(rules)] };
  const members = (staging, production) =>
    segment({ environments: { staging: including(...staging), production: including(...production) } });

  test('refuses a change to staging alone, which it would not get', async () => {
    const project = await withBeta(seed);
    project.commit(members(['bo'], ['ana']));
    expect(reasons(await project.plan())).toContain(
      'experiment Pilot runs there and would keep beta with the old members',
    );
  });

  test.each([
    [['ana'], ['bo']],
    [['bo'], ['ana', 'bo']],
  ])('gets what staging is given, %j, when production becomes %j', async (staging, production) => {
    const project = await withBeta(seed);
    await project.merge(members(staging, production));
    expect([await whoGetsIt(project, 'staging'), await whoGetsIt(project)]).toEqual([staging, production]);
    await project.expectInSync();
  });
});

describe('a rule for all environments', () => {
  const seedWith = (enabled) => ({
    environments: ['staging', 'production', 'dev'],
    features: [seeded([forBeta()], { environments: { ...both({ enabled: true }), dev: { enabled } } })],
  });

  test('lets the group change, with a note, while the flag is off in the unmanaged one', async () => {
    const project = await withBeta(seedWith(false));
    const { plan } = await project.merge(segment(including('ana', 'bo')));
    expect(notesOf(plan)).toContain('Its saved group is also used in dev, by checkout.');
    await project.merge(withRule);
    expect(await whoGetsIt(project)).toEqual(['ana', 'cy@example.com']);
  });

  test('does not while the flag is on there', async () => {
    const project = await withBeta(seedWith(true));
    project.commit(segment(including('ana', 'bo')));
    expect(reasons(await project.plan())).toContain('also used in dev (by checkout)');
  });
});

describe('a group that is renamed in the UI', () => {
  async function renamed() {
    const project = await withBeta({});
    await project.merge(flag(both(inSegment())));
    await project.ui('POST', '/v1/saved-groups/grp_1', { name: 'Beta testers' });
    return project;
  }

  test('is said to be so, by whom, and stays the segment through pull and edits', async () => {
    const project = await renamed();
    const report = await project.drift();
    expect(report.drift).toEqual([]);
    expect(notesOf(report)).toContain('renamed to Beta testers by ana@example.com. Add id: grp_1');
    await pull(project.options);
    expect(project.git('status', '--porcelain')).toBe('');
    for (const keys of [['ana', 'bo'], ['bo']]) await project.merge(segment(including(...keys)));
    expect(await groups(project)).toMatchObject([{ name: 'Beta testers', values: ['bo'] }]);
    await project.merge(segment({ id: 'grp_1', ...including('bo') }));
    expect(notesOf(await project.drift())).toBe('');
  });

  test('keeps its document when the revisions cannot be read', async () => {
    const project = await renamed();
    project.sandbox.intercept(({ path }) =>
      path.includes('groups-revisions') ? { kind: 'error', status: 400 } : undefined,
    );
    await pull(project.options);
    expect(project.read('segments/beta.yaml')).toContain('ana');
  });

  test('is not taken for a later group of the old name, which was deleted', async () => {
    const project = await growthBookProject({ seed: { savedGroups: [BETA] } });
    await project.ui('POST', '/v1/saved-groups/grp_1', { name: 'old' });
    await project.merge(segment(including('bo')));
    const { id } = (await groups(project)).find(({ name }) => name === 'beta');
    await project.ui('POST', `/v1/saved-groups/${id}/archive`, {});
    await project.ui('DELETE', `/v1/saved-groups/${id}`);
    expect((await project.drift()).drift[0].lines[0].text).toContain('was deleted');
  });
});

test('a group that is moved to another project is said to be so, and is not written', async () => {
  const project = await withBeta({});
  const other = (await project.ui('POST', '/v1/projects', { name: 'Other' })).project.id;
  await project.ui('POST', '/v1/saved-groups/grp_1', { projects: [other] });
  project.commit(segment(including('bo')));
  expect(reasons(await project.plan())).toContain('moved out of the project by ana@example.com');
});

test.each([
  ['replaces', withRule],
  ['splits', segment({ environments: { staging: including('ana', 'bo'), production: including('ana') } })],
])("drift names the colleague, and not flagplan's write that %s the group of their rule", async (_, files) => {
  const project = await withBeta({ features: [seeded([forBeta()])] });
  await project.merge(flag(both(inSegment())));
  await project.ui('PUT', '/v2/features/checkout/revisions/new/rules/r', { rule: { value: 'false' } });
  await project.ui('POST', '/v2/features/checkout/revisions/2/publish', {});
  await project.merge(files);
  const report = JSON.stringify(await drift(project.options));
  expect(new Set(report.match(/"actor":"[^"]*"/g))).toEqual(new Set(['"actor":"ana@example.com"']));
});
