import { expect, it } from 'vitest';
import { importResources } from '../../src/commands/import.ts';
import { pull } from '../../src/commands/pull.ts';
import { temporaryFolder } from '../support/git.ts';
import { createProject, Project, sentences } from '../support/project.ts';

const FLAG = `# Owned by payments
kind: Flag
key: checkout
description: One page
variations:
  - { id: old, name: control, value: classic }
  - { name: treatment, value: one-page }
environments:
  production:
    enabled: yes # since March
    targets:
      - { serve: one-page, keys: [ana] }
    fallthrough: old
    offVariation: classic
`;
const CHILD =
  'kind: Flag\nkey: child\nenvironments:\n  production:\n    prerequisites: [{ flag: checkout, serves: classic }]\n';
const OFF = [{ kind: 'turnFlagOff' }];

async function applied(files: object = { 'flag.yaml': FLAG }) {
  const project = await createProject();
  await project.merge(files);
  const ids = (await project.flag('checkout')).variations.map(({ _id }) => _id);
  return { project, ids, run: (options = {}) => pull({ ...project.options, ...options }) };
}

it('writes drift into the file and changes nothing else', async () => {
  const { project, ids, run } = await applied();
  await project.editFlag('checkout', 'production', [
    ...OFF,
    { kind: 'addTargets', contextKind: 'user', values: ['007'], variationId: ids[1] },
  ]);
  const { result, writes } = await project.during(run);
  expect(result).toEqual({ edited: ['flag.yaml'], deleted: [], pulled: ['flag/checkout/production'], skipped: [] });
  expect(writes).toEqual([]);
  expect(project.read('flag.yaml')).toBe(FLAG.replace('yes', 'no').replace('[ana]', '[ana, "007"]'));
  await project.expectInSync();
  expect((await run()).edited).toEqual([]);
});

it('keeps a change that is not applied yet, unless told to take theirs', async () => {
  const { project, run } = await applied();
  const mine = FLAG.replace('One page', 'Mine').replace('[ana]', '[ana, bo]');
  project.write({ 'flag.yaml': mine, 'new.yaml': 'kind: Flag\nkey: new\n' });
  await project.editFlag('checkout', 'production', OFF);
  await project.editFlag('checkout', undefined, [{ kind: 'updateDescription', value: 'Theirs' }]);

  expect((await run()).skipped).toMatchObject([
    { address: 'flag/checkout', reason: { text: expect.stringContaining('--theirs') } },
  ]);
  expect(project.read('flag.yaml')).toBe(mine.replace('yes', 'no'));

  expect((await run({ theirs: true })).skipped).toMatchObject([{ address: 'flag/new' }]);
  expect(project.read('flag.yaml')).toBe(FLAG.replace('yes', 'no').replace('One page', 'Theirs'));
  expect(project.read('new.yaml')).toContain('key: new');
});

it("follows an edit of a variation's value into every place that names it", async () => {
  const { project, ids, run } = await applied({ 'flag.yaml': FLAG, 'child.yaml': CHILD });
  await project.editFlag('checkout', undefined, [{ kind: 'updateVariation', variationId: ids[0], value: 'legacy' }]);
  await run();
  expect(project.read('flag.yaml')).toBe(
    FLAG.replace('value: classic', 'value: legacy').replace('offVariation: classic', 'offVariation: old'),
  );
  expect(project.read('child.yaml')).toBe(CHILD.replace('classic', 'old'));
  await project.expectInSync();
});

it('names the variation of a prerequisite that has no file', async () => {
  const { project, run } = await applied();
  const parent = await project.ui('POST', '/flags/demo', { key: 'parent', name: 'Parent' });
  await project.editFlag('checkout', 'production', [
    { kind: 'addPrerequisite', key: 'parent', variationId: parent.variations[0]._id },
  ]);
  await run({ only: ['flag/checkout/production'] });
  expect(project.read('flag.yaml')).toContain('    prerequisites:\n      - { flag: parent, serves: true }\n');
  await project.expectInSync();
});

it('reflects what was archived or deleted in the UI', async () => {
  const { project, run } = await applied({
    'flag.yaml': FLAG,
    'gone.yaml': 'kind: Flag\nkey: gone\n',
    'beta.yaml': 'kind: Segment\nkey: beta\n',
  });
  await project.editFlag('checkout', undefined, [{ kind: 'archiveFlag' }]);
  await project.ui('DELETE', '/flags/demo/gone');
  await project.ui('DELETE', '/segments/demo/staging/beta');
  expect(await run()).toMatchObject({ edited: ['beta.yaml', 'flag.yaml'], deleted: ['gone.yaml'], skipped: [] });
  expect(project.read('flag.yaml')).toBe(FLAG.replace('variations:', 'archived: true\nvariations:'));
  expect(project.read('beta.yaml')).toBe('kind: Segment\nkey: beta\nenvironments:\n  production: {}\n');
  await project.expectInSync();
});

it('settles a takeover, and brings back a removed file, with theirs', async () => {
  const { project, run } = await applied();
  await project.ui('POST', '/flags/demo', { key: 'made', name: 'Made in the UI' });
  project.write({ 'flag.yaml': null, 'made.yaml': 'kind: Flag\nkey: made\nname: Mine\n' });
  expect(await run()).toMatchObject({ edited: [], skipped: [{ address: 'flag/made' }] });
  expect(await run({ theirs: true })).toMatchObject({ edited: ['flags/checkout.yaml', 'made.yaml'], skipped: [] });
  await project.expectInSync();
});

it('leaves what it cannot edit safely, and pulls the rest', async () => {
  const shared =
    'kind: Flag\nkey: shared\nenvironments:\n  staging:\n    targets: &all\n      - { serve: true, keys: [a] }\n  production: { targets: *all }\n';
  const { project, run } = await applied({ 'flag.yaml': `${shared}---\n${FLAG}` });
  const [{ _id: variationId }] = (await project.flag('shared')).variations;
  await project.editFlag('shared', 'staging', [{ kind: 'addTargets', values: ['b'], variationId }]);
  await project.editFlag('checkout', 'production', OFF);
  expect(await run()).toMatchObject({ pulled: ['flag/checkout/production'], skipped: [{ address: 'flag/shared' }] });
  expect(project.read('flag.yaml')).toBe(`${shared}---\n${FLAG.replace('yes', 'no')}`);
  expect(sentences((await project.plan()).drift)).toEqual([expect.stringMatching(/^flag\/shared\/staging: .*\bb\b/)]);
});

it('takes what was imported from GrowthBook, and then changed there', async () => {
  const project = await createProject({ provider: 'growthbook' });
  const flag = (enabled: boolean, keys: string) =>
    `kind: Flag\nkey: banner\nenvironments:\n  production:\n    enabled: ${enabled}\n    targets: [{ serve: true, keys: [${keys}] }]\n    fallthrough: false\n`;
  await project.merge({ 'flag.yaml': flag(true, 'ana') });

  const other = new Project({ ...project, dir: temporaryFolder() });
  other.git('init', '-q');
  other.write({ 'flagplan.yaml': project.read('flagplan.yaml') });
  await importResources(other.options);
  await other.merge();
  await project.merge({ 'flag.yaml': flag(false, 'ana, bo') });

  const imported = other.read('flags/banner.yaml');
  expect((await pull(other.options)).pulled).toEqual(['flag/banner/production']);
  expect(other.read('flags/banner.yaml')).toBe(
    imported.replace('enabled: true', 'enabled: false').replace('[ana]', '[ana, bo]'),
  );
  await other.expectInSync();
});
