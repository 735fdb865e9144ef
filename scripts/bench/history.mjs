// Whether a plan and an apply get slower as a repository and its ledger get older.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { Readable } from 'node:stream';
import { flagKey, gitIn, middle, RAMP, row, target, withProject } from './harness.mjs';

const APPLIES = 10_000;
const FLAGS = 20;
const ROUNDS = 3;
const LEDGER = 'refs/flagplan/127.0.0.1/demo';
const HOUR_S = 3600;
/** What `git clone` is given for each kind of checkout. The author's clone is kept, and has the whole ledger already. */
const CLONES = { "the author's clone": undefined, 'a fresh full clone': [], 'a fresh shallow clone': ['--depth=1'] };

const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
const fileOf = (index) => `flags/${flagKey(index % FLAGS)}.yaml`;
/** The share that a flag is ramped to by one commit. Each flag's last commit takes it back to what is live. */
const shareAt = (index, count) => (index + FLAGS >= count ? 10 : 1 + (index % 97));

function commitHeader(ref, index, count, message) {
  const at = Math.floor(Date.now() / 1000) - (count - index) * HOUR_S;
  return `commit ${ref}\ncommitter Bench <bench@example.com> ${at} +0000\n${data(message)}`;
}

/** Commits an hour apart. The first has the project's files, and each ramps one flag and edits one source file. */
function* mainCommits(files, count) {
  const inline = (path, text) => `M 100644 inline ${path}\n${data(text)}`;
  for (let index = 0; index < count; index++) {
    yield commitHeader('refs/heads/main', index, count, `Ramp ${flagKey(index % FLAGS)}`);
    if (index === 0) for (const [path, text] of files) yield inline(path, text);
    const share = shareAt(index, count);
    yield inline(
      fileOf(index),
      files.get(fileOf(index)).replaceAll(RAMP[0], `control: ${100 - share}, treatment: ${share}`),
    );
    yield inline(`src/module-${index % 200}.ts`, `export const revision = ${index};\n`);
  }
}

/** Two ledger commits for each apply, as flagplan makes them: one with its claim, and one with its outcome. */
function* ledgerCommits(ledger, commits) {
  const count = commits.length;
  const firstLines = ledger.split('\n');
  const lines = [...firstLines];
  // Blobs come first and together, since fast-import stores each as a delta of the one before it.
  for (const [index, commit] of commits.entries()) {
    const line = 1 + (index % FLAGS);
    const share = shareAt(index, count) * 1000;
    lines[line] = firstLines[line].replace(/\b[19]0000\b/g, (weight) => (weight === '10000' ? share : 100_000 - share));
    yield `blob\nmark :${index + 1}\n${data(lines.join('\n').replace(/"commit":"\w+"/g, `"commit":"${commit}"`))}`;
  }
  for (const [index, commit] of commits.entries()) {
    const run = (claim) => `M 100644 inline run.json\n${data(JSON.stringify({ claim, shared: true, unfinished: [] }))}`;
    yield commitHeader(LEDGER, index, count, 'Start an apply');
    yield `M 100644 :${Math.max(1, index)} ledger.json\n${run({ run: commit.slice(0, 8), host: 'runner', pid: index, expiresAt: index })}`;
    yield commitHeader(LEDGER, index, count, `Apply ${commit}`);
    yield `M 100644 :${index + 1} ledger.json\n${run()}`;
  }
}

async function fastImport(cwd, commands) {
  const git = spawn('git', ['fast-import', '--quiet', '--force'], { cwd, stdio: ['pipe', 'inherit', 'inherit'] });
  Readable.from(commands).pipe(git.stdin);
  if ((await once(git, 'close'))[0] !== 0) throw new Error('git fast-import failed.');
}

/** Replaces the project's history, at a new remote and in its own clone, with so many commits that were each applied. */
async function withAge(project, count) {
  const paths = project.git('ls-files').split('\n');
  const files = new Map(paths.map((path) => [path, `${project.git('show', `HEAD:${path}`)}\n`]));
  const ledger = `${project.git('show', `${LEDGER}:ledger.json`)}\n`;
  const remote = project.addRemote();
  await fastImport(remote, mainCommits(files, count));
  await fastImport(remote, ledgerCommits(ledger, gitIn(remote, ['rev-list', '--reverse', 'main']).split('\n')));
  gitIn(remote, ['gc', '--quiet']);
  project.git('fetch', '-q', 'origin', 'main', `+${LEDGER}:${LEDGER}`);
  project.git('reset', '-q', '--hard', 'origin/main');

  let pullRequests = 0;
  async function run(cloneOptions, args, expected) {
    const clone = cloneOptions && project.scratch();
    if (clone) gitIn(clone, ['clone', '-q', ...cloneOptions, `file://${remote}`, '.']);
    const result = await (clone ? project.flagplanIn(clone, ...args) : project.flagplan(...args));
    if (!expected.test(result.stdout)) throw new Error(`The ${args[0]} is not the one expected:\n${result.stdout}`);
    if (clone) rmSync(clone, { recursive: true });
    return result;
  }
  /** Squashes a pull request of one ramp, after another commit has overtaken it. Then plans and applies it. */
  return async (cloneOptions) => {
    const number = ++pullRequests;
    project.git('switch', '-q', '--detach');
    project.edit(7, ...(number % 2 === 1 ? RAMP : RAMP.toReversed()));
    project.commit();
    const branch = project.git('rev-parse', 'HEAD');
    project.git('switch', '-q', 'main');
    project.write('src/module-0.ts', `export const pullRequest = ${number};\n`);
    project.commit();
    project.git('merge', '-q', '--squash', branch);
    project.git('commit', '-qm', `Ramp a flag (#${number})`);
    project.git('push', '-q', 'origin', 'main', `${branch}:refs/pull/${number}/head`);
    return {
      plan: await run(cloneOptions, ['plan'], /1 to update/),
      apply: await run(cloneOptions, ['apply', '--yes'], /1 (updated|applied)/),
    };
  };
}

export async function history() {
  await withProject(FLAGS, {}, (oldProject) =>
    withProject(FLAGS, {}, async (newProject) => {
      const [mergeInOld, mergeInNew] = [await withAge(oldProject, APPLIES), await withAge(newProject, 1)];
      for (const [where, cloneOptions] of Object.entries(CLONES)) {
        // In turns, so that a slow moment of the machine weighs on both alike.
        const rounds = [];
        while (rounds.length < ROUNDS) rounds.push([await mergeInOld(cloneOptions), await mergeInNew(cloneOptions)]);
        for (const command of ['plan', 'apply']) {
          const [old, young] = [0, 1].map((age) => middle(rounds.map((round) => round[age][command])));
          row(`${command} in ${where}, 10,000 applies`, old);
          row('the same in a new repository', young);
          target('times the new repository', old.seconds / young.seconds, 1.5);
        }
      }
    }),
  );
}
