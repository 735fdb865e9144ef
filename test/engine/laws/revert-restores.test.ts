// Law 5: a revert restores.
import { describe, expect, test } from 'vitest';
import { importResources, pull } from '../../../src/index.ts';
import { countryRule, files, flag, segment } from '../../support/documents.ts';
import { blocks, createProject, statuses } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
import {
  applyInCi,
  createTeam,
  MERGE_METHODS,
  mergePullRequest,
  nextSecond,
  openPullRequest,
  PROVIDERS,
  revert,
  uiOf,
} from '../../support/teamwork.ts';

/** What a boolean flag serves while it is off. */
const OFF = { launchdarkly: false, growthbook: null };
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
    // Without the ledger, the launch can pass for an edit in the UI.
    await nextSecond();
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

  test('reverting the end of an ignore undoes its takeover, but no later commit', async () => {
    const project = await createProject({ provider });
    const both = (enabled, ignore) =>
      files(flag('taken', { enabled: true, ignore }), flag('killed', { enabled, ignore }));
    await project.merge(both(true, ['enabled']));
    await uiOf(project).toggle('taken', false);
    await nextSecond();
    const lifting = project.commit(both(true, []));
    await project.merge(both(false, []), { allow: ['takeover', 'conflict'] });
    expect([await servedTo(project, 'taken', ['ana']), await servedTo(project, 'killed', ['ana'])]).toEqual([
      [true],
      [OFF[provider]],
    ]);
    project.commit(both(false, ['enabled']), `Revert "Change flags"\n\nThis reverts commit ${lifting}.`);
    await project.apply();
    for (const key of ['taken', 'killed']) expect(await servedTo(project, key, ['ana'])).toEqual([OFF[provider]]);
  });

  test('a commit that removes the file after a force-push archives the flag', async () => {
    const { project } = await withLaunch();
    project.git('reset', '-q', '--hard', 'HEAD~1');
    project.git('push', '-qf', 'origin', 'HEAD');
    mergePullRequest(project, await openPullRequest(project, { 'flags/f.yaml': null }), 'merge');
    await project.apply();
    expect(await servedTo(project, 'f', ['ana'])).toEqual([null]);
  });

  test.each(MERGE_METHODS)('reverting an import archives nothing (%s)', async (method) => {
    const { project } = await withLaunch();
    project.commit({ 'flags/f.yaml': null });
    project.git('push', '-q', 'origin', `:${project.ledgerRef}`);
    await project.merge();
    mergePullRequest(project, await openPullRequest(project, () => importResources(project.options)), method);
    await project.apply();
    const undo = () => project.git('revert', '--no-edit', ...(method === 'merge' ? ['-m', '1'] : []), 'HEAD');
    mergePullRequest(project, await openPullRequest(project, undo), 'merge');
    expect((await project.during(() => project.apply())).writes).toEqual([]);
  });

  /** A flag that is live with no file and no ledger, and that serves true. */
  async function withUnmanagedFlag() {
    const project = await createTeam(provider);
    await project.merge(files(flag('f', { enabled: true, fallthrough: true })));
    project.commit({ 'flags/f.yaml': null });
    project.git('push', '-q', 'origin', `:${project.ledgerRef}`);
    await project.merge();
    await nextSecond();
    return project;
  }
  async function expectLeftAsFound(project) {
    for (let run = 0; run < 3; run++) expect(blocks((await project.apply()).plan)).toEqual([]);
    expect(await servedTo(project, 'f', PEOPLE)).toEqual([true, true]);
    expect(project.ledger().resources).toEqual({});
  }

  test('reverting a takeover puts back what it overwrote, and archives nothing', async () => {
    const project = await withUnmanagedFlag();
    await project.merge(files(flag('f', { enabled: true, fallthrough: false })), { allow: ['takeover'] });
    revert(project);
    await expectLeftAsFound(project);
  });

  test('reverting an import and a later edit together undoes the edit', async () => {
    const project = await withUnmanagedFlag();
    await project.merge(files(flag('f', { enabled: true, fallthrough: true })));
    await project.merge(files(flag('f', { enabled: false, fallthrough: true })));
    revert(project);
    revert(project, 'HEAD~2');
    await expectLeftAsFound(project);
  });

  test('a first line that was applied before its merge is undone by its revert', async () => {
    const project = await createTeam(provider);
    await project.merge(dormant);
    project.write(launched);
    expect((await project.apply()).recorded).toBe(false);
    project.git('stash');
    await project.merge();
    await project.merge(launched);
    revert(project);
    await project.apply();
    expect(await servedTo(project, 'f', PEOPLE)).not.toContain(true);
  });

  test('pull --theirs settles a revert of a first line that the UI has edited since', async () => {
    const project = await createProject({ provider });
    await project.merge(files(flag('f', { enabled: true })));
    const [before] = await servedTo(project, 'f', PEOPLE);
    await project.merge(files(flag('f', { enabled: true, fallthrough: { rollout: { true: 50, false: 50 } } })));
    await uiOf(project).setDefault('f', !before);
    revert(project);
    expect(blocks((await project.apply()).plan)).toEqual(['flag/f/production: conflict']);
    await pull({ ...project.options, theirs: true });
    await project.merge();
    await project.expectInSync();
    expect(await servedTo(project, 'f', PEOPLE)).toEqual([!before, !before]);
  });

  test.each([true, false])(
    'the value to put back follows its variation (applied in between: %s)',
    async (isApplied) => {
      const project = await createProject({ provider });
      const limit = (x, y, more = {}) =>
        files(
          flag(
            'f',
            { enabled: true, ...more },
            {
              variations: [
                { name: 'x', value: x },
                { name: 'y', value: y },
              ],
            },
          ),
        );
      await project.merge(limit(500, 100));
      await project.merge(limit(500, 100, { fallthrough: 'y' }));
      project.commit(limit(2000, 500, { fallthrough: 'y' }));
      if (isApplied) await project.apply();
      project.commit(limit(2000, 500), 'Revert "Serve y"');
      await project.apply();
      expect(await servedTo(project, 'f', ['ana'])).toEqual([2000]);
    },
  );

  test('a deleted segment comes back as its file had it', async () => {
    const project = await createProject({ provider });
    await project.merge(files(segment('beta', { included: [{ keys: ['ana'] }] })));
    await project.merge({ 'segments/beta.yaml': null }, { allow: ['delete'] });
    revert(project);
    await project.merge(
      files(flag('f', { enabled: true, fallthrough: false, rules: [{ when: [{ segment: 'beta' }], serve: true }] })),
    );
    expect(await servedTo(project, 'f', PEOPLE)).toEqual([true, false]);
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

describe("an AI variation's settings count one by one", () => {
  const bot = (settings = {}, content = 'Help.') => ({
    'bot.yaml': {
      kind: 'AIConfig',
      key: 'bot',
      variations: [{ key: 'a', messages: [{ role: 'system', content }], ...settings }],
    },
    'find.yaml': settings.tools ? { kind: 'AITool', key: 'find', schema: { type: 'object' } } : '',
  });
  const PATH = '/projects/demo/ai-configs/bot';
  const variation = async (project) => (await project.ui('GET', PATH)).variations.find(({ key }) => key === 'a');
  const tune = (project, temperature) =>
    project.ui('PATCH', `${PATH}/variations/a`, { model: { parameters: { temperature } } });

  test('a revert of their first line puts back what was live', async () => {
    const project = await createProject();
    await project.merge(bot());
    await tune(project, 0.2);
    await project.merge();
    await nextSecond();
    await project.merge(bot({ parameters: { temperature: 1.9 }, tools: ['find'] }));
    revert(project);
    expect(statuses(await project.apply({ allow: ['delete'] }))).toEqual([
      'ai-config/bot: applied',
      'ai-tool/find: applied',
    ]);
    expect(await variation(project)).toMatchObject({ model: { parameters: { temperature: 0.2 } }, tools: [] });
    await tune(project, 0.5);
    await project.expectInSync();
  });

  test('tuning a parameter in the UI does not contest an older edit to the prompt', async () => {
    const project = await createProject();
    await project.merge(bot());
    project.commit(bot({}, 'Help kindly.'));
    await nextSecond();
    await tune(project, 0.2);
    await project.merge();
    expect(await variation(project)).toMatchObject({
      model: { parameters: { temperature: 0.2 } },
      messages: [{ content: 'Help kindly.' }],
    });
  });
});
