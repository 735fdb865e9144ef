import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { workflowFiles, type WorkflowOptions } from '../../../src/github/workflows.ts';

const read = (path: string) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');
const usual: WorkflowOptions = { provider: 'launchdarkly', directory: 'flags', branch: 'main' };
const jobOf = (workflow: any): any => Object.values(workflow.jobs)[0];
const actionStep = (workflow: any) => jobOf(workflow).steps.at(-1);

function generate(options: Partial<WorkflowOptions> = {}) {
  const [plan, apply, drift] = workflowFiles({ ...usual, ...options }).map(({ text }) => parse(text));
  return { plan, apply, drift };
}

describe.each(workflowFiles(usual))('$path', ({ path, text }) => {
  test('is what examples/workflows shows', () => {
    expect(read(`examples/workflows/${basename(path)}`)).toBe(text);
  });

  test('differs from the matrix example by the matrix alone', () => {
    const matrix = parse(read(`examples/workflows/matrix/${basename(path)}`));
    for (const job of Object.values<any>(matrix.jobs)) {
      expect(job.strategy['fail-fast']).toBe(false);
      expect(job.steps.at(-1).with.directory).toBe('${{ matrix.directory }}');
      delete job.strategy;
      job.steps.at(-1).with.directory = 'flags';
      if (!job.concurrency) continue;
      // In one group, the jobs of a matrix would evict each other.
      expect(job.concurrency.group).toMatch(/-\$\{\{ matrix.directory }}$/);
      job.concurrency.group = job.concurrency.group.replace('-${{ matrix.directory }}', '');
    }
    expect(matrix).toEqual(parse(text));
  });

  test('passes only inputs that the Action has', () => {
    const inputs = Object.keys(parse(read('action.yml')).inputs);
    const passed = Object.values<any>(parse(text).jobs).flatMap(({ steps }) => Object.keys(steps.at(-1).with));
    expect(inputs).toEqual(expect.arrayContaining(passed));
  });
});

test('a plan runs again when labels or the base change, and cannot push', () => {
  const { plan } = generate({ provider: 'growthbook' });
  expect(plan.on.pull_request.types).toEqual(expect.arrayContaining(['labeled', 'unlabeled', 'edited']));
  expect(plan.on).toHaveProperty('merge_group');
  expect(plan.permissions).toEqual({ contents: 'read', 'pull-requests': 'write' });
});

test('only a job in the environment names the token that can write, and no pull request starts such a job', () => {
  const jobs = Object.values(generate({ provider: 'growthbook' })).flatMap(({ on, jobs }) =>
    Object.values<any>(jobs).map((job) => [
      JSON.stringify(job).match(/secrets\.\w+/g),
      job.environment,
      'pull_request' in on,
    ]),
  );
  expect(jobs).toEqual([
    [['secrets.GROWTHBOOK_READ_KEY'], undefined, true],
    [['secrets.GROWTHBOOK_API_KEY'], 'flagplan', false],
    [['secrets.GROWTHBOOK_API_KEY'], 'flagplan', false],
    [['secrets.GROWTHBOOK_READ_KEY'], undefined, false],
  ]);
});

test("the only Actions are GitHub's own and the repository's copy", () => {
  const used = workflowFiles(usual).flatMap(({ text }) => [...text.matchAll(/uses: (.*)/g)].map(([, uses]) => uses));
  expect(new Set(used)).toEqual(new Set(['actions/checkout@v7', './.github/actions/flagplan']));
});

test('a second plan of one commit does not cancel the first, whose late "cancelled" would block the merge', () => {
  expect(generate().plan.concurrency['cancel-in-progress']).toBe(false);
});

test('an apply comes without another merge, and neither a plan nor a drift run can evict it', () => {
  const { plan, apply, drift } = generate();
  expect(apply.on.schedule).toHaveLength(1);
  expect(actionStep(apply).with.command).toBe("${{ inputs.command || 'apply' }}");
  expect(jobOf(apply).concurrency['cancel-in-progress']).toBe(false);
  expect([plan.concurrency.group, drift.concurrency.group]).not.toContain(jobOf(apply).concurrency.group);
});

test('the job that waits for milestones starts only when one is near, outlasts the next run, and holds up no merge', () => {
  const { apply: workflow } = generate();
  const { apply, wait } = workflow.jobs;
  const [{ id, with: first }, { with: waiting }] = [apply.steps.at(-1), wait.steps.at(-1)];
  expect(apply.outputs).toEqual({ 'milestone-ahead': `\${{ steps.${id}.outputs.milestone-ahead }}` });
  expect(parse(read('action.yml')).outputs).toHaveProperty('milestone-ahead');
  expect([wait.needs, wait.if]).toEqual(['apply', "${{ !cancelled() && needs.apply.outputs.milestone-ahead != '' }}"]);
  expect([workflow.on.schedule[0].cron, first['look-ahead'], waiting.wait]).toEqual(['17 * * * *', '70m', '70m']);
  expect(wait['timeout-minutes']).toBeGreaterThan(70);
  expect([workflow.concurrency, first.wait]).toEqual([undefined, undefined]);
  expect(wait.concurrency.group).not.toBe(apply.concurrency.group);
});

test.each([
  ['', '.', undefined],
  ['.', '.', undefined],
  ['./ops/flags/', 'ops/flags', ['ops/flags/**']],
  ['ops\\flags', 'ops/flags', ['ops/flags/**']],
  ['2026', '2026', ['2026/**']],
  ["[c++] it's #1: x", "[c++] it's #1: x", ["\\[c\\+\\+\\] it's #1: x/**"]],
])('the folder %j stays that folder', (directory, expected, paths) => {
  const { apply } = generate({ directory });
  expect(actionStep(apply).with.directory).toBe(expected);
  expect(apply.on.push.paths).toEqual(paths);
});

test('names the branch and the home of the Action', () => {
  const { apply } = generate({ branch: '1.10', action: 'acme/flagplan@v1' });
  expect(apply.on.push.branches).toEqual(['1.10']);
  expect(actionStep(apply).uses).toBe('acme/flagplan@v1');
});

test.each(['flagplan', 'acme/flagplan', 'https://example.com/acme/flagplan@v1', ''])(
  'refuses the Action %j',
  (action) => {
    expect(() => generate({ action })).toThrow('OWNER/REPO@REF');
  },
);

test('refuses a name that GitHub would evaluate', () => {
  expect(() => generate({ branch: '${{secrets.X}}' })).toThrow('A workflow cannot name');
});
