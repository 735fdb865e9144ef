// Starts the Action as GitHub's runner does, and reads what it says as the runner would.
import { type ChildProcess, execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject, vi } from 'vitest';
import { parse } from 'yaml';
import { inNewProcess, inReusedProcess } from './action-process.ts';
import { GIT_ENV, git } from './remote.ts';

export const PROJECT = fileURLToPath(new URL('../../..', import.meta.url));

export interface Step {
  /** The Action's folder. */
  action: string;
  workspace: string;
  /** Where the runner's own files go. */
  temp: string;
  payload: object;
  inputs: Record<string, string>;
  env: Record<string, string | undefined>;
  /** Runs the bundle without the launcher, in a process that may have run it before. */
  reuseProcess?: boolean;
  /** A step that has this gets a new process in any case. */
  onStart?(process: ChildProcess): void;
}

export interface Annotation {
  level: string;
  message: string;
  file?: string;
  line?: string;
}

export interface StepResult {
  status: number | null;
  /** Without the workflow commands. */
  log: string;
  /** The name of every workflow command that the runner would have obeyed. */
  commands: string[];
  annotations: Annotation[];
  errors: string[];
  outputs: Record<string, string>;
  summary: string;
}

/** Unpacks a `git archive` of the project as it stands, which is all that the runner has of an Action. */
export function unpackAction(into: string): string {
  const [gitDir, archive, action] = [join(into, 'action.git'), join(into, 'action.tar'), join(into, 'action')];
  git(into, 'init', '--bare', '--template=', gitDir);
  git(PROJECT, `--git-dir=${gitDir}`, '--work-tree=.', 'add', '--all');
  git(gitDir, 'archive', `--output=${archive}`, git(gitDir, 'write-tree'));
  mkdirSync(action);
  execFileSync('tar', ['-xf', archive, '-C', action]);
  return action;
}

/** The Action as a version tag has it: with the bundle, and no node_modules. The first test file to ask builds it. */
export async function releasedAction(): Promise<string> {
  const folder = join(inject('sharedFolder'), 'release');
  const ready = join(folder, 'ready');
  // Only the call that creates the folder gets its path back.
  if (mkdirSync(folder, { recursive: true })) {
    const action = unpackAction(folder);
    symlinkSync(join(PROJECT, 'node_modules'), join(action, 'node_modules'));
    execFileSync(process.execPath, [join(action, 'scripts/bundle/action.mjs')]);
    rmSync(join(action, 'node_modules'));
    renameSync(action, ready);
  }
  await vi.waitUntil(() => existsSync(ready), { timeout: 100_000 });
  return ready;
}

export async function runStep(step: Step): Promise<StepResult> {
  const { action, workspace, temp, payload, inputs, env, reuseProcess, onStart } = step;
  const manifest = parse(readFileSync(join(action, 'action.yml'), 'utf8'));
  const folder = mkdtempSync(join(temp, 'step-'));
  const [event, output, summary] = [join(folder, 'event.json'), join(folder, 'output'), join(folder, 'summary')];
  writeFileSync(event, JSON.stringify(payload));
  for (const file of [output, summary]) writeFileSync(file, '');
  const inputVariables = Object.entries<any>(manifest.inputs).map(([name, input]) => [
    `INPUT_${name.toUpperCase()}`,
    inputs[name] ?? input.default ?? '',
  ]);

  const variables = {
    ...GIT_ENV,
    ...Object.fromEntries(inputVariables),
    CI: 'true',
    GITHUB_ACTIONS: 'true',
    GITHUB_WORKSPACE: workspace,
    GITHUB_EVENT_PATH: event,
    GITHUB_OUTPUT: output,
    GITHUB_STEP_SUMMARY: summary,
    RUNNER_TEMP: folder,
    // Spares each later run the compiling.
    NODE_COMPILE_CACHE: `${action}.cache`,
    ...env,
  };
  const launch = { cwd: workspace, env: variables };
  const exit =
    reuseProcess && !onStart
      ? await inReusedProcess({ ...launch, entry: join(action, 'dist/bundle/main.js') })
      : await inNewProcess({ ...launch, entry: join(action, manifest.runs.main) }, onStart);

  const blocks = readFileSync(output, 'utf8').matchAll(/^(.+)<<(.+)\n([^]*?)\n\2$/gm);
  const outputs = Object.fromEntries([...blocks].map(([, name, , value]) => [name, value]));
  const undeclared = Object.keys(outputs).filter((name) => !(name in manifest.outputs));
  if (undeclared.length > 0) throw new Error(`action.yml does not declare ${undeclared.join(', ')}.`);
  return { status: exit.status, ...readLog(exit.output), outputs, summary: readFileSync(summary, 'utf8') };
}

function readLog(output: string): Pick<StepResult, 'log' | 'commands' | 'annotations' | 'errors'> {
  const [log, commands, annotations] = [[] as string[], [] as string[], [] as Annotation[]];
  const decode = (value: string) => value.replace(/%(0A|0D|25|2C|3A)/g, decodeURIComponent);
  for (const line of output.split(/\r\n|\r|\n/)) {
    const [, name, properties = '', message = ''] =
      /^\s*::([\w-]+)(?: (.*?))?::(.*)$/.exec(line) ?? /##\[([\w-]+)(?: (.*?))?\](.*)$/.exec(line) ?? [];
    if (name) commands.push(name);
    else log.push(line);
    if (name && ['error', 'warning', 'notice'].includes(name)) {
      const pairs = properties
        .split(',')
        .filter(Boolean)
        .map((pair) => pair.split('=').map(decode));
      annotations.push({ level: name, message: decode(message), ...Object.fromEntries(pairs) });
    }
  }
  const errors = annotations.filter(({ level }) => level === 'error').map(({ message }) => message);
  return { log: log.join('\n'), commands, annotations, errors };
}
