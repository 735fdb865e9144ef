// Turns the `code` setting into places in the repository. A pull request can edit that setting, so none may lead out of it.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, posix, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { contains } from '../../files/folder.ts';
import { Repository } from '../../git/repository.ts';
import type { Config } from '../../model/config.ts';
import { quoted } from '../../model/cursor.ts';
import { InvalidFilesError } from '../../model/problems.ts';

const GLOB = /[*?[{|]|[@+!]\(/;
/** Parentheses that offer no choice are part of a name, as in the route group `(shop)` of Next.js. */
const PLAIN_PARENTHESES = /(?<![@?!+*\\])\(([^()|]*)\)/g;

/** A flagplan folder, and the working tree around it. */
export interface Site {
  /** Both are real paths. Outside a repository, the root is the nearest folder that holds all of the code. */
  readonly root: string;
  readonly dir: string;
  readonly isRepository: boolean;
  readonly config: Config;
}

/** One entry of `code.paths` or `code.exclude`. Its paths are from the root, which itself is the empty one. */
export interface CodePath {
  /** The file or folder that it names. For a glob, the folder in which that starts. */
  readonly base: string;
  readonly covers: (file: string) => boolean;
}

export async function siteOf(folder: string, config: Config): Promise<Site> {
  const dir = realpathSync.native(folder);
  const repository = await Repository.open(dir);
  if (repository) return { root: realpathSync.native(repository.root), dir, isRepository: true, config };
  const bases = (config.code?.paths ?? []).map((typed) => resolve(dir, split(dir, typed).base));
  let root = dir;
  while (!bases.every((base) => contains(root, base)) && dirname(root) !== root) root = dirname(root);
  return { root, dir, isRepository: false, config };
}

/** Where an absolute path leads once its links are followed, from the root. Undefined if that is outside. */
export function fromRoot({ root }: Site, path: string): string | undefined {
  const real = realPath(path);
  return contains(root, real) ? relative(root, real).split(sep).join('/') : undefined;
}

/** A sparse checkout lacks some paths, so only the part that exists is resolved. */
function realPath(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  return dirname(path) === path ? path : join(realPath(dirname(path)), relative(dirname(path), path));
}

export function isAtOrBelow(base: string, file: string): boolean {
  return base === '' || file === base || file.startsWith(`${base}/`);
}

/** A folder may have a name such as `[id]`, so what exists is never taken for a glob. */
function split(dir: string, typed: string): { base: string; glob?: string } {
  const path = posix.normalize(typed.replaceAll('\\', '/'));
  const names = path.split('/');
  const first = names.findIndex((name, at) => GLOB.test(name) && !existsSync(resolve(dir, ...names.slice(0, at + 1))));
  if (first === -1) return { base: path };
  return { base: names.slice(0, first).join('/'), glob: names.slice(first).join('/').replace(/\/$/, '') };
}

/** A pattern that names a folder covers what is in it. */
function globMatcher(typed: string): (path: string) => boolean {
  const glob = typed.replace(PLAIN_PARENTHESES, '\\($1\\)');
  const matches = picomatch([glob, `${glob}/**`], { dot: true, nonegate: true });
  return (path) => matches(path);
}

function codePath(site: Site, typed: string): CodePath | undefined {
  const { base: typedBase, glob } = split(site.dir, typed);
  const base = fromRoot(site, resolve(site.dir, typedBase));
  if (base === undefined) return undefined;
  const matches = glob === undefined ? () => true : globMatcher(glob);
  return { base, covers: (file) => isAtOrBelow(base, file) && matches(file.slice(base ? base.length + 1 : 0)) };
}

/** The entries of `code.paths`, in their order. */
export function searchedPaths(site: Site): CodePath[] {
  return (site.config.code?.paths ?? []).map((typed, index) => {
    const path = codePath(site, typed);
    if (path) return path;
    throw pathError(site, index, 'leads out of the repository', 'Only code in the same repository can be searched.');
  });
}

/**
 * As in a .gitignore, a pattern with no slash in it counts in any folder, and so does one that starts with `**`. The last
 * one that matches decides, and one that starts with `!` takes a file back in.
 */
export function exclusions(site: Site): (file: string) => boolean {
  const tests = (site.config.code?.exclude ?? []).flatMap((entry) => {
    const typed = entry.replace(/^!(?!\()/, '');
    const pattern = typed.replace(/[/\\]$/, '');
    const isAnywhere = /^\*\*\/|^[^/\\]*$/.test(pattern) && !/^\.\.?$/.test(pattern);
    const covers = isAnywhere ? globMatcher(`**/${pattern}`) : codePath(site, typed)?.covers;
    return covers ? { covers, excludes: typed === entry } : [];
  });
  return (file) => tests.findLast(({ covers }) => covers(file))?.excludes ?? false;
}

export function pathError({ config }: Site, index: number, fault: string, hint: string): InvalidFilesError {
  const message = `The code path ${quoted(config.code?.paths[index] ?? '')} ${fault}.`;
  return new InvalidFilesError([{ severity: 'error', message, hint, place: config.locate(['code', 'paths', index]) }]);
}
