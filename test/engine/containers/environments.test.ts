import { describe, expect, test } from 'vitest';
import { pull } from '../../../src/index.ts';
import { blocks, createProject, sentences, statuses } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
import { PROVIDERS, uiOf } from '../../support/teamwork.ts';
import {
  addingQa,
  configWith,
  deleteInUi,
  environmentKeys,
  EVERYWHERE,
  isEnvironmentCreation,
  QA,
  searchIn,
  startShop,
} from './support.ts';

const reasons = ({ steps }) => steps.flatMap((step) => step.blocks.map(({ reason }) => reason.text));

describe.each(PROVIDERS)('%s', (provider) => {
  test('a pull request that adds an environment shows all that it will hold, and one apply fills it', async () => {
    const project = await startShop(provider);
    const cases = [{ name: 'staff get it', context: { key: 'ana' }, expect: true }];
    project.commit({ ...addingQa(project), 'test.yaml': { kind: 'Test', flag: 'search', environment: 'qa', cases } });

    const plan = await project.plan({ since: 'HEAD~' });
    expect(reasons(plan)).toEqual([]);
    expect(plan.steps[0]).toMatchObject({ address: 'environment/qa', action: 'create' });
    expect(sentences(plan.steps)).toContain('flag/search/qa: is turned on');
    expect(plan.steps.filter(({ requests }) => requests.length === 0)).toEqual([]);
    expect(plan.impact.map(({ address }) => address)).toContain('flag/search/qa');
    expect([...plan.objections, ...plan.notes.filter(({ level }) => level === 'warning')]).toEqual([]);

    const { writes } = await project.during(async () => project.apply({ savedPlan: await project.plan() }));
    expect(isEnvironmentCreation(writes[0])).toBe(true);
    expect(await searchIn(project, 'qa')).toEqual([true, false]);
    expect(await searchIn(project, 'production')).toEqual([true, false]);
    await project.expectInSync();
  });

  test('a failed test holds up its flag in the new environment, and the mended flag is no takeover', async () => {
    const project = await startShop(provider);
    const cases = [{ name: 'all get it', context: { key: 'bo' }, expect: true }];
    project.commit({ ...addingQa(project), 'test.yaml': { kind: 'Test', flag: 'search', environment: 'qa', cases } });
    expect(statuses(await project.apply())).toEqual(
      expect.arrayContaining(['environment/qa: applied', 'flag/search/qa: blocked']),
    );
    await project.merge({ 'test.yaml': null });
    expect(await searchIn(project, 'qa')).toEqual([true, false]);
  });

  test('an environment that is applied by itself is filled by the next apply', async () => {
    const project = await startShop(provider);
    project.commit(addingQa(project));
    expect(reasons(await project.plan({ only: ['search'] })).join()).toContain('include environment/qa');
    await project.merge({}, { only: ['environment/qa'] });
    await project.merge();
    expect(await searchIn(project, 'qa')).toEqual([true, false]);
  });

  test('an apply that is cut off once the environment exists is finished by the next', async () => {
    const project = await startShop(provider);
    project.commit(addingQa(project));
    let isCut = false;
    project.sandbox.intercept((request) => {
      if (isCut) return { kind: 'error', status: 503 };
      isCut = isEnvironmentCreation(request);
      return isCut ? { kind: 'lost-reply' } : undefined;
    });
    expect(statuses(await project.apply({ timeoutMs: 600 }))).toContain('environment/qa: unknown');
    project.sandbox.intercept(undefined);

    await project.merge();
    expect(await environmentKeys(project)).toEqual(['production', 'qa', 'staging']);
    expect(await searchIn(project, 'qa')).toEqual([true, false]);
    await project.expectInSync();
  });

  test('an environment that cannot be created holds up nothing in the others', async () => {
    const project = await startShop(provider);
    const search = { ...EVERYWHERE['search.yaml'], environments: { '*': { enabled: true, fallthrough: true } } };
    project.commit({ ...addingQa(project), 'search.yaml': search });
    project.sandbox.intercept((request) =>
      isEnvironmentCreation(request) ? { kind: 'error', status: 403 } : undefined,
    );
    expect(statuses(await project.apply())).toEqual(
      expect.arrayContaining(['environment/qa: failed', 'flag/search/qa: skipped']),
    );
    expect(await searchIn(project, 'production')).toEqual([true, true]);
  });

  test('a removal is guarded and leaves no record, and an environment made again starts afresh', async () => {
    const project = await startShop(provider);
    await project.merge({ ...addingQa(project), 'old.yaml': { kind: 'Flag', key: 'old' } });
    await uiOf(project, 'qa').toggle('old', true);

    project.commit({ 'qa.yaml': null });
    expect(reasons(await project.plan())).toContainEqual(expect.stringContaining('flagplan.yaml still lists it'));
    project.commit({ 'flagplan.yaml': configWith(project, ['production']) });
    const plan = await project.plan();
    expect(blocks(plan)).toEqual(['environment/qa: delete', 'environment/qa: in-use']);
    expect(reasons(plan)[1]).toContain('2 flags are on there: old, search');
    expect(plan.notes).toEqual([]);

    await project.merge({}, { allow: ['delete', 'in-use'], only: ['environment/qa'] });
    expect(await environmentKeys(project)).toEqual(['production', 'staging']);
    expect(JSON.stringify(project.ledger().resources)).not.toMatch(/\bqa\b/);

    await project.merge(addingQa(project));
    expect(await searchIn(project, 'qa')).toEqual([true, false]);
    expect(await servedTo(project, 'old', ['ana'], 'qa')).toEqual([provider === 'launchdarkly' ? false : null]);
    await project.expectInSync();
  });

  test('an environment that was deleted in the UI is one drift, until that is reverted', async () => {
    const project = await startShop(provider);
    await project.merge(addingQa(project));
    await deleteInUi(project, 'qa');

    expect(sentences((await project.drift()).drift)).toEqual(['environment/qa: was deleted with everything in it']);
    expect((await project.during(() => project.merge())).writes).toEqual([]);
    expect(await pull(project.options)).toMatchObject({ edited: [], deleted: [], skipped: [{}] });

    const search = { ...EVERYWHERE['search.yaml'], environments: { '*': { enabled: true, fallthrough: true } } };
    project.commit({ 'search.yaml': search });
    expect(reasons(await project.plan({ since: 'HEAD~' }))).toEqual([expect.stringContaining('qa was deleted')]);
    expect(blocks((await project.apply()).plan)).toEqual(['flag/search/qa: refused']);
    expect(await searchIn(project, 'production')).toEqual([true, true]);

    await project.merge({}, { revertDrift: true });
    expect(await searchIn(project, 'qa')).toEqual([true, true]);
    await project.expectInSync();
  });
});

test('without a document, a missing environment is an error that says how to declare it', async () => {
  const project = await createProject({ config: { environments: ['qa'] } });
  await expect(project.plan()).rejects.toMatchObject({
    diagnostics: [{ message: 'Project "demo" has no environment "qa".', hint: expect.stringContaining('Environment') }],
  });
});

test('the last environment is deleted only once its successor exists', async () => {
  const project = await createProject({ seed: { environments: ['old'] }, config: { environments: ['old'] } });
  await project.merge({ 'environment.yaml': { kind: 'Environment', key: 'old' } });
  project.commit({ 'flagplan.yaml': configWith(project, ['qa']), 'environment.yaml': QA });
  project.sandbox.intercept((request) => (isEnvironmentCreation(request) ? { kind: 'error', status: 403 } : undefined));
  expect(statuses(await project.apply({ allow: ['delete'] }))).toEqual([
    'environment/qa: failed',
    'environment/old: skipped',
  ]);
  project.sandbox.intercept(undefined);
  await project.merge({}, { allow: ['delete'] });
  expect(await environmentKeys(project)).toEqual(['qa']);
});

test('at LaunchDarkly, what exists enters a new environment with its defaults, and then gets its targeting', async () => {
  const project = await createProject({ config: { environments: ['production'] } });
  const variations = [{ value: 'red' }, { value: 'green' }, { value: 'blue' }];
  const defaults = { onVariation: 'green', offVariation: 'blue' };
  const bot = { kind: 'AIConfig', key: 'bot', variations: [{ key: 'plain', model: 'gpt-4o', messages: [] }] };
  await project.merge({
    'colour.yaml': {
      ...{ kind: 'Flag', key: 'colour', variations, defaults },
      environments: { '*': { enabled: true, trackEvents: false } },
    },
    'bot.yaml': { ...bot, environments: { '*': { fallthrough: 'plain' } } },
  });
  await project.merge(addingQa(project, { ...QA, defaultTrackEvents: true }));
  expect(await servedTo(project, 'colour', ['ana'], 'qa')).toEqual(['green']);
  expect((await project.flag('colour')).environments.qa.trackEvents).toBe(false);
  expect((await project.flag('bot')).environments.qa.fallthrough).toEqual({ variation: 1 });
  await project.expectInSync();
});

test('at GrowthBook, an environment that other projects have is neither taken nor deleted', async () => {
  const project = await createProject({ provider: 'growthbook', config: { environments: ['production'] } });
  const other = (await project.ui('POST', '/v1/projects', { name: 'Other' }, 'admin-key')).project.id;
  await project.ui('POST', '/v1/environments', { id: 'theirs', projects: [other] });
  await project.merge({ 'environment.yaml': { ...QA, shared: true } });
  const feature = { id: 'their-flag', project: other, owner: 'x', valueType: 'boolean', defaultValue: 'true' };
  await project.ui('POST', '/v2/features', { ...feature, environments: { qa: { enabled: true } } });

  const connection = { language: 'nodejs', environment: 'qa', projects: [other] };
  await project.ui('POST', '/v1/sdk-connections', { ...connection, name: 'Their app' });
  await project.ui('POST', '/v1/sdk-connections', { ...connection, name: 'Elsewhere', environment: 'production' });

  project.commit({ 'environment.yaml': { ...QA, key: 'theirs' } });
  const { result, writes } = await project.during(() => project.apply({ allow: ['delete', 'in-use'] }));
  expect(reasons(result.plan)).toEqual([
    expect.stringContaining('but not for this project'),
    expect.stringContaining(
      'Features of other projects are on there: their-flag. SDK connections of other projects use it: Their app.',
    ),
  ]);
  expect(result.plan.steps.at(-1).lines[0].text).toContain('deleted for every project');
  expect(writes).toEqual([]);
});

test('what names an environment is created after it, and deleted before it', async () => {
  const project = await startShop('launchdarkly');
  const trigger = { kind: 'Trigger', key: 'stop', flag: 'search', environment: 'qa', action: 'turn-off' };
  const { plan } = await project.merge({ ...addingQa(project), 'trigger.yaml': trigger });
  expect(plan.steps.find(({ address }) => address === 'trigger/stop').needs).toContain('environment/qa#create');
  expect((await project.ui('GET', '/flags/demo/search/triggers/qa')).items).toHaveLength(1);

  const removal = { 'flagplan.yaml': configWith(project, ['production']), 'qa.yaml': null, 'trigger.yaml': null };
  expect(statuses(await project.merge(removal, { allow: ['delete', 'in-use'] }))).toEqual([
    'trigger/stop: applied',
    'environment/qa: applied',
  ]);
});

test.for(PROVIDERS)(
  'at %s, an edit in the UI before the environment is filled is not overwritten',
  async (provider) => {
    const project = await startShop(provider);
    await project.merge(addingQa(project), { only: ['environment/qa'] });
    await uiOf(project, 'qa').addFirstRule('search', 'Norway', 'NO', true);
    expect(blocks(await project.plan())).toContain('flag/search/qa: takeover');
  },
);
