import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../../src/commands/import.ts';
import { ORGANISATION } from './organisation.ts';
import { feature, growthBookProject } from './support.ts';

async function imported() {
  const project = await growthBookProject({ seed: ORGANISATION });
  const { skipped } = await importResources({ ...project.options, archived: true, people: true });
  expect(skipped).toEqual([]);
  return project;
}

test('everything that exists imports, validates and plans clean', async () => {
  const project = await imported();
  const { resources } = await project.validate();
  expect(resources).toBeGreaterThan(ORGANISATION.features.length + ORGANISATION.savedGroups.length);
  await project.expectInSync();
  expect((await project.during(() => project.merge())).writes).toEqual([]);
  await project.expectInSync();

  const rulesOf = (key) => parse(project.read(`flags/${key}.yaml`)).environments.production.rules;
  expect(rulesOf('conditions')[0].when).toEqual([
    { attribute: 'country', in: ['DE'] },
    { condition: { tags: { $all: ['a', 'b'] } } },
  ]);
  expect(rulesOf('vendor-run').map(({ serve }) => serve.managedBy)).toEqual([
    ...['experiment', 'experiment', 'safe-rollout', 'bandit', 'schedule', 'ramp'],
    ...['rule-prerequisites', 'partial-rollout', 'invalid-condition', undefined],
  ]);
});

test('a rule added to each imported flag leaves every other rule and environment as it was', async () => {
  const project = await imported();
  await project.merge();
  const keys = ORGANISATION.features.filter(({ archived }: any) => !archived).map(({ id }) => id);
  const before = await Promise.all(keys.map((key) => feature(project, key)));
  const files = keys.map((key) => {
    const document = parse(project.read(`flags/${key}.yaml`));
    const staging = document.environments.staging;
    const [{ id, value }] = document.variations ?? [{ value: true }];
    staging.rules = [{ when: [{ attribute: 'plan', in: ['new'] }], serve: id ?? value }, ...(staging.rules ?? [])];
    return [`flags/${key}.yaml`, document];
  });
  await project.merge(Object.fromEntries(files));
  for (const old of before) {
    const { rules, environments } = await feature(project, old.id);
    expect(rules.filter(({ condition }) => !condition?.includes('"new"'))).toEqual(old.rules);
    expect(environments.production).toEqual(old.environments.production);
  }
  await project.expectInSync();
});
