import { expect, test } from 'vitest';
import { files, flag, segment } from '../support/documents.ts';
import { createProject } from '../support/project.ts';

const KEYS = Array.from({ length: 10 }, (_, index) => `f${index}`);
const serving = (fallthrough, keys = KEYS) => files(...keys.map((key) => flag(key, { enabled: true, fallthrough })));
const schedulesRead = (requests) =>
  requests.flatMap(({ path }) => /flags\/(\w+)\/.*scheduled-changes/.exec(path)?.[1] ?? []);

test('an unattended apply looks up the schedules of few flags, but of each that it turns off', async () => {
  const project = await createProject();
  await project.merge(serving(false));
  project.commit({
    ...serving(true),
    ...files(...KEYS.slice(3).map((key) => flag(key, { enabled: false, fallthrough: false }))),
  });
  const turnOffs = await project.during(() => project.apply());
  expect(schedulesRead(turnOffs.requests).sort()).toEqual(KEYS.slice(3));

  const unattended = await project.during(() => project.merge(serving({ rollout: { true: 50, false: 50 } })));
  expect(schedulesRead(unattended.requests)).toHaveLength(5);
  expect(unattended.result.plan.notes.map(({ message }) => message.text)).toContain(
    'Schedules were not looked up for 5 of the environments to be written.',
  );

  const confirmed = await project.during(() => project.merge(serving(false), { confirm: async () => [] }));
  expect(schedulesRead(confirmed.requests).sort()).toEqual(KEYS);
});

test.each([
  { rateLimitScope: 'writes', limit: 1 },
  { rateLimitScope: 'global', limit: 3 },
])(
  'under a limit of $limit ($rateLimitScope), each change takes one read and one write',
  async ({ rateLimitScope, limit }) => {
    const keys = KEYS.slice(0, 4);
    const seed = {
      flags: keys.map((key) => ({ key, environments: { production: { on: true, fallthrough: { variation: 1 } } } })),
    };
    const project = await createProject({ seed, rateLimitScope, rateLimit: { limit, windowMs: 120 } });
    await project.merge(serving(false, keys));
    project.commit(serving(true, keys));
    let planned = 0;
    await project.apply({ confirm: async () => ((planned = project.sandbox.requests.length), []) });
    const sent = project.sandbox.requests.slice(planned).filter(({ status }) => status !== 429);
    expect(sent.map(({ method }) => method)).toEqual(keys.flatMap(() => ['GET', 'PATCH']));
  },
);

test("at GrowthBook, a pull request's plan reads the saved groups once, and a segment's write reads them afresh", async () => {
  const project = await createProject({ provider: 'growthbook' });
  const beta = (...keys) => segment('beta', { included: [{ keys }] });
  const forBeta = (serve) => flag('f', { enabled: true, rules: [{ when: [{ segment: 'beta' }], serve }] });
  const groupLists = (requests) => requests.filter(({ path }) => path.includes('/saved-groups?'));
  await project.merge(files(beta('ana'), forBeta(true)));
  project.commit(files(forBeta(false)));
  expect(groupLists((await project.during(() => project.plan({ since: 'HEAD~' }))).requests)).toHaveLength(1);

  project.commit(files(beta('ana', 'bo')));
  const confirm = async () => {
    const [{ id }] = (await project.ui('GET', '/v1/saved-groups')).savedGroups;
    await project.ui('POST', `/v1/saved-groups/${id}`, { values: ['ana', 'cy'] });
    return [];
  };
  await project.apply({ only: ['segment/beta'], confirm });
  expect((await project.ui('GET', '/v1/saved-groups')).savedGroups[0].values).toContain('cy');
});
