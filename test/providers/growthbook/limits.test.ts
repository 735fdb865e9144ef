import { expect, test } from 'vitest';
import { statuses } from '../../support/project.ts';
import { both, feature, flag, growthBookProject, inCountry, reasons, seeded, TAKE_OVER } from './support.ts';

const on = (fields = {}) => both({ enabled: true, ...fields });
const valued = (value, fields = {}) =>
  flag(on({ fallthrough: 'it' }), { variations: [{ name: 'it', value }, { value: { size: 1 } }], ...fields });
const long = 'x'.repeat(10_001);
const warnings = ({ notes }) => notes.filter(({ level }) => level === 'warning').map(({ message }) => message.text);

test.for([
  ['The description has 10001 characters', flag(on(), { description: long })],
  ['The description has 10002 characters', flag(on(), { description: '🙂'.repeat(5001) })],
  ["A rule's description has 10001", flag(on({ rules: [{ ...inCountry('SE'), description: long }] }))],
  ['$extends must be a list. Write ["@const:base"]', valued({ $extends: '@const:base' })],
  ['Remove "base" from it', valued({ inner: { $extends: ['@const:a', 'base'] } })],
  ['$extends cannot name a config', valued({ $extends: ['@config:base'] })],
  ['requests of up to 2 MB', valued({ text: '"'.repeat(530_000) })],
])('a plan refuses what GrowthBook would: %s', async ([words, files]) => {
  const project = await growthBookProject();
  project.commit(files);
  expect(reasons(await project.plan())).toContain(words);
});

test('what is just within the limits is applied', async () => {
  const project = await growthBookProject();
  await project.merge(valued({ $extends: ['plain', 'data'] }, { description: long.slice(1) }));
  expect((await feature(project)).description).toHaveLength(10_000);
});

test('a required custom field refuses a new flag, and not an edit', async () => {
  const customFields = [
    { id: 'ticket', name: 'Ticket', required: true },
    { id: 'goal', name: 'Goal', required: true, sections: ['experiment'] },
  ];
  const project = await growthBookProject({ seed: { customFields, features: [seeded([])] } });
  project.commit({ ...flag(on({ fallthrough: true })), ...flag(on(), { key: 'new' }) });
  const result = await project.apply(TAKE_OVER);
  expect(statuses(result).sort()).toEqual(['flag/checkout: applied', 'flag/new: blocked']);
  expect(reasons(result.plan)).toContain('requires Ticket of every new feature');
});

test("a value has to fit the feature's JSON schema", async () => {
  const project = await growthBookProject();
  await project.merge(valued({ size: 2 }));
  const jsonSchema = JSON.stringify({ type: 'object', properties: { size: { type: 'number', maximum: 5 } } });
  await project.ui('POST', '/v2/features/checkout', { jsonSchema });
  await expect(project.ui('POST', '/v2/features/checkout', { defaultValue: '{"size":9}' })).rejects.toThrow('<= 5');

  project.commit(valued({ size: 9 }));
  // The CLI's bundle leaves ajv out until it is needed here.
  expect((await project.cli(['plan'])).stdout).toContain(
    `{"size":9} does not fit the feature's JSON schema: value/size must be <= 5`,
  );
  await project.merge(valued({ size: 5 }));
});

test('a plan warns of a ramp or a scheduled draft that locks the feature', async () => {
  const ramp = { type: 'rollout', value: 'true', coverage: 0.1, hashAttribute: 'id', rampScheduleId: 'rs_1' };
  const project = await growthBookProject({
    seed: {
      features: [seeded([ramp]), seeded([], { id: 'other' })],
      rampSchedules: [
        { id: 'rs_1', name: 'Launch', entityId: 'checkout', status: 'running', lockdownConfig: { mode: 'locked' } },
      ],
    },
  });
  await project.ui('POST', '/v2/features/other/revisions', {});
  const schedule = { scheduledPublishAt: '2099-01-01T00:00:00Z', lockOthers: true };
  await project.ui('POST', '/v2/features/other/revisions/2/schedule-publish', schedule);
  project.token = 'engineer';
  project.commit({ ...flag(on(), { description: 'New' }), ...flag(on(), { key: 'other', description: 'New' }) });

  const result = await project.apply(TAKE_OVER);
  expect(warnings(result.plan)).toEqual([
    expect.stringContaining('The ramp Launch locks the feature'),
    expect.stringContaining('The schedule of draft 2 by ana@example.com locks the feature'),
  ]);
  expect(statuses(result)).toEqual(['flag/checkout: failed', 'flag/other: failed']);
});
