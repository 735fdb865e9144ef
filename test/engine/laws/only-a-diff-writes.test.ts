// Law 1: only a diff writes.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importResources } from '../../../src/index.ts';
import { files, flag, segment } from '../../support/documents.ts';
import { blocks, createProject, Project } from '../../support/project.ts';
import { CROWD, servedTo } from '../../support/served.ts';
import { applyInCi, createTeam, nextSecond, PROVIDERS, uiOf } from '../../support/teamwork.ts';

const half = { rollout: { true: 50, false: 50 } };

describe.each(PROVIDERS)('at %s', (provider) => {
  const config = (more = {}) => ({
    version: 1,
    provider,
    project: 'demo',
    environments: ['staging', 'production'],
    ...more,
  });
  const ramp = (more = {}) => files(flag('f', { enabled: true, fallthrough: half, ...more }));

  test.each([
    ['unmanaged', { 'flagplan.yaml': config({ unmanaged: ['flag/f/production'] }) }],
    ['exclude', { 'flagplan.yaml': config({ exclude: ['flags/f.yaml'] }) }],
    [
      'a shorter list of environments',
      { 'flagplan.yaml': config({ environments: ['staging'] }), ...files({ kind: 'Flag', key: 'f' }) },
    ],
    ['ignore', ramp({ ignore: ['fallthrough'] })],
  ])('lifting %s does not undo what the UI did meanwhile', async (how, leaving) => {
    const project = await createTeam(provider);
    await project.merge(ramp());
    await uiOf(project).setDefault('f', false);
    await nextSecond();
    await project.merge(leaving);
    // An environment that leaves the config has to leave the file too, so its return is spelled out and asks for 50%.
    const isSpelledOut = how.includes('environments');
    project.commit({ 'flagplan.yaml': config(), ...ramp() });
    const { plan } = await applyInCi(project);
    expect(blocks(plan)).toEqual(isSpelledOut ? [] : ['flag/f/production: takeover']);
    expect((await servedTo(project, 'f', CROWD)).includes(true)).toBe(isSpelledOut);
  });

  test('a set that the file starts to own keeps what is live', async () => {
    const project = await createProject({ provider });
    await project.merge(files(flag('f')));
    await uiOf(project).addTag('f', 'from-ui');
    await project.merge(files(flag('f', {}, { tags: ['checkout'] })));
    await project.merge();
    expect(await uiOf(project).tags('f')).toEqual(['checkout', 'from-ui']);
    expect((await project.plan()).drift.map(({ address }) => address)).toEqual(['flag/f']);
  });

  test('a document that moves to another folder is handed over, and removed only once it has left', async () => {
    const root = await createTeam(provider);
    const folder = (name) => new Project({ ...root, dir: join(root.dir, name) });
    const configs = ['web', 'pay'].map((name) => [`${name}/flagplan.yaml`, config({ ledger: { name } })]);
    root.commit({
      'flagplan.yaml': null,
      ...Object.fromEntries(configs),
      'web/a.yaml': flag('a', { enabled: true, fallthrough: true }),
    });
    await folder('web').merge();

    root.git('mv', 'web/a.yaml', 'pay/a.yaml');
    const { writes } = await root.during(async () => [await folder('web').merge(), await folder('pay').merge()]);
    expect(writes).toEqual([]);

    await folder('pay').merge({ 'a.yaml': null });
    expect(await servedTo(root, 'a', ['ana'])).not.toEqual([true]);
  });

  test('moving the whole folder does not renew a change that the UI has contested', async () => {
    const root = await createProject({ provider });
    const folder = (name) => new Project({ ...root, dir: join(root.dir, name) });
    const serving = (fallthrough) => ({ 'old/f.yaml': flag('f', { enabled: true, fallthrough }) });
    root.commit({ 'flagplan.yaml': null, 'old/flagplan.yaml': config(), ...serving(false) });
    await folder('old').merge();
    root.commit(serving(half));
    await nextSecond();
    for (const value of [true, false]) await uiOf(root).setDefault('f', value);
    await nextSecond();

    root.git('mv', 'old', 'new');
    root.commit();
    expect(blocks((await folder('new').apply()).plan)).toEqual(['flag/f/production: conflict']);
    expect(await servedTo(root, 'f', CROWD)).not.toContain(true);
  });

  test('a document that moves to an excluded path is not removed', async () => {
    const project = await createProject({ provider, config: { exclude: ['attic/**'] } });
    await project.merge(ramp());
    const { writes } = await project.during(() =>
      project.merge({ 'flags/f.yaml': null, 'attic/f.yaml': ramp()['flags/f.yaml'] }),
    );
    expect(writes).toEqual([]);
  });

  test('an environment that joins the config gets nothing unasked, and import --env adds it', async () => {
    const project = await createProject({ provider, config: { environments: ['staging'] } });
    const [beta, staged] = [
      { kind: 'Segment', key: 'beta', included: [{ keys: ['ana'] }] },
      { kind: 'Flag', key: 'f', environments: { staging: { enabled: true } } },
    ];
    await project.merge(files(beta, staged));
    await uiOf(project).setDefault('f', true);
    await uiOf(project).toggle('f', true);

    const { writes } = await project.during(async () => {
      project.commit({ 'flagplan.yaml': config() });
      await project.apply();
      expect((await project.cli(['import', '--env', 'production'])).stdout).toMatch(
        /Added production to \d documents?\./,
      );
      await project.merge();
    });
    expect(writes).toEqual([]);
    await project.expectInSync();
    expect(project.read('flags/f.yaml')).toMatch(/production:\n +enabled: true/);
  });

  test('import --env names an environment that the config lacks', async () => {
    const project = await createProject({ provider, config: { environments: ['staging'] } });
    await expect(importResources({ ...project.options, environments: ['production'] })).rejects.toThrow(
      'Add it to its environments first',
    );
  });

  test('a segment that a commit gives a new environment is created there', async () => {
    const project = await createProject({ provider });
    const members = { included: [{ keys: ['ana'] }] };
    await project.merge(files(segment('beta', members)));
    await project.merge(
      files({ kind: 'Segment', key: 'beta', environments: { staging: members, production: members } }),
    );
    await project.expectInSync();
  });

  test('an edit to an unmanaged unit gets a note', async () => {
    const project = await createProject({ provider, config: { unmanaged: ['flag/f/production'] } });
    await project.merge(ramp());
    project.commit(ramp({ enabled: false }));
    const { steps, notes } = await project.plan();
    expect(steps).toEqual([]);
    expect(notes.map(({ message }) => message.text)).toContainEqual(
      expect.stringMatching(/enabled has no effect.*unmanaged/),
    );
  });

  test.each([undefined, 'HEAD~1'])('an edit to an ignored field gets a note (since %s)', async (since) => {
    const project = await createProject({ provider });
    await project.merge(ramp({ ignore: ['enabled'] }));
    project.commit(ramp({ ignore: ['enabled'], enabled: false }));
    const { steps, notes } = await project.plan({ since });
    expect(steps).toEqual([]);
    expect(notes.map(({ message }) => message.text)).toContainEqual(
      expect.stringMatching(/enabled has no effect.*UI owns it/),
    );
  });
});
