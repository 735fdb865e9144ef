import { describe, expect, test } from 'vitest';
import { markOf } from '../../../src/providers/launchdarkly/approvals/mark.ts';
import { clause, COLOUR, colourFlag, rule } from '../../sandbox/launchdarkly/support.ts';
import { connected, ENVIRONMENTS, ref, serve, user, when } from './support.ts';

const PRODUCTION = 'flag/colour/production';
const withColour = (production = {}, options = {}) =>
  connected({ seed: { flags: [colourFlag(production)] }, ...options });
const shares = (...pairs: [number, number][]) => pairs.map(([variation, weight]) => ({ variation, weight }));
const split = (red: number) => ({ rollout: { [ref('red')]: red, [ref('blue')]: 100_000 - red } });

const flagReads = (sandbox) => sandbox.requests.filter(({ path }) => path.includes('/flags/'));

describe('reading flags', () => {
  test('2,000 flags in 4 environments take 44 requests', async () => {
    const environments = ['a', 'b', 'c', 'd'];
    const flags = Array.from({ length: 2000 }, (_, index) => ({ key: `flag-${index}` }));
    const { provider, sandbox } = await connected({ seed: { environments, flags }, log: 'no-reply-bodies' });
    const live = await provider.adapter('flag').list(environments);
    expect(live).toHaveLength(2000);
    expect(Object.keys(live[1999]!.environments)).toEqual(environments);
    expect(flagReads(sandbox)).toHaveLength(44);
  });

  test.each([{ hideDeprecatedFlags: true, omitTotalCount: true }, { listBackingFlags: true }])(
    'lists archived and deprecated flags once, and no flag that backs something else (%o)',
    async (options) => {
      const flags = [
        { key: 'a', archived: true },
        { key: 'd', deprecated: true },
        { key: 'h', _purpose: 'holdout' },
        { key: 'l' },
      ];
      const { provider, api, review } = await connected({ seed: { flags }, ...options });
      await api.post('/projects/demo/ai-configs', { key: 'bot', name: 'Bot' });
      const live = await provider.adapter('flag').list(ENVIRONMENTS);
      expect(live.map(({ key }) => key).sort()).toEqual(['a', 'd', 'l']);
      expect((await review('flag/bot', { exists: true })).refusal?.text).toMatch(/uses this key for something else/);
    },
  );

  test('a flag whose variations move between two lists is read again', async () => {
    const environments = ['a', 'b', 'c', 'production'];
    const blue = { fallthrough: { variation: 2 }, offVariation: 2 };
    const { provider, sandbox, as } = await connected({ seed: { environments, flags: [colourFlag(blue)] } });
    sandbox.intercept(async ({ path }) => {
      if (!path.includes('env=production') || path.includes('filter')) return;
      await expect.poll(() => flagReads(sandbox).length).toBe(5);
      await as('ui').instruct(COLOUR, { kind: 'removeVariation', variationId: 'green' });
    });
    const [flag] = await provider.adapter('flag').list(environments);
    expect(flag!.environments.production!.fallthrough).toEqual(serve('blue'));
  });

  test('a failed page is an error, never an absence', async () => {
    const flags = Array.from({ length: 101 }, (_, index) => ({ key: `flag-${index}` }));
    const { provider, sandbox } = await connected({ seed: { flags } }, { timeoutMs: 2000 });
    sandbox.intercept(({ path }) => (path.includes('offset=100') ? { kind: 'error', status: 503 } : undefined));
    await expect(provider.adapter('flag').list(ENVIRONMENTS)).rejects.toThrow(/failed 5 times/);
  });

  test("reads the vendor's oddities as the model's plain values", async () => {
    const { read, sandbox } = await withColour({
      targets: [
        { variation: 1, values: ['ana'] },
        { variation: 2, values: ['ana', 'bo'] },
      ],
      contextTargets: [{ contextKind: 'org', variation: 0, values: ['acme'] }],
      rules: [
        { clauses: [clause('/odd', 1)], rollout: { variations: shares([0, 0], [1, 100_000]), bucketBy: 'key' } },
        rule('guarded', {
          rollout: {
            variations: shares([0, 100_000]),
            experimentAllocation: { type: 'measuredRollout', defaultVariation: 0, canReshuffle: false },
          },
        }),
      ],
      fallthrough: {
        rollout: {
          variations: shares([0, 100_000]),
          experimentAllocation: { defaultVariation: 0, canReshuffle: false },
        },
      },
    });
    const flag = await read('flag/colour');
    expect(flagReads(sandbox)).toHaveLength(1);
    expect(flag.environmentRevisions.production.version).toBeUndefined();
    expect(flag.environments.production).toMatchObject({
      targets: [
        user('ana', serve('green')),
        user('bo', serve('blue')),
        { contextKind: 'org', key: 'acme', ...serve('red') },
      ],
      fallthrough: { managedBy: 'experiment' },
      offVariation: null,
    });
    expect(flag.environments.production.rules).toEqual([
      { when: [when('/~1odd', 1)], serve: { rollout: { [ref('green')]: 100_000 } } },
      { when: [when('country', 'NO')], serve: { managedBy: 'guarded-rollout' } },
    ]);
  });

  test("reads a prerequisite's flag once, and again when its variations shift", async () => {
    const child = colourFlag({ prerequisites: [{ key: 'colour', variation: 2 }] }, 'child');
    const { read, sandbox, api } = await connected({ seed: { flags: [colourFlag(), child] } });
    const prerequisites = async () => (await read('flag/child')).environments.production.prerequisites;
    await prerequisites();
    await prerequisites();
    expect(flagReads(sandbox)).toHaveLength(3);
    await api.instruct(COLOUR, { kind: 'removeVariation', variationId: 'green' });
    expect(await prerequisites()).toEqual([{ flag: 'colour', ...serve('blue') }]);
  });
});

describe('writing targeting', () => {
  test.each([
    [['NO', 'SE'], 'addValuesToClause'],
    [['SE'], 'updateClause'],
    [['NO', 7], 'updateClause'],
  ])('values %j are one %s, and every id stays', async (values, kind) => {
    const { write } = await withColour({ rules: [rule('a')] });
    const { kinds, written } = await write(PRODUCTION, {
      rules: [{ when: [when('country', ...values)], serve: serve('red') }],
    });
    expect(kinds).toEqual([kind]);
    expect(written.live.native.environments.production.rules).toMatchObject([
      { _id: 'a', clauses: [{ _id: 'a-clause' }] },
    ]);
  });

  test('reorders, removes, inserts and turns on in the one request that the review shows', async () => {
    const rules = ['a', 'b', 'c'].map((id) => ({ ...rule(id), description: id }));
    const { write, review } = await withColour({ rules });
    const fresh = { description: 'new', when: [when('plan', 'pro')], serve: split(12_500) };
    const change = ({ rules: [a, , c] }: any) => ({ enabled: true, rules: [c, fresh, a] });
    const { requests } = await review(PRODUCTION, change);
    const { sent, kinds } = await write(PRODUCTION, change);
    expect(kinds).toEqual(['reorderRules', 'removeRule', 'addRule', 'turnFlagOn']);
    expect(sent).toHaveLength(1);
    const { comment, ...body } = sent[0].body;
    expect(comment).toBe('Because');
    expect(requests).toEqual([{ method: 'PATCH', path: `/api/v2${COLOUR}`, body }]);
  });

  test('leaves an equal rollout and an experiment alone', async () => {
    const experiment = {
      variations: shares([0, 100_000]),
      experimentAllocation: { defaultVariation: 0, canReshuffle: true },
    };
    const rules = [
      rule('a', { rollout: { variations: shares([2, 60_000], [1, 0], [0, 40_000]) } }),
      rule('x', { rollout: experiment }),
    ];
    const { write } = await withColour({ rules });
    const { kinds } = await write(PRODUCTION, ({ rules: [a, x] }: any) => ({
      rules: [{ ...a, description: 'A', serve: split(40_000) }, x],
    }));
    expect(kinds).toEqual(['updateRuleDescription']);
  });

  test("keeps a rollout's seed and the order of its buckets", async () => {
    const { write } = await withColour({
      fallthrough: { rollout: { seed: 7, variations: shares([2, 90_000], [0, 10_000]) } },
    });
    const { written } = await write(PRODUCTION, { fallthrough: split(20_000) });
    expect(written.live.native.environments.production.fallthrough.rollout).toMatchObject({
      seed: 7,
      variations: shares([2, 80_000], [0, 20_000], [1, 0]),
    });
  });

  test.each([
    ['an instruction', {}],
    ['a JSON patch', { offVariation: null }],
  ])('%s sends every bucket of a rollout in its order, those at 0%% too', async (_, more) => {
    const rollout = { variations: shares([0, 10_000], [1, 0], [2, 90_000]) };
    const { write, api } = await withColour({ rules: [rule('edited', { rollout })], fallthrough: { rollout } });
    await write(PRODUCTION, ({ rules: [edited] }: any) => ({
      ...more,
      rules: [
        { ...edited, serve: split(20_000) },
        { when: [when('plan', 'pro')], serve: split(30_000) },
      ],
      fallthrough: { rollout: { [ref('blue')]: 60_000, [ref('green')]: 40_000 } },
    }));
    const { rules, fallthrough } = (await api.get(COLOUR)).environments.production;
    expect([...rules, fallthrough].map((each) => each.rollout.variations)).toEqual([
      shares([0, 20_000], [1, 0], [2, 80_000]),
      shares([0, 30_000], [1, 0], [2, 70_000]),
      shares([0, 0], [1, 40_000], [2, 60_000]),
    ]);
  });

  test('an approval request for a rollout has the same mark with or without the buckets at 0%', async () => {
    const edit = await (await withColour()).edit(PRODUCTION, { fallthrough: split(20_000) });
    const mark = (rolloutWeights) => markOf(edit, [{ kind: 'updateFallthroughVariationOrRollout', rolloutWeights }]);
    expect(mark({ red: 20_000, green: 0, blue: 80_000 })).toEqual(mark({ red: 20_000, blue: 80_000 }));
    expect(mark({ red: 20_000, green: 80_000 })).not.toEqual(mark({ red: 20_000, blue: 80_000 }));
  });

  test('what only a JSON patch can do takes the rest of the change with it, in one request', async () => {
    const { write } = await withColour({ rules: [rule('a')] });
    const { sent, written } = await write(PRODUCTION, ({ rules: [a] }: any) => ({
      enabled: true,
      offVariation: null,
      targets: [user('ana', serve('green')), { contextKind: 'org', key: 'acme', ...serve('red') }],
      rules: [
        { when: [when('plan', 'pro')], serve: serve('blue'), trackEvents: true },
        { ...a, disabled: true },
      ],
    }));
    expect(sent).toHaveLength(1);
    expect(written.live.native.environments.production.rules[1]).toMatchObject({ _id: 'a', disabled: true });
  });

  test('a first rule that tracks events needs no JSON patch', async () => {
    const { write } = await withColour();
    const rules = [{ when: [when('plan', 'pro')], serve: serve('blue'), trackEvents: true }];
    expect((await write(PRODUCTION, { rules })).kinds).toEqual(['replaceRules']);
  });

  test('takes a key from every variation that lists it before moving it', async () => {
    const { write } = await withColour({ targets: [0, 1].map((variation) => ({ variation, values: ['ana'] })) });
    const { kinds } = await write(PRODUCTION, { targets: [user('ana', serve('blue'))] });
    expect(kinds).toEqual(['removeTargets', 'removeTargets', 'addTargets']);
  });

  test('sends 1,500 targets at a time, and turns on last', async () => {
    const { write } = await withColour();
    const targets = Array.from({ length: 3001 }, (_, index) => user(`u${index}`, serve('red')));
    const { sent } = await write(PRODUCTION, { enabled: true, targets });
    const sizes = sent.map(({ body }) => body.instructions.map((each: any) => each.values?.length ?? each.kind));
    expect(sizes).toEqual([[1500], [1500], [1, 'turnFlagOn']]);
  });

  test.each([
    ['lost-reply', 'unknown'],
    ['cut-body', 'unknown'],
  ] as const)('never resends a patch after a %s', async (kind, failure) => {
    const { write, sandbox } = await withColour();
    sandbox.intercept(({ method }) => (method === 'PATCH' ? { kind } : undefined));
    await expect(write(PRODUCTION, { enabled: true })).rejects.toMatchObject({ failure });
    expect(sandbox.requests.filter(({ method }) => method === 'PATCH')).toHaveLength(1);
  });
});

describe('writing a flag as a whole', () => {
  test('creates it with every field, and follows up with what creation cannot say', async () => {
    const { write } = await connected();
    const { sent, written } = await write('flag/new', {
      exists: true,
      description: 'New',
      tags: ['a'],
      temporary: false,
      maintainer: null,
      variations: [{ value: false, name: 'Off' }, { value: true }],
      clientSideAvailability: { usingEnvironmentId: true },
      customProperties: { jira: { name: 'Jira', values: ['X-1'] } },
      deprecated: true,
    });
    expect(sent.map(({ method }) => method)).toEqual(['POST', 'PATCH']);
    expect(written.live.fields.name).toBe('new');
    expect(written.live.environments.production).toMatchObject({ offVariation: 'false', fallthrough: serve(true) });
  });

  test('changes every setting in one request', async () => {
    const customProperties = { a: { name: 'A', value: ['1', '2'] }, b: { name: 'B', value: ['1'] } };
    const { write } = await connected({ seed: { flags: [{ ...colourFlag(), tags: ['old'], customProperties }] } });
    const { sent } = await write('flag/colour', ({ temporary, clientSideAvailability: { usingMobileKey } }: any) => ({
      name: 'Color',
      description: 'Which',
      tags: ['new'],
      temporary: !temporary,
      maintainer: { member: 'bo@example.com' },
      defaults: { onVariation: ref('green'), offVariation: ref('red') },
      clientSideAvailability: { usingEnvironmentId: true, usingMobileKey: !usingMobileKey },
      customProperties: { a: { name: 'Renamed', values: ['1', '3'] }, c: { name: 'C', values: ['1'] } },
    }));
    expect(sent).toHaveLength(1);
    await write('flag/colour', { customProperties: { empty: { name: 'Empty', values: [] } } });
    await write('flag/colour', { customProperties: {} });
  });

  test('edits the value of a variation in place', async () => {
    const { write } = await withColour({ rules: [rule('a', { variation: 1 })] });
    const changes = [{ field: 'variations', item: ref('green'), before: { value: 'green' }, after: { value: 'lime' } }];
    const { instructions, written } = await write('flag/colour', {}, { changes });
    expect(instructions).toEqual([{ kind: 'updateVariation', variationId: 'green', value: 'lime' }]);
    expect(written.live.environments.production.rules[0].serve).toEqual(serve('lime'));
  });

  test('never removes a variation that an unmanaged environment serves', async () => {
    const flag = { ...colourFlag(), environments: { qa: { rules: [rule('a', { variation: 1 })] } } };
    const seed = { environments: [...ENVIRONMENTS, 'qa'], flags: [flag] };
    const { write, review } = await connected({ seed, removeVariation: 'cascade' });
    const withoutGreen = { variations: [{ value: 'red' }, { value: 'blue' }] };
    expect((await review('flag/colour', withoutGreen)).refusal?.text).toMatch(/green.* is still served in qa/);
    await expect(write('flag/colour', withoutGreen)).rejects.toThrow(/still served in qa/);
  });

  test('points the defaults elsewhere before it removes their variation', async () => {
    const flag = { ...colourFlag(), temporary: false, deprecated: true };
    const { write } = await connected({ seed: { teams: [{ key: 'web', name: 'Web' }], flags: [flag] } });
    await write('flag/colour', { defaults: { onVariation: ref('green'), offVariation: ref('blue') } });
    const { kinds } = await write('flag/colour', {
      variations: [{ value: 'red' }, { value: 'blue' }],
      defaults: { onVariation: ref('red'), offVariation: ref('blue') },
      temporary: true,
      deprecated: false,
      maintainer: { team: 'web' },
    });
    expect(kinds.slice(0, 2)).toEqual(['updateDefaultVariation', 'removeVariation']);
  });

  test('restores before it edits, and archives after', async () => {
    const { write } = await withColour();
    expect((await write('flag/colour', { archived: true, name: 'A' })).kinds).toEqual(['updateName', 'archiveFlag']);
    expect((await write('flag/colour', { archived: false, name: 'B' })).kinds).toEqual(['restoreFlag', 'updateName']);
  });

  test('refuses an unknown maintainer at plan time, unless the files invite them', async () => {
    const hints = Promise.resolve([{ kind: 'member', key: 'new@example.com', fields: {}, environments: {} }]);
    const { review, write, api } = await connected({ seed: { flags: [colourFlag()] } }, { hints });
    const refusal = async (maintainer: object) => (await review('flag/colour', { maintainer })).refusal?.text;
    expect(await refusal({ member: 'nobody@example.com' })).toMatch(/is not a member/);
    expect(await refusal({ team: 'nobody' })).toMatch(/has no team nobody/);
    expect(await refusal({ member: 'new@example.com' })).toBeUndefined();
    await api.post('/members', [{ email: 'New@example.com', role: 'reader' }]);
    await write('flag/colour', { maintainer: { member: 'new@example.com' } });
  });

  test('writes the stages of a migration flag as rollouts, and reads them as stages', async () => {
    const { write, read } = await connected();
    await write('flag/move', { exists: true, migration: { stages: 6, contextKind: 'org' } });
    const { instructions } = await write('flag/move/production', { fallthrough: serve('shadow') });
    expect(Object.values(instructions[0].rolloutWeights)).toEqual([0, 0, 100_000, 0, 0, 0]);
    await write('flag/move/production', { checkRatio: 10 });
    expect((await read('flag/move')).environments.production).toMatchObject({
      fallthrough: serve('shadow'),
      checkRatio: 10,
    });
    await write('flag/move/production', { fallthrough: { rollout: { [ref('live')]: 100_000 } } });
  });
});
