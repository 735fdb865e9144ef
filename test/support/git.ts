import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { GIT_SETTINGS } from './git-settings.ts';

export const gitEnv = {
  ...GIT_SETTINGS,
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

export function git(cwd, ...args) {
  const env = { PATH: process.env.PATH, ...gitEnv };
  return execFileSync('git', args, { cwd, env, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity }).trim();
}

/**
 * Leaves both repositories as `git push origin HEAD:REF` would, with two processes where a push starts eight. The ref
 * is HEAD's own branch unless one is given. It runs no hook and does not insist on a fast-forward, so a test of pushing
 * itself calls `git push`.
 */
export function publish(dir, remote, ref?) {
  const [gitDir, head, branch] = git(
    dir,
    'rev-parse',
    '--git-common-dir',
    'HEAD',
    '--symbolic-full-name',
    'HEAD',
  ).split('\n');
  const target = ref ?? branch;
  const file = join(remote, target);
  const known = existsSync(file) ? `^${readFileSync(file, 'utf8')}` : '';
  const args = ['pack-objects', '-q', '--revs', '--non-empty', join(remote, 'objects/pack/pack')];
  execFileSync('git', args, { cwd: dir, env: { PATH: process.env.PATH, ...gitEnv }, input: `${head}\n${known}` });
  const tracking = /^refs\/heads\/(.+)/.exec(target)?.[1];
  for (const path of [file, ...(tracking ? [resolve(dir, gitDir, 'refs/remotes/origin', tracking)] : [])]) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${head}\n`);
  }
}

const templates = new Map<string, string>();

/** A temporary folder as `prepare` leaves it. That runs once for each key, since a copy costs less than starting git. */
export function copyOfTemplate(key, prepare) {
  if (!templates.has(key)) {
    const template = mkdtempSync(join(inject('sharedFolder'), 'template-'));
    prepare(template);
    templates.set(key, template);
  }
  const folder = temporaryFolder();
  cpSync(templates.get(key), folder, { recursive: true });
  return folder;
}

/** A folder that goes when the test ends. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'flagplan-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}
