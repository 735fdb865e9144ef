// Law 5: a revert restores.
import { describe, expect, test } from 'vitest';
import { importResources } from '../../../src/index.ts';
import { countryRule, files, flag, segment } from '../../support/documents.ts';
import { blocks } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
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

const PEOPLE = [
  { key: 'ana', country: 'SE' },
  { key: 'bo', country: 'US' },
];
const dormant = files(flag('f', { fallthrough: true }));
const launched = files(flag('f', { fallthrough: true, enabled: true, rules: [countryRule(['US'], false)] }));

describe.each(PROVIDERS)('at %s', (provider) => {
  async function withLaunch(method = 'rebase') {
    const project = await createTeam(provider);
    await project.merge(dormant);
    const before = await servedTo(project, 'f', PEOPLE);
    mergePullRequest(project, await openPullRequest(project, launched), method);
    await project.apply();
    expect(await servedTo(project, 'f', PEOPLE)).toEqual([true, false]);
    return { project, before };
  }

  test.each(MERGE_METHODS)(
    'reverting the commit that first set enabled turns the flag off again (%s)',
    async (method) => {
      const { project, before } = await withLaunch(method);
      revert(project);
      expect(blocks((await applyInCi(project)).plan)).toEqual([]);
      expect(await servedTo(project, 'f', PEOPLE)).toEqual(before);

      // The file no longer owns the switch, so the UI may use it.
      await uiOf(project).toggle('f', true);
      await project.expectInSync();
    },
  );

  test('reverting the revert launches again', async () => {
    const { project } = await withLaunch();
    for (let times = 0; times < 2; times++) {
      revert(project);
      await project.apply();
    }
    expect(await servedTo(project, 'f', PEOPLE)).toEqual([true, false]);
  });

  test('deleting the line by hand writes nothing', async () => {
    const { project } = await withLaunch();
    const { writes } = await project.during(() =>
      project.merge(files(flag('f', { fallthrough: true, rules: [countryRule(['US'], false)] }))),
    );
    expect(writes).toEqual([]);
  });

  test('where the ledger lacks the earlier value, the unit is blocked until the line is written', async () => {
    const { project } = await withLaunch();
    project.git('push', '-q', 'origin', `:${project.ledgerRef}`);
    await project.merge();
    revert(project, 'HEAD~1');
    for (let run = 0; run < 2; run++) {
      const { plan } = await project.apply();
      expect(blocks(plan)).toEqual(['flag/f/production: revert']);
      expect(plan.steps[0].blocks[0].reason.text).toContain('enabled: false');
    }
    expect(await servedTo(project, 'f', PEOPLE)).toEqual([true, false]);
    await project.merge(files(flag('f', { fallthrough: true, enabled: false })));
    expect(await servedTo(project, 'f', PEOPLE)).not.toContain(true);
  });

  test('a force-push that drops a turn-on turns the flag off', async () => {
    const { project, before } = await withLaunch();
    project.git('reset', '-q', '--hard', 'HEAD~1');
    project.git('push', '-qf', 'origin', 'HEAD');
    expect(blocks((await applyInCi(project)).plan)).toEqual([]);
    expect(await servedTo(project, 'f', PEOPLE)).toEqual(before);
  });

  test('reverting an import archives nothing', async () => {
    const { project } = await withLaunch();
    project.commit({ 'flags/f.yaml': null });
    project.git('push', '-q', 'origin', `:${project.ledgerRef}`);
    await project.merge();
    mergePullRequest(project, await openPullRequest(project, () => importResources(project.options)), 'rebase');
    await project.apply();
    revert(project);
    expect((await project.during(() => project.apply())).writes).toEqual([]);
  });

  test('a revert gives a segment its members back', async () => {
    const project = await createTeam(provider);
    const beta = (...keys) => files(segment('beta', { included: [{ keys }] }));
    await project.merge({
      ...beta('ana'),
      ...files(flag('f', { enabled: true, fallthrough: false, rules: [{ when: [{ segment: 'beta' }], serve: true }] })),
    });
    await project.merge(beta('bo'));
    revert(project);
    await applyInCi(project);
    expect(await servedTo(project, 'f', PEOPLE)).toEqual([true, false]);
  });
});
