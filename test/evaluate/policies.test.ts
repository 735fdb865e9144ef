import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { exitCodeOf } from '../../src/plan/exit-code.ts';
import { blocks } from '../support/project.ts';
import { applied, checkout, filesOf, nordic, objections, split, toggle } from './support.ts';

/** A project that adopts the policies after the documents were applied, and a way to plan a change to it. */
async function adopting(policies, documents) {
  const project = await applied(documents);
  project.commit({ 'flagplan.yaml': { ...parse(project.read('flagplan.yaml')), policies } });
  return (...changed) => {
    project.write(filesOf(...documents, ...changed));
    return project.plan();
  };
}

test('a policy leaves alone what does not change, and a turn-off', async () => {
  const policy = { require: ['description', 'tags'], keyPattern: '^[a-z]+\\.', targetsNeedUntil: true };
  const targets = [{ serve: 'treatment', keys: ['ana'] }];
  const plan = await adopting([policy], [checkout({ targets })]);
  expect(objections(await plan())).toEqual([]);
  expect(objections(await plan(checkout({ targets, enabled: false })))).toEqual([]);

  const more = [
    ...targets,
    { serve: 'control', keys: ['bo'] },
    { serve: 'control', keys: ['cy'], until: '2099-01-01T00:00:00Z' },
  ];
  const edited = await plan(
    checkout({ targets: more, enabled: false }, { description: 'Checkout' }),
    toggle('Fresh', {}, { description: 'New', tags: ['a'] }),
  );
  expect(objections(edited)).toEqual([
    'error Flag-Fresh.yaml:2 The key Fresh does not match ^[a-z]+\\.. Choose another.',
    'error Flag-checkout.yaml:1 It has no tags. Add what is missing to its file.',
    'error Flag-checkout.yaml:13 In production, bo would be targeted for good. Add an until.',
  ]);
  expect(edited.steps.filter((step) => step.blocks.length === 0).map(({ phase }) => phase)).toEqual(['turn-off']);
  expect(exitCodeOf(edited)).toBe(3);
});

test('a rollout grows by steps, and is rolled back at once', async () => {
  const rules = (serve) => ({ rules: [{ description: 'Nordic', when: nordic, serve }] });
  const plan = await adopting([{ maxRolloutStep: 25 }], [checkout(rules(split(50))), toggle('launch')]);
  const said = async (document) => (await plan(document)).objections.map(({ message }) => message.text);

  expect(await said(checkout(rules(split(75))))).toEqual([]);
  expect(await said(checkout(rules('control')))).toEqual([]);
  expect(await said(checkout(rules('treatment')))).toEqual([
    'In production, rule Nordic goes from 50% to 100% treatment, and a step may be 25 points at most. Go to 75% first.',
  ]);
  expect(await said(toggle('launch', { fallthrough: true }))).toEqual([
    'In production, the default rule goes from 0% to 100% true, and a step may be 25 points at most. Go to 25% first.',
  ]);
});

test('a flag is on in staging first, within the tags of the policy, and a warning blocks nothing', async () => {
  const flag = (key, staging, production, tags = []) => ({
    kind: 'Flag',
    key,
    tags,
    environments: { staging: { enabled: staging }, production: { enabled: production } },
  });
  const policy = { level: 'warning', onFirstIn: 'staging', environments: ['production'], tags: ['money'] };
  const plan = await adopting(
    [policy],
    [flag('a', false, false, ['money']), flag('b', true, false, ['money']), flag('c', false, false)],
  );
  const result = await plan(flag('a', true, true), flag('b', true, true, ['money']), flag('c', false, true));
  expect(objections(result)).toEqual([
    'warning Flag-a.yaml:8 It must be on in staging before it is turned on in production. Apply that change first.',
  ]);
  expect(blocks(result)).toEqual([]);
  expect(exitCodeOf(result)).toBe(0);
});

test('a key pattern that takes too long is unknown', async () => {
  const plan = await adopting([{ keyPattern: '^([a-z]+)+$' }], []);
  expect(objections(await plan(toggle(`${'a'.repeat(60)}-1`)))).toEqual([
    expect.stringContaining('It is unknown whether'),
  ]);
});
