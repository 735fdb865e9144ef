import { existsSync, lstatSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { format } from 'prettier';
import ts from 'typescript';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { exportFlags, generate, refs } from '../../src/index.ts';
import { folderWith, HOSTILE_TEXTS, withValues } from './support.ts';

const DARK = { kind: 'Flag', key: 'dark-mode' };
const moduleOf = (documents, config?) => generate({ dir: folderWith(documents, config).dir, target: 'typescript' });
async function manifestOf(documents, config?) {
  const { content, diagnostics } = await generate({ dir: folderWith(documents, config).dir, target: 'openfeature' });
  return { flags: JSON.parse(content).flags, warnings: diagnostics.map(({ message }) => message) };
}

/** The members of `FlagValues` as the compiler reads them, each with its doc comment and tags. */
function documentation(content) {
  const source = ts.createSourceFile('flags.ts', content, ts.ScriptTarget.Latest, true);
  const { type } = source.statements.find((each: any) => each.name?.text === 'FlagValues') as any;
  const members = type.members.map((member) => [
    member.name.text,
    { text: member.jsDoc?.[0].comment, tags: ts.getJSDocTags(member).map(({ tagName }) => tagName.text) },
  ]);
  return { members: Object.fromEntries(members), directives: (source as any).commentDirectives };
}

describe('the TypeScript module', () => {
  test('documents each flag, marks the deprecated, and leaves out the archived and other kinds', async () => {
    const { content } = await moduleOf([
      { ...DARK, description: 'Ask ana@example.com', removeBy: '2027-06-01' },
      { kind: 'Flag', key: 'old', name: 'The old one', deprecated: true },
      { kind: 'Flag', key: 'gone', archived: true },
      { kind: 'Segment', key: 'beta' },
    ]);
    expect(documentation(content).members).toEqual({
      'dark-mode': { text: 'Ask ana@example.com\n\nTo be removed by 2027-06-01.', tags: [] },
      old: { text: 'The old one', tags: ['deprecated'] },
    });
  });

  test.each(HOSTILE_TEXTS)('keeps %j as text', async (hostile) => {
    const variations = [{ value: hostile.slice(0, 50), name: hostile, description: hostile }, { value: 'other' }];
    const { content } = await moduleOf([{ ...DARK, description: hostile, variations }]);
    const { members, directives } = documentation(content);
    expect([Object.keys(members), members['dark-mode'].tags, directives]).toEqual([['dark-mode'], [], undefined]);
    expect(content).not.toMatch(/(?!\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]|##\[/u);
    expect(members['dark-mode'].text).not.toMatch(/@internal|# sourceMappingURL/);
  });

  test('gives no name to keys that would share one, and says so', async () => {
    const { content, diagnostics } = await moduleOf(
      ['new-nav', 'newNav', 'HTTPRetry'].map((key) => ({ kind: 'Flag', key })),
    );
    expect(/flagKeys = \{([^}]*)\}/.exec(content)![1].trim()).toBe('httpRetry: "HTTPRetry",');
    expect(diagnostics).toMatchObject([
      {
        message: 'flagKeys leaves out "new-nav", since "newNav" would be named newNav too.',
        place: { file: 'all.yaml' },
      },
      { message: expect.stringContaining('leaves out "newNav"') },
    ]);
  });

  test('does not change with the clock, the order of documents, the targeting or a formatter', async () => {
    const schedule = [{ at: '2990-01-01', offVariation: 'v1', enabled: true }];
    const layout = (production) => withValues('layout', ['a', 'b'], { environments: { production } });
    const { content } = await moduleOf([DARK, layout({ offVariation: 'v0' })]);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2999-01-01') });
    onTestFinished(() => void vi.useRealTimers());
    expect((await moduleOf([layout({ enabled: false, offVariation: 'v0', schedule }), DARK])).content).toBe(content);
    expect(await format(content, { parser: 'typescript', singleQuote: true, printWidth: 40 })).toBe(content);
  });

  test('stays small for a schema whose references double at each level', async () => {
    const level = (index) => ({
      properties: { a: { $ref: `#/$defs/${index + 1}` }, b: { $ref: `#/$defs/${index + 1}` } },
    });
    const $defs = { ...Array.from({ length: 30 }, (_, index) => level(index)), 30: { type: 'string' } };
    const { content } = await moduleOf([withValues('deep', [{}], { schema: { $ref: '#/$defs/0', $defs } })]);
    expect(content.length).toBeLessThan(1_000_000);
  });
});

test.each([
  ["production's off variation", { staging: { offVariation: 'v1' }, production: { offVariation: 'v2' } }, {}, 'c'],
  ['the one under "*"', { '*': { offVariation: 'v1' } }, {}, 'b'],
  ["a template's", { production: { use: 'off' } }, {}, 'c'],
  ['the default for new environments', { staging: { offVariation: 'v2' } }, { defaults: { offVariation: 'v1' } }, 'b'],
  ['the only one that is named', { staging: { offVariation: 'v2' }, production: { offVariation: null } }, {}, 'c'],
  ['the first variation', {}, {}, 'a'],
  ['false, whatever staging serves', { staging: { offVariation: true } }, { variations: undefined }, false],
])('the fallback is %s', async (_, environments, rest, fallback) => {
  const template = { kind: 'Template', key: 'off', body: { offVariation: 'v2' } };
  const { flags } = await manifestOf([template, withValues('f', ['a', 'b', 'c'], { environments, ...rest })]);
  expect(flags.f.defaultValue).toBe(fallback);
});

describe("OpenFeature's manifest", () => {
  test.each([
    [[false, true], {}, 'boolean'],
    [['a', 'b'], {}, 'string'],
    [[1, 2], {}, 'integer'],
    [[1, 2.5], {}, 'float'],
    [[1, 2], { schema: { type: 'number' } }, 'float'],
    [[1, 2], { ignore: ['variations'] }, 'float'],
    [[1, 2], { ignore: ['variations'], schema: { type: 'integer' } }, 'integer'],
    [[[1], { a: 1 }], {}, 'object'],
    [[null, 'a'], {}, 'object'],
  ])('gives %j with %j the type %s', async (values, rest, flagType) => {
    expect((await manifestOf([withValues('f', values, rest)])).flags).toEqual({
      f: { flagType, defaultValue: values[0] },
    });
  });

  test('has descriptions that can be pasted into a comment of any language', async () => {
    const { flags } = await manifestOf([{ ...DARK, description: HOSTILE_TEXTS.join('\n'), deprecated: true }]);
    expect(flags['dark-mode'].description).toMatch(/^Deprecated\. ends \*&#47; export const/);
    expect(flags['dark-mode'].description).not.toMatch(/\*\/|"""|\\[uN]|@ts-|[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u);
  });

  test('leaves out the keys that no language can name, and warns of those that some cannot', async () => {
    const keys = ['1st', 'a-b', 'a_b', 'shop:cart', 'default', '__proto__'].map((key) => ({ kind: 'Flag', key }));
    const { flags, warnings } = await manifestOf([...keys, withValues('glob', ['*/*', ''])], {
      provider: 'growthbook',
    });
    expect(Object.keys(flags)).toEqual(['__proto__', 'default', 'glob']);
    expect(warnings).toEqual([
      'The manifest leaves out "1st", since a name in code must start with a letter.',
      'The manifest leaves out "a-b", since "a_b" would get the same name in code.',
      'The manifest leaves out "a_b", since "a-b" would get the same name in code.',
      '"default" is a reserved word in some languages.',
      `The fallback of "glob" could end the comment that OpenFeature's CLI puts it in.`,
      'The manifest leaves out "shop:cart", since a name in code cannot hold a colon or a bar.',
    ]);
  });
});

describe('--out', () => {
  function setUp(config?) {
    const folder = folderWith(
      [{ ...DARK, environments: { production: { enabled: false, offVariation: false } } }],
      config,
    );
    const run = async (name, options = {}) =>
      (await generate({ dir: folder.dir, target: 'typescript', out: join(folder.dir, name), ...options })).status;
    return { folder, run };
  }

  test('is written once, and --check tells missing, current and stale apart without writing', async () => {
    const { folder, run } = setUp();
    expect([await run('src/flags.ts', { check: true }), existsSync(join(folder.dir, 'src'))]).toEqual([
      'missing',
      false,
    ]);
    expect([await run('src/flags.ts'), await run('src/flags.ts')]).toEqual(['written', 'up-to-date']);
    const before = folder.read('src/flags.ts');
    folder.write({ 'more.yaml': { kind: 'Flag', key: 'more' } });
    expect([await run('src/flags.ts', { check: true }), folder.read('src/flags.ts')]).toEqual(['stale', before]);
    await expect(generate({ dir: folder.dir, target: 'typescript', check: true })).rejects.toThrow(
      '--check needs --out',
    );
  });

  test('is up to date with CRLF, a byte order mark or another layout of JSON, and keeps its line endings', async () => {
    const { folder, run } = setUp();
    await run('flags.ts');
    await run('flags.json', { target: 'openfeature' });
    folder.write({
      'flags.ts': `\uFEFF${folder.read('flags.ts').replaceAll('\n', '\r\n')}`,
      'flags.json': Buffer.from(`\uFEFF${JSON.stringify(JSON.parse(folder.read('flags.json')))}`, 'utf16le'),
    });
    const check = { check: true };
    expect([await run('flags.ts', check), await run('flags.json', { ...check, target: 'openfeature' })]).toEqual([
      'up-to-date',
      'up-to-date',
    ]);
    folder.write({ 'more.yaml': { kind: 'Flag', key: 'more' } });
    await run('flags.ts');
    expect(folder.read('flags.ts')).toMatch(/more: "more",\r\n/);
  });

  test('replaces an empty file and follows a link, and touches nothing that the same command did not write', async () => {
    const { folder, run } = setUp();
    const own = 'export const flags = {};\n';
    folder.write({ 'empty.ts': '', 'own.ts': own, 'src/a.ts': '' });
    await run('manifest.json', { target: 'openfeature' });
    for (const [name, target] of Object.entries({
      'to-empty.ts': 'empty.ts',
      'to-own.ts': 'own.ts',
      'to-none.ts': 'none.yaml',
      'to-yaml.ts': 'all.yaml',
    }))
      symlinkSync(target, join(folder.dir, name));
    expect([await run('to-empty.ts'), lstatSync(join(folder.dir, 'to-empty.ts')).isSymbolicLink()]).toEqual([
      'written',
      true,
    ]);

    for (const name of ['own.ts', 'to-own.ts', 'manifest.json'])
      await expect(run(name)).rejects.toThrow('was not written by');
    for (const name of ['new.yaml', 'NEW.YML', 'flagplan.yaml', 'to-yaml.ts'])
      await expect(run(name)).rejects.toThrow('is a YAML file');
    for (const name of ['flags.js', 'flags.MJS']) await expect(run(name)).rejects.toThrow('The module is TypeScript');
    await expect(run('', { out: '-', check: true })).rejects.toThrow('To print the result, leave out --out.');
    await expect(run('to-none.ts')).rejects.toThrow('leads nowhere');
    await expect(run('src')).rejects.toThrow('not a file');
    await expect(run('own.ts/flags.ts')).rejects.toThrow(/cannot be (used|written)/);
    expect(folder.read('own.ts')).toBe(own);
  });

  test('is no use of a flag, and neither is an export', async () => {
    const { folder, run } = setUp({ code: { paths: ['src'] }, files: { 'src/app.ts': 'flagKeys.darkMode' } });
    await run('src/flags.ts');
    await run('src/manifest.json', { target: 'openfeature' });
    await exportFlags({ dir: folder.dir, environment: 'production', out: join(folder.dir, 'src/export.json') });
    folder.write({ 'src/licensed.ts': `// Copyright\r\n${folder.read('src/flags.ts')}` });
    expect((await refs({ dir: folder.dir })).flags[0].references).toMatchObject([{ file: 'src/app.ts' }]);
  });
});
