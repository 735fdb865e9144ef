// The laws, for values that come from a template or from "*".
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openFolder } from '../../../src/engine/folder.ts';
import { DRIFT_RECORD_FILE, driftRecordText } from '../../../src/engine/history/drift-record.ts';
import { Repository } from '../../../src/git/repository.ts';
import { importResources, pull } from '../../../src/index.ts';
import { countryRule, files, flag } from '../../support/documents.ts';
import { blocks, createProject, Project } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
import { PROVIDERS, uiOf } from '../../support/teamwork.ts';
import { createTimeline, reasons } from './timeline.ts';

const template = (key, body, parameters?) => ({ kind: 'Template', key, parameters, body });
const gated = (body) => files(template('gated', { enabled: true, fallthrough: false, ...body }));
const user = (key, more = {}) => flag(key, { use: 'gated', ...more });
const sweden = (serve) => countryRule(['SE'], serve, { description: 'Sweden' });
const norway = (serve) => countryRule(['NO'], serve, { description: 'Norway' });
const [SWEDE, NORWEGIAN, DANE] = ['SE', 'NO', 'DK'].map((country) => ({ key: country, country }));
const values = async (project, ...keys) =>
  (await Promise.all(keys.map((key) => servedTo(project, key, [DANE])))).flat();
const writesOf = async (project, work) => (await project.during(work)).writes;

describe.each(PROVIDERS)('at %s', (provider) => {
  test('moving values into templates writes nothing, an edit reaches each user, and a revert restores', async () => {
    const project = await createProject({ provider });
    const spelledOut = { enabled: true, rules: [sweden(true)], fallthrough: { rollout: { false: 100, true: 0 } } };
    await project.merge(files(flag('a', spelledOut), flag('b', spelledOut), flag('c', spelledOut)));
    const body = { enabled: true, rules: [{ use: 'sweden' }], fallthrough: { rollout: { true: '${share}' } } };
    const ramp = (share) => files(template('gated', body, { share }));
    const users = files(user('a'), user('b'), user('c', { with: { share: 0 } }), template('sweden', sweden(true)));
    expect(await writesOf(project, () => project.merge({ ...ramp(0), ...users }))).toEqual([]);

    project.commit(ramp(100));
    for (const scope of [{}, { since: 'HEAD~' }, { since: 'HEAD~', offline: true }]) {
      const { steps } = await project.plan(scope);
      expect(steps.map(({ address, templates }) => [address, templates])).toEqual([
        ['flag/a/production', ['gated']],
        ['flag/b/production', ['gated']],
      ]);
    }
    // The user that this apply leaves out must not pass for applied.
    await project.apply({ only: ['flag/a'] });
    expect((await project.plan({ since: 'HEAD', withEarlier: true })).steps).toHaveLength(1);
    await project.apply();
    expect(await values(project, 'a', 'b', 'c')).toEqual([true, true, false]);

    project.git('revert', '--no-edit', 'HEAD');
    await project.apply();
    expect(await values(project, 'a', 'b', 'c')).toEqual([false, false, false]);
  });

  test('an environment that falls under "*" is a takeover, until import says what is live there', async () => {
    const config = (environments) => ({ 'flagplan.yaml': { version: 1, provider, project: 'demo', environments } });
    const project = await createProject({ provider, config: { environments: ['staging'] } });
    const everywhere = (kind, key, block) => ({ kind, key, environments: { '*': block } });
    const documents = files(
      everywhere('Flag', 'f', { use: 'gated' }),
      everywhere('Flag', 'off', { enabled: false }),
      everywhere('Segment', 's', { included: [{ keys: ['ana'] }] }),
    );
    await project.merge({ ...gated({ fallthrough: true }), ...documents });
    await uiOf(project).toggle('off', true);
    project.commit(config(['staging', 'production']));
    const { result, writes } = await project.during(() => project.apply());
    expect(writes).toEqual([]);
    expect(blocks(result.plan)).toEqual(
      expect.arrayContaining(['flag/f/production: takeover', 'flag/off/production: takeover']),
    );

    await importResources({ ...project.options, environments: ['production'] });
    expect(await writesOf(project, () => project.merge())).toEqual([]);
    expect(project.read('flags/f.yaml')).toMatch(/production:\n +use: gated\n +enabled: false/);
  });

  test('a stale drift pull request does not set back what it copied from a template', async () => {
    const { project, merge, pullRequest, ui } = await createTimeline(provider);
    await merge({ ...gated({ rules: [sweden(true), norway(false)] }), ...files(user('f')) });
    await ui.serve('Sweden', false);
    const { edited } = await pull(project.options);
    expect(edited).toEqual(['flags/f.yaml']);
    const [repository, { config }] = [await Repository.open(project.dir), await openFolder(project.dir)];
    project.git('add', '-A');
    const tree = project.git('write-tree');
    const record = await driftRecordText(repository, config, { base: repository.head, tree, files: edited });
    const mergeDrift = pullRequest({ [DRIFT_RECORD_FILE]: record });

    await merge(gated({ rules: [sweden(true), norway(true), countryRule(['DK'])] }));
    mergeDrift('rebase');
    const { result, writes } = await project.during(() => project.apply());
    expect([writes, result.plan.steps]).toEqual([[], []]);
    expect(await servedTo(project, 'f', [SWEDE, NORWEGIAN, DANE])).toEqual([false, true, true]);
  });
});

describe("a template's edit is as old as its commit", () => {
  test.each([
    ['merge', user('f')],
    ['squash', flag('f', { enabled: false, fallthrough: false })],
  ])('after a %s, also for a flag that began to use it meanwhile', async (method, first) => {
    const { project, merge, pullRequest, ui } = await createTimeline('launchdarkly');
    await merge({ ...gated({ enabled: false }), ...files(first, user('g')) });
    const mergeTurnOn = pullRequest(gated({ enabled: true }));
    await merge(files({ ...user('f'), description: 'Gated' }));
    await ui.toggle(true);
    await ui.toggle(false);
    mergeTurnOn(method);
    const { plan } = await project.apply();
    expect(reasons(plan)).toEqual([expect.stringMatching(/^conflict: .*turned it off/)]);
    const isOn = async (key) => (await project.flag(key)).environments.production.on;
    expect([await isOn('f'), await isOn('g')]).toEqual([false, true]);
  });

  test.each([
    ['moved', [{ 'templates/gated.yaml': null, 'moved.yaml': template('gated', { enabled: true }) }]],
    [
      'deleted and written elsewhere',
      [{ 'templates/gated.yaml': null }, { 'z.yaml': template('gated', { enabled: true }) }],
    ],
    ['copied and then deleted', [{ 'z.yaml': template('gated', { enabled: true }) }, { 'templates/gated.yaml': null }]],
  ])('after the template was %s', async (_, commits) => {
    const { project, merge, commit, ui } = await createTimeline('launchdarkly');
    await merge(files(template('gated', { enabled: false }), user('f')));
    commit(files(template('gated', { enabled: true })));
    await ui.toggle(true);
    await ui.toggle(false);
    for (const each of commits) commit(each);
    expect(reasons(await project.plan())).toEqual([expect.stringMatching(/^conflict: .*turned it off/)]);
  });
});

test('reverting a field that a template began to own restores it', async () => {
  const project = await createProject();
  await project.merge(files(template('gated', { fallthrough: true }), user('f')));
  await project.merge(gated({ fallthrough: true }));
  expect(await values(project, 'f')).toEqual([true]);
  project.git('revert', '--no-edit', 'HEAD');
  await project.apply();
  expect(await values(project, 'f')).toEqual([false]);
});

test('a step names the templates that its changed values come from, and no others', async () => {
  const project = await createProject();
  const nordic = { ...sweden({ rollout: { true: '${share}' } }), when: [{ attribute: 'country', in: '${in}' }] };
  const state = ({ share = 1, own = 1, countries = ['SE'], last = [norway(true)], enabled = true }) => ({
    ...gated({ enabled, rules: [{ use: 'nordic' }, ...last] }),
    ...files(template('nordic', nordic, { share, in: countries }), user('f')),
    ...files(flag('g', { rules: [{ use: 'nordic', with: { share: own } }] })),
  });
  project.commit(state({}));
  for (const [edit, expected] of [
    [{ share: 2 }, { f: ['nordic'] }],
    [{ own: 2 }, { g: undefined }],
    [{ countries: ['FI'] }, { f: ['nordic'], g: ['nordic'] }],
    [{ last: [] }, { f: ['gated'] }],
    [{ enabled: false }, { f: ['gated'] }],
  ]) {
    project.write(state(edit));
    const { steps } = await project.plan({ since: 'HEAD', offline: true });
    const named = Object.fromEntries(steps.map(({ address, templates }) => [address.split('/')[1], templates]));
    expect(named).toStrictEqual(expected);
  }

  project.write({ ...state({}), ...files(user('f', { schedule: [{ at: '2001-01-01', fallthrough: true }] })) });
  const { steps } = await project.plan({ since: 'HEAD', offline: true });
  expect(steps.map(({ templates }) => templates)).toEqual([undefined]);
});

test.each([
  ['is not valid YAML', 'kind: Template\nkey: bad\nbody: {\n'],
  ['is gone', null],
])('a template that %s removes none of its users, and holds up no other turn-off', async (_, text) => {
  const project = await createProject();
  const on = { enabled: true, fallthrough: true };
  await project.merge(
    files(template('bad', on), template('gated', on), flag('a', { use: 'bad' }), user('b'), user('c')),
  );
  project.commit({ 'templates/bad.yaml': text, ...files(user('b', { enabled: false })) });
  await expect(project.plan({ since: 'HEAD~' })).rejects.toThrow('flags/a.yaml');
  await expect(project.apply()).rejects.toMatchObject({
    turnOffs: expect.stringContaining('flag/b/production was turned off'),
  });
  expect(await values(project, 'a', 'b', 'c')).toEqual([true, false, true]);

  project.commit(gated({ ...on, enabled: false }));
  await expect(project.apply()).rejects.toThrow('flags/a.yaml');
  expect(await values(project, 'a', 'b', 'c')).toEqual([true, false, false]);
});

test('a document that moves to an excluded path without its template is handed over', async () => {
  const root = await createProject({ config: { exclude: ['attic'] } });
  await root.merge({ ...gated({ fallthrough: true }), ...files(user('f')) });
  expect(await writesOf(root, () => root.merge({ 'flags/f.yaml': null, 'attic/f.yaml': user('f') }))).toEqual([]);
  expect(await values(root, 'f')).toEqual([true]);
});

test("an AI config and a segment follow their templates' edits", async () => {
  const project = await createProject();
  const variations = ['small', 'large'].map((key) => ({
    key,
    model: key,
    messages: [{ role: 'system', content: '${name}, ${user}' }],
  }));
  const state = (share, keys) =>
    files(
      template(
        'bot',
        { variations, environments: { '*': { fallthrough: { rollout: { large: share } } } } },
        { name: null },
      ),
      template('staff', { included: [{ keys }] }),
      { kind: 'AIConfig', key: 'bot', use: 'bot', with: { name: 'Hello' } },
      { kind: 'Segment', key: 'staff', use: 'staff' },
    );
  await project.merge(state(10, ['ana']));
  await project.merge(state(25, ['bo']));
  const { environments } = await project.ui('GET', '/projects/demo/ai-configs/bot/targeting');
  expect(environments.staging.fallthrough.rollout.variations.map(({ weight }) => weight).filter(Boolean)).toEqual([
    75_000, 25_000,
  ]);
  expect((await project.ui('GET', '/projects/demo/ai-configs/bot')).variations[0].messages[0].content).toBe(
    'Hello, ${user}',
  );
  expect((await project.ui('GET', '/segments/demo/production/staff')).included).toEqual(['bo']);
});

test('moving the whole folder does not spell out an environment that falls under "*"', async () => {
  const root = await createProject();
  const folder = (name) => new Project({ ...root, dir: join(root.dir, name) });
  const config = (environments) => ({ version: 1, provider: 'launchdarkly', project: 'demo', environments });
  const everywhere = { kind: 'Flag', key: 'f', environments: { '*': { enabled: true } } };
  root.commit({ 'flagplan.yaml': null, 'old/flagplan.yaml': config(['staging']), 'old/f.yaml': everywhere });
  await folder('old').merge();
  root.git('mv', 'old', 'new');
  root.commit({ 'new/flagplan.yaml': config(['staging', 'production']) });
  expect(blocks(await folder('new').plan())).toEqual(['flag/f/production: takeover']);
});

test.each([
  ['has a mistake', gated({ fallthrough: 'ture' })],
  ['is not YAML', { 'templates/gated.yaml': 'kind: Template\nkey: [gated' }],
  ['is gone', { 'templates/gated.yaml': null }],
])('a template that %s holds up no turn-off of its users, and its mended version is applied', async (_, broken) => {
  const project = await createProject({ remote: true });
  await project.merge({ ...gated({ fallthrough: true }), ...files(user('a'), user('b'), user('c')) });
  project.commit(broken);
  for (const key of ['a', 'b']) {
    project.commit(files(user(key, { enabled: false })));
    await expect(project.clone('--depth=1').apply()).rejects.toMatchObject({
      turnOffs: `flag/${key}/production was turned off. Nothing else was changed.`,
    });
  }
  expect(await values(project, 'a', 'b', 'c')).toEqual([false, false, true]);

  await project.merge(gated({ fallthrough: true, rules: [sweden(false)] }));
  expect((await project.flag('a')).environments.production).toMatchObject({
    on: false,
    rules: [{ description: 'Sweden' }],
  });
  await project.expectInSync();
});
