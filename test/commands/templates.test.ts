// The commands that edit files override at the use, and never edit a template.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { editResources } from '../../src/files/edit/index.ts';
import { evaluate, list, newFlag, promote, set, test as runTests } from '../../src/index.ts';
import { bare } from '../../src/model/resource.ts';
import { CONFIG, config, folderWith, read } from '../files/support.ts';
import { createProject } from '../support/project.ts';

const TEMPLATES = `kind: Template
key: staff
parameters: { serve: true }
body: { description: Staff, when: [{ segment: staff }], serve: "\${serve}" }
---
kind: Template
key: gated
parameters: { share: 0 }
body:
  enabled: true
  rules:
    - use: staff
    - { description: Nordics, when: [{ attribute: country, in: [SE] }], serve: false }
  fallthrough: { rollout: { true: "\${share}" } }
---
kind: Template
key: twice
parameters: { share: null }
body:
  rules: [{ description: Beta, when: [{ segment: beta }], serve: { rollout: { true: "\${share}" } } }]
  fallthrough: { rollout: { true: "\${share}" } }
---
kind: Template
key: usual
body:
  description: Usual
  environments: { "*": { use: gated } }
---
kind: Template
key: sized
body:
  variations: [{ name: s, value: 1 }, { name: m, value: 2 }, { name: l, value: 3 }]
  defaults: { offVariation: s }
---
kind: Template
key: split
body: { fallthrough: { rollout: { s: 50, m: 50 }, by: email } }
---
kind: Template
key: launch
body:
  enabled: false
  schedule: [{ at: 2001-01-01, enabled: true }, { at: 2999-01-01, fallthrough: true }]
---
kind: Template
key: ramp
parameters: { share: 10 }
body:
  fallthrough: { rollout: { true: "\${share}" } }
  schedule: [{ at: 2999-01-01, fallthrough: { rollout: { true: 50 } } }]
---
kind: Template
key: bot
parameters: { model: small }
body:
  variations: [{ key: only, model: "\${model}", messages: [{ role: system, content: "Hello \${customer}" }] }]
---
kind: Template
key: members
body: { included: [{ keys: [ana] }] }
`;

const FLAG = 'kind: Flag\nkey: f\n';
const production = (block) => `${FLAG}environments:\n  production: ${block}\n`;
const NORDICS = { description: 'Nordics', when: [{ attribute: 'country', in: ['SE'] }] };

/** Runs a command in a folder, and returns the one file that it edited. */
async function edited(document, command) {
  const dir = folderWith({ 'flagplan.yaml': CONFIG, 'templates.yaml': TEMPLATES, 'f.yaml': document });
  const { edited: files } = await command(dir);
  expect(files).toEqual([expect.not.stringContaining('templates')]);
  return readFileSync(join(dir, files[0]), 'utf8');
}

const afterSet = (document, setting) =>
  edited(document, (dir) => set({ dir, flag: 'f', environment: 'production', ...setting }));

test('list, eval and test answer from the expanded flag', async () => {
  const cases = '[{ context: { key: ana, country: SE }, expect: false }, { context: { key: bo }, expect: true }]';
  const dir = folderWith({
    ...{ 'flagplan.yaml': CONFIG, 'templates.yaml': TEMPLATES, 'staff.yaml': 'kind: Segment\nkey: staff\n' },
    'f.yaml': `${FLAG}environments: { "*": { use: gated, with: { share: 100 } } }\n`,
    'test.yaml': `kind: Test\nflag: f\nenvironment: staging\ncases: ${cases}\n`,
  });
  expect((await list({ dir })).flags[0].environments.staging.served.text).toMatch(/^on: Staff: true; Nordics: false/);
  expect((await runTests({ dir })).cases.map(({ status }) => status)).toEqual(['passed', 'passed']);
  const context = { key: 'ana', country: 'SE' };
  expect(await evaluate({ dir, subject: 'f', environment: 'production', context })).toMatchObject({
    served: [{ value: false }],
  });
});

test("a template's milestone that changes nothing for one user is only a warning", async () => {
  const { diagnostics } = await read({
    't.yaml': TEMPLATES,
    'f.yaml': production('{ use: ramp, with: { share: 50 } }'),
  });
  expect(diagnostics).toMatchObject([
    { severity: 'warning', hint: expect.stringContaining('nothing needs to change') },
  ]);
});

describe('set', () => {
  test.each([
    ['adds a field beside use', '{ use: gated }', { enabled: false }, '{ use: gated, enabled: false }'],
    ['edits an override', '{ use: gated, enabled: no }', { enabled: true }, '{ use: gated, enabled: yes }'],
    [
      'edits a parameter',
      '{ use: gated, with: { share: 10% } }',
      { rollout: { true: 25 } },
      '{ use: gated, with: { share: 25% } }',
    ],
    ['gives a parameter', '{ use: gated }', { rollout: { false: 100 - 5 } }, '{ use: gated, with: { share: 5 } }'],
    [
      "keeps following a template's schedule that it gets ahead of",
      '{ use: ramp }',
      { rollout: { true: 50 } },
      '{ use: ramp, with: { share: 50 } }',
    ],
    ['replaces a rollout', '{ use: gated }', { serve: true }, '{ use: gated, fallthrough: true }'],
    [
      'leaves a parameter that fills another place too',
      '{ use: twice, with: { share: 10 } }',
      { rollout: { true: 25 } },
      '{ use: twice, with: { share: 10 }, fallthrough: { rollout: { true: 25 } } }',
    ],
    [
      'keeps a rollout one-sided',
      '{ fallthrough: { rollout: { true: 10 } } }',
      { rollout: { false: 100 } },
      '{ fallthrough: { rollout: { true: 0 } } }',
    ],
  ])('%s', async (_, before, setting, after) => {
    expect(await afterSet(production(before), setting)).toBe(production(after));
  });

  test('gives an environment under "*" a copy of that block', async () => {
    const before = `${FLAG}environments:\n  # Everywhere\n  "*": { use: gated, with: { share: 10 } } # for now\n`;
    expect(await afterSet(before, { enabled: false })).toBe(
      `${before}  production:\n    use: gated\n    with: { share: 10 }\n    enabled: false\n`,
    );
  });

  test.each([
    ['Nordics', true, [{ use: 'staff' }, { ...NORDICS, serve: true }]],
    [
      'Staff',
      false,
      [
        { use: 'staff', with: { serve: false } },
        { ...NORDICS, serve: false },
      ],
    ],
  ])("copies a template's list to edit the rule %s, and keeps the uses in it", async (rule, serve, rules) => {
    const { environments } = parse(await afterSet(production('{ use: gated }'), { rule, serve }));
    expect(environments).toEqual({ production: { use: 'gated', rules } });
  });

  test('overrides an environment that a template at the top brings', async () => {
    expect(parse(await afterSet(`${FLAG}use: usual\n`, { rollout: { true: 5 } }))).toEqual({
      ...{ kind: 'Flag', key: 'f', use: 'usual' },
      environments: { production: { use: 'gated', with: { share: 5 } } },
    });
  });

  test('takes a share from a variation that the template serves', async () => {
    const document = `${FLAG}use: sized\nenvironments: { production: { use: split } }\n`;
    const { environments } = parse(await afterSet(document, { rollout: { s: 50, l: 50 } }));
    expect(environments.production).toEqual({ use: 'split', fallthrough: { rollout: { s: 50, l: 50 } } });
  });

  test("folds the due milestones of a template's schedule into the one environment that it edits", async () => {
    const { environments } = parse(
      await afterSet(`${FLAG}environments: { "*": { use: launch } }\n`, { enabled: false }),
    );
    expect(environments).toEqual({
      '*': { use: 'launch' },
      production: { use: 'launch', schedule: [{ at: '2999-01-01', fallthrough: true }] },
    });
  });

  test.each([
    ['launch', true],
    ['ramp', false],
  ])('says whether it copies the schedule of the template %s', async (use, isCopied) => {
    const dir = folderWith({ 'flagplan.yaml': CONFIG, 't.yaml': TEMPLATES, 'f.yaml': production(`{ use: ${use} }`) });
    const { notes } = await set({ dir, flag: 'f', environment: 'production', enabled: false });
    const note = `own copy of the schedule from the template "${use}"`;
    expect(notes.some(({ text }) => text.includes(note))).toBe(isCopied);
  });

  test('turns a flag off while a template that it does not use is broken', async () => {
    const users = Array.from({ length: 5 }, (_, index) => [`u${index}.yaml`, `kind: Flag\nkey: u${index}\nuse: bad\n`]);
    const dir = folderWith({
      ...{ 'flagplan.yaml': CONFIG, 'f.yaml': production('{ use: gated }'), ...Object.fromEntries(users) },
      'templates.yaml': `${TEMPLATES}---\nkind: Template\nkey: bad\n`,
    });
    expect((await set({ dir, flag: 'f', environment: 'production', enabled: false })).edited).toEqual(['f.yaml']);
  });
});

describe('promote', () => {
  const afterPromote = async (blocks) => {
    const command = (dir) => promote({ dir, flag: 'f', from: 'staging', to: 'production' });
    return parse(await edited(`${FLAG}environments: ${blocks}\n`, command)).environments.production;
  };

  test('moves a parameter', async () => {
    const blocks = '{ "*": { use: gated, with: { share: 50 } }, production: { use: gated, enabled: false } }';
    expect(await afterPromote(blocks)).toEqual({ use: 'gated', with: { share: 50 }, enabled: false });
  });

  test('copies a rule as the use that it is', async () => {
    expect(await afterPromote('{ staging: { use: gated }, production: { enabled: false } }')).toMatchObject({
      rules: [{ use: 'staff' }, { ...NORDICS, serve: false }],
    });
  });
});

describe('an edit that pull can ask for', () => {
  /** The document after an edit that makes it mean what `meant` spells out. */
  async function meaning(document, meant) {
    const files = { 'templates.yaml': TEMPLATES, 'f.yaml': document };
    const dir = folderWith({ 'flagplan.yaml': CONFIG, ...files });
    const [{ declared }, target] = [await read(files), await read({ ...files, 'f.yaml': meant })];
    const rewrite = { declared: declared[0], target: bare(target.declared[0]) };
    const { edits, refused } = await editResources([rewrite], { dir, config, declared });
    expect([target.diagnostics, refused]).toEqual([[], []]);
    return parse(edits.changes()[0].after);
  }
  const SIZED = `${FLAG}use: sized\nenvironments:\n  production: `;
  const BOT = 'kind: AIConfig\nkey: a\nuse: bot';
  const SEGMENT = 'kind: Segment\nkey: s\n';

  test.each([
    ['empties a list', production('{ use: gated }'), production('{ use: gated, rules: [] }')],
    ['empties a text', `${FLAG}use: usual\n`, `${FLAG}use: usual\ndescription: ""\n`],
    ['undoes bucketing', `${SIZED}{ use: split }`, `${SIZED}{ use: split, fallthrough: { by: key } }`],
    [
      'writes out a template that cannot be overridden',
      production('{ use: gated, rules: [{ use: staff }] }'),
      production('{ enabled: true, rules: [{ use: staff }], fallthrough: { managedBy: experiment } }'),
    ],
    ["edits an AI config's parameter", `${BOT}\n`, `${BOT}\nwith: { model: large }`],
    [
      "overrides a segment's template in one environment",
      `${SEGMENT}use: members\n`,
      `${SEGMENT}use: members\nenvironments: { staging: {}, production: { included: [{ keys: [bo] }] } }`,
    ],
    [
      'lists the environments that a segment is left in',
      `${SEGMENT}environments: { "*": { use: members } }\n`,
      `${SEGMENT}environments: { staging: { use: members } }`,
    ],
  ])('%s', async (_, document, meant) => {
    expect(await meaning(document, meant)).toEqual(parse(meant));
  });
});

describe('new --use', () => {
  const OFF = { enabled: false };
  test.each([
    [{ use: 'gated', with: { share: 10 } }, {}, { use: 'gated', with: { share: 10 }, ...OFF, offVariation: false }],
    [{ use: 'staff' }, {}, { ...OFF, rules: [{ use: 'staff' }], fallthrough: true, offVariation: false }],
    [{ use: 'usual' }, { use: 'usual' }, OFF],
    [{ use: 'sized' }, { use: 'sized' }, { ...OFF, fallthrough: 's', offVariation: 's' }],
  ])('puts %j where it belongs, and leaves the flag off', async (options, top, block) => {
    const text = await edited('', (dir) => newFlag({ dir, key: 'g', ...options }));
    expect(parse(text)).toEqual({ kind: 'Flag', key: 'g', ...top, environments: { '*': block } });
  });

  test('reads parameters from the command line', async () => {
    const project = await createProject();
    project.write({ 'templates.yaml': TEMPLATES });
    expect(await project.cli(['new', 'g', '--use', 'twice', '--with', 'share=12.5'])).toMatchObject({ code: 0 });
    expect(project.read('flags/g.yaml')).toContain('with: { share: 12.5 }');
  });

  test.each([
    [{ use: 'gatd' }, 'There is no template "gatd". Did you mean "gated"?'],
    [{ use: 'twice' }, 'Add --with share=VALUE.'],
    [{ use: 'twice', with: { shar: 1 } }, 'has no parameter "shar". Did you mean "share"?'],
    [{ use: 'members' }, 'Unknown field "included"'],
    [{ with: { share: 1 } }, 'needs --use'],
  ])('refuses %j', async (options, message) => {
    await expect(edited('', (dir) => newFlag({ dir, key: 'g', ...options }))).rejects.toThrow(message);
  });
});
