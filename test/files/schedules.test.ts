import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { evaluate, list, promote, set, test as runTests, validate } from '../../src/index.ts';
import { asOf } from '../../src/kinds/targeting/schedule/fold.ts';
import { CONFIG, faults, folderWith, read } from './support.ts';

const flagWith = (milestones, more = '') => `kind: Flag
key: f
environments:
  production:
    enabled: false
    rules: [{ description: Nordics, when: [{ attribute: country, in: [SE] }], serve: false }]
    fallthrough: false${more}
    schedule:
${milestones.map((each) => `      - ${each}\n`).join('')}`;

describe('a fault in a schedule is told at its place', () => {
  const ON = '{ at: 2027-03-01, enabled: true }';
  test.each([
    [['{ at: 2027-03-01T09:00, enabled: true }'], /^9:15 .* has no offset/],
    [['{ at: Monday, enabled: true }'], /^9:15 "Monday" is not a date/],
    [['{ enabled: true }'], /^9:\d+ .*"at"/],
    [['2027-03-01'], /^9:9 /],
    [['null'], /^9:9 /],
    [['{ at: 2027-03-01 }'], /^9:9 This milestone changes nothing\. Add one of: enabled, /],
    [['{ at: 2027-03-01, fallthrough: false }'], /^9:9 This milestone changes nothing: the file asks for the same/],
    [[ON, '{ at: 2027-03-02, enabled: true }'], /^10:9 This milestone changes nothing/],
    [['{ at: 2027-03-01, enabled: false }'], /^9:9 The flag is off by then already/],
    [[ON, '{ at: 2027-02-01, fallthrough: true }'], /^10:15 .* the one above it is later, at 2027-03-01 00:00 UTC/],
    [[ON, '{ at: 2027-03-01T01:00:00+01:00, enabled: false }'], /^10:15 Two milestones set enabled at the same moment/],
    [['{ at: 2027-03-01, rule: Nordic, serve: true }'], /^9:33 There is no rule "Nordic" .* Did you mean "Nordics"\?/],
    [['{ at: 2027-03-01, rules: [] }', '{ at: 2027-03-02, rule: Nordics, serve: true }'], /^10:33 There is no rule/],
    [['{ at: 2027-03-01, rule: Nordics }'], /^9:33 .* changes nothing in it\. Add serve or disabled/],
    [['{ at: 2027-03-01, serve: true }'], /^9:27 .* For the default rule, write fallthrough instead/],
    [['{ at: 2027-03-01, fallthrough: maybe }'], /^9:40 There is no variation "maybe"/],
    [['{ at: 2027-03-01, fallthrough: { managedBy: experiment } }'], /^9:27 A milestone cannot start/],
    [['{ at: 2027-03-01, enable: true }'], /^9:27 .*Did you mean "enabled"/],
    [Array.from({ length: 101 }, () => ON), /^8:5 A schedule can have 100 milestones at most/],
  ])('%#: %j', async (milestones, fault) => {
    expect(await faults(flagWith(milestones))).toEqual([expect.stringMatching(fault)]);
  });

  test.each([
    [flagWith([ON], '\n    ignore: [enabled]'), /^10:27 enabled is listed under ignore/],
    [`${flagWith([ON])}removeBy: 2027-02-01`, /^10:11 The flag is to be removed before its milestone of 2027-03-01/],
    [flagWith([]).replace('schedule:', 'schedule: soon'), /^8:15 /],
    [
      `kind: Segment\nkey: s\nunbounded: true\nschedule: [{ at: 2027-03-01, included: [{ keys: [a] }] }]`,
      /^4:30 A big segment/,
    ],
    [
      `kind: AIConfig\nkey: a\nenvironments:\n  production:\n    schedule: [${ON}]`,
      /^5:34 .* cannot turn an AI config on/,
    ],
    [
      `kind: Test\nflag: f\nenvironment: staging\ncases: [{ at: 1/2/2027, context: { key: a }, expect: true }]`,
      /^4:15 .* ambiguous/,
    ],
    [
      `kind: Segment\nkey: a\nrules: [{ when: [{ segment: b }] }]\nenvironments: { staging: {} }\n---\nkind: Segment\nkey: b\nschedule: [{ at: 2027-03-01, rules: [{ when: [{ segment: a }] }] }]`,
      /^8:\d+ In staging, the rules form a cycle/,
    ],
  ])('%#: in other places', async (text, fault) => {
    expect(await faults(text)).toEqual([expect.stringMatching(fault)]);
  });

  test('what only the vendor refuses is found in a milestone too, before and after it is due', async () => {
    const dated = (year) =>
      flagWith([`{ at: ${year}-03-01, targets: [{ serve: true, keys: [a], until: 2999-01-01 }] }`]);
    for (const year of [2001, 2998]) {
      const dir = folderWith({ 'flagplan.yaml': CONFIG.replace('launchdarkly', 'growthbook'), 'f.yaml': dated(year) });
      await expect(validate({ dir })).rejects.toMatchObject({
        diagnostics: [{ severity: 'error', place: { line: 9 } }],
      });
    }
  });
});

test('the hour that a daylight-saving change repeats is ordered by its offsets', async () => {
  const milestones = [
    '{ at: 2027-10-31T02:30:00+02:00, enabled: true }',
    '{ at: 2027-10-31T02:15:00+01:00, enabled: false }',
  ];
  const { declared, diagnostics } = await read(flagWith(milestones));
  const isOnAt = (time) => asOf(declared[0], Date.parse(`2027-10-31T${time}Z`)).environments.production.enabled;
  expect([diagnostics, ['00:29:59', '00:30:00', '01:14:59', '01:15:00'].map(isOnAt)]).toEqual([
    [],
    [false, true, true, false],
  ]);
});

test.each([
  ['', { by: 'plan', contextKind: 'org' }],
  [', by: region', { by: 'region', contextKind: 'org' }],
  [', by: key', { contextKind: 'org' }],
  [', by: key, contextKind: user', {}],
])('a ramp keeps the bucketing that it does not name: %j', async (named, bucketing) => {
  const [start, half] = ['{ rollout: { true: 10 }, by: plan, contextKind: org }', '{ rollout: { true: 50 } }'];
  const quarter = `{ rollout: { true: 25 }${named} }`;
  const text = flagWith([
    `{ at: 2998-01-01, fallthrough: ${quarter}, rule: Nordics, serve: ${quarter} }`,
    `{ at: 2999-01-01, fallthrough: ${half}, rule: Nordics, serve: ${half} }`,
  ]).replace(/(serve|fallthrough): false/g, `$1: ${start}`);
  const { fallthrough, rules }: any = asOf((await read(text)).declared[0], Infinity).environments.production;
  const expected = { rollout: { true: 50_000, false: 50_000 }, ...bucketing };
  expect([fallthrough, rules[0].serve]).toEqual([expected, expected]);

  const dir = folderWith({ 'flagplan.yaml': CONFIG, 'f.yaml': text });
  await set({ dir, flag: 'f', environment: 'production', enabled: true });
  expect(readFileSync(join(dir, 'f.yaml'), 'utf8')).toBe(text.replace('enabled: false', 'enabled: true'));
});

describe('a promotion over a rule that a milestone names', () => {
  const LAUNCH = '{ at: 2999-01-01, rule: Nordics, serve: true }';
  const rule = (description, country) => ({
    description,
    when: [{ attribute: 'country', in: [country] }],
    serve: false,
  });
  async function promoted(rules, milestones = [LAUNCH]) {
    const text = `${flagWith(milestones)}  staging: ${JSON.stringify({ rules })}\n`;
    const dir = folderWith({ 'flagplan.yaml': CONFIG, 'f.yaml': text });
    await promote({ dir, flag: 'f', from: 'staging', to: 'production' });
    const { declared } = await read(readFileSync(join(dir, 'f.yaml'), 'utf8'));
    return declared[0].schedules.production.milestones.flatMap((each) => each.rule?.name ?? []);
  }
  const NEW_RULES = `{ at: 2998-01-01, rules: [${JSON.stringify(rule('Nordics', 'FI'))}] }`;

  test.each([
    ['follows its new name', [rule('Germany', 'DE'), rule('North', 'SE')], [LAUNCH], 'North'],
    ['goes by the name first', [rule('Sweden', 'SE'), rule('Nordics', 'NO')], [LAUNCH], 'Nordics'],
    ["leaves one that names an earlier milestone's rule", [rule('North', 'SE')], [NEW_RULES, LAUNCH], 'Nordics'],
  ])('%s', async (_, rules, milestones, name) => {
    expect(await promoted(rules, milestones)).toEqual([name]);
  });

  test.each([
    ['gone', []],
    ['only like another', [rule('Germany', 'DE')]],
    ['left with no name', [rule(undefined, 'SE')]],
    ['like two others', [rule('A', 'SE'), rule('B', 'SE')]],
  ])('is refused if the rule is %s', async (_, rules) => {
    await expect(promoted(rules)).rejects.toThrow(
      'in production, the milestone of 2999-01-01 00:00 UTC changes the rule "Nordics", which would be gone',
    );
  });
});

describe('with two milestones due and two upcoming', () => {
  const [ON, NORDICS] = ['{ at: 2001-01-01, enabled: true }', '{ at: 2001-01-02, rule: Nordics, serve: true }'];
  const [ALL, OFF] = [
    '{ at: 2999-01-01T09:00+01:00, fallthrough: true } # launch',
    '{ at: 2999-02-01, enabled: false }',
  ];
  const FILE = flagWith([ON, NORDICS, ALL, OFF]);
  const folded = (milestones) => flagWith(milestones).replace('serve: false', 'serve: true');
  const folder = (more = {}) => folderWith({ 'flagplan.yaml': CONFIG, 'f.yaml': FILE, ...more });
  const textIn = (dir, file = 'f.yaml') => readFileSync(join(dir, file), 'utf8');
  const texts = ({ notes }) => notes.map(({ text }) => text);

  test('set folds the due ones in, so that its edit counts, and keeps a turn-off that is needless by now', async () => {
    const dir = folder();
    const result = await set({ dir, flag: 'f', environment: 'production', enabled: false });
    expect(textIn(dir)).toBe(folded([ALL, OFF]));
    expect(texts(result)).toEqual([
      expect.stringMatching(
        /^What came due at 2001-01-01 00:00 UTC and 2001-01-02 00:00 UTC is now folded .* held or overdue still is/,
      ),
    ]);
  });

  test('set takes out one that would change nothing, and names one that will override it', async () => {
    const dir = folder();
    const serve = (value) => set({ dir, flag: 'f', environment: 'production', ...value });
    expect(texts(await serve({ rollout: { true: 5 } }))[1]).toMatch(
      /^The milestone of 2999-01-01 08:00 UTC will change fallthrough/,
    );
    expect(texts(await serve({ serve: true }))).toEqual([
      'The milestone of 2999-01-01 08:00 UTC would change nothing now, so it is removed.',
    ]);
    expect(textIn(dir)).toBe(
      folded([OFF]).replace('enabled: false\n', 'enabled: true\n').replace('fallthrough: false', 'fallthrough: true'),
    );
  });

  test('promote copies what is asked for now, and leaves the schedule of its source as it is', async () => {
    const dir = folder();
    const result = await promote({ dir, flag: 'f', from: 'production', to: 'staging', enabled: true });
    expect(texts(result)).toContain('The schedule of production is not copied: only what it asks for now is.');
    expect(textIn(dir)).toContain(FILE.slice(FILE.indexOf('  production:')));
    const { served } = await evaluate({
      dir,
      subject: 'f',
      environment: 'production',
      context: { key: 'a', country: 'SE' },
    });
    const { staging } = (await read(textIn(dir))).declared[0].environments;
    expect([served[0].value, staging]).toMatchObject([
      true,
      { enabled: true, rules: [{ serve: { variation: 'true' } }] },
    ]);
  });

  test('eval can name a moment', async () => {
    const ask = (at, more = {}) =>
      evaluate({ dir: folder(), subject: 'f', environment: 'production', context: { key: 'a' }, at, ...more });
    const answers = await Promise.all(
      [undefined, '2999-01-01T07:59:59Z', new Date('2999-01-01T08:00:00Z')].map((at) => ask(at)),
    );
    expect(answers.map(({ served }) => served[0].value)).toEqual([false, false, true]);
    await expect(ask('2999-01-01 09:00')).rejects.toThrow('has no offset');
    await expect(ask('2999-01-01', { live: true })).rejects.toThrow('Give either --live or --at');
  });

  test('list says until when, and can name a moment', async () => {
    const unitAt = async (at) => (await list({ dir: folder(), at })).flags[0].environments.production;
    expect(await unitAt(undefined)).toMatchObject({ enabled: true, changesAt: Date.UTC(2999, 0, 1, 8) });
    expect(await unitAt('2999-02-01')).toMatchObject({ enabled: false, changesAt: undefined });
  });

  test('a test case must hold after every milestone, unless it names its moment', async () => {
    const cases = [
      [undefined, false],
      ['2998-01-01', false],
      ['2999-01-02', true],
      ['2999-01-02', false],
      ['2002-01-01', true],
    ];
    const suite = {
      kind: 'Test',
      flag: 'f',
      environment: 'production',
      cases: cases.map(([at, value]) => ({ at, context: { key: 'a' }, expect: value })),
    };
    const report = await runTests({ dir: folder({ 'test.yaml': JSON.stringify(suite) }) });
    expect(report.cases.map(({ status }) => status)).toEqual(['failed', 'passed', 'passed', 'failed', 'undecided']);
    expect(report.cases[0].message.text).toMatch(/^at 2999-01-01 08:00 UTC, expected false, served true/);
  });
});
