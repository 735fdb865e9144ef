import { stringify } from 'yaml';
import type { ProviderName } from '../model/config.ts';
import { FlagplanError } from '../model/problems.ts';

export interface WorkflowOptions {
  readonly provider: ProviderName;
  /** The folder of flagplan.yaml, relative to the repository's root. */
  readonly directory: string;
  /** The branch whose files are applied. */
  readonly branch: string;
  /** Where the Action is hosted, as `uses:` names it. */
  readonly action?: string;
}

interface WorkflowFile {
  /** Relative to the repository's root. */
  readonly path: string;
  readonly text: string;
}

type WorkflowSettings = Required<WorkflowOptions>;

const SECRETS: Record<ProviderName, { readonly write: string; readonly read: string }> = {
  launchdarkly: { write: 'LAUNCHDARKLY_ACCESS_TOKEN', read: 'LAUNCHDARKLY_READ_TOKEN' },
  growthbook: { write: 'GROWTHBOOK_API_KEY', read: 'GROWTHBOOK_READ_KEY' },
};

/** The hour between two scheduled runs, and ten minutes more, since GitHub often starts one late. */
const WAIT = '70m';

/** The three GitHub workflows: plan on pull requests, apply on merge, drift on a schedule. */
export function workflowFiles({ action = 'flagplan/flagplan@v0', ...options }: WorkflowOptions): WorkflowFile[] {
  const directory = options.directory.replaceAll('\\', '/').replace(/^\.\/|\/+$/g, '') || '.';
  const settings = { ...options, directory, action };
  return [
    { path: '.github/workflows/flagplan-plan.yml', text: planWorkflow(settings) },
    { path: '.github/workflows/flagplan-apply.yml', text: applyWorkflow(settings) },
    { path: '.github/workflows/flagplan-drift.yml', text: driftWorkflow(settings) },
  ];
}

function planWorkflow(settings: WorkflowSettings): string {
  return `name: flagplan plan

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
  group: flagplan-plan-\${{ github.event.pull_request.number || github.ref }}
  cancel-in-progress: false

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
${actionStep(settings, 'plan', readToken(settings))}
`;
}

function applyWorkflow(settings: WorkflowSettings): string {
  const { branch, directory, provider } = settings;
  const paths = directory === '.' ? '' : `\n    paths:\n      - ${scalar(`${literalPattern(directory)}/**`)}`;
  const token = `secrets.${SECRETS[provider].write}`;
  return `name: flagplan apply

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
    # One apply at a time, never cut short. Each applies everything, so a pending job can give way to a newer one.
    concurrency:
      group: flagplan-apply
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

  # Starts only if a milestone is near, and ends after the last one. It has a group of its own, so no merge waits for it.
  wait:
    needs: apply
    if: \${{ !cancelled() && needs.apply.outputs.milestone-ahead != '' }}
    runs-on: ubuntu-latest
    timeout-minutes: 120
    concurrency:
      group: flagplan-wait
      cancel-in-progress: false
    steps:
${checkoutStep(settings)}
${actionStep(settings, 'apply', token)}
          wait: ${WAIT}
`;
}

function driftWorkflow(settings: WorkflowSettings): string {
  return `name: flagplan drift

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
  group: flagplan-drift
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

function readToken({ provider }: WorkflowSettings): string {
  return `secrets.${SECRETS[provider].read} || secrets.${SECRETS[provider].write}`;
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
