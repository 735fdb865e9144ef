import { describe, expect, test } from 'vitest';
import { launchDarkly } from '../../../src/providers/launchdarkly/index.ts';
import { COLOUR, colourFlag } from '../../sandbox/launchdarkly/support.ts';
import { connected } from './support.ts';

const seed = { flags: [colourFlag()] };
const PRODUCTION = 'flag/colour/production';

describe('the connection', () => {
  test('knows which environments are critical, and keeps their keys to itself', async () => {
    const environments = ['eu-prod', 'pre-prod', 'product', { key: 'main', critical: true }];
    const { provider } = await connected({ seed: { environments } });
    expect(await provider.environments()).toEqual([
      { key: 'eu-prod', critical: true },
      { key: 'pre-prod', critical: false },
      { key: 'product', critical: false },
      { key: 'main', critical: true },
    ]);
  });

  test('lists environments oldest first, although LaunchDarkly puts a later addition first', async () => {
    const { provider, api } = await connected();
    await api.post('/projects/demo/environments', { key: 'qa', name: 'QA', color: 'ababab' });
    expect((await provider.environments()).map(({ key }) => key)).toEqual(['staging', 'production', 'qa']);
  });

  test.each([
    [{ token: 'invalid-token' }, /does not accept the token in LAUNCHDARKLY_ACCESS_TOKEN/],
    [{ project: 'shop' }, /^LaunchDarkly has no project "shop"/],
  ])('explains %o', async (connection, sentence) => {
    const { provider } = await connected({}, connection);
    await expect(provider.environments()).rejects.toThrow(sentence);
  });

  test('explains a read-only token', async () => {
    const { write } = await connected({ seed }, { token: 'readonly-token' });
    await expect(write(PRODUCTION, { enabled: true })).rejects.toThrow(/use one with write access\.$/);
  });

  test('paces its writes by the headers, also when the clocks disagree', async () => {
    const { write, sandbox } = await connected({
      seed,
      rateLimit: { limit: 2, windowMs: 300 },
      rateLimitScope: 'writes',
    });
    sandbox.clock.advance(-3_600_000);
    for (const name of 'abcde') await write('flag/colour', { name });
    expect(sandbox.requests.filter(({ status }) => status === 429)).toEqual([]);
  });
});

describe('history', () => {
  test('pages through who did what, newest first', async () => {
    const { provider, as, sandbox, write } = await connected({ seed });
    const since = sandbox.clock.now() - 1;
    for (let index = 0; index < 44; index++)
      await as('ui-bo').target(COLOUR, { kind: index % 2 ? 'turnFlagOff' : 'turnFlagOn' });
    sandbox.clock.advance(10);
    await write(PRODUCTION, { trackEvents: true });
    const history = (await provider.history(PRODUCTION, since))!;
    expect(history).toHaveLength(45);
    expect(history[0]).toMatchObject({ actor: expect.stringMatching(/token/), comment: 'Because', toggled: false });
    expect(history[1]).toMatchObject({ actor: 'bo@example.com', toggled: true, cause: undefined });
    expect(await provider.history('flag/colour/staging', since)).toEqual([]);
  });

  test('is unknown where it is too long, or the token may not read it', async () => {
    const { provider, api, sandbox } = await connected({ seed });
    for (let index = 0; index < 201; index++) {
      sandbox.clock.advance(2);
      await api.instruct(COLOUR, { kind: 'updateName', value: `${index}` });
    }
    expect(await provider.history('flag/colour', 0)).toBeUndefined();
    const barred = await connected({ seed }, { token: 'noaudit' });
    expect(await barred.provider.history(PRODUCTION, 0)).toBeUndefined();
  });

  test("finds a member's entries by their address", async () => {
    const { provider, api } = await connected();
    await api.post('/members', [{ email: 'cy@example.com', role: 'reader' }]);
    expect(await provider.history('member/cy@example.com', 0)).toHaveLength(1);
  });
});

test('usage says when SDKs last asked for each flag', async () => {
  const at = Date.now() - 1000;
  const lastRequested = { production: { colour: new Date(at).toISOString() } };
  const { provider } = await connected({ seed: { flags: [colourFlag(), { key: 'idle' }], lastRequested } });
  const usage = (await provider.usage('production'))!;
  expect(usage.get('flag/colour')).toEqual({ status: 'active', lastRequested: at });
  expect(usage.get('flag/idle')).not.toHaveProperty('lastRequested');
});

test('the check of the files names the place of what LaunchDarkly would reject', () => {
  const declare = (kind: string, key: string, fields = {}, production = {}): any => {
    const locate = ({ field = '', within = [] } = {}) => ({ file: [field, ...within].join('.'), line: 1, column: 1 });
    return { kind, key, fields, environments: { production }, ignored: [], source: { file: `${key}.yaml`, locate } };
  };
  const declared = [
    declare('flag', 'Fine_1.0', {
      tags: ['ok', 'not ok'],
      customProperties: { jira: { name: 'x'.repeat(65), values: [] } },
    }),
    declare('flag', 'fine_1.0'),
    declare('flag', '_hidden', {}, { rules: [{ when: [{ segments: ['a'] }, { condition: {} }] }] }),
    declare('segment', 'fine_1.0', {}, { id: 'grp_1' }),
  ];
  expect(launchDarkly.check(declared, {} as any).map(({ place, message }) => `${place?.file}: ${message}`)).toEqual([
    'tags.1: LaunchDarkly does not accept the tag "not ok".',
    `customProperties.jira: The custom property "jira" is over LaunchDarkly's limits.`,
    'key: The key "fine_1.0" differs only in case from "Fine_1.0" in Fine_1.0.yaml.',
    'key: LaunchDarkly does not accept the key "_hidden".',
    'rules.0.when.1: Only GrowthBook takes a raw `condition`.',
    'id: Only a GrowthBook saved group has an `id`.',
  ]);
});
