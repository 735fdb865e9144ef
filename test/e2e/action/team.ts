import { afterAll, beforeAll, expect, type TestContext, vi } from 'vitest';
import { parse } from 'yaml';
import { workflowFiles } from '../../../src/github/workflows.ts';
import { type SandboxOptions, startSandbox } from '../../../src/sandbox/index.ts';
import { stopReusedProcesses } from '../../support/github/action-process.ts';
import type { Permissions } from '../../support/github/api.ts';
import { startGitHub } from '../../support/github/index.ts';
import type { Edits } from '../../support/github/remote.ts';
import { type Issue, type Pull, REPOSITORY, SERVER_URL, WORKFLOW_BOT } from '../../support/github/repository.ts';
import { releasedAction, runStep, type Step } from '../../support/github/runner.ts';
import { afterApplying, applyMain } from './first-apply.ts';

export const VENDOR_TOKEN = 'api-0123456789-secret';
export const CONFIG = 'version: 1\nprovider: launchdarkly\nproject: demo\nenvironments: [staging, production]\n';

const WORKFLOWS = workflowFiles({ provider: 'launchdarkly', directory: 'flags', branch: 'main' });
const GRANTED = WORKFLOWS.map(({ text }): Permissions => parse(text).permissions);

export type Team = Awaited<ReturnType<typeof startTeam>>;

interface RunOptions extends Partial<Step> {
  permissions?: Permissions;
}

interface TeamOptions extends Pick<Step, 'reuseProcess'> {
  /** What main starts with, besides the config. */
  files?: Edits;
  /** Whether those files are applied first. Without `sandbox`, teams share that apply, which covers flags alone. */
  applied?: boolean;
  sandbox?: Partial<SandboxOptions>;
}

/** The file of a flag, as an edit. */
export function flag(key: string, { enabled = true, description = 'First', fallthrough = true } = {}): Edits {
  const text = `# Owned by the shop team.
kind: Flag
key: ${key}
description: ${JSON.stringify(description)}
environments:
  production:
    enabled: ${enabled} # the kill switch
    fallthrough: ${fallthrough}
`;
  return { [`flags/${key}.yaml`]: text };
}

/** Gives each test a team of its own, which uses the bundled Action. */
export function useRelease({ reuseProcess = true } = {}): (
  context: TestContext,
  options?: TeamOptions,
) => Promise<Team> {
  // Several tests at once, each starting the Action several times, share the machine.
  vi.setConfig({ testTimeout: 300_000 });
  let action: string;
  beforeAll(async () => void (action = await releasedAction()));
  afterAll(stopReusedProcesses);
  return (context, options) => startTeam(context, action, { reuseProcess, ...options });
}

/** A repository with its flags in `flags/`, a vendor, and the means to fire each event at the Action. */
export async function startTeam({ onTestFinished }: TestContext, action: string, options: TeamOptions = {}) {
  const { files = flag('checkout'), applied = true } = options;
  const start = { 'README.md': 'The shop\n', 'flags/flagplan.yaml': CONFIG, ...files };
  const shared = applied && !options.sandbox ? await afterApplying(start) : undefined;
  const hub = await startGitHub({ image: shared?.image });
  const vendor = await startSandbox({ provider: 'launchdarkly', seed: shared?.seed, ...options.sandbox });
  onTestFinished(async () => void (await Promise.all([hub.stop(), vendor.close()])));
  const { remote } = hub;
  let runs = 0;

  function fire(name: string, ref: string, sha: string, payload: object, run: RunOptions = {}) {
    const { permissions = permissionsOn(name, run.inputs?.command), inputs, env, ...step } = run;
    return runStep({
      action,
      reuseProcess: options.reuseProcess,
      temp: hub.root,
      // A schedule's payload need not describe the repository.
      payload: name === 'schedule' ? payload : { repository: { default_branch: 'main' }, ...payload },
      ...step,
      workspace: run.workspace ?? remote.checkout(sha, /^refs\/heads\/(.*)/.exec(ref)?.[1]),
      inputs: {
        directory: 'flags',
        token: VENDOR_TOKEN,
        'base-url': vendor.url,
        'github-token': hub.token(permissions),
        ...inputs,
      },
      env: {
        GITHUB_EVENT_NAME: name,
        GITHUB_REF: ref,
        GITHUB_SHA: sha,
        GITHUB_REPOSITORY: REPOSITORY,
        GITHUB_API_URL: hub.apiUrl,
        GITHUB_SERVER_URL: SERVER_URL,
        GITHUB_RUN_ID: String(++runs),
        ...env,
      },
    });
  }

  /** A request from a person in the vendor's UI. */
  async function ui(method: string, path: string, body?: object): Promise<any> {
    const type = `application/json${body && 'instructions' in body ? '; domain-model=launchdarkly.semanticpatch' : ''}`;
    const headers = { authorization: 'ui', 'content-type': type };
    const response = await fetch(`${vendor.url}/api/v2${path}`, { method, headers, body: JSON.stringify(body) });
    if (response.status === 404) return undefined;
    const reply = await response.text();
    expect(response.ok, reply).toBe(true);
    return reply && JSON.parse(reply);
  }

  const team = {
    hub,
    remote,
    vendor,
    fire,
    ui,
    live: (key: string) => ui('GET', `/flags/demo/${key}`),
    isOn: async (key: string): Promise<boolean> => (await team.live(key)).environments.production.on,
    edit: (key: string, instruction: object, comment?: string) =>
      ui('PATCH', `/flags/demo/${key}`, { environmentKey: 'production', instructions: [instruction], comment }),
    vendorWrites: () => vendor.requests.filter(({ method }) => method !== 'GET'),
    forgetRequests: () => void (hub.requests.length = vendor.requests.length = 0),

    propose(edits: Edits, details: Partial<Pull> = {}): Pull {
      const branch = `work-${hub.issues.length}`;
      remote.push(branch, edits);
      return hub.openPull({ branch, ...details });
    },
    onPullRequest: (pull: Pull, run?: RunOptions) =>
      fire(
        'pull_request',
        `refs/pull/${pull.number}/merge`,
        pull.testMerge!,
        { pull_request: hub.pullJson(pull) },
        run,
      ),
    onPullRequestTarget: (pull: Pull, run?: RunOptions) =>
      fire('pull_request_target', 'refs/heads/main', remote.tip('main')!, { pull_request: hub.pullJson(pull) }, run),
    onPush: (commit = remote.tip('main')!, run?: RunOptions) => fire('push', 'refs/heads/main', commit, {}, run),
    onSchedule: (run?: RunOptions) => fire('schedule', 'refs/heads/main', remote.tip('main')!, {}, run),
    onDispatch: (inputs: Record<string, string>, branch = 'main') =>
      fire('workflow_dispatch', `refs/heads/${branch}`, remote.tip(branch)!, {}, { inputs }),
  };

  if (!shared) remote.push('main', start);
  if (applied && !shared) await applyMain(remote, vendor);
  team.forgetRequests();
  return team;
}

/** What the generated workflow for this run grants. */
function permissionsOn(event: string, command: string | undefined): Permissions {
  const [plan, apply, drift] = GRANTED;
  if (command === 'drift' || (event === 'schedule' && !command)) return drift!;
  return /^(pull_request|merge_group)/.test(event) ? plan! : apply!;
}

/** The Action's one comment of a kind, if it has made one. */
export function commentOn(issue: Issue, kind: 'plan' | 'apply'): string | undefined {
  const own = issue.comments.filter(
    ({ author, body }) => author === WORKFLOW_BOT && body.startsWith(`<!-- flagplan:${kind}:`),
  );
  expect(own.length).toBeLessThan(2);
  return own[0]?.body;
}

/** The line that a reader sees first. */
export const verdictOf = (body: string | undefined) => body?.split('\n')[1];

export const PASSED = { status: 0, errors: [] };
