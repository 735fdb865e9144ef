// The laws, for milestones that nothing stops.
import { describe, expect, test } from 'vitest';
import { planMarkdown } from '../../../src/report/index.ts';
import { applyRequests } from '../../support/approvals.ts';
import { countryRule, files, flag, segment } from '../../support/documents.ts';
import { blocks, statuses } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
import { PROVIDERS } from '../../support/teamwork.ts';
import { bot, served } from '../../providers/launchdarkly/ai/support.ts';
import { reasons } from '../laws/timeline.ts';
import { createLaunch, RAMP, share, statusesIn } from './support.ts';

const APPLIED = ['flag/f/production: applied'];

describe.each(PROVIDERS)('at %s', (provider) => {
  test('each milestone fires once it is due, and leaves the unchanged file in sync', async () => {
    const { project, launch, merge, applyAt, reach, ui } = await createLaunch(provider);
    await merge(launch(RAMP));
    // An edit in another environment is no incident.
    await ui.toggle(true, 'staging');
    expect([statuses(await applyAt(0.99)), await reach()]).toEqual([[], 0]);
    for (const [hour, percent] of [
      [1, 10],
      [2, 50],
      [3, 100],
    ]) {
      expect([statuses(await applyAt(hour)), await reach()]).toEqual([APPLIED, percent]);
    }
    await project.expectInSync();

    // A value that a past milestone had is no newer base, so going back to it at the vendor is drift.
    await ui.toggle(false);
    const { plan, outcomes } = await applyAt(4);
    expect([outcomes, plan.drift.length, plan.timelines, await reach()]).toEqual([[], 1, undefined, 0]);
  });

  test('under approvals, a milestone files a request, which may be applied in the UI or after days', async () => {
    const { project, launch, merge, applyAt, reach } = await createLaunch(provider, { approvals: ['production'] });
    const ramp = [
      { hour: 1, fallthrough: share(50) },
      { hour: 2, fallthrough: share(75) },
      { hour: 60, fallthrough: true },
    ];
    await merge(launch(ramp, { enabled: true }));
    await applyRequests(project);
    await project.apply();

    expect([statuses(await applyAt(1)), await reach()]).toEqual([['flag/f/production: pending-approval'], 10]);
    await applyRequests(project);
    const second = await applyAt(2);
    expect([statuses(second), await reach()]).toEqual([['flag/f/production: pending-approval'], 50]);
    expect(statusesIn(second.plan)).toEqual(['due', 'due', 'upcoming']);
    expect(statuses(await applyAt(50))).toEqual(['flag/f/production: pending-approval']);
    await applyRequests(project);
    const { plan, outcomes } = await applyAt(51);
    expect([outcomes, plan.timelines[0].stopped, await reach()]).toEqual([[], undefined, 75]);
  });

  test("a segment's milestones change who is in it, and two at one moment are one write", async () => {
    const { project, schedule, merge, applyAt } = await createLaunch(provider);
    const rule = (country, weight) => ({
      description: country,
      when: [{ attribute: 'country', in: [country] }],
      weight,
    });
    const milestones = [
      { hour: 1, included: [{ keys: ['ana'] }] },
      { hour: 1, rules: [rule('SE', undefined)] },
      { hour: 2, included: [] },
    ];
    await merge(
      files(
        segment('s', { schedule: schedule(milestones) }),
        flag('f', { enabled: true, rules: [{ when: [{ segment: 's' }], serve: true }], fallthrough: false }),
      ),
    );
    const members = () => servedTo(project, 'f', ['ana', { key: 'bo', country: 'SE' }]);
    expect(await members()).toEqual([false, false]);
    expect([statuses(await applyAt(1)), await members()]).toEqual([['segment/s/production: applied'], [true, true]]);
    expect([statuses(await applyAt(2)), await members()]).toEqual([['segment/s/production: applied'], [false, true]]);
  });
});

test("an AI config's milestone moves it to another variation", async () => {
  const { project, schedule, merge, applyAt } = await createLaunch('launchdarkly');
  const production = { fallthrough: 'brief', schedule: schedule([{ hour: 1, fallthrough: 'kind' }]) };
  await merge({ 'bot.yaml': bot({ environments: { production } }) });
  expect((await served(project)).fallthrough).toBe('brief');
  await applyAt(1);
  expect((await served(project)).fallthrough).toBe('kind');
});

test('a late run goes straight to the newest due values', async () => {
  const { project, launch, merge, applyAt, reach } = await createLaunch('launchdarkly');
  await merge(launch(RAMP));
  const { result, writes } = await project.during(() => applyAt(20));
  expect([writes.length, statusesIn(result.plan), await reach()]).toEqual([1, ['due', 'skipped', 'due'], 100]);
});

test('a milestone that is over a day late waits for a person, and a turn-off does not', async () => {
  const { launch, merge, applyAt, reach, timeOf } = await createLaunch('launchdarkly');
  await merge(launch([RAMP[0], { hour: 30, fallthrough: true }, { hour: 60, enabled: false }]));
  expect(reasons((await applyAt(25.1)).plan)).toEqual([
    expect.stringMatching(/^overdue: Its milestone of .* came due 24 hours ago/),
  ]);
  const label = { allow: [{ guard: 'overdue', givenAt: timeOf(26) }] };
  expect([statuses(await applyAt(26, label)), await reach()]).toEqual([APPLIED, 10]);
  expect(blocks((await applyAt(55, label)).plan)).toEqual(['flag/f/production: overdue']);
  expect([statuses(await applyAt(100))[0], await reach()]).toEqual([APPLIED[0], 0]);
});

test('an overdue milestone does not hold up what a commit asks of its unit', async () => {
  const { project, launch, merge, goTo, reach } = await createLaunch('growthbook');
  const serving = (value) => launch([RAMP[1]], { enabled: true, rules: [countryRule(['NO'], value)] });
  await merge(serving(true));
  goTo(30);
  const { plan } = await merge(serving(false));
  const [ana] = await servedTo(project, 'f', [{ key: 'ana', country: 'NO' }]);
  expect([blocks(plan), await reach(), ana]).toEqual([['flag/f/production: overdue'], 10, false]);
});

test('a request that a later milestone outdates is replaced, and only that milestone can be overdue', async () => {
  const { project, launch, merge, applyAt, reach } = await createLaunch('launchdarkly', { approvals: ['production'] });
  await merge(launch([RAMP[0], { hour: 30, fallthrough: share(50) }, { hour: 40, offVariation: true }]));
  await applyRequests(project);
  await applyAt(1);
  expect(statuses(await applyAt(30))).toEqual(['flag/f/production: pending-approval']);
  expect(reasons((await applyAt(65)).plan)).toEqual([expect.stringMatching(/^overdue: .* came due 25 hours ago/)]);
  await applyRequests(project);
  expect(await reach()).toBe(50);
});

test('a milestone that has passed by the time of its merge fires then, unless it is over a day old', async () => {
  const { launch, merge, reach } = await createLaunch('launchdarkly');
  await merge(launch([]));
  expect(blocks((await merge(launch([{ hour: -25, enabled: true }]))).plan)).toEqual(['flag/f/production: overdue']);
  expect([statuses(await merge(launch([{ hour: -2, enabled: true }]))), await reach()]).toEqual([APPLIED, 10]);
});

describe('a revert of a schedule', () => {
  test('cancels it before it has fired', async () => {
    const { project, launch, merge, revert, applyAt, reach } = await createLaunch('launchdarkly');
    await merge(launch([]));
    await merge(launch(RAMP));
    revert();
    expect(statusesIn(await project.plan({ since: 'HEAD^' }))).toEqual(['cancelled', 'cancelled', 'cancelled']);
    expect([statuses(await applyAt(4)), await reach()]).toEqual([[], 0]);
    expect(project.ledger().resources['flag/f'].scheduled).toBeUndefined();
  });

  test('restores what was served before it fired, also in a field that only the schedule owned', async () => {
    const config = { policies: [{ maxRolloutStep: 40 }] };
    const { launch, merge, revert, applyAt, reach, project } = await createLaunch('launchdarkly', { config });
    await merge(launch([], { enabled: undefined }));
    await merge(launch(RAMP.slice(0, 2), { enabled: undefined }));
    await applyAt(2);
    expect(await reach()).toBe(50);
    revert();
    expect([blocks((await project.apply()).plan), await reach()]).toEqual([[], 0]);
    const { rollout } = (await project.flag('f')).environments.production.fallthrough;
    expect(rollout.variations.map(({ weight }) => weight)).toEqual([10_000, 90_000]);
  });
});

test('under --since, a milestone that came due in an unchanged file is an earlier change', async () => {
  const { project, launch, merge, commit, goTo } = await createLaunch('launchdarkly');
  await merge(launch(RAMP));
  commit(files(flag('g', { fallthrough: true })));
  goTo(1);
  const ofLaunch = ({ steps }) =>
    steps.filter(({ address }) => address.startsWith('flag/f')).map(({ earlier }) => earlier);
  expect(ofLaunch(await project.plan({ since: 'HEAD^' }))).toEqual([]);
  const plan = await project.plan({ since: 'HEAD^', withEarlier: true });
  expect([ofLaunch(plan), plan.changed, plan.timelines[0].earlier]).toEqual([[true], ['flag/g'], true]);
});

test('a saved plan does not take in a milestone that has come due since', async () => {
  const { project, launch, merge, applyAt, reach } = await createLaunch('launchdarkly');
  await merge(launch(RAMP));
  const savedPlan = JSON.parse(JSON.stringify(await project.plan()));
  await expect(applyAt(1, { savedPlan })).rejects.toThrow(
    'A milestone of flag/f/production has come due since the plan was saved.',
  );
  expect(await reach()).toBe(0);
});

test('what a schedule did while its environment was unmanaged is a takeover', async () => {
  const { project, launch, merge, goTo, reach } = await createLaunch('launchdarkly');
  const config = project.read('flagplan.yaml');
  await merge(launch([]));
  await merge({ ...launch(RAMP), 'flagplan.yaml': `${config}unmanaged: [flag/f/production]\n` });
  goTo(1);
  expect([blocks((await merge({ 'flagplan.yaml': config })).plan), await reach()]).toEqual([
    ['flag/f/production: takeover'],
    0,
  ]);
});

test('an edit to a value that a milestone has replaced gets a note', async () => {
  const { launch, merge, applyAt } = await createLaunch('launchdarkly');
  await merge(launch(RAMP));
  await applyAt(2);
  const { plan } = await merge(launch(RAMP, { fallthrough: false }));
  expect([plan.steps, plan.notes.map(({ message }) => message.text)]).toEqual([
    [],
    [expect.stringMatching(/^The edit to fallthrough has no effect: the milestone of .* has replaced that value/)],
  ]);
});

describe('a review', () => {
  const nordics = (serve) => countryRule(['SE'], serve, { description: 'Nordics' });

  test.each(PROVIDERS)('at %s says who each new milestone affects, although nothing changes yet', async (provider) => {
    const { project, launch, merge, commit } = await createLaunch(provider);
    const start = { rules: [nordics(false)] };
    await merge(launch(RAMP.slice(0, 1), start));
    commit(launch([...RAMP.slice(0, 2), { hour: 3, rule: 'Nordics', serve: true }], start));
    const { steps, changedUnits, timelines } = await project.plan({ since: 'HEAD^' });
    expect([steps, changedUnits]).toEqual([[], ['flag/f/production']]);
    expect(
      timelines[0].milestones.map(({ isNew, impact }) => [isNew, impact.lines.map(({ text }) => text).join()]),
    ).toEqual([
      [undefined, expect.stringContaining('10%')],
      [true, expect.stringMatching(/^40% of .* move from false to true/)],
      [true, expect.stringMatching(/SE.* from false to true/)],
    ]);
  });

  test('without the vendor counts a schedule that is only upcoming as a change', async () => {
    const { project, launch, commit } = await createLaunch('launchdarkly');
    commit(launch([]));
    commit(launch([{ hour: 100, enabled: true }]));
    const plan = await project.plan({ since: 'HEAD^', offline: true });
    expect(planMarkdown(plan)).toContain('1 milestone scheduled for 1 flag');
  });

  test('of a new flag goes by what its creation will leave', async () => {
    const { project, launch } = await createLaunch('launchdarkly');
    project.write(launch(RAMP.slice(0, 1), { offVariation: false }));
    const [{ impact }] = (await project.plan()).timelines[0].milestones;
    expect([impact.warnings, impact.lines[0].text]).toEqual([[], expect.stringMatching(/^10% of /)]);
  });

  test('holds each milestone to the policies, the tests and what exists, and foresees a conflict with drift', async () => {
    const config = { policies: [{ maxRolloutStep: 40 }] };
    const { project, launch, merge, commit, ui, timeOf } = await createLaunch('launchdarkly', { config });
    const start = { enabled: true, rules: [nordics(false)] };
    await merge(launch([], start));
    await ui.serve('Nordics', true);
    const context = { key: 'ana', country: 'SE' };
    const cases = [
      { context, expect: false },
      { context, expect: false, at: new Date(timeOf(3.5)).toISOString() },
    ];
    commit({
      ...launch([...RAMP.slice(1), { hour: 4, rules: [{ ...nordics(true), when: [{ segment: 'gone' }] }] }], start),
      'test.yaml': { kind: 'Test', flag: 'f', environment: 'production', cases },
    });
    const { objections, timelines } = await project.plan({ since: 'HEAD^' });
    const errors = objections.filter(({ level }) => level === 'error');
    expect(errors.map(({ by, message }) => `${by}: ${message.text}`)).toEqual([
      expect.stringMatching(/^test: case 1: at .* expected false, served true/),
      expect.stringMatching(/^policy: At .* the default rule goes from 50% to 100% true/),
      expect.stringMatching(/^schedule: At .*gone/),
    ]);
    const lines = project.read('flags/f.yaml').split('\n');
    expect(lines[errors[1].place.line - 1]).toContain(new Date(timeOf(3)).toISOString());
    expect(timelines[0].milestones[2].impact.warnings[0].text).toMatch(/^It will be held, because rules has drifted/);

    // Once they are merged, they are only warnings in the plan of another change.
    commit({ 'test.yaml': null });
    await project.apply();
    commit(files(flag('g', { fallthrough: true })));
    const later = await project.plan({ since: 'HEAD^', withEarlier: true });
    expect(later.objections.map(({ level }) => level)).toEqual(['warning', 'warning']);
  });
});
