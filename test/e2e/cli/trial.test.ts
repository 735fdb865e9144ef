// Someone with no account starts the sandbox, and from then on only pastes what the last command has suggested.
import { execFile, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { gitEnv, temporaryFolder } from '../../support/git.ts';
import { CLI, Project } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';

/** Starts the sandbox, and returns the lines that it says to paste. */
async function startSandbox(args) {
  const sandbox = spawn(process.execPath, [CLI, 'sandbox', ...args], { stdio: ['ignore', 'ignore', 'pipe'] });
  onTestFinished(() => void sandbox.kill());
  const lines: string[] = [];
  for await (const line of createInterface(sandbox.stderr)) {
    if (line.startsWith('  ')) lines.push(line.trim());
    if (line.startsWith('  flagplan')) break;
  }
  return lines;
}

/** Follows the last lines until one suggests `goal`, and runs that too. A command that fails rejects. */
async function follow(provider, sandboxArgs, goal) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'flagplan'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  const env = { PATH: `${cwd}:${process.env.PATH}`, ...gitEnv };
  const [variables, start, init] = await startSandbox(['--provider', provider, ...sandboxArgs]);
  const shell = (lines) => promisify(execFile)('sh', ['-ec', [variables, ...lines].join('\n')], { cwd, env });

  const printed = new Map();
  let { stderr } = await shell([start, init]);
  for (let turn = 0; !printed.has(goal); turn++) {
    const lastLine = stderr.trimEnd().split('\n').at(-1);
    const commands = [...lastLine.matchAll(/`(.+?)`/g)].map(([, command]) => command);
    expect([turn < 10, commands.at(-1)], lastLine).toEqual([true, expect.stringMatching(/^flagplan /)]);
    const yes = lastLine.endsWith('add --yes.') ? ' --yes' : '';
    const result = await shell(['cd flagplan-trial', commands.join('\n') + yes]);
    printed.set(commands.at(-1).split(' ')[1], result.stdout);
    ({ stderr } = result);
    expect(stderr).not.toContain('warning');
  }
  const sandbox = { url: /http:\S+/.exec(variables)[0] };
  return { printed, project: new Project({ dir: cwd, sandbox, provider, key: 'demo', remote: undefined }) };
}

test.each(['launchdarkly', 'growthbook'])(
  'the sample at %s leads from an import to a change and its history',
  async (provider) => {
    const { printed, project } = await follow(provider, ['--sample'], 'history');
    expect([...printed.keys()]).toEqual(['import', 'apply', 'list', 'set', 'plan', 'history']);
    expect(printed.get('list')).toMatch(/checkout-redesign .*Nordic rollout/);
    expect(printed.get('history').match(/turned on/g)).toHaveLength(1);
    expect(await servedTo(project, 'dark-mode', ['ana'], 'staging')).toEqual([true]);
  },
);

test('an empty sandbox leads to a first flag', async () => {
  const { printed, project } = await follow('launchdarkly', [], 'apply');
  expect([...printed.keys()]).toEqual(['import', 'new', 'plan', 'apply']);
  expect(await servedTo(project, 'my-first-flag', ['ana'])).toEqual([false]);
});
