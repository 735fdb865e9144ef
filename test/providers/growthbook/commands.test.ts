import { expect, test } from 'vitest';
import { importResources, promote, pull, stale } from '../../../src/index.ts';
import { DAY_MS } from '../../../src/model/time.ts';
import {
  both,
  feature,
  flag,
  forced,
  growthBookProject,
  including,
  inSegment,
  seeded,
  segment,
  served,
} from './support.ts';

const STAGING_TO_PRODUCTION = { flag: 'checkout', from: 'staging', to: 'production' };

test('pull appends a variation for each value that only the UI has served', async () => {
  const project = await growthBookProject();
  const variations = [
    { name: 'light', value: 'l' },
    { name: 'dark', value: 'd' },
  ];
  await project.merge(flag(both({ enabled: true, fallthrough: 'light' }), { variations }));
  // This value is the name of another variation.
  const rules = [forced('a', 'FI', { value: 'dark', environments: ['production'] })];
  await project.ui('POST', '/v2/features/checkout', { defaultValue: 'blue', rules });
  expect(await pull(project.options)).toMatchObject({ edited: ['flags/checkout.yaml'], skipped: [] });
  expect(project.read('flags/checkout.yaml').match(/(?<=value: )\w+/g)).toEqual(['l', 'd', 'blue', 'dark']);
  await project.expectInSync();
});

test('promote brings a segment along, and production then serves what staging does', async () => {
  const project = await growthBookProject();
  await project.merge({
    ...segment({ environments: { staging: including('ana') } }),
    ...flag({ staging: inSegment() }),
  });
  const { segments } = await promote({ ...project.options, ...STAGING_TO_PRODUCTION, enabled: true });
  expect(segments).toEqual(['segment/beta']);
  await project.merge();
  const valueFor = await served(project, 'production');
  expect([valueFor({ id: 'ana' }), valueFor({ id: 'bo' })]).toEqual([true, false]);
  await project.expectInSync();
});

test('promote leaves an experiment that both environments share where it is', async () => {
  const experiment = { id: 'e', type: 'experiment-ref', experimentId: 'exp_1', variations: [], allEnvironments: true };
  const project = await growthBookProject({
    seed: { features: [seeded([experiment, forced('a', 'SE', { environments: ['staging'] })])] },
  });
  await importResources(project.options);
  await project.merge();
  const [before] = (await feature(project)).rules;
  await promote({ ...project.options, ...STAGING_TO_PRODUCTION });
  await project.merge();
  const { rules } = await feature(project);
  expect(rules[0]).toEqual(before);
  expect(rules.slice(1).map(({ environments }) => environments)).toEqual([['staging'], ['production']]);
});

test('stale finds what is settled in every environment, unless its file says that it is permanent', async () => {
  const features = [
    seeded([], { id: 'done', defaultValue: 'true' }),
    seeded([], { id: 'off', environments: both({ enabled: false }) }),
    seeded([{ id: 'a', type: 'rollout', value: 'true', coverage: 1, hashAttribute: 'id' }], { id: 'ramped' }),
    seeded([], { id: 'permanent' }),
    seeded([forced('a', 'SE')], { id: 'targeted' }),
    seeded([], { id: 'half-on', environments: { staging: { enabled: true }, production: { enabled: false } } }),
  ];
  const project = await growthBookProject({ seed: { features } });
  project.write({
    ...flag({}, { key: 'permanent', temporary: false }),
    ...flag(both({ fallthrough: { rollout: { true: 100, false: 0 } } }), { key: 'ramped' }),
  });
  expect((await stale(project.options)).flags).toEqual([]);
  project.sandbox.clock.advance(8 * DAY_MS);
  const { flags, usageKnown } = await stale(project.options);
  expect(usageKnown).toBe(false);
  expect(flags.map(({ address, value }) => `${address}: ${value}`).sort()).toEqual([
    'flag/done: true',
    'flag/off: undefined',
    'flag/ramped: true',
  ]);
});
