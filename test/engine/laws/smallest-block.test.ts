// Law 6: a block is as small as its cause.
import { describe, expect, test } from 'vitest';
import { pull } from '../../../src/index.ts';
import { countryRule, files, flag } from '../../support/documents.ts';
import { blocks, createProject } from '../../support/project.ts';
import { CROWD, servedTo } from '../../support/served.ts';
import { nextSecond, PROVIDERS, revert, uiOf } from '../../support/teamwork.ts';

const at = (percent) => ({ enabled: true, fallthrough: { rollout: { true: percent, false: 100 - percent } } });
const both = (staging, production, rest = {}) => files(flag('f', production, { ...rest, environments: { staging } }));
const reached = async (project, environment) => new Set(await servedTo(project, 'f', CROWD, environment));
const from = (...countries) => countries.map((country) => ({ key: 'ana', country }));

describe.each(PROVIDERS)('at %s', (provider) => {
  test('a conflict in staging does not keep a revert from production', async () => {
    const project = await createProject({ provider });
    await project.merge(both(at(0), at(0)));
    await project.merge(both(at(50), at(50)));
    await uiOf(project, 'staging').setDefault('f', true);
    revert(project);
    for (let run = 0; run < 2; run++)
      expect(blocks((await project.apply()).plan)).toEqual(['flag/f/staging: conflict']);
    expect([await reached(project, 'staging'), await reached(project, 'production')]).toEqual([
      new Set([true]),
      new Set([false]),
    ]);
  });

  test('an allowance for staging leaves production blocked', async () => {
    const project = await createProject({ provider });
    await project.merge(both(at(10), at(10)));
    for (const environment of ['staging', 'production']) await uiOf(project, environment).setDefault('f', false);
    project.commit(both(at(100), at(100)));
    const { plan } = await project.apply({
      allow: [{ guard: 'conflict', resources: ['flag/f'], units: ['flag/f/staging'] }],
    });
    expect(blocks(plan)).toEqual(['flag/f/production: conflict']);
    expect([await reached(project, 'staging'), await reached(project, 'production')]).toEqual([
      new Set([true]),
      new Set([false]),
    ]);
  });

  test('a policy for production does not hold up staging', async () => {
    const project = await createProject({ provider });
    await project.merge(both(at(0), at(0)));
    const policies = [{ environments: ['production'], require: ['description'] }];
    project.commit({
      'flagplan.yaml': `${project.read('flagplan.yaml')}policies: ${JSON.stringify(policies)}\n`,
      ...both(at(100), at(100)),
    });
    expect(blocks((await project.apply()).plan)).toEqual(['flag/f/production: policy']);
    expect([await reached(project, 'staging'), await reached(project, 'production')]).toEqual([
      new Set([true]),
      new Set([false]),
    ]);
  });

  test.each([false, true])(
    'a rule added in the UI and an edit to another both go live (pulled: %s)',
    async (isPulled) => {
      const project = await createProject({ provider });
      const nordics = (...countries) => countryRule(countries, true, { description: 'Nordics' });
      const withRules = (...rules) => files(flag('f', { enabled: true, fallthrough: false, rules }));
      await project.merge(withRules(nordics('SE', 'DK')));
      await uiOf(project).addFirstRule('f', 'Incident', 'DK', false);
      await nextSecond();
      const incident = isPulled ? [countryRule(['DK'], false, { description: 'Incident' })] : [];
      await project.merge(withRules(...incident, nordics('SE', 'DK', 'NO')));
      await project.merge();
      expect(await servedTo(project, 'f', from('SE', 'DK', 'NO'))).toEqual([true, false, true]);
      await pull(project.options);
      await project.merge();
      await project.expectInSync();
      expect(await servedTo(project, 'f', from('SE', 'DK', 'NO'))).toEqual([true, false, true]);
    },
  );

  test.each([
    ['declare one key', { 'a.yaml': flag('twice'), 'b.yaml': flag('twice') }, undefined],
    ['declare one key, with --only', { 'a.yaml': flag('twice'), 'b.yaml': flag('twice') }, ['flag/f/production']],
    ['are not YAML', { 'a.yaml': 'kind: [', 'flags/g.yaml': '{' }, undefined],
  ])('a turn-off goes ahead, and nothing else, when other files %s', async (_, broken, only) => {
    const project = await createProject({ provider });
    await project.merge({ ...both(at(100), at(100)), ...files(flag('g', at(100))) });
    project.commit({ ...broken, ...both(at(0), { ...at(100), enabled: false }) });
    await expect(project.apply({ only })).rejects.toMatchObject({
      name: 'InvalidFilesError',
      turnOffs: 'flag/f/production was turned off. Nothing else was changed.',
    });
    expect([(await reached(project, 'production')).has(true), await reached(project, 'staging')]).toEqual([
      false,
      new Set([true]),
    ]);
    expect(await servedTo(project, 'g', ['ana'])).toEqual([true]);

    const mended = Object.fromEntries(Object.keys(broken).map((name) => [name, null]));
    await project.merge({ ...mended, ...files(flag('g', at(100))) });
    await project.expectInSync();
  });

  test('a copied file whose key was left unchanged turns nothing off', async () => {
    const project = await createProject({ provider });
    await project.merge(files(flag('f', at(100))));
    project.commit({ 'a-copy.yaml': flag('f', { enabled: false }) });
    await expect(project.apply()).rejects.toMatchObject({ name: 'InvalidFilesError', turnOffs: undefined });
    expect(await reached(project, 'production')).toEqual(new Set([true]));
  });

  test('a test that a pulled turn-off fails does not freeze the flag’s segment', async () => {
    const project = await createProject({ provider });
    const beta = (...keys) => files({ kind: 'Segment', key: 'beta', included: [{ keys }] });
    const gated = {
      enabled: true,
      fallthrough: false,
      offVariation: false,
      rules: [{ when: [{ segment: 'beta' }], serve: true }],
    };
    const suite = {
      kind: 'Test',
      flag: 'f',
      environment: 'production',
      cases: [{ name: 'Ana', context: { key: 'ana' }, expect: true }],
    };
    await project.merge({ ...beta('ana'), ...both(gated, gated), 'test.yaml': suite });
    await uiOf(project).toggle('f', false);
    await pull(project.options);
    const { plan } = await project.merge(beta('ana', 'bo'));
    expect(plan.objections).toMatchObject([{ by: 'test', level: 'error' }]);
    expect(await servedTo(project, 'f', ['bo'], 'staging')).toEqual([true]);
  });
});
