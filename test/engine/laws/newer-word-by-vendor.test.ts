// Law 2 where the vendors differ: LaunchDarkly's audit log, people and AI configs, and GrowthBook's drafts.
import { describe, expect, test } from 'vitest';
import { BOT, bot, serveInUi, stored, tool, TOOLS, variation } from '../../providers/launchdarkly/ai/support.ts';
import { emails, member, rawMember, rawTeam, role, team } from '../../providers/launchdarkly/people/support.ts';
import { countryRule, files, flag, segment } from '../../support/documents.ts';
import { blocks, statuses } from '../../support/project.ts';
import { createLocalTimeline, createTimeline, reasons } from './timeline.ts';

const APPLIED = ['flag/f/production: applied'];
const rule = (description, serve) => countryRule([description], serve, { description });
const ruled = (se, no = true) =>
  files(flag('f', { enabled: true, rules: [rule('SE', se), rule('NO', no)], fallthrough: false }));

describe('on LaunchDarkly', () => {
  const people = (...documents) => ({ 'people.yaml': documents });

  test('an admin who was removed is not invited again when the ledger is lost', async () => {
    const { project, merge, loseLedger } = await createTimeline('launchdarkly');
    await merge(people(member('cy', { role: 'admin', firstName: 'Cy' })));
    await project.ui('DELETE', `/members/${(await rawMember(project, 'cy'))._id}`, undefined, 'ui-bo');
    expect(reasons((await loseLedger().apply()).plan)).toEqual([
      expect.stringMatching(/^conflict: bo@example.com deleted it at .* UTC, after the commit that declares it/),
    ]);
    expect(await rawMember(project, 'cy')).toBeUndefined();
  });

  test('a conflict with the removal of a member names who removed them', async () => {
    const { project, merge } = await createLocalTimeline('launchdarkly');
    await merge(people(member('cy', { role: 'reader' })));
    await project.ui('DELETE', `/members/${(await rawMember(project, 'cy'))._id}`, undefined, 'ui-bo');
    const { plan } = await merge(people(member('cy', { role: 'writer' })));
    expect(reasons(plan)).toEqual([expect.stringMatching(/^conflict: bo@example.com deleted it at .* UTC/)]);
  });

  test('every other kind that was deleted is a conflict too', async () => {
    const { project, merge, loseLedger } = await createTimeline('launchdarkly');
    const model = { kind: 'ModelConfig', key: 'm', id: 'gpt' };
    await merge({ 'all.yaml': [flag('f'), flag('g'), bot(), tool(), model, team('t'), role('r')] });
    const paths = [
      '/flags/demo/f',
      '/flags/demo/g',
      BOT,
      `${TOOLS}/search`,
      '/projects/demo/ai-configs/model-configs/m',
      '/teams/t',
      '/roles/r',
    ];
    for (const path of paths) await project.ui('DELETE', path);
    const { result, writes } = await project.during(() => loseLedger().apply());
    expect([writes, blocks(result.plan).filter((each) => each.endsWith('conflict')).length]).toEqual([
      [],
      paths.length,
    ]);
  });

  test("flagplan's own deletion does not contest the commit that brings the resource back", async () => {
    const { project, merge, commit } = await createTimeline('launchdarkly');
    await merge(files(segment('s')));
    commit({ 'segments/s.yaml': null });
    const behind = project.clone();
    project.write(files(segment('s')));
    project.git('add', '-A');
    project.git('commit', '-qm', 'Bring it back', `--date=@${Math.floor(project.sandbox.clock.now() / 1000) - 30}`);
    await behind.apply({ allow: ['delete'] });
    project.git('push', '-q', 'origin', 'HEAD');
    expect(statuses(await project.apply())).toEqual(['segment/s/production: applied']);
  });

  test("a member's role that was given and taken back is contested, and flagplan's own changes are not", async () => {
    const { project, merge, commit, pullRequest } = await createTimeline('launchdarkly');
    const cy = (name) => people(member('cy', { role: name }));
    const patch = async (path, value) =>
      project.ui(
        'PATCH',
        `/members/${(await rawMember(project, 'cy'))._id}`,
        [{ op: 'replace', path, value }],
        'ui-bo',
      );
    await merge(cy('reader'));
    const mergePullRequest = pullRequest(cy('writer'));
    for (const name of ['no_access', 'reader']) await merge(cy(name));
    await patch('/roleAttributes', { region: ['eu'] });
    mergePullRequest();
    expect(statuses(await project.apply())).toEqual(['member/cy@example.com: applied']);

    commit(cy('admin'));
    for (const name of ['admin', 'writer']) await patch('/role', name);
    expect(reasons((await project.apply()).plan)).toEqual([expect.stringMatching(/bo@example.com edited role/)]);
    expect((await rawMember(project, 'cy')).role).toBe('writer');
  });

  test('someone who joins a team contests nothing, and someone who was taken out again does', async () => {
    const { project, merge, commit } = await createLocalTimeline('launchdarkly');
    const edit = async (kind, name) =>
      project.ui('PATCH', '/teams/t', { instructions: [{ kind, values: [(await rawMember(project, name))._id] }] });
    await merge(people(member('cy'), team('t', { members: [] })));
    commit(people(member('cy'), team('t', { members: emails('ana') })));
    await edit('addMembers', 'bo');
    await project.apply();
    commit(people(member('cy'), team('t', { members: emails('ana', 'cy') })));
    for (const kind of ['addMembers', 'removeMembers']) await edit(kind, 'cy');
    expect(blocks((await project.apply()).plan)).toEqual(['team/t: conflict']);
    expect((await rawTeam(project, 't')).members).toEqual(emails('ana', 'bo'));
  });

  test("an AI config's prompt and its targeting are each contested by their own edits alone", async () => {
    const { project, merge, commit } = await createLocalTimeline('launchdarkly');
    const file = (prompt, fallthrough) => ({
      'bot.yaml': bot({
        variations: [variation('brief', prompt), variation('kind')],
        environments: { production: { fallthrough } },
      }),
    });
    const say = (key, content) =>
      project.ui('PATCH', `${BOT}/variations/${key}`, { messages: [{ role: 'system', content }] }, 'ui-bo');
    await merge(file('One.', 'brief'));
    commit(file('Two.', 'brief'));
    for (const content of ['Rude.', 'Be kind.']) await say('kind', content);
    expect(statuses(await project.apply())).toEqual(['ai-config/bot: applied']);

    commit(file('Two.', 'kind'));
    for (const key of ['disabled', 'brief']) await serveInUi(project, 'production', key);
    expect(blocks((await project.apply()).plan)).toEqual(['ai-config/bot/production: conflict']);

    commit(file('Three.', 'brief'));
    for (const content of ['Oops.', 'Two.']) await say('brief', content);
    expect(reasons((await project.apply()).plan)).toEqual([expect.stringMatching(/bo@example.com edited variations/)]);
    expect((await stored(project, 'brief')).messages[0].content).toBe('Two.');
  });

  test('an audit log that lags blocks a change until it has caught up', async () => {
    const { project, merge, commit, ui } = await createLocalTimeline('launchdarkly', { auditLagMs: 600_000 });
    await merge(ruled(false));
    commit(ruled(true));
    await ui.serve('NO', false);
    expect(reasons((await project.apply()).plan)).toEqual([expect.stringContaining('does not say how')]);
    project.sandbox.clock.advance(600_000);
    expect(statuses(await project.apply())).toEqual(APPLIED);
  });

  test('an entry whose detail has another shape contests the fields that its actions name', async () => {
    const { project, merge, commit, ui } = await createLocalTimeline('launchdarkly');
    await merge(ruled(false));
    commit(ruled(true));
    await ui.serve('NO', false);
    const odd = { variations: [null], environments: { production: { on: true } } };
    const body = { previousVersion: odd, currentVersion: odd };
    project.sandbox.intercept(({ path }) =>
      path.includes('/auditlog/') ? { kind: 'error', status: 200, body } : undefined,
    );
    expect(reasons(await project.plan())).toEqual([expect.stringMatching(/bo@example.com edited rules/)]);
  });

  test('an edit of the whole flag is no edit of an environment, and drift says what an entry changed', async () => {
    const { project, merge, commit, ui } = await createLocalTimeline('launchdarkly');
    await merge(ruled(false));
    commit(ruled(true));
    await ui.serve('NO', false);
    await project.editFlag('f', undefined, [{ kind: 'addTags', values: ['x'] }]);
    expect(statuses(await project.apply())).toEqual(APPLIED);
    const [{ history }] = (await project.drift()).drift as any;
    expect(history).toMatchObject([{ actor: 'bo@example.com', summary: 'changed the targeting rules' }]);
  });
});

describe('on GrowthBook', () => {
  test('a draft counts from its publication, not from its opening', async () => {
    const { project, merge, commit, ui } = await createLocalTimeline('growthbook');
    await merge(ruled(false));
    await ui.serve('SE', true);
    const publish = await ui.draft('SE', false);
    commit(ruled(true));
    await publish();
    await ui.serve('NO', false);
    expect(reasons(await project.plan())).toEqual([expect.stringMatching(/bo@example.com edited rules/)]);
  });

  test('what a stale draft was merged with is not taken for an edit of the next revision', async () => {
    const { project, merge, commit, ui } = await createLocalTimeline('growthbook');
    await merge(ruled(false));
    const publish = await ui.draft('NO', false);
    await merge(ruled(true));
    await publish();
    commit(ruled(false));
    await ui.toggle(true, 'staging');
    expect(statuses(await project.apply())).toEqual(APPLIED);
  });

  test("a person's own token is told from their edits in the UI by the ledger", async () => {
    const { project, merge, pullRequest, ui } = await createTimeline('growthbook');
    project.token = 'ui-bo';
    await merge(ruled(false));
    const mergePullRequest = pullRequest(ruled(true));
    for (const serve of [{ rollout: { true: 10, false: 90 } }, false]) await merge(ruled(serve));
    await ui.serve('NO', false);
    mergePullRequest();
    expect(statuses(await project.apply())).toEqual(APPLIED);
  });
});
