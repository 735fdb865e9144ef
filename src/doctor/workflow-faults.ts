// The ways in which a folder's workflows can fail to plan a pull request, or to apply its merge.
import picomatch from 'picomatch';
import type { WorkflowStep } from '../github/workflow-steps.ts';
import { isObject } from '../model/json.ts';
import { say, type Sentence } from '../model/sentence.ts';

export function isOnPullRequests({ events }: WorkflowStep): boolean {
  return events.some((event) => event.startsWith('pull_request'));
}

export function applies({ inputs: { command }, events }: WorkflowStep): boolean {
  return command ? command.includes('apply') : events.some((event) => ['push', 'workflow_dispatch'].includes(event));
}

/** `branch` is the one whose files count, if that is known. `configFile` is the path of flagplan.yaml from the root. */
export function faultsOf(step: WorkflowStep, branch: string | undefined, configFile: string): Sentence[] {
  const { file, branches, paths, checkout, permissions } = step;
  const { ref = '', token, 'ssh-key': key, 'persist-credentials': persists } = checkout ?? {};
  const grantsPush =
    permissions === undefined ||
    permissions === 'write-all' ||
    (isObject(permissions) && permissions.contents === 'write');
  const checksOutAnother = ref !== '' && !ref.includes('${{') && ref.replace(/^refs\/heads\//, '') !== branch;
  return [
    branch !== undefined && !passes(branches, branch) && say`${file} does not run for ${branch}`,
    branch !== undefined && applies(step) && checksOutAnother && say`${file} checks out ${ref}, and not ${branch}`,
    !passes(paths, configFile) && say`the paths of ${file} leave out ${configFile}`,
    applies(step) &&
      !grantsPush &&
      !token &&
      !key &&
      say`${file} lacks "contents: write", so it cannot push the ledger`,
    applies(step) &&
      persists === 'false' &&
      say`${file} sets persist-credentials to false, so it cannot push the ledger`,
  ].filter((fault) => fault !== false);
}

/** As in GitHub's filters, the last pattern that matches decides, and one that starts with "!" excludes. */
function passes(patterns: readonly string[], name: string): boolean {
  const matches = (pattern: string): boolean =>
    picomatch.isMatch(name, pattern.replace(/^!/, '').replace(/[(){}]/g, '\\$&'), { dot: true });
  return (
    patterns.length === 0 ||
    patterns.findLast((pattern) => !/^!?$/.test(pattern) && matches(pattern))?.startsWith('!') === false
  );
}
