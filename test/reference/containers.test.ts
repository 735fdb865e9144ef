import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { requestProblems, withoutKnownDifferences } from './support/launchdarkly-spec.ts';

test('the requests that fill an empty LaunchDarkly account, and change its settings, keep to the spec', async () => {
  const project = await createProject({ empty: true, config: { project: 'shop' } });
  cpSync(new URL('../../examples/new-launchdarkly-account', import.meta.url), project.dir, { recursive: true });
  const { requests, writes } = await project.during(async () => {
    await project.merge();
    await project.merge({ 'project.yaml': project.read('project.yaml').replaceAll('name: ', 'name: The ') });
  });
  expect(writes.length).toBeGreaterThan(15);
  expect(withoutKnownDifferences(requests.flatMap(requestProblems))).toEqual([]);
});
