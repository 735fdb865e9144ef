// What `init --workflows` adds to a repository: the workflows, and the Action that they run.
import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { readerVersion } from '../files/version.ts';
import { Repository } from '../git/repository.ts';
import { type WorkflowStep, tidyDirectory, workflowSteps } from '../github/workflow-steps.ts';
import { ACTION_COPY, githubSettings, isUnownedAction, workflowFiles } from '../github/workflows.ts';
import type { Config } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { type CopyState, copyState } from './action-copy.ts';

export interface WorkflowSetUp {
  readonly root: string;
  /** The workflows to write, with absolute paths. */
  readonly files: readonly { readonly path: string; readonly text: string }[];
  /** The workflows that run flagplan on this folder already, with absolute paths. */
  readonly kept: readonly string[];
  /** How the repository's copy of the Action stands. Absent if the workflows name a hosted Action. */
  readonly copy?: CopyState;
  /** What a person has to set at GitHub for the new workflows. */
  readonly settings: readonly string[];
  readonly warnings: readonly string[];
}

/** Works out what to write, and writes nothing. */
export async function workflowSetUp(dir: string, config: Config, action: string | undefined): Promise<WorkflowSetUp> {
  const repository = await Repository.open(dir);
  const root = repository?.root ?? (relative('.', dir).startsWith('..') ? dir : resolve('.'));
  const directory = tidyDirectory(repository?.prefix ?? relative(root, dir));
  const branch = config.branch ?? (repository && (await defaultBranch(repository))) ?? 'main';

  const copy = action === undefined ? await copyState(root) : undefined;
  if (copy?.state === 'foreign') {
    throw new FlagplanError(
      `${ACTION_COPY} holds something other than flagplan's Action. Move it away, or name an Action with --action.`,
    );
  }

  const steps = await workflowSteps(root);
  const own = steps.filter(({ directories }) => directories.includes(directory));
  const options = { provider: config.provider, directory, branch, action };
  const usual = workflowFiles(options);
  const isTaken = usual.some(({ path }) => steps.some(({ file }) => file === path) && !isAmong(own, path));
  const wanted = isTaken ? workflowFiles({ ...options, sharesRepository: true }) : usual;
  // Workflows under other names are the user's own design, and a second set would run everything twice.
  const hasOwnDesign = own.some(({ file }) => !wanted.some(({ path }) => path === file));
  const files = hasOwnDesign ? [] : wanted.map(({ path, text }) => ({ path: join(root, path), text }));
  return {
    ...{ root, copy },
    files: files.filter(({ path }) => !existsSync(path)),
    kept: unique([...files.map(({ path }) => path).filter(existsSync), ...own.map(({ file }) => join(root, file))]),
    settings: files.some(({ path }) => !existsSync(path)) ? githubSettings(options) : [],
    warnings: [...unownedWarnings(steps, action), ...(copy?.state === 'newer' ? [newerWarning(copy.version)] : [])],
  };
}

function isAmong(steps: readonly WorkflowStep[], path: string): boolean {
  return steps.some(({ file }) => file === path);
}

function unownedWarnings(steps: readonly WorkflowStep[], action = `./${ACTION_COPY}`): string[] {
  return unique(
    steps
      .filter(({ uses }) => isUnownedAction(uses))
      .map(
        ({ file, uses }) =>
          `${file} gives your token to ${uses}, which is not flagplan's. Write "uses: ${action}" there instead.`,
      ),
  );
}

function newerWarning(version: string): string {
  return `${ACTION_COPY} is version ${version}, which is newer than this flagplan (${readerVersion()}), so it is kept. Upgrade flagplan, or delete that folder to go back.`;
}

/** The remote's default branch as of the clone, or else the usual one that exists here. */
async function defaultBranch(repository: Repository): Promise<string | undefined> {
  const prefix = `refs/remotes/${repository.remote ?? 'origin'}/`;
  const remoteHead = await repository.attempt(['symbolic-ref', `${prefix}HEAD`]);
  if (remoteHead.code === 0) return remoteHead.stdout.toString().trim().slice(prefix.length);
  for (const name of ['main', 'master']) if (await repository.resolve(`refs/heads/${name}`)) return name;
  return (await repository.run(['branch', '--show-current'])) || undefined;
}
