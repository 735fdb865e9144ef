import { expect, test } from 'vitest';
import { changeSetOf } from '../plan/states.ts';
import { blocks, createProject } from '../support/project.ts';

const flag = (key, production = {}, more = {}) => ({ kind: 'Flag', key, environments: { production }, ...more });
const segment = (key, production = {}) => ({ kind: 'Segment', key, environments: { production } });
const inBeta = [{ when: [{ segment: 'beta' }], serve: true }];
const requiring = { prerequisites: [{ flag: 'parent', serves: true }] };
const allow = ['delete', 'mass-removal'];

test.each([
  ['its segment', segment('beta'), { rules: inBeta }, { rules: [] }, 'segment/beta/production'],
  ['its prerequisite', flag('parent'), requiring, { prerequisites: [] }, 'flag/parent'],
])('a flag and %s both stay, until the use is taken out', async (_, used, using, notUsing, address) => {
  const project = await createProject();
  await project.merge({ 'all.yaml': [used, flag('child', using)] });
  project.commit({ 'all.yaml': null });
  const { result, writes } = await project.during(() => project.apply({ allow }));
  expect(writes).toEqual([]);
  expect(blocks(result.plan).toSorted()).toEqual(['flag/child: refused', `${address}: refused`]);

  await project.merge({ 'all.yaml': [used, flag('child', notUsing)] });
  await project.merge({ 'all.yaml': null }, { allow });
  expect((await project.flag('child')).archived).toBe(true);
  await project.expectInSync();
});

test('what is deleted outright goes together with all that it uses', async () => {
  const project = await createProject();
  const variation = { key: 'v1', modelConfig: 'small', tools: ['search'], judges: [{ key: 'judge', samplingRate: 1 }] };
  await project.merge({
    'all.yaml': [
      segment('beta', { rules: [{ when: [{ segment: 'staff' }] }] }),
      segment('staff'),
      { kind: 'ModelConfig', key: 'small', id: 'small-1' },
      { kind: 'AITool', key: 'search', schema: { type: 'object' } },
      { kind: 'AIConfig', key: 'judge', mode: 'judge', variations: [{ key: 'strict' }] },
      {
        ...{ kind: 'AIConfig', key: 'helper', variations: [variation], maintainer: { team: 'web' } },
        environments: { production: { rules: [{ ...inBeta[0], serve: 'v1' }] } },
      },
      { kind: 'Role', key: 'editor' },
      { kind: 'Member', email: 'ana@example.org', customRoles: ['editor'] },
      { kind: 'Team', key: 'web', customRoles: ['editor'], members: ['ana@example.org'] },
    ],
  });
  const { outcomes } = await project.merge({ 'all.yaml': null }, { allow });
  expect(outcomes).toHaveLength(9);
  expect((await project.ui('GET', '/segments/demo/production')).items).toEqual([]);
  expect((await project.ui('GET', '/projects/demo/ai-tools')).items).toEqual([]);
});

const refused = async (states) => [...(await changeSetOf(states)).refusals.keys()].map(({ address }) => address);

test('a segment stays in every environment while the flag that goes with it names it in one', async () => {
  const beta = { ...segment('beta'), environments: { staging: {}, production: {} } };
  expect((await refused({ base: [beta, flag('child', { rules: inBeta })] })).toSorted()).toEqual([
    'flag/child',
    'segment/beta/production',
    'segment/beta/staging',
  ]);
});

test('both go where archiving frees what a flag names', async () => {
  const base = [segment('beta'), flag('child', { rules: inBeta })];
  const { steps, refusals } = await changeSetOf({ base, capabilities: { freedByArchiving: ['segment'] } });
  expect(refusals.size).toBe(0);
  expect(steps.map(({ address }) => address)).toEqual(['flag/child', 'segment/beta/production']);
});

test('a flag that was archived earlier keeps its prerequisite from being archived', async () => {
  const child = flag('child', requiring, { archived: true });
  expect(await refused({ base: flag('parent'), live: [flag('parent'), child] })).toEqual(['flag/parent']);
});

test('a flag is archived by itself if what it names stays', async () => {
  const base = [segment('beta'), flag('child', { rules: inBeta })];
  expect(await refused({ base, desired: segment('beta') })).toEqual([]);
});
