// A plan passes over the files that the ledger has on record. That must never show in its result.
import { describe, expect, test } from 'vitest';
import { exitCodeOf, pull } from '../../src/index.ts';
import { countryRule, files, flag, segment, TURN_OFF } from '../support/documents.ts';
import { createProject, sentences } from '../support/project.ts';

const named = (...names) => ({ variations: names.map((name, value) => ({ name, value })) });
const parent = (...names) => flag('parent', { enabled: true, fallthrough: 0 }, named(...names));
const child = flag('child', { prerequisites: [{ flag: 'parent', serves: 'new' }] });

describe.each(['launchdarkly', 'growthbook'])('at %s', (provider) => {
  test('a full plan is the same as when every file is parsed', async () => {
    const project = await createProject({ provider });
    const theme = {
      variations: [
        { value: { z: 1, a: 2 }, name: 'dark' },
        { value: {}, name: 'light' },
      ],
    };
    const documents = files(
      flag('same', { enabled: true, rules: [{ when: [{ segment: 'beta' }], serve: true }], fallthrough: false }),
      flag('theirs', { enabled: true, ignore: ['enabled'] }),
      flag('theme', { enabled: true, fallthrough: { rollout: { light: 30, dark: 70 } } }, theme),
      flag('edited', { enabled: false }),
      segment('beta', { included: [{ keys: ['ana'] }] }),
    );
    await project.merge(documents);
    expect(project.ledger().resources['flag/theirs'].verbatim).toBeDefined();
    if (provider === 'launchdarkly') await project.ui('DELETE', '/flags/demo/theme');
    else await project.ui('POST', '/v2/features/theme/toggle', { environments: { production: false } });
    project.write(files(segment('beta', { included: [{ keys: ['bo'] }] }), flag('edited', { enabled: true })));

    const plans = () =>
      Promise.all(
        [false, true].map(async (revertDrift) =>
          JSON.stringify({ ...(await project.plan({ revertDrift })), files: undefined, createdAt: undefined }),
        ),
      );
    const sparse = await plans();
    for (const path of Object.keys(documents)) project.write({ [path]: `${project.read(path)}# Parsed again.\n` });
    expect(sparse).toEqual(await plans());
    expect(JSON.parse(sparse[0]).totals).toMatchObject({ update: 2, drift: 1 });
  });
});

test('a value that only the ledger holds is never written', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { enabled: false })));
  const forged = JSON.stringify(project.ledger()).replace('"enabled":false', '"enabled":true');
  project.write({ '.git/forged.json': forged });
  const blob = project.git('hash-object', '-w', '.git/forged.json');
  project.git('replace', project.git('rev-parse', `${project.ledgerRef}:ledger.json`), blob);

  expect(project.ledger().resources['flag/f'].environments.production.enabled).toBe(true);
  await project.expectInSync({ revertDrift: true });
});

test('drift is told from the file, and the files that were passed over still count for a saved plan', async () => {
  const project = await createProject();
  await project.merge(files(flag('a', { enabled: true }), flag('b')));
  const before = await project.plan();
  await project.editFlag('a', 'production', TURN_OFF);
  const after = await project.plan();
  expect(sentences(after.drift)).toHaveLength(1);
  expect(after.files).toBe(before.files);
});

test('pull edits a document on record that names a variation which it renames', async () => {
  const project = await createProject();
  await project.merge({ ...files(parent('old', 'new')), 'both.yaml': [flag('first'), child] });
  const { _id } = (await project.flag('parent')).variations[1];
  await project.editFlag('parent', undefined, [{ kind: 'updateVariation', variationId: _id, name: 'next' }]);
  expect(await pull(project.options)).toMatchObject({ skipped: [] });
  expect(project.read('both.yaml')).toContain('serves: next');
  await project.expectInSync();
});

test('a file with an expiry is always parsed, since it earns a warning some day', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { targets: [{ serve: true, keys: ['ana'], until: '2999-01-01' }] })));
  expect(project.ledger().resources['flag/f']).toMatchObject({ blob: expect.any(String) });
  expect(project.ledger().resources['flag/f'].verbatim).toBeUndefined();
});

describe.each([{}, { since: 'HEAD' }])('an edit is held against the files on record, given %j', (scope) => {
  test.each([
    ['a variation that another flag names', files(parent('old', 'next')), /child\.yaml.*"new"/s],
    [
      'a cycle',
      files({ ...parent('old', 'new'), ...flag('parent', { prerequisites: [{ flag: 'grandchild', serves: true }] }) }),
      /cycle/,
    ],
    ['a key that differs only in case', { 'upper.yaml': flag('Plain') }, /differs only in case/],
    ['a duplicate', { 'copy.yaml': flag('plain') }, /already declared/],
  ])('%s', async (_, edit, error) => {
    const project = await createProject();
    const grandchild = flag('grandchild', { prerequisites: [{ flag: 'child', serves: true }] });
    await project.merge(files(parent('old', 'new'), child, grandchild, flag('plain')));
    project.write(edit);
    await expect(project.plan(scope)).rejects.toThrow(error);
  });
});

test('a change that only adds a failing test is blocked', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { enabled: true, rules: [countryRule(['SE'])], fallthrough: false })));
  const cases = [{ name: 'Norway has it', context: { key: 'ana', country: 'NO' }, expect: true }];
  project.write({ 'test.yaml': { kind: 'Test', flag: 'f', environment: 'production', cases } });
  expect(exitCodeOf(await project.plan({ since: 'HEAD' }))).toBe(3);
});
