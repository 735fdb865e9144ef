// An apply of a part must leave the ledger true about the rest.
import { expect, test } from 'vitest';
import { unlock } from '../../src/index.ts';
import { countryRule, files, flag, segment } from '../support/documents.ts';
import { blocks, createProject, sentences } from '../support/project.ts';

const inBoth = (production, rest = {}) =>
  files(flag('f', production, { ...rest, environments: { staging: { enabled: true } } }));

test('adopting one environment does not settle the takeover of the others', async () => {
  const project = await createProject();
  await project.ui('POST', '/flags/demo', { key: 'f', name: 'Theirs' });
  await project.merge(inBoth({ fallthrough: false }, { name: 'Ours' }), {
    only: ['flag/*/staging'],
    allow: ['takeover'],
  });
  for (let run = 0; run < 2; run++) {
    expect(blocks((await project.apply()).plan)).toEqual(['flag/f: takeover', 'flag/f/production: takeover']);
  }
  await project.merge({}, { allow: ['takeover'] });
  await project.merge(inBoth({ fallthrough: true }, { name: 'Ours again' }));
  await project.expectInSync();
});

test('a value for an ignored field waits for the first apply of its environment', async () => {
  const project = await createProject();
  await project.merge(inBoth({ enabled: true, ignore: ['enabled'] }), { only: ['flag/*/staging'] });
  await project.merge({}, { only: ['flag/*/staging'] });
  await project.merge();
  expect((await project.flag('f')).environments.production.on).toBe(true);
});

test('an archived flag that was not read stays on record, so that its file restores it', async () => {
  const project = await createProject();
  await project.merge(files(flag('old'), flag('other')));
  await project.merge({ 'flags/old.yaml': null });
  await project.merge({}, { only: ['flag/*'] });
  await project.merge(files(flag('old')));
  expect((await project.flag('old')).archived).toBe(false);
});

test('a creation that was never recorded is settled by the next apply of one environment', async () => {
  const project = await createProject();
  project.commit(inBoth({}));
  const dieBeforeRecording = new AbortController();
  await project.apply({
    only: ['flag/*/staging'],
    signal: dieBeforeRecording.signal,
    onProgress: ({ type }) => type === 'outcome' && dieBeforeRecording.abort(),
  });
  project.git('update-ref', project.ledgerRef, `${project.ledgerRef}~`);
  await unlock(project.options);
  await project.merge({}, { only: ['flag/*/staging'] });
  expect((await project.flag('f')).environments.staging.on).toBe(true);
});

test('a restored flag waits for the segment that it uses', async () => {
  const project = await createProject();
  const both = files(
    segment('s', {}, { name: 'First' }),
    flag('f', { rules: [{ when: [{ segment: 's' }], serve: true }] }),
  );
  await project.merge(both);
  await project.merge({ 'flags/f.yaml': null });
  await project.ui('PATCH', '/segments/demo/production/s', [{ op: 'replace', path: '/name', value: 'Theirs' }]);
  project.commit({ ...both, ...files(segment('s', {}, { name: 'Ours' })) });
  expect(blocks(await project.plan())).toEqual(['segment/s/production: conflict', 'flag/f: dependency']);
});

test('--since sees what a change to the list of unmanaged resources brings about', async () => {
  const project = await createProject({ config: { unmanaged: ['flag/new'] } });
  await project.merge(files(flag('new', { rules: [countryRule(['SE'])], fallthrough: false }), flag('old')));
  project.commit({ 'flagplan.yaml': project.read('flagplan.yaml').replace('flag/new', 'flag/old') });
  const { steps, notes } = await project.plan({ since: 'HEAD~' });
  expect(sentences(steps)).toContain('flag/new: is created');
  expect(steps.filter(({ earlier }) => earlier)).toEqual([]);
  expect(notes.map(({ address }) => address)).toEqual(['flag/old']);
});

test("a write that keeps meeting a 409 fails with the vendor's reason", async () => {
  const project = await createProject();
  project.commit({ 'f.yaml': { kind: 'Flag', key: 'f' } });
  project.sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'error', status: 409 } : undefined));
  expect((await project.apply()).outcomes).toMatchObject([
    {
      status: 'failed',
      detail: { text: expect.stringMatching(/^LaunchDarkly refused POST \/api\/v2\/flags\/demo: \w/) },
    },
  ]);
});
