// A folder in a real git repository, with a sandbox behind it. Everything goes when the test ends.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { apply, drift, plan, validate } from '../../src/index.ts';
import { startSandbox } from '../../src/sandbox/index.ts';
import { copyOfTemplate, git, gitEnv, publish, temporaryFolder } from './git.ts';

export const CLI = fileURLToPath(new URL('../../dist/bin/main.js', import.meta.url));

const BETA_ROUTES = /^\/projects\/[^/]+\/(views|metric-groups|agent-graphs)/;

export class Project {
  readonly dir;
  readonly sandbox;
  readonly provider;
  readonly key;
  /** The bare repository, when there is one. */
  readonly remote;
  token = 'pipeline-token';
  /** The variables that hold secrets. */
  secrets = {};

  constructor({ dir, sandbox, provider, key, remote }) {
    Object.assign(this, { dir, sandbox, provider, key, remote });
  }

  /** What the library's operations take. */
  get options() {
    return { dir: this.dir, token: this.token, baseUrl: this.sandbox.url, env: this.secrets };
  }

  /** Files by path: text, a document, a list of documents, or null to delete. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.dir, name);
      mkdirSync(dirname(path), { recursive: true });
      const asText = () =>
        [content]
          .flat()
          .map((each) => stringify(each, { aliasDuplicateObjects: false }))
          .join('---\n');
      if (content === null) rmSync(path);
      else writeFileSync(path, typeof content === 'string' || content instanceof Uint8Array ? content : asText());
    }
  }

  read(name) {
    return readFileSync(join(this.dir, name), 'utf8');
  }

  git(...args) {
    return git(this.dir, ...args);
  }

  /** Writes, commits and, where there is a remote, pushes. Returns the commit. */
  commit(files = {}, message = 'Change flags') {
    this.write(files);
    this.git('add', '-A');
    const summary = this.git('-c', 'core.abbrev=40', 'commit', '--allow-empty', '-m', message);
    this.push();
    return /^\[.* (\w+)\] /.exec(summary)[1];
  }

  /** Puts HEAD on the remote, if there is one: on its own branch, or at `ref`. */
  push(ref?) {
    if (this.remote) publish(this.dir, this.remote, ref);
  }

  /** Commits and applies, and expects every step to be applied. */
  async merge(files = {}, options = {}) {
    this.commit(files);
    const result = await this.apply(options);
    expect(result.outcomes.filter(({ status }) => status !== 'applied')).toEqual([]);
    return result;
  }

  plan(options = {}) {
    return plan({ ...this.options, ...options });
  }

  apply(options = {}) {
    return apply({ ...this.options, ...options });
  }

  drift(options = {}) {
    return drift({ ...this.options, ...options });
  }

  validate() {
    return validate(this.options);
  }

  /** Expects a plan with no change and no drift. */
  async expectInSync(options = {}) {
    const { steps, drift } = await this.plan(options);
    expect({ steps: sentences(steps), drift: sentences(drift) }).toEqual({ steps: [], drift: [] });
  }

  /** Starts the built CLI in the folder. */
  spawn(args, env = {}) {
    const token = { LAUNCHDARKLY_ACCESS_TOKEN: this.token, GROWTHBOOK_API_KEY: this.token };
    const all = {
      PATH: process.env.PATH,
      ...gitEnv,
      ...token,
      ...this.secrets,
      FLAGPLAN_BASE_URL: this.sandbox.url,
      ...env,
    };
    return spawn(process.execPath, [CLI, ...args], { cwd: this.dir, env: all, stdio: ['ignore', 'pipe', 'pipe'] });
  }

  async cli(args, env = {}) {
    const child = this.spawn(args, env);
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    return { code, stdout, stderr };
  }

  /** Another checkout of the remote. */
  clone(...flags) {
    const dir = temporaryFolder();
    git(dir, 'clone', '-q', ...flags, `file://${this.remote}`, '.');
    return new Project({ ...this, dir });
  }

  /** A request to the sandbox by someone in the UI. `path` follows /api/v2 at LaunchDarkly, and /api at GrowthBook. */
  async ui(method, path, body?, token = 'ui') {
    const isLaunchDarkly = this.provider === 'launchdarkly';
    const semantic = isLaunchDarkly && method === 'PATCH' && body?.instructions;
    const response = await fetch(`${this.sandbox.url}${isLaunchDarkly ? '/api/v2' : '/api'}${path}`, {
      method,
      headers: {
        authorization: isLaunchDarkly ? token : `Bearer ${token}`,
        'content-type': `application/json${semantic ? '; domain-model=launchdarkly.semanticpatch' : ''}`,
        ...(isLaunchDarkly && { 'ld-api-version': BETA_ROUTES.test(path) ? 'beta' : '20240415' }),
        'x-test-ui': 'true',
      },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const reply = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${reply}`);
    return reply ? JSON.parse(reply) : undefined;
  }

  /** A LaunchDarkly flag's raw JSON. */
  flag(key) {
    return this.ui('GET', `/flags/${this.key}/${key}`);
  }

  /** Edits a LaunchDarkly flag in the UI. */
  editFlag(key, environmentKey, instructions, comment?) {
    return this.ui('PATCH', `/flags/${this.key}/${key}`, { environmentKey, instructions, comment });
  }

  /** The requests that flagplan sends during `work`, and those among them that write. */
  async during(work) {
    const start = this.sandbox.requests.length;
    const result = await work();
    const requests = this.sandbox.requests.slice(start).filter(({ headers }) => !headers['x-test-ui']);
    return { result, requests, writes: requests.filter(({ method }) => method !== 'GET') };
  }

  get ledgerRef() {
    return `refs/flagplan/127.0.0.1/${this.key}`;
  }

  ledger(file = 'ledger.json') {
    return JSON.parse(git(this.remote ?? this.dir, 'show', `${this.ledgerRef}:${file}`));
  }
}

/** `config` adds to flagplan.yaml, `remote` gives the repository a bare remote, and the rest is for the sandbox. */
export async function createProject({ provider = 'launchdarkly', config = {}, remote = false, ...options }: any = {}) {
  const sandbox = await startSandbox({ provider, ...options });
  onTestFinished(() => sandbox.close());
  const key = config.project ?? options.seed?.project ?? 'demo';
  const settings = { version: 1, provider, project: key, environments: ['staging', 'production'], ...config };
  const yaml = stringify(settings, { aliasDuplicateObjects: false });
  const dir = copyOfTemplate(yaml, (template) => {
    git(template, 'init', '-q');
    writeFileSync(join(template, 'flagplan.yaml'), yaml);
    git(template, 'add', '-A');
    git(template, 'commit', '-qm', 'Start');
  });
  const bare = remote ? copyOfTemplate('bare', (template) => git(template, 'init', '-q', '--bare')) : undefined;
  if (bare) {
    const origin = `[remote "origin"]\nurl = ${JSON.stringify(bare)}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`;
    appendFileSync(join(dir, '.git/config'), origin);
    publish(dir, bare);
  }
  return new Project({ dir, sandbox, provider, key, remote: bare });
}

/** Steps or drift as "address: sentence". */
export function sentences(entries) {
  return entries.flatMap(({ address, lines }) =>
    (lines.length > 0 ? lines : [{ text: '(no words)' }]).map((line) => `${address}: ${line.text}`),
  );
}

/** What blocks each blocked step, as "address: guard". */
export function blocks({ steps }) {
  return steps.flatMap(({ address, blocks }) => blocks.map(({ by }) => `${address}: ${by}`));
}

export function statuses({ outcomes }) {
  return outcomes.map(({ address, status }) => `${address}: ${status}`);
}
