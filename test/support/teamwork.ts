// What a team does around flagplan, in the same words for both vendors: edits in the UI, pull requests and reverts.
import { setTimeout } from 'node:timers/promises';
import { createProject } from './project.ts';

export const PROVIDERS = ['launchdarkly', 'growthbook'];
export const MERGE_METHODS = ['merge', 'squash', 'rebase'];

const DEFAULT_RULE = 'Default for this environment (flagplan)';

/** A project with a remote. That triples an apply's git processes, so a story that needs none calls `createProject`. */
export function createTeam(provider, options = {}) {
  return createProject({ provider, remote: true, ...options });
}

/** Edits to boolean flags in the vendor's UI. */
export function uiOf(project, environment = 'production') {
  const launchDarkly = {
    toggle: (key, on) => project.editFlag(key, environment, [{ kind: on ? 'turnFlagOn' : 'turnFlagOff' }]),
    async setDefault(key, value) {
      const variationId = await variationIdOf(key, value);
      await project.editFlag(key, environment, [{ kind: 'updateFallthroughVariationOrRollout', variationId }]);
    },
    async addFirstRule(key, description, country, value) {
      const clauses = [{ attribute: 'country', op: 'in', values: [country], contextKind: 'user' }];
      const beforeRuleId = (await project.flag(key)).environments[environment].rules[0]?._id;
      const variationId = await variationIdOf(key, value);
      await project.editFlag(key, environment, [{ kind: 'addRule', description, clauses, variationId, beforeRuleId }]);
    },
    addTag: (key, tag) => project.editFlag(key, undefined, [{ kind: 'addTags', values: [tag] }]),
    tags: async (key) => (await project.flag(key)).tags.toSorted(),
  };
  const variationIdOf = async (key, value) =>
    (await project.flag(key)).variations.find((each) => each.value === value)._id;

  const feature = async (key) => (await project.ui('GET', `/v2/features/${key}`)).feature;
  const editRules = async (key, edit) => {
    const withoutNulls = (rule) => Object.fromEntries(Object.entries(rule).filter(([, value]) => value !== null));
    await project.ui('POST', `/v2/features/${key}`, { rules: edit((await feature(key)).rules).map(withoutNulls) });
  };
  const forcing = (description, value) => ({
    type: 'force',
    description,
    value: String(value),
    allEnvironments: false,
    environments: [environment],
  });
  const growthBook = {
    toggle: (key, on) => project.ui('POST', `/v2/features/${key}/toggle`, { environments: { [environment]: on } }),
    setDefault: (key, value) =>
      editRules(key, (rules) => [
        ...rules.filter((rule) => rule.description !== DEFAULT_RULE || !rule.environments.includes(environment)),
        forcing(DEFAULT_RULE, value),
      ]),
    addFirstRule: (key, description, country, value) =>
      editRules(key, (rules) => [
        { ...forcing(description, value), condition: JSON.stringify({ country: { $in: [country] } }) },
        ...rules,
      ]),
    addTag: async (key, tag) =>
      project.ui('POST', `/v2/features/${key}`, { tags: [...(await feature(key)).tags, tag] }),
    tags: async (key) => (await feature(key)).tags.toSorted(),
  };
  return project.provider === 'launchdarkly' ? launchDarkly : growthBook;
}

/** Git rounds dates down, so only a commit in a later second is certainly newer than an edit in the UI. */
export function nextSecond() {
  return setTimeout(1010 - (Date.now() % 1000));
}

/** Makes each of `commits` on a new branch. A commit is files to write, or a function that edits them. */
export async function openPullRequest(project, ...commits) {
  const main = project.git('branch', '--show-current');
  const number = project.git('branch').split('\n').length;
  project.git('switch', '-qc', `work-${number}`);
  for (const commit of commits) {
    if (typeof commit === 'function') await commit();
    else project.write(commit);
    project.git('add', '-A');
    // Git rounds dates down, which could put this commit before an edit in the UI that came just before it.
    project.git('commit', '-qm', 'Change flags', '--allow-empty', `--date=@${Math.ceil(Date.now() / 1000)}`);
  }
  project.push(`refs/pull/${number}/head`);
  project.git('switch', '-q', main);
  return number;
}

/** Merges a pull request as GitHub's three buttons do, and pushes. */
export function mergePullRequest(project, number, method) {
  const branch = `work-${number}`;
  if (method === 'merge') project.git('merge', '-q', '--no-ff', '-m', `Merge pull request #${number}`, branch);
  if (method === 'rebase') project.git('cherry-pick', '--allow-empty', `HEAD..${branch}`);
  if (method === 'squash') {
    project.git('merge', '-q', '--squash', branch);
    project.git('commit', '-qm', `Change flags (#${number})`);
  }
  project.push();
}

/** Runs `git revert` on a commit, which may be a merge, and pushes. */
export function revert(project, commit = 'HEAD') {
  const isMerge = project.git('rev-list', '--parents', '-1', commit).split(' ').length > 2;
  project.git('revert', '--no-edit', ...(isMerge ? ['-m', '1'] : []), commit);
  project.push();
}

/** Applies from a fresh clone of depth 1, as a workflow does. */
export function applyInCi(project, options = {}) {
  return project.clone('--depth=1').apply(options);
}
