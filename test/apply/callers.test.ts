// What a program that calls `apply` may get wrong.
import { expect, test } from 'vitest';
import { files, flag } from '../support/documents.ts';
import { createProject, statuses } from '../support/project.ts';

test('dryRun writes nothing, true confirms, and a listener that throws stops nothing', async () => {
  const project = await createProject();
  project.commit(files(flag('a'), flag('b')));
  expect(
    (await project.during(() => expect(project.apply({ dryRun: true })).rejects.toThrow('Call plan'))).writes,
  ).toEqual([]);

  const onProgress = ({ type }) => expect(type).not.toBe('outcome');
  expect(statuses(await project.apply({ confirm: async () => true, onProgress }))).toEqual([
    'flag/a: applied',
    'flag/b: applied',
  ]);
  expect(project.ledger('run.json').claim).toBeUndefined();
});
