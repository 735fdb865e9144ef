import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { GIT_SETTINGS } from '../git-settings.ts';

/** New contents by path. `null` deletes. */
export type Edits = Record<string, string | { script: string } | null>;
/** The files of a bare repository. */
export type RemoteImage = Map<string, Buffer>;
export type MergeMethod = 'merge' | 'squash' | 'rebase';

export const GIT_ENV = { PATH: process.env.PATH, ...GIT_SETTINGS };
const PERSON = ['-c', 'user.name=Ana', '-c', 'user.email=ana@example.com'];

export function git(cwd: string, ...args: string[]): string {
  const options = { cwd, env: GIT_ENV, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity } as const;
  return execFileSync('git', [...PERSON, ...args], options).replace(/\n$/, '');
}

/** The git side of a hosted repository: a real bare one. Starting git is most of its cost, so it does that seldom. */
export class Remote {
  readonly path: string;
  readonly url: string;
  readonly #root: string;
  #checkouts = 0;

  constructor(root: string, image?: RemoteImage) {
    this.#root = root;
    this.path = join(root, 'remote.git');
    this.url = pathToFileURL(this.path).href;
    if (!image) git(root, 'init', '--bare', '--template=', '--initial-branch=main', this.path);
    for (const [name, bytes] of image ?? []) {
      mkdirSync(dirname(join(this.path, name)), { recursive: true });
      writeFileSync(join(this.path, name), bytes);
    }
  }

  image(): RemoteImage {
    const names = readdirSync(this.path, { recursive: true, encoding: 'utf8' });
    const files = names.filter((name) => statSync(join(this.path, name)).isFile());
    return new Map(files.map((name) => [name, readFileSync(join(this.path, name))]));
  }

  git(...args: string[]): string {
    return git(this.path, ...args);
  }

  tip(branch: string): string | undefined {
    // Nothing here packs the refs.
    const file = join(this.path, 'refs/heads', branch);
    return existsSync(file) ? readFileSync(file, 'utf8').trim() : undefined;
  }

  read(revision: string, path: string): string {
    return `${this.git('show', `${revision}:${path}`)}\n`;
  }

  /** Pushes one commit to a branch, which starts from main if it is new. */
  push(branch: string, edits: Edits, message = 'Change the flags'): string {
    const parent = this.tip(branch) ?? this.tip('main');
    const data = (text: string) => `data ${Buffer.byteLength(text)}\n${text}`;
    const files = Object.entries(edits).map(([path, text]) => {
      if (text === null) return `D ${path}`;
      return typeof text === 'string'
        ? `M 644 inline ${path}\n${data(text)}`
        : `M 755 inline ${path}\n${data(text.script)}`;
    });
    const header = [`commit refs/heads/${branch}`, 'committer Ana <ana@example.com> now', data(`${message}\n`)];
    const input = [...header, ...(parent ? [`from ${parent}`] : []), ...files, ''].join('\n');
    execFileSync('git', ['fast-import', '--quiet', '--date-format=now'], { cwd: this.path, env: GIT_ENV, input });
    return this.tip(branch)!;
  }

  /** A commit that merges `head` into `base` and is on no branch, or nothing if they conflict. */
  mergeCommit(base: string, head: string, message: string, parents = [base, head]): string | undefined {
    try {
      const tree = this.git('merge-tree', '--write-tree', base, head);
      return this.git('commit-tree', tree, ...parents.flatMap((parent) => ['-p', parent]), '-m', message);
    } catch {
      return undefined;
    }
  }

  /** Returns the commits that the branch gained, newest first. */
  merge(branch: string, head: string, method: MergeMethod, message: string): string[] {
    const before = this.tip(branch)!;
    if (method === 'rebase') {
      const worktree = this.#newFolder();
      this.git('worktree', 'add', '--detach', worktree, head);
      git(worktree, '-c', 'committer.name=GitHub', 'rebase', '--force-rebase', before);
      git(worktree, 'update-ref', `refs/heads/${branch}`, 'HEAD');
    } else {
      const commit = this.mergeCommit(before, head, message, method === 'squash' ? [before] : [before, head]);
      if (!commit) throw new Error('The pull request has conflicts.');
      this.git('update-ref', `refs/heads/${branch}`, commit);
    }
    return this.git('rev-list', `${before}..${branch}`).split('\n');
  }

  /** As actions/checkout leaves it: one commit deep, without tags or any other ref. */
  checkout(commit: string, branch?: string): string {
    const workspace = this.#newFolder();
    git(this.#root, 'init', '--template=', workspace);
    const origin = `[remote "origin"]\nurl = ${this.url}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`;
    appendFileSync(join(workspace, '.git/config'), origin);
    git(
      workspace,
      'fetch',
      '--no-tags',
      '--depth=1',
      'origin',
      `+${commit}:refs/remotes/${branch ? `origin/${branch}` : 'pull/merge'}`,
    );
    git(workspace, 'checkout', '--force', ...(branch ? ['-B', branch] : ['--detach']), commit);
    return workspace;
  }

  #newFolder(): string {
    return join(this.#root, `workspace-${++this.#checkouts}`);
  }
}
