import { describe, expect, test } from 'vitest';
import { sentences, statuses } from '../../support/project.ts';
import {
  both,
  feature,
  flag,
  forced,
  growthBookProject,
  inCountry,
  openDrafts,
  reasons,
  routes,
  seeded,
  served,
  USERS,
  TAKE_OVER,
} from './support.ts';

const on = (rules: any[] = [], others = {}) => ({ enabled: true, rules, fallthrough: false, ...others });
const rollout = (percent) => ({ rollout: { true: percent, false: 100 - percent } });
const COLOURS = { variations: ['red', 'green', 'blue'].map((value) => ({ value })) };

describe('a new flag', () => {
  test('is off wherever the file does not turn it on, and is owned by flagplan', async () => {
    const project = await growthBookProject({ config: { environments: ['staging'] } });
    await project.merge(flag({ staging: { enabled: true } }));
    expect(await feature(project)).toMatchObject({
      owner: 'flagplan',
      project: 'prj_demo',
      environments: { staging: { enabled: true }, production: { enabled: false } },
    });
    await project.expectInSync();
  });

  test.each([
    ['boolean', [false, true], 'false'],
    ['string', ['False', 'true'], 'False'],
    ['number', [1e-7, 1.5e21], '0.0000001'],
    ['number', [1.5e21, -2], '1500000000000000000000'],
    ['json', [{ b: [1], a: null }, []], '{"b":[1],"a":null}'],
    ['json', ['text', 1], '"text"'],
  ])('holds %s values %j', async (valueType, values, defaultValue) => {
    const project = await growthBookProject();
    const variations = values.map((value, index) => ({ name: `v${index}`, value }));
    await project.merge(
      flag(both({ enabled: true, rules: [inCountry('SE', 'v1')], fallthrough: 'v0' }), { variations }),
    );
    expect(await feature(project)).toMatchObject({ valueType, defaultValue });
    const valueFor = await served(project, 'production');
    expect([valueFor({}), valueFor({ country: 'SE' })]).toEqual(values);
    await project.expectInSync();
  });

  test('is refused when another project has its key', async () => {
    const project = await growthBookProject({ seed: { features: [seeded([], { project: '' })] } });
    project.commit(flag(both(on())));
    expect(reasons(await project.plan())).toContain('keys belong to the whole organisation');
  });
});

test('targets, rules and a fallthrough for each environment are served as declared', async () => {
  const project = await growthBookProject();
  const production = {
    enabled: true,
    targets: [
      { serve: 'blue', keys: ['ana'] },
      { serve: 'green', contextKind: 'org', keys: ['acme'] },
    ],
    rules: [{ description: 'Staff', when: [{ attribute: 'email', endsWith: ['@a.io', '@b.io'] }], serve: 'green' }],
    fallthrough: 'red',
  };
  const fields = { ...COLOURS, description: 'Colour', tags: ['ui'], maintainer: 'ana@example.com' };
  await project.merge(flag({ staging: { enabled: true, fallthrough: 'blue' }, production }, fields));
  await project.expectInSync();

  const contexts = [{ id: 'ana', email: 'x@a.io' }, { org: { id: 'acme' } }, { email: 'x@b.io' }, { email: 'x@bxio' }];
  const valueFor = await served(project, 'production');
  expect(contexts.map((each) => valueFor(each))).toEqual(['blue', 'green', 'green', 'red']);
  expect((await served(project, 'staging'))({})).toBe('blue');
  expect(await feature(project)).toMatchObject({ ownerEmail: 'ana@example.com', tags: ['ui'], description: 'Colour' });
});

test("one environment's fallthrough leaves the default alone, and the default follows when all move", async () => {
  const project = await growthBookProject();
  await project.merge(flag(both({ enabled: true, fallthrough: 'red' }), COLOURS));
  await project.merge(flag({ staging: { fallthrough: 'blue' }, production: { fallthrough: 'red' } }, COLOURS));
  expect((await feature(project)).defaultValue).toBe('red');
  expect([(await served(project, 'staging'))({}), (await served(project, 'production'))({})]).toEqual(['blue', 'red']);
  await project.merge(flag(both({ fallthrough: 'green' }), COLOURS));
  expect(await feature(project)).toMatchObject({ defaultValue: 'green', rules: [] });
});

test("editing a variation's value rewrites the rules that serve it, and renaming one writes nothing", async () => {
  const project = await growthBookProject();
  const file = (name, value) =>
    flag(both({ enabled: true, rules: [inCountry('SE', name)], fallthrough: 1 }), {
      variations: [{ value: 1 }, { name, value }],
    });
  await project.merge(file('many', 10));
  await project.merge(file('many', 20));
  expect((await served(project, 'production'))({ country: 'SE' })).toBe(20);
  expect((await project.during(() => project.merge(file('lots', 20)))).writes).toEqual([]);
  project.commit(file('lots', 'twenty'));
  expect(reasons(await project.plan())).toContain('holds number values');
});

describe('a rollout', () => {
  const insiders = async (project) => {
    const valueFor = await served(project, 'production');
    return USERS.filter((user) => valueFor(user) === true);
  };

  test('splits between any number of variations', async () => {
    const project = await growthBookProject();
    const serve = { rollout: { red: 20, green: 30, blue: 50 } };
    await project.merge(flag(both({ enabled: true, rules: [inCountry('SE', serve)], fallthrough: 'red' }), COLOURS));
    await project.expectInSync();
    const valueFor = await served(project, 'production');
    for (const [value, percent] of Object.entries(serve.rollout)) {
      expect(USERS.filter((user) => valueFor(user) === value).length / USERS.length).toBeCloseTo(percent / 100, 1);
    }
  });

  test.each([
    ['a seed of its own', { seed: 'old-seed' }, []],
    [
      'a seed, through drafts',
      { seed: 'old-seed', hashVersion: 2 },
      [{ id: 'x', type: 'experiment', environments: ['staging'] }],
    ],
  ])('with %s only adds users as it ramps, even by way of 0%%', async (_, buckets, others) => {
    const ramp = { id: 'ramp', type: 'rollout', value: 'true', coverage: 0.1, hashAttribute: 'id', ...buckets };
    const project = await growthBookProject({
      seed: { features: [seeded([...others, { ...ramp, environments: ['production'] }])] },
    });
    const file = (percent) => flag({ production: { fallthrough: rollout(percent) } });
    expect((await project.during(() => project.merge(file(10)))).writes).toEqual([]);
    const first = await insiders(project);
    await project.merge(file(0));
    expect(await insiders(project)).toEqual([]);
    await project.merge(file(50));
    const second = await insiders(project);
    expect(second).toEqual(expect.arrayContaining(first));
    expect(second.length).toBeGreaterThan(first.length * 3);
    expect((await feature(project)).rules.at(-1)).toMatchObject({ id: 'ramp', coverage: 0.5, ...buckets });
    await project.merge(file(100));
    expect(await insiders(project)).toHaveLength(USERS.length);
    await project.expectInSync();
  });

  test('that is a last rule for everyone stays a rule when it loses its description', async () => {
    const ramp = { description: 'Ramp', type: 'rollout', value: 'true', coverage: 0.3, hashAttribute: 'id' };
    const project = await growthBookProject({ seed: { features: [seeded([ramp])] } });
    await project.merge(flag(both(on([{ when: [], serve: rollout(30) }]))), TAKE_OVER);
    await project.expectInSync();
  });

  test('keeps its users when another rule is edited', async () => {
    const ramp = { id: 'ramp', type: 'rollout', value: 'true', coverage: 0.3, hashAttribute: 'id' };
    const project = await growthBookProject({ seed: { features: [seeded([ramp])] } });
    const before = await insiders(project);
    await project.merge(flag({ staging: { rules: [inCountry('NO')], fallthrough: rollout(30) } }), TAKE_OVER);
    expect(await insiders(project)).toEqual(before);
    expect((await feature(project)).rules.filter(({ type }) => type === 'rollout')).toMatchObject([
      { id: 'ramp', allEnvironments: true },
    ]);
  });
});

describe('a rule that environments share', () => {
  async function sharing(scope) {
    const project = await growthBookProject({
      seed: { features: [seeded([forced('a', 'SE', scope), forced('b', 'NO', scope)])] },
    });
    await project.merge(flag(both(on([inCountry('SE'), inCountry('NO')]))));
    return project;
  }

  test('stays one rule while their files agree', async () => {
    const project = await sharing({ allEnvironments: true });
    await project.merge(flag(both(on([inCountry('NO'), inCountry('SE', false)]))));
    expect((await feature(project)).rules).toMatchObject([
      { id: 'b', allEnvironments: true },
      { id: 'a', allEnvironments: true, value: 'false' },
    ]);
  });

  test('is narrowed when one of them drops it', async () => {
    const project = await sharing({ environments: ['staging', 'production'] });
    const { definition } = (await feature(project)).environments.production;
    await project.merge(flag({ staging: on([inCountry('NO')]), production: on([inCountry('SE'), inCountry('NO')]) }));
    const after = await feature(project);
    expect(after.rules).toMatchObject([
      { id: 'a', environments: ['production'] },
      { id: 'b', environments: ['staging', 'production'] },
    ]);
    expect(after.environments.production.definition).toBe(definition);
  });

  test('stays as it is for an unmanaged environment', async () => {
    const project = await growthBookProject({
      config: { environments: ['staging'] },
      seed: { features: [seeded([forced('a', 'SE')])] },
    });
    await project.merge(flag({ staging: on([inCountry('SE')]) }));
    const { plan } = await project.merge(flag({ staging: on([inCountry('DK')]) }));
    expect(plan.notes.map(({ message }) => message.text).join()).toContain('no longer applies to all environments');
    const [staging, production] = [await served(project, 'staging'), await served(project, 'production')];
    expect(['SE', 'DK'].flatMap((country) => [staging({ country }), production({ country })])).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });
});

describe('beside a rule that a direct write would damage', () => {
  const scheduleRules = [
    { timestamp: '2099-01-01T00:00:00.000Z', enabled: true },
    { timestamp: null, enabled: false },
  ];
  async function beside(extra) {
    const features = [seeded([], { id: 'parent' }), seeded([forced('a', 'SE', extra), forced('b', 'NO')])];
    const project = await growthBookProject({ seed: { features } });
    await project.merge(flag(both(on([inCountry('NO')]))));
    return project;
  }
  const edited = flag(both(on([inCountry('FI'), inCountry('NO', false)])));

  test.each([
    ['schedule', { scheduleRules }],
    ['prerequisites', { prerequisites: [{ id: 'parent', condition: '{"value":true}' }] }],
    ['ramp', { rampScheduleId: 'ramp_1' }],
    ['experiment', { type: 'experiment', value: [] }],
    ['bandit', { type: 'contextual-bandit-ref', contextualBanditId: 'cb_1', variations: [] }],
  ])('a change goes through a draft, and the %s stays', async (_, extra) => {
    const project = await beside(extra);
    const [before] = (await feature(project)).rules;
    await project.merge(edited);
    const { rules, revision } = await feature(project);
    expect(rules.find(({ id }) => id === 'a')).toEqual(before);
    expect(revision.comment).toContain(project.git('rev-parse', '--short=7', 'HEAD'));
    expect(await openDrafts(project)).toEqual([]);
    await project.expectInSync();
  });

  test('a draft that fails is discarded', async () => {
    const project = await beside({ scheduleRules });
    const before = await feature(project);
    project.sandbox.intercept(({ path }) => (path.endsWith('/rules') ? { kind: 'error', status: 400 } : undefined));
    project.commit(edited);
    expect(statuses(await project.apply())).toEqual(['flag/checkout: failed']);
    expect([await openDrafts(project), await feature(project)]).toEqual([[], before]);
  });

  test('a draft that live has overtaken is not published', async () => {
    const project = await beside({ scheduleRules });
    let isFirst = true;
    project.sandbox.intercept(async ({ path }) => {
      if (!path.endsWith('/merge-status') || !isFirst) return;
      isFirst = false;
      await project.ui('POST', '/v2/features/checkout/toggle', { environments: { production: false } });
    });
    const { writes } = await project.during(() => project.merge(edited));
    expect(routes(writes).filter((route) => /discard|publish/.test(route))).toEqual([
      'POST /v2/features/checkout/revisions/2/discard',
      'POST /v2/features/checkout/revisions/4/publish',
    ]);
    expect((await feature(project)).environments.production.enabled).toBe(false);
  });
});

test('rules that a draft left nulls in can be written directly afterwards', async () => {
  const project = await growthBookProject({ seed: { features: [seeded([])] } });
  const rule = { value: 'true', condition: '{"country":{"$in":["SE"]}}', environments: ['production'] };
  const { revision } = await project.ui('POST', '/v2/features/checkout/revisions/new/rules', { rule });
  await project.ui('POST', `/v2/features/checkout/revisions/${revision.version}/publish`, {});
  const [added] = (await feature(project)).rules;
  expect(added.scheduleRules).toBeNull();
  await project.merge(flag({ production: on([inCountry('SE'), inCountry('NO')]) }), TAKE_OVER);
  expect((await feature(project)).rules[0].id).toBe(added.id);
});

test.each([
  ['an unknown operator', { email: { $endsWith: 'x' } }, '$endsWith is not an operator'],
  ['an empty $or', { $or: [] }, '$or needs a list of at least one'],
  ['an unknown group', { id: { $notInGroup: 'grp_gone' } }, 'no saved group grp_gone'],
])('a raw condition with %s is never written', async (_, condition, reason) => {
  const project = await growthBookProject();
  project.commit(flag(both(on([{ when: [{ condition }], serve: true }]))));
  const { result, writes } = await project.during(() => project.apply());
  expect(reasons(result.plan)).toContain(reason);
  expect(writes).toEqual([]);
});

describe('a percentage that hands the rest on to later rules', () => {
  const percentage = { type: 'rollout', coverage: 0.3, hashAttribute: 'id', seed: 'theirs', hashVersion: 1 };
  const partial = inCountry('SE', { managedBy: 'partial-rollout' });

  test('is drift when the UI makes one of an ordinary rule, and can be reverted', async () => {
    const project = await growthBookProject();
    await project.merge(flag(both(on([inCountry('SE'), inCountry('NO')]))));
    await project.ui('POST', '/v2/features/checkout', { rules: [forced('a', 'SE', percentage), forced('b', 'NO')] });
    const { steps, drift } = await project.plan();
    expect([steps.length, drift.length]).toEqual([0, 2]);
    await project.merge({}, { revertDrift: true });
    const valueFor = await served(project, 'production');
    expect(USERS.every((user) => valueFor(user))).toBe(true);
  });

  test.each([
    ['with', [inCountry('NO')]],
    ['without', []],
  ])('keeps its users when the file takes it over, %s a rule behind it', async (_, behind) => {
    const project = await growthBookProject({
      seed: { features: [seeded([forced('a', 'SE', percentage), forced('b', 'NO')])] },
    });
    await project.merge(flag(both(on([partial, inCountry('NO')]))));
    await project.merge(flag(both(on([inCountry('SE', rollout(50)), ...behind]))));
    expect((await feature(project)).rules[0]).toMatchObject({ ...percentage, id: 'a', coverage: 0.5 });
    await project.expectInSync();
  });
});

describe('prerequisites', () => {
  const gated = on([], { prerequisites: [{ flag: 'parent', serves: true }], fallthrough: true });
  const parent = (environment) => flag(both(environment), { key: 'parent' });

  test('gate the flag', async () => {
    const project = await growthBookProject();
    await project.merge({ ...flag(both(gated)), ...parent(on([inCountry('SE')])) });
    const valueFor = await served(project, 'production');
    expect([valueFor({ country: 'SE' }), valueFor({})]).toEqual([true, null]);
    await project.expectInSync();
  });

  test('cannot change while an unmanaged environment is on', async () => {
    const seed = { features: [seeded([], { id: 'parent' }), seeded([])] };
    const project = await growthBookProject({ config: { environments: ['staging'] }, seed });
    project.commit(flag({ staging: gated }));
    expect(reasons(await project.plan())).toContain('would also change production');
    await project.ui('POST', '/v2/features/checkout/toggle', { environments: { production: false } });
    await project.merge({}, TAKE_OVER);
    expect((await feature(project)).prerequisites).toEqual(['parent']);
  });

  test.each([
    ['in the project', 'prj_demo', 0],
    ['outside the project', '', 0],
    ['among many outside the project', '', 6],
  ])('of a feature %s keep a parent from being archived', async (_, projectId, others) => {
    const features = Array.from({ length: others }, (_, index) => seeded([], { id: `other-${index}`, project: '' }));
    const project = await growthBookProject({ seed: { features } });
    await project.merge(parent(on()));
    await project.ui('POST', '/v2/features', {
      id: 'child',
      project: projectId,
      valueType: 'boolean',
      defaultValue: 'true',
      prerequisites: ['parent'],
    });
    project.commit({ 'flags/parent.yaml': null });
    expect(statuses(await project.apply())).toEqual(['flag/parent: blocked']);
    expect((await feature(project, 'parent')).archived).toBe(false);
  });
});

test('removing the file archives the feature, and adding it back restores it', async () => {
  const project = await growthBookProject();
  await project.merge(flag(both(on([inCountry('SE')]))));
  await project.merge({ 'flags/checkout.yaml': null });
  expect((await feature(project)).archived).toBe(true);
  await project.merge(flag(both(on([inCountry('SE')]))));
  expect((await served(project, 'production'))({ country: 'SE' })).toBe(true);
});

describe('a change in the UI', () => {
  test('is drift with its author, and survives an unrelated merge', async () => {
    const project = await growthBookProject();
    await project.merge(flag(both(on())));
    await project.ui('POST', '/v2/features/checkout/toggle', { environments: { production: false } }, 'ui-bo');
    await project.merge(flag({ staging: on([inCountry('SE')]), production: on() }));
    const { drift } = await project.drift();
    expect(sentences(drift)).toEqual(['flag/checkout/production: was turned off']);
    expect(drift[0].history).toMatchObject([
      { actor: 'bo@example.com', summary: 'turned production off', toggled: true },
    ]);
  });

  test('that turns the flag off after the commit makes its turn-on a conflict', async () => {
    const project = await growthBookProject();
    await project.merge(flag(both({ enabled: false })));
    project.commit(flag(both({ enabled: true })));
    project.sandbox.clock.advance(5000);
    for (const production of [true, false])
      await project.ui('POST', '/v2/features/checkout/toggle', { environments: { production } });
    expect((await project.plan()).steps.flatMap(({ blocks }) => blocks.map(({ by }) => by))).toEqual(['conflict']);
  });

  test('that deletes the feature is drift, although the server says 400', async () => {
    const project = await growthBookProject();
    await project.merge(flag(both(on())));
    await project.ui('POST', '/v2/features/checkout', { archived: true });
    await project.ui('DELETE', '/v2/features/checkout');
    const { steps, drift } = await project.plan({ only: ['flag/checkout'] });
    expect([steps, drift.map(({ address }) => address)]).toEqual([[], ['flag/checkout']]);
  });
});

test('a write whose reply is lost is read back, and not sent again', async () => {
  const project = await growthBookProject();
  project.sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'lost-reply' } : undefined));
  const { writes } = await project.during(() => project.merge(flag(both(on([inCountry('SE', rollout(10))])))));
  expect(routes(writes)).toEqual(['POST /v2/features']);
});
