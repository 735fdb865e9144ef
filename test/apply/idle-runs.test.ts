import { describe, expect, test } from 'vitest';
import { createLaunch, RAMP, statusesIn } from '../engine/schedules/support.ts';
import { countryRule, files, flag, segment } from '../support/documents.ts';
import { git } from '../support/git.ts';
import { blocks, createProject, statuses } from '../support/project.ts';

const ledgerTip = (project) => git(project.remote ?? project.dir, 'rev-parse', project.ledgerRef);

/** Applies at this commit and at a new one that touches no flag, and expects the ledger to stay where it is. */
async function expectIdle(project) {
  const before = ledgerTip(project);
  await project.apply();
  project.commit({ 'app.txt': project.git('rev-parse', 'HEAD') });
  project.sandbox.clock.advance(60_000);
  const result = await project.apply();
  expect(ledgerTip(project)).toBe(before);
  return result;
}

describe.each(['launchdarkly', 'growthbook'])('at %s, an apply adds no commit to the ledger', (provider) => {
  test('while a request waits for approval, with a step that needs it', async () => {
    const members = (...keys) => segment('beta', { included: [{ keys }] });
    const beta = { when: [{ segment: 'beta' }], serve: true };
    const project = await createProject({
      provider,
      approvals: ['production'],
      config: { approvals: { bypass: true } },
    });
    project.token = 'bypass-token';
    await project.merge(files(members('ana'), flag('f', { enabled: true, rules: [beta], fallthrough: false })));
    project.write({ 'flagplan.yaml': project.read('flagplan.yaml').replace('bypass: true', 'bypass: false') });
    const rules = [countryRule(['NO'])];
    project.commit(
      files(
        members('ana', 'bo'),
        flag('f', { enabled: true, rules, fallthrough: false }),
        flag('g', { enabled: true }),
      ),
    );
    const first = await project.apply();

    expect(statuses(first)).toEqual(
      expect.arrayContaining([expect.stringContaining('pending-approval'), expect.stringContaining('skipped')]),
    );
    const waiting = statuses(first).filter((status) => !status.endsWith(': applied'));
    expect(statuses(await expectIdle(project))).toEqual(waiting);
  });

  test('with drift, a standing conflict or a blocked removal', async () => {
    const { project, merge, ui } = await createLaunch(provider);
    const rules = (serve) => [countryRule(['NO'], serve, { description: 'Norway' })];
    await merge(
      files(flag('f', { enabled: true, rules: rules(true) }), segment('beta', { included: [{ keys: ['ana'] }] })),
    );
    await ui.toggle(false);
    expect((await expectIdle(project)).plan.drift).toHaveLength(1);

    await ui.serve('Norway', false);
    await merge({
      ...files(flag('f', { enabled: true, rules: rules({ rollout: { true: 50, false: 50 } }) })),
      'segments/beta.yaml': null,
    });
    expect(blocks((await expectIdle(project)).plan)).toEqual([
      'flag/f/production: conflict',
      'segment/beta/production: delete',
    ]);
  });

  test('while milestones are upcoming or held', async () => {
    const { project, merge, ui, launch, applyAt } = await createLaunch(provider);
    await merge(launch(RAMP));
    await applyAt(1);
    expect(statusesIn((await expectIdle(project)).plan)).toContain('upcoming');

    await ui.toggle(false);
    await applyAt(2);
    expect(blocks((await expectIdle(project)).plan)).toEqual(['flag/f/production: conflict']);
  });
});

test('an apply of part of a project that is in sync leaves the ledger alone', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { enabled: true }), flag('g')));
  const before = ledgerTip(project);
  await project.apply({ only: ['flag/g'] });
  await project.apply({ only: ['flag/f/production'] });
  expect(ledgerTip(project)).toBe(before);
});

test('a change that was undone before any apply is recorded, so that a late run cannot make it', async () => {
  const project = await createProject({ remote: true });
  await project.merge(files(flag('f', { enabled: false })));
  const turnOn = project.commit(files(flag('f', { enabled: true })));
  const late = project.clone();
  project.commit(files(flag('f', { enabled: false })));
  await project.clone('--depth=1').apply();

  expect(late.git('rev-parse', 'HEAD')).toBe(turnOn);
  expect(blocks((await late.apply()).plan)).toEqual(['flag/f/production: older-commit']);
  expect((await project.flag('f')).environments.production.on).toBe(false);
});

test('a request that is approved after the plan was made is applied under a claim', async () => {
  const project = await createProject({ approvals: ['production'] });
  project.commit(files(flag('f', { enabled: true })));
  const { requestId } = (await project.apply()).outcomes.find(({ status }) => status === 'pending-approval')!;
  const confirm = async () => (
    await project.ui('POST', `/approval-requests/${requestId}/reviews`, { kind: 'approve' }),
    []
  );
  const claims = [];
  project.sandbox.intercept(
    ({ path }) => void (path.endsWith('/apply') && claims.push(project.ledger('run.json').claim)),
  );
  const reported = [];
  await project.apply({
    confirm,
    onProgress: (event) => event.type === 'outcome' && reported.push(event.outcome.status),
  });

  expect(claims).toEqual([expect.objectContaining({ pid: process.pid })]);
  expect(reported).toEqual(['applied']);
  expect((await project.flag('f')).environments.production.on).toBe(true);
});
