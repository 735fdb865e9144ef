import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Repository } from '../../src/git/repository.ts';
import { withWorktree } from '../../src/git/worktree.ts';
import { refs, validate } from '../../src/index.ts';
import { refsMarkdown, refsText } from '../../src/report/index.ts';
import { git, temporaryFolder } from '../support/git.ts';
import { Project } from '../support/project.ts';

const USE = `isOn('dark-mode');\n`;
const config = (code, more = {}) => ({
  ...{ version: 1, provider: 'launchdarkly', project: 'demo', environments: ['production'] },
  ...{ code, ...more },
});

/** A repository whose flags are in `flags/`. */
function repository(files, code: object = { paths: ['../src'] }, { inGit = true } = {}) {
  const project = new Project({ dir: temporaryFolder() } as any);
  if (inGit) project.git('init', '-q');
  project.write({
    'flags/flagplan.yaml': config(code),
    'flags/all.yaml': ['dark-mode', 'dark'].map((key) => ({ kind: 'Flag', key })),
    ...files,
  });
  return project;
}

const search = ({ dir }, key?) => refs({ dir: join(dir, 'flags'), key });
const placesIn = ({ flags }) =>
  flags.flatMap(({ references }) => references.map(({ file, line }) => `${file}:${line}`));
const places = async (project) => placesIn(await search(project));

test('gives each line that names a flag, and says which flags the code lacks', async () => {
  const project = repository({
    'src/app.ts': `const a = 1;\r\n  isOn('dark-mode') && isOn('dark-mode');\r\n`,
    'src/app.py': `a = 1\r\rif client.dark_mode():\r`,
    'src/old.go': 'flags.OldNav',
    'flags/old.yaml': { kind: 'Flag', key: 'old-nav', archived: true },
  });
  const report = await search(project);
  expect(report.flags.map(({ key, references }) => [key, references])).toEqual([
    ['dark', []],
    [
      'dark-mode',
      [
        { file: 'src/app.py', line: 3, column: 11, name: 'dark_mode' },
        { file: 'src/app.ts', line: 2, column: 9, name: 'dark-mode' },
      ],
    ],
    ['old-nav', [{ file: 'src/old.go', line: 1, column: 7, name: 'OldNav' }]],
  ]);
  expect(refsText(report, { colour: false })).toMatch(
    /Archived, and still[^]*old-nav[^]*src\/app.py:3, as dark_mode[^]*Not found in the code[^]*dark\n[^]*names 2 of 3 flags/,
  );
  expect(refsMarkdown(report)).toContain('`src/app.ts:2`');
});

test('searches for a key that no file declares, and warns that it may be mistyped', async () => {
  const project = repository({ 'src/app.ts': `isOn('dark-moed');\n${USE}` });
  const report = await search(project, 'flag/dark-moed');
  expect([placesIn(report), report.diagnostics]).toMatchObject([
    ['src/app.ts:1'],
    [{ hint: 'Did you mean "dark-mode"?' }],
  ]);
  await expect(search(project, 'segment/beta')).rejects.toThrow("is not a flag's key");
});

test.each([true, false])('honours each .gitignore, and reads untracked files (in git: %s)', async (inGit) => {
  const files = {
    '.gitignore': 'dist\n*.log\n',
    'src/web/.gitignore': '*.js\n!kept.js\n',
    ...Object.fromEntries(
      ['dist/a.js', 'a.log', 'web/a.js', 'web/kept.js', 'b.js', '.env.example', 'node_modules/a.js', 'å b\n.js'].map(
        (name) => [`src/${name}`, USE],
      ),
    ),
  };
  expect(await places(repository(files, undefined, { inGit }))).toEqual([
    'src/.env.example:1',
    'src/b.js:1',
    'src/web/kept.js:1',
    'src/å b\n.js:1',
  ]);
});

test('reads what is on disk, and not what was committed', async () => {
  const project = repository({ 'src/deleted.ts': USE, 'src/edited.ts': USE });
  project.commit();
  project.write({ 'src/deleted.ts': null, 'src/edited.ts': `\n${USE}` });
  expect(await places(project)).toEqual(['src/edited.ts:2']);
});

test('reads UTF-16, legacy encodings and minified files, and no binary one', async () => {
  const project = repository({
    'src/little.cs': Buffer.from(`\uFEFF\n${USE}`, 'utf16le'),
    'src/big.cs': Buffer.from(`\n\n${USE}`, 'utf16le').swap16(),
    'src/latin.php': Buffer.from(`// Blåbær\n${USE}`, 'latin1'),
    'src/bundle.min.js': `${'a.b(c);'.repeat(500_000)}${USE.trim().repeat(1000)}`,
    'src/logo.png': Buffer.concat([Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0]), Buffer.from(USE)]),
  });
  expect(await places(project)).toEqual(['src/big.cs:3', 'src/bundle.min.js:1', 'src/latin.php:2', 'src/little.cs:2']);
});

test("skips each flagplan folder's own files, saved plans and OpenFeature's generated code", async () => {
  const project = repository(
    {
      'flags/schemed.yaml': { kind: 'Flag', key: 'schemed', schema: { file: 'schema.json' } },
      'flags/schema.json': '{ "title": "dark-mode" }',
      'flags/.flagplan/drift.json': '["flag/dark-mode"]',
      'mobile/flagplan.yaml': config(undefined, { exclude: ['app.yaml'], unmanaged: ['flag/dark-mode'] }),
      'mobile/flags/dark-mode.yml': '{ kind: Flag, key: dark-mode }',
      'mobile/app.yaml': 'flag: dark-mode',
      'plan.json': JSON.stringify({ version: 1, provider: 'growthbook', project: 'demo', steps: ['flag/dark-mode'] }),
      'src/openfeature.go': `// Code generated by OpenFeature CLI. DO NOT EDIT.\nvar DarkMode = 1`,
    },
    { paths: ['..'] },
  );
  expect(await places(project)).toEqual(['mobile/app.yaml:1']);
});

test('takes globs and exclusions', async () => {
  const names = ['apps/a/src/x.ts', 'apps/a/x.ts', 'apps/b/src/x.test.ts', 'apps/b/src/old/x.ts', 'pages/[id]/x.ts'];
  const project = repository(Object.fromEntries([...names, 'pages/i/x.ts'].map((name) => [name, USE])), {
    paths: ['../apps/*/src', '..\\pages\\[id]'],
    exclude: ['*.test.ts', '../apps/b/src/old/'],
  });
  expect(await places(project)).toEqual(['apps/a/src/x.ts:1', 'pages/[id]/x.ts:1']);
});

test.each([
  [{ paths: ['../app/(shop)/**/*.tsx'] }, ['app/(shop)/[...id]/p.tsx']],
  [{ paths: ['../*/(shop)/**/*.tsx'] }, ['app/(shop)/[...id]/p.tsx']],
  [{ paths: ['../app/(shop)/[...id]/*.tsx'] }, ['app/(shop)/[...id]/p.tsx']],
  [{ paths: ['../app/@(shop|cart)/*.(tsx|jsx)'] }, ['app/shop/p.tsx']],
  [{ paths: ['../app'], exclude: ['(shop)', '*.json'] }, ['app/shop/p.tsx']],
  [{ paths: ['../app'], exclude: ['*.tsx', '*.json', '!config.json'] }, ['app/config.json']],
  [{ paths: ['../app'], exclude: ['!*.json', '../app', '!../app/shop'] }, ['app/shop/p.tsx']],
])('%j covers %j', async (code, expected) => {
  const names = ['app/(shop)/[...id]/p.tsx', 'app/shop/p.tsx', 'app/config.json', 'app/data.json'];
  const project = repository(Object.fromEntries(names.map((name) => [name, USE])), code);
  expect(await places(project)).toEqual(expected.map((file) => `${file}:1`));
});

test('reads code with a NUL in it, and names what Git LFS has not fetched, unless it is a picture or the like', async () => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 9\n`;
  const report = await search(
    repository({ 'src/a.ts': `const SEP = "\0";\n${USE}`, 'src/big.js': pointer, 'src/logo.PNG': pointer }),
  );
  expect([placesIn(report), report.unsearched]).toEqual([
    ['src/a.ts:2'],
    [{ file: 'src/big.js', reason: 'is in Git LFS, and has not been fetched' }],
  ]);
});

test('follows a link within the repository, and none that leads out of it or to what git ignores', async () => {
  const outside = repository({ 'secret.ts': USE }, undefined, { inGit: false });
  const project = repository({
    'src/a.ts': '',
    'common/b.ts': USE,
    '.gitignore': '.env\n',
    '.env': USE,
    '.git/note': USE,
  });
  const links = { common: '../common', circle: '.', gone: 'nowhere', env: '../.env', git: '../.git/note' };
  for (const [name, target] of Object.entries({ ...links, out: outside.dir, file: join(outside.dir, 'secret.ts') }))
    symlinkSync(target, join(project.dir, 'src', name));
  const report = await search(project);
  expect([placesIn(report), report.unsearched]).toEqual([
    ['common/b.ts:1'],
    [
      { file: 'src/file', reason: 'is a link that leads out of the repository' },
      { file: 'src/gone', reason: 'is a link that leads nowhere' },
      { file: 'src/out', reason: 'is a link that leads out of the repository' },
    ],
  ]);

  // A glob does not match a link to a folder, but may match what is in that folder.
  project.write({ 'flags/flagplan.yaml': config({ paths: ['../src/**/*.ts'] }), 'common/c.txt': USE });
  const globbed = await search(project);
  expect([placesIn(globbed), globbed.unsearched]).toMatchObject([['common/b.ts:1'], [{ file: 'src/out' }]]);

  project.write({ 'flags/flagplan.yaml': config({ paths: ['../src/out'] }) });
  await expect(search(project)).rejects.toThrow('leads out of the repository');
});

describe('a path that gives no code is an error', () => {
  test.each([
    ['../scr', 'The code path "../scr" does not exist.'],
    ['../..', 'leads out of the repository'],
    ['../../*/src', 'leads out of the repository'],
    ['/srv/app', 'cannot be absolute'],
    ['!../src', 'cannot be negated'],
    ['../.git', 'holds no file to search'],
    ['../dist', 'holds no file to search'],
    ['../src/*.go', 'holds no file to search'],
  ])('%s', async (path, message) => {
    const project = repository(
      { 'src/a.ts': USE, 'dist/a.js': USE, '.gitignore': 'dist' },
      { paths: ['../src', path] },
    );
    await expect(search(project)).rejects.toMatchObject({
      diagnostics: [{ message: expect.stringContaining(message), place: { file: 'flagplan.yaml', line: 9 } }],
    });
  });

  test('as the flagplan folder alone is, and no path at all', async () => {
    await expect(search(repository({}, { paths: ['.'] }))).rejects.toThrow("only flagplan's own files");
    await expect(search(repository({}, { paths: [] }))).rejects.toThrow('flagplan.yaml:7');
    await expect(search(repository({ 'flags/flagplan.yaml': config(undefined) }))).rejects.toThrow('Add code:');
  });

  test('in validate too', async () => {
    await expect(validate({ dir: join(repository({}).dir, 'flags') })).rejects.toThrow('"../src" does not exist');
  });
});

test('searches a submodule, and names one that is not checked out', async () => {
  const project = repository({
    'src/a.ts': '',
    'src/lib/b.ts': USE,
    'src/lib/c.log': USE,
    'src/lib/.gitignore': '*.log',
  });
  const library = new Project({ dir: join(project.dir, 'src/lib') } as any);
  library.git('init', '-q');
  library.commit();
  expect(await places(project)).toEqual(['src/lib/b.ts:1']);
  project.commit();
  expect(await places(project)).toEqual(['src/lib/b.ts:1']);

  const clone = temporaryFolder();
  git(clone, 'clone', '-q', project.dir, '.');
  const report = await search({ dir: clone });
  expect(report.unsearched).toEqual([{ file: 'src/lib', reason: 'is a submodule that is not checked out' }]);
  expect(refsText(report, { colour: false })).toContain('Part of the code was not searched: src/lib is a submodule');

  // Nobody can tell whether a path inside it exists, so that is no error, and the guard trips.
  const inside = new Project({ dir: clone } as any);
  inside.write({ 'flags/flagplan.yaml': config({ paths: ['../src/lib/deep'] }) });
  await validate({ dir: join(clone, 'flags') });
  expect((await search(inside)).unsearched).toEqual(report.unsearched);
  inside.write({ 'flags/flagplan.yaml': config({ paths: ['../src/lib/deep'], exclude: ['lib'] }) });
  await expect(search(inside)).rejects.toThrow('does not exist');
});

describe('code that is not checked out is read from git', () => {
  function committed() {
    const project = repository({ 'src/a.ts': USE, 'src/b.ts': `\n${USE}`, 'common/c.ts': USE });
    mkdirSync(join(project.dir, 'src/deep'));
    symlinkSync('../../common', join(project.dir, 'src/deep/common'));
    project.commit();
    return project;
  }
  const ALL = ['common/c.ts:1', 'src/a.ts:1', 'src/b.ts:2'];

  test('in a sparse, shallow and partial clone, with one fetch for its files', async () => {
    const project = committed();
    project.git('config', 'uploadpack.allowFilter', 'true');
    const clone = () => {
      const dir = temporaryFolder();
      git(dir, 'clone', '-q', '--depth=1', '--filter=blob:none', '--sparse', `file://${project.dir}`, '.');
      git(dir, 'sparse-checkout', 'set', 'flags');
      return dir;
    };
    const [dir, cutOff] = [clone(), clone()];
    const packs = () => Number(/^packs: (\d+)/m.exec(git(dir, 'count-objects', '-v'))![1]);
    const before = packs();
    expect(await places({ dir })).toEqual(ALL);
    // The other one is for the link.
    expect(packs() - before).toBe(2);

    git(cutOff, 'remote', 'set-url', 'origin', join(project.dir, 'gone'));
    const { unsearched } = await search({ dir: cutOff });
    expect(unsearched.map(({ reason }) => reason)).toContainEqual(expect.stringContaining('cannot be fetched'));
  });

  test('in the worktree that holds only the flagplan folder of a commit', async () => {
    const project = committed();
    const opened = (await Repository.open(project.dir))!;
    expect(await withWorktree(opened, opened.head!, 'flags', ({ root }) => places({ dir: root }))).toEqual(ALL);
  });
});
