// Law 6: no policy holds up a rollback.
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { files, flag } from '../../support/documents.ts';
import { blocks, createProject } from '../../support/project.ts';
import { CROWD, servedTo } from '../../support/served.ts';

const STEP = { maxRolloutStep: 25 };
const share = (v2) => ({ rollout: { v1: 100 - v2, v2 } });
const search = (fallthrough, rest = {}, names = ['none', 'v1', 'v2']) =>
  files(
    flag(
      'search',
      { enabled: true, offVariation: 'none', fallthrough, ...rest },
      { variations: names.map((value) => ({ value })) },
    ),
  );
const valuesServed = async (project) => [...new Set(await servedTo(project, 'search', CROWD))].sort();

function adopt(project, policy) {
  project.commit({ 'flagplan.yaml': { ...parse(project.read('flagplan.yaml')), policies: [policy] } });
}

test.each([
  ['launchdarkly', ['none', 'v1', 'v2']],
  ['growthbook', ['none', 'v2', 'v1']],
])('at %s, with the variations %s, a ramp goes back at once and on by steps', async (provider, names) => {
  const project = await createProject({ provider });
  await project.merge(search('v1', {}, names));
  await project.merge(search(share(50), {}, names));
  adopt(project, { ...STEP, require: ['description'] });
  project.write(search('v2', {}, names));
  expect(blocks(await project.plan())).toEqual(Array(2).fill('flag/search/production: policy'));
  await project.merge(search('v1', {}, names));
  expect(await valuesServed(project)).toEqual(['v1']);
});

test('a revert passes every policy', async () => {
  const project = await createProject();
  await project.merge(search('v2', { targets: [{ serve: 'v1', keys: ['ana'] }] }));
  await project.merge(search(share(10), { enabled: false }));
  const reverted = project.git('rev-parse', 'HEAD');
  adopt(project, { ...STEP, require: ['description'], onFirstIn: 'staging', targetsNeedUntil: true });
  project.git('revert', '--no-edit', reverted);
  await project.merge();
  expect(await valuesServed(project)).toEqual(['v2']);
  expect(await servedTo(project, 'search', ['ana'])).toEqual(['v1']);
});

test('a revert to a value that was never applied is a launch, and so is a commit that only says "Revert"', async () => {
  const project = await createProject({ config: { policies: [STEP] } });
  await project.merge(search('v1'));
  project.commit(search(share(90)), 'Revert "Nothing"');
  expect(blocks((await project.apply()).plan)).toEqual(['flag/search/production: policy']);
  await project.merge(search(share(25)));
  project.git('revert', '--no-edit', 'HEAD');
  expect(blocks((await project.apply()).plan)).toEqual(['flag/search/production: policy']);
});
