// The recipes of docs/other-ci.md, run by a shell in the shallow, detached checkout that a CI runner makes.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { countryRule, flag } from '../../support/documents.ts';
import { git, gitEnv, temporaryFolder } from '../../support/git.ts';
import { CLI, createProject } from '../../support/project.ts';

const block = (info) =>
  new RegExp(`^\`\`\`${info}\\n([^]*?)^\`\`\`$`, 'm').exec(readFileSync('docs/other-ci.md', 'utf8'))[1];
const gitlab = parse(block('yaml gitlab-ci'));
const RECIPES = {
  GitLab: { plan: gitlab.plan.script.join('\n'), apply: gitlab.apply.script.join('\n') },
  'any CI': { plan: block('sh plan'), apply: block('sh apply') },
};

async function startPipeline() {
  const project = await createProject({ remote: true });
  const bin = temporaryFolder();
  writeFileSync(join(bin, 'flagplan'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  const config = project.read('flagplan.yaml');
  project.commit({
    'flagplan.yaml': null,
    'flags/flagplan.yaml': config,
    'flags/f.yaml': flag('f', { enabled: true, rules: [] }),
  });

  async function job(script, ref, variables = {}) {
    const cwd = temporaryFolder();
    git(cwd, 'init', '-q');
    git(cwd, 'remote', 'add', 'origin', `file://${project.remote}`);
    git(cwd, 'fetch', '-q', '--depth=1', 'origin', ref);
    git(cwd, 'checkout', '-q', '--detach', 'FETCH_HEAD');
    // A runner has no git identity.
    const settings = Object.entries(gitEnv).filter(([name]) => !/AUTHOR|COMMITTER/.test(name));
    const tokens = { LAUNCHDARKLY_ACCESS_TOKEN: 'writer', LAUNCHDARKLY_READ_TOKEN: 'reader' };
    const env = { ...Object.fromEntries(settings), ...tokens, ...variables, FLAGPLAN_BASE_URL: project.sandbox.url };
    const { code, stderr } = await new Promise<any>((resolve) =>
      execFile(
        'sh',
        ['-ec', script],
        { cwd, env: { ...env, PATH: `${bin}:${process.env.PATH}` } },
        (error, _, stderr) => resolve({ code: error?.code ?? 0, stderr }),
      ),
    );
    return { code, stderr, artifact: (name) => readFileSync(join(cwd, name), 'utf8') };
  }
  return { project, job, isOn: async () => (await project.flag('f')).environments.production.on };
}

test.each(Object.entries(RECIPES))(
  '%s: plans a branch by itself, applies, and pushes the ledger',
  async (_, recipe) => {
    const { project, job, isOn } = await startPipeline();
    expect(await job(recipe.apply, 'main')).toMatchObject({ code: 0 });
    expect(await isOn()).toBe(true);

    const base = project.git('rev-parse', 'HEAD');
    project.git('switch', '-qc', 'work');
    project.commit({ 'flags/f.yaml': flag('f', { enabled: false }) });
    project.git('switch', '-q', 'main');
    project.commit({ 'flags/other.yaml': flag('other') });
    await job(recipe.apply, 'main');
    const plan = await job(recipe.plan, 'work', { CI_MERGE_REQUEST_DIFF_BASE_SHA: base, TARGET_BRANCH: 'main' });
    expect(plan).toMatchObject({ code: 0 });
    expect(plan.artifact('plan.md')).toMatch(/`f`[^]*off/);
    expect(plan.artifact('plan.md')).not.toContain('other');

    project.git('merge', '-q', '--no-edit', 'work');
    project.push();
    expect(await job(recipe.apply, 'main')).toMatchObject({ code: 0 });
    expect([await isOn(), project.ledger().commit]).toEqual([false, project.git('rev-parse', 'HEAD')]);

    await job(recipe.apply, base);
    expect(await isOn()).toBe(false);
  },
);

test('GitLab: drift has the exit code that the job allows, and a pipeline by hand lifts a guard', async () => {
  const { project, job } = await startPipeline();
  await job(RECIPES.GitLab.apply, 'main');
  const rule = (country) => ({ clauses: [{ attribute: 'country', op: 'in', values: [country] }] });
  const [{ _id: variationId }] = (await project.flag('f')).variations;
  await project.editFlag('f', 'production', [{ kind: 'addRule', ...rule('NO'), variationId }]);
  expect([(await job(gitlab.drift.script.join('\n'), 'main')).code]).toEqual(gitlab.drift.allow_failure.exit_codes);

  const countries = async () =>
    (await project.flag('f')).environments.production.rules.map(({ clauses }) => clauses[0].values);
  project.commit({ 'flags/f.yaml': flag('f', { enabled: true, rules: [countryRule(['SE'])] }) });
  expect([(await job(RECIPES.GitLab.apply, 'main')).code, await countries()]).toEqual([3, [['NO']]]);
  await job(RECIPES.GitLab.apply, 'main', { FLAGPLAN_ALLOW: 'conflict', FLAGPLAN_ONLY: 'flag/f*' });
  expect(await countries()).toContainEqual(['SE']);
});

test('a job that cannot push writes nothing to the vendor', async () => {
  const { project, job } = await startPipeline();
  git(project.remote, 'config', 'receive.hideRefs', 'refs/flagplan');
  const { result, writes } = await project.during(() => job(RECIPES['any CI'].apply, 'main'));
  expect([result.code, writes]).toEqual([1, []]);
});
