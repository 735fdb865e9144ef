// Whether the GitHub workflows can run, and keep the token that can write away from pull requests.
import { posix } from 'node:path';
import { copyState } from '../authoring/action-copy.ts';
import type { Folder } from '../engine/folder.ts';
import { defaultBranchAtRemote } from '../git/remote.ts';
import { Repository } from '../git/repository.ts';
import { tidyDirectory, type WorkflowStep, workflowSteps } from '../github/workflow-steps.ts';
import { ACTION_COPY, isUnownedAction } from '../github/workflows.ts';
import { CONFIG_FILE } from '../model/config.ts';
import { answer, type Answer, type Check } from '../model/finding.ts';
import { groupBy, isObject, type Json, unique, without } from '../model/json.ts';
import { once } from '../model/memo.ts';
import type { Resource } from '../model/resource.ts';
import { isSecret } from '../model/secret.ts';
import { joined, listed, say, type Sentence } from '../model/sentence.ts';
import { applies, faultsOf, isOnPullRequests } from './workflow-faults.ts';

interface Workflows {
  readonly root: string;
  /** The path of flagplan.yaml from the root. */
  readonly configFile: string;
  /** The branch whose files count. Absent if the remote does not say. */
  readonly branch?: string;
  /** Those that run flagplan on this folder. */
  readonly steps: readonly WorkflowStep[];
}

const INIT = '"flagplan init --workflows"';

export function workflowChecks({ dir, config }: Folder, documents: Promise<readonly Resource[]>): Check[] {
  const find = once(async (): Promise<Workflows> => {
    const repository = await Repository.open(dir);
    const [root, directory] = [repository?.root ?? dir, tidyDirectory(repository?.prefix ?? '')];
    const steps = (await workflowSteps(root)).filter(({ directories }) => directories.includes(directory));
    const branch =
      config.branch ?? (repository && steps.length > 0 ? await defaultBranchAtRemote(repository) : undefined);
    return { root, configFile: posix.join(directory, CONFIG_FILE), branch, steps };
  });
  const check = (name: string, tried: string, judge: (workflows: Workflows) => Answer | Promise<Answer>): Check => ({
    ...{ name, tried },
    async run() {
      const workflows = await find();
      return workflows.steps.length > 0
        ? judge(workflows)
        : answer(
            'skipped',
            'No GitHub workflow runs flagplan on this folder.',
            `Unless you use another CI, run ${INIT}.`,
          );
    },
  });
  return [
    check('workflows', 'Looked for the workflows that plan and apply this folder', judgeJobs),
    check('workflow-action', 'Looked at the Action that the workflows run', judgeAction),
    check('workflow-token', 'Looked for ways from a pull request to the token that can write', judgeToken),
    check(
      'workflow-secrets',
      'Compared the secrets that the files name with those that the apply is given',
      async (workflows) => judgeSecrets(workflows, await documents),
    ),
  ];
}

function placesOf(steps: readonly WorkflowStep[]): Sentence {
  return listed(unique(steps.map(({ file }) => file)));
}

function judgeJobs({ steps, branch, configFile }: Workflows): Answer {
  if (!steps.some(applies))
    return answer('warning', 'None applies.', `A merge changes nothing until someone applies it. Run ${INIT}.`);
  const faults = [
    ...groupBy(
      steps.flatMap((step) => faultsOf(step, branch, configFile)),
      ({ text }) => text,
    ).values(),
  ];
  if (faults.length > 0) {
    const means = `Merges may go unplanned or unapplied. Edit the workflows, or delete them and run ${INIT}.`;
    return answer(
      'warning',
      say`${joined(
        faults.map(([fault]) => fault),
        '; ',
      )}.`,
      means,
    );
  }
  return steps.some(isOnPullRequests)
    ? answer('passed', say`They are ${placesOf(steps)}.`, 'A pull request gets a plan, and its merge is applied.')
    : answer('warning', 'None runs on pull requests.', `Changes are applied with no plan to review. Run ${INIT}.`);
}

async function judgeAction({ root, steps }: Workflows): Promise<Answer> {
  const unowned = steps.filter(({ uses }) => isUnownedAction(uses));
  if (unowned[0]) {
    const means = `That name is not flagplan's, and whoever takes it gets your token. Run ${INIT}, and write "uses: ./${ACTION_COPY}".`;
    return answer('failed', say`${placesOf(unowned)} runs ${unowned[0].uses}.`, means);
  }
  if (!steps.some(({ uses }) => tidyDirectory(uses) === ACTION_COPY)) {
    return answer(
      'noted',
      say`It is ${listed(unique(steps.map(({ uses }) => uses)))}.`,
      'It gets your token, so make sure that it is yours.',
    );
  }
  const copy = await copyState(root);
  if (!('version' in copy))
    return answer('failed', `${ACTION_COPY} does not hold it.`, `The workflows cannot start. Run ${INIT}.`);
  const saw = say`It is the repository's copy, of version ${copy.version}`;
  if (copy.state === 'current') return answer('passed', say`${saw}.`, 'CI runs the same flagplan as you do.');
  return copy.state === 'newer'
    ? answer(
        'warning',
        say`${saw}, which is newer than this flagplan.`,
        'Your plans may differ from those of CI. Upgrade flagplan.',
      )
    : answer(
        'warning',
        say`${saw}, and differs from this flagplan's.`,
        `It is older, or was edited. Run ${INIT} to replace it.`,
      );
}

function judgeToken({ steps }: Workflows): Answer {
  const secretsOf = ({ inputs }: WorkflowStep): string[] => inputs.token?.match(/(?<=secrets\.)\w+/g) ?? [];
  const applying = steps.filter(applies);
  const writing = applying.flatMap(secretsOf);
  const sharing = steps.filter(
    (step) => isOnPullRequests(step) && secretsOf(step).some((name) => writing.includes(name)),
  );
  const exposed = 'Anyone who can push a branch can then read it.';
  if (sharing.length > 0) {
    return answer(
      'warning',
      say`${placesOf(sharing)} names the same secret as the apply.`,
      `${exposed} Give plans a read-only token.`,
    );
  }
  const open = applying.filter(({ hasEnvironment }) => !hasEnvironment);
  return open.length > 0
    ? answer(
        'warning',
        say`${placesOf(open)} applies outside any environment, so its token is a repository secret.`,
        `${exposed} Move it to an environment, and name that in the job.`,
      )
    : answer(
        'passed',
        'Only jobs in an environment name it.',
        'Make sure that the environment is limited to the default branch, which doctor cannot see.',
      );
}

function judgeSecrets({ steps }: Workflows, documents: readonly Resource[]): Answer {
  const named = unique(documents.flatMap(({ fields }) => variablesIn(fields)));
  const missing = unique(steps.filter(applies).flatMap(({ variables }) => without(named, variables)));
  return missing.length === 0
    ? answer(
        'passed',
        named.length === 0 ? 'The files name none.' : 'It is given all of them.',
        'No step lacks a secret.',
      )
    : answer(
        'warning',
        say`It is not given ${listed(missing)}.`,
        'A step that has to send one fails. Add it under "env" to each step that applies.',
      );
}

/** A secret of version 0 was set at the vendor, and needs no value. */
function variablesIn(value: Json | undefined): string[] {
  if (isSecret(value)) return value.version > 0 ? [value.env] : [];
  return isObject(value) ? Object.values<Json | undefined>(value).flatMap(variablesIn) : [];
}
