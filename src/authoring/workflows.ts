// What `init --workflows` adds to a repository: the workflows, and the Action that they run.
import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { readerVersion } from '../files/version.ts';
import { defaultBranchAtRemote } from '../git/remote.ts';
import { Repository } from '../git/repository.ts';
import { type WorkflowStep, tidyDirectory, workflowSteps } from '../github/workflow-steps.ts';
import { ACTION_COPY, githubSettings, isUnownedAction, workflowFiles } from '../github/workflows.ts';
import { type Config, CONFIG_FILE } from '../model/config.ts';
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
  const known = config.branch ?? (repository && (await defaultBranch(repository)));
  const branch = known ?? (repository && (await likelyBranch(repository))) ?? 'main';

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
  const missing = files.filter(({ path }) => !existsSync(path));
  return {
    ...{ root, copy },
    files: missing,
    kept: unique([...files.map(({ path }) => path).filter(existsSync), ...own.map(({ file }) => join(root, file))]),
    settings: missing.length > 0 ? githubSettings(options) : [],
    warnings: [
      ...(known === undefined && missing.length > 0 ? [guessedBranchWarning(branch)] : []),
      ...unownedWarnings(steps, action),
      ...orphanWarnings(root, steps, directory),
      ...(copy?.state === 'newer' ? [newerWarning(copy.version)] : []),
    ],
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

function guessedBranchWarning(branch: string): string {
  return `No remote says which branch is the default, so the workflows name ${branch}. If it is another, correct them.`;
}

/** Such workflows are left behind when a folder is renamed. */
function orphanWarnings(root: string, steps: readonly WorkflowStep[], own: string): string[] {
  const isGone = (directory: string): boolean =>
    directory !== own && !directory.includes('${{') && !existsSync(join(root, directory, CONFIG_FILE));
  return unique(
    steps.flatMap(({ file, directories }) =>
      directories
        .filter(isGone)
        .map((directory) => `${file} runs on ${directory}, which has no ${CONFIG_FILE}. Delete or correct it.`),
    ),
  );
}

function newerWarning(version: string): string {
  return `${ACTION_COPY} is version ${version}, which is newer than this flagplan (${readerVersion()}), so it is kept. Upgrade flagplan, or delete that folder to go back.`;
}

/** The remote's default branch. A clone knows it, and a repository that was given its remote later has to ask. */
async function defaultBranch(repository: Repository): Promise<string | undefined> {
  const prefix = `refs/remotes/${repository.remote ?? 'origin'}/`;
  const remoteHead = await repository.attempt(['symbolic-ref', `${prefix}HEAD`]);
  return remoteHead.code === 0
    ? remoteHead.stdout.toString().trim().slice(prefix.length)
    : defaultBranchAtRemote(repository);
}

async function likelyBranch(repository: Repository): Promise<string | undefined> {
  for (const name of ['main', 'master']) if (await repository.resolve(`refs/heads/${name}`)) return name;
  return (await repository.run(['branch', '--show-current'])) || undefined;
}
