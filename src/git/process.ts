import { type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { FlagplanError } from '../model/problems.ts';

export interface ProcessOptions {
  readonly cwd: string;
  readonly input?: string;
  /** Added to the user's own. A variable that is undefined here is taken out. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export interface GitResult {
  readonly code: number;
  readonly stdout: Buffer;
  readonly stderr: string;
}

const NO_GIT = 'flagplan needs git, and it is not on the PATH.';
const OPTIONS = { encoding: 'buffer', maxBuffer: Infinity, timeout: 300_000, windowsHide: true } as const;
/** Git's messages are matched in English, a prompt would hang a scheduled run, and a file's name is never a pattern. */
const SETTINGS = { LC_ALL: 'C', GIT_TERMINAL_PROMPT: '0', GIT_LITERAL_PATHSPECS: '1' };

/** Resolves with any exit code. It rejects only when git could not start, or was stopped. */
export function spawnGit(args: readonly string[], { cwd, input, env }: ProcessOptions): Promise<GitResult> {
  const options = { ...OPTIONS, cwd, env: environmentWith(env) };
  return new Promise((resolve, reject) => {
    const child = execFile('git', args, options, (error, stdout, stderr) => {
      const code = error ? error.code : 0;
      if (typeof code === 'number') resolve({ code, stdout, stderr: stderr.toString() });
      else if (code === 'ENOENT' && existsSync(cwd)) reject(new FlagplanError(NO_GIT));
      else if (error?.killed) reject(failure(args, { stderr: `It did not end within ${OPTIONS.timeout / 1000} s.` }));
      else reject(failure(args, { stderr: `${code ?? error?.signal} in ${cwd}` }));
    });
    // When git exits before it has read its input, the exit code tells why.
    child.stdin?.on('error', () => undefined).end(input);
  });
}

/** Starts a git that keeps running until its input is closed. */
export function startGit(args: readonly string[], cwd: string): ChildProcessWithoutNullStreams {
  return spawn('git', args, { cwd, env: environmentWith(), windowsHide: true });
}

/** The user's own environment is what lets git reach their remote. */
function environmentWith(more?: ProcessOptions['env']): NodeJS.ProcessEnv {
  return { ...process.env, ...SETTINGS, ...more };
}

/** Git's complaint on one line, without its hints and without the credentials that a remote's URL may hold. */
export function failure(args: readonly string[], { stderr }: Pick<GitResult, 'stderr'>): FlagplanError {
  const reason = stderr.replace(/(\b[a-z][a-z+]*:\/\/)[^\s/]*@/gi, '$1').replace(/^hint:.*/gm, '');
  return new FlagplanError(`git ${args[0] ?? ''} failed: ${reason.replace(/\s+/g, ' ').trim()}`);
}
