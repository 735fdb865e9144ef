import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { set } from '../../src/index.ts';
import { temporaryFolder } from '../support/git.ts';
import { createProject } from '../support/project.ts';
import { servedTo } from '../support/served.ts';
import { PROVIDERS, uiOf } from '../support/teamwork.ts';

const FLAG = `# Owned by the checkout team.
kind: Flag
key: checkout
variations:
  - { name: control, value: classic }
  - { name: treatment, value: one-page }
  - { id: third, value: { steps: 3 } }
environments:
  production:
    enabled: yes   # since March
    rules:
      - description: Nordic rollout
        when: [{ attribute: country, in: [NO, SE] }]
        serve:
          rollout: { treatment: 10%, control: 90% } # slowly
          by: email
      - when: [{ attribute: plan, in: [pro] }]
        serve: one-page
    fallthrough: control
    offVariation: control
`;
const AI_CONFIG = `kind: AIConfig
key: bot
variations:
  - { key: short, name: Short answers }
  - { key: long }
environments:
  production:
    fallthrough: short
`;

function folderWith(text, config = '', others = {}) {
  const dir = temporaryFolder();
  const yaml = `version: 1\nprovider: launchdarkly\nproject: shop\nenvironments: [staging, production]\n${config}`;
  for (const [name, content] of Object.entries({ 'flagplan.yaml': yaml, 'flag.yaml': text, ...others }))
    writeFileSync(join(dir, name), content);
  return {
    run: (options) => set({ dir, flag: 'checkout', environment: 'production', ...options }),
    text: () => readFileSync(join(dir, 'flag.yaml'), 'utf8'),
  };
}

const texts = (notes) => notes.map(({ text }) => text);

it.each([
  [{ enabled: false }, 'enabled: yes ', 'enabled: no '],
  [{ serve: 'treatment' }, 'fallthrough: control', 'fallthrough: treatment'],
  [{ serve: 'one-page' }, 'fallthrough: control', 'fallthrough: treatment'],
  [{ serve: 'third' }, 'fallthrough: control', 'fallthrough: third'],
  [{ serve: '{"steps": 3}' }, 'fallthrough: control', 'fallthrough: third'],
  [{ rollout: { treatment: 100 } }, 'fallthrough: control', 'fallthrough: treatment'],
  [{ rollout: { treatment: 5 } }, 'fallthrough: control', 'fallthrough:\n      rollout: { treatment: 5, control: 95 }'],
  [{ rule: 'Nordic rollout', rollout: { 'one-page': 12.5 } }, '10%, control: 90%', '12.5%, control: 87.5%'],
  [{ rule: 'nordic-rollout', rollout: { treatment: 10, third: 5 } }, 'control: 90%', 'third: 5, control: 85%'],
  [{ rule: 2, serve: 'control' }, 'serve: one-page', 'serve: control'],
])('%j changes one place, and keeps every other byte', async (options, before, after) => {
  const { run, text } = folderWith(FLAG);
  expect(await run(options)).toMatchObject({ address: 'flag/checkout/production', edited: ['flag.yaml'], notes: [] });
  expect(text()).toBe(FLAG.replace(before, after));
});

it.each([
  { enabled: true },
  { serve: 'classic' },
  { rollout: { treatment: 0 } },
  { rule: '1', rollout: { control: 90 } },
  { rule: '2', serve: 'treatment' },
])('%j changes nothing, since the file says so already', async (options) => {
  const { run, text } = folderWith(FLAG);
  expect(await run(options)).toMatchObject({ edited: [], diff: [] });
  expect(text()).toBe(FLAG);
});

it.each([
  [{}, 'Say what to set'],
  [{ flag: 'chekout', enabled: true }, 'Did you mean "checkout"?'],
  [{ environment: 'prod', enabled: true }, 'Did you mean "production"?'],
  [{ serve: 'treatmnet' }, 'There is no variation "treatmnet". Did you mean "treatment"?'],
  [{ serve: 'control', rollout: { treatment: 5 } }, 'either --serve or --rollout'],
  [{ rule: 'Nordic rollout', enabled: false }, '--on and --off switch the whole flag'],
  [{ rule: 'Baltic', serve: 'control' }, 'Its rules are: 1 (Nordic rollout), 2.'],
  [{ rule: 'Nordic', serve: 'control' }, 'Did you mean "Nordic rollout"?'],
  [{ rollout: { control: 50 } }, 'who gets the other 50%. Give it to treatment or third'],
  [{ rollout: { control: 60, treatment: 60 } }, 'total 120'],
  [{ rollout: { control: 50, classic: 50 } }, 'twice'],
  [{ rollout: { treatment: -5 } }, 'from 0 to 100'],
  [{ rollout: { treatment: 0.0001 } }, 'more than three decimals'],
])('%j is refused', async (options, message) => {
  const { run, text } = folderWith(FLAG);
  await expect(run(options)).rejects.toThrow(message);
  expect(text()).toBe(FLAG);
});

it.each([
  ['enabled: yes', 'enabled: no', { serve: 'treatment' }, 'The flag is off in production'],
  ['enabled: yes', 'ignore: [enabled]', { enabled: false }, 'enabled is listed under ignore'],
  ['key: checkout', 'key: checkout\narchived: true', { enabled: false }, 'while checkout is archived'],
  ['serve: one-page', 'serve: one-page\n        disabled: true', { rule: 2, serve: 'control' }, '"disabled: true"'],
  ['[{ attribute: plan, in: [pro] }]', '[]', { serve: 'treatment' }, 'rule 2 above it matches everyone'],
])('says that an edit has no effect where "%s" is "%s"', async (usual, odd, options, note) => {
  const { notes, edited } = await folderWith(FLAG.replace(usual, odd)).run(options);
  expect([texts(notes), edited]).toEqual([[expect.stringContaining(note)], ['flag.yaml']]);
});

it('says that an edit to an unmanaged unit has no effect', async () => {
  const { notes } = await folderWith(FLAG, 'unmanaged: [flag/*/production]').run({ enabled: false });
  expect(texts(notes)).toEqual([expect.stringContaining('flag/checkout/production as unmanaged')]);
});

it('refuses to edit a rule that the vendor runs, and a value that other places share', async () => {
  const experiment = folderWith(FLAG.replace('fallthrough: control', 'fallthrough: { managedBy: experiment }'));
  await expect(experiment.run({ serve: 'control' })).rejects.toThrow('The vendor runs that rule (experiment)');
  const shared = folderWith(`${FLAG.replace('rules:', 'rules: &all')}  staging: { rules: *all }\n`);
  await expect(shared.run({ enabled: false, rule: 2, serve: 'control' })).rejects.toThrow(
    /^flag.yaml:11 .* anchor &all.* write "enabled: false" under production, at flag.yaml:9\.$/,
  );
});

it.each([
  '\n      # Agreed with support\n      rollout:\n        treatment: 10 # until May\n        control: 90',
  ' { # Agreed with support\n      rollout: { treatment: 10, # until May\n        control: 90 } }',
])('keeps the comments of a rollout that it replaces: %j', async (rollout) => {
  const { run, text } = folderWith(FLAG.replace('fallthrough: control', `fallthrough:${rollout}`));
  await run({ serve: 'treatment' });
  expect(text()).toBe(
    FLAG.replace('fallthrough: control', 'fallthrough: treatment\n      # Agreed with support\n      # until May'),
  );
});

it('gives the diff of a dry run, and saves nothing', async () => {
  const { run, text } = folderWith(FLAG);
  const { diff } = await run({ enabled: false, dryRun: true });
  expect(diff.filter((line) => /^[-+]/.test(line))).toEqual([
    '--- a/flag.yaml',
    '+++ b/flag.yaml',
    '-    enabled: yes   # since March',
    '+    enabled: no   # since March',
  ]);
  expect(text()).toBe(FLAG);
});

it('lets only a turn-off past an error in another file', async () => {
  const { run, text } = folderWith(FLAG, '', { 'other.yaml': 'kind: Flag\nkey: [' });
  await expect(run({ serve: 'treatment' })).rejects.toThrow('other.yaml:2');
  expect(texts((await run({ enabled: false })).notes)).toEqual([expect.stringContaining('hold errors: other.yaml')]);
  expect(text()).toContain('enabled: no');
  await expect(run({ flag: 'other', enabled: false })).rejects.toThrow('other.yaml:2');
});

it('chooses what an AI config serves, and cannot turn it off', async () => {
  const { run, text } = folderWith(AI_CONFIG);
  await expect(run({ flag: 'bot', enabled: false })).rejects.toThrow('--serve disabled');
  await run({ flag: 'bot', rollout: { 'Short answers': 80 } });
  expect(text()).toContain('rollout: { short: 80, long: 20 }');
  await run({ flag: 'ai-config/bot', serve: 'disabled' });
  expect(text()).toBe(AI_CONFIG.replace('fallthrough: short', 'fallthrough: disabled'));
});

describe.each(PROVIDERS)('at %s', (provider) => {
  it('leaves the live rules of an environment that the file did not declare', async () => {
    const project = await createProject({ provider });
    await project.merge({ 'chat.yaml': { kind: 'Flag', key: 'chat', environments: { staging: { enabled: true } } } });
    await uiOf(project).addFirstRule('chat', 'Sweden', 'SE', true);

    await set({ dir: project.dir, flag: 'chat', environment: 'production', enabled: true, serve: false });
    await project.merge();
    const contexts = ['SE', 'DE'].map((country) => ({ key: 'ana', country }));
    expect(await servedTo(project, 'chat', contexts)).toEqual([true, false]);
  });
});

it('reads shares and switches from the command line, and prints the diff', async () => {
  const project = await createProject();
  project.write({ 'flag.yaml': FLAG });
  const args = ['set', 'checkout', '--env', 'production'];
  const edit = await project.cli([...args, '--off', '--rollout', 'treatment=20%,third=5', '--rollout', 'control=75']);
  expect(edit.stdout).toMatch(/^\+ +rollout: \{ treatment: 20, third: 5, control: 75 \}$[^]*^Edited flag.yaml$/m);
  expect(edit.stderr).toContain('warning: The flag is off in production');
  const again = await project.cli([...args, '--off', '--format', 'json']);
  expect([again.code, JSON.parse(again.stdout).edited]).toEqual([0, []]);
  const twice = await project.cli([...args, '--env', 'staging', '--on']);
  expect([twice.code, twice.stderr]).toEqual([1, expect.stringContaining('only once')]);
});
