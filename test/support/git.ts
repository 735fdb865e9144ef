import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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
