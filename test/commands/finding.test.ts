import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findFolder } from '../../src/engine/find-folder.ts';
import { importResources, stale, test as runTests } from '../../src/index.ts';
import { createProject, Project } from '../support/project.ts';

const flag = (key) => ({ kind: 'Flag', key, environments: { production: { enabled: true, fallthrough: true } } });

/** A repository whose only folder is ops/flags. */
async function repository() {
  const project = await createProject();
  const config = project.read('flagplan.yaml');
  project.write({
    ...{ 'flagplan.yaml': null, 'ops/flags/flagplan.yaml': config, 'ops/flags/team/chat.yaml': flag('chat') },
    ...{ 'src/app.js': '', 'node_modules/flagplan/flagplan.yaml': config, 'build/flagplan.yaml': config },
    '.gitignore': 'build\n',
  });
  return { project, config, at: (path) => join(project.dir, path) };
}

it("finds the folder above, or else the repository's only one, and lists several", async () => {
  const { project, config, at } = await repository();
  for (const start of ['ops/flags', 'ops/flags/team', 'ops', 'src', '.'])
    expect(await findFolder(at(start))).toBe(at('ops/flags'));

  project.write({ 'web/flagplan.yaml': config });
  expect(await findFolder(at('ops/flags/team'))).toBe(at('ops/flags'));
  await expect(findFolder(at('src'))).rejects.toThrow('Choose one with --dir: ../ops/flags, ../web.');
});

it('looks no further than the repository', async () => {
  const project = await createProject();
  project.git('init', '-q', 'vendored');
  expect(await findFolder(join(project.dir, 'vendored'))).toBe(join(project.dir, 'vendored'));
});

it('names files from where the user stands, and starts a new folder right there', async () => {
  const { project, at } = await repository();
  const inSource = new Project({ ...project, dir: at('src') });
  const { stdout, stderr } = await inSource.cli(['set', 'chat', '--env', 'production', '--off']);
  expect(stdout).toContain('Edited ../ops/flags/team/chat.yaml');
  expect(stderr).toMatch(/^Using \.\.\/ops\/flags\/flagplan\.yaml\n[^]*`flagplan plan`/);
  await inSource.cli(['init', '--provider', 'launchdarkly', '--project', 'demo']);
  expect(project.read('src/flagplan.yaml')).toContain('project: demo');
});

it('takes a bare key for that flag, wherever --only is taken', async () => {
  const old = { temporary: true, creationDate: 0 };
  const project = await createProject({
    seed: {
      flags: [
        { key: 'old-a', ...old },
        { key: 'old-b', ...old },
      ],
    },
  });
  const suite = {
    kind: 'Test',
    flag: 'chat',
    environment: 'production',
    cases: [{ context: { key: 'a' }, expect: true }],
  };
  project.commit({ 'all.yaml': [flag('chat'), flag('search'), { kind: 'Segment', key: 'chat' }, suite] });
  const only = (pattern) => ({ ...project.options, only: [pattern] });
  const addresses = (things) => [...new Set(things.map(({ address }) => address.split('/', 2).join('/')))];

  expect(addresses((await project.plan(only('chat'))).steps)).toEqual(['flag/chat']);
  expect(addresses((await project.apply(only('sea*'))).outcomes)).toEqual(['flag/search']);
  expect(addresses((await stale(only('old-b'))).flags)).toEqual(['flag/old-b']);
  expect(addresses((await importResources(only('old-a'))).imported)).toEqual(['flag/old-a']);
  expect((await runTests(only('chat'))).totals.passed).toBe(1);
});
