// Two ways to run the Action, both on Node 24: in a new process as the runner does, or in one that has run it before.
import { type ChildProcess, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { NODE_24 } from '../node24/setup.ts';

export interface Launch {
  entry: string;
  cwd: string;
  env: Record<string, string | undefined>;
}

export interface Exit {
  status: number | null;
  /** Both streams. */
  output: string;
}

export async function inNewProcess(
  { entry, cwd, env }: Launch,
  onStart?: (child: ChildProcess) => void,
): Promise<Exit> {
  const child = spawn(NODE_24, [entry], { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  onStart?.(child);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status, output: stdout + stderr };
}

const HOST = new URL('action-host.mjs', import.meta.url);
const idleHosts: ChildProcess[] = [];

/** Starting Node and warming up the bundle is most of what a run costs. A host has one run at a time. */
export function inReusedProcess(launch: Launch): Promise<Exit> {
  const env = { PATH: process.env.PATH, TMPDIR: process.env.TMPDIR, NODE_COMPILE_CACHE: launch.env.NODE_COMPILE_CACHE };
  const host = idleHosts.shift() ?? fork(HOST, { execPath: NODE_24, execArgv: [], env });
  return new Promise((resolve, reject) => {
    const crashed = () => reject(new Error('The Action ended its process.'));
    host.once('exit', crashed).once('message', (exit: Exit) => {
      idleHosts.push(host.off('exit', crashed));
      resolve(exit);
    });
    host.send(launch);
  });
}

export function stopReusedProcesses(): void {
  for (const host of idleHosts.splice(0)) host.disconnect();
}
