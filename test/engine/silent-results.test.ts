// Inputs for which a run succeeds either way, so that only what is served or said shows whether it was right.
import { describe, expect, test } from 'vitest';
import { evaluate, importResources, init, test as runTests, validate } from '../../src/index.ts';
import { applyText, planMarkdown, planText } from '../../src/report/index.ts';
import { countryRule, files, flag, segment } from '../support/documents.ts';
import { temporaryFolder } from '../support/git.ts';
import { blocks, createProject, Project, sentences } from '../support/project.ts';
import { servedTo } from '../support/served.ts';
import { planOf } from '../plan/states.ts';

const PROVIDERS = ['launchdarkly', 'growthbook'];
const [control, treatment] = [
  { name: 'control', value: 'classic' },
  { name: 'treatment', value: 'one-page' },
];
const text = (plan) => planText(plan, { colour: false });

describe('a new flag that is off', () => {
  test('serves its first variation in every environment, and the plan says so', async () => {
    const project = await createProject();
    const { plan } = await project.merge(files(flag('f', { enabled: false }, { variations: [control, treatment] })));
    expect(await servedTo(project, 'f', ['ana'])).toEqual(['classic']);
    expect(await servedTo(project, 'f', ['ana'], 'staging')).toEqual(['classic']);
    expect(sentences(plan.steps)).toContain('flag/f: is created, and serves control wherever it is off');
    expect(plan.diagnostics).toMatchObject([{ hint: expect.stringContaining('Add offVariation: control') }]);
  });

  test('does not give production the off variation of staging', async () => {
    const project = await createProject();
    const environments = { staging: { offVariation: 'treatment' } };
    await project.merge(files({ kind: 'Flag', key: 'f', variations: [control, treatment], environments }));
    expect(await servedTo(project, 'f', ['ana'])).toEqual(['classic']);
  });

  test('serves the off variation of its file from the start, also if its targeting is never written', async () => {
    const project = await createProject();
    project.commit(files(flag('f', { offVariation: 'control' }, { variations: [treatment, control] })));
    project.sandbox.intercept(({ method }) => (method === 'PATCH' ? { kind: 'error', status: 403 } : undefined));
    await project.apply();
    expect(await servedTo(project, 'f', ['ana'])).toEqual(['classic']);
    project.sandbox.intercept(undefined);
    await project.apply();
    expect(await project.plan()).toMatchObject({ steps: [], drift: [], notes: [] });
  });
});

describe.each(PROVIDERS)('at %s', (provider) => {
  test('a context with no kind is a user with those attributes, for eval and for tests', async () => {
    const project = await createProject({ provider });
    const rules = [{ when: [{ attribute: 'plan', in: ['pro'] }], serve: true }];
    const contexts = [
      { key: 'ana', plan: 'pro' },
      { key: 'ana', custom: { plan: 'pro' } },
      { key: 'ana', plan: 'pro', custom: { team: 'a' } },
    ];
    const cases = contexts.map((context) => ({ context, expect: 'no' }));
    project.write({
      ...files(flag('f', { enabled: true, rules, fallthrough: false })),
      'test.yaml': { kind: 'Test', flag: 'f', environment: 'production', cases },
    });
    for (const context of [...contexts, { key: 42, plan: 'pro' }]) {
      const { served } = await evaluate({ ...project.options, subject: 'f', environment: 'production', context });
      expect(served).toMatchObject([{ value: true }]);
    }
    const failure = { status: 'failed', message: { text: expect.stringContaining('expected false, served true') } };
    expect((await runTests(project.options)).cases).toMatchObject([failure, failure, failure]);
  });

  test('a new flag with a target and no fallthrough says what everyone else gets', async () => {
    const project = await createProject({ provider });
    const { plan } = await project.merge(
      files(flag('f', { enabled: true, targets: [{ serve: true, keys: ['ana'] }] })),
    );
    expect(text(plan)).toContain('everyone whom no target or rule names is served true');
    expect(await servedTo(project, 'f', ['a stranger'])).toEqual([true]);
  });

  test('an edit to a value is shown with both values, as risky', async () => {
    const project = await createProject({ provider });
    const limit = (value) => {
      const variations = [
        { name: 'none', value: 0 },
        { name: 'usual', value },
      ];
      return files(flag('f', { enabled: true, fallthrough: 'usual' }, { variations }));
    };
    await project.merge(limit(30));
    const { plan } = await project.merge(limit(7531));
    expect(text(plan)).toMatch(/^Risky\n[^]*! the value of variation usual goes from 30 to 7531/);
    expect(text(plan)).not.toMatch(/from 30 to usual$/m);
    expect(await servedTo(project, 'f', ['ana'])).toEqual([7531]);
  });

  test('a wrong project or address gets the nearest ones', async () => {
    const project = await createProject({ provider });
    await project.merge(files(flag('checkout'), flag('search'), flag('dark-mode'), flag('banner')));
    await expect(project.plan({ only: ['flag/chekout'] })).rejects.toThrow('The nearest: flag/checkout,');
    await expect(project.plan({ only: ['flag/search/prod'] })).rejects.toThrow('The nearest: flag/search/production,');
    await expect(importResources({ ...project.options, only: ['drak-mode'] })).rejects.toThrow(
      'The nearest: flag/dark-mode,',
    );
    project.write({ 'flagplan.yaml': project.read('flagplan.yaml').replace('demo', 'dmeo') });
    await expect(project.plan()).rejects.toThrow(/has no project.*nearest( first)?: demo/);
  });
});

describe('the plan', () => {
  const withValues = (...values) =>
    flag('f', { fallthrough: values[0], offVariation: values[0] }, { variations: values.map((value) => ({ value })) });

  test.each([
    [['true', 'false'], 'For a boolean flag, write value: true, value: false'],
    [['Yes', 'No'], 'For a boolean flag, write value: true, value: false'],
    [['10', '2.5'], 'For a number flag, write value: 10, value: 2.5'],
    [['{"a": 1}', '[]'], 'For a JSON flag, write value: {"a":1}, value: []'],
  ])('warns of the texts %j when it creates their flag, and not afterwards', async (values, advice) => {
    const desired = withValues(...values);
    expect((await planOf({ desired })).notes).toMatchObject([
      { level: 'warning', message: { text: expect.stringContaining(advice) } },
    ]);
    expect((await planOf({ base: desired, desired })).notes).toEqual([]);
  });

  test.each([[['true', 'maybe']], [['1.10', '1.9']], [['a', 'n']], [[true, false]]])(
    'does not warn of %j',
    async (values) => {
      expect((await planOf({ desired: withValues(...values) })).notes).toEqual([]);
    },
  );

  test('refuses a new pattern that no SDK compiles, but neither one that is live nor a turn-off', async () => {
    const when = [{ attribute: 'email', matches: '([a-z', negate: true }];
    const [on, broken] = [
      flag('f', { enabled: true }),
      (rest) => flag('f', { rules: [{ when, serve: true }], ...rest }),
    ];
    const refused = await planOf({
      base: on,
      desired: [broken({ enabled: false }), segment('s', { rules: [{ when }] })],
    });
    expect(refused.steps.map(({ id, blocks }) => `${id} ${blocks.map(({ by }) => by)}`).sort()).toEqual([
      'flag/f/production#targeting refused',
      'flag/f/production#turn-off ',
      expect.stringMatching(/^segment\/s\/production#create/),
      'segment/s/production#targeting refused',
    ]);
    const edited = await planOf({ base: broken({ fallthrough: true }), desired: broken({ fallthrough: false }) });
    expect([edited.steps.length, blocks(edited)]).toEqual([1, []]);
  });

  test('refuses an operator that is only misspelt', async () => {
    const rules = [{ when: [{ attribute: 'plan', op: 'equals', values: ['pro'] }], serve: true }];
    expect(text(await planOf({ base: flag('f'), desired: flag('f', { rules }) }))).toContain(
      'Refused: There is no operator equals. Write in.',
    );
  });

  test('shows a text with commas as one quoted text', async () => {
    const desired = flag('f', { rules: [countryRule('NO, SE, DK')], targets: [{ serve: true, keys: ['ana, bo'] }] });
    const said = text(await planOf({ base: flag('f'), desired }));
    expect(said).toContain('if country in "NO, SE, DK": true');
    expect(said).toContain('"ana, bo": not targeted');
  });

  const long = (price) =>
    `${'Terms apply. '.repeat(30)}It costs ${price} a month. ${'Cancel at any time. '.repeat(30)}`.trim();
  test.each([
    ['a value', (price) => flag('f', {}, { variations: [{ name: 'offer', value: long(price) }, { value: '' }] })],
    [
      'a value with no name',
      (price) => flag('f', {}, { variations: [{ id: 'offer', value: long(price) }, { value: '' }] }),
    ],
    [
      'a member of a JSON value',
      (price) => flag('f', {}, { variations: [{ name: 'offer', value: { text: long(price) } }, { value: {} }] }),
    ],
    ['a description', (price) => flag('f', {}, { description: long(price) })],
    [
      'a clause',
      (price) =>
        flag('f', { rules: [{ description: 'r', when: [{ attribute: 'a', contains: long(price) }], serve: true }] }),
    ],
    [
      'what is served',
      (price) =>
        flag('f', { fallthrough: long(price) }, { variations: ['$19', '$91'].map((each) => ({ value: long(each) })) }),
    ],
  ])('shows the part of %s that differs, in the middle of a long text', async (_, documentWith) => {
    const plan = await planOf({ base: documentWith('$19'), desired: documentWith('$91') });
    for (const shown of [text(plan), planMarkdown(plan)]) {
      expect(shown).toContain('It costs $19 a month');
      expect(shown).toContain('It costs $91 a month');
    }
  });

  test('shows the part of a prompt that differs, in the middle of a line that is too long to show', async () => {
    const line = (price) => `${'Be brief. '.repeat(150)}It costs ${price}. ${'Be kind. '.repeat(150)}`;
    const config = (price) => ({
      ...{ kind: 'AIConfig', key: 'a' },
      variations: [{ key: 'v', messages: [{ role: 'system', content: line(price) }] }],
    });
    const plan = await planOf({ base: config('$19'), desired: config('$91'), capabilities: { kinds: ['ai-config'] } });
    expect(text(plan)).toMatch(/^ +- ….*It costs \$19\..*\n +\+ ….*It costs \$91\./m);
  });

  test('names the values that change in two long lists at once', async () => {
    const many = Array.from({ length: 20 }, (_, index) => `v${index}`);
    const rule = (country, plan) => ({
      ...{ description: 'r', serve: true },
      when: [
        { attribute: 'country', in: [...many, country] },
        { attribute: 'plan', in: [...many, plan] },
      ],
    });
    const plan = await planOf({
      base: flag('f', { rules: [rule('NO', 'pro')] }),
      desired: flag('f', { rules: [rule('SE', 'free')] }),
    });
    expect(plan.steps[0].lines[0].text).toContain('rule r gains SE and loses NO, and gains free and loses pro;');
    expect(text(plan)).toMatch(/country in NO, v0.* plan in pro, v0.*country in SE, v0.* plan in free, v0/);
  });
});

test('an apply tells of a new flag once, with what it then serves', async () => {
  const project = await createProject();
  const result = await project.merge(files(flag('f', { enabled: true })));
  expect(applyText(result, { colour: false })).toMatch(/^ +f +production +does not exist +new and on: /m);
});

describe('init', () => {
  async function initIn(contents, folder = '.') {
    const project = new Project({
      ...(await createProject({ seed: { flags: [{ key: 'live' }] } })),
      dir: temporaryFolder(),
    });
    project.write(contents);
    const options = { ...project.options, dir: `${project.dir}/${folder}` };
    return { project, options, ...(await init({ ...options, provider: 'launchdarkly', project: 'demo' })) };
  }

  test("among other tools' YAML narrows the folder, so that import works", async () => {
    const { project, options, warnings } = await initIn({
      'docker-compose.yml': 'services: {}',
      'flags/values.yaml': 'replicas: 2',
      'k8s/role.yaml': 'apiVersion: v1\nkind: Role',
      'k8s/mine.yaml': flag('mine'),
      'web/flagplan.yaml': 'version: 1',
      'web/theirs.yaml': flag('theirs'),
    });
    expect(warnings).toEqual([expect.stringMatching(/docker-compose.yml.*includes only flags-2, k8s\/mine.yaml/)]);
    expect((await importResources(options)).imported).toMatchObject([{ file: 'flags-2/flags/live.yaml' }]);
    expect(await validate(options)).toMatchObject({ resources: 2, diagnostics: [] });
    project.write({ 'tests/t.yaml': 'kind: Test' });
    expect((await runTests(options)).diagnostics).toMatchObject([
      { message: expect.stringContaining('include'), place: { file: 'tests/t.yaml' } },
    ]);
  });

  test('inside another flagplan folder says what that one has to exclude', async () => {
    const config = 'version: 1\nprovider: launchdarkly\nproject: outer\nenvironments: [production]\n';
    expect((await initIn({ 'flagplan.yaml': config }, 'teams/pay')).warnings).toEqual([
      expect.stringContaining('Add teams/pay to its exclude list'),
    ]);
    expect((await initIn({ 'flagplan.yaml': `${config}exclude: [teams]` }, 'teams/pay')).warnings).toEqual([]);
  });
});
