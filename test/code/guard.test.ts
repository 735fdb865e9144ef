import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { exitCodeOf, planMarkdown, stale } from '../../src/index.ts';
import { staleText } from '../../src/report/index.ts';
import { files, flag } from '../support/documents.ts';
import { blocks, createProject, statuses } from '../support/project.ts';
import { servedTo } from '../support/served.ts';

const ON = { enabled: true, fallthrough: true };
const SOURCE = `const password = 'hunter2';\nif (isOn('dark-mode', password)) render();\n`;

async function withCode(provider = 'launchdarkly') {
  const project = await createProject({ provider, config: { code: { paths: ['src'] } } });
  await project.merge({ ...files(flag('dark-mode', ON), flag('dark', ON)), 'src/app.ts': SOURCE });
  return project;
}

describe.each(['launchdarkly', 'growthbook'])('on %s', (provider) => {
  test('in-use holds a flag for as long as the code names it', async () => {
    const project = await withCode(provider);
    project.commit({ 'flags/dark-mode.yaml': null, 'flags/dark.yaml': null });
    const result = await project.apply();
    expect([statuses(result).sort(), exitCodeOf(result)]).toEqual([
      ['flag/dark-mode: blocked', 'flag/dark: applied'],
      3,
    ]);
    expect(planMarkdown(result.plan)).toContain('The code names it in `src/app.ts:2`. Remove it from the code first.');
    expect(JSON.stringify(result)).not.toMatch(/password|render/);
    expect(await servedTo(project, 'dark-mode', ['ana'])).toEqual([true]);

    const allowed = await project.plan({ allow: ['in-use'] });
    expect([blocks(allowed), planMarkdown(allowed)]).toEqual([[], expect.stringContaining('`src/app.ts:2`')]);
    expect(statuses(await project.merge({ 'src/app.ts': 'render();\n' }))).toEqual(['flag/dark-mode: applied']);
  });

  test('stale gives the places to clean up', async () => {
    const project = await withCode(provider);
    project.write(files(...['dark-mode', 'dark'].map((key) => flag(key, ON, { removeBy: '2020-01-01' }))));
    const report = await stale(project.options);
    expect(Object.fromEntries(report.flags.map(({ address, references }) => [address, references]))).toEqual({
      'flag/dark': [],
      'flag/dark-mode': [{ file: 'src/app.ts', line: 2, column: 11, name: 'dark-mode' }],
    });
    expect(staleText(report, { colour: false })).toMatch(/to clean up: src\/app.ts:2/);
  });
});

test('archived: true trips it too, and a plan without the vendor shows the places', async () => {
  const project = await withCode();
  project.commit(files(flag('dark-mode', ON, { archived: true })));
  expect(blocks(await project.plan({ since: 'HEAD~' }))).toEqual(['flag/dark-mode: in-use']);
  expect(planMarkdown(await project.plan({ since: 'HEAD~', offline: true }))).toContain('`src/app.ts:2`');
});

test('a plan that was kept as Markdown is no use of the flag', async () => {
  const project = await withCode();
  project.write({ 'flags/dark.yaml': null });
  project.write({ 'src/plan.md': planMarkdown(await project.plan()) });
  expect(blocks(await project.plan())).toEqual([]);
});

test('a plan warns when the search passes only because code was narrowed, or an edit is not committed', async () => {
  const project = await withCode();
  const config = parse(project.read('flagplan.yaml'));
  const warnings = async (options?) =>
    (await project.plan(options)).notes.filter(({ level }) => level === 'warning').map(({ message }) => message.text);
  project.commit({ 'flags/dark-mode.yaml': null, 'src/other.ts': 'render();\n' });
  for (const code of [undefined, { paths: ['src/other.ts'] }, { paths: ['src'], exclude: ['app.ts'] }]) {
    project.write({ 'flagplan.yaml': { ...config, code } });
    expect(await warnings()).toEqual([expect.stringContaining('less of the code may have been searched')]);
  }
  expect(await warnings({ since: 'HEAD~', offline: true })).toHaveLength(1);

  project.write({ 'flagplan.yaml': config });
  for (const source of [null, 'render();\n']) {
    project.write({ 'src/app.ts': source });
    expect(await warnings()).toEqual([expect.stringContaining('The last commit still names it in src/app.ts:2')]);
  }
  project.commit();
  expect(await warnings()).toEqual([]);
});

test('code that cannot be searched trips it', async () => {
  const project = await withCode();
  project.git('update-index', '--add', '--cacheinfo', `160000,${project.git('rev-parse', 'HEAD')},src/lib`);
  project.write({ 'flags/dark.yaml': null });
  const { steps } = await project.plan();
  expect(steps[0].blocks[0]).toMatchObject({
    by: 'in-use',
    reason: { text: expect.stringContaining('src/lib is a submodule') },
  });
});

test('a path that does not exist fails the run, archives nothing, and holds up no turn-off', async () => {
  const project = await withCode();
  project.git('mv', 'src', 'app');
  await expect(project.plan()).rejects.toThrow('The code path "src" does not exist.');

  project.commit({ 'flags/dark-mode.yaml': null, ...files(flag('dark', { ...ON, enabled: false })) });
  await expect(project.apply({ allow: ['in-use'] })).rejects.toMatchObject({
    message: expect.stringContaining('does not exist'),
    turnOffs: expect.stringContaining('flag/dark/production was turned off'),
  });
  expect([(await project.flag('dark-mode')).archived, await servedTo(project, 'dark', ['ana'])]).toEqual([
    false,
    [false],
  ]);
});
