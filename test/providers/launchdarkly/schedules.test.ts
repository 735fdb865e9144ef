import { expect, test } from 'vitest';
import { createProject, statuses } from '../../support/project.ts';
import { checkout, DAY, production, rule } from './project.ts';

const SCHEDULES = '/projects/demo/flags/checkout/environments/production/scheduled-changes';

async function scheduled(fields: object, instruction: (live: any) => object) {
  const project = await createProject();
  await project.merge(checkout(fields));
  const instructions = [instruction(await production(project))];
  await project.ui('POST', SCHEDULES, { executionDate: Date.now() + DAY, instructions }, 'ui-bo');
  return project;
}

const turnOn = () => ({ kind: 'turnFlagOn' });
const describeRule = ({ rules }) => ({ kind: 'updateRuleDescription', ruleId: rules[0]._id, description: 'Later' });
const notes = (report) => report.notes.map(({ level, message }) => `${level}: ${message.text}`);

test.each([false, true])('a schedule fires, and is not undone (with an apply in between: %s)', async (between) => {
  const project = await scheduled({ enabled: false }, turnOn);
  if (between) {
    const { plan } = await project.merge(checkout({ enabled: false, rules: [rule('NO')] }));
    expect(notes(plan)).toEqual([
      expect.stringMatching(/^info: has a schedule by bo@example.com that turns it on at .* UTC/),
    ]);
  }
  project.sandbox.clock.advance(2 * DAY);
  const [drift] = (await project.drift()).drift;
  expect(drift!.history![0]).toMatchObject({ cause: 'schedule', actor: 'bo@example.com', toggled: true });
  await project.merge();
  expect((await production(project)).on).toBe(true);
});

test('drift warns of a schedule that will turn on a flag that someone turned off', async () => {
  const project = await scheduled({ enabled: true }, turnOn);
  await project.editFlag('checkout', 'production', [{ kind: 'turnFlagOff' }]);
  expect(notes(await project.drift())).toEqual([
    expect.stringMatching(/^warning: is turned off, but has a schedule by bo@/),
  ]);
});

test('a write that would break a schedule which the plan could not see fails and names it, while a turn-off goes through', async () => {
  const project = await scheduled({ enabled: true, rules: [rule('NO')] }, describeRule);
  project.commit(checkout({ enabled: false }));
  project.sandbox.intercept(({ path }) =>
    path.includes('scheduled-changes') ? { kind: 'error', status: 400 } : undefined,
  );
  const confirm = async () => (project.sandbox.intercept(undefined), []);
  const { result, writes } = await project.during(() => project.apply({ confirm }));
  expect(statuses(result)).toEqual(['flag/checkout/production: applied', 'flag/checkout/production: failed']);
  expect(result.outcomes[1]!.detail!.text).toMatch(/clashes with a schedule by bo@example.com that changes its rules/);
  expect(writes.filter(({ path }) => path.includes('ignoreConflicts'))).toEqual([]);
  expect(await production(project)).toMatchObject({ on: false, rules: [{ variation: 0 }] });
});

test('a turn-off that clashes is forced, and says so', async () => {
  const project = await scheduled({ enabled: true }, turnOn);
  const clash = { kind: 'error', status: 400, body: { message: 'This conflicts with pending changes' } } as const;
  project.sandbox.intercept(({ method, path }) =>
    method === 'PATCH' && !path.includes('ignoreConflicts=true') ? clash : undefined,
  );
  const { outcomes } = await project.merge(checkout({ enabled: false }));
  expect(outcomes[0]!.detail!.text).toMatch(/^Forced through, although it clashes with a schedule by bo@example.com/);
  expect((await production(project)).on).toBe(false);
});

test('schedules are read only where something has drifted or is about to be written', async () => {
  const project = await createProject();
  const flag = (key: string, enabled: boolean) => ({
    [`${key}.yaml`]: { kind: 'Flag', key, environments: { staging: { enabled: false }, production: { enabled } } },
  });
  await project.merge({ ...flag('quiet', false), ...flag('drifted', false), ...flag('written', false) });
  await project.editFlag('drifted', 'production', [turnOn()]);
  project.commit(flag('written', true));
  const { requests } = await project.during(() => project.plan());
  const read = requests.flatMap(({ path }) => /flags\/(.*)\/scheduled-changes/.exec(path)?.[1] ?? []);
  expect(read.sort()).toEqual(['drifted/environments/production', 'written/environments/production']);
});
