import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { unordered } from '../../../src/model/fields.ts';
import { ruleKey } from '../../../src/kinds/targeting/rules.ts';
import { growthBook } from '../../../src/providers/growthbook/index.ts';
import { sdkAttributes, sdkPayload } from '../../../src/providers/growthbook/payload.ts';
import { startSandbox } from '../../../src/sandbox/index.ts';
import { context, flagOf, membership, rollout, rule, targets, variation } from './arbitraries.ts';
import { evaluator } from './support.ts';

const MANAGED = ['staging', 'production'];
const plainly = (value) => JSON.parse(JSON.stringify(value));
const SCHEDULED = { id: 'scheduled', type: 'force', value: 'red', environments: ['dev'], scheduleType: 'schedule' };
const SHARED = [
  { id: 'a', type: 'force', value: 'blue', condition: '{"text":"a"}' },
  { id: 'b', type: 'rollout', value: 'green', coverage: 0.4, hashAttribute: 'id', seed: 'b', description: 'First' },
];

async function open(rules) {
  const hints = ['inner', 'outer'].map((key) => ({
    kind: 'segment',
    key,
    fields: {},
    environments: { staging: {}, production: {} },
  }));
  const environments = [...MANAGED, 'dev'];
  const on = Object.fromEntries(environments.map((key) => [key, { enabled: true }]));
  const seed = {
    environments,
    features: [{ id: 'checkout', valueType: 'string', defaultValue: 'red', environments: on, rules }],
  };
  const sandbox = await startSandbox({ provider: 'growthbook', seed, log: 'nothing' });
  const provider = await growthBook.connect({
    ...{ origin: sandbox.url, token: 'key', access: 'write', project: 'demo', environments: MANAGED },
    approvals: { bypass: false, notify: { members: [], teams: [] } },
    hints: Promise.resolve(hints),
  });
  onTestFinished(async () => void (await Promise.all([provider.close(), sandbox.close()])));
  return provider;
}

/** Writes these fields of some environments, and gives what the vendor then holds. */
async function write(provider, blank, environments) {
  const adapter = provider.adapter(blank.kind);
  const [live] = await adapter.get([blank.key], MANAGED);
  const merged = Object.entries<any>(environments).map(([key, fields]) => [
    key,
    { ...live?.environments[key], ...fields },
  ]);
  const target = {
    ...blank,
    ...(live && { fields: live.fields }),
    environments: { ...live?.environments, ...Object.fromEntries(merged) },
  };
  const changes = Object.entries<any>(environments).flatMap(([environment, fields]) =>
    Object.keys(fields).map((field) => ({ environment, field })),
  );
  const edit = {
    id: '',
    address: `${blank.kind}/${blank.key}`,
    action: 'update',
    phase: 'update',
    changes,
    live,
    target,
  };
  return { before: live, target, after: (await adapter.write(edit, { comment: 'Test', abortIfDelayed: false })).live };
}

const meaning = ({ targets, rules, fallthrough }) => [unordered(targets), rules.map(ruleKey), fallthrough];
const serve = fc.oneof(variation, rollout);
const targeting = fc
  .record({ targets, rules: fc.array(rule(serve, ['inner']), { maxLength: 3 }), fallthrough: serve })
  .map(plainly);
const scopes = fc.constantFrom(['staging'], ['production'], MANAGED);
const contexts = fc.sample(context, { seed: 1, numRuns: 30 }).map((each) => sdkAttributes(plainly(each)));
const inner = { kind: 'segment', key: 'inner', fields: {} };

test.each([
  ['directly', SHARED],
  ['through drafts', [SCHEDULED, ...SHARED]],
])(
  'any targeting written %s reads back the same, is served as foreseen, and reaches no other environment',
  async (_, rules) => {
    const property = fc.asyncProperty(
      membership([]).map(plainly),
      fc.array(fc.tuple(scopes, targeting, fc.nat(2)), { minLength: 3, maxLength: 3 }),
      async (members, steps) => {
        const provider = await open(rules);
        const { after: group } = await write(provider, inner, { staging: members, production: members });
        for (const [scope, desired, keep] of steps) {
          const [{ environments: now }] = await provider.adapter('flag').get(['checkout'], MANAGED);
          const next = (key) => ({
            ...desired,
            rules: [...desired.rules, ...(now[key].rules as any[]).slice(0, keep).reverse()],
          });
          const { before, target, after } = await write(
            provider,
            flagOf({}),
            Object.fromEntries(scope.map((key) => [key, next(key)])),
          );
          for (const key of [...MANAGED, 'dev']) {
            const [was, is] = [before, after].map(({ native }) => native.feature.environments[key].definition);
            if (!scope.includes(key)) {
              expect(is).toBe(was);
              continue;
            }
            expect(meaning(after.environments[key])).toEqual(meaning(target.environments[key]));
            const payload = sdkPayload([target, group], [before, group], key, 0);
            const [foreseen, actual] = [payload, { ...payload, features: { checkout: JSON.parse(is) } }].map(evaluator);
            expect(contexts.map((each) => foreseen(each))).toEqual(contexts.map((each) => actual(each)));
          }
        }
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 15 });
  },
);

test('any edits to nested segments read back the same, and reach only the environments that they are for', async () => {
  const edit = fc.oneof(
    fc.tuple(fc.constant('inner'), scopes, membership([])),
    fc.tuple(fc.constant('outer'), scopes, membership(['inner'])),
  );
  const usingBoth = ['outer', 'inner'].map((key, index) => ({
    when: [{ segments: [key] }],
    serve: { variation: ['"green"', '"blue"'][index] },
  }));
  const property = fc.asyncProperty(fc.array(edit.map(plainly), { minLength: 4, maxLength: 4 }), async (edits) => {
    const provider = await open([]);
    const start = {
      inner: { included: [{ contextKind: 'user', key: 'ana' }] },
      outer: { rules: [{ when: [{ segments: ['inner'] }] }] },
    };
    const files = Object.entries(start).map(([key, fields]) => ({
      ...inner,
      key,
      environments: { staging: fields, production: fields },
    }));
    for (const file of files) await write(provider, file, file.environments);
    const flag = flagOf(
      Object.fromEntries(
        MANAGED.map((key) => [key, { enabled: true, rules: usingBoth, fallthrough: { variation: '"red"' } }]),
      ),
    );
    await write(provider, flag, flag.environments);
    for (const [key, scope, members] of edits) {
      const file = files.find((each) => each.key === key)!;
      const changed = Object.fromEntries(scope.map((environment) => [environment, members]));
      Object.assign(file.environments, changed);
      await write(provider, file, changed);
      const live: any[] = await provider.adapter('flag').get(['checkout'], MANAGED);
      for (const environment of MANAGED) {
        expect(live[0].environments[environment].rules).toEqual(usingBoth);
        const { savedGroups } = sdkPayload([], live, environment, 0);
        const actual = evaluator({
          savedGroups,
          features: { checkout: JSON.parse(live[0].native.feature.environments[environment].definition) },
        });
        const declared = evaluator(sdkPayload([flag, ...files] as any, [], environment, 0));
        expect(contexts.map((each) => actual(each))).toEqual(contexts.map((each) => declared(each)));
      }
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 15 });
});
