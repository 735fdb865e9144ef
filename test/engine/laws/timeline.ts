// A project in which commits and edits in the UI follow each other minutes apart, on the vendor's clock. That clock
// starts a day ago, so that it never passes the real time.
import { execFileSync } from 'node:child_process';
import { gitEnv } from '../../support/git.ts';
import { createProject } from '../../support/project.ts';

const MINUTE_MS = 60_000;

export async function createTimeline(provider, options = {}) {
  const project = await createProject({ provider, remote: true, ...options });
  const { clock } = project.sandbox;
  clock.advance(-24 * 60 * MINUTE_MS);
  const wait = () => clock.advance(MINUTE_MS);
  const main = project.git('branch', '--show-current');
  const gitOnTheClock = (args, aheadMs = 0) => {
    wait();
    const date = `@${Math.floor((clock.now() + aheadMs) / 1000)} +0000`;
    const env = { PATH: process.env.PATH, ...gitEnv, GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
    execFileSync('git', args, { cwd: project.dir, env, stdio: 'pipe' });
    wait();
  };
  const gitCommit = (message, aheadMs = 0) => {
    project.git('add', '-A');
    gitOnTheClock(['commit', '-qm', message], aheadMs);
  };

  const commit = (files) => {
    project.write(files);
    gitCommit('Change flags');
    project.push();
  };
  return {
    project,
    commit,
    /** Reverts the last commit. */
    revert() {
      gitOnTheClock(['revert', '--no-edit', 'HEAD']);
      project.push();
    },
    merge(files, options?) {
      commit(files);
      return project.apply(options);
    },
    /** Commits on a branch, and returns the function that merges it. The author's clock can be `aheadMs` ahead. */
    pullRequest(files, aheadMs = 0) {
      project.git('switch', '-qc', 'work');
      project.write(files);
      gitCommit('Change flags', aheadMs);
      project.push('refs/pull/1/head');
      project.git('switch', '-q', main);
      return (method = 'merge') => {
        if (method === 'rebase') gitOnTheClock(['cherry-pick', 'work']);
        else {
          project.git('merge', '-q', ...(method === 'squash' ? ['--squash'] : ['--no-ff', '--no-commit']), 'work');
          gitCommit(method === 'squash' ? 'Change flags (#1)' : 'Merge pull request #1');
        }
        project.push();
      };
    },
    loseLedger() {
      project.git('push', '-q', 'origin', `:${project.ledgerRef}`);
      return project.clone('--depth=1');
    },
    ui: uiOf(project, wait),
  };
}

/** For a story with no pull request, clone or lost ledger. Without a remote it starts a third as many processes. */
export function createLocalTimeline(provider, options = {}) {
  return createTimeline(provider, { ...options, remote: false });
}

/** Edits to the boolean flag `f`, by Bo unless another token is given. Only LaunchDarkly's take a comment. */
function uiOf(project, wait) {
  const instruct = (environmentKey, instruction, token = 'ui-bo') =>
    project.ui('PATCH', '/flags/demo/f', { environmentKey, instructions: [instruction], comment: 'Incident 7' }, token);
  const launchDarkly = {
    toggle: (on, environment = 'production', token?) =>
      instruct(environment, { kind: on ? 'turnFlagOn' : 'turnFlagOff' }, token),
    async serve(description, value) {
      const { variations, environments } = await project.flag('f');
      const ruleId = environments.production.rules.find((rule) => rule.description === description)._id;
      const variationId = variations.find((each) => each.value === value)._id;
      await instruct('production', { kind: 'updateRuleVariationOrRollout', ruleId, variationId });
    },
  };

  const FEATURE = '/v2/features/f';
  const growthBook = {
    toggle: (on, environment = 'production', token = 'ui-bo') =>
      project.ui('POST', `${FEATURE}/toggle`, { environments: { [environment]: on } }, token),
    async serve(description, value) {
      await (
        await growthBook.draft(description, value)
      )();
    },
    /** Opens a draft, as the web app does for each edit of a rule, and returns the function that publishes it. */
    async draft(description, value) {
      const { id } = (await project.ui('GET', FEATURE)).feature.rules.find((rule) => rule.description === description);
      const { version } = (await project.ui('POST', `${FEATURE}/revisions`, { comment: 'Incident 7' }, 'ui-bo'))
        .revision;
      await project.ui(
        'PUT',
        `${FEATURE}/revisions/${version}/rules/${id}`,
        { rule: { value: String(value) } },
        'ui-bo',
      );
      return () => project.ui('POST', `${FEATURE}/revisions/${version}/publish`, {}, 'ui-bo');
    },
  };
  const edits = Object.entries<any>(project.provider === 'launchdarkly' ? launchDarkly : growthBook);
  return Object.fromEntries(edits.map(([name, edit]) => [name, (...args) => edit(...args).finally(wait)]));
}

/** Why each blocked step is blocked, as "guard: reason". */
export function reasons({ steps }) {
  return steps.flatMap(({ blocks }) => blocks.map(({ by, reason }) => `${by}: ${reason.text}`));
}

export const isHistoryRead = ({ method, path }) =>
  method === 'GET' && /\/auditlog|\/revisions\?|-revisions\/grp/.test(path);
