import { describe, expect, test } from 'vitest';
import { clause, COLOUR, colourFlag, keysOf, open, refused, rule } from './support.ts';

describe('creating a flag', () => {
  test('fills in the defaults, in every environment', async () => {
    const { api } = await open();
    const flag = await api.post('/flags/demo', { key: 'New.flag', name: 'New' });
    const fresh = { on: false, version: 1, fallthrough: { variation: 0 }, offVariation: 1, rules: [], targets: [] };
    expect(flag).toMatchObject({
      kind: 'boolean',
      temporary: true,
      variations: [{ value: true }, { value: false }],
      _maintainer: { role: 'owner' },
      environments: { staging: fresh, production: fresh },
    });
    expect(flag.environments.staging.salt).not.toBe(flag.environments.production.salt);
    expect(await api.get('/flags/demo/New.flag')).toEqual(flag);
  });

  test.each([
    [{ key: 'colour' }, /409/],
    [{ key: '-dash' }, /400.*key must be/],
    [{ tags: ['two words'] }, /400.*tags\[0\]/],
    [{ variations: [{ value: 1 }] }, /400.*at least two/],
    [{ variations: [{ value: { a: 1, b: 2 } }, { value: { b: 2, a: 1 } }] }, /400.*unique/],
    [{ defaults: { onVariation: 0, offVariation: 1 } }, /400.*invalid variation index/],
    [{ maintainerId: 'nobody' }, /400.*Unknown member/],
    [{ clientSideAvailability: { usingMobileKey: true } }, /400.*usingEnvironmentId is required/],
    [{ purpose: 'migration', migrationSettings: { stageCount: 6 } }, /400.*contextKind/],
  ])('refuses %j', async (body, reason) => {
    const { api } = await open({ seed: { flags: [{ ...colourFlag(), archived: true }] } });
    await refused(api.post('/flags/demo', { key: 'new', name: 'New', ...body }), reason);
    expect(keysOf(await api.get('/flags/demo'))).toEqual([]);
  });

  test('gives a migration fixed stages, and cohorts that must be rollouts', async () => {
    const { api } = await open();
    const migrationSettings = { stageCount: 4 };
    const { variations } = await api.post('/flags/demo', {
      key: 'm',
      name: 'M',
      purpose: 'migration',
      migrationSettings,
    });
    expect(variations.map(({ value }: any) => value)).toEqual(['off', 'shadow', 'live', 'complete']);
    expect((await api.get('/flags/demo')).items[0]).not.toHaveProperty('migrationSettings');
    expect((await api.get('/flags/demo?expand=migrationSettings')).items[0]).toMatchObject({
      _purpose: 'migration',
      migrationSettings,
    });
    await refused(
      api.target('/flags/demo/m', { kind: 'addRule', clauses: [], variationId: variations[1]._id }),
      /400.*rollout/,
    );
    await refused(api.instruct('/flags/demo/m', { kind: 'addVariation', value: 'fifth' }), /400.*fixed/);
  });
});

describe('listing flags', () => {
  test('shows environments only with env, and targeting only with summary=0', async () => {
    const { api } = await open({ seed: { environments: ['a', 'b', 'c', 'd'], flags: [{ key: 'f' }] } });
    const first = async (query: string) => (await api.get(`/flags/demo?${query}`)).items[0];
    expect(await first('summary=0')).not.toHaveProperty('environments');
    expect((await first('env=a')).environments.a).not.toHaveProperty('rules');
    expect((await first('env=a&env=c&summary=0')).environments).toEqual({
      a: expect.objectContaining({ rules: [] }),
      c: expect.objectContaining({ rules: [] }),
    });
    await refused(first('env=a&env=b&env=c&env=d'), /400/);
    await refused(api.get('/flags/demo/f?env=qa'), /400 undefined/);
  });

  test('pages by 20, up to 100, and sees writes between pages', async () => {
    const flags = Array.from({ length: 130 }, (_, index) => ({ key: `f${999 - index}` }));
    const { api } = await open({ seed: { flags } });
    const page = await api.get('/flags/demo?sort=key');
    expect([page.items.length, page.totalCount, page.items[0].key]).toEqual([20, 130, 'f870']);
    expect(page._links.next.href).toBe('/api/v2/flags/demo?sort=key&limit=20&offset=20');
    await api.delete('/flags/demo/f870');
    expect(keysOf(await api.get('/flags/demo?sort=key&offset=20'))[0]).toBe('f891');
    expect((await api.get('/flags/demo?limit=100&offset=100'))._links).not.toHaveProperty('next');
    await refused(api.get('/flags/demo?limit=101'), /400/);
  });

  test.each([
    [{}, '', ['live', 'old']],
    [{ hideDeprecatedFlags: true }, '', ['live']],
    [{ hideDeprecatedFlags: true }, 'filter=state:deprecated', ['old']],
    [{}, 'filter=state:archived', ['gone']],
    [{}, 'filter=query:LIV,tags:a%2Bb', ['live']],
    [{}, 'tag=a', ['live']],
  ])('with %j selects by "%s"', async (options, query, keys) => {
    const flags = [
      { key: 'live', tags: ['a', 'b'] },
      { key: 'old', deprecated: true },
      { key: 'gone', archived: true },
    ];
    const { api } = await open({ ...options, seed: { flags } });
    expect(keysOf(await api.get(`/flags/demo?${query}`))).toEqual(keys);
  });
});

describe('flag-wide instructions', () => {
  const property = { key: '__proto__', name: 'Issues' };
  test.each<[object[], object]>([
    [
      [
        { kind: 'updateName', value: 'Hue' },
        { kind: 'updateDescription', value: 'Why' },
      ],
      { name: 'Hue', description: 'Why' },
    ],
    [
      [
        { kind: 'addTags', values: ['a', 'b', 'a'] },
        { kind: 'removeTags', values: ['a'] },
      ],
      { tags: ['b'] },
    ],
    [[{ kind: 'makeFlagTemporary' }, { kind: 'makeFlagPermanent' }], { temporary: false }],
    [
      [
        { kind: 'turnOnClientSideAvailability', value: 'usingEnvironmentId' },
        { kind: 'turnOffClientSideAvailability', value: 'usingMobileKey' },
      ],
      { clientSideAvailability: { usingEnvironmentId: true, usingMobileKey: false }, includeInSnippet: true },
    ],
    [
      [
        { kind: 'replaceCustomProperties', ...property, values: ['z', 'm'] },
        { kind: 'addCustomProperties', ...property, values: ['a'] },
        { kind: 'removeCustomProperties', key: property.key, values: ['m'] },
      ],
      { customProperties: { [property.key]: { name: 'Issues', value: ['a', 'z'] } } },
    ],
    [
      [
        { kind: 'addVariation', value: '', name: 'None' },
        { kind: 'updateVariation', variationId: 'red', value: 'pink' },
      ],
      { variations: [{ _id: 'red', value: 'pink' }, {}, {}, { value: '', name: 'None' }] },
    ],
    [
      [{ kind: 'updateDefaultVariation', offVariationValue: 'green' }],
      { defaults: { onVariation: 0, offVariation: 1 } },
    ],
    [[{ kind: 'deprecateFlag' }], { deprecated: true, deprecatedDate: expect.any(Number) }],
    [[{ kind: 'restoreDeprecatedFlag' }, { kind: 'archiveFlag' }], { deprecated: false, archived: true }],
  ])('%j', async (instructions, expected) => {
    const { api } = await open({ seed: { flags: [colourFlag()] } });
    await api.instruct(COLOUR, ...instructions);
    expect(await api.get(COLOUR)).toMatchObject({
      ...expected,
      _version: 2,
      environments: { production: { version: 1 } },
    });
  });

  test('keep one maintainer', async () => {
    const members = [{ _id: 'ana', email: 'ana@example.com' }];
    const { api } = await open({ seed: { flags: [colourFlag()], members, teams: [{ key: 'pay', name: 'Pay' }] } });
    expect(await api.instruct(COLOUR, { kind: 'updateMaintainerMember', value: 'ana' })).toMatchObject({
      _maintainer: members[0],
    });
    const byTeam = await api.instruct(COLOUR, { kind: 'updateMaintainerTeam', value: 'pay' });
    expect([byTeam.maintainerId, byTeam._maintainerTeam.key]).toEqual([undefined, 'pay']);
    expect(await api.instruct(COLOUR, { kind: 'removeMaintainer' })).not.toHaveProperty('maintainerTeamKey');
  });

  test('edit an archived flag only once it is restored, and can delete it', async () => {
    const { api } = await open({ seed: { flags: [{ ...colourFlag(), archived: true }] } });
    await refused(api.target(COLOUR, { kind: 'turnFlagOn' }), /400.*Restore/);
    expect(await api.instruct(COLOUR, { kind: 'restoreFlag' })).not.toHaveProperty('archivedDate');
    await refused(api.instruct(COLOUR, { kind: 'addVariation', value: 4 }), /400.*must be a string/);
    await api.instruct(COLOUR, { kind: 'deleteFlag' });
    await refused(api.get(COLOUR), /404/);
  });
});

describe('removing a variation', () => {
  const removeGreen = { kind: 'removeVariation', variationId: 'green' };
  const share = (variation: number, weight: number) => ({ variation, weight });
  const usesGreen = colourFlag({
    targets: [{ variation: 1, values: ['ana'] }],
    rules: [
      rule('green', { variation: 1 }),
      rule('split', { rollout: { variations: [share(1, 40000), share(2, 60000)] } }),
    ],
    fallthrough: { variation: 1 },
    offVariation: 2,
  });
  const requiring = (variation: number) => colourFlag({ prerequisites: [{ key: 'colour', variation }] }, 'child');

  test('moves later indexes down, in the flags that require it too', async () => {
    const { api } = await open({ seed: { flags: [colourFlag(), requiring(2)] } });
    expect(await api.instruct(COLOUR, removeGreen)).toMatchObject({
      defaults: { offVariation: 1 },
      environments: { staging: { offVariation: 1 } },
    });
    expect((await api.get('/flags/demo/child')).environments.production.prerequisites).toEqual([
      { key: 'colour', variation: 1 },
    ]);
  });

  test.each([
    ['refuse', [usesGreen], /400.*in use in production/],
    ['cascade', [colourFlag(), requiring(1)], /400.*child requires/],
    ['cascade', [colourFlag({ fallthrough: { variation: 1 } })], /400.*no off variation/],
  ] as const)('under %s is refused (%#)', async (removeVariation, flags, reason) => {
    const { api } = await open({ removeVariation, seed: { flags } });
    await refused(api.instruct(COLOUR, removeGreen), reason);
  });

  test('can cascade', async () => {
    const { api } = await open({ removeVariation: 'cascade', seed: { flags: [usesGreen] } });
    expect((await api.instruct(COLOUR, removeGreen)).environments.production).toMatchObject({
      targets: [],
      rules: [{ _id: 'split', rollout: { variations: [share(1, 100000)] } }],
      fallthrough: { variation: 1 },
    });
  });
});

describe('JSON patch and merge patch', () => {
  const offVariation = '/environments/production/offVariation';

  test('remove needs its path, and replace does not', async () => {
    const { api } = await open({ seed: { flags: [colourFlag()] } });
    const unset = await api.patch(COLOUR, { patch: [{ op: 'remove', path: offVariation }] });
    expect(unset.environments.production).not.toHaveProperty('offVariation');
    await refused(api.patch(COLOUR, [{ op: 'remove', path: offVariation }]), /400 invalid_patch/);
    expect(await api.patch(COLOUR, [{ op: 'replace', path: '/environments/production/onn', value: true }])).toEqual(
      unset,
    );
    const set = await api.patch(COLOUR, [{ op: 'replace', path: offVariation, value: 0 }]);
    expect(set.environments.production).toMatchObject({ offVariation: 0, version: 3 });
  });

  test('editing variations by position changes what a rule serves, and null erases a name', async () => {
    const { api } = await open({ seed: { flags: [colourFlag({ rules: [rule('r')] })] } });
    await api.patch(COLOUR, [{ op: 'add', path: '/variations/1/name', value: 'Green' }]);
    const flag = await api.patch(COLOUR, {
      patch: [
        { op: 'move', from: '/variations/1', path: '/variations/0' },
        { op: 'replace', path: '/variations/0/name', value: null },
      ],
    });
    const { valueHash, ...served } = flag.variations[flag.environments.production.rules[0].variation];
    expect(served).toEqual({ _id: 'green', value: 'green' });
  });

  test('an empty patch moves no version', async () => {
    const { api } = await open({ seed: { flags: [colourFlag({ rules: [rule('r')] })] } });
    const before = await api.target(
      COLOUR,
      { kind: 'addCustomProperties', key: 'issues', name: 'Issues', values: ['z', 'a'] },
      { kind: 'addTargets', variationId: 'red', contextKind: 'team', values: ['pay'] },
      { kind: 'addTargets', variationId: 'blue', values: ['ana'] },
    );
    expect(await api.patch(COLOUR, [])).toEqual(before);
  });

  test('a merge patch gives new rules their ids', async () => {
    const { api } = await open({ seed: { flags: [colourFlag()] } });
    const staging = { rules: [{ variation: 1, clauses: [clause('plan', 1)] }] };
    const flag = await api.patch(COLOUR, { comment: 'Why', merge: { description: 'New', environments: { staging } } });
    expect(flag).toMatchObject({ description: 'New', environments: { staging, production: { version: 1 } } });
    expect(flag.environments.staging.rules[0]._id).toMatch(/^[\da-f-]{36}$/);
  });

  test.each([
    [
      [
        { op: 'replace', path: '/name', value: 'Hue' },
        { op: 'test', path: '/_version', value: 7 },
      ],
      /400 invalid_patch/,
    ],
    [[{ op: 'add', path: '/__proto__/polluted', value: true }], /400 invalid_patch/],
    [[{ op: 'replace', path: '/key', value: 'hue' }], /400.*key/],
    [[{ op: 'remove', path: '/variations/2' }], /400.*invalid variation index/],
    [[{ op: 'add', path: '/environments/staging/fallthrough/rollout', value: { variations: [] } }], /400.*either/],
    [{ environmentKey: 'staging', instructions: [{ kind: 'turnFlagOn' }] }, /400.*Content-Type/],
  ])('refuses %j whole', async (patch, reason) => {
    const { api } = await open({ seed: { flags: [colourFlag()] } });
    const before = await api.get(COLOUR);
    await refused(api.patch(COLOUR, patch), reason);
    expect(await api.get(COLOUR)).toEqual(before);
  });
});
