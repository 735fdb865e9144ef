// The tutorial and the recipes, as a reader follows them: each `sh` block is run, each `yaml` block that names a file is
// saved there, and each `text` block must be in what the last command printed.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { gitEnv, temporaryFolder } from '../../support/git.ts';
import { CLI, Project } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';

const blocksIn = (text) =>
  [...text.matchAll(/^( *)```(.+)\n([^]*?)^\1```$/gm)].map(([, , info, body]) => ({ info, body }));
const withoutTimes = (text) => text.replace(/\d{4}-\d\d-\d\d \d\d:\d\d/g, 'TIME');

async function startReader() {
  const home = temporaryFolder();
  writeFileSync(join(home, 'flagplan'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  const env = { PATH: `${home}:${process.env.PATH}`, ...gitEnv };
  const reader = { cwd: home, url: '', printed: '', run, follow };
  let exports = '';

  /** `drift` exits with 2 when it finds some, which is no failure. */
  function run(script) {
    const whole = `${exports}${script}\npwd >&2`;
    return new Promise<void>((resolve, reject) =>
      execFile('sh', ['-ec', whole], { cwd: reader.cwd, env }, (error, stdout, stderr) => {
        if (error && !(error.code === 2 && script.includes('flagplan drift')))
          return reject(new Error(`${script}\n${stdout}${stderr}`));
        Object.assign(reader, {
          printed: withoutTimes(stdout),
          cwd: error ? reader.cwd : stderr.trimEnd().split('\n').at(-1),
        });
        resolve();
      }),
    );
  }

  async function follow(text) {
    for (const { info, body } of blocksIn(text)) {
      if (info === 'sh background') {
        const sandbox = spawn('sh', ['-c', `exec ${body.replace('8787', '0')}`], { env });
        onTestFinished(() => void sandbox.kill());
        [reader.url] = /http:\S+/.exec(String(await once(sandbox.stdout, 'data')));
      } else if (body.startsWith('export ')) exports += body.replace('http://127.0.0.1:8787', reader.url);
      else if (info === 'sh') await run(body);
      else if (info === 'text')
        for (const line of withoutTimes(body).trimEnd().split('\n')) expect(reader.printed).toContain(line);
      else {
        const path = join(reader.cwd, /^# (\S+)/.exec(body)[1]);
        mkdirSync(dirname(path), { recursive: true });
        // The recipe's launch has to lie ahead, whenever this runs.
        writeFileSync(path, body.replaceAll('2027-', '2099-'));
      }
    }
  }
  return reader;
}

test('the tutorial and the recipes do what they say', async () => {
  const reader = await startReader();
  await reader.follow(readFileSync('docs/tutorial.md', 'utf8'));
  const project = new Project({
    dir: reader.cwd,
    sandbox: { url: reader.url },
    provider: 'launchdarkly',
    key: 'demo',
    remote: undefined,
  });
  const production = async (key) => (await project.flag(key)).environments.production;
  expect((await production('checkout-redesign')).on).toBe(false);

  const outcomes = {
    'Ramp a rollout': async () =>
      expect(await production('dark-mode')).toMatchObject({
        on: true,
        fallthrough: { rollout: { variations: [{ weight: 10_000 }, {}] } },
      }),
    'Kill a flag': async () => expect(await servedTo(project, 'live-chat', ['ana'])).toEqual([false]),
    async 'Launch on Monday'() {
      await reader.run('flagplan list --only gift-wrap --at 2099-03-03');
      expect([(await production('gift-wrap')).on, reader.printed]).toEqual([
        false,
        expect.stringContaining('on: true'),
      ]);
    },
    'Share a rule': async () => expect((await production('wish-list')).rules).toMatchObject([{ description: 'Staff' }]),
    'Rename a flag': async () => expect(await servedTo(project, 'search-page-size', ['ana'])).toEqual([20]),
    'Retire a flag': async () => expect((await project.flag('summer-sale-banner')).archived).toBe(true),
    async 'Keep several folders in one repository'() {
      await reader.run('flagplan apply --yes --dir teams/search');
      expect([reader.printed, (await project.flag('page-size')).archived]).toEqual([
        expect.stringContaining('No changes'),
        false,
      ]);
    },
  };
  const recipes = readFileSync('docs/recipes.md', 'utf8').split(/^## /m).slice(1);
  expect(recipes.map((recipe) => recipe.split('\n')[0])).toEqual(Object.keys(outcomes));
  for (const recipe of recipes) {
    await reader.follow(recipe);
    await reader.run('git add -A && git commit -qm "Follow a recipe" && flagplan apply --yes');
    await outcomes[recipe.split('\n')[0]]();
  }
});
