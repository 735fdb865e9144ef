import { describe, expect, test } from 'vitest';
import { planMarkdown } from '../../src/index.ts';
import { applied, checkout, filesOf, impactOf, nordic, PROVIDERS, segment, split, toggle, told } from './support.ts';

const beta = (fields = {}) =>
  segment('beta', {
    included: [{ keys: ['ana', 'bo'] }],
    rules: [{ when: [{ attribute: 'email', endsWith: '@example.com' }] }],
    ...fields,
  });
const forBeta = { description: 'Beta', when: [{ segment: 'beta' }], serve: 'treatment' };
const forNordics = (serve, when = nordic) => ({ description: 'Nordic', when, serve });
const rule = (when, serve = 'treatment') => ({ when: [when].flat(), serve });

describe.each(PROVIDERS)('impact at %s', (provider) => {
  test('finds the exception for someone whom both a target and a segment name', async () => {
    const gate = toggle('gate', {
      rules: [rule([{ segment: 'beta' }, { attribute: 'age', lessThan: 30 }], false)],
      fallthrough: true,
    });
    const gated = (targets) => checkout({ prerequisites: [{ flag: 'gate', serves: true }], targets });
    const members = beta({ included: [{ keys: ['ana'] }], rules: [] });
    const project = await applied([gated([{ serve: 'treatment', keys: ['ana', 'bo'] }]), gate, members], { provider });
    expect(await impactOf(project, gated([]))).toEqual([
      'ana and bo move from treatment to control, unless in segment beta and age is below 30.',
    ]);
  });

  test('says who moves when one flag changes', async () => {
    const rules = [forNordics(split(12.5))];
    const project = await applied([checkout({ rules }), beta()], { provider });
    const of = (production) => impactOf(project, checkout({ rules, ...production }));

    expect(await of({ rules: [forNordics(split(25))] })).toEqual([
      '12.5% of users in NO, SE or DK move from control to treatment.',
    ]);
    const widened = [{ attribute: 'country', in: ['NO', 'SE', 'DK', 'FI'] }];
    expect(await of({ rules: [forNordics(split(12.5), widened)] })).toEqual([
      '12.5% of users in FI move from control to treatment.',
    ]);
    expect(await of({ rules: [forBeta, ...rules] })).toEqual([
      'Users in segment beta move from control to treatment, not counting users in NO, SE or DK.',
    ]);
    expect(await of({ fallthrough: split(10) })).toEqual([
      '10% of all users move from control to treatment. Not affected: users in NO, SE or DK.',
    ]);
    expect(await of({ rules: [forNordics(split(12.5, { by: 'team' }))] })).toEqual([
      '! the rollout is reshuffled: 21.875% of users in NO, SE or DK change value, though the split stays the same',
      '10.938% of users in NO, SE or DK move from control to treatment and 10.938% move from treatment to control.',
    ]);
    expect(await of({ rules: [...rules, rule({ attribute: 'country', in: 'SE' })] })).toEqual([
      '! rule 2 is never reached: rule Nordic takes everyone that it matches',
      'No example drawn from the rules changes value, though other contexts may.',
    ]);
  });

  test('finds those who move only by a boundary, a negation or the order of two rules', async () => {
    const [young, abroad] = [
      (age) => rule({ attribute: 'age', lessThan: age }),
      (...countries) => rule({ attribute: 'country', in: countries, negate: true }, 'control'),
    ];
    const project = await applied([checkout({ rules: [abroad('NO', 'SE'), young(18)] })], { provider });
    const of = (...rules) => impactOf(project, checkout({ rules }));

    expect(await of(abroad('NO', 'SE'), young(21))).toEqual([
      'Users whose age is below 21 move from control to treatment. Not affected: users not in NO or SE; users whose age is below 18.',
    ]);
    expect(await of(abroad('NO'), young(18))).toEqual([
      'Users in SE whose age is below 18 move from treatment to control.',
    ]);
    expect(await of(young(18), abroad('NO', 'SE'))).toEqual([
      'Users not in NO or SE whose age is below 18 move from control to treatment.',
    ]);
  });

  test('leaves aside the members of a segment whom another list catches first', async () => {
    const segments = [
      segment('beta', { included: [{ keys: ['ana', 'bo', 'cy'] }] }),
      segment('staff', { included: [{ keys: ['di', 'bo'] }] }),
    ];
    const production = {
      targets: [{ serve: 'control', keys: ['ana'] }],
      rules: [rule({ segment: 'staff' }, 'control')],
    };
    const project = await applied([checkout(production), ...segments], { provider });
    expect(await impactOf(project, checkout({ ...production, rules: [...production.rules, forBeta] }))).toEqual([
      'Users in segment beta move from control to treatment. Not affected: segment staff, ana and bo.',
    ]);
  });

  test('derives an example for every operator', async () => {
    const project = await applied([checkout()], { provider });
    const clauses = [
      { attribute: 'email', matches: '^(ops|dev)-\\d{2}[a-z]+@example\\.com$' },
      { attribute: 'app', contextKind: 'device', semVerLessThan: '2.10.0' },
      { attribute: 'joined', after: '2026-01-01T00:00:00Z' },
      { attribute: '/address/city', startsWith: 'Os' },
      { attribute: '/address/city', endsWith: 'lo' },
      { attribute: 'seats', greaterThan: 10 },
      { attribute: 'seats', lessThanOrEqual: 11 },
    ];
    const [line, ...others] = await impactOf(project, checkout({ rules: [rule(clauses)] }));
    expect(line).toMatch(/^Contexts whose email matches .* move from control to treatment\.$/);
    expect(others).toEqual([]);
  });

  test('follows a segment through other segments and prerequisites, files or no files', async () => {
    const documents = [
      beta(),
      segment('insiders', { rules: [{ when: [{ segment: 'beta' }] }] }),
      toggle('payments', { rules: [rule({ segment: 'insiders' }, true)] }),
      checkout({ prerequisites: [{ flag: 'payments', serves: true }], fallthrough: 'treatment' }),
    ];
    const project = await applied(documents, { provider, config: { environments: ['production'] } });
    const config = `${project.read('flagplan.yaml')}unmanaged: [flag/checkout]\n`;
    await project.merge({ 'flagplan.yaml': config, 'Flag-checkout.yaml': null });
    project.write(filesOf(beta({ included: [{ keys: ['ana', 'bo', 'cy'] }] })));
    const plan = await project.plan();

    expect(plan.impact.flatMap(({ reaches }) => reaches.map(({ from, to }) => `${from} > ${to}`))).toEqual([
      'segment/beta/production > segment/insiders/production',
      'segment/insiders/production > flag/payments/production',
      'flag/payments/production > flag/checkout/production',
    ]);
    // GrowthBook keeps neither an off variation nor the names of values.
    const move = provider === 'launchdarkly' ? 'control to treatment' : 'the fallback in code to one-page';
    expect(told(plan)).toEqual([
      'segment/beta/production: In flag payments, cy moves from false to true, unless email ends with @example.com.',
      `segment/beta/production: In flag checkout, cy moves from ${move}, unless email ends with @example.com.`,
    ]);
    expect(planMarkdown(plan)).toContain('```mermaid');
  });

  test('warns that a change to a flag that is off has no effect yet', async () => {
    const project = await applied([checkout({ enabled: false })], { provider });
    expect(await impactOf(project, checkout({ enabled: false, fallthrough: 'treatment' }))).toEqual([
      '! this has no effect yet, because the flag is off',
    ]);
    expect(await impactOf(project, checkout({ enabled: false }, { description: 'Only words' }))).toEqual([]);
  });

  test('counts the sample contexts that change value, and shows nothing of them', async () => {
    const config = { impact: { contexts: 'contexts.jsonl' } };
    const project = await applied([checkout()], { provider, config });
    const lines = ['NO', 'SE', 'US'].map((country) => JSON.stringify({ key: `secret-${country}`, country }));
    project.write({
      ...filesOf(checkout({ rules: [forNordics('treatment')] })),
      'contexts.jsonl': `\uFEFF${lines.join('\r\n')}\r\n\r\n`,
    });
    const plan = await project.plan();
    expect(told(plan).at(-1)).toBe('flag/checkout/production: 2 of 3 sample contexts change value.');
    expect(JSON.stringify(plan)).not.toContain('secret');
  });

  test('calls a regular expression that takes too long undecided', async () => {
    const project = await applied([checkout()], { provider });
    const rules = [
      rule({ attribute: 'name', matches: '^(a+)+$' }),
      rule({ attribute: 'name', in: `${'a'.repeat(60)}!` }),
    ];
    expect((await impactOf(project, checkout({ rules }))).at(-1)).toMatch(
      /is undecided, because .*\^\(a\+\)\+\$ takes too long/,
    );
  });
});

describe('impact at LaunchDarkly', () => {
  test('names targets, and tells of a turn-off, a removal and an edited value', async () => {
    const production = { targets: [{ serve: 'treatment', keys: ['ana'] }], rules: [forNordics('treatment')] };
    const project = await applied([checkout(production)]);
    const targets = [
      { serve: 'control', keys: ['ana'] },
      { serve: 'treatment', keys: ['bo', 'cy'] },
      { serve: 'treatment', contextKind: 'organization', keys: ['acme'] },
    ];
    expect(await impactOf(project, checkout({ ...production, targets }))).toEqual([
      'ana moves from treatment to control.',
      'bo, cy and organization acme move from control to treatment, unless in NO, SE or DK.',
    ]);
    expect(await impactOf(project, checkout({ ...production, enabled: false }))).toEqual([
      'Users in NO, SE or DK move from treatment to control.',
      'ana moves from treatment to control.',
    ]);
    const variations = [{ name: 'treatment', value: 'two-page' }, checkout().variations[1]];
    expect(await impactOf(project, checkout(production, { variations }))).toEqual([
      'Users in NO, SE or DK get the new value of treatment, two-page.',
      'ana gets the new value of treatment, two-page.',
    ]);
    project.write({ 'Flag-checkout.yaml': null });
    expect(told(await project.plan())).toEqual([
      'flag/checkout/production: Everyone moves from control to the fallback in code, not counting users in NO, SE or DK; ana.',
      'flag/checkout/production: Users in NO, SE or DK move from treatment to the fallback in code.',
      'flag/checkout/production: ana moves from treatment to the fallback in code.',
      'flag/checkout/staging: Everyone moves from control to the fallback in code.',
    ]);
  });

  test('says what cannot be known', async () => {
    const big = segment('big', { unbounded: true });
    const half = segment('half', { rules: [{ when: nordic, weight: 50 }] });
    const project = await applied([checkout(), big, half]);
    expect(await impactOf(project, checkout({ rules: [rule({ segment: 'big' })] }))).toEqual([
      'Users in segment big move from control to treatment.',
      'Who else moves is undecided, because the vendor does not show who is in segment big.',
    ]);
    expect(await impactOf(project, checkout({ rules: [rule({ segment: 'half' })] }))).toEqual([
      '50% of users in NO, SE or DK move from control to treatment.',
      'Exactly who they are is undecided, because LaunchDarkly does not show the salt of segment half.',
    ]);
    expect(await impactOf(project, toggle('fresh', { fallthrough: { rollout: { true: 10, false: 90 } } }))).toEqual([
      'flag/fresh/production: 90% of all users move from the fallback in code to false and 10% move from the fallback in code to true.',
      'flag/fresh/production: Exactly who they are is undecided, because flag fresh has no salt yet.',
    ]);
  });

  test('reaches AI configs, and tells who gets an edited prompt', async () => {
    const bot = (content) => ({
      kind: 'AIConfig',
      key: 'bot',
      variations: [{ key: 'concise', messages: [{ role: 'system', content }] }],
      environments: {
        production: { rules: [{ when: [{ segment: 'beta' }], serve: 'concise' }], fallthrough: 'disabled' },
      },
    });
    const project = await applied([beta(), bot('Be brief.')]);
    expect(await impactOf(project, bot('Be very brief.'))).toEqual([
      'ai-config/bot/production: Users in segment beta get the edited variation concise.',
    ]);

    await project.merge({
      'flagplan.yaml': `${project.read('flagplan.yaml')}unmanaged: [ai-config/bot]\n`,
      'AIConfig-bot.yaml': null,
    });
    expect(await impactOf(project, beta({ included: [{ keys: ['ana'] }] }))).toEqual([
      'segment/beta/production: In AI config bot, bo moves from concise to disabled, unless email ends with @example.com.',
    ]);
  });

  test('keeps a one-flag plan to its requests, and says what it left unread', async () => {
    const children = ['a', 'b', 'c', 'd', 'e', 'f'].map((key) =>
      toggle(key, { prerequisites: [{ flag: 'parent', serves: true }], fallthrough: true }),
    );
    const project = await applied([toggle('parent'), ...children]);
    project.commit(filesOf(toggle('parent', { fallthrough: true })));
    const { result, requests } = await project.during(() => project.plan({ since: 'HEAD~1' }));

    expect(requests.length).toBeLessThanOrEqual(8);
    expect(result.impact[0].reaches).toHaveLength(6);
    expect(told(result)).toEqual([
      'flag/parent/production: Everyone moves from false to true.',
      'flag/parent/production: In flag a, everyone moves from false to true.',
      'flag/parent/production: In flag b, everyone moves from false to true.',
      'flag/parent/production: In flag c, everyone moves from false to true.',
      'flag/parent/production: Not evaluated, to keep the plan quick: flag d, flag e, flag f.',
    ]);
    expect(result.notes.map(({ message }) => message.text)).toEqual([
      'The list of what these changes reach may be incomplete: this plan can miss a dependant that was set up in the UI. A full plan reads every flag.',
    ]);
  });

  test('reads samples from YAML, and passes over a file that it cannot use', async () => {
    const project = await applied([checkout()], { config: { impact: { contexts: 'contexts.yaml' } } });
    const planWith = (text) => {
      project.write({ ...filesOf(checkout({ rules: [forNordics('treatment')] })), 'contexts.yaml': text });
      return project.plan();
    };
    expect(told(await planWith('- { key: 7, country: NO }\n- { key: b }\n- { country: SE }\n')).at(-1)).toBe(
      'flag/checkout/production: 1 of 3 sample contexts changes value; for 1 more it is undecided.',
    );
    const { notes } = await planWith('- { key: secret\n');
    expect(notes.map(({ message }) => message.text)).toEqual([
      'The sample contexts in contexts.yaml are not counted. Line 2 is not valid YAML.',
    ]);
  });
});
