import { describe, expect, test } from 'vitest';
import { countryRule, files, flag, segment, TURN_OFF } from '../support/documents.ts';
import { blocks, createProject, sentences, statuses } from '../support/project.ts';

const ENVIRONMENTS = ['dev', 'qa', 'staging', 'production'];

describe('request budgets', () => {
  test('2,000 flags in 4 environments: 60 requests for all, and 8 for one change', async () => {
    const keys = Array.from({ length: 2000 }, (_, index) => `f${index}`);
    const seed = { environments: ENVIRONMENTS, flags: keys.map((key) => ({ key })) };
    const project = await createProject({ seed, config: { environments: ENVIRONMENTS }, log: 'no-reply-bodies' });
    const everywhere = Object.fromEntries(ENVIRONMENTS.map((key) => [key, { enabled: false }]));
    const document = (key, production = {}) => ({
      kind: 'Flag',
      key,
      environments: { ...everywhere, production: { enabled: false, ...production } },
    });
    await project.merge({ 'rest.yaml': keys.slice(1).map((key) => document(key)), 'one.yaml': document('f0') });
    project.commit({ 'one.yaml': document('f0', { enabled: true, rules: [countryRule(['SE'])] }) });

    const full = await project.during(() => project.plan());
    expect(full.result.totals).toMatchObject({ update: 1, unchanged: 1999 });
    expect(full.requests.length).toBeLessThanOrEqual(60);
    const narrow = await project.during(() => project.plan({ since: 'HEAD~', withEarlier: true }));
    expect(narrow.result.steps).toEqual(full.result.steps);
    expect(narrow.requests.length).toBeLessThanOrEqual(8);
  });
});

describe('--since', () => {
  test('tells its own changes from earlier ones that are still unapplied', async () => {
    const project = await createProject();
    await project.merge({ ...files(flag('a'), flag('b'), flag('gone')), 'shared.yaml': [flag('c'), segment('s')] });
    project.commit({ ...files(flag('a', { enabled: true })), 'flags/gone.yaml': null });
    project.commit({
      ...files(flag('a', { enabled: true }, { description: 'Mine' })),
      'shared.yaml': [flag('c', { enabled: true }), segment('s')],
    });

    const own = await project.plan({ since: 'HEAD~' });
    expect(own.changed).toEqual(['flag/a', 'flag/c']);
    const all = await project.plan({ since: 'HEAD~', withEarlier: true });
    expect(all.steps.map(({ address, earlier }) => [address, earlier ?? false])).toEqual([
      ['flag/a', false],
      ['flag/a/production', true],
      ['flag/c/production', false],
      ['flag/gone', true],
    ]);
  });

  test('sees uncommitted and untracked files, and takes a moved document for no change', async () => {
    const project = await createProject();
    await project.merge(files(flag('a'), flag('b')));
    project.write({
      'flags/a.yaml': null,
      'moved.yaml': flag('a'),
      ...files(flag('b', { enabled: true }), flag('new')),
    });
    expect((await project.plan({ since: 'HEAD' })).changed).toEqual(['flag/b', 'flag/new']);
  });

  test('finds a duplicate of a document in a file that it need not parse', async () => {
    const project = await createProject();
    await project.merge(files(flag('a')));
    project.write({ 'copy.yaml': flag('a', { enabled: true }) });
    await expect(project.plan({ since: 'HEAD' })).rejects.toThrow(/copy\.yaml/);
  });

  test('keeps planning a blocked resource that shares a file with a settled one', async () => {
    const project = await createProject({ seed: { flags: [{ key: 'theirs' }] } });
    project.commit({ 'both.yaml': [flag('ours'), flag('theirs', { enabled: true })] });
    await project.apply();
    expect(blocks(await project.plan({ since: 'HEAD', withEarlier: true }))).toEqual([
      'flag/theirs/production: takeover',
    ]);
  });

  test('offline, says what the files change and sends nothing', async () => {
    const project = await createProject();
    project.commit(files(flag('a', { enabled: false })));
    project.commit(files(flag('a', { enabled: true })));
    const { result, requests } = await project.during(() =>
      project.plan({ since: 'HEAD~', offline: true, token: undefined }),
    );
    expect([sentences(result.steps), result.live, requests]).toEqual([['flag/a/production: is turned on'], false, []]);
  });

  test('takes its revision as a revision, never as an option', async () => {
    const project = await createProject();
    await expect(project.plan({ since: '--all' })).rejects.toThrow('"--all" is not one here');
  });
});

describe('a saved plan', () => {
  async function saved() {
    const project = await createProject();
    await project.merge(files(flag('f', { enabled: true }, { description: 'Old' })));
    project.commit(files(flag('f', { enabled: true }, { description: 'New' })));
    return { project, savedPlan: JSON.parse(JSON.stringify(await project.plan())) };
  }

  test('is applied although a field that it does not touch has moved', async () => {
    const { project, savedPlan } = await saved();
    await project.editFlag('f', 'production', TURN_OFF);
    expect(statuses(await project.apply({ savedPlan }))).toEqual(['flag/f: applied']);
  });

  test('is refused once the files have moved', async () => {
    const { project, savedPlan } = await saved();
    project.commit(files(flag('g')));
    await expect(project.apply({ savedPlan })).rejects.toThrow('The files have changed since the plan was saved');
  });

  test('is refused once a live field that it touches has moved', async () => {
    const { project, savedPlan } = await saved();
    await project.editFlag('f', undefined, [{ kind: 'updateDescription', value: 'Theirs' }]);
    await expect(project.apply({ savedPlan, allow: ['conflict'] })).rejects.toThrow('flag/f has changed at the vendor');
  });

  test('must be a plan', async () => {
    const project = await createProject();
    await expect(project.apply({ savedPlan: { steps: 1 } })).rejects.toThrow('not a saved plan');
  });
});
