import { describe, expect, test } from 'vitest';
import { importResources } from '../../../src/index.ts';
import { sentences } from '../../support/project.ts';
import {
  both,
  feature,
  flag,
  forced,
  growthBookProject,
  inCountry,
  reasons,
  seeded,
  segment,
  served,
} from './support.ts';

const FILE = 'flags/checkout.yaml';

describe('the order of keys', () => {
  const menu = (...values) =>
    flag(both({ enabled: true, rules: [inCountry('SE', 'b')], fallthrough: 'a' }), {
      variations: values.map((value, index) => ({ name: 'ab'[index], value })),
    });
  const texts = async (project) => {
    const valueFor = await served(project, 'production');
    return [{}, { country: 'SE' }].map((attributes) => JSON.stringify(valueFor(attributes)));
  };

  test("is the file's when a value is created, edited or put back, and is no difference by itself", async () => {
    const project = await growthBookProject();
    await project.merge(menu({ home: 1, cart: 2 }, { z: { y: 1, x: 2 }, a: 0 }));
    expect(await texts(project)).toEqual(['{"home":1,"cart":2}', '{"z":{"y":1,"x":2},"a":0}']);

    await project.merge(menu({ home: 1, cart: 3 }, { z: { y: 1, x: 3 }, a: 0 }));
    const edited = ['{"home":1,"cart":3}', '{"z":{"y":1,"x":3},"a":0}'];
    expect(await texts(project)).toEqual(edited);

    await project.ui('POST', '/v2/features/checkout', { rules: [], defaultValue: '{}' });
    await project.apply({ revertDrift: true });
    expect(await texts(project)).toEqual(edited);

    await project.ui('POST', '/v2/features/checkout', { defaultValue: '{"cart": 3, "home": 1}' });
    project.commit(menu({ home: 1, cart: 3 }, { a: 0, z: { x: 3, y: 1 } }));
    await project.expectInSync();
  });

  test('is kept by an import', async () => {
    const features = [seeded([], { valueType: 'json', defaultValue: '{"home": 1, "cart": 2}' })];
    const project = await growthBookProject({ seed: { features } });
    await importResources(project.options);
    expect(project.read(FILE)).toMatch(/home: 1[^]*cart: 2/);
  });
});

describe('an integer too long for a number', () => {
  async function imported(valueType, defaultValue, rules = []) {
    const project = await growthBookProject({ seed: { features: [seeded(rules, { valueType, defaultValue })] } });
    await importResources(project.options);
    await project.merge();
    return project;
  }
  const edit = (project, from, to) => ({ [FILE]: project.read(FILE).replace(from, to) });

  test('keeps every digit when its value is edited, and when it comes back', async () => {
    const project = await imported('json', '{"owner": 1234567890123456789, "limit": 5}');
    await project.merge(edit(project, 'limit: 5', 'limit: 6'));
    expect((await feature(project)).defaultValue).toBe('{"owner":1234567890123456789,"limit":6}');

    await project.merge(edit(project, /owner: [\d.e+]+/, 'owner: 1'));
    project.git('revert', '--no-edit', 'HEAD');
    await project.apply();
    expect((await feature(project)).defaultValue).toBe('{"owner":1234567890123456789,"limit":6}');
  });

  test('keeps every digit when another rule comes to serve it', async () => {
    const project = await imported('number', '0', [forced('a', 'SE', { value: '9007199254740993' })]);
    const variations = [{ value: 0 }, { name: 'long', value: 'LONG' }];
    project.write(
      flag(both({ enabled: true, rules: [inCountry('SE', 'long'), inCountry('NO', 'long')], fallthrough: 0 }), {
        variations,
      }),
    );
    await project.merge(edit(project, 'LONG', '9.007199254740992e+15'));
    expect(new Set((await feature(project)).rules.map(({ value }) => value))).toEqual(new Set(['9007199254740993']));
  });

  test('is not written where it cannot be told from its neighbour', async () => {
    const project = await imported('json', '{"ids": [1234567890123456789, 1234567890123456788], "limit": 5}');
    project.commit(edit(project, 'limit: 5', 'limit: 6'));
    expect(reasons(await project.plan())).toContain('cannot tell 1234567890123456789 from 1234567890123456788');
  });
});

describe('a new flag', () => {
  const colours = { variations: ['red', 'green', 'blue'].map((value) => ({ value })) };
  test.for([
    { staging: true, production: false, shared: 'false' },
    { staging: false, production: true, shared: 'true' },
    { staging: true, production: { rollout: { true: 90, false: 10 } }, shared: 'false' },
    { staging: true, shared: 'false' },
    { ...colours, staging: 'blue', production: 'green', shared: 'green' },
    { ...colours, staging: 'blue', production: { rollout: { red: 90, blue: 10 } }, shared: 'red' },
  ])('shares the default $shared if production serves $production', async ({ variations, shared, ...serves }) => {
    const project = await growthBookProject({ seed: { environments: ['dev', 'production', 'staging'] } });
    const environments = Object.entries(serves).map(([key, fallthrough]) => [key, { enabled: true, fallthrough }]);
    await project.merge(flag(Object.fromEntries(environments), { variations }));
    await project.ui('POST', '/v2/features/checkout/toggle', { environments: { dev: true } });

    expect(String((await served(project, 'dev'))({ id: 'a' }))).toBe(shared);
    expect((await served(project, 'staging'))({ id: 'a' })).toBe(serves.staging);
    await project.expectInSync();
  });

  test('lists as applied only what GrowthBook can hold', async () => {
    const project = await growthBookProject();
    const unsent = {
      name: 'Checkout',
      temporary: false,
      customProperties: { jira: { name: 'Jira', values: ['SHOP-1'] } },
    };
    const { plan } = await project.merge({
      ...flag(both({ enabled: true, offVariation: true, trackEvents: true, fallthrough: true }), {
        ...unsent,
        tags: ['a'],
      }),
      ...segment({ name: 'Beta', tags: ['b'], included: [{ keys: ['u1'] }] }),
    });
    const fieldsOf = (kind) =>
      new Set(
        plan.steps
          .filter(({ address }) => address.startsWith(kind))
          .flatMap(({ changes }) => changes.map(({ field }) => field)),
      );
    expect([...fieldsOf('flag')].sort()).toEqual(['archived', 'enabled', 'exists', 'fallthrough', 'tags']);
    expect([...fieldsOf('segment')].sort()).toEqual(['exists', 'included']);
    expect(sentences(plan.steps).join('\n')).not.toMatch(/SHOP-1|Checkout|Beta|off|temporary|event/);
  });

  test('lists only the variations that something serves', async () => {
    const project = await growthBookProject();
    project.commit(
      flag(both({ rules: [inCountry('SE', 'green')], fallthrough: 'red', offVariation: 'blue' }), colours),
    );
    const [{ changes }] = (await project.plan()).steps;
    expect(changes.filter(({ field }) => field === 'variations').map(({ after }) => after.value)).toEqual([
      'red',
      'green',
    ]);
  });

  test('is created from a saved plan that still lists what GrowthBook cannot hold', async () => {
    const project = await growthBookProject();
    project.commit(flag(both({ enabled: true, offVariation: false })));
    const savedPlan = structuredClone(await project.plan());
    savedPlan.steps[0].changes.push({ environment: 'staging', field: 'offVariation', after: 'false' });
    await project.apply({ savedPlan });
    expect((await feature(project)).environments.staging.enabled).toBe(true);
  });
});
