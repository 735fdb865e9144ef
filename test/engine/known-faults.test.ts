// Situations that have hurt users of other flags-as-code tools.
import { expect, test } from 'vitest';
import { exitCodeOf, planText } from '../../src/index.ts';
import { countryRule, files, flag, instructionKinds, segment } from '../support/documents.ts';
import { blocks, createProject, sentences } from '../support/project.ts';

const seeded = (...flags) => createProject({ seed: { flags } });

test('declaring only a prerequisite writes only that', async () => {
  const project = await seeded(
    { key: 'parent' },
    { key: 'f', environments: { production: { fallthrough: { variation: 1 }, offVariation: 1 } } },
  );
  await project.merge(files(flag('f')));
  const { writes } = await project.during(() =>
    project.merge(files(flag('f', { prerequisites: [{ flag: 'parent', serves: true }] }))),
  );
  expect(instructionKinds(writes)).toEqual([['addPrerequisite']]);
  expect((await project.flag('f')).environments.production).toMatchObject({
    fallthrough: { variation: 1 },
    offVariation: 1,
  });
});

test('an ignored field is used at creation, and a later edit of it is no drift', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { fallthrough: false, ignore: ['fallthrough'] })));
  const { variations, environments } = await project.flag('f');
  expect(environments.production.fallthrough).toEqual({ variation: 1 });
  await project.editFlag('f', 'production', [
    { kind: 'updateFallthroughVariationOrRollout', variationId: variations[0]._id },
  ]);
  await project.expectInSync();
});

test('a flag archived in the UI is drift, and is not revived', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { enabled: true })));
  await project.editFlag('f', undefined, [{ kind: 'archiveFlag' }]);
  const { result, writes } = await project.during(() => project.apply());
  expect([sentences(result.plan.drift), writes]).toEqual([
    ['flag/f: was archived: SDKs serve the fallback in code'],
    [],
  ]);
});

test('a segment rule with no weight is sent with none', async () => {
  const project = await createProject();
  await project.merge(files(segment('s', { rules: [{ when: [{ attribute: 'country', in: ['SE'] }] }] })));
  const { rules } = await project.ui('GET', '/segments/demo/production/s');
  expect(rules.map((rule) => 'weight' in rule)).toEqual([false]);
});

test('an unset off variation differs from the first variation, and can be applied', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { offVariation: true })));
  const { plan } = await project.merge(files(flag('f', { offVariation: null })));
  expect(sentences(plan.steps)).toEqual([
    'flag/f/production: the off variation goes from true to the fallback in code',
  ]);
  expect((await project.flag('f')).environments.production).not.toHaveProperty('offVariation');
  await project.expectInSync();
});

test('a new description leaves client-side availability alone', async () => {
  const clientSideAvailability = { usingEnvironmentId: true, usingMobileKey: true };
  const project = await seeded({ key: 'f', clientSideAvailability });
  await project.merge(files(flag('f', {}, { clientSideAvailability })));
  const { writes } = await project.during(() =>
    project.merge(files(flag('f', {}, { clientSideAvailability, description: 'New' }))),
  );
  expect(instructionKinds(writes)).toEqual([['updateDescription']]);
});

test.each([{ rules: [] }, {}])('the last rule is removed by %j', async (production) => {
  const project = await createProject();
  await project.merge(files(flag('f', { rules: [countryRule(['SE'])] })));
  await project.merge(files(flag('f', production)));
  expect((await project.flag('f')).environments.production.rules).toEqual([]);
});

test("a change to a custom property's values is one change, and other properties stay", async () => {
  const customProperties = { jira: { name: 'Jira', value: ['A', 'B'] }, theirs: { name: 'Theirs', value: ['x'] } };
  const project = await seeded({ key: 'f', customProperties });
  const withValues = (values) => files(flag('f', {}, { customProperties: { jira: { name: 'Jira', values } } }));
  await project.merge(withValues(['B', 'A']));
  const { plan } = await project.merge(withValues(['A', 'C']));
  expect(sentences(plan.steps)).toEqual(['flag/f: custom property jira goes from A, B to A, C']);
  const live = (await project.flag('f')).customProperties;
  expect([live.jira.value.sort(), live.theirs.value]).toEqual([['A', 'C'], ['x']]);
});

test('a refused deletion does not offer to lift its guard', async () => {
  const project = await createProject();
  await project.merge(files(segment('s'), flag('f', { rules: [{ when: [{ segment: 's' }], serve: true }] })));
  project.write({ 'segments/s.yaml': null });
  const text = planText(await project.plan({ only: ['segment/s/production'] }));
  expect(text).toContain('still used by flag/f/production');
  expect(text).not.toContain('--allow');
});

test('a prerequisite is archived only after it is unlinked', async () => {
  const project = await createProject();
  await project.merge(files(flag('a'), flag('b', { prerequisites: [{ flag: 'a', serves: true }] })));
  project.commit({ 'flags/a.yaml': null });
  const refused = await project.plan();
  expect([blocks(refused), exitCodeOf(refused)]).toEqual([['flag/a: refused'], 1]);
  expect(refused.steps[0].blocks[0].reason.text).toContain('still used by flag/b/production');

  const { writes } = await project.during(() => project.merge(files(flag('b'))));
  expect(instructionKinds(writes)).toEqual([['removePrerequisite'], ['archiveFlag']]);
});

test('an unknown environment is an error with its file and line', async () => {
  const project = await createProject();
  project.write({ 'f.yaml': 'kind: Flag\nkey: f\nenvironments:\n  qa:\n    enabled: true\n' });
  await expect(project.plan()).rejects.toThrow(/^f\.yaml:4: .*qa/);
  project.write({ 'flagplan.yaml': 'version: 1\nprovider: launchdarkly\nproject: demo\nenvironments:\n  - qa\n' });
  await expect(project.plan()).rejects.toThrow('flagplan.yaml:5: Project "demo" has no environment "qa".');
});

test('reordering variations plans nothing', async () => {
  const project = await createProject();
  const inOrder = (...values) =>
    files(flag('f', { rules: [countryRule(['SE'], 'b')] }, { variations: values.map((value) => ({ value })) }));
  await project.merge(inOrder('a', 'b', 'c'));
  project.commit(inOrder('c', 'a', 'b'));
  await project.expectInSync();
});

test('a flag made in the UI is adopted or taken over, and never created twice', async () => {
  const project = await seeded({ key: 'same' }, { key: 'differs' });
  project.commit(files(flag('same', { enabled: false }), flag('differs', { enabled: true })));
  const { result, writes } = await project.during(() => project.apply());
  expect([blocks(result.plan), writes]).toEqual([['flag/differs/production: takeover'], []]);
  expect(project.ledger().resources['flag/differs'].unadopted).toEqual(['flag/differs/production']);
  expect(project.ledger().resources['flag/same'].unadopted).toBeUndefined();
  const taken = await project.during(() => project.merge({}, { allow: ['takeover'] }));
  expect(instructionKinds(taken.writes)).toEqual([['turnFlagOn']]);
});

test('under a rate limit, 70 flags in 4 environments finish and each write lands once', async () => {
  const environments = ['dev', 'qa', 'staging', 'production'];
  const project = await createProject({
    seed: { environments },
    config: { environments },
    rateLimit: { limit: 25, windowMs: 250 },
  });
  const everywhere = Object.fromEntries(environments.map((key) => [key, { rules: [countryRule(['SE'])] }]));
  const documents = Array.from({ length: 70 }, (_, index) => ({
    kind: 'Flag',
    key: `f${index}`,
    environments: everywhere,
  }));
  const { writes } = await project.during(() => project.merge({ 'all.yaml': documents }));
  expect(writes.filter(({ status }) => status < 300)).toHaveLength(70 * 5);
  await project.expectInSync();
});

test("the audit comment has the pull request's title, link and commit", async () => {
  const project = await createProject();
  await project.merge(files(flag('f')));
  const commit = project.commit(files(flag('f', { enabled: true })));
  project.commit({ 'README.md': 'Unrelated' });
  await project.apply({
    attribute: async (resources) => {
      expect(resources).toMatchObject([{ address: 'flag/f', commits: [commit] }]);
      return {
        allow: [],
        origins: new Map([['flag/f', { title: 'Launch f', url: 'https://example.com/pull/12', commit }]]),
      };
    },
  });
  const { items } = await project.ui('GET', '/auditlog?limit=1');
  expect(items[0].comment).toContain(`Launch f (https://example.com/pull/12), commit ${commit}`);
});
