import { GrowthBookClient } from '@growthbook/growthbook';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { evaluate, importResources, test as runTests } from '../../../src/index.ts';
import { both, flag, forced, growthBookProject, reasons, seeded } from './support.ts';

const FILE = 'flags/checkout.yaml';
const impactOf = ({ impact }) => impact.flatMap(({ lines }) => lines.map(({ text }) => text)).join('\n');

function live(project, context) {
  return evaluate({
    ...project.options,
    live: true,
    subject: 'checkout',
    environment: 'production',
    context: { kind: 'user', ...context },
  });
}

/** Asks the SDK with the payload of a real connection, which alone has the constants filled in. */
async function fromPayload(project) {
  const connection = { name: 'app', language: 'nodejs', environment: 'production' };
  const { key } = (await project.ui('POST', '/v1/sdk-connections', connection)).sdkConnection;
  const client = new GrowthBookClient().initSync({ payload: await project.ui('GET', `/v1/sdk-payload/${key}`) });
  return ({ key: id, ...attributes }) => client.evalFeature('checkout', { attributes: { id, ...attributes } }).value;
}

describe('experiments', () => {
  const variations = ['v0', 'v1'].map((id) => ({ id, key: id, name: id }));
  const inNorway = { condition: '{"country": "NO"}' };
  const STATES = {
    draft: {},
    running: { status: 'running' },
    'running in Norway': { status: 'running', phases: [{ ...inNorway, variationWeights: [0.2, 0.8] }] },
    'rolled out': { status: 'stopped', releasedVariationId: 'v1' },
    'rolled out to half of Norway': {
      status: 'stopped',
      releasedVariationId: 'v1',
      phases: [{ ...inNorway, coverage: 0.5 }],
    },
    stopped: { status: 'stopped' },
  };
  const ruleFor = (id, values = ['a', 'b']) => ({
    id,
    type: 'experiment-ref',
    description: id,
    experimentId: id,
    variations: values.map((value, index) => ({ variationId: `v${index}`, value })),
  });
  function projectWith(states, rules, others = {}) {
    const experiments = states.map((state, index) => {
      const id = `e${index}`;
      return { id, trackingKey: id, name: id, variations, ...STATES[state] };
    });
    const features = [seeded(rules, { valueType: 'string', defaultValue: 'none', ...others })];
    return growthBookProject({ seed: { experiments, features } });
  }
  const CONTEXTS = ['NO', 'SE'].flatMap((country) => ['u1', 'u2', 'u3'].map((key) => ({ key, country })));
  const sweden = forced('se', 'SE', { value: 'b' });

  test.for([
    [['rolled out'], [ruleFor('e0')]],
    [
      ['draft', 'running'],
      [ruleFor('e0'), ruleFor('e1')],
    ],
    [
      ['draft', 'running'],
      [ruleFor('e0'), sweden, ruleFor('e1', ['c', 'd'])],
    ],
    [
      ['rolled out to half of Norway', 'stopped', 'running in Norway'],
      [ruleFor('e0'), ruleFor('e1'), ruleFor('e2'), sweden],
    ],
  ])('eval --live gives what the payload does for %j', async ([states, rules]) => {
    const project = await projectWith(states, rules);
    const valueFor = await fromPayload(project);
    for (const context of CONTEXTS) {
      expect(await live(project, context)).toMatchObject({ decided: true, served: [{ value: valueFor(context) }] });
    }
  });

  test('impact knows that a rolled-out winner hides the default', async () => {
    const project = await projectWith(['rolled out'], [ruleFor('e0'), sweden]);
    await importResources(project.options);
    await project.merge();
    project.commit({ [FILE]: project.read(FILE).replaceAll('SE', 'DK') });
    expect(impactOf(await project.plan())).not.toMatch(/DK|SE/);
  });

  test('impact is undecided for a turn-on, since an experiment that is off shows nothing', async () => {
    const project = await projectWith(['running'], [ruleFor('e0')], { environments: {} });
    await importResources(project.options);
    await project.merge();
    project.commit({ [FILE]: project.read(FILE).replaceAll('enabled: false', 'enabled: true') });
    expect(impactOf(await project.plan())).toMatch(/^Who moves is undecided, because flag checkout has an experiment/);
  });
});

test.for([
  ['is in a holdout', [], { holdout: { id: 'hld_1', value: 'true' } }],
  ['has a contextual bandit', [{ type: 'contextual-bandit-ref', contextualBanditId: 'cb_1', variations: [] }], {}],
  ['takes its value from a shared config', [], { valueType: 'json', defaultValue: '{}', baseConfig: 'base' }],
  ['has a rule that only the SDKs of other projects get', [forced('a', 'SE', { projects: ['prj_other'] })], {}],
])('eval --live is undecided for a flag that %s', async ([words, rules, others]) => {
  const project = await growthBookProject({ seed: { features: [seeded(rules, others)] } });
  expect(await live(project, { key: 'u1', country: 'SE' })).toMatchObject({
    decided: false,
    reason: { text: expect.stringContaining(words) },
  });
});

test('a value with a constant is undecided in eval, tests and impact, and a wrong variation still fails', async () => {
  const constants = [{ key: 'brand', name: 'Brand', type: 'string', value: 'Shop' }];
  const project = await growthBookProject({ seed: { constants } });
  const variations = [
    { name: 'plain', value: 'Hello' },
    { name: 'branded', value: 'Hello from {{ @const:brand }}' },
  ];
  await project.merge(flag(both({ enabled: true, fallthrough: 'plain' }), { variations }));
  const owned = { enabled: true, prerequisites: [], targets: [], rules: [] };
  const { plan } = await project.merge(flag(both({ ...owned, fallthrough: 'branded' }), { variations }));
  expect(impactOf(plan)).toContain('The exact values are undecided, because GrowthBook fills in {{ @const:brand }}');

  expect((await fromPayload(project))({ key: 'u1' })).toBe('Hello from Shop');
  expect(await live(project, { key: 'u1' })).toMatchObject({ decided: false });

  const cases = ['branded', 'plain'].map((name) => ({ name, context: { kind: 'user', key: 'u1' }, expect: name }));
  project.write({ 'tests/checkout.yaml': { kind: 'Test', flag: 'checkout', environment: 'production', cases } });
  expect((await runTests(project.options)).cases.map(({ status }) => status)).toEqual(['undecided', 'failed']);
});

test('the SDK prints nothing, whatever it is given', async () => {
  const printed = (['log', 'warn', 'error'] as const).map((method) => vi.spyOn(console, method));
  onTestFinished(() => void vi.restoreAllMocks());
  const condition = { url: { $regex: 'a', $options: 'i' } };
  const arms = ['true', 'false'].map((value) => ({ value, weight: 0.2 }));
  const rules = [
    forced('a', 'SE', { condition: JSON.stringify(condition) }),
    { type: 'experiment', hashAttribute: 'id', value: arms },
  ];
  const project = await growthBookProject({ seed: { features: [seeded(rules)] } });
  expect((await live(project, { key: 'u1', url: 'a' })).decided).toBe(true);

  project.commit(flag(both({ enabled: true, rules: [{ when: [{ condition }], serve: false }] }), { key: 'new' }));
  expect(reasons(await project.plan())).toContain('$options is not an operator');
  expect(printed.flatMap(({ mock }) => mock.calls)).toEqual([]);
});
