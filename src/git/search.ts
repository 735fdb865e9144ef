// Searches of a folder's past. Git runs in the root, since the folder may exist only in earlier commits.
import type { Repository } from './repository.ts';

/** The folder's files that hold a text at a commit, in any case. */
export async function filesMentioning(repository: Repository, commit: string, text: string): Promise<string[]> {
  const { root, prefix } = repository;
  const search = ['--files-with-matches', '--null', '--no-color', '--ignore-case', '--fixed-strings', '-e', text];
  // Git exits with 1 and prints nothing if no file matches.
  const { stdout } = await repository.attempt(['grep', ...search, commit, '--', prefix || '.'], { cwd: root });
  const names = stdout.toString().split('\0').filter(Boolean);
  return names.map((name) => name.slice(`${commit}:${prefix}`.length));
}

/** The first-parent commits up to `tip` that add a text to the folder, or take it out. */
export async function commitsMentioning(repository: Repository, tip: string, text: string): Promise<Set<string>> {
  const { root, prefix } = repository;
  const search = ['--first-parent', '-m', '--no-patch', '--no-renames', '--regexp-ignore-case', `-S${text}`];
  const args = ['log', ...search, '--no-show-signature', '--format=%H', '--end-of-options', tip, '--', prefix || '.'];
  return new Set((await repository.run(args, { cwd: root })).split('\n'));
}

/** If a commit renamed one of these files into place, the path from the root that the first of those had before. */
export async function formerPathOf(
  repository: Repository,
  parent: string,
  commit: string,
  files: readonly string[],
): Promise<string | undefined> {
  const { root, prefix } = repository;
  const args = ['diff-tree', '-r', '-z', '--find-renames', '--diff-filter=R', '--name-status', parent, commit];
  const output = await repository.run(args, { cwd: root });
  const origins = new Map([...output.matchAll(/R\d+\0([^\0]*)\0([^\0]*)\0/g)].map(([, from, to]) => [to, from]));
  return files.map((file) => origins.get(prefix + file)).find((path) => path !== undefined);
}

/** The checked-out branch's own commits, newest first. */
export async function firstParents(repository: Repository, tip: string): Promise<string[]> {
  return (await repository.run(['rev-list', '--first-parent', '--end-of-options', tip])).split('\n');
}
