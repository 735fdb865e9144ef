// Checks that the tests can fail: breaks a copy of the source in one way at a time, and expects them to notice.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FAULTS = 'test/e2e/faults/launchdarkly.test.ts';

const MUTANTS = [
  {
    name: 'the merge takes drift for a change',
    edit: ['src/plan/diff/merge.ts', "? 'drift' : 'conflict'", "? 'change' : 'conflict'"],
    tests: [FAULTS, '-t', 'good UI edits'],
  },
  {
    name: 'the merge takes a conflict for a change',
    edit: ['src/plan/diff/merge.ts', "? 'drift' : 'conflict'", "? 'drift' : 'change'"],
    tests: [FAULTS, '-t', 'good UI edits'],
  },
  {
    name: 'a write whose reply was lost is sent again unread',
    edit: ['src/providers/http/client.ts', 'if (!reading && !unsent)', 'if (false)'],
    tests: [FAULTS, '-t', 'a lost reply|a cut body|500 after|not JSON after'],
  },
  {
    name: 'a write whose reply was lost is never tried again',
    edit: ['src/apply/runner.ts', "reply.failure === 'unknown'", 'false'],
    tests: [FAULTS, '-t', 'good 500$'],
  },
  {
    name: 'the read before a write overlooks an edit',
    edit: ['src/apply/preconditions.ts', 'edited.length > 0', 'false'],
    tests: [FAULTS, '-t', 'good UI edits'],
  },
  {
    name: 'the conflict guard lets a stale turn-on pass',
    edit: ['src/plan/checks/guards.ts', " ?? disputed('conflict')", ''],
    tests: ['test/engine/kill-switch.test.ts'],
  },
  {
    name: 'the mass-removal guard ignores the share',
    edit: ['src/plan/checks/guards.ts', ' && share <= limit.percent', ''],
    tests: ['test/engine/guards.test.ts'],
  },
  {
    name: 'the ledger stands in for a file that differs from live',
    edit: ['src/engine/build-plan.ts', 'differences.length > 0', 'false'],
    tests: ['test/engine/files-on-record.test.ts'],
  },
];

const root = fileURLToPath(new URL('..', import.meta.url));
const copy = mkdtempSync(join(tmpdir(), 'flagplan-mutants-'));

const env = { ...process.env, FLAGPLAN_FAULTS: 'all' };

function firstFailure(tests) {
  const report = join(copy, 'report.json');
  const options = ['--bail=1', '--reporter=json', '--outputFile', report];
  rmSync(report, { force: true });
  spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...options, ...tests], { cwd: copy, env });
  const results = JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap((file) => file.assertionResults);
  return results.find(({ status }) => status === 'failed')?.fullName;
}

try {
  const paths = execFileSync('git', ['ls-files', '-z'], { cwd: root, encoding: 'utf8' }).split('\0').filter(Boolean);
  for (const path of paths) cpSync(join(root, path), join(copy, path));
  for (const path of ['dist', 'node_modules', 'test/support/node24/node_modules'])
    symlinkSync(join(root, path), join(copy, path));

  const sound = new Set();
  for (const { name, edit, tests } of MUTANTS) {
    const [path, from, to] = edit;
    const source = readFileSync(join(copy, path), 'utf8');
    if (source.split(from).length !== 2) throw new Error(`${path} does not say "${from}" exactly once.`);
    writeFileSync(join(copy, path), source.replace(from, to));
    const failure = firstFailure(tests);
    writeFileSync(join(copy, path), source);
    if (failure && !sound.has(failure)) {
      const alone = [tests[0], '-t', failure.replace(/[^\w ]/g, '.')];
      if (firstFailure(alone)) throw new Error(`"${failure}" fails without the mutant too.`);
      sound.add(failure);
    }
    console.log(failure ? `caught    ${name}\n          by: ${failure}` : `SURVIVED  ${name}`);
    if (!failure) process.exitCode = 1;
  }
} finally {
  rmSync(copy, { recursive: true, force: true });
}
