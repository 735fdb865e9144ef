// Checks that the tests can fail: breaks a copy of the source in one way at a time, and expects them to notice.
// An argument picks mutants by name, as in `npm run test:mutants -- '^law'`.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FAULTS = 'test/e2e/faults/launchdarkly.test.ts';
const PLANTED = ['test/e2e/action/planted-secrets.test.ts', '-t', 'launchdarkly'];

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
    name: 'a plan under since misses a file that needs an edited one',
    edit: ['src/engine/files-in-reach.ts', 'isVocabulary(entry) || needsEdited(entry)', 'isVocabulary(entry)'],
    tests: ['test/engine/files-in-reach.test.ts'],
  },
  {
    name: 'schedules: a due turn-off is taken for drift',
    edit: ['src/plan/schedule/due.ts', "difference.verdict === 'drift' && dueTurnOff(difference, versions)", 'false'],
    tests: ['test/engine/schedules/incidents.test.ts', '-t', 'only someone at the vendor'],
  },
  {
    name: 'secrets: an error quotes what was sent',
    edit: ['src/providers/bound/adapter.ts', 'hide(connection.secretIn(env))', 'void env'],
    tests: PLANTED,
  },
  {
    name: 'secrets: a URL that was set at the vendor is shown',
    edit: ['src/kinds/addresses.ts', 'isCredential(address) || !names.every(isOrdinary)', 'false'],
    tests: PLANTED,
  },
  {
    name: "secrets: the audit log's own words are shown",
    edit: ['src/providers/launchdarkly/history/index.ts', '`changed ${settings}`', "(entry.description ?? '')"],
    tests: PLANTED,
  },
  {
    name: 'bindings: the first of several candidates is adopted',
    edit: ['src/providers/bound/matching.ts', ' && fitting.length === 1', ''],
    tests: ['test/providers/platform/bindings.test.ts'],
  },
];

/**
 * Each switches off one law, and the simulator has to notice. It plays seeds from `seed` on, which only spares time:
 * that history is known to catch the mutant, and a later one will if the generator changes.
 */
const LAW_MUTANTS = [
  {
    name: 'law 1: what a file comes to own is written',
    edit: ['src/plan/diff/resource.ts', 'judgeNewlyOwned(judged, versions)', 'judged'],
    seed: 252,
  },
  {
    name: 'law 2: a later edit at the vendor contests nothing',
    edit: ['src/plan/laws/newer-word-wins.ts', 'return isRequest && serves &&', 'return false &&'],
    seed: 630,
  },
  {
    name: 'law 3: the drift pull request is a request',
    edit: ['src/plan/laws/drift-is-a-record.ts', 'if (!driftRecord) return [];', 'return [];'],
    seed: 453,
  },
  {
    name: 'law 4: the base is always the ledger’s',
    edit: [
      'src/plan/laws/newest-base.ts',
      'let { base, recorded } = difference;',
      'let { base, recorded } = difference; if (!words.some((word) => recordedParts(address, topic, word).length)) return difference;',
    ],
    seed: 872,
  },
  {
    name: 'law 5: a revert only deletes lines',
    edit: [
      'src/plan/laws/revert-restores.ts',
      'if (!declared || !record || record.removed || !history) return [];',
      'return [];',
    ],
    seed: 837,
  },
  {
    name: 'law 6: a block holds up the whole resource',
    edit: ['src/plan/checks/blocks.ts', 'shareUnit(step, other)', 'true'],
    seed: 510,
  },
  {
    name: 'law 7: variations are paired by value first',
    edit: [
      'src/kinds/flag/variation-identity.ts',
      'const byName = distinctNames([base, desired, live]);',
      'const byName = refOf;',
    ],
    seed: 566,
  },
  {
    name: 'law 8: steps keep their usual order',
    edit: ['src/plan/laws/no-third-value.ts', 'if (exposures.length === 0) return', 'return'],
    seed: 444,
  },
  {
    name: 'schedules: an incident stops nothing',
    edit: ['src/plan/checks/guards.ts', "stoppedSchedule(step, evidence, 'conflict') ?? ", ''],
    seed: 5,
    options: ['--schedules'],
  },
];

const MOST_HISTORIES = 300;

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

/** This and the next return what failed first, and a way to run just that again. */
function byTests({ tests }) {
  const failure = firstFailure(tests);
  return failure && { failure, again: () => firstFailure([tests[0], '-t', failure.replace(/[^\w ]/g, '.')]) };
}

function bySimulator({ seed, options = [] }) {
  const simulate = (...args) => {
    const command = ['scripts/simulate.mjs', '--bail', '--no-shrink', ...args];
    const { stdout, stderr } = spawnSync(process.execPath, command, { cwd: copy, encoding: 'utf8' });
    if (stderr) throw new Error(stderr);
    return /^FAILED (.*)$[^]*\n {2}(\D.*)\n$/m.exec(stdout);
  };
  const [, replay, message] = simulate(...options, '--seed', `${seed}`, '--count', `${MOST_HISTORIES}`) ?? [];
  return replay && { failure: `${replay}: ${message}`, again: () => simulate(...replay.split(' ')) };
}

try {
  const paths = execFileSync('git', ['ls-files', '-z'], { cwd: root, encoding: 'utf8' }).split('\0').filter(Boolean);
  for (const path of paths) cpSync(join(root, path), join(copy, path));
  for (const path of ['dist', 'node_modules', 'test/support/node24/node_modules'])
    symlinkSync(join(root, path), join(copy, path));

  const sound = new Set();
  const chosen = [...MUTANTS, ...LAW_MUTANTS].filter(({ name }) => new RegExp(process.argv[2] ?? '').test(name));
  for (const mutant of chosen) {
    const [path, from, to] = mutant.edit;
    const source = readFileSync(join(copy, path), 'utf8');
    if (source.split(from).length !== 2) throw new Error(`${path} does not say "${from}" exactly once.`);
    writeFileSync(join(copy, path), source.replace(from, to));
    const { failure, again } = (mutant.tests ? byTests(mutant) : bySimulator(mutant)) ?? {};
    writeFileSync(join(copy, path), source);
    if (failure && !sound.has(failure)) {
      if (again()) throw new Error(`"${failure}" fails without the mutant too.`);
      sound.add(failure);
    }
    console.log(failure ? `caught    ${mutant.name}\n          by: ${failure}` : `SURVIVED  ${mutant.name}`);
    if (!failure) process.exitCode = 1;
  }
} finally {
  rmSync(copy, { recursive: true, force: true });
}
