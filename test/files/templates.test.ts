import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { withRepeatsFolded } from '../../src/files/index.ts';
import { read, resources } from './support.ts';

const template = (key, body, parameters?) =>
  `kind: Template\nkey: ${key}\n${parameters ? `parameters: ${parameters}\n` : ''}body: ${body}\n`;
const together = (...documents) => documents.join('---\n');
const flag = (rest) => `kind: Flag\nkey: f\n${rest}\n`;
const production = (block) => flag(`environments:\n  production: ${block}`);

const STAFF = '{ description: Staff, when: [{ segment: staff }], serve: true }';
const GATED = together(
  template('staff-first', STAFF),
  template(
    'gated',
    '{ enabled: true, rules: [{ use: staff-first }], fallthrough: { rollout: { true: "${share}" } } }',
    '{ share: 0 }',
  ),
);
const gated = (share, enabled = true) =>
  `{ enabled: ${enabled}, rules: [${STAFF}], fallthrough: { rollout: { true: ${share}, false: ${100 - share} } } }`;
const TWO = 'variations: [{ name: old, value: 1 }, { name: new, value: 2 }]';
const AI = 'kind: AIConfig\nkey: a\nvariations: [{ key: small }, { key: large }]\n';

describe('a document means the same as when it is spelled out', () => {
  test.each([
    [
      'nested templates, "*", a default and a field beside use',
      GATED,
      flag('environments:\n  "*": { use: gated }\n  production: { use: gated, with: { share: 10 }, enabled: false }'),
      flag(`environments: { staging: ${gated(0)}, production: ${gated(10, false)} }`),
    ],
    [
      'a block of its own takes nothing from "*"',
      '',
      flag('environments: { production: { enabled: false }, "*": { enabled: true, fallthrough: true } }'),
      flag('environments: { production: { enabled: false }, staging: { enabled: true, fallthrough: true } }'),
    ],
    [
      'mappings merge and lists replace',
      GATED,
      production('{ use: gated, with: { share: 5 }, rules: [], fallthrough: { by: email } }'),
      production('{ enabled: true, fallthrough: { rollout: { true: 5, false: 95 }, by: email } }'),
    ],
    ...['{ true: 25 }', '{ false: 75 }'].map((shares) => [
      `the shares ${shares} replace those of a template, and its bucketing stays`,
      template('t', '{ fallthrough: { rollout: { true: 10, false: 90 }, by: email } }'),
      production(`{ use: t, fallthrough: { rollout: ${shares} } }`),
      production('{ fallthrough: { rollout: { true: 25, false: 75 }, by: email } }'),
    ]),
    [
      'a document gives a parameter to a use in its template, and an empty block changes nothing',
      together(
        GATED,
        template('usual', '{ tags: [a], environments: { staging: { use: gated }, production: { use: gated } } }'),
      ),
      flag('use: usual\nenvironments:\n  staging:\n  production: { with: { share: 30 } }'),
      flag(`tags: [a]\nenvironments: { staging: ${gated(0)}, production: ${gated(30)} }`),
    ],
    [
      "another template does not get the first one's parameters",
      together(
        GATED,
        template('off', '{ enabled: false }'),
        template('usual', '{ environments: { production: { use: gated, with: { share: 1 } } } }'),
      ),
      flag('use: usual\nenvironments: { production: { use: "off" } }'),
      production('{ enabled: false }'),
    ],
    [
      'a parameter is read by the place where it ends up',
      template(
        't',
        '{ name: "${id}", temporary: "${on}", tags: "${tags}", description: "v${version} ${on}", variations: [{ value: "${n}" }, { value: "${json}" }], defaults: { offVariation: "${n}" } }',
        '{ id: 007, on: yes, tags: null, version: 1.10, n: 5, json: { a: [1, "2"] } }',
      ),
      flag('use: t\nwith: { tags: [NO, 1.0] }'),
      flag(
        'name: "007"\ntemporary: true\ntags: [NO, "1.0"]\ndescription: v1.10 yes\nvariations: [{ value: 5 }, { value: { a: [1, "2"] } }]\ndefaults: { offVariation: 5 }',
      ),
    ],
    [
      'a parameter names a variation, is null, and is handed on',
      together(
        template(
          'inner',
          '{ fallthrough: { rollout: { "${to}": 25% } }, offVariation: "${off}" }',
          '{ to: null, off: old }',
        ),
        template('outer', '{ use: inner, with: { to: "${launch}", off: null } }', '{ launch: new }'),
      ),
      flag(`${TWO}\nenvironments: { production: { use: outer } }`),
      flag(
        `${TWO}\nenvironments: { production: { fallthrough: { rollout: { old: 75, new: 25 } }, offVariation: null } }`,
      ),
    ],
    [
      'a placeholder stays in a document, in a given value, and where no parameter has its name',
      template('t', '{ name: "${a} ${customer}", description: "${b}" }', '{ a: null, b: null }'),
      flag('use: t\nwith: { a: "${b}", b: "${a}" }\ntags: ["${a}"]'),
      flag('name: "${b} ${customer}"\ndescription: "${a}"\ntags: ["${a}"]'),
    ],
    [
      'anchors work in a template and around a use',
      'kind: template\nkey: t\nx-on: &on { enabled: true }\nbody: { <<: *on, fallthrough: true }\n',
      flag('x-usual: &usual { use: t }\nenvironments: { staging: *usual, production: { <<: *usual, enabled: false } }'),
      flag(
        'environments: { staging: { enabled: true, fallthrough: true }, production: { enabled: false, fallthrough: true } }',
      ),
    ],
    [
      'a segment, at its top, in "*" and as a rule',
      together(
        template('mail', '{ when: [{ attribute: email, endsWith: "@${domain}" }] }', '{ domain: null }'),
        template('named', '{ name: Staff }'),
        template('ours', '{ included: [{ keys: [ana] }], ignore: [excluded] }'),
      ),
      'kind: Segment\nkey: s\nuse: named\nrules: [{ use: mail, with: { domain: a.com }, weight: 5 }]\nenvironments: { "*": { use: ours } }',
      'kind: Segment\nkey: s\nname: Staff\nrules: [{ when: [{ attribute: email, endsWith: "@a.com" }], weight: 5 }]\nx-b: &b { included: [{ keys: [ana] }], ignore: [excluded] }\nenvironments: { staging: *b, production: *b }',
    ],
    [
      'an AI config, whose built-in variation gets no share',
      template('t', '{ fallthrough: { rollout: { large: 10 } } }'),
      `${AI}environments: { production: { use: t } }`,
      `${AI}environments: { production: { fallthrough: { rollout: { large: 10, small: 90 } } } }`,
    ],
    [
      'a schedule with a parameter, a rule from a template and a one-sided rollout, under "*"',
      together(
        GATED,
        template(
          'launch',
          '{ schedule: [{ at: "${day}", rules: [{ use: staff-first }], fallthrough: { rollout: { true: 5 } } }] }',
          '{ day: null }',
        ),
      ),
      flag('environments: { "*": { use: launch, with: { day: 2027-03-01 } }, staging: {} }'),
      flag(
        `environments: { staging: {}, production: { schedule: [{ at: 2027-03-01, rules: [${STAFF}], fallthrough: { rollout: { true: 5, false: 95 } } }] } }`,
      ),
    ],
    [
      'a member',
      template('reader', '{ role: reader }'),
      'kind: Member\nemail: Ana@example.com\nuse: reader',
      'kind: Member\nemail: ana@example.com\nrole: reader',
    ],
    ...[0, 0.001, 100].map((share) => [
      `a one-sided rollout of ${share}%`,
      '',
      production(`{ fallthrough: { rollout: { false: ${share} } } }`),
      production(`{ fallthrough: { rollout: { false: ${share}, true: ${100 - share} } } }`),
    ]),
  ])('%s', async (_, templates, short, long) => {
    const files = { 'a.yaml': short, 'z/templates.yaml': templates };
    expect(await resources(files)).toEqual(await resources(long));
    expect((await read(files)).diagnostics.filter(({ message }) => !/while the flag is off/.test(message))).toEqual([]);
  });

  test('a test', async () => {
    const cases = '{ environment: production, cases: [{ context: { key: ana }, expect: "${v}" }] }';
    const { tests } = await read(together(template('t', cases, '{ v: true }'), 'kind: Test\nflag: f\nuse: t\n'));
    expect(tests).toMatchObject([{ environment: 'production', cases: [{ context: { key: 'ana' }, expect: true }] }]);
  });

  test('a template in a file that is saved as UTF-16', async () => {
    const files = { 'a.yaml': production('{ use: gated }'), 't.yaml': Buffer.from(`\uFEFF${GATED}`, 'utf16le') };
    expect(await resources(files)).toEqual(await resources(production(gated(0))));
  });
});

test('a JSON value keeps members named use, with and "*", also beside a use', async () => {
  const value = { use: 'gated', with: { a: '${share}' }, environments: { '*': { rules: [{ use: 'gated' }] } } };
  const variations = `variations: [{ value: ${JSON.stringify(value)} }]`;
  for (const rest of ['', 'use: t']) {
    const [{ fields }] = await resources(together(template('t', '{ name: N }'), flag(`${variations}\n${rest}`)));
    expect(fields.variations).toEqual([{ value }]);
  }
});

async function reported(files) {
  return withRepeatsFolded((await read(files)).diagnostics).map(
    ({ place, message, hint }) => `${place.file}:${place.line} ${message} ${hint}`,
  );
}

const REQUIRED = template('t', '{ fallthrough: "${value}" }', '{ value: null }');

test.each([
  [GATED, production('{ use: gatd }'), 'a.yaml:4 There is no template "gatd". Did you mean "gated"?'],
  ['', production('{ use: gated }'), 'a.yaml:4 There is no template "gated". Add a document with "kind: Template"'],
  [
    REQUIRED,
    production('{ use: t, with: { valeu: true } }'),
    'a.yaml:4 The template "t" (t.yaml:2) has no parameter "valeu". Did you mean "value"?',
  ],
  [
    REQUIRED,
    production('{ use: t }'),
    'a.yaml:4 The template "t" (t.yaml:2) needs the parameter "value". Add with: { value: VALUE }',
  ],
  [
    REQUIRED,
    production('{ use: t, with: { value: ture } }'),
    'a.yaml:4 There is no variation "ture". Did you mean "true"?',
  ],
  [GATED, production('{ use: gated, with: { share: 120 } }'), 'a.yaml:4 "true" must be at most 100, not 120.'],
  [GATED, production('{ use: gated, with: [10] }'), 'a.yaml:4 "with" must be a set of fields.'],
  [GATED, production('{ with: { share: 10 } }'), 'a.yaml:4 "with" has no "use" beside it.'],
  [GATED, production('{ use: [gated, other] }'), 'a.yaml:4 "use" takes the key of one template.'],
  [GATED, production('{ uses: gated }'), 'a.yaml:4 Unknown field "uses". Did you mean "use"?'],
  [
    GATED,
    production('{ fallthrough: { use: gated, with: { share: 1 } } }'),
    'a.yaml:4 A template cannot be used here.',
  ],
  [GATED, production('{ targets: [{ use: gated }] }'), 'a.yaml:4 A template cannot be used here.'],
  [
    GATED,
    production('{ rules: [{ when: [{ use: gated }], serve: true }] }'),
    'a.yaml:4 A template cannot be used here.',
  ],
  [GATED, flag('environments:\n  use: gated'), 'a.yaml:4 "use" is indented too little'],
  [GATED, flag('environments:\n  *: { use: gated }'), 'Write "*" in quotes'],
  [GATED, production('{ use: gated, enabled: true, enabled: false }'), 'a.yaml:4 "enabled" is given twice.'],
  [
    template('t', '\n  fallthrough: ture'),
    flag('environments:\n  "*":\n    use: t'),
    'a.yaml:5 There is no variation "ture". This comes from the template "t", at t.yaml:4. Did you mean "true"?',
  ],
  [
    template('t', '{ serve: true }'),
    production('{ rules: [{ use: t }] }'),
    'a.yaml:4 "when" is missing. This comes from the template "t", at t.yaml:3.',
  ],
  [
    template('t', '{ key: g }'),
    flag('use: t'),
    'a.yaml:3 A template cannot give a document its key. This comes from the template "t", at t.yaml:3.',
  ],
  [
    template('t', '{ name: "a ${x}" }', '{ x: [1] }'),
    flag('use: t'),
    'a.yaml:3 The parameter "x" is a list, so it cannot be part of a text.',
  ],
  [
    together(template('a', '{ use: b }'), template('b', '{ use: a }')),
    flag('use: b'),
    'a.yaml:3 The templates form a cycle: a uses b uses a. This comes from the template "a", at t.yaml:3.',
  ],
  [
    template('a', '{ use: "${next}", with: { next: "${next}" } }', '{ next: a }'),
    flag('use: a'),
    'a.yaml:3 The templates form a cycle: a uses a.',
  ],
  [
    together(template('a', '{ use: b }'), template('b', '{ rules: [{ use: a }] }')),
    '',
    't.yaml:3 The templates form a cycle: a uses b uses a.',
  ],
  [template('a', '{ rules: [{ use: nothing }] }'), '', 't.yaml:3 There is no template "nothing".'],
  [
    template('a', '{ use: nothing }'),
    flag('use: a'),
    'a.yaml:3 There is no template "nothing". This comes from the template "a", at t.yaml:3.',
  ],
  [
    together(template('a', '{}'), template('a', '{}')),
    '',
    't.yaml:6 The template "a" is already declared at t.yaml:2.',
  ],
  ['kind: Template\nkey: a\n', '', 't.yaml:1 "body" is missing.'],
  [template('a', '[1]'), '', 't.yaml:3 "body" must be a set of fields, not a list.'],
  [template('a', '{}', '{ a b: 1 }'), '', 't.yaml:3 A parameter cannot be called "a b".'],
  [
    template('a', '{ fallthrough: { rollout: { true: ${share} } } }', '{ share: 0 }'),
    '',
    'Put quotes around a placeholder',
  ],
  [
    template('a', '{ name: "${shar}" }', '{ share: 0 }'),
    '',
    't.yaml:4 There is no parameter "shar", so ${shar} stays as it is. Did you mean "share"?',
  ],
  ['', production('{ fallthrough: { rollout: { ture: 10 } } }'), 'a.yaml:4 There is no variation "ture".'],
  [
    '',
    flag(
      'variations: [{ value: 1 }, { value: 2 }, { value: 3 }]\nenvironments: { production: { fallthrough: { rollout: { 1: 10 } } } }',
    ),
    'a.yaml:4 The percentages total 10, not 100. Give the other 90 to a variation.',
  ],
  [
    '',
    `${AI}environments: { production: { fallthrough: { rollout: { disabled: 10 } } } }`,
    'The percentages total 10, not 100.',
  ],
])('mistake %# gives one message', async (templates, document, message) => {
  expect(await reported({ 'a.yaml': document, 't.yaml': templates })).toEqual([expect.stringContaining(message)]);
});

test.each([
  [together(template('t', '{}'), template('t', '{}')), 'The template "t" is declared twice, at t.yaml:2 and t.yaml:6.'],
  ['kind: Template\nkey: t\nbody: {}\nparams: {}\n', 'The template "t" (t.yaml:2) has an error.'],
  ['kind: Template\nkey: t\nbody: {\n', 'There is no template "t". If it is in t.yaml, mend the error in that file.'],
])('the users of a template that cannot be read are told why (%#)', async (templates, message) => {
  const files = { 'a.yaml': flag('use: t'), 't.yaml': templates };
  expect(await reported(files)).toEqual([
    expect.stringContaining(`a.yaml:3 ${message}`),
    expect.stringMatching(/^t\.yaml/),
  ]);
  expect(await read(files)).toMatchObject({ declared: [], unexpanded: ['flag/f'] });
});

test('one mistake in a template is shown for three of its uses', async () => {
  const users = Array.from({ length: 10 }, (_, index) => `kind: Flag\nkey: f${index}\nuse: t\n`);
  const messages = await reported({ 'a.yaml': together(...users), 't.yaml': template('t', '{ temporary: maybe }') });
  expect(messages).toHaveLength(3);
  expect(messages[2]).toContain('The same goes for 7 more uses.');
});

test("a template's users may grow only so far together, and other documents are not held up", async () => {
  const users = Array.from({ length: 7 }, (_, index) => `kind: Flag\nkey: f${index}\nuse: long\n`);
  const { declared, diagnostics } = await read(
    together(
      template('long', `{ description: ${'a'.repeat(32 * 200_000)} }`),
      ...users,
      template('t', '{}'),
      flag('use: t'),
    ),
  );
  expect(diagnostics[0].message).toContain('template "long" would gain more than 1,000,000 values');
  expect(declared.map(({ key }) => key).slice(-2)).toEqual(['f4', 'f']);
});

test('templates nest only so deep', async () => {
  const chain = Array.from({ length: 30 }, (_, index) =>
    template(`t${index}`, index < 29 ? `{ use: t${index + 1} }` : '{}'),
  );
  expect(await reported(together(flag('use: t0'), ...chain))).toEqual([expect.stringContaining('nested more than 20')]);
  expect(await reported(together(flag('use: t10'), ...chain))).toEqual([]);
});

test('an editor accepts templates and their uses, and still asks for what no template can bring', () => {
  const ajv = new Ajv({ strict: false, validateFormats: false });
  for (const name of readdirSync('schemas')) ajv.addSchema(JSON.parse(readFileSync(`schemas/${name}`, 'utf8')), name);
  const accepts = (text) => ajv.validate('document.schema.json', parse(text));
  const uses = flag('use: t\nenvironments: { "*": { use: t, with: { a: [1] }, rules: [{ use: t }] } }');
  expect([...GATED.split('---\n'), uses, 'kind: Test\nuse: t'].map(accepts)).not.toContain(false);
  const wrong = ['kind: Flag\nuse: t', production('{ rules: [{ serve: true }] }'), 'kind: Template\nkey: t'];
  expect(wrong.map(accepts)).not.toContain(true);
});
