import { lstatSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import { type Config, CONFIG_FILE } from '../model/config.ts';
import { memoise, once } from '../model/memo.ts';
import { FlagplanError, messageOf } from '../model/problems.ts';
import { LIMITS, TOO_LARGE } from './limits.ts';

/** The files of one folder, on disk or in a commit. Paths are relative to it, with forward slashes. */
export interface FileTree {
  read(path: string): Promise<Uint8Array>;
}

/** A folder, and a name that means the same on every system. */
const PLAIN_PATH = /^(.*\/)?(\w[\w.-]*)$/;

export function folderTree(dir: string): FileTree {
  const root = once(() => realpathSync.native(dir));
  const resolved = (path: string): string => {
    const real = realpathSync.native(join(root(), path));
    if (!contains(root(), real)) throw new FlagplanError('It is a link that leaves the folder of flagplan.yaml.');
    if (isGitData(relative(root(), real).split(sep))) throw new FlagplanError("It is among git's own files.");
    return real;
  };
  const resolvedFolder = memoise(resolved);
  /** Resolving links costs more than reading, so a file that is no link goes by its folder, which is resolved once. */
  const locate = (path: string): { real: string; stats: Stats } => {
    const [, folder, name] = PLAIN_PATH.exec(path) ?? [];
    if (name !== undefined) {
      const real = resolvedFolder(folder ?? '.') + sep + name;
      const stats = lstatSync(real);
      if (stats.isFile()) return { real, stats };
    }
    const real = resolved(path);
    return { real, stats: statSync(real) };
  };
  // Thousands of small files are read several times faster without a trip to the thread pool for each call.
  const read = (path: string): Uint8Array => {
    if (pathInside('.', path) === undefined) throw new FlagplanError('It is outside the folder of flagplan.yaml.');
    const { real, stats } = locate(path);
    if (!stats.isFile()) throw new FlagplanError('It is not a file.');
    if (stats.size > LIMITS.fileBytes) throw new FlagplanError(TOO_LARGE);
    return readFileSync(real);
  };
  return { read: (path) => new Promise((resolve) => resolve(read(path))) };
}

/** Whether a path is inside `.git`. Such a file is never read, since a checkout can keep credentials there. */
function isGitData(parts: readonly string[]): boolean {
  return parts.some((part) => part.toLowerCase() === '.git');
}

export function contains(root: string, path: string): boolean {
  const way = relative(root, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** Where a path that a user typed in `from` leads, unless that is outside the folder. */
export function pathInside(from: string, typed: string): string | undefined {
  const path = posix.join(from, typed.replaceAll('\\', '/'));
  return /^(?:[/\\]|[a-z]:)/i.test(typed) || path.split('/')[0] === '..' ? undefined : path;
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Why a file could not be read or written, as a sentence. */
export function reasonOf(error: unknown): string {
  const code = errorCode(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return 'There is no such file.';
  return code === 'EACCES' || code === 'EPERM' ? 'Permission is denied.' : messageOf(error);
}

/** A hidden name or `node_modules`, at any level of a path. */
const SKIPPED = /(?:^|\/)(?:\.|node_modules(?:\/|$))/;

/** A pattern that names a folder covers what is in it. */
function matcher(patterns: readonly string[]): (path: string) => boolean {
  if (patterns.length === 0) return () => false;
  const tidy = patterns.map((pattern) => pattern.normalize().replace(/^\.?\/|\/$/g, '') || '**');
  const matches = picomatch(
    tidy.flatMap((pattern) => [pattern, `${pattern}/**`]),
    { dot: true },
  );
  return (path) => matches(path.normalize());
}

/** Whether the file at a path holds documents. It need not exist. */
export function isResourceFile({ include, exclude, impact }: Config): (path: string) => boolean {
  const [included, excluded] = [matcher(include), matcher(exclude)];
  return (path) =>
    /\.ya?ml$/i.test(path) &&
    path !== CONFIG_FILE &&
    path !== impact.contexts &&
    !SKIPPED.test(path) &&
    (include.length === 0 || included(path)) &&
    !excluded(path);
}

/** A folder that cannot be listed is an error, since its files would otherwise look removed. */
export async function listFiles(dir: string, config: Config): Promise<string[]> {
  const excluded = matcher(config.exclude);
  const walk = async (folder: string): Promise<string[]> => {
    const entries = await readdir(join(dir, folder), { withFileTypes: true }).catch((error: unknown) => {
      throw new FlagplanError(`The folder ${join(dir, folder)} cannot be read. ${reasonOf(error)}`);
    });
    const paths: string[][] = [];
    for (const entry of entries.filter(({ name }) => !SKIPPED.test(name))) {
      const path = folder === '.' ? entry.name : `${folder}/${entry.name}`;
      if (entry.isSymbolicLink()) paths.push(await behindLink(dir, path));
      else if (!entry.isDirectory()) paths.push([path]);
      else if (!excluded(path)) paths.push(await walk(path));
    }
    return paths.flat();
  };
  return (await walk('.')).filter(isResourceFile(config)).sort();
}

/**
 * The files behind a link. Those outside our folder are listed so that reading them fails, or they would seem removed.
 */
async function behindLink(dir: string, path: string): Promise<string[]> {
  const names = await readdir(join(dir, path)).catch(() => undefined);
  if (!names) return [path];
  const inside = contains(realpathSync.native(dir), realpathSync.native(join(dir, path)));
  return inside ? [] : names.map((name) => `${path}/${name}`);
}
