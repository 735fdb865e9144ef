import { describe, expect, test } from 'vitest';
import { countryRule, files, flag, instructionKinds, segment, TURN_OFF } from '../support/documents.ts';
import { blocks, createProject, sentences, statuses } from '../support/project.ts';

const notes = ({ notes }) => notes.map(({ address, message }) => `${address}: ${message.text}`);
const production = async (project, key = 'f') => (await project.flag(key)).environments.production;
const addRuleInUi = async (project, key = 'f') => {
  const variationId = (await project.flag(key)).variations[0]._id;
  const clauses = [{ contextKind: 'user', attribute: 'plan', op: 'in', values: ['pro'], negate: false }];
  await project.editFlag(key, 'production', [{ kind: 'addRule', variationId, clauses }]);
};

describe('three-way merge', () => {
  test('sets merge element by element', async () => {
    const project = await createProject();
    const withKeys = (keys, tags) => files(flag('f', { targets: [{ serve: true, keys }] }, { tags }));
    await project.merge(withKeys(['ana', 'bo'], ['a', 'b']));
    const variationId = (await project.flag('f')).variations[0]._id;
    await project.editFlag('f', 'production', [{ kind: 'addTargets', variationId, values: ['ui'] }]);
    await project.editFlag('f', undefined, [{ kind: 'removeTags', values: ['a'] }]);
    await project.merge(withKeys(['ana', 'cy'], ['a', 'b', 'c']));
    expect((await production(project)).targets[0].values.sort()).toEqual(['ana', 'cy', 'ui']);
    expect((await project.flag('f')).tags.sort()).toEqual(['b', 'c']);
    expect(sentences((await project.plan()).drift)).toEqual([
      'flag/f: tags: a removed',
      'flag/f/production: ui: now targeted with true',
    ]);
  });

  test('a conflict blocks its unit and what needs it, and the others go ahead', async () => {
    const project = await createProject();
    await project.merge(files(flag('f'), flag('child'), flag('free')));
    await addRuleInUi(project);
    project.commit(
      files(
        flag('f', { rules: [countryRule(['SE'])] }, { description: 'New' }),
        flag('child', { prerequisites: [{ flag: 'f', serves: true }] }),
        flag('free', { enabled: true }),
      ),
    );
    const result = await project.apply();
    expect(blocks(result.plan).sort()).toEqual(['flag/child/production: dependency', 'flag/f/production: conflict']);
    expect(statuses(result)).toContain('flag/f: applied');
    expect(statuses(result)).toContain('flag/free/production: applied');
    await project.merge({}, { allow: ['conflict'] });
    await project.expectInSync();
  });

  test('one value of one clause is one instruction, and the rule keeps its id', async () => {
    const project = await createProject();
    await project.merge(files(flag('f', { rules: [countryRule(['SE', 'NO'])] })));
    const [{ _id }] = (await production(project)).rules;
    const { result, writes } = await project.during(() =>
      project.merge(files(flag('f', { rules: [countryRule(['SE', 'DK'])] }))),
    );
    expect(writes.flatMap(({ body }) => body.instructions)).toHaveLength(1);
    expect((await production(project)).rules[0]._id).toBe(_id);
    expect(sentences(result.plan.steps)).toEqual([
      'flag/f/production: rule 1 gains DK and loses NO; it now applies to country in SE, DK',
    ]);
  });

  test('a flag deleted in the UI is drift, a conflict once its file changes, and made again on request', async () => {
    const project = await createProject();
    await project.merge(files(flag('f', { enabled: true })));
    await project.ui('DELETE', '/flags/demo/f');
    for (let run = 0; run < 2; run++)
      expect(sentences((await project.merge()).plan.drift)).toEqual(['flag/f: was deleted']);
    project.commit(files(flag('f', { enabled: true }, { description: 'New' })));
    expect(blocks((await project.apply()).plan)).toEqual(['flag/f: conflict', 'flag/f/production: dependency']);
    await project.merge({}, { allow: ['conflict'] });
    await project.expectInSync();
  });

  test('a field that moves between the plan and the write is not overwritten', async () => {
    const project = await createProject();
    await project.merge(files(flag('f')));
    project.commit(files(flag('f', { rules: [countryRule(['SE'])] })));
    const result = await project.apply({ confirm: () => addRuleInUi(project).then(() => []) });
    expect(statuses(result)).toEqual(['flag/f/production: blocked']);
    expect(blocks(await project.plan())).toEqual(['flag/f/production: conflict']);
  });
});

describe('ownership', () => {
  test('a new environment is a change, but a takeover on every run where a live rule would be lost', async () => {
    const project = await createProject();
    await project.merge({ 'f.yaml': { kind: 'Flag', key: 'f' } });
    await addRuleInUi(project);
    await project.merge({ 'f.yaml': { kind: 'Flag', key: 'f', environments: { staging: { enabled: true } } } });
    project.commit({ 'f.yaml': flag('f', { fallthrough: false }, { environments: { staging: { enabled: true } } }) });
    for (let run = 0; run < 2; run++)
      expect(blocks((await project.apply()).plan)).toEqual(['flag/f/production: takeover']);
    expect((await production(project)).rules).toHaveLength(1);
  });

  test('a dropped environment or scalar changes nothing, and the plan says what stays', async () => {
    const project = await createProject();
    await project.merge(files(flag('f', { enabled: true, rules: [countryRule(['SE'])] }, { description: 'Kept' })));
    const { result, writes } = await project.during(() => project.merge(files({ kind: 'Flag', key: 'f' })));
    expect(writes).toEqual([]);
    expect(notes(result.plan)).toEqual([
      'flag/f: description is no longer managed; it stays Kept',
      'flag/f/production: no longer managed; it stays on, with 0 targets and 1 rule, serving true to the rest',
    ]);
    expect((await project.plan()).notes).toEqual([]);
  });

  test.each([
    ['listed as unmanaged', { unmanaged: ['flag/f', 'segment/*'] }, { 'flags/f.yaml': null }],
    ['in excluded files', { exclude: ['flags/**', 'segments/**'] }, {}],
  ])('what is %s leaves the ledger with no write', async (_, config, edits) => {
    const project = await createProject();
    await project.merge(files(flag('f'), segment('s')));
    const settings = { version: 1, provider: 'launchdarkly', project: 'demo', environments: ['production'], ...config };
    const { writes } = await project.during(() => project.merge({ 'flagplan.yaml': settings, ...edits }));
    expect([writes, project.ledger().resources]).toEqual([[], {}]);
  });

  test('an environment dropped from the config keeps its segments', async () => {
    const project = await createProject();
    await project.merge(files({ kind: 'Segment', key: 's', included: [{ keys: ['ana'] }] }));
    const settings = { version: 1, provider: 'launchdarkly', project: 'demo', environments: ['production'] };
    const { writes } = await project.during(() => project.merge({ 'flagplan.yaml': settings }));
    expect([writes, Object.keys(project.ledger().resources['segment/s'].environments)]).toEqual([[], ['production']]);
  });

  test('a flag that the ledger does not list is never removed', async () => {
    const project = await createProject({ seed: { flags: [{ key: 'theirs' }] } });
    expect((await project.merge()).outcomes).toEqual([]);
    expect((await project.drift()).unfiled).toEqual(['flag/theirs']);
  });

  test('a file that cannot be read is not a removal', async () => {
    const project = await createProject();
    await project.merge(files(flag('f')));
    project.commit({ 'flags/f.yaml': 'kind: Flag\nkey: [f\n' });
    const { writes } = await project.during(() => expect(project.apply()).rejects.toThrow(/flags\/f\.yaml/));
    expect(writes).toEqual([]);
  });

  test('--only writes one environment and leaves the other a change', async () => {
    const project = await createProject();
    const both = (enabled) => files(flag('f', { enabled }, { environments: { staging: { enabled } } }));
    await project.merge(both(false));
    expect(statuses(await project.merge(both(true), { only: ['flag/*/staging'] }))).toEqual([
      'flag/f/staging: applied',
    ]);
    expect(sentences((await project.plan()).steps)).toEqual(['flag/f/production: is turned on']);
    await expect(project.plan({ only: ['flag/g'] })).rejects.toThrow('--only flag/g matches nothing');
  });

  test('values for ignored fields survive a creation that fails halfway', async () => {
    const project = await createProject();
    project.commit(files(flag('f', { enabled: true, ignore: ['enabled'] })));
    project.sandbox.intercept(({ method }) => (method === 'PATCH' ? { kind: 'error', status: 400 } : undefined));
    expect(statuses(await project.apply())).toEqual(['flag/f: applied', 'flag/f/production: failed']);
    project.sandbox.intercept(undefined);
    await project.merge();
    expect((await production(project)).on).toBe(true);
    await project.editFlag('f', 'production', TURN_OFF);
    await project.expectInSync();
  });
});

describe('variations', () => {
  const variations = (...values) => values.map((value, index) => ({ name: 'abc'[index], value }));
  const document = (list, serve = 'b') => flag('f', { rules: [countryRule(['SE'], serve)] }, { variations: list });

  test('an edited value is one instruction, and the plan names the environments that it reaches', async () => {
    const project = await createProject();
    const child = flag('child', { prerequisites: [{ flag: 'f', serves: 'b' }] });
    await project.merge(files(document(variations(1, 2)), child));
    const { result, writes } = await project.during(() => project.merge(files(document(variations(1, 20)))));
    expect(instructionKinds(writes)).toEqual([['updateVariation']]);
    expect(sentences(result.plan.steps)).toEqual([
      'flag/f: the value of variation b goes from 2 to 20',
      'flag/f: this also reaches staging, which its file does not manage',
    ]);
    await project.expectInSync();
  });

  test('a value edited in the UI is the only drift, and targeting can still be changed', async () => {
    const project = await createProject();
    await project.merge(files(document(variations(1, 2))));
    const variationId = (await project.flag('f')).variations[1]._id;
    await project.editFlag('f', undefined, [{ kind: 'updateVariation', variationId, value: 20 }]);
    await project.merge(files(flag('f', { rules: [countryRule(['NO'], 'b')] }, { variations: variations(1, 2) })));
    expect((await production(project)).rules[0]).toMatchObject({ variation: 1, clauses: [{ values: ['NO'] }] });
    expect(sentences((await project.plan()).drift)).toEqual(['flag/f: the value of variation b went from 2 to 20']);
  });

  test('a value edited twice in the UI makes no conflict of what serves it', async () => {
    const project = await createProject();
    const variations = ['a', 'b'].map((name) => ({ name, value: name }));
    const serving = (fallthrough) => files(flag('f', { fallthrough }, { variations }));
    const editTo = (value) =>
      project.ui('PATCH', '/flags/demo/f', [{ op: 'replace', path: '/variations/0/value', value }]);
    await project.merge(serving('a'));
    await editTo('a2');
    await project.merge();
    await editTo('a3');
    await project.merge(serving('b'));
    expect((await production(project)).fallthrough).toEqual({ variation: 1 });
  });

  test('one is added, served and only then is another removed', async () => {
    const project = await createProject({ removeVariation: 'cascade' });
    await project.merge(files(document(variations(1, 2, 3))));
    const next = [
      { name: 'a', value: 1 },
      { name: 'c', value: 3 },
      { name: 'd', value: 4 },
    ];
    const { writes } = await project.during(() => project.merge(files(document(next, 'd'))));
    expect(instructionKinds(writes)).toEqual([['addVariation'], ['updateRuleVariationOrRollout'], ['removeVariation']]);
  });

  test.each(['before the plan', 'before the write'])(
    'one that an unmanaged environment came to serve %s is not removed',
    async (when) => {
      const project = await createProject({ removeVariation: 'cascade', config: { environments: ['production'] } });
      await project.merge(files(document(variations(1, 2, 3), 'a')));
      const variationId = (await project.flag('f')).variations[1]._id;
      const use = () => project.editFlag('f', 'staging', [{ kind: 'addTargets', variationId, values: ['ana'] }]);
      project.commit(
        files(
          document(
            [
              { name: 'a', value: 1 },
              { name: 'c', value: 3 },
            ],
            'a',
          ),
        ),
      );
      if (when === 'before the plan') await use();
      const { outcomes } = await project.apply({ confirm: () => use().then(() => []) });
      expect(outcomes).toMatchObject([
        { status: 'blocked', detail: { text: expect.stringContaining('flag/f/staging') } },
      ]);
      expect((await project.flag('f')).variations).toHaveLength(3);
    },
  );

  test("a flag's type never changes", async () => {
    const project = await createProject();
    await project.merge(files(document(variations(1, 2))));
    project.commit(files(document(variations('one', 'two'))));
    expect((await project.plan()).steps[0].blocks[0].reason.text).toContain("a flag's type never changes");
  });
});

describe('references', () => {
  const usesSegment = (key) => ({ rules: [{ when: [{ segment: key }], serve: true }] });

  test('a missing segment is refused with its line, and other resources go ahead', async () => {
    const project = await createProject();
    await project.merge(files(flag('f'), flag('g')));
    project.commit(files(flag('f', usesSegment('nope')), flag('g', { enabled: true })));
    const result = await project.apply();
    expect(statuses(result)).toEqual(['flag/f/production: blocked', 'flag/g/production: applied']);
    expect(result.plan.steps[0].blocks).toMatchObject([{ by: 'refused', place: { file: 'flags/f.yaml', line: 7 } }]);
  });

  test('a cycle closed with a link made in the UI is refused', async () => {
    const project = await createProject();
    await project.merge(files(flag('a'), flag('b')));
    const variationId = (await project.flag('a')).variations[0]._id;
    await project.editFlag('b', 'production', [{ kind: 'addPrerequisite', key: 'a', variationId }]);
    project.commit(files(flag('a', { prerequisites: [{ flag: 'b', serves: true }] })));
    expect((await project.plan()).steps[0].blocks[0].reason.text).toContain(
      'flag/a/production → flag/b/production → flag/a/production',
    );
  });

  test('a prerequisite without a file is settled against live, by name', async () => {
    const project = await createProject({
      seed: {
        flags: [
          {
            key: 'theirs',
            variations: [
              { name: 'old', value: 1 },
              { name: 'new', value: 2 },
            ],
          },
        ],
      },
    });
    await project.merge(files(flag('f', { prerequisites: [{ flag: 'theirs', serves: 'new' }] })));
    expect((await production(project)).prerequisites).toEqual([{ key: 'theirs', variation: 1 }]);
    await project.expectInSync();
  });
});

describe('a rule that an experiment runs', () => {
  const clauses = [{ contextKind: 'user', attribute: 'country', op: 'in', values: ['SE'], negate: false }];
  const rollout = {
    variations: [0, 1].map((variation) => ({ variation, weight: 50_000 })),
    experimentAllocation: { defaultVariation: 1, type: 'experiment' },
  };
  const running = () =>
    createProject({
      seed: {
        flags: [
          {
            key: 'f',
            environments: {
              production: { fallthrough: { variation: 0 }, rules: [{ _id: 'theirs', clauses, rollout }] },
            },
          },
        ],
      },
    });

  test.each([
    ['names it as the vendor’s', [countryRule(['SE'], { managedBy: 'experiment' })]],
    ['says what it served before', [countryRule(['SE'], false)]],
    ['does not know of it', []],
  ])('stays in place when the file %s', async (_, rules) => {
    const project = await running();
    await project.merge(files(flag('f', { rules })));
    await project.merge(files(flag('f', { rules: [...rules, countryRule(['NO'])] })));
    const live = (await production(project)).rules;
    expect([live.length, live[0]._id, live[0].rollout.experimentAllocation.type]).toEqual([2, 'theirs', 'experiment']);
    await project.expectInSync();
  });

  test('does not swallow a new rule for the same contexts', async () => {
    const project = await running();
    await project.merge(files(flag('f')));
    project.commit(files(flag('f', { rules: [countryRule(['SE'], true)] })));
    expect(blocks(await project.plan())).toEqual(['flag/f/production: refused']);
  });

  test.each([[[countryRule(['SE'], true)]], [[]]])('cannot be edited or removed: %j', async (rules) => {
    const project = await running();
    await project.merge(files(flag('f', { rules: [countryRule(['SE'], false)] })));
    project.commit(files(flag('f', { rules })));
    expect(blocks(await project.plan())).toEqual(['flag/f/production: refused']);
  });
});
