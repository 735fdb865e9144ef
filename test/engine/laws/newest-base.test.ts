// Law 4: the base is the newest merged value that reached live.
import { describe, expect, test } from 'vitest';
import { pull } from '../../../src/index.ts';
import { applyRequests } from '../../support/approvals.ts';
import { files, flag } from '../../support/documents.ts';
import { blocks, statuses } from '../../support/project.ts';
import { CROWD, servedTo } from '../../support/served.ts';
import {
  applyInCi,
  createTeam,
  MERGE_METHODS,
  mergePullRequest,
  openPullRequest,
  PROVIDERS,
  revert,
  uiOf,
} from '../../support/teamwork.ts';

const ramp = (percent) =>
  files(flag('f', { enabled: true, fallthrough: { rollout: { true: percent, false: 100 - percent } } }));
const reach = async (project) => (await servedTo(project, 'f', CROWD)).filter(Boolean).length / CROWD.length;

describe.each(PROVIDERS)('at %s', (provider) => {
  test.each([
    ['a revert', (project) => revert(project), 0.1],
    ['the next merge', (project) => project.commit(ramp(0)), 0],
  ])('after a reviewer applied a ramp in the UI, %s is requested too', async (_, next, share) => {
    const project = await createTeam(provider, { approvals: ['production'] });
    project.commit(ramp(10));
    await project.apply();
    await applyRequests(project);
    await project.merge();

    project.commit(ramp(50));
    await project.apply();
    await applyRequests(project);
    expect(await reach(project)).toBeGreaterThan(0.35);

    next(project);
    expect(statuses(await applyInCi(project))).toEqual(['flag/f/production: pending-approval']);
    await applyRequests(project);
    expect(Math.abs((await reach(project)) - share)).toBeLessThan(0.1);
  });

  test.each(MERGE_METHODS)(
    'a pull request that pulls the UI’s value and then edits it is no conflict (%s)',
    async (method) => {
      const project = await createTeam(provider);
      await project.merge(ramp(10));
      await uiOf(project).setDefault('f', false);
      mergePullRequest(project, await openPullRequest(project, () => pull(project.options), ramp(100)), method);
      expect(blocks((await applyInCi(project)).plan)).toEqual([]);
      expect(await reach(project)).toBe(1);
    },
  );

  test('a squash that names no pull request is traced to the branch with the same patch', async () => {
    const project = await createTeam(provider);
    await project.merge(ramp(10));
    await uiOf(project).setDefault('f', false);
    const number = await openPullRequest(project, () => pull(project.options), ramp(100));
    project.git('merge', '-q', '--squash', `work-${number}`);
    await project.merge();
    expect(await reach(project)).toBe(1);
  });

  test('a value that live never held is still a conflict', async () => {
    const project = await createTeam(provider);
    await project.merge(ramp(10));
    await uiOf(project).setDefault('f', false);
    mergePullRequest(project, await openPullRequest(project, ramp(20), ramp(30)), 'merge');
    expect(blocks((await applyInCi(project)).plan)).toEqual(['flag/f/production: conflict']);
    expect(await reach(project)).toBe(0);
  });
});
