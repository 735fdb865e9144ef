// Measures the built CLI against the sandbox. Name scenarios to run only those: npm run bench -- full start
import { availableParallelism, cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { accountLimit, requests } from './apply.mjs';
import { growthbook } from './growthbook.mjs';
import {
  CLI,
  CONFIG,
  ENVIRONMENTS,
  fewestReads,
  flagKey,
  LATENCY_MS,
  measure,
  median,
  middle,
  RAMP,
  row,
  target,
  withProject,
} from './harness.mjs';
import { history } from './history.mjs';

const FLAGS = 2000;
const SOURCE_FILES = 20_000;
const WRITE_WINDOW_MS = 10_000;

async function perResourceReads(project) {
  const sample = 10;
  const paths = Array.from({ length: sample }, (_, index) => `/flags/demo/${flagKey(index)}`);
  const run = await project.floor(
    paths.flatMap((path) => [path, ...ENVIRONMENTS.map((key) => `${path}?env=${key}`)]).map((path) => ({ path })),
  );
  const start = await project.floor([]);
  return { requests: (run.requests * FLAGS) / sample, seconds: ((run.seconds - start.seconds) * FLAGS) / sample };
}

/** A plan of one ramp, which must be the only step. */
async function rampPlan(project, runs, ...args) {
  const run = await median(runs, () => project.flagplan('plan', ...args));
  if (!run.stdout.includes('1 to update')) throw new Error(`The plan is not the one expected:\n${run.stdout}`);
  return run;
}

function withRamp(flags, work) {
  return withProject(flags, {}, (project) => {
    project.edit(7, ...RAMP);
    project.commit();
    return work(project);
  });
}

/** About 100 lines. Every other file uses a flag, by its key or its generated name, and each has a near miss. */
function sourceFile(index) {
  const key = flagKey(Math.floor(index / 2) % FLAGS);
  const use = index % 4 === 0 ? `client.variation('${key}', context, false)` : `flagKeys.${key.replace('-', '')}`;
  const functions = Array.from(
    { length: 14 },
    (_, number) => `/** Sums the lines of order ${index}, part ${number}. */
export function totalOf${number}(order: Order, options = {}): number {
  const lines = order.lines.filter((line) => line.status !== 'cancelled');
  if (lines.length === 0) throw new Error('The order has no lines');
  return lines.reduce((sum, line) => sum + line.price * line.count, 0);
}
`,
  );
  return [`import { theme } from './${key}-theme';`, ...functions, index % 2 === 0 ? `${use};\n` : ''].join('\n');
}

const SCENARIOS = {
  async full() {
    await withRamp(FLAGS, async (project) => {
      const [plan, floor] = [await rampPlan(project, 5), await median(3, () => project.floor(fewestReads(FLAGS)))];
      row('full plan, 2,000 flags in 4 environments', plan);
      row('the floor', floor);
      row('per-resource reads (sampled and scaled)', await perResourceReads(project));
      target("times the floor's time", plan.seconds / floor.seconds, 1.5);
    });
  },

  async since() {
    const narrow = (flags) => withRamp(flags, (project) => rampPlan(project, 7, '--since', 'HEAD~'));
    const [large, small] = [await narrow(FLAGS), await narrow(20)];
    row('plan --since, one flag of 2,000', large);
    row('plan --since, one flag of 20', small);
    target('requests', large.requests, 6);
    target("times the small project's time", large.seconds / small.seconds, 1.3);
  },

  async apply() {
    const limit = { rateLimit: { limit: 5, windowMs: WRITE_WINDOW_MS }, rateLimitScope: 'writes' };
    await withProject(50, limit, async (project) => {
      for (let index = 0; index < 49; index++) project.edit(index, ...RAMP);
      project.edit(49, 'enabled: true', 'enabled: false');
      project.commit();
      const apply = await project.flagplan('apply', '--yes');
      const writes = apply.log.filter(({ method, status }) => method === 'PATCH' && status === 200);
      await sleep(WRITE_WINDOW_MS);
      const floor = await project.floor(
        writes.map(({ method, path, body }) => ({ method, path: path.slice('/api/v2'.length), body })),
      );
      row(`apply of ${writes.length} changes, 5 writes in 10 s`, apply);
      row('the floor', floor);
      target("times the floor's time", apply.seconds / floor.seconds, 1.1);
      target(
        'place of the turn-off among the writes',
        writes.findIndex(({ body }) => body.instructions[0].kind === 'turnFlagOff') + 1 || Infinity,
        1,
      );
    });
  },

  requests,
  limit: accountLimit,
  history,
  growthbook,

  async scale() {
    const full = (flags, runs) => withRamp(flags, (project) => rampPlan(project, runs));
    const [large, small] = [await full(10 * FLAGS, 1), await full(FLAGS, 3)];
    row('full plan, 20,000 flags', large);
    row('full plan, 2,000 flags', small);
    target('megabytes', large.megabytes, 600);
    target('times the time', large.seconds / small.seconds, 11);

    const segment = (size) =>
      withProject(0, {}, (project) => {
        const keys = Array.from({ length: size }, (_, index) => `user-${index}`);
        project.write(
          'large.yaml',
          `kind: Segment\nkey: large\nenvironments:\n  production:\n    included:\n      - keys: [${keys.join(', ')}]\n`,
        );
        project.commit();
        return project.flagplan('apply', '--yes');
      });
    compare(
      ['apply of a segment of 15,000 keys', await segment(15_000)],
      ['apply of a segment of 1,500 keys', await segment(1500)],
    );
  },

  async list() {
    await withProject(FLAGS, {}, async (project) => {
      const runs = [];
      while (runs.length < 5) runs.push(await project.flagplan('list'));
      if (!runs[0].stdout.includes('2,000 flags')) throw new Error('The list is not the one expected.');
      const cpuSeconds = middle(runs.map((run) => ({ seconds: run.cpuSeconds }))).seconds;
      row('list, 2,000 flags in 4 environments', middle(runs));
      row('the CPU time of all its threads', { seconds: cpuSeconds });
      target('seconds', middle(runs).seconds, 3);
    });
  },

  async refs() {
    await withProject(FLAGS, {}, async (project) => {
      project.write('flagplan.yaml', `${CONFIG}code: { paths: [src] }\n`);
      let bytes = 0;
      for (let index = 0; index < SOURCE_FILES; index++) {
        const text = sourceFile(index);
        project.write(`src/part-${index % 200}/module-${index}.ts`, text);
        bytes += text.length;
      }
      project.commit();
      const run = await median(5, () => project.flagplan('refs'));
      const expected = 'names 2,000 of 2,000 flags.\n10,000 references. 20,000 files searched';
      if (!run.stdout.includes(expected))
        throw new Error(`The references are not those expected:\n${run.stdout.slice(-500)}`);
      row(`refs, 2,000 flags in 20,000 files, ${(bytes / 1e6).toFixed(0)} MB`, run);
      row('the CPU time of all its threads, without git', { seconds: run.cpuSeconds });
      target('seconds', run.seconds, 5);
    });
  },

  async start() {
    const example = fileURLToPath(new URL('../../examples/shop', import.meta.url));
    const starts = [
      ['--eval', ''],
      [CLI, '--help'],
      [CLI, 'validate', '--dir', example],
    ];
    // In turns, so that a slow moment of the machine weighs on all three alike.
    const rounds = [];
    while (rounds.length < 41)
      rounds.push([await measure(starts[0]), await measure(starts[1]), await measure(starts[2])]);
    const [bare, help, validate] = starts.map((_, index) => middle(rounds.map((round) => round[index])));
    row('a bare Node start', bare);
    row('--help', help);
    row('validate of examples/shop', validate);
    target('--help, times a bare start', help.seconds / bare.seconds, 2);
    target('validate, times a bare start', validate.seconds / bare.seconds, 5);
  },
};

function compare([largeLabel, large], [smallLabel, small]) {
  row(largeLabel, large);
  row(smallLabel, small);
  target('times the time', large.seconds / small.seconds, 12);
  target('times the memory', large.megabytes / small.megabytes, 12);
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENARIOS);
if (!chosen.every((name) => Object.hasOwn(SCENARIOS, name))) {
  console.error(`The scenarios are: ${Object.keys(SCENARIOS).join(', ')}.`);
  process.exit(1);
}
console.log(`Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}, ${LATENCY_MS} ms of latency`);
for (const name of chosen) {
  console.log(`\n${name}`);
  await SCENARIOS[name]();
}
