import { describe, expect, test } from 'vitest';
import { COLOUR, colourFlag, DAY, keysOf, open, refused } from './support.ts';

const seed = { flags: [colourFlag()] };
const [turnOn, turnOff] = [{ kind: 'turnFlagOn' }, { kind: 'turnFlagOff' }];

describe('tokens', () => {
  test.each(['', 'invalid-1', 'Bearer api-key', 'sdk-123'])('"%s" is refused', async (token) => {
    await refused((await open()).as(token).get('/projects/demo'), /401 unauthorized/);
  });

  test('decide by their start what they may do', async () => {
    const { as } = await open({ seed });
    expect((await as('readonly-1').post('/auditlog', [])).items).toEqual([]);
    await refused(as('readonly-1').target(COLOUR, turnOn), /403/);
    await refused(as('noaudit-1').get('/auditlog'), /403/);
    await refused(as('nopeople-1').get('/members'), /403/);
    await refused(as('service-1').get('/members/me'), /404/);
    expect(await as('as-bo').get('/members/me')).toMatchObject({ email: 'bo@example.com' });
  });
});

describe('projects and environments', () => {
  test('start as demo, with staging and production', async () => {
    const { api } = await open();
    expect(keysOf(await api.get('/projects'))).toEqual(['demo']);
    expect((await api.get('/projects/demo/environments?sort=createdOn')).items).toMatchObject([
      { key: 'staging', apiKey: expect.stringMatching(/^sdk-/) },
      { key: 'production', critical: true },
    ]);
    await refused(api.get('/flags/shop'), /404/);
  });

  test('come and go', async () => {
    const { api } = await open({ seed });
    expect((await api.post('/projects', { key: 'shop', name: 'Shop' })).environments).toMatchObject([
      { key: 'test' },
      { key: 'production' },
    ]);
    expect(await api.patch('/projects/shop', [{ op: 'replace', path: '/name', value: 'Store' }])).toMatchObject({
      name: 'Store',
    });
    await api.delete('/projects/shop');
    await api.instruct(COLOUR, { kind: 'updateDefaultVariation', onVariationValue: 'green' });
    await api.post('/projects/demo/environments', { key: 'qa', name: 'QA', color: 'ff0000', defaultTrackEvents: true });
    await api.delete('/projects/demo/environments/staging');
    expect((await api.get(COLOUR)).environments).toEqual({
      production: expect.objectContaining({ fallthrough: { variation: 0 } }),
      qa: expect.objectContaining({ fallthrough: { variation: 1 }, trackEvents: true }),
    });
  });

  test('expand to their first 20 only', async () => {
    const { api } = await open({ seed: { environments: Array.from({ length: 25 }, (_, index) => `e${index}`) } });
    const { environments } = await api.get('/projects/demo?expand=environments');
    expect([environments.items.length, environments.totalCount]).toEqual([20, 25]);
  });

  test.each([
    [{ seed: [] }, 'seed must be an object'],
    [{ seed: { flags: [{ key: 'a', variations: [{}] }] } }, 'seed.flags[0].variations[0].value is required'],
    [{ seed: { flags: [{ key: 'a' }, { key: 'a' }] } }, 'the key a twice'],
    [{ approvals: ['qa'] }, 'approvals names the environment qa, but the project has staging, production'],
  ])('are not started from %j', async (options, message) => {
    await expect(open(options)).rejects.toThrow(message);
  });
});

describe('the audit log', () => {
  test('says who did what, when and why', async () => {
    const { api, as, sandbox } = await open({ seed });
    await api.target(COLOUR, turnOn, { kind: 'addTags', values: ['a'] });
    sandbox.clock.set(Date.UTC(2040, 0, 1));
    await as('ui-bo').target(COLOUR, turnOff);

    const resource = 'proj/demo:env/production:flag/colour';
    const [off, on, flagWide, ...others] = (await api.get(`/auditlog?spec=${resource}`)).items;
    expect(others).toEqual([]);
    expect(flagWide).toMatchObject({
      titleVerb: 'updated the flag',
      description: expect.stringMatching(/^\* Changed the /),
      target: { resources: expect.arrayContaining([resource, 'proj/demo:env/staging:flag/colour']) },
    });
    expect(on).toMatchObject({
      titleVerb: 'turned on the flag',
      token: { _id: (await api.get('/caller-identity')).tokenId },
    });
    expect(off).toMatchObject({
      accesses: [{ action: 'updateOn', resource }],
      comment: 'Because',
      member: { email: 'bo@example.com' },
    });
    expect([off.token, new Date(off.date).getUTCFullYear()]).toEqual([undefined, 2040]);
    expect(await api.get(`/auditlog/${off._id}`)).toMatchObject({
      previousVersion: { environments: { production: { on: true } } },
      currentVersion: { environments: { production: { on: false } } },
    });
    expect((await api.get('/auditlog?spec=proj/demo:env/*:flag/col*')).items).toHaveLength(3);
  });

  test('pages backwards by date, and is searched by statements', async () => {
    const { api } = await open({ seed });
    for (let round = 0; round < 6; round++) for (const step of [turnOn, turnOff]) await api.target(COLOUR, step);
    await api.post('/segments/demo/staging', { key: 'beta', name: 'Beta' });
    const { items } = await api.get('/auditlog');
    expect(items).toHaveLength(10);
    expect((await api.get(`/auditlog?before=${items[9].date}`)).items).toHaveLength(3);
    expect((await api.get(`/auditlog?after=${items[1].date}`)).items).toEqual([items[0]]);
    const allButSwitches = [
      { effect: 'allow', resources: ['proj/*:env/*:flag/*', 'proj/*:env/*:segment/*'], actions: ['*'] },
      { effect: 'deny', resources: ['proj/*:env/*:flag/*'], actions: ['updateOn'] },
    ];
    expect((await api.post('/auditlog', allButSwitches)).items).toMatchObject([
      { kind: 'segment', accesses: [{ action: 'createSegment' }] },
    ]);
    await refused(api.get('/auditlog?limit=21'), /400/);
  });
});

test("a flag's status follows its age and the requests of SDKs", async () => {
  const lastRequested = { staging: { colour: '2020-01-01T00:00:00.000Z' } };
  const { api } = await open({ seed: { flags: [colourFlag({ on: true })], lastRequested } });
  const status = async () => (await api.get('/flag-statuses/demo/production/colour')).name;
  const request = () => api.post('/_sandbox/flag-requests', { environment: 'production', flag: 'colour' });
  expect(await status()).toBe('new');
  await request();
  expect(await status()).toBe('active');
  await api.post('/_sandbox/clock', { advanceMs: 8 * DAY });
  expect(await status()).toBe('inactive');
  await request();
  expect((await api.get('/flag-status/demo/colour')).environments.production.name).toBe('launched');
  expect((await api.get('/flag-statuses/demo/staging')).items).toMatchObject([
    { name: 'inactive', lastRequested: lastRequested.staging.colour, _links: { parent: { href: `/api/v2${COLOUR}` } } },
  ]);
});

describe('rate limits', () => {
  const rateLimit = { limit: 1, windowMs: DAY };

  test('count by route, across tokens, until the reset', async () => {
    const { api, as, sandbox } = await open({ seed, rateLimit });
    const { headers } = await api.send('GET', COLOUR);
    expect(headers.get('x-ratelimit-route-remaining')).toBe('0');
    await refused(as('other').get('/flags/demo/another'), /429 rate_limited/);
    expect(keysOf(await api.get('/flags/demo'))).toEqual(['colour']);
    sandbox.clock.set(Number(headers.get('x-ratelimit-reset')));
    expect((await api.get(COLOUR)).key).toBe('colour');
  });

  test.each([
    ['writes', [200, 200, 200]],
    ['token', [200, 429, 200]],
    ['global', [200, 429, 429]],
  ] as const)('can count by %s', async (rateLimitScope, expected) => {
    const { as } = await open({ rateLimit, rateLimitScope });
    const statuses = [];
    for (const token of ['a', 'a', 'b']) statuses.push((await as(token).send('GET', '/projects')).status);
    expect(statuses).toEqual(expected);
  });
});

test('what the sandbox does not implement is an error', async () => {
  const { api, as } = await open();
  await refused(api.get('/tokens'), /501/);
  await refused(api.post(COLOUR), /501/);
  await refused(api.get('/flags/demo?filter=releasePipeline:x'), /400.*does not support/);
  await refused(api.get('/flags/demo?expand=codeReferences'), /400.*does not support/);
  await refused(as('a', { 'ld-api-version': '20160426' }).get('/flags/demo'), /400.*does not support/);
});
