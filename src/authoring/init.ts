// The files that `init` writes.
import { join, relative, resolve } from 'node:path';
import { stringify } from 'yaml';
import { Repository } from '../git/repository.ts';
import { workflowFiles } from '../github/workflows.ts';
import type { Config } from '../model/config.ts';

export function configText(
  { provider, project }: Pick<Config, 'provider' | 'project'>,
  environments: readonly string[],
  include?: readonly string[],
): string {
  const inline = (value: unknown): string =>
    stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 }).trim();
  const narrowing = include
    ? `# Only these are read, since this folder has other YAML too.\ninclude: ${inline(include)}\n`
    : '';
  return `version: 1
provider: ${provider}
project: ${inline(project)}
# flagplan never writes to an environment that is not listed here.
environments: ${inline(environments)}
${narrowing}`;
}

/** The GitHub workflows for a folder, each with its absolute path. */
export async function workflowsFor(
  dir: string,
  config: Config,
  action: string | undefined,
): Promise<{ path: string; text: string }[]> {
  const repository = await Repository.open(dir);
  const root = repository?.root ?? (relative('.', dir).startsWith('..') ? dir : resolve('.'));
  const directory = repository?.prefix ?? relative(root, dir);
  const branch = config.branch ?? (repository && (await defaultBranch(repository))) ?? 'main';
  return workflowFiles({ provider: config.provider, directory, branch, action }).map(({ path, text }) => ({
    path: join(root, path),
    text,
  }));
}

/** The remote's default branch as of the clone, or else the usual one that exists here. */
async function defaultBranch(repository: Repository): Promise<string | undefined> {
  const prefix = `refs/remotes/${repository.remote ?? 'origin'}/`;
  const remoteHead = await repository.attempt(['symbolic-ref', `${prefix}HEAD`]);
  if (remoteHead.code === 0) return remoteHead.stdout.toString().trim().slice(prefix.length);
  for (const name of ['main', 'master']) if (await repository.resolve(`refs/heads/${name}`)) return name;
  return (await repository.run(['branch', '--show-current'])) || undefined;
}
