import { evalCondition } from '@growthbook/growthbook';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../../src/commands/import.ts';
import { conditionKey } from '../../../src/kinds/targeting/rules.ts';
import { compileCondition } from '../../../src/providers/growthbook/conditions/compile.ts';
import { asStored, readCondition } from '../../../src/providers/growthbook/conditions/read.ts';
import { both, feature, flag, groups, growthBookProject, seeded, segment, sentTo } from './support.ts';

const DATATYPES = { id: 'string', country: 'enum', age: 'number', beta: 'boolean', tags: 'string[]', app: 'string' };
const vocabulary = {
  idOf: (key) => `grp_${key}`,
  keyOf: (id) => id.replace('grp_', ''),
  listedAttributeOf: (id) => (id === 'grp_staff' ? undefined : 'id'),
  datatypeOf: (attribute) => DATATYPES[attribute],
};
const clause = (attribute, op, values, negate?) => ({ attribute, contextKind: 'user', op, values, negate });

describe("the condition builder's tests", () => {
  test.each([
    [{ country: 'NO' }, [clause('country', 'in', ['NO'])]],
    [{ unregistered: 5 }, [clause('unregistered', 'in', [5])]],
    [{ beta: false }, [clause('beta', 'in', [false])]],
    [{ age: { $eq: 0 } }, [clause('age', 'in', [0])]],
    [{ age: { $gte: 18, $lt: 65 } }, [clause('age', 'greaterThanOrEqual', [18]), clause('age', 'lessThan', [65])]],
    [{ country: { $exists: true, $nin: ['SE'] } }, [clause('country', 'in', ['SE'], true)]],
    [{ tags: { $elemMatch: { $eq: 'vip' } } }, [clause('tags', 'in', ['vip'])]],
    [{ app: { $regex: '^ios' } }, [clause('app', 'matches', ['^ios'])]],
    [{ app: { $vgt: '1.2.0' } }, [clause('app', 'semVerGreaterThan', ['1.2.0'])]],
    [{ app: { $vgte: '1.2.0' } }, [clause('app', 'semVerLessThan', ['1.2.0'], true)]],
    [{ id: { $inGroup: 'grp_a', $notInGroup: 'grp_b' } }, [{ segments: ['a'] }, { segments: ['b'], negate: true }]],
    [{ $or: [{ id: { $inGroup: 'grp_a' } }, { $savedGroups: ['grp_staff'] }] }, [{ segments: ['a', 'staff'] }]],
    [{ $or: [{ country: 'NO' }, { country: 'SE' }] }, [clause('country', 'in', ['NO', 'SE'])]],
  ])('%j reads as clauses', (condition, clauses) => {
    expect(readCondition(condition, vocabulary)).toEqual(clauses);
  });

  test.each([
    ['a missing attribute passes', { country: { $ne: 'SE' } }],
    ['a missing attribute passes', { country: { $nin: ['SE'] } }],
    ['an old SDK takes a missing attribute for 0', { age: { $lt: 10 } }],
    ['an old SDK takes a missing attribute for 0', { age: 0 }],
    ['an old SDK takes a missing attribute for "null"', { app: { $regex: 'l$' } }],
    ['an old SDK takes a missing attribute for the lowest version', { app: { $vlt: '2.0.0' } }],
    ['only an old SDK converts the type', { age: '18' }],
    ['`in` would look inside the list', { tags: 'vip' }],
    ['`in` would match a single value', { app: { $elemMatch: { $eq: 'ios' } } }],
    ['the list is of another attribute', { country: { $inGroup: 'grp_a' } }],
    ['the group is no list', { id: { $inGroup: 'grp_staff' } }],
    ['the version is short', { app: { $veq: '2.0' } }],
    ['no clause ignores case', { app: { $regexi: '^ios' } }],
    ['the alternatives are of two attributes', { $or: [{ country: 'NO' }, { beta: true }] }],
    ['one of the two operators has no clause', { age: { $gt: 1, $size: 2 } }],
  ])('stay raw where %s: %j', (_, condition) => {
    expect(readCondition(condition, vocabulary)).toEqual([{ condition }]);
  });

  test('any of them reads as clauses that match the same contexts, and that read back the same', () => {
    const values = { age: [-1, 0, 18], app: ['1.2.0', '2.0.0', 'ios'], beta: [true, false], tags: ['vip', 'new'] };
    const operators = ['$eq', '$ne', '$lt', '$lte', '$gt', '$gte', '$regex', '$veq', '$vne', '$vgte', '$vlte', '$vlt'];
    const part = fc.constantFrom(...Object.keys(values)).chain((name) => {
      const value = fc.constantFrom<any>(...values[name]);
      const member = fc.oneof(
        fc.tuple(fc.constantFrom(...operators), value),
        fc.tuple(fc.constantFrom('$in', '$nin'), fc.array(value, { maxLength: 2 })),
        fc.tuple(fc.constant('$exists'), fc.boolean()),
        value.map(($eq) => ['$elemMatch', { $eq }]),
        value.map(($eq) => ['$not', { $elemMatch: { $eq } }]),
        value.map((each) => ['$not', { $regex: String(each) }]),
      );
      const test = fc.oneof(value, fc.array(member, { minLength: 1, maxLength: 2 }).map(Object.fromEntries));
      return test.map((each) => ({ [name]: each }));
    });
    const some = (name) => fc.constantFrom<any>(...values[name]);
    const attributes = { age: some('age'), app: some('app'), beta: some('beta'), tags: fc.array(some('tags')) };
    const contexts = fc.sample(fc.record(attributes, { requiredKeys: [] }), { seed: 1, numRuns: 40 });
    const matching = (condition) => contexts.map((context) => evalCondition(context, condition));
    const property = fc.property(fc.oneof(part, fc.record({ $or: fc.tuple(part, part) })), (generated) => {
      const condition = JSON.parse(JSON.stringify(generated));
      const when = readCondition(condition, vocabulary);
      expect(matching(compileCondition(when, vocabulary))).toEqual(matching(condition));
      expect(conditionKey({ when: asStored(when, vocabulary) })).toBe(conditionKey({ when }));
    });
    fc.assert(property, { seed: 2, numRuns: 1500 });
  });
});

const rule = (id, condition) => ({ id, type: 'force', value: 'true', condition });
const conditionsOf = async (project) => (await feature(project)).rules.map(({ condition }) => condition);

async function imported(seed) {
  const project = await growthBookProject({ seed });
  await importResources(project.options);
  await project.merge();
  return project;
}

function replacing(project, file, from, to) {
  expect(project.read(file)).toMatch(from);
  return { [file]: project.read(file).replaceAll(from, to) };
}

describe('a rule from the condition builder', () => {
  const stored = ['{"country": "NO", "age": {"$gte": 18}}', '{"id": {"$inGroup": "grp_1"}}'];
  const seed = {
    savedGroups: [{ id: 'grp_1', name: 'beta', type: 'list', attributeKey: 'id', values: ['ana'] }],
    features: [seeded(stored.map((condition, index) => rule(`r${index}`, condition)))],
  };

  test('is imported as clauses, and an edit rewrites only the clause that it is to', async () => {
    const project = await imported(seed);
    expect(parse(project.read('flags/checkout.yaml')).environments.staging.rules.map(({ when }) => when)).toEqual([
      [
        { attribute: 'country', in: ['NO'] },
        { attribute: 'age', greaterThanOrEqual: 18 },
      ],
      [{ segment: 'beta' }],
    ]);
    await project.merge(replacing(project, 'flags/checkout.yaml', /\bNO\b/g, 'SE'));
    expect(await conditionsOf(project)).toEqual(['{"country":{"$in":["SE"]},"age":{"$gte":18}}', stored[1]]);
    await project.expectInSync();
  });

  test('stays in step with a file and a ledger that hold it raw, also when the file is reworded', async () => {
    const project = await growthBookProject({ seed });
    const rules = stored.map((text) => ({ when: [{ condition: JSON.parse(text) }], serve: true }));
    const { writes } = await project.during(async () => {
      await project.merge(flag(both({ rules })));
      await project.expectInSync();
      await project.merge(flag(both({ rules: [rules[0], { when: [{ segment: 'beta' }], serve: true }] })));
    });
    expect(writes).toEqual([]);
  });
});

describe('a long integer', () => {
  const LONG = '1234567890123456789';
  const attributes = [{ property: 'account', datatype: 'number' }];

  test('keeps every digit through import and edits, in a clause, a raw condition, a group and a list', async () => {
    const project = await imported({
      attributes,
      savedGroups: [
        { name: 'listed', type: 'list', attributeKey: 'account', values: [LONG, '007', '55'] },
        { name: 'matched', type: 'condition', condition: `{"unregistered":{"$in":[${LONG},55]}}` },
      ],
      features: [seeded([rule('a', `{"account":{"$in":[${LONG},55]}}`), rule('b', `{"id":{"$nin":[${LONG},55]}}`)])],
    });
    const files = ['flags/checkout.yaml', 'segments/listed.yaml', 'segments/matched.yaml'];
    for (const file of files) expect(project.read(file)).toContain(LONG);
    await project.merge(Object.assign({}, ...files.map((file) => replacing(project, file, /\b55\b/g, '66'))));
    expect(await conditionsOf(project)).toEqual([`{"account":{"$in":[${LONG},66]}}`, `{"id":{"$nin":[${LONG},66]}}`]);
    expect((await groups(project)).toSorted((a, b) => a.name.localeCompare(b.name))).toMatchObject([
      { values: [LONG, '007', '66'] },
      { condition: `{"unregistered":{"$in":[${LONG},66]}}` },
    ]);
    await project.expectInSync();
  });

  test('that a file holds rounded stands for the stored one, and is refused where there is none', async () => {
    const features = [seeded([rule('a', `{"account":{"$in":[${LONG},5]}}`)])];
    const project = await growthBookProject({ seed: { attributes, features } });
    const file = (values) => ({
      'flags/checkout.yaml': `kind: Flag\nkey: checkout\nenvironments:\n${['staging', 'production']
        .map((key) => `  ${key}: { rules: [{ when: [{ attribute: account, in: [${values}] }], serve: true }] }\n`)
        .join('')}`,
    });
    expect((await project.during(() => project.merge(file('1.2345678901234568e+18, 5')))).writes).toEqual([]);
    await project.merge(file('1.2345678901234568e+18, 6'));
    expect(await conditionsOf(project)).toEqual([`{"account":{"$in":[${LONG},6]}}`]);
    project.commit(file('2.2345678901234568e+18, 6'));
    expect((await project.plan()).steps[0].blocks[0].reason.text).toContain('Write every digit, in quotes');
  });
});

describe("a value takes its attribute's type", () => {
  const attributes = [
    { property: 'id', datatype: 'number' },
    { property: 'seats', datatype: 'number' },
    { property: 'zip', datatype: 'string' },
    { property: 'beta', datatype: 'boolean' },
  ];
  const having = (attribute, ...values) => ({ when: [{ attribute, in: values }], serve: true });

  test('in targets, segments and clauses, so that the SDK matches it', async () => {
    const project = await growthBookProject({ seed: { attributes } });
    const rules = [
      ...['listed', 'matched'].map((key) => ({ when: [{ segment: key }], serve: true })),
      ...[having('seats', '5'), having('zip', 1234), having('beta', 'true'), having('key', '45')],
    ];
    const cases = [{ context: { kind: 'user', key: '42' }, expect: true }];
    await project.merge({
      ...segment({ key: 'listed', included: [{ keys: [43] }] }),
      ...segment({
        key: 'matched',
        included: [{ keys: [44] }],
        excluded: [{ keys: [46] }],
        rules: [{ when: having('seats', 9).when }],
      }),
      ...flag(both({ enabled: true, fallthrough: false, targets: [{ keys: [42], serve: true }], rules })),
      'tests/keys.yaml': { kind: 'Test', flag: 'checkout', environment: 'production', cases },
    });
    const valueFor = await sentTo(project, 'production');
    const matching = [{ id: 42 }, { id: 43 }, { id: 44 }, { id: 45 }, { seats: 5 }, { zip: '1234' }, { beta: true }];
    expect(matching.filter((each) => !valueFor(each))).toEqual([]);
    expect([valueFor({ id: 47, seats: 9 }), valueFor({ id: 46, seats: 9 })]).toEqual([true, false]);
    expect((await groups(project)).find(({ name }) => name === 'listed').type).toBe('list');
    await project.expectInSync();
  });

  test("but a clause's stored value keeps the other type until the file changes it", async () => {
    const project = await imported({ attributes, features: [seeded([rule('a', '{"zip":{"$in":[1234]}}')])] });
    await project.merge(flag(both({ rules: [having('zip', 1234, 5678)] })));
    expect(await conditionsOf(project)).toEqual(['{"zip":{"$in":[1234,"5678"]}}']);
    await project.merge(flag(both({ rules: [having('zip', '1234', 5678)] })));
    expect(await conditionsOf(project)).toEqual(['{"zip":{"$in":["1234","5678"]}}']);
    await project.expectInSync();
  });

  test('and archiving the attribute is no drift', async () => {
    const savedGroups = [
      { id: 'grp_1', name: 'big', type: 'list', attributeKey: 'seats', values: ['1', '2'] },
      { name: 'pilots', type: 'list', attributeKey: 'id', values: ['1'] },
      { name: 'staff', type: 'condition', condition: '{"id":{"$in":[7]}}' },
    ];
    const project = await imported({ attributes, savedGroups });
    for (const name of ['seats', 'id']) await project.ui('PUT', `/v1/attributes/${name}`, { archived: true });
    await project.expectInSync();
    await project.merge(replacing(project, 'segments/big.yaml', /\b2\b/g, '3'));
    expect((await project.ui('GET', '/v1/saved-groups/grp_1')).savedGroup.values).toEqual(['1', '3']);
  });
});
