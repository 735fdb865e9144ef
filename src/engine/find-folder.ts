// Finds the folder of flagplan.yaml for a command that is given no --dir. It is loaded before every command, so it is light.
import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { spawnGit } from '../git/process.ts';
import { CONFIG_FILE } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';

/**
 * The nearest folder at or above `start` that has a flagplan.yaml, or else the only one in the repository. With none it
 * is `start`, so that opening it says what is missing. It never looks beyond the repository.
 */
export async function findFolder(start = '.'): Promise<string> {
  const origin = resolve(start);
  for (let dir = origin; ; dir = dirname(dir)) {
    if (existsSync(join(dir, CONFIG_FILE))) return dir;
    if (existsSync(join(dir, '.git'))) return (await onlyFolderIn(dir, origin)) ?? origin;
    if (dirname(dir) === dir) return origin;
  }
}

/** The root of the git repository that a folder is in, if any. */
export function repositoryAround(folder: string): string | undefined {
  const dir = resolve(folder);
  if (existsSync(join(dir, '.git'))) return dir;
  return dirname(dir) === dir ? undefined : repositoryAround(dirname(dir));
}

async function onlyFolderIn(root: string, origin: string): Promise<string | undefined> {
  const args = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--', `:(glob)**/${CONFIG_FILE}`];
  const { stdout } = await spawnGit(args, { cwd: root, env: { GIT_LITERAL_PATHSPECS: '0' } });
  const folders = unique(stdout.toString().split('\0'))
    .filter((path) => path !== '' && !path.split('/').includes('node_modules') && existsSync(join(root, path)))
    .map((path) => dirname(join(root, path)));
  if (folders.length <= 1) return folders[0];
  const choices = folders.map((folder) => relative(origin, folder)).sort();
  throw new FlagplanError(
    `This repository has ${folders.length} folders with a ${CONFIG_FILE}. Choose one with --dir: ${choices.join(', ')}.`,
  );
}
