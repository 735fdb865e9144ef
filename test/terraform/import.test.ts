// `import --terraform`, judged by the files that it writes from the sandbox and by what the CLI prints.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../src/index.ts';
import { TURN_OFF } from '../support/documents.ts';
import { createProject } from '../support/project.ts';
import { flag, shown, stateFile, targeting } from './states.ts';

const FLAG = 'launchdarkly_feature_flag';
const TARGETING = 'launchdarkly_feature_flag_environment';
const on = { on: true, fallthrough: { variation: 0 }, offVariation: 1 };
const seed = {
  environments: ['staging', 'production', 'qa'],
  flags: [
    { key: 'a', environments: { staging: on, production: on } },
    { key: 'old', archived: true },
    { key: 'made-in-ui' },
  ],
};
const environmentsOf = (project, key) => Object.keys(parse(project.read(`flags/${key}.yaml`)).environments ?? {});
const leftIn = ({ terraform }) =>
  Object.fromEntries(terraform.left.map(({ address, reason }) => [address, reason.text]));

test('imports from live what the state manages, so a flag that was killed since stays off', async () => {
  const project = await createProject({ seed });
  const { _id: id } = await project.ui('POST', '/webhooks', {
    name: 'Log',
    url: 'https://example.com/log',
    on: true,
    sign: false,
  });
  await project.ui('POST', '/webhooks', {
    name: 'Made in the UI',
    url: 'https://example.com/other',
    on: true,
    sign: false,
  });
  await project.editFlag('a', 'production', TURN_OFF);
  const terraform = stateFile({
    [`${FLAG}.a`]: flag('a'),
    [`${FLAG}.old`]: flag('old'),
    [`${FLAG}.deleted`]: flag('deleted'),
    [`${TARGETING}.production`]: { ...targeting('a', 'production'), on: true },
    [`${TARGETING}.qa`]: targeting('a', 'qa'),
    'launchdarkly_webhook.log': { id },
    'launchdarkly_team_member.ana': { email: 'Ana@example.com' },
  });
  const result = await importResources({ ...project.options, terraform });

  expect(result.imported.map(({ address }) => address)).toEqual([
    'flag/a',
    'flag/old',
    'member/ana@example.com',
    'webhook/log',
  ]);
  expect([environmentsOf(project, 'a'), environmentsOf(project, 'old')]).toEqual([['production'], []]);
  expect(leftIn(result)).toEqual({
    [`${FLAG}.deleted`]: 'the vendor has no such flag for this folder',
    [`${TARGETING}.qa`]: 'flagplan.yaml does not list the environment qa',
  });
  expect((await project.during(() => project.merge())).writes).toEqual([]);
  await project.expectInSync();
  expect((await project.flag('a')).environments.production.on).toBe(false);
});

test('a document that exists gains the environments that Terraform had, and a second run changes nothing', async () => {
  const project = await createProject({ seed });
  project.write({ 'flags/a.yaml': '# Ours\nkind: Flag\nkey: a\n' });
  const terraform = shown({ [`${FLAG}.a`]: flag('a'), [`${TARGETING}.a`]: targeting('a', 'staging') });
  const first = await importResources({ ...project.options, terraform });
  const text = project.read('flags/a.yaml');
  expect([text.split('\n')[0], environmentsOf(project, 'a')]).toEqual(['# Ours', ['staging']]);
  expect((await importResources({ ...project.options, terraform })).terraform).toEqual(first.terraform);
  expect(project.read('flags/a.yaml')).toBe(text);
});

test('what gets no file is not handed over, and neither is what shares its count', async () => {
  const project = await createProject({ seed, config: { exclude: ['**/old.yaml'] } });
  const result = await importResources({
    ...project.options,
    terraform: stateFile({ [`${FLAG}.all[0]`]: flag('a'), [`${FLAG}.all[1]`]: flag('old') }),
  });
  expect([result.terraform.blocks, existsSync(join(project.dir, 'flags'))]).toEqual([[], false]);
  expect(leftIn(result)).toEqual({
    [`${FLAG}.all[0]`]: expect.stringContaining('something else of its block'),
    [`${FLAG}.all[1]`]: expect.stringContaining('exclude'),
  });
});

test.each([
  [{ config: { unmanaged: ['flag/old'] } }, {}, 'unmanaged'],
  [{}, { only: ['a'] }, '--only'],
])('%j %j leaves a flag to Terraform', async (settings, options, words) => {
  const project = await createProject({ seed, ...settings });
  const terraform = stateFile({ [`${FLAG}.a`]: flag('a'), [`${FLAG}.old`]: flag('old') });
  const result = await importResources({ ...project.options, ...options, terraform });
  expect([result.terraform.blocks, leftIn(result)]).toEqual([
    [`${FLAG}.a`],
    { [`${FLAG}.old`]: expect.stringContaining(words) },
  ]);
});

test.each([
  [{ provider: 'growthbook' }, stateFile({ [`${FLAG}.a`]: flag('a') }), "LaunchDarkly's provider"],
  [{}, { format_version: '1.0' }, 'right folder and workspace'],
])('%j with the wrong state is an error', async (settings, terraform, words) => {
  await expect(importResources({ ...(await createProject(settings)).options, terraform })).rejects.toThrow(words);
});

test('the CLI prints the steps, and never a secret of the state, even if it is cut short', async () => {
  const project = await createProject({ seed });
  const state = JSON.stringify(
    stateFile({
      [`module.m.${FLAG}.a`]: flag('a'),
      'module.m.launchdarkly_access_token.ci': { token: 'hunter2', dependencies: [`module.m.${FLAG}.a`] },
      [`${TARGETING}.a["it's"]`]: targeting('a', 'staging'),
      [`${TARGETING}.a["qa"]`]: targeting('a', 'qa'),
    }),
  );
  project.write({
    'state.json': Buffer.from(`\ufeff${state}`, 'utf16le'),
    'cut.json': state.replace('"hunter2"', 'hunter2'),
  });
  const [whole, cut] = await Promise.all(
    ['state.json', 'cut.json'].map((file) => project.cli(['import', '--terraform', file])),
  );
  expect([whole.code, cut.code]).toEqual([0, 1]);
  expect(whole.stdout).toMatchInlineSnapshot(`
    "Wrote 1 file in flags/

    Each of these stays in Terraform, because flagplan has no kind for it:
         module.m.launchdarkly_access_token.ci

    Each of these stays in Terraform, because flagplan.yaml does not list the environment qa:
         launchdarkly_feature_flag_environment.a["qa"]

    To hand over:

    1. Pause Terraform's applies. Merge the new files, and run flagplan's apply, which only records them.

    2. These blocks are in a module's source. If another call or another state uses that source, deleting them
       would destroy what they make there. In that case, first give this call a copy of the source.

         module.m.launchdarkly_feature_flag.a

    3. Delete these blocks from Terraform's configuration. One that stays would create its resource again,
       from its old values, and so turn on a flag that someone has turned off.

         module.m.launchdarkly_feature_flag.a

    4. Add this to a .tf file of the root module, so that Terraform forgets them and destroys nothing.
       It needs Terraform 1.7 or later. With an older one, run "terraform state rm" for each block instead.

         removed {
           from = module.m.launchdarkly_feature_flag.a
           lifecycle {
             destroy = false
           }
         }

    5. The blocks of these instances stay. Take the key of each out of its for_each, and run:

         terraform state rm 'launchdarkly_feature_flag_environment.a["it'\\''s"]'

    6. These stay, and may refer to what you took out. Write the key or the id there as text:

         module.m.launchdarkly_access_token.ci

    7. Run "terraform plan". It must have nothing to add, change or destroy. A resource to add still has its block,
       and one to destroy is still in the state. Then run "terraform apply", and let its applies resume.
    "
  `);
  expect(JSON.stringify([whole, cut])).not.toContain('hunter');
});
