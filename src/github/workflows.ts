import { stringify } from 'yaml';
import type { ProviderName } from '../model/config.ts';
import { FlagplanError } from '../model/problems.ts';
import { folderSuffix } from './folder-suffix.ts';
import { tidyDirectory, WORKFLOWS } from './workflow-steps.ts';

/** Where a repository keeps its own copy of the Action. */
export const ACTION_COPY = '.github/actions/flagplan';

export interface WorkflowOptions {
  readonly provider: ProviderName;
  /** The folder of flagplan.yaml, relative to the repository's root. */
  readonly directory: string;
  /** The branch whose files are applied. */
  readonly branch: string;
  /** Where the Action is hosted, as `uses:` names it. By default, the repository's own copy. */
  readonly action?: string;
  /** Set if another folder's workflows have the usual names. These then have the folder in theirs. */
  readonly sharesRepository?: boolean;
}

interface WorkflowFile {
  /** Relative to the repository's root. */
  readonly path: string;
  readonly text: string;
}

interface WorkflowSettings extends WorkflowOptions {
  readonly action: string;
  /** Ends the names of files, workflows and concurrency groups. */
  readonly suffix: string;
}

/** The GitHub environment that holds the token that can write. */
const ENVIRONMENT = 'flagplan';

const SECRETS: Record<ProviderName, { readonly write: string; readonly read: string }> = {
  launchdarkly: { write: 'LAUNCHDARKLY_ACCESS_TOKEN', read: 'LAUNCHDARKLY_READ_TOKEN' },
  growthbook: { write: 'GROWTHBOOK_API_KEY', read: 'GROWTHBOOK_READ_KEY' },
};

const SECRETS_ADVICE = `        # A secret that a file names is passed like this, and is kept in the same environment:
        # env:
        #   FLAGPLAN_SECRET_DEPLOY_LOG: \${{ secrets.FLAGPLAN_SECRET_DEPLOY_LOG }}`;

/** The hour between two scheduled runs, and ten minutes more, since GitHub often starts one late. */
const WAIT = '70m';

/** The three GitHub workflows: plan on pull requests, apply on merge, drift on a schedule. */
export function workflowFiles({ action = `./${ACTION_COPY}`, ...options }: WorkflowOptions): WorkflowFile[] {
  if (!/^(\.\/.*|[\w.-]+\/[^\s@]+@\S+)$/.test(action)) {
    throw new FlagplanError(`A workflow cannot use "${action}". Name the Action as OWNER/REPO@REF, or as ./FOLDER.`);
  }
  const directory = tidyDirectory(options.directory);
  const suffix = options.sharesRepository ? folderSuffix(directory) || '-root' : '';
  const settings = { ...options, directory, action, suffix };
  return [
    { path: `${WORKFLOWS}/flagplan-plan${suffix}.yml`, text: planWorkflow(settings) },
    { path: `${WORKFLOWS}/flagplan-apply${suffix}.yml`, text: applyWorkflow(settings) },
    { path: `${WORKFLOWS}/flagplan-drift${suffix}.yml`, text: driftWorkflow(settings) },
  ];
}

/** What a person has to set at GitHub before the workflows can run. */
export function githubSettings({ provider, branch }: WorkflowOptions): string[] {
  const { read, write } = SECRETS[provider];
  return [
    `Environments: create "${ENVIRONMENT}", and limit its deployment branches to ${branch}.`,
    `In that environment, add the secret ${write}: a token that can write. No pull request can reach it there.`,
    `Secrets and variables, Actions: add the repository secret ${read}: a read-only token, for plans and drift.`,
    ...(provider === 'growthbook'
      ? ["For a self-hosted GrowthBook, also add the variable FLAGPLAN_BASE_URL: its API's origin."]
      : ["For LaunchDarkly's EU or federal cloud, also add the variable FLAGPLAN_BASE_URL: its origin."]),
    'Actions, General: turn on "Allow GitHub Actions to create and approve pull requests", for drift.',
  ];
}

/** Workflows from an earlier flagplan may name this owner. It is not the project's, so anyone could publish there. */
export function isUnownedAction(uses: string): boolean {
  return /^flagplan\//i.test(uses);
}

function planWorkflow(settings: WorkflowSettings): string {
  return `name: flagplan plan${settings.suffix}

# No \`paths\` filter, so that this can be a required check. A pull request that touches no flag passes at once.
on:
  pull_request:
    branches:
      - ${scalar(literalPattern(settings.branch))}
    # A stacked pull request that is moved to this branch is only \`edited\`.
    types: [opened, synchronize, reopened, edited, labeled, unlabeled]
  merge_group:

permissions:
  contents: read
  pull-requests: write # the comment

# A running plan is never cancelled. A label starts a second run on the same commit, and if the first one's "cancelled"
# were recorded after the second one's result, a required check would block the merge.
concurrency:
  group: flagplan-plan${settings.suffix}-\${{ github.event.pull_request.number || github.ref }}
  cancel-in-progress: false

jobs:
  plan${settings.suffix}:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
${actionStep(settings, 'plan', readToken(settings))}
`;
}

function applyWorkflow(settings: WorkflowSettings): string {
  const { branch, directory, provider, suffix } = settings;
  const paths = directory === '.' ? '' : `\n    paths:\n      - ${scalar(`${literalPattern(directory)}/**`)}`;
  const token = `secrets.${SECRETS[provider].write}`;
  return `name: flagplan apply${suffix}

on:
  push:
    branches:
      - ${scalar(literalPattern(branch))}${paths}
  # Fires milestones, and applies requests that were approved at the vendor and whatever a dropped run left undone.
  schedule:
    - cron: 17 * * * *
  workflow_dispatch:
    inputs:
      command:
        description: Apply, preview an apply, or release the claim of a run that died
        type: choice
        options: [apply, plan, unlock]
      only:
        description: Only these addresses, such as flag/checkout-*
      allow:
        description: Guards to lift, such as conflict
      revert-drift:
        description: Overwrite what was changed at the vendor
        type: boolean

permissions:
  contents: write # the record of what was applied, under refs/flagplan/
  pull-requests: write # labels, and the comment with the outcome

jobs:
  apply:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # The token that can write is a secret of this environment, which only the default branch may use.
    environment: ${ENVIRONMENT}
    # One apply at a time, never cut short. Each applies everything, so a pending job can give way to a newer one.
    concurrency:
      group: flagplan-apply${suffix}
      cancel-in-progress: false
    outputs:
      milestone-ahead: \${{ steps.flagplan.outputs.milestone-ahead }}
    steps:
${checkoutStep(settings)}
${actionStep(settings, "${{ inputs.command || 'apply' }}", token)}
          only: \${{ inputs.only }}
          allow: \${{ inputs.allow }}
          revert-drift: \${{ inputs.revert-drift }}
          look-ahead: ${WAIT}
        id: flagplan
${SECRETS_ADVICE}

  # Starts only if a milestone is near, and ends after the last one. It has a group of its own, so no merge waits for it.
  wait:
    needs: apply
    if: \${{ !cancelled() && needs.apply.outputs.milestone-ahead != '' }}
    runs-on: ubuntu-latest
    timeout-minutes: 120
    environment: ${ENVIRONMENT}
    concurrency:
      group: flagplan-wait${suffix}
      cancel-in-progress: false
    steps:
${checkoutStep(settings)}
${actionStep(settings, 'apply', token)}
          wait: ${WAIT}
${SECRETS_ADVICE}
`;
}

function driftWorkflow(settings: WorkflowSettings): string {
  return `name: flagplan drift${settings.suffix}

on:
  schedule:
    - cron: 43 */3 * * *
  workflow_dispatch:

permissions:
  contents: write # the branch of the drift pull request
  pull-requests: write # also needs the setting "Allow GitHub Actions to create and approve pull requests"
  issues: write # for drift that a pull request cannot carry

# Not the group of apply, in which a drift run would evict a waiting apply.
concurrency:
  group: flagplan-drift${settings.suffix}
  cancel-in-progress: false

jobs:
  drift:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
${checkoutStep(settings)}
${actionStep(settings, 'drift', readToken(settings))}
`;
}

/** The branch's tip, even for a run that waited or is repeated. */
function checkoutStep({ branch }: WorkflowSettings): string {
  return `      - uses: actions/checkout@v7
        with:
          ref: ${scalar(branch)}`;
}

function actionStep({ action, directory }: WorkflowSettings, command: string, token: string): string {
  return `      - uses: ${scalar(action)}
        with:
          command: ${command}
          directory: ${scalar(directory)}
          token: \${{ ${token} }}
          base-url: \${{ vars.FLAGPLAN_BASE_URL }}`;
}

/** Never the token that can write, since a pull request runs its own copy of the plan workflow. */
function readToken({ provider }: WorkflowSettings): string {
  return `secrets.${SECRETS[provider].read}`;
}

/** A branch or path filter that matches this name alone. */
function literalPattern(name: string): string {
  return name.replace(/[*?+![\]]/g, '\\$&');
}

function scalar(text: string): string {
  if (/\$\{\{|[\r\n]/.test(text)) {
    throw new FlagplanError(
      `A workflow cannot name ${JSON.stringify(text)}. Use a name without "\${{" or line breaks.`,
    );
  }
  return stringify(text, { lineWidth: 0, singleQuote: true }).trimEnd();
}
