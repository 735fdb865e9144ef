import { describe, expect, it } from 'vitest';
import { faults, read, resources } from './support.ts';

const FLAG = `kind: Flag
key: checkout
maintainer: Ana@Example.com
variations:
  - { name: control, value: classic }
  - { name: treatment, value: one-page }
customProperties:
  jira: { values: [PAY-1] }
  old: { values: [] }
environments:
  staging:
  production:
    enabled: true
    prerequisites:
      - { flag: payments, serves: true }
    targets:
      - { serve: control, contextKind: organization, keys: [acme], until: 2027-03-01 }
    rules:
      - description: Nordic rollout
        when:
          - segment: beta
          - { attribute: country, in: [NO, SE] }
          - { attribute: version, contextKind: device, semVerLessThan: 2.10, negate: true }
        serve: { rollout: { treatment: 12.5, classic: 87.5 }, by: key, contextKind: user }
    fallthrough: { managedBy: experiment }
    offVariation: null
`;

const production = (lines: string) => `kind: Flag\nkey: a\nenvironments:\n  production:\n    ${lines}\n`;
const clause = (text: string) => production(`rules: [{ when: [{ attribute: a, ${text} }], serve: true }]`);

describe('a flag', () => {
  it('is read into the model', async () => {
    const [flag] = await resources(FLAG);
    expect(flag.fields).toStrictEqual({
      archived: false,
      maintainer: { member: 'ana@example.com' },
      variations: [
        { name: 'control', value: 'classic' },
        { name: 'treatment', value: 'one-page' },
      ],
      customProperties: { jira: { name: 'jira', values: ['PAY-1'] }, old: null },
    });
    expect(flag.environments).toStrictEqual({
      staging: { prerequisites: [], targets: [], rules: [] },
      production: {
        enabled: true,
        prerequisites: [{ flag: 'payments', variation: 'true', unresolved: true }],
        targets: [{ contextKind: 'organization', key: 'acme', variation: '"classic"', until: Date.UTC(2027, 2, 1) }],
        rules: [
          {
            description: 'Nordic rollout',
            when: [
              { segments: ['beta'] },
              { attribute: 'country', contextKind: 'user', op: 'in', values: ['NO', 'SE'] },
              { attribute: 'version', contextKind: 'device', op: 'semVerLessThan', values: ['2.10'], negate: true },
            ],
            serve: { rollout: { '"one-page"': 12_500, '"classic"': 87_500 } },
          },
        ],
        fallthrough: { managedBy: 'experiment' },
        offVariation: null,
      },
    });
  });

  it("settles a prerequisite against the other flag's file", async () => {
    const child = production('prerequisites: [{ flag: checkout, serves: treatment }]');
    const [flag] = await resources({ 'a.yaml': child, 'b.yaml': FLAG });
    expect(flag.environments.production.prerequisites).toEqual([{ flag: 'checkout', variation: '"one-page"' }]);
  });

  it('does not own a list that it ignores', async () => {
    const [flag] = await resources(`${production('ignore: [rules]')}ignore: [targets]`);
    expect(flag.environments.production).toStrictEqual({ prerequisites: [] });
    expect(flag.ignored).toEqual([{ field: 'targets' }, { field: 'rules', environment: 'production' }]);
  });

  it("serves a migration's stages without declaring them", async () => {
    const [flag] = await resources(`${production('fallthrough: off')}migration: { stages: 4 }`);
    expect(flag.environments.production.fallthrough).toEqual({ variation: '"off"' });
  });

  it('can be located after other documents have been read', async () => {
    const { declared } = await read(`kind: Segment\nkey: s\nname: S\n---\n${FLAG}---\nkind: Flag\nkey: z\n`);
    const [segment, flag] = declared;
    const clause = { environment: 'production', field: 'rules', within: [0, 'when', 1] };
    expect(flag.source.locate(clause)).toEqual({ file: 'a.yaml', line: 26, column: 13 });
    expect(flag.source.locate({ environment: 'staging', field: 'rules' }).line).toBe(15);
    expect(segment.source.locate({ environment: 'staging', field: 'name' }).line).toBe(3);
  });
});

describe('a segment', () => {
  it('is the same in every managed environment when it lists none', async () => {
    const [{ environments }] = await resources('kind: Segment\nkey: s\nrules: [{ when: [], weight: 0 }, { when: [] }]');
    const fields = { included: [], excluded: [], rules: [{ when: [], weight: 0 }, { when: [] }] };
    expect(environments).toStrictEqual({ staging: fields, production: fields });
  });

  it("lets an environment's own value win", async () => {
    const [{ environments }] = await resources(
      'kind: Segment\nkey: s\nname: S\nincluded: [{ keys: [a] }]\nenvironments:\n  staging: { included: [] }',
    );
    expect(environments).toStrictEqual({ staging: { name: 'S', included: [], excluded: [], rules: [] } });
  });
});

it('reads a test', async () => {
  const { tests } = await read(
    'kind: Test\nsegment: s\nenvironment: staging\ncases:\n  - { context: { key: 007, age: 3 }, expect: yes }',
  );
  expect(tests).toMatchObject([
    {
      subject: { kind: 'segment', key: 's' },
      cases: [{ name: 'case 1', context: { key: '007', age: 3 }, expect: true, place: { line: 5 } }],
    },
  ]);
});

describe('files as people save and type them', () => {
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  it.each<[string, string | Uint8Array]>([
    ['a byte order mark', `\uFEFF${FLAG}`],
    ['UTF-16', utf16(`\uFEFF${FLAG}`)],
    ['big-endian UTF-16 with no mark', utf16(FLAG).swap16()],
    ['CRLF', FLAG.replaceAll('\n', '\r\n')],
    ['CR', FLAG.replaceAll('\n', '\r')],
    ['empty documents', `---\n# nothing\n---\n${FLAG}---\n`],
    ['ON', FLAG.replace('enabled: true', 'enabled: ON').replace('negate: true', 'negate: Yes')],
    ['kind: flag', FLAG.replace('Flag', 'flag')],
    ['a percent sign', FLAG.replace('12.5', '12.5%')],
    ...['2027-03-01T01:00:00+01:00', '2027/03/01', '1 March 2027', '"Mar 1, 2027"', '2027-03-01 00:00 UTC'].map(
      (date): [string, string] => [date, FLAG.replace('2027-03-01', date)],
    ),
    ['anchors', `x-on: &on { enabled: yes }\n${FLAG.replace('enabled: true', '<<: *on')}`],
  ])('%s', async (_name, content) => {
    expect(await resources({ 'a.yaml': content })).toStrictEqual(await resources(FLAG));
  });

  it.each([
    ['startsWith: 007', ['007']],
    ['in: [8.64e7, "007", true, yes, 1.5]', [86_400_000, '007', true, 'yes', 1.5]],
    ['lessThan: 1.10', [1.1]],
    ['before: [2027-03-01, 2027-03-01T10:00:00+01:00, 5]', ['2027-03-01T00:00:00Z', '2027-03-01T10:00:00+01:00', 5]],
    ['op: sounds-like, values: []', []],
  ])('%s', async (text, values) => {
    const [flag] = await resources(clause(text));
    expect(flag.environments.production.rules[0].when[0].values).toEqual(values);
  });

  it('takes __proto__ for a key like any other', async () => {
    const [flag] = await resources('kind: Flag\nkey: __proto__\ncustomProperties: { __proto__: { values: [a] } }');
    expect(Object.entries(flag.fields.customProperties)).toEqual([['__proto__', { name: '__proto__', values: ['a'] }]]);
    expect(await faults('kind: Flag\nkey: a\n__proto__: { name: b }')).toEqual([
      expect.stringContaining('Unknown field'),
    ]);
  });
});

describe('bad input', () => {
  const until = (date: string) => production(`targets: [{ serve: true, keys: [a], until: ${date} }]`);
  const needs = (key: string, flag: string) =>
    production(`prerequisites: [{ flag: ${flag}, serves: true }]`).replace('key: a', `key: ${key}`);
  const laughs = Array.from({ length: 9 }, (_, n) => `x-${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`).join('\n');

  it.each<[string | Uint8Array, RegExp]>([
    ['kind: Flag\nkey: [a', /^2:8 This is not valid YAML/],
    ['kind: Flag\nenvironments:\n\tstaging: {}', /^3:1 .*Tabs.*Indent with spaces/],
    ['kind: Flag\n<<<<<<< HEAD\nkey: a\n=======\nkey: b\n>>>>>>> b', /^2:1 .*conflict marker/],
    [Buffer.from('kind: Flag\nkey: a\nname: café', 'latin1'), /^3:10 .*Windows-1252/],
    ['kind:\u00A0Flag\nkey: a', /^1:1 .*no-break space/],
    ['key: a', /^1:1 The document has no kind/],
    ['kind: Flg', /^1:7 Unknown kind "Flg". Did you mean "Flag"/],
    ['kind: Flag\nkey: a\nkey: b', /^3:1 "key" is given twice/],
    ['kind: Flag\nkye: a', /^2:1 Unknown field "kye"/],
    ['kind: Flag\nkey: a\nname: *b', /^3:7 There is no anchor of this name/],
    ['kind: Flag\nkey: a\nname: !important', /^3:7 .*Put quotes/],
    ['kind: Flag\nkey: a\n---\nkind: Flag\nkey: a', /^5:6 .*already declared at a.yaml:2/],
    ['kind: Flag\nkey: a\nignore: [enable]', /^3:10 .*Did you mean "enabled"/],
    ['kind: Flag\nkey: a\nenvironments: { prod: {} }', /^3:17 .*Did you mean "production".*add it.*remove it/],
    ['kind: Flag\nkey: a\nvariations: [{ value: 1 }, { value: 1.0 }]', /^3:37 Another variation has this value/],
    [`${production('fallthrough: b')}variations: [{ name: b, value: a }, { value: b }]`, /could mean 2 variations/],
    [production('enabled: maybe'), /^5:14 "enabled" must be true or false, not "maybe"/],
    [production('fallthrough: ture'), /^5:18 There is no variation "ture". Did you mean "true"/],
    [production('fallthrough: { rollout: { true: 50, false: 40 } }'), /^5:20 The percentages total 90, not 100/],
    [production('rules: [{ when: , serve: true }]'), /"when" must be a list, not empty/],
    [production('targets: [{ serve: true, keys: [a] }, { serve: false, keys: [a] }]'), /already listed/],
    [clause('endswith: x'), /Unknown field "endswith". Did you mean "endsWith"/],
    [clause('in: [a], contains: b'), /"contains" does not go with "in"/],
    [clause('in: [007]'), /007 would not stay as typed. Write "007" in quotes for the text, or 7 for the number/],
    [clause('in: 1.10'), /Write "1.10" in quotes/],
    [clause('in: 12345678901234567890'), /in quotes for the text\.$/],
    [until('03/04/2027'), /ambiguous.*Write 2027-04-03 or 2027-03-04/],
    [until('2027-03-01T09:00'), /no offset.*2027-03-01T09:00:00Z.*2027-03-01T09:00:00\+01:00/],
    [until('2027-02-30'), /is not a date/],
    [until('2026-12-01'), /expired 31 days ago. Remove/],
    [
      `${needs('a', 'b')}---\n${needs('b', 'a')}`,
      /^11:21 In production, the prerequisites form a cycle: b needs a needs b/,
    ],
    [
      `${needs('a', 'checkout')}---\n${FLAG.replace('  staging:\n', '')}`,
      /^5:47 There is no variation "true" in the flag "checkout"/,
    ],
    ['kind: Test\nenvironment: staging\ncases: [{ context: {}, expect: a }]', /exactly one subject/],
    [`kind: Flag\nkey: ${'['.repeat(50_000)}`, /nested more than 100 levels/],
    ['kind: Flag\nkey: a\nvariations: &a [{ value: *a }]', /nested more than 100 levels/],
    [`kind: Flag\nkey: a\nx-0: &a0 a\n${laughs}\nvariations: [{ value: *a9 }]`, /stand for more than 1,000,000 values/],
    ['---\n'.repeat(50_002), /more than 50,000 documents/],
    [new Uint8Array(33 * 1024 * 1024), /larger than 32 MiB/],
  ])('is explained once, in its place: %#', async (content, expected) => {
    expect(await faults({ 'a.yaml': content })).toEqual([expect.stringMatching(expected)]);
  });

  it('finds a segment that includes itself', async () => {
    const found = await faults(
      'kind: Segment\nkey: s\nenvironments: { staging: { rules: [{ when: [{ segment: s }] }] } }',
    );
    expect(found).toEqual([expect.stringContaining('cycle: s needs s')]);
  });

  it('is cut short where one document has hundreds of faults', async () => {
    const found = await faults(clause(`in: [${'007, '.repeat(250)}]`));
    expect(found).toHaveLength(201);
    expect(found[0]).toContain('50 more faults');
  });

  it('is reported all together', async () => {
    const broken = FLAG.replace('enabled', 'enbled').replace('87.5', '80').replace('serve: control', 'serve: contrl');
    const found = await faults(`${broken.replace('staging', 'qa')}---\nkey: [\n---\nkey: b`);
    expect(found.map((fault) => Number.parseInt(fault))).toEqual([11, 13, 17, 24, 29, 30]);
  });
});
