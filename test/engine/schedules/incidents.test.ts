// An incident stops a schedule, until a person edits the schedule or lifts the guard.
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { pull } from '../../../src/index.ts';
import { applyRequests } from '../../support/approvals.ts';
import { countryRule } from '../../support/documents.ts';
import { blocks, statuses } from '../../support/project.ts';
import { PROVIDERS } from '../../support/teamwork.ts';
import { isHistoryRead, reasons } from '../laws/timeline.ts';
import { createLaunch, RAMP, share } from './support.ts';

const [APPLIED, HELD] = [['flag/f/production: applied'], ['flag/f/production: blocked']];

/** The first milestone has fired, and then someone has turned the flag off and on again. */
async function afterIncident(provider, milestones = RAMP, options = {}) {
  const story = await createLaunch(provider, options);
  await story.merge(story.launch(milestones));
  await story.applyAt(1);
  await story.ui.toggle(false);
  await story.ui.toggle(true);
  return story;
}

describe.each(PROVIDERS)('at %s', (provider) => {
  test('an edit to another field stops it, although it has gone back, until the guard is lifted once', async () => {
    const { applyAt, reach } = await afterIncident(provider);
    expect(reasons((await applyAt(2)).plan)).toEqual([
      expect.stringMatching(/^conflict: Its schedule is stopped\. .* turned it on at .* UTC/),
    ]);
    expect([statuses(await applyAt(2.1)), await reach()]).toEqual([HELD, 10]);
    expect([statuses(await applyAt(2.2, { allow: ['conflict'] })), await reach()]).toEqual([APPLIED, 50]);
    expect([statuses(await applyAt(3)), await reach()]).toEqual([APPLIED, 100]);
  });

  test('the open approval request of a milestone is withdrawn', async () => {
    const { project, launch, merge, applyAt, ui } = await createLaunch(provider, { approvals: ['production'] });
    await merge(launch([RAMP[1]], { enabled: true }));
    await applyRequests(project);
    await project.apply();
    expect(statuses(await applyAt(2))).toEqual(['flag/f/production: pending-approval']);
    await ui.toggle(false, 'production', provider === 'launchdarkly' ? 'bypass' : 'ui-owner');
    const { plan, finished } = await applyAt(2.5);
    expect([blocks(plan), plan.withdrawals.length, finished]).toEqual([['flag/f/production: conflict'], 1, true]);
    expect(await applyRequests(project)).toBe(0);
  });
});

test('a stop shows before anything is due, and outlasts the audit log', async () => {
  const { project, applyAt, goTo } = await afterIncident('launchdarkly');
  expect((await project.drift()).notes.map(({ message }) => message.text)).toEqual([
    expect.stringMatching(/^Its schedule is stopped\. bo@example.com turned it on at .* \(Incident 7\)/),
  ]);
  expect((await applyAt(1.5)).plan.timelines[0].stopped.text).toContain('bo@example.com');
  goTo(2);
  const { result, requests } = await project.during(() => project.apply());
  expect([statuses(result), requests.filter(isHistoryRead)]).toEqual([HELD, []]);
});

test('a history that cannot be read holds a milestone, and the next run asks again', async () => {
  const { project, applyAt } = await afterIncident('launchdarkly');
  project.sandbox.intercept((request) => (isHistoryRead(request) ? { kind: 'error', status: 403 } : undefined));
  expect(reasons((await applyAt(2)).plan)).toEqual([expect.stringContaining("the vendor's history does not say how")]);
  project.sandbox.intercept(undefined);
  expect(reasons((await applyAt(2.1)).plan)).toEqual([expect.stringContaining('bo@example.com turned it on')]);
});

test('an edit to the schedule that is older than the incident restarts nothing, whenever it is merged', async () => {
  const { launch, merge, pullRequest, applyAt, ui, goTo } = await createLaunch('launchdarkly', { remote: true });
  await merge(launch(RAMP.slice(0, 2)));
  await applyAt(1);
  const mergeIt = pullRequest(launch(RAMP));
  await ui.toggle(false);
  goTo(1.5);
  mergeIt('squash');
  expect(statuses(await applyAt(2))).toEqual(HELD);
});

test("neither an edit to a variation's value nor one to another field restarts it", async () => {
  const { launch, merge, applyAt, ui } = await createLaunch('launchdarkly');
  const limits = (high, rules = []) =>
    launch(
      [{ hour: 1, fallthrough: 'high' }],
      { fallthrough: 'low', offVariation: 'low', rules },
      {
        variations: [
          { name: 'low', value: 1 },
          { name: 'high', value: high },
        ],
      },
    );
  await merge(limits(2));
  await ui.toggle(true);
  expect(blocks((await merge(limits(3, [countryRule(['SE'], 'low')]))).plan)).toEqual([]);
  expect(statuses(await applyAt(1))).toEqual(HELD);
});

test('a label lifts the guard only for an incident that came before it', async () => {
  const { applyAt, timeOf } = await afterIncident('launchdarkly');
  const labelled = (hour) => ({ allow: [{ guard: 'conflict', givenAt: timeOf(hour) }] });
  expect(statuses(await applyAt(2, labelled(0.5)))).toEqual(HELD);
  expect(statuses(await applyAt(2.1, labelled(1.5)))).toEqual(APPLIED);
});

test('a scheduled turn-off also turns off a flag that only someone at the vendor turned on', async () => {
  const { launch, merge, applyAt, ui, reach } = await createLaunch('launchdarkly');
  await merge(launch([{ hour: 1, enabled: false }]));
  await ui.toggle(true);
  expect([statuses(await applyAt(0.5)), await reach()]).toEqual([[], 10]);
  expect([statuses(await applyAt(1)), await reach()]).toEqual([APPLIED, 0]);
});

test("a segment's stops in the environment that was edited, and pull folds the shared schedule only there", async () => {
  const { project, schedule, merge, applyAt, commit } = await createLaunch('launchdarkly');
  const members = (...keys) => [{ keys }];
  const milestones = schedule([
    { hour: 1, included: members('ana') },
    { hour: 2, included: members('ana', 'bo') },
  ]);
  await merge({ 's.yaml': { kind: 'Segment', key: 's', schedule: milestones } });
  await applyAt(1);
  await project.ui('PATCH', '/segments/demo/production/s', {
    instructions: [{ kind: 'addIncludedUsers', values: ['cy'] }],
  });
  await pull(project.options);
  expect(parse(project.read('s.yaml'))).toMatchObject({
    schedule: milestones,
    environments: { staging: {}, production: { included: members('ana', 'cy'), schedule: milestones.slice(1) } },
  });
  commit({});
  expect(statuses(await applyAt(2))).toEqual(['segment/s/staging: applied', 'segment/s/production: blocked']);
});

test('merging the drift pull request writes nothing and restarts nothing, and an edit to the schedule does', async () => {
  const { project, launch, merge, applyAt, ui, reach, mergeDrift, schedule } = await createLaunch('launchdarkly');
  const milestones = [RAMP[0], RAMP[1], { hour: 3, enabled: false }, { hour: 4, enabled: true }];
  await merge(launch(milestones));
  await applyAt(1);
  await ui.toggle(false);
  await applyAt(2);
  await mergeDrift();
  const document = parse(project.read('flags/f.yaml'));
  const { production } = document.environments;
  expect(production).toEqual({ enabled: false, fallthrough: share(50), schedule: schedule(milestones.slice(2)) });

  const { result, writes } = await project.during(() => applyAt(2.5));
  expect([statuses(result), writes]).toEqual([HELD, []]);
  expect([statuses(await applyAt(4)), await reach()]).toEqual([HELD, 0]);

  production.schedule = schedule([{ hour: 5, enabled: true }]);
  expect(statuses(await merge({ 'flags/f.yaml': document }))).toEqual(APPLIED);
  expect([statuses(await applyAt(5)), await reach()]).toEqual([APPLIED, 50]);
});

test('a scheduled turn-off goes ahead, and only once', async () => {
  const { applyAt, reach, ui } = await afterIncident('growthbook', [...RAMP.slice(0, 2), { hour: 3, enabled: false }]);
  expect([statuses(await applyAt(3)), await reach()]).toEqual([[...APPLIED, ...HELD], 0]);
  await ui.toggle(true);
  expect([statuses(await applyAt(4)), await reach()]).toEqual([HELD, 10]);
});

test("with the ledger lost, flagplan's own writes do not stop it, and someone else's still do", async () => {
  const { launch, merge, applyAt, loseLedger, goTo, ui } = await createLaunch('growthbook', { remote: true });
  await merge(launch(RAMP));
  await applyAt(1);
  expect((await loseLedger().apply()).plan.timelines[0].stopped).toBeUndefined();
  expect(statuses(await applyAt(2))).toEqual(APPLIED);
  await ui.toggle(false);
  await ui.toggle(true);
  const clone = loseLedger();
  await clone.apply();
  goTo(3);
  expect(blocks((await clone.apply()).plan)).toEqual(['flag/f/production: conflict']);
});

test('a milestone that was cancelled before the incident releases nothing when its time passes', async () => {
  const { launch, merge, commit, applyAt, ui } = await createLaunch('launchdarkly');
  await merge(launch(RAMP.slice(1), { enabled: true }));
  commit(launch([RAMP[1]], { enabled: true }));
  await ui.toggle(false);
  expect(statuses(await applyAt(4))).toEqual(HELD);
});
