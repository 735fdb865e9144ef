import { expect, test } from 'vitest';
import { files, flag } from '../support/documents.ts';
import { createProject } from '../support/project.ts';

const KEYS = Array.from({ length: 10 }, (_, index) => `f${index}`);
const serving = (fallthrough, keys = KEYS) => files(...keys.map((key) => flag(key, { enabled: true, fallthrough })));
const schedulesRead = (requests) => requests.flatMap(({ path }) => /flags\/(\w+)\/.*scheduled-changes/.exec(path)?.[1] ?? []);

test('an unattended apply looks up the schedules of few flags, but of each that it turns off', async () => {
  const project = await createProject();
  await project.merge(serving(false));
  project.commit({ ...serving(true), ...files(...KEYS.slice(3).map((key) => flag(key, { enabled: false, fallthrough: false }))) });
  const turnOffs = await project.during(() => project.apply());
  expect(schedulesRead(turnOffs.requests).sort()).toEqual(KEYS.slice(3));

  const unattended = await project.during(() => project.merge(serving({ rollout: { true: 50, false: 50 } })));
  expect(schedulesRead(unattended.requests)).toHaveLength(5);
  expect(unattended.result.plan.notes.map(({ message }) => message.text)).toContain('Schedules were not looked up for 5 of the environments to be written.');

  const confirmed = await project.during(() => project.merge(serving(false), { confirm: async () => [] }));
  expect(schedulesRead(confirmed.requests).sort()).toEqual(KEYS);
});

test.each([
  { rateLimitScope: 'writes', limit: 1 },
  { rateLimitScope: 'global', limit: 3 },
])('under a limit of $limit ($rateLimitScope), each change takes one read and one write', async ({ rateLimitScope, limit }) => {
  const keys = KEYS.slice(0, 4);
  const seed = { flags: keys.map((key) => ({ key, environments: { production: { on: true, fallthrough: { variation: 1 } } } })) };
  const project = await createProject({ seed, rateLimitScope, rateLimit: { limit, windowMs: 120 } });
  await project.merge(serving(false, keys));
  project.commit(serving(true, keys));
  let planned = 0;
  await project.apply({ confirm: async () => ((planned = project.sandbox.requests.length), []) });
  const sent = project.sandbox.requests.slice(planned).filter(({ status }) => status !== 429);
  expect(sent.map(({ method }) => method)).toEqual(keys.flatMap(() => ['GET', 'PATCH']));
});
