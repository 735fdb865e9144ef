// Which edits restart a stopped schedule, and which milestones no diff has asked for.
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { planMarkdown } from '../../../src/report/index.ts';
import { countryRule, files, flag } from '../../support/documents.ts';
import { blocks, statuses } from '../../support/project.ts';
import { createLaunch, RAMP, share } from './support.ts';

const [APPLIED, HELD] = [['flag/f/production: applied'], ['flag/f/production: blocked']];

test('rewording, deleting and moving a turn-off release nothing, and the plan of a restart names the incident', async () => {
  const { project, launch, merge, commit, applyAt, ui, reach, goTo } = await createLaunch('launchdarkly');
  const ramp = (name, ...rest) =>
    launch([RAMP[1], { hour: 4, rule: name, serve: true }, ...rest], {
      enabled: true,
      rules: [countryRule(['NO'], false, { description: name })],
    });
  await merge(ramp('Norway', { hour: 5, fallthrough: true }, { hour: 6, enabled: false }));
  await ui.toggle(false);
  await ui.toggle(true);
  goTo(2);
  commit(ramp('Norwegians', { hour: 5, fallthrough: share(100) }, { hour: 7, enabled: false }));
  commit(ramp('Norwegians'));
  expect([statuses(await applyAt(2.5)), await reach()]).toEqual([HELD, 10]);

  commit(ramp('Norwegians', { hour: 8, fallthrough: true }));
  const plan = await project.plan({ since: 'HEAD^' });
  expect(plan.steps.map(({ earlier, lines }) => [earlier, lines.at(-1).danger])).toEqual([[undefined, true]]);
  expect(planMarkdown(plan)).toMatch(/\*\*This edit restarts a schedule that was stopped\. .*bo@example.com/);
  expect([statuses(await applyAt(3)), await reach()]).toEqual([APPLIED, 50]);
});

test("an edit to a template restarts no user's schedule, and one to the user's own parameter does", async () => {
  const { project, schedule, merge, commit, applyAt, ui, reach } = await createLaunch('launchdarkly');
  const template = (hour) =>
    files({
      ...{ kind: 'Template', key: 'ramp', parameters: { last: true } },
      body: { enabled: true, fallthrough: share(10), schedule: schedule([RAMP[1], { hour, fallthrough: '${last}' }]) },
    });
  await merge({ ...template(3), ...files(flag('f', { use: 'ramp' }), flag('g', { use: 'ramp' })) });
  await ui.toggle(false);
  await ui.toggle(true);
  commit(template(4));
  commit(files(flag('f', { use: 'ramp', with: { last: share(75) } })));
  // No apply has seen this incident, so only the vendor's history can name it.
  const { timelines } = await project.plan({ since: 'HEAD^' });
  expect(timelines[0].restartedByEdit.text).toMatch(/^bo@example.com turned it on/);

  project.git('reset', '-q', '--hard', 'HEAD^');
  expect([statuses(await applyAt(4)), await reach()]).toEqual([[...HELD, 'flag/g/production: applied'], 10]);
});

test('the schedule of an environment that joins the config is a takeover, until the guard is lifted once', async () => {
  const config = { environments: ['staging'] };
  const { project, schedule, merge, commit, applyAt, reach } = await createLaunch('launchdarkly', { config });
  const everywhere = { enabled: false, schedule: schedule([RAMP[0], RAMP[1]]) };
  await merge(files({ kind: 'Flag', key: 'f', environments: { '*': everywhere } }));
  const settings = parse(project.read('flagplan.yaml'));
  commit({ 'flagplan.yaml': { ...settings, environments: ['staging', 'production'] } });
  expect(planMarkdown(await project.plan({ since: 'HEAD^' }))).toContain('will be held as a takeover');
  await project.apply();
  expect([blocks((await applyAt(1)).plan), await reach()]).toEqual([['flag/f/production: takeover'], 0]);
  await applyAt(1.5, { allow: ['takeover'] });
  expect([blocks((await applyAt(2)).plan), await reach()]).toEqual([[], 50]);
});

test('the older milestones that a drift pull request has copied are held', async () => {
  const { project, schedule, merge, commit, applyAt, ui, reach, driftFiles } = await createLaunch('launchdarkly');
  const template = (hour) =>
    files({
      ...{ kind: 'Template', key: 'ramp' },
      body: { enabled: false, fallthrough: share(10), schedule: schedule([RAMP[0], { hour, fallthrough: true }]) },
    });
  await merge({ ...template(2), ...files(flag('f', { use: 'ramp' })) });
  await applyAt(1);
  await ui.toggle(false);
  const pullRequest = { ...(await driftFiles()), 'flags/f.yaml': project.read('flags/f.yaml') };
  project.git('reset', '-q', '--hard');
  await ui.toggle(true);
  // The guard is lifted, so that the incident is not what holds the copy.
  await merge(template(9), { allow: ['conflict'] });
  commit(pullRequest);
  const { plan } = await applyAt(2);
  expect([blocks(plan), await reach()]).toEqual([['flag/f/production: conflict'], 10]);
  await applyAt(2.5, { allow: ['conflict'] });
  expect(await reach()).toBe(100);
});
