import { expect, test } from 'vitest';
import { exitCodeOf } from '../../src/plan/exit-code.ts';
import { files, flag, instructionKinds, segment } from '../support/documents.ts';
import { blocks, createProject, statuses } from '../support/project.ts';

const many = (count) => Array.from({ length: count }, (_, index) => ({ kind: 'Flag', key: `f${index}` }));
const DAY = 86_400_000;

test('delete blocks only the removal, and is lifted by its own name alone', async () => {
  const project = await createProject();
  await project.merge(files(segment('s'), flag('f', { rules: [{ when: [{ segment: 's' }], serve: true }] })));
  project.commit({ 'segments/s.yaml': null, ...files(flag('f')) });
  const result = await project.apply({ allow: ['conflict', 'mass-removal', 'in-use'] });
  expect([statuses(result), exitCodeOf(result)]).toEqual([
    ['flag/f/production: applied', 'segment/s/production: blocked'],
    3,
  ]);
  const { writes } = await project.during(() => project.merge({}, { allow: ['delete'] }));
  expect([instructionKinds(writes), Object.keys(project.ledger().resources)]).toEqual([['DELETE'], ['flag/f']]);
});

test('a segment that a flag with no file uses is not deleted', async () => {
  const clauses = [{ attribute: 'segmentMatch', op: 'segmentMatch', values: ['s'] }];
  const theirs = { key: 'theirs', environments: { production: { rules: [{ clauses, variation: 0 }] } } };
  const project = await createProject({
    seed: { flags: [theirs], segments: { production: [{ key: 's', name: 's' }] } },
  });
  await project.merge(files(segment('s')));
  project.commit({ 'segments/s.yaml': null });
  for (const scope of [{}, { since: 'HEAD~' }]) {
    expect(blocks(await project.plan({ allow: ['delete'], ...scope }))).toEqual(['segment/s/production: refused']);
  }
});

test('in-use counts requests in unmanaged environments, for seven days', async () => {
  const project = await createProject({ config: { environments: ['production'] } });
  await project.merge(files(flag('f')));
  const body = JSON.stringify({ environment: 'staging', flag: 'f' });
  await fetch(`${project.sandbox.url}/_sandbox/flag-requests`, { method: 'POST', body });
  project.commit({ 'flags/f.yaml': null });
  project.sandbox.clock.advance(6 * DAY);
  expect((await project.plan()).steps[0].blocks[0].reason.text).toMatch(/SDKs asked for it in staging 6 days ago/);
  project.sandbox.clock.advance(2 * DAY);
  expect(blocks(await project.plan())).toEqual([]);
});

test.each([
  { managed: 9, removed: 9, guards: undefined, blocked: 0 },
  { managed: 10, removed: 3, guards: undefined, blocked: 0 },
  { managed: 10, removed: 4, guards: undefined, blocked: 4 },
  { managed: 40, removed: 10, guards: undefined, blocked: 0 },
  { managed: 40, removed: 11, guards: undefined, blocked: 11 },
  { managed: 4, removed: 2, guards: { massRemoval: { count: 1 } }, blocked: 2 },
])('mass-removal of $removed in $managed blocks $blocked', async ({ managed, removed, guards, blocked }) => {
  const project = await createProject({
    seed: { flags: many(managed).map(({ key }) => ({ key })) },
    config: { guards },
  });
  await project.merge({ 'all.yaml': many(managed) });
  project.write({ 'all.yaml': many(managed - removed) });
  const plan = await project.plan();
  expect([plan.totals.remove, blocks(plan).filter((each) => each.endsWith('mass-removal')).length]).toEqual([
    removed,
    blocked,
  ]);
});

test('an allowance covers only its resources, and a conflict only while live has not moved since it was given', async () => {
  const project = await createProject();
  const described = (description) => files(flag('a', {}, { description }), flag('b', {}, { description }));
  await project.merge(described('First'));
  const edit = (key, value) => project.editFlag(key, undefined, [{ kind: 'updateDescription', value }]);
  await Promise.all([edit('a', 'Theirs'), edit('b', 'Theirs')]);
  project.commit(described('Ours'));
  const allow = [{ guard: 'conflict', resources: ['flag/a'], givenAt: project.sandbox.clock.now() + 500 }];
  expect(blocks(await project.plan({ allow }))).toEqual(['flag/b: conflict']);
  project.sandbox.clock.advance(1000);
  await edit('a', 'Theirs, again');
  expect(blocks(await project.plan({ allow }))).toEqual(['flag/a: conflict', 'flag/b: conflict']);
});

test('a guard is lifted by confirming it, and declining writes nothing', async () => {
  const project = await createProject();
  await project.merge(files(segment('s')));
  project.commit({ 'segments/s.yaml': null });
  await expect(project.apply({ confirm: async () => false })).rejects.toThrow('Nothing was written');
  expect(statuses(await project.apply({ confirm: async () => ['delete'] }))).toEqual(['segment/s/production: applied']);
});

test('a segment is deleted together with a flag only if the flag lets go of it before it is archived', async () => {
  const project = await createProject();
  await project.merge(files(segment('s'), flag('f', { rules: [{ when: [{ segment: 's' }], serve: true }] })));
  project.commit({ 'flags/f.yaml': null, 'segments/s.yaml': null });
  expect(blocks(await project.plan({ allow: ['delete'] }))).toEqual([
    'flag/f: refused',
    'segment/s/production: refused',
  ]);
  await project.merge(files(flag('f', {}, { archived: true })), { allow: ['delete'] });
  await project.expectInSync();
});
