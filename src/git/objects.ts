// Starting git costs far more than reading an object, so one `git cat-file --batch` answers all of a run's reads.
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import type { Socket } from 'node:net';
import { failure, startGit } from './process.ts';

export interface GitObject {
  readonly id: string;
  readonly content: Buffer;
}

interface Waiting {
  readonly resolve: (object: GitObject | undefined) => void;
  readonly reject: (error: Error) => void;
}

/** How long git stays running after its last answer. Nobody has to close a reader, since it ends by itself. */
const IDLE_MS = 1000;

export class ObjectReader {
  readonly #dir: string;
  #batch: Batch | undefined;

  constructor(dir: string) {
    this.#dir = dir;
  }

  /** Reads an object by its id or by `revision:path`. Undefined if it is missing. */
  read(name: string): Promise<GitObject | undefined> {
    // A name is one line of git's input, so one that holds a line break would be taken for two.
    if (name.includes('\n')) return Promise.resolve(undefined);
    if (!this.#batch?.isOpen) this.#batch = new Batch(this.#dir);
    return this.#batch.read(name);
  }
}

/** One running `git cat-file --batch`. It answers in the order in which it is asked. */
class Batch {
  isOpen = true;
  readonly #git: ChildProcessWithoutNullStreams;
  readonly #waiting: Waiting[] = [];
  readonly #idleTimer = setTimeout(() => this.#closeIfIdle(), IDLE_MS).unref();
  /** Output that is not a whole answer yet, and how many more bytes it needs before it can be one. */
  #chunks: Buffer[] = [];
  #lacking = 0;

  constructor(dir: string) {
    this.#git = startGit(['cat-file', '--batch'], dir);
    let stderr = '';
    this.#git.stderr.on('data', (chunk: Buffer) => (stderr += chunk.toString()));
    this.#git.stdout.on('data', (chunk: Buffer) => this.#receive(chunk));
    // When git exits before it has read its input, what it printed tells why.
    this.#git.stdin.on('error', () => undefined);
    this.#git.on('error', ({ message }) => this.#fail(message)).on('close', () => this.#fail(stderr));
  }

  read(name: string): Promise<GitObject | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ resolve, reject }) === 1) this.#keepNodeRunning(true);
      this.#git.stdin.write(`${name}\n`);
    });
  }

  /** Each answer is a line "ID TYPE SIZE", the content and a line break, or else the one line "NAME missing". */
  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#lacking -= chunk.length;
    if (this.#lacking > 0) return;

    let output = Buffer.concat(this.#chunks);
    for (let start; (start = output.indexOf('\n') + 1) > 0;) {
      const [, id, size] = /^(\w+) \w+ (\d+)\n$/.exec(output.toString('latin1', 0, start)) ?? [];
      const end = id === undefined ? start : start + Number(size) + 1;
      this.#lacking = end - output.length;
      if (this.#lacking > 0) break;
      this.#waiting.shift()?.resolve(id === undefined ? undefined : { id, content: output.subarray(start, end - 1) });
      output = output.subarray(end);
    }
    // Even an empty view would keep the whole of a large answer in memory.
    this.#chunks = output.length > 0 ? [output] : [];
    if (this.#waiting.length > 0) return;
    this.#keepNodeRunning(false);
    this.#idleTimer.refresh();
  }

  /** An idle git must not delay the end of a command. It sees its input close, and exits too. */
  #keepNodeRunning(isWanted: boolean): void {
    const pipes = [this.#git.stdin, this.#git.stdout, this.#git.stderr] as Socket[];
    for (const handle of [this.#git, ...pipes]) handle[isWanted ? 'ref' : 'unref']();
  }

  #closeIfIdle(): void {
    if (this.#waiting.length > 0) return;
    this.isOpen = false;
    this.#git.stdin.end();
  }

  #fail(stderr: string): void {
    this.isOpen = false;
    for (const { reject } of this.#waiting.splice(0)) reject(failure(['cat-file'], { stderr }));
  }
}
