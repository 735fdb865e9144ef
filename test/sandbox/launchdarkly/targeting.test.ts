import { describe, expect, test } from 'vitest';
import { clause, COLOUR, colourFlag, keysOf, open, refused, rule } from './support.ts';

const seed = {
  flags: [
    colourFlag({
      rules: [rule('a'), rule('b')],
      targets: [{ variation: 0, values: ['ana'] }],
      contextTargets: [{ variation: 0, contextKind: 'team', values: ['pay'] }],
      prerequisites: [{ key: 'parent', variation: 0 }],
    }),
    colourFlag({}, 'parent'),
    colourFlag({}, 'other'),
  ],
};
const inRuleA = { ruleId: 'a', clauseId: 'a-clause' };
const users = (variation: number, ...values: string[]) => ({ contextKind: 'user', variation, values });
const team = { contextKind: 'team', variation: 0, values: ['pay'] };

describe('targeting instructions', () => {
  test.each<[object[], object]>([
    [[{ kind: 'turnFlagOff' }, { kind: 'turnFlagOn' }], { on: true }],
    [
      [
        {
          kind: 'addRule',
          beforeRuleId: 'b',
          description: 'New',
          variationId: 'green',
          clauses: [clause('age', 1, '1')],
        },
      ],
      {
        rules: [
          { _id: 'a' },
          { description: 'New', variation: 1, clauses: [{ contextKind: 'user', values: [1, '1'] }] },
          { _id: 'b' },
        ],
      },
    ],
    [
      [
        { kind: 'removeRule', ruleId: 'a' },
        { kind: 'removeRule', ruleId: 'unknown' },
      ],
      { rules: [{ _id: 'b' }] },
    ],
    [[{ kind: 'reorderRules', ruleIds: ['b', 'a'] }], { rules: [{ _id: 'b' }, { _id: 'a' }] }],
    [
      [{ kind: 'replaceRules', rules: [{ _id: 'a', variationId: 'blue', clauses: [] }] }],
      { rules: [{ _id: expect.stringMatching(/.{36}/), variation: 2 }] },
    ],
    [
      [
        { kind: 'updateRuleVariationOrRollout', ruleId: 'a', variationId: 'blue' },
        { kind: 'updateRuleDescription', ruleId: 'a', description: 'Norway' },
        { kind: 'updateRuleTrackEvents', ruleId: 'a', trackEvents: true },
      ],
      { rules: [{ _id: 'a', variation: 2, description: 'Norway', trackEvents: true }, { variation: 0 }] },
    ],
    [
      [
        { kind: 'addClauses', ruleId: 'a', clauses: [clause('plan', 'pro')] },
        { kind: 'removeClauses', ruleId: 'a', clauseIds: ['a-clause'] },
      ],
      { rules: [{ clauses: [clause('plan', 'pro')] }, {}] },
    ],
    [
      [{ kind: 'updateClause', ...inRuleA, clause: clause('city', 'Oslo') }],
      { rules: [{ clauses: [{ _id: 'a-clause', attribute: 'city' }] }, {}] },
    ],
    [
      [
        { kind: 'addValuesToClause', ...inRuleA, values: ['SE', 'DK'] },
        { kind: 'removeValuesFromClause', ...inRuleA, values: ['NO'] },
      ],
      { rules: [{ clauses: [{ values: ['SE', 'DK'] }] }, {}] },
    ],
    [
      [
        { kind: 'removeTargets', variationId: 'red', values: ['ana', 'unknown'] },
        { kind: 'addTargets', variationId: 'blue', values: ['ana'] },
      ],
      { targets: [users(2, 'ana')], contextTargets: [team, users(2)] },
    ],
    [
      [
        { kind: 'addUserTargets', variationId: 'red', values: ['bo'] },
        { kind: 'removeUserTargets', variationId: 'red', values: ['ana'] },
      ],
      { targets: [users(0, 'bo')] },
    ],
    [
      [{ kind: 'replaceTargets', targets: [{ variationId: 'green', values: ['bo'] }] }],
      { targets: [users(1, 'bo')], contextTargets: [users(1)] },
    ],
    [
      [
        {
          kind: 'replaceUserTargets',
          targets: ['red', 'green', 'blue'].map((variationId) => ({ variationId, values: [] })),
        },
      ],
      { targets: [], contextTargets: [team] },
    ],
    [[{ kind: 'clearTargets', variationId: 'red' }], { targets: [], contextTargets: [] }],
    [[{ kind: 'clearUserTargets', variationId: 'red' }], { targets: [], contextTargets: [team] }],
    [[{ kind: 'updateOffVariation', variationId: 'red' }], { offVariation: 0 }],
    [
      [
        { kind: 'updateTrackEvents', trackEvents: true },
        { kind: 'updateTrackEventsFallthrough', trackEvents: true },
      ],
      { trackEvents: true, trackEventsFallthrough: true },
    ],
    [
      [
        { kind: 'addPrerequisite', key: 'other', variationId: 'blue' },
        { kind: 'removePrerequisite', key: 'parent' },
      ],
      { prerequisites: [{ key: 'other', variation: 2 }] },
    ],
    [
      [{ kind: 'updatePrerequisite', key: 'parent', variationId: 'green' }],
      { prerequisites: [{ key: 'parent', variation: 1 }] },
    ],
    [[{ kind: 'replacePrerequisites', prerequisites: [] }], { prerequisites: [] }],
  ])('%j', async (instructions, expected) => {
    const { api } = await open({ seed });
    await api.target(COLOUR, ...instructions);
    expect(await api.get(COLOUR)).toMatchObject({
      _version: 1,
      environments: { production: { ...expected, version: 2 }, staging: { version: 1 } },
    });
  });

  test('a rollout and a variation displace each other', async () => {
    const { api } = await open({ seed });
    const serve = async (what: object) =>
      (await api.target(COLOUR, { kind: 'updateFallthroughVariationOrRollout', ...what })).environments.production
        .fallthrough;
    const variations = [
      { variation: 0, weight: 99000 },
      { variation: 2, weight: 1000 },
    ];
    expect(await serve({ rolloutWeights: { blue: 1000, red: 99000 }, rolloutBucketBy: 'email' })).toEqual({
      rollout: { variations, contextKind: 'user', bucketBy: 'email' },
    });
    expect(await serve({ variationId: 'green' })).toEqual({ variation: 1 });
  });

  test.each([
    [{ kind: 'turnOn' }, /Unknown instruction/],
    [{ kind: 'constructor' }, /Unknown instruction/],
    [{ kind: 'addTargets', variationId: 'blue', values: ['ana'] }, /more than one variation/],
    [{ kind: 'addRule', variationId: 'red', clauses: [clause('segmentMatch', 'missing')] }, /unknown segment missing/],
    [{ kind: 'addRule', variationId: 'red', clauses: [{ ...clause('a', 1), op: 'startswith' }] }, /unknown operator/],
    [{ kind: 'addRule', clauses: [], rolloutWeights: { red: 50, blue: 50 } }, /total 100000/],
    [{ kind: 'addRule', clauses: [], rolloutWeights: { red: 100000 }, rolloutBucketBy: '' }, /bucketBy/],
    [{ kind: 'reorderRules', ruleIds: ['a', 'a'] }, /every rule once/],
    [{ kind: 'addValuesToClause', ...inRuleA, values: [1] }, /must be a string/],
    [{ kind: 'replaceUserTargets', targets: [] }, /every variation/],
    [{ kind: 'updatePrerequisite', key: 'other', variationId: 'red' }, /not a prerequisite/],
    [{ kind: 'updateOffVariation', variationId: 'mauve' }, /Unknown variation/],
  ])('%j fails, and takes the whole patch with it', async (instruction, reason) => {
    const { api } = await open({ seed });
    await refused(api.target(COLOUR, { kind: 'turnFlagOn' }, instruction), reason);
    expect((await api.get(COLOUR)).environments.production).toMatchObject({ on: false, version: 1 });
  });

  test('need an environment, and store nothing on a dry run or when nothing differs', async () => {
    const { api } = await open({ seed });
    await refused(api.instruct(COLOUR, { kind: 'turnFlagOn' }), /400.*environmentKey/);
    expect((await api.target(`${COLOUR}?dryRun=true`, { kind: 'turnFlagOn' })).environments.production.on).toBe(true);
    expect((await api.target(COLOUR, { kind: 'turnFlagOff' })).environments.production.version).toBe(1);
    expect((await api.get('/auditlog')).items).toEqual([]);
  });

  test('answer only for the faults that they bring in', async () => {
    const clauses = [clause('segmentMatch', 'missing')];
    const { api } = await open({ seed: { flags: [colourFlag({ rules: [{ variation: 0, clauses }] })] } });
    expect((await api.target(COLOUR, { kind: 'turnFlagOn' })).environments.production.on).toBe(true);
    await refused(api.target(COLOUR, { kind: 'addRule', variationId: 'red', clauses }), /400.*unknown segment/);
  });
});

describe('a prerequisite', () => {
  test('forms no cycle, and can be neither archived nor deleted until it is unlinked', async () => {
    const { api } = await open({ seed });
    await refused(
      api.target('/flags/demo/parent', { kind: 'addPrerequisite', key: 'colour', variationId: 'red' }),
      /400.*cycle/,
    );
    await refused(api.instruct('/flags/demo/parent', { kind: 'archiveFlag' }), /409.*colour/);
    await refused(api.delete('/flags/demo/parent'), /409/);
    await api.target(COLOUR, { kind: 'removePrerequisite', key: 'parent' });
    await api.delete('/flags/demo/parent');
    expect(keysOf(await api.get('/flags/demo'))).toEqual(['colour', 'other']);
  });

  test('lists its dependents in beta', async () => {
    const { api, beta } = await open({ seed });
    await refused(api.get('/flags/demo/parent/dependent-flags'), /403.*beta/);
    expect((await beta.get('/flags/demo/parent/dependent-flags')).items).toMatchObject([
      { key: 'colour', environments: [{ key: 'production' }] },
    ]);
    expect(keysOf(await beta.get('/flags/demo/production/parent/dependent-flags'))).toEqual(['colour']);
    expect(keysOf(await beta.get('/flags/demo/staging/parent/dependent-flags'))).toEqual([]);
  });
});

describe('a rule that an experiment runs', () => {
  const rollout = {
    variations: [{ variation: 2, weight: 100000 }],
    seed: 7,
    experimentAllocation: { type: 'experiment' },
  };
  const flags = [colourFlag({ rules: [rule('held', { rollout }), rule('free')], fallthrough: { rollout } })];

  test.each([
    { kind: 'removeRule', ruleId: 'held' },
    { kind: 'replaceRules', rules: [] },
    { kind: 'addValuesToClause', ruleId: 'held', clauseId: 'held-clause', values: ['SE'] },
    { kind: 'updateFallthroughVariationOrRollout', variationId: 'red' },
  ])('refuses $kind', async (instruction) => {
    const { api } = await open({ seed: { flags } });
    await refused(api.target(COLOUR, instruction), /409/);
  });

  test('survives edits around it, but not a JSON patch', async () => {
    const { api } = await open({ seed: { flags } });
    const edited = await api.target(
      COLOUR,
      { kind: 'removeRule', ruleId: 'free' },
      { kind: 'removeVariation', variationId: 'green' },
    );
    expect(edited.environments.production.rules).toMatchObject([
      { rollout: { seed: 7, variations: [{ variation: 1 }] } },
    ]);
    const broken = await api.patch(COLOUR, [{ op: 'replace', path: '/environments/production/rules', value: [] }]);
    expect(broken.environments.production.rules).toEqual([]);
  });
});
