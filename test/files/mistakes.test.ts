// What people type by mistake. A file that is valid stays valid, and gets a warning with the line to write.
import { describe, expect, it } from 'vitest';
import { parseConfig, readDocuments } from '../../src/files/index.ts';
import { renderDocument } from '../../src/files/yaml/render.ts';
import { patternFault } from '../../src/kinds/targeting/patterns.ts';
import { CONFIG, configWith, NOW, read, treeOf } from './support.ts';

const production = (lines: string) => `kind: Flag\nkey: a\nenvironments:\n  production:\n    ${lines}\n`;
const clause = (text: string) =>
  production(`rules:\n    - serve: true\n      when:\n      - attribute: a\n        ${text}`);
const inBraces = (text: string) => production(`rules: [{ when: [{ attribute: a, ${text} }], serve: true }]`);
const testOf = (context: string) =>
  `kind: Test\nflag: a\nenvironment: staging\ncases: [{ context: ${context}, expect: a }]`;
const VARIATIONS = 'variations: [{ name: control, value: a }, { name: treatment, value: b }]\n';

const told = (diagnostics) =>
  diagnostics.map(({ severity, place, message, hint }) => `${severity} ${place.line}: ${message} ${hint}`);
const toldOf = async (text: string) => told((await read(text)).diagnostics);

describe('a valid file gets one warning', () => {
  it.each<[string, RegExp]>([
    [
      clause('in: NO, SE, DK'),
      /^warning 9: "NO, SE, DK" is read as one text.* write \[NO, SE, DK\]\..* write "NO, SE, DK"/,
    ],
    [clause('in: (NO，SE)'), /write \[NO, SE\]/],
    [clause('endsWith: a.com, b.com'), /write \[a.com, b.com\]/],
    [clause('in:\n        - NO, SE'), /^warning 10: .*Give each its own item/],
    [production('rules:\n    - serve: true\n      when:\n      - segment: beta, staff'), /write \[beta, staff\]/],
    [production('targets:\n    - serve: true\n      keys:\n      - ana, bo'), /whole list as \[ana, bo\]/],
    ['kind: Segment\nkey: s\nincluded:\n- keys:\n  - ana, bo', /whole list as \[ana, bo\]/],
    [clause('in:\n          NO\n          SE'), /"NO SE" is read as one text. For a list, write \[NO, SE\]/],
    [
      clause('in:\n        -NO\n        -SE').replaceAll('  -NO', '    -NO').replace('  -SE', '    -SE'),
      /write \[NO, SE\]/,
    ],
    [clause('in: [NO SE DK]'), /write \[NO, SE, DK\]/],
    [clause('in: [1234e5]'), /Write "1234e5" for the text, or 123400000/],
    [clause('contains: Buy now #1 deal'), /Write "Buy now #1 deal"/],
    [clause('matches: /^beta/i'), /slashes .* Write "\^beta"/],
    [clause('endsWith: "*@example.com"'), /Write endsWith: "@example.com"/],
    [clause('in: [beta-*]'), /Write startsWith: "beta-"/],
    [inBraces('op: startswith, values: [a]'), /Did you mean "startsWith"/],
    ['kind: Flag\nkey: a\nvariations: [{ value: { price: 1,50 } }]', /"1,50" is not one. Write 1.5\./],
    ['kind: Flag\nkey: a\nvariations: [{ value: { text: Hello, world } }]', /Put quotes around it/],
    [testOf('{ key: a, total: 12,5 }'), /Write 12.5\./],
    [testOf('{ key: a, contextKind: org }'), /Name it kind/],
    [testOf('{ key: a, since: 2027-03-01 }'), /write 2027-03-01T00:00:00Z/],
    [
      `kind: Flag\nkey: a\n${VARIATIONS}environments: { staging: { offVariation: treatment } }`,
      /is off in production.*Add defaults/,
    ],
    [clause('lessThan: 12,5'), /Write 12.5 for the number, or \[12, 5\] for a list/],
    [clause('greaterThan: 1,000'), /Write 1000 or 1 for the number/],
    [clause('in: [“NO”]'), /curly quotes in "“NO”" are part of the text. Write "NO"/],
    [clause('contains: ‘beta’'), /Write "beta"/],
    [production('targets: [{ serve: true, keys: [„ana“] }]'), /Write "ana"/],
    [clause('in: [NO\u200B]'), /"NO" has an invisible character/],
    [clause('in: [NO\u00A0]'), /invisible character/],
    [
      clause('after: 20270301'),
      /^warning 9: .*which is 1970-01-01T05:37:50.301Z. Write after: 2027-03-01 .*values: \[20270301\]/,
    ],
    [clause('before: [1803859200]'), /Write before: 2027-03-01 /],
    [clause('after: 202703010930'), /Write after: 2027-03-01T09:30:00Z /],
    [clause('after: 2027'), /Write after: 2027-01-01 /],
    [clause('after: 1803859200000000'), /is read as milliseconds/],
    [clause('lessThan: "10"'), /compares only numbers.*Write lessThan: 10\./],
    [clause('greaterThan: 2027-03-01'), /For dates use before or after/],
    [clause('semVerLessThan: v2.1.0'), /Write semVerLessThan: 2.1.0\./],
    [clause('matches: "([a-z"'), /No SDK can compile.*with negate everyone/],
    [clause('matches: "*@example.com"'), /write \.\* in place of \*/],
    [clause('matches: (?i)beta'), /Not every SDK.*JavaScript SDKs lack/],
    [inBraces('op: matches, values: ["(a"]'), /No SDK can compile/],
    ['kind: Segment\nkey: s\nrules: [{ when: [{ attribute: a, matches: "a(?=b)" }] }]', /Go and Rust SDKs lack/],
    [production('enabled: false') + VARIATIONS, /^warning 4: .*off in production.*Add offVariation: control/],
    [`kind: Flag\nkey: a\n${VARIATIONS}`, /^warning 3: .*Add defaults: \{ offVariation: control \}/],
    [
      'kind: Test\nflag: a\nenvironment: staging\ncases: [{ context: { kind: user, key: a, custom: { plan: pro } }, expect: a }]',
      /Move those attributes up/,
    ],
  ])('%j', async (text, expected) => {
    expect(await toldOf(text)).toEqual([expect.stringMatching(expected)]);
    expect(await toldOf(text)).toEqual([expect.stringMatching(/^warning/)]);
  });

  it.each<[string, RegExp]>([
    ['policies: [{ keyPattern: "/^[a-z]+$/" }]', /slashes/],
    ['unmanaged: [flags/checkout]', /Did you mean "flag"/],
    ['unmanaged: [flag/checkout/prod]', /Did you mean flag\/checkout\/production/],
    ['unmanaged:\n- flag/a, flag/b', /is read as one text/],
  ])('flagplan.yaml with %j', (text, expected) => {
    expect(told(configWith(text).warnings)).toEqual([expect.stringMatching(expected)]);
  });
});

describe('what is meant gets none', () => {
  it.each([
    clause('in: "Washington, D.C."'),
    clause('in: ["“NO”", O’Brien]'),
    clause('matches: ^\\d{1,3}[,.]\\d+$'),
    clause('after: March 1, 2027'),
    clause('matches: /api/ # 2 teams'),
    inBraces('op: applicationVersionSupported, values: [true]'),
    clause('after: [0, 1803859200000, 631152000000]'),
    inBraces('op: after, values: [20270301]'),
    clause('semVerEqual: [2, 2.1, 2.1.0-rc.1+5]'),
    `${production('enabled: false')}description: “One” page, not “two”\n`,
    production('offVariation: treatment') + VARIATIONS,
    production('offVariation: null') + VARIATIONS,
    production('ignore: [offVariation]') + VARIATIONS,
    `${production('enabled: false')}${VARIATIONS}defaults: { offVariation: control }`,
    `${production('enabled: false')}migration: { stages: 4 }`,
    'kind: Flag\nkey: a\nenvironments: { staging, production }',
    'kind: Flag\nkey: a\ndescription: |\n  ```js\n  code\n  ```\n',
  ])('%j', async (text) => {
    expect(await toldOf(text)).toEqual([]);
  });

  it('nor does what only LaunchDarkly cannot use, at GrowthBook', async () => {
    const config = parseConfig(Buffer.from(CONFIG.replace('launchdarkly', 'growthbook')));
    const text = clause('semVerEqual: v2.1.0').replace('serve: true', 'serve: control') + VARIATIONS;
    expect((await readDocuments(treeOf({ 'a.yaml': text }), ['a.yaml'], config)).diagnostics).toEqual([]);
  });

  it.each(['a, b', '1,000', '“a”', 'a\u200B', 'a，b'])(
    'nor does the text %j in a file that flagplan writes',
    async (text) => {
      const when = [{ attribute: 'a'.repeat(120), contains: text }];
      const written = renderDocument({
        kind: 'Segment',
        key: 's',
        included: [{ keys: [text, 'a'.repeat(120)] }],
        rules: [{ when }],
      });
      expect(await toldOf(written)).toEqual([]);
    },
  );
});

describe('an invalid file gets one error, with the likely meaning', () => {
  const rollout = (text: string) => production(`fallthrough:\n      rollout: ${text}`);
  it.each<[string, RegExp]>([
    [rollout('25%'), /^error 6: .*Write rollout: \{ true: 25, false: 75 \}\.$/],
    [production('fallthrough: { true: 25, false: 75% }'), /Write \{ rollout: \{ true: 25, false: 75 \} \}/],
    [rollout('\n        true: 100\n        by: email'), /^error 8: "by" is indented too much/],
    ['kind: Flag\nkey: a\nenvironments:\nproduction:\n  enabled: true', /^error 4: .*further in, under "environments"/],
    [rollout('12.5'), /Write rollout: \{ true: 12.5, false: 87.5 \}/],
    [
      `${rollout('25 %')}    offVariation: control\n${VARIATIONS}`,
      /Write rollout: \{ NEW: 25, OLD: 75 \}, where NEW and OLD are two of: control, treatment/,
    ],
    [production('fallthrough: 25%'), /Write \{ rollout: \{ true: 25, false: 75 \} \}/],
    [rollout('{ true: 0.25, false: 0.75 }'), /total 1, .*Write rollout: \{ true: 25, false: 75 \}/],
    [rollout('{ true: 25000, false: 75000 }'), /total 100000, .*Write rollout: \{ true: 25, false: 75 \}/],
    [rollout('{ true: 12,5, false: 87.5 }'), /^error 6: .*a comma ends a value, so "12,5" is not one. Write 12.5\.$/],
    [rollout('\n        true: 12,5\n        false: 87.5'), /^error 7: .*Write 12.5, with a decimal point/],
    [inBraces('in: NO, SE, DK'), /a comma ends a value.*write \[NO, SE, DK\]/],
    ['kind: Flag\nkey: a\nvariations: [{ name: Hello, world, value: true }]', /"Hello, world" is not one. Put quotes/],
    ['kind: Flag\nkey: a\ntags: web, checkout', /as in \[web, checkout\]/],
    [production('').replace(/ +\n$/, '  enabled: true\n'), /^error 5: "enabled" is indented too little/],
    [production('enabled: true\n  rules: []'), /^error 6: "rules" is indented too little/],
    [
      production('enabled: true\n  fallthrough: { rollout: { true: 100 } }'),
      /^error 6: "fallthrough" is indented too little/,
    ],
    [
      production('rules: []\nenabled: true'),
      /^error 6: .*indentation: it belongs further in, under an entry of "environments"/,
    ],
    [production('rollout: { true: 100 }'), /further in, under "fallthrough"/],
    [production('rules:\n    - when: []\n      serve: true\n      fallthrough: true'), /further out, beside "rules"/],
    [production('description: Mine'), /further out, beside "environments"/],
    [`\`\`\`yaml\n${production('enabled: true')}\`\`\`\n`, /^error 1: The file holds a Markdown code fence/],
    [`${production('enabled: true')}\`\`\``, /^error 6: The file holds a Markdown code fence/],
    ['\n  ~~~\n  kind: Flag\n  ~~~', /^error 2: The file holds a Markdown code fence/],
    [`${production('rules: []')}+    enabled: true`, /^error 6: .*pasted diff/],
  ])('%j', async (text, expected) => {
    expect(await toldOf(text)).toEqual([expect.stringMatching(expected)]);
  });

  it('and one for each of two shares with a decimal comma', async () => {
    expect(await toldOf(rollout('{ true: 12,5, false: 87,5 }'))).toEqual([
      expect.stringContaining('Write 12.5.'),
      expect.stringContaining('Write 87.5.'),
    ]);
  });
});

it.each([
  ...['([a-z', 'a)', '*a', 'a**', '[z-a]', 'a{2,1}', 'a\\', '(?i)(a'].map((pattern) => [pattern, 'no SDK']),
  ...['(?i)a', '(?i:a)', '(?P<n>a)', 'a++', '(?>a)', 'a(?!b)', '(a)\\1', '\\Aa\\z', '\\p{L}', '\\Q(\\E', '^*a'].map(
    (pattern) => [pattern, 'some SDKs'],
  ),
  ...['^a.*@b\\.com$', '[(?i)]', '\\(?=a', '(?:a|b)+', '[*+]+', '\\++', 'a+?', '\\\\1'].map((pattern) => [
    pattern,
    'every SDK',
  ]),
])('the pattern %s works in %s', (pattern, expected) => {
  const fault = patternFault(pattern);
  expect(fault ? (fault.isUniversal ? 'no SDK' : 'some SDKs') : 'every SDK').toBe(expected);
});

it('names three environments as a sentence does', async () => {
  const config = parseConfig(Buffer.from(CONFIG.replace('[staging', '[dev, staging')));
  const files = { 'a.yaml': `kind: Flag\nkey: a\n${VARIATIONS}environments: { "*": { enabled: false } }` };
  const { diagnostics } = await readDocuments(treeOf(files), ['a.yaml'], config, NOW);
  expect(told(diagnostics)).toEqual([expect.stringContaining('off in dev, staging and production.')]);
});
