// Law 2: an edit at the vendor that is newer than a commit makes that commit's change a conflict.
import { describe, expect, test } from 'vitest';
import { pull } from '../../../src/index.ts';
import { countryRule, files, flag, segment } from '../../support/documents.ts';
import { blocks, statuses } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
import { MERGE_METHODS, PROVIDERS } from '../../support/teamwork.ts';
import { createLocalTimeline, createTimeline, isHistoryRead, reasons } from './timeline.ts';

const CONFLICT = ['flag/f/production: conflict'];
const APPLIED = ['flag/f/production: applied'];
const BY_BO = /^conflict: .*bo@example\.com .* at \d{4}-\d\d-\d\d \d\d:\d\d UTC/;

const switched = (enabled) => files(flag('f', { enabled, fallthrough: true }));
const rule = (description, serve) => countryRule([description], serve, { description });
const ruled = (se, no = true) =>
  files(flag('f', { enabled: true, rules: [rule('SE', se), rule('NO', no)], fallthrough: false }));
const servedIn = async (project, country = 'SE') =>
  (await servedTo(project, 'f', [{ key: 'ana', country }]))[0] === true;
const share = (percent) => ({ rollout: { true: percent, false: 100 - percent } });

describe.each(PROVIDERS)('on %s', (provider) => {
  /** The UI turns the flag on, a pull request says the same, and the UI turns it off again. */
  async function killedUnderPullRequest({ aheadMs = 0, token = undefined as string | undefined } = {}) {
    const timeline = await createTimeline(provider);
    await timeline.merge(switched(false));
    await timeline.ui.toggle(true);
    const merge = timeline.pullRequest(switched(true), aheadMs);
    await timeline.ui.toggle(false, 'production', token);
    return { ...timeline, merge };
  }

  test.each(MERGE_METHODS)('a %s does not undo a later turn-off, in a shallow clone', async (method) => {
    const { project, merge } = await killedUnderPullRequest();
    merge(method);
    const { plan } = await project.clone('--depth=1').apply();
    expect(reasons(plan)).toEqual([expect.stringMatching(BY_BO)]);
    expect(reasons(plan)[0]).toMatch(provider === 'launchdarkly' ? /turned it off .*\(Incident 7\)/ : /turned it off/);
    expect(await servedIn(project)).toBe(false);
  });

  test("an author's clock that runs ahead does not make the commit younger", async () => {
    const { project, merge } = await killedUnderPullRequest({ aheadMs: 3_600_000 });
    merge('rebase');
    expect([blocks((await project.apply()).plan), await servedIn(project)]).toEqual([CONFLICT, false]);
  });

  test("with no ledger, a script's turn-off is a conflict that lifting the takeover does not settle", async () => {
    const { project, merge, loseLedger } = await killedUnderPullRequest({ token: 'script' });
    merge('squash');
    const { plan } = await loseLedger().apply({ allow: ['takeover'] });
    expect([blocks(plan), await servedIn(project)]).toEqual([CONFLICT, false]);
  });

  /** The UI edits a rule, a merge that edits it too is blocked, and the UI's edit is undone. */
  async function restoredAfterBlock() {
    const timeline = await createLocalTimeline(provider);
    const { project, ui } = timeline;
    await timeline.merge(ruled(false));
    await ui.serve('SE', true);
    const { plan } = await timeline.merge(ruled(share(50)));
    expect(reasons(plan)).toEqual([expect.stringMatching(BY_BO)]);
    expect(reasons(plan)[0]).toContain('(Incident 7)');
    await ui.serve('SE', false);
    expect(blocks((await project.apply()).plan)).toEqual(CONFLICT);
    return timeline;
  }

  test('a conflict outlasts its cause and its history, until the guard is lifted', async () => {
    const { project } = await restoredAfterBlock();
    project.sandbox.intercept((request) => (isHistoryRead(request) ? { kind: 'error', status: 403 } : undefined));
    expect(reasons((await project.apply()).plan)).toEqual([expect.stringMatching(BY_BO)]);
    expect(statuses(await project.apply({ allow: ['conflict'] }))).toEqual(APPLIED);
    await project.expectInSync();
  });

  test('pull --theirs settles a conflict with no write, and a new commit is then the newest word', async () => {
    const { project, merge } = await restoredAfterBlock();
    await pull({ ...project.options, theirs: true });
    expect((await project.during(() => merge({}))).writes).toEqual([]);
    expect([statuses(await merge(ruled(true))), await servedIn(project)]).toEqual([APPLIED, true]);
  });

  test('a new commit settles a conflict', async () => {
    const { project, merge } = await restoredAfterBlock();
    expect([statuses(await merge(ruled(true))), await servedIn(project)]).toEqual([APPLIED, true]);
  });

  test('edits to another rule, field or environment contest nothing, and one to the same rule does', async () => {
    const { project, merge, commit, ui } = await createLocalTimeline(provider);
    await merge(ruled(false));
    await ui.serve('SE', true);
    await ui.serve('SE', false);
    commit(ruled(true));
    await ui.serve('NO', false);
    for (const on of [false, true]) await ui.toggle(on);
    await ui.toggle(true, 'staging');
    expect(statuses(await project.apply())).toEqual(APPLIED);
    expect([await servedIn(project, 'SE'), await servedIn(project, 'NO')]).toEqual([true, false]);

    commit(ruled(false));
    await ui.serve('SE', false);
    await ui.serve('SE', true);
    expect([blocks((await project.apply()).plan), await servedIn(project)]).toEqual([CONFLICT, true]);
  });

  test("a segment's key that was added and removed after the commit is contested, and no other key", async () => {
    const { project, merge, commit } = await createLocalTimeline(provider);
    const including = (...keys) => files(segment('s', { included: [{ keys }] }));
    const setInUi = async (...values) => {
      if (provider === 'launchdarkly')
        return project.ui(
          'PATCH',
          '/segments/demo/production/s',
          [{ op: 'replace', path: '/included', value: values }],
          'ui-bo',
        );
      const [{ id }] = (await project.ui('GET', '/v1/saved-groups')).savedGroups;
      return project.ui('POST', `/v1/saved-groups/${id}`, { values }, 'ui-bo');
    };
    await merge(including('ana'));
    commit(including('ana', 'bo'));
    await setInUi('ana', 'cy');
    await setInUi('ana');
    expect(statuses(await project.apply())).toEqual(['segment/s/production: applied']);
    commit(including('ana', 'bo', 'cy'));
    await setInUi('ana', 'bo', 'cy');
    await setInUi('ana', 'bo');
    expect(reasons(await project.plan())).toEqual([expect.stringMatching(BY_BO)]);
  });

  test('a history that fails blocks a change only while it fails, and never a turn-off', async () => {
    const { project, merge, commit, ui, loseLedger } = await createTimeline(provider);
    const fail = () =>
      project.sandbox.intercept((request) => (isHistoryRead(request) ? { kind: 'error', status: 500 } : undefined));
    const quickly = { timeoutMs: 2000 };
    await merge(ruled(false));
    commit(ruled(true));
    await ui.serve('NO', false);
    fail();
    expect(reasons((await project.apply(quickly)).plan)).toEqual([expect.stringContaining('does not say how')]);
    project.sandbox.intercept(undefined);
    expect(statuses(await project.apply())).toEqual(APPLIED);

    commit(files(flag('f', { enabled: false, ignore: ['rules'] })));
    await ui.serve('NO', true);
    fail();
    expect([statuses(await loseLedger().apply(quickly)), await servedIn(project)]).toEqual([APPLIED, false]);
  });

  /** A pull request edits a rule. Before it is merged, two other merges change that rule and change it back. */
  async function overtaken(options = {}) {
    const timeline = await createTimeline(provider, options);
    await timeline.merge(ruled(false));
    const mergePullRequest = timeline.pullRequest(ruled(true));
    await timeline.merge(ruled(share(10)));
    await timeline.merge(ruled(false));
    return { ...timeline, mergePullRequest };
  }

  test("flagplan's own writes contest nothing, and the ledger shows that with no request", async () => {
    const { project, mergePullRequest } = await overtaken();
    mergePullRequest('squash');
    const { result, requests } = await project.during(() => project.apply());
    expect([statuses(result), requests.filter(isHistoryRead)]).toEqual([APPLIED, []]);
  });

  test.each([false, true])(
    "flagplan's own writes are no conflict and no drift among others' (ledger lost: %s)",
    async (isLost) => {
      const { project, mergePullRequest, ui, loseLedger } = await overtaken();
      if (isLost) await loseLedger().apply();
      await ui.serve('NO', false);
      const { drift } = await project.clone('--depth=1').drift();
      expect(drift.map(({ history }) => history!.map(({ actor }) => actor))).toEqual([['bo@example.com']]);
      mergePullRequest();
      expect([statuses(await project.clone('--depth=1').apply()), await servedIn(project)]).toEqual([APPLIED, true]);
    },
  );

  test('the write of a run that was cut off is its own, and the rest of that run goes ahead', async () => {
    const { project, merge, commit } = await createLocalTimeline(provider);
    const inBoth = (staging, production) =>
      files(flag('f', { enabled: true, fallthrough: production }, { environments: { staging: { enabled: staging } } }));
    await merge(inBoth(true, false));
    commit(inBoth(false, true));
    // The turn-off is stored. Its reply is lost and every later request is refused, so the run cannot record it.
    let isCutOff = false;
    project.sandbox.intercept(({ method }) => {
      if (isCutOff) return { kind: 'error', status: 403 };
      isCutOff = method !== 'GET';
      return isCutOff ? { kind: 'lost-reply' } : undefined;
    });
    expect(statuses(await project.apply({ timeoutMs: 2000 }))[0]).toMatch(/unknown$/);
    project.sandbox.intercept(undefined);
    expect([statuses(await project.apply()), await servedIn(project)]).toEqual([APPLIED, true]);
  });

  test('a turn-off that was applied from unmerged files contests an older turn-on', async () => {
    const { project, merge, pullRequest, ui } = await createTimeline(provider);
    await merge(switched(false));
    await ui.toggle(true);
    const mergePullRequest = pullRequest(switched(true));
    project.write(files(flag('f', { enabled: false })));
    expect(await project.apply({ revertDrift: true, only: ['flag/f'] })).toMatchObject({ recorded: false });
    project.git('restore', '.');
    mergePullRequest();
    expect([blocks((await project.apply()).plan), await servedIn(project)]).toEqual([CONFLICT, false]);
  });

  test("flagplan's request that a reviewer applied is flagplan's edit", async () => {
    const { project, merge, commit } = await createLocalTimeline(provider, { approvals: ['production'] });
    const approve = async () => {
      if (provider === 'growthbook') {
        const [{ version }] = (await project.ui('GET', '/v2/feature-revisions?status=all-drafts')).revisions;
        await project.ui('POST', `/v2/features/f/revisions/${version}/submit-review`, { action: 'approve' }, 'ui-bo');
        return project.ui('POST', `/v2/features/f/revisions/${version}/publish`, { comment: 'Fine' }, 'ui-bo');
      }
      const [{ _id }] = (await project.ui('GET', '/approval-requests?filter=status anyOf ["pending"]')).items;
      await project.ui('POST', `/approval-requests/${_id}/reviews`, { kind: 'approve' }, 'ui-bo');
      return project.ui('POST', `/approval-requests/${_id}/apply`, { comment: 'Fine' }, 'ui-bo');
    };
    await merge(ruled(false));
    if (provider === 'launchdarkly') await approve();
    await merge(ruled(share(50)));
    commit(ruled(true));
    await approve();
    expect(statuses(await project.apply())).toEqual(['flag/f/production: pending-approval']);
    await approve();
    expect(await servedIn(project)).toBe(true);
  });

  test('a segment that was deleted after its commit is not created again when the ledger is lost', async () => {
    const { project, merge, commit, loseLedger } = await createTimeline(provider);
    await merge({ ...switched(true), ...files(segment('s', { included: [{ keys: ['ana'] }] })) });
    if (provider === 'launchdarkly') await project.ui('DELETE', '/segments/demo/production/s', undefined, 'ui-bo');
    else {
      const [{ id }] = (await project.ui('GET', '/v1/saved-groups')).savedGroups;
      await project.ui('POST', `/v1/saved-groups/${id}/archive`, {});
      await project.ui('DELETE', `/v1/saved-groups/${id}`);
    }
    const clone = loseLedger();
    for (const run of ['first', 'second']) {
      const { result, writes } = await project.during(() => clone.apply());
      expect([run, writes, reasons(result.plan)[0]]).toEqual([
        run,
        [],
        expect.stringMatching(/^conflict: .* deleted it/),
      ]);
    }
    expect((await pull({ ...clone.options, theirs: true })).deleted).toEqual(['segments/s.yaml']);
    commit(files(flag('new')));
    expect(statuses(await project.clone().apply({ only: ['flag/new'] }))).toEqual(['flag/new: applied']);
  });

  test('a first apply asks about deletions at most once for each kind', async () => {
    const { project, commit } = await createLocalTimeline(provider);
    const keys = ['a', 'b', 'c', 'd', 'e'];
    commit(files(...keys.map((key) => flag(key)), ...keys.map((key) => segment(key))));
    const { result, requests } = await project.during(() => project.plan());
    expect([blocks(result), requests.filter(isHistoryRead).length]).toEqual([[], provider === 'launchdarkly' ? 2 : 0]);
  });
});
