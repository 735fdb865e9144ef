import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { diffLines } from 'diff';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseDocument, visit } from 'yaml';
import { FileEdits } from '../../src/files/file-edits.ts';
import { disagreement } from '../../src/files/edit/agreement.ts';
import { editResources } from '../../src/files/edit/index.ts';
import { addResources } from '../../src/files/write/index.ts';
import { twoStates } from './arbitraries.ts';
import { config, type Files, folderWith, read, resources } from './support.ts';

/** Lets `change` work on a copy of the first resource. If it returns null, the document is to be removed. */
async function edit(files: Files, change: (resource: any) => unknown, dir = folderWith(files)) {
  const { declared, diagnostics } = await read(files);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  const { source, ...copy } = declared[0];
  const target = JSON.parse(JSON.stringify(copy));
  const rewrite = { declared: declared[0], target: change(target) === null ? undefined : target };
  const { edits, refused } = await editResources([rewrite], { dir, config, declared });
  const changes = edits.changes();
  const diff = changes.flatMap(({ before = '', after = '' }) =>
    diffLines(before, after).flatMap(({ added, removed, value }) =>
      added || removed
        ? value
            .trimEnd()
            .split('\n')
            .map((line) => (added ? '+' : '-') + line)
        : [],
    ),
  );
  return { edits, dir, diff, text: changes[0]?.after, refused: refused.map(({ reason }) => reason.text) };
}

const FLAG = `# Owned by payments
kind: flag
key: checkout
name: 'Checkout'   # shown in the UI
tags: [a,b]
variations:
- {name: control, value: classic}
- {name: treatment, value: one-page}

environments:
    production:
        enabled: Yes   # since March
        targets:
        - serve: treatment
          keys:
          - ana  # CEO
          - 007
        - {serve: classic, keys: [
            cy,  # support
            di
          ], until: 1 March 2030}
        rules:
        # First
        - description: Beta
          when: [segment: beta]
          serve: treatment
        # Second
        - description: Nordic
          when:
          - {attribute: country, in: [NO, SE], negate: no}
          serve:
              rollout: {treatment: 25%, control: 75%}
        fallthrough: control  # safe
`;

describe('only what must change does', () => {
  const [CLASSIC, ONE_PAGE] = ['"classic"', '"one-page"'];
  it.each<[string, (fields: any, production: any) => unknown, string[]]>([
    [
      'a boolean',
      (_, p) => (p.enabled = false),
      ['-        enabled: Yes   # since March', '+        enabled: No   # since March'],
    ],
    [
      'a quoted text',
      (f) => (f.name = "Ana's"),
      ["-name: 'Checkout'   # shown in the UI", "+name: 'Ana''s'   # shown in the UI"],
    ],
    ['a new field', (f) => (f.description = 'One\ntwo'), ['+description: |-', '+    One', '+    two']],
    ['a tag', (f) => f.tags.push('c'), ['-tags: [a,b]', '+tags: [a,b,c]']],
    [
      'a new key',
      (_, p) => p.targets.push({ contextKind: 'user', key: 'bo', variation: ONE_PAGE }),
      ['+          - bo'],
    ],
    ['a removed key', (_, p) => p.targets.splice(1, 1), ['-          - 007']],
    [
      'a key between brackets',
      (_, p) => p.targets.push({ ...p.targets[3], key: 'ed' }),
      ['-            di', '+            di,', '+            ed'],
    ],
    [
      "a clause's values",
      (_, p) => (p.rules[1].when[0].values = ['DK', 'SE', 'NO']),
      [
        '-          - {attribute: country, in: [NO, SE], negate: no}',
        '+          - {attribute: country, in: [NO, SE, DK], negate: no}',
      ],
    ],
    [
      'weights',
      (_, p) => (p.rules[1].serve.rollout = { [CLASSIC]: 50_000, [ONE_PAGE]: 50_000 }),
      [
        '-              rollout: {treatment: 25%, control: 75%}',
        '+              rollout: {treatment: 50%, control: 50%}',
      ],
    ],
    [
      "a rule's first field",
      (_, p) => delete p.rules[0].description,
      ['-        - description: Beta', '-          when: [segment: beta]', '+        - when: [segment: beta]'],
    ],
    [
      'a new rule, in the indentation of the file',
      (_, p) => p.rules.push({ when: [{ segments: ['staff'] }], serve: { variation: CLASSIC } }),
      ['+        - when:', '+          - segment: staff', '+          serve: control'],
    ],
    [
      'a variation that becomes a rollout',
      (_, p) => (p.fallthrough = { rollout: { [CLASSIC]: 100_000 } }),
      [
        '-        fallthrough: control  # safe',
        '+        fallthrough:  # safe',
        '+            rollout: { control: 100 }',
      ],
    ],
  ])('%s', async (_name, change, expected) => {
    const { diff } = await edit({ 'a.yaml': FLAG }, (flag) => void change(flag.fields, flag.environments.production));
    expect(diff).toEqual(expected);
  });

  it('moves a comment with its rule', async () => {
    const { text } = await edit({ 'a.yaml': FLAG }, (flag) => flag.environments.production.rules.reverse());
    expect(text).toMatch(/# Second\n +- description: Nordic[^#]*# First\n +- description: Beta/);
  });

  it('renames a variation wherever it is named, in other files too', async () => {
    const child =
      'kind: Flag\nkey: b\nenvironments:\n  staging:\n    prerequisites: [{ flag: checkout, serves: control }]\n';
    const { diff } = await edit(
      { 'a.yaml': FLAG, 'b.yaml': child },
      (flag) => (flag.fields.variations[0].name = 'old'),
    );
    expect(diff.filter((line) => line.startsWith('+')).map((line) => line.slice(1).trim())).toEqual([
      '- {name: old, value: classic}',
      'rollout: {treatment: 25%, old: 75}',
      'fallthrough: old  # safe',
      'prerequisites: [{ flag: checkout, serves: old }]',
    ]);
  });

  it('gives a segment an environment of its own once it differs', async () => {
    const segment = 'kind: Segment\nkey: s\nincluded:\n  - keys: [ana] # all\n';
    const { text } = await edit({ 'a.yaml': segment }, (each) => (each.environments.staging.included = []));
    expect(text).toBe(`${segment}environments:\n  staging:\n    included: []\n  production: {}\n`);
  });

  it.each<[string, (text: string) => Buffer]>([
    ['CRLF and a byte order mark', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['mixed line endings', (text) => Buffer.from(text.replaceAll('}\n', '}\r\n'))],
    ['no final line break', (text) => Buffer.from(text.trimEnd())],
  ])('keeps %s', async (_name, store) => {
    const { edits, dir } = await edit({ 'a.yaml': store(FLAG) }, (flag) => (flag.fields.name = 'Café'));
    await edits.save();
    expect(readFileSync(join(dir, 'a.yaml'))).toEqual(store(FLAG.replace("'Checkout'", "'Café'")));
  });
});

describe('anchors', () => {
  const shared = (production: string) => ({
    'a.yaml': `kind: Flag\nkey: a\nenvironments:\n  staging: &all\n    enabled: true\n    targets: [{ serve: true, keys: [a] }]\n  production:${production}\n`,
  });

  it('an alias becomes a merge key with an override', async () => {
    const { diff } = await edit(shared(' *all'), (flag) => (flag.environments.production.enabled = false));
    expect(diff).toEqual(['-  production: *all', '+  production:', '+    <<: *all', '+    enabled: false']);
  });

  it('an inherited list is emptied locally', async () => {
    const { diff } = await edit(shared('\n    <<: *all'), (flag) => (flag.environments.production.targets = []));
    expect(diff).toEqual(['+    targets: []']);
  });

  const turnOff = (flag) => (flag.environments.staging.enabled = false);
  const flagWith = (environments) => `kind: Flag\nkey: a\nenvironments:${environments}\n`;

  it.each([
    [
      '\n  staging: &all # both\n    enabled: true # since May\n  production: *all',
      '\n  staging:\n    <<: &all # both\n      enabled: true # since May\n    enabled: false\n  production: *all',
    ],
    [
      '\n  staging: &all { enabled: true }\n  production: { <<: *all }',
      '\n  staging:\n    <<: &all { enabled: true }\n    enabled: false\n  production: { <<: *all }',
    ],
    [
      ' { staging: &all { enabled: true }, production: *all }',
      ' { staging: { <<: &all { enabled: true }, enabled: false }, production: *all }',
    ],
    [
      '\n  staging:\n    enabled: &on yes\n  production:\n    enabled: *on',
      '\n  staging:\n    enabled: no\n  production:\n    enabled: &on yes',
    ],
  ])('an edit to an anchored value does not reach its aliases: %j', async (before, after) => {
    expect((await edit({ 'a.yaml': flagWith(before) }, turnOff)).text).toBe(flagWith(after));
  });

  it('an anchored rule gets an override', async () => {
    const rules = (first) => flagWith(`\n  staging:\n    rules:\n      - ${first}\n  production:\n    rules: [*all]`);
    const files = { 'a.yaml': rules('&all\n        when: []\n        serve: true') };
    const { text } = await edit(files, (flag) => (flag.environments.staging.rules[0].disabled = true));
    expect(text).toBe(rules('<<: &all\n          when: []\n          serve: true\n        disabled: true'));
  });

  it('a shared list of several lines is not edited', async () => {
    const text = flagWith(
      '\n  staging:\n    rules: &all\n      - { when: [], serve: true }\n  production:\n    rules: *all',
    );
    const { diff, refused } = await edit(
      { 'a.yaml': `# A\n---\n${text}` },
      (flag) => (flag.environments.staging.rules = []),
    );
    expect([diff, refused]).toEqual([
      [],
      [expect.stringMatching(/^a.yaml:7 .* anchor &all, .* in place of each \*all/)],
    ]);
  });
});

describe('removing a document', () => {
  it('leaves the others, and the head of the file', async () => {
    const { text } = await edit({ 'a.yaml': `${FLAG}--- # next\nkind: Flag\nkey: b\n` }, () => null);
    expect(text).toBe('# Owned by payments\n--- # next\nkind: Flag\nkey: b\n');
  });

  it('deletes a file that holds no other', async () => {
    const { edits, dir } = await edit({ 'a.yaml': `---\n${FLAG}---\n` }, () => null);
    await edits.save();
    expect(existsSync(join(dir, 'a.yaml'))).toBe(false);
  });
});

describe('attachments', () => {
  const bot = (key: string) =>
    `kind: AIConfig\nkey: ${key}\nvariations:\n  - key: short\n    messages:\n      - { role: system, file: ../prompts/a.md }\n`;
  const files = { 'ai/a.yaml': bot('a'), 'prompts/a.md': 'Be brief.\r\n' };
  const reword = (config: any) => (config.fields.variations[0].messages[0].content = 'Be kind.');

  it('are written back to their own files', async () => {
    const { edits, dir } = await edit(files, reword);
    await edits.save();
    expect(readFileSync(join(dir, 'prompts/a.md'), 'utf8')).toMatch(/^Be kind\.(\r\n)?$/);
    expect(readFileSync(join(dir, 'ai/a.yaml'), 'utf8')).toBe(bot('a'));
  });

  it('go with their document, unless another reads them too', async () => {
    const deleted = async (input: Files) => (await edit(input, () => null)).edits.changes().map(({ path }) => path);
    expect(await deleted(files)).toEqual(['ai/a.yaml', 'prompts/a.md']);
    expect(await deleted({ ...files, 'ai/b.yaml': bot('b') })).toEqual(['ai/a.yaml']);
  });

  it('are not edited while another document reads them', async () => {
    const { diff, refused } = await edit({ ...files, 'ai/b.yaml': bot('b') }, reword);
    expect(diff).toEqual([]);
    expect(refused).toEqual([expect.stringContaining('other documents read prompts/a.md too')]);
  });
});

it('does not overwrite a file that was saved meanwhile', async () => {
  const newer = FLAG.replace('Yes', 'No');
  const early = await edit({ 'a.yaml': FLAG }, () => null, folderWith({ 'a.yaml': newer }));
  expect(early.refused).toEqual([expect.stringContaining('changed while')]);

  const { edits, dir } = await edit({ 'a.yaml': FLAG }, (flag) => (flag.fields.name = 'New'));
  writeFileSync(join(dir, 'a.yaml'), newer);
  await expect(edits.save()).rejects.toThrow('changed while');
  expect(readFileSync(join(dir, 'a.yaml'), 'utf8')).toBe(newer);
});

it('turns any document, in any layout, into any other state', async () => {
  const dir = folderWith({});
  const layout = fc.record({
    collectionStyle: fc.constantFrom('any', 'block', 'flow'),
    indent: fc.constantFrom(2, 4),
    indentSeq: fc.boolean(),
    comments: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(twoStates, layout, async ([start, target], { comments, ...options }) => {
      const edits = new FileEdits(dir);
      await addResources(edits, [start], { config, others: [] });
      const document = parseDocument(edits.changes()[0].after!, { schema: 'failsafe' });
      if (comments) visit(document, { Scalar: (key, node) => void (key !== 'key' && (node.comment = ' note')) });
      const text = document.toString({ ...options, doubleQuotedAsJSON: true } as any);
      writeFileSync(join(dir, 'a.yaml'), text);

      const edited = await edit({ 'a.yaml': text }, (resource) => Object.assign(resource, target), dir);
      expect(edited.refused, text).toEqual([]);
      const [result] = await resources(edited.text ?? text);
      expect(disagreement(result, target)).toBeUndefined();
      expect(edited.text ?? text).toContain('# yaml-language-server');
      expect((await edit({ 'a.yaml': text }, () => {}, dir)).diff).toEqual([]);
    }),
    { seed: 2027, numRuns: 60, endOnFailure: true },
  );
});
