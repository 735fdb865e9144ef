// A plan under `since` parses only the files that its edits can reach, and any other plan parses them all.
import { describe, expect, test } from 'vitest';
import { exitCodeOf, pull } from '../../src/index.ts';
import { countryRule, files, flag } from '../support/documents.ts';
import { createProject } from '../support/project.ts';

const named = (...names) => ({ variations: names.map((name, value) => ({ name, value })) });
const parent = (...names) => flag('parent', { enabled: true, fallthrough: 0 }, named(...names));
const child = flag('child', { prerequisites: [{ flag: 'parent', serves: 'new' }] });

test('a full plan goes by the files, whatever the ledger says of them', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { enabled: false })));
  await project.editFlag('f', 'production', [{ kind: 'turnFlagOn' }]);
  // The ledger now agrees with live, and still notes the file as applied.
  const forged = JSON.stringify(project.ledger()).replace('"enabled":false', '"enabled":true');
  project.write({ '.git/forged.json': forged });
  const blob = project.git('hash-object', '-w', '.git/forged.json');
  project.git('replace', project.git('rev-parse', `${project.ledgerRef}:ledger.json`), blob);

  expect((await project.plan()).steps).toMatchObject([{ address: 'flag/f/production', phase: 'turn-off' }]);
});

test('pull edits a document that names a variation which it renames', async () => {
  const project = await createProject();
  await project.merge({ ...files(parent('old', 'new')), 'both.yaml': [flag('first'), child] });
  const { _id } = (await project.flag('parent')).variations[1];
  await project.editFlag('parent', undefined, [{ kind: 'updateVariation', variationId: _id, name: 'next' }]);
  expect(await pull(project.options)).toMatchObject({ skipped: [] });
  expect(project.read('both.yaml')).toContain('serves: next');
  await project.expectInSync();
});

test('under since, rules are checked against every context kind, and a kind that goes against every rule', async () => {
  const project = await createProject();
  const kind = (key) => ({ [`${key}.yaml`]: { kind: 'ContextKind', key } });
  const aimedAt = (contextKind) =>
    files(flag(contextKind, { rules: [{ when: [{ contextKind, attribute: 'key', in: ['a'] }], serve: true }] }));
  await project.merge({ ...kind('device'), ...kind('tenant'), ...aimedAt('device') });
  const warnings = async () => (await project.plan({ since: 'HEAD' })).diagnostics.map(({ message }) => message);

  project.write(aimedAt('tennant'));
  expect(await warnings()).toEqual(['No file declares the context kind "tennant".']);
  project.git('rm', '-q', 'device.yaml');
  expect(await warnings()).toContain('No file declares the context kind "device".');
});

describe.each([{}, { since: 'HEAD' }])('an edit is held against the applied files, given %j', (scope) => {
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
