import { expect, test } from 'vitest';
import { pull } from '../../../src/index.ts';
import { sentences } from '../../support/project.ts';
import { both, feature, flag, growthBookProject, reasons, seeded } from './support.ts';

const on = both({ enabled: true, fallthrough: true });

test('a feature that leaves the project is reported as moved, by whom, and keeps its document', async () => {
  const project = await growthBookProject();
  await project.merge(flag(on));
  const { id } = (await project.ui('POST', '/v1/projects', { name: 'Payments' })).project;
  await project.ui('POST', '/v2/features/checkout', { project: id }, 'ui-bo');

  const { drift } = await project.drift();
  expect(sentences(drift)).toEqual(['flag/checkout: was moved to the project Payments']);
  expect(drift[0].history).toMatchObject([{ actor: 'bo@example.com', summary: 'changed the project' }]);
  for (const theirs of [false, true]) {
    expect(await pull({ ...project.options, theirs })).toMatchObject({
      deleted: [],
      edited: [],
      skipped: [
        { address: 'flag/checkout', reason: { text: expect.stringContaining('moved to the project Payments') } },
      ],
    });
  }

  project.commit(flag(on, { description: 'Edited' }));
  expect(reasons(await project.plan())).toContain('It was moved to the project Payments at the vendor');

  await project.merge({ 'flags/checkout.yaml': null });
  expect(await feature(project)).toMatchObject({ archived: false, project: id, description: '' });
});

test('among many absent features, the moved ones are told from the deleted one', async () => {
  const project = await growthBookProject();
  const keys = Array.from({ length: 14 }, (_, index) => `f${index}`);
  await project.merge(Object.assign({}, ...keys.map((key) => flag(on, { key }))));
  for (const key of keys) await project.ui('POST', `/v2/features/${key}`, { project: '', archived: true });
  await project.ui('DELETE', '/v2/features/f9');

  const { result, requests } = await project.during(() => pull(project.options));
  expect(result.deleted).toEqual(['flags/f9.yaml']);
  expect(result.skipped).toHaveLength(13);
  expect(requests.filter(({ path }) => path.includes('/features/')).length).toBeLessThanOrEqual(5);
});

test.for([
  { project: '', archived: true, words: 'An archived feature checkout exists outside this project, in no project' },
  { project: 'prj_other', archived: true, words: 'outside this project, in the project prj_other' },
  { project: '', archived: false, words: 'A feature checkout exists outside this project' },
])('the plan refuses a key that is held outside the project: $words', async ({ words, ...holder }) => {
  const project = await growthBookProject({ seed: { features: [seeded([], holder)] } });
  project.commit(flag(on));
  expect(reasons(await project.plan())).toContain(words);
});
