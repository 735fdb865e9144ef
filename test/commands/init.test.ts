import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { init } from '../../src/index.ts';
import { git } from '../support/git.ts';
import { createProject } from '../support/project.ts';

const COPY = '.github/actions/flagplan';
const workflowsOf = (project) => readdirSync(join(project.dir, '.github/workflows'));
const usingAction = (uses, more = '') => `on: push\njobs:\n  flags:\n${more}    steps:\n      - uses: ${uses}\n`;

async function withWorkflows(files = {}, options = {}) {
  const project = await createProject({ remote: true });
  project.write(files);
  const again = (more = {}) => init({ ...project.options, workflows: true, ...more });
  return { project, again, first: await again(options) };
}

test('the Action is copied whole, whatever the repository ignores, and git keeps its bytes', async () => {
  const { project, first } = await withWorkflows({
    '.gitignore': '*.js\nschemas/\n*.json\n',
    '.gitattributes': '* eol=crlf\n',
  });
  expect(first.action).toEqual({ path: COPY, outcome: 'written' });
  expect(first.settings.join('\n')).toMatch(/branches to main[^]*LAUNCHDARKLY_ACCESS_TOKEN[^]*LAUNCHDARKLY_READ_TOKEN/);
  expect(project.git('ls-files', '--others', '--ignored', '--exclude-standard', COPY)).toBe('');
  expect(project.git('check-attr', 'text', `${COPY}/main.js`)).toMatch(/unset$/);
});

test('a later run upgrades the copy, and leaves the workflows and added files alone', async () => {
  const { project, again } = await withWorkflows();
  const current = project.read(`${COPY}/main.js`);
  expect(await again()).toMatchObject({ written: [], settings: [], action: { outcome: 'kept' } });

  const edited = `${project.read('.github/workflows/flagplan-apply.yml')}# Ours\n`;
  project.write({
    [`${COPY}/package.json`]: '{"name":"flagplan","version":"0.1.10"}',
    [`${COPY}/main.js`]: 'old',
    [`${COPY}/NOTES.md`]: 'Ours',
    '.github/workflows/flagplan-apply.yml': edited,
  });
  expect(await again()).toMatchObject({ written: [], action: { outcome: 'upgraded' } });
  expect(project.read(`${COPY}/main.js`) === current).toBe(true);
  expect([project.read(`${COPY}/NOTES.md`), project.read('.github/workflows/flagplan-apply.yml')]).toEqual([
    'Ours',
    edited,
  ]);
});

test('an older flagplan does not downgrade the copy', async () => {
  const newer = { [`${COPY}/package.json`]: '{"name":"flagplan","version":"100.0.0"}', [`${COPY}/main.js`]: 'new' };
  const { project, first } = await withWorkflows(newer);
  expect(first.warnings).toEqual([expect.stringContaining('version 100.0.0, which is newer')]);
  expect(project.read(`${COPY}/main.js`)).toBe('new');
});

test("someone else's Action in that folder stops it before anything is written", async () => {
  const project = await createProject();
  project.write({ [`${COPY}/action.yml`]: 'name: ours' });
  await expect(init({ ...project.options, workflows: true })).rejects.toThrow('holds something other than');
  expect(project.git('status', '--porcelain', '-uall')).toBe(`?? ${COPY}/action.yml`);
});

test('with a hosted Action no copy is made', async () => {
  const { project, first } = await withWorkflows({}, { action: 'acme/flagplan@v1' });
  expect([first.action, existsSync(join(project.dir, COPY))]).toEqual([undefined, false]);
});

test('a second folder gets workflows of its own, which share no name or concurrency group with the first', async () => {
  const { project, again } = await withWorkflows();
  const second = {
    dir: join(project.dir, 'search'),
    provider: 'launchdarkly',
    project: 'search',
    environments: ['qa'],
  };
  await again(second);
  expect((await again(second)).written).toEqual([]);

  const texts = workflowsOf(project).map((name) => project.read(`.github/workflows/${name}`));
  const names = texts.flatMap((text) => text.match(/^name: .*|group: .*/gm));
  expect([texts.length, new Set(names).size]).toEqual([6, 14]);
  const apply = parse(project.read('.github/workflows/flagplan-apply-search.yml'));
  expect(apply.jobs.apply.steps.at(-1).with.directory).toBe('search');
});

test.each([
  ['by default', usingAction(`./${COPY}`)],
  [
    'through a matrix',
    `${usingAction(`./${COPY}`, '    strategy: { matrix: { dir: [other, ./] } }\n')}        with: { directory: '\${{ matrix.dir }}' }\n`,
  ],
])('a workflow that runs the folder %s under another name gets no second set', async (_, text) => {
  const { project, first } = await withWorkflows({
    '.github/workflows/flags.yaml': text,
    '.github/workflows/bad.yml': '{',
  });
  expect(first.kept).toContain('.github/workflows/flags.yaml');
  expect(workflowsOf(project)).toEqual(['bad.yml', 'flags.yaml']);
});

test('a workflow that gives the token to a name that nobody here owns is pointed out', async () => {
  const { first } = await withWorkflows({
    '.github/workflows/flagplan-apply.yml': usingAction('flagplan/flagplan@v0'),
  });
  expect(first.warnings).toEqual([expect.stringContaining(`Write "uses: ./${COPY}" there instead`)]);
});

test("the workflows name the remote's default branch, and say so if they had to guess", async () => {
  const project = await createProject({ remote: true });
  project.git('push', '-q', 'origin', 'HEAD:develop');
  git(project.remote, 'symbolic-ref', 'HEAD', 'refs/heads/develop');
  expect((await init({ ...project.options, workflows: true })).warnings).toEqual([]);
  expect(parse(project.read('.github/workflows/flagplan-apply.yml')).on.push.branches).toEqual(['develop']);

  const { warnings } = await init({ ...(await createProject()).options, workflows: true });
  expect(warnings).toEqual([expect.stringContaining('so the workflows name main')]);
});

test('a workflow for a folder that is gone is pointed out', async () => {
  const { first } = await withWorkflows({
    '.github/workflows/old.yml': `${usingAction(`./${COPY}`)}        with: { directory: old }\n`,
  });
  expect(first.warnings).toEqual([expect.stringContaining('old.yml runs on old, which has no flagplan.yaml')]);
});

test('a new folder needs a vendor and a project', async () => {
  const project = await createProject();
  const dir = join(project.dir, 'new');
  await expect(init({ dir, workflows: true })).rejects.toThrow('needs --provider and --project');
  expect(existsSync(dir)).toBe(false);
});
