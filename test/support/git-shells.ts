// Node starts a process by forking itself. In a process as large as a test worker, that costs several times as much as
// the git command does. So importing this file hands `execFile` and `execFileSync` of git to small shells that stay
// running. It is the same git, with the same arguments, folder, environment and input. A CLI or an Action that a test
// starts as a new process does not use them.
import childProcess from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { PassThrough } from 'node:stream';
import { promisify } from 'node:util';

const { execFile, execFileSync, spawn } = childProcess;
/** Some tests change it. */
const { PATH } = process.env;

/** A shell's exit code for a command that it cannot find. A missing folder is given the same. */
const NOT_STARTED = 127;

const quoted = (text) => `'${String(text).replaceAll("'", "'\\''")}'`;

/** Runs one git at a time. Git's input and output are files in the shell's own folder. */
class Shell {
  readonly #folder = mkdtempSync(join(tmpdir(), 'flagplan-shell-'));
  readonly #process = spawn('/bin/sh', { env: {}, stdio: ['pipe', 'pipe', 'ignore'] });

  constructor() {
    execFileSync('mkfifo', [join(this.#folder, 'code')], { env: { PATH } });
    for (const handle of [this.#process, this.#process.stdin, this.#process.stdout]) handle.unref();
    // The shell ends when this process does, since its input is then closed.
    this.#process.stdin.write(`here=${quoted(this.#folder)}; trap '/bin/rm -r "$here"' EXIT; trap exit INT TERM\n`);
  }

  async run(args, options) {
    this.#process.stdout.ref();
    this.#start(args, options, 'echo $?');
    const [code] = await once(this.#process.stdout, 'data');
    this.#process.stdout.unref();
    return this.#result(code, options);
  }

  /** Reading a named pipe blocks until the shell has written to it. */
  runSync(args, options) {
    this.#start(args, options, 'echo $? >"$here/code"');
    return this.#result(readFileSync(join(this.#folder, 'code')), options);
  }

  #start(args, { cwd = '.', env = process.env, input }, sendCode) {
    const variables = Object.entries(env).filter(([name, value]) => value !== undefined && /^[a-z_]\w*$/i.test(name));
    const command = [...variables.map(([name, value]) => `${name}=${quoted(value)}`), 'git', ...args.map(quoted)];
    const streams = `<${input?.length ? '"$here/stdin"' : '/dev/null'} >"$here/stdout" 2>"$here/stderr"`;
    if (input?.length) writeFileSync(join(this.#folder, 'stdin'), input);
    const script = `if cd ${quoted(resolve(cwd))}; then ${command.join(' ')}; else (exit ${NOT_STARTED}); fi`;
    this.#process.stdin.write(`${script} ${streams}; ${sendCode}\n`);
  }

  #result(code, { encoding }) {
    const read = (name) => readFileSync(join(this.#folder, name), encoding === 'buffer' ? undefined : encoding);
    idle.push(this);
    return { code: Number(String(code)), stdout: read('stdout'), stderr: read('stderr') };
  }
}

const idle: Shell[] = [];
const anyShell = () => idle.pop() ?? new Shell();

const failure = (args, stderr) => new Error(`Command failed: git ${args.join(' ')}\n${stderr}`);

// Where git did not start, both functions leave the command to Node, so that the caller gets Node's own error.

function execFileInShell(file, args, options, done) {
  if (file !== 'git' || !done) return execFile(file, args, options, done);
  const stdin = new PassThrough();
  void buffer(stdin).then(async (input) => {
    const { code, stdout, stderr } = await anyShell().run(args, { encoding: 'utf8', ...options, input });
    if (code === NOT_STARTED) execFile(file, args, options, done).stdin.end();
    else done(code === 0 ? null : Object.assign(failure(args, stderr), { code }), stdout, stderr);
  });
  return { stdin };
}

function execFileSyncInShell(file, args, options) {
  if (file !== 'git') return execFileSync(file, args, options);
  const { code, stdout, stderr } = anyShell().runSync(args, options ?? {});
  if (code === NOT_STARTED) return execFileSync(file, args, options);
  if (code !== 0) throw Object.assign(failure(args, stderr), { status: code, stdout, stderr });
  return stdout;
}

// Vitest runs a setup file again for each test file.
if (process.platform !== 'win32' && execFile.name !== execFileInShell.name) {
  execFileInShell[promisify.custom] = execFile[promisify.custom];
  Object.assign(childProcess, { execFile: execFileInShell, execFileSync: execFileSyncInShell });
  syncBuiltinESMExports();
}
