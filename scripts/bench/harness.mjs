import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { startSandbox } from '../../dist/sandbox/index.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const { bin } = JSON.parse(readFileSync(here('../../package.json'), 'utf8'));

export const CLI = here(`../../${bin.flagplan}`);
export const ENVIRONMENTS = ['dev', 'qa', 'staging', 'production'];
export const CONFIG = `version: 1\nprovider: launchdarkly\nproject: demo\nenvironments: [${ENVIRONMENTS}]\n`;
export const LATENCY_MS = 50;
export const RAMP = ['control: 90, treatment: 10', 'control: 75, treatment: 25'];

export function row(label, { requests, seconds, megabytes }) {
  const cells = [
    requests ? `${requests} requests` : '',
    `${seconds.toFixed(seconds < 1 ? 3 : 2)} s`,
    megabytes ? `${megabytes.toFixed(0)} MB` : '',
  ];
  console.log(`  ${label.padEnd(44)}${cells.map((cell) => cell.padStart(15)).join('')}`);
}

export function target(label, value, most) {
  console.log(`  ${value <= most ? 'met   ' : 'MISSED'} ${label}: ${Number(value.toFixed(2))} (at most ${most})`);
}

/** Pages of 100 flags, three environments at a time; the archived flags; and each environment's segments. */
export function fewestReads(flags) {
  const batches = [ENVIRONMENTS.slice(0, 3), ENVIRONMENTS.slice(3)].map((keys) =>
    keys.map((key) => `env=${key}`).join('&'),
  );
  const offsets = Array.from({ length: Math.ceil(flags / 100) }, (_, page) => page * 100);
  return [
    ...batches.flatMap((batch) => offsets.map((offset) => `/flags/demo?summary=0&limit=100&offset=${offset}&${batch}`)),
    '/flags/demo?filter=state:archived&limit=100',
    ...ENVIRONMENTS.map((key) => `/segments/demo/${key}?limit=50`),
  ].map((path) => ({ path }));
}

/** Runs Node with these arguments, and measures the whole process. */
export async function measure(args, { cwd, env, sandbox } = {}) {
  if (sandbox) sandbox.requests.length = 0;
  const start = performance.now();
  const child = spawn(process.execPath, ['--require', here('resource-usage.cjs'), ...args], {
    cwd,
    // NODE_EXTRA_CA_CERTS and the like would slow every start alike, and so flatter the ratios.
    env: { PATH: process.env.PATH, ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const [[code], stdout, stderr, usage] = await Promise.all([
    once(child, 'close'),
    ...child.stdio.slice(1).map((each) => text(each)),
  ]);
  if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}:\n${stdout.slice(-2000)}${stderr}`);
  const log = [...(sandbox?.requests ?? [])];
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(usage);
  return {
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    seconds: (performance.now() - start) / 1000,
    megabytes: maxRSS / 1024,
    requests: log.length,
    log,
    stdout,
  };
}

/** The run of median time. */
export async function median(count, run) {
  const runs = [];
  for (let index = 0; index < count; index++) runs.push(await run());
  return middle(runs);
}

export function middle(runs) {
  return runs.toSorted((a, b) => a.seconds - b.seconds)[Math.floor(runs.length / 2)];
}

/** A flag with three variations and, in each environment, two targets, a segment rule and a rollout rule. */
function flag(index) {
  const environment = {
    on: true,
    offVariation: 0,
    fallthrough: { variation: 0 },
    targets: [{ contextKind: 'user', variation: 1, values: [`user-${index}`, `tester-${index}`] }],
    rules: [
      {
        description: 'Beta',
        variation: 1,
        clauses: [{ attribute: 'segmentMatch', op: 'segmentMatch', values: ['beta'] }],
      },
      {
        description: 'Ramp',
        clauses: [{ contextKind: 'user', attribute: 'country', op: 'in', values: ['NO', 'SE', 'DK'] }],
        rollout: {
          variations: [
            { variation: 0, weight: 90_000 },
            { variation: 1, weight: 10_000 },
          ],
        },
      },
    ],
  };
  return {
    key: flagKey(index),
    name: `Flag ${index}`,
    description: 'One of many',
    tags: ['bench'],
    variations: ['control', 'treatment', 'fallback'].map((name) => ({ name, value: `${name}-${index}` })),
    environments: Object.fromEntries(ENVIRONMENTS.map((key) => [key, environment])),
  };
}

export function flagKey(index) {
  return `flag-${String(index).padStart(5, '0')}`;
}

export function gitIn(cwd, args, input) {
  const settings = ['user.name=Bench', 'user.email=bench@example.com', 'commit.gpgSign=false', 'gc.auto=0'];
  const options = { cwd, input, stdio: 'pipe', encoding: 'utf8', maxBuffer: Infinity };
  return execFileSync('git', [...settings.flatMap((each) => ['-c', each]), ...args], options).trim();
}

/** Runs `work` on a project of so many flags that has been imported, committed and applied. `options` are the sandbox's. */
export async function withProject(flags, options, work) {
  const seed = {
    environments: ENVIRONMENTS,
    flags: Array.from({ length: flags }, (_, index) => flag(index)),
    segments: Object.fromEntries(ENVIRONMENTS.map((key) => [key, [{ key: 'beta', name: 'Beta', included: ['ana'] }]])),
  };
  const sandbox = await startSandbox({
    provider: 'launchdarkly',
    seed,
    latencyMs: LATENCY_MS,
    log: 'no-reply-bodies',
    ...options,
  });
  const { provider = 'launchdarkly' } = options;
  const cwd = mkdtempSync(join(tmpdir(), 'flagplan-bench-'));
  const env = { FLAGPLAN_BASE_URL: sandbox.url, LAUNCHDARKLY_ACCESS_TOKEN: 'bench', GROWTHBOOK_API_KEY: 'bench' };
  const git = (...args) => gitIn(cwd, args);
  const project = {
    git,
    flagplan: (...args) => project.flagplanIn(cwd, ...args),
    flagplanIn: (clone, ...args) => measure([CLI, ...args], { cwd: clone, env, sandbox }),
    /** A new folder, which goes with the project. */
    scratch: () => mkdtempSync(join(cwd, '.git', 'scratch-')),
    /** Gives the repository a bare remote that has its commits and its ledger. Returns the remote's folder. */
    addRemote() {
      const remote = project.scratch();
      gitIn(remote, ['init', '-q', '--bare', '--initial-branch=main']);
      git('remote', 'add', 'origin', remote);
      git('push', '-q', 'origin', 'main', 'refs/flagplan/*');
      return remote;
    },
    floor(requests) {
      const file = join(cwd, '.git', 'floor.json');
      writeFileSync(file, JSON.stringify({ provider, origin: sandbox.url, requests }));
      return measure([here('floor.mjs'), file], { sandbox });
    },
    write(path, content) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), content);
    },
    /** Edits the production block of a flag's file. */
    edit(index, from, to) {
      const path = `flags/${flagKey(index)}.yaml`;
      const [head, production] = readFileSync(join(cwd, path), 'utf8').split(/(?=^ {2}production:)/m);
      if (!production.includes(from)) throw new Error(`${path} does not say ${from}.`);
      project.write(path, head + production.replace(from, to));
    },
    commit() {
      git('add', '-A');
      git('commit', '-qm', 'Change flags');
    },
  };
  try {
    git('init', '-q', '--initial-branch=main');
    project.write('flagplan.yaml', CONFIG.replace('launchdarkly', provider));
    await project.flagplan('import');
    project.commit();
    await project.flagplan('apply', '--yes');
    return await work(project);
  } finally {
    await sandbox.close();
    rmSync(cwd, { recursive: true, force: true });
  }
}
