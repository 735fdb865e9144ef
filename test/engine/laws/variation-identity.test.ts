// Law 7: a variation keeps its identity.
import { describe, expect, test } from 'vitest';
import { bot, served, serveInUi, stored, variation } from '../../providers/launchdarkly/ai/support.ts';
import { files, flag } from '../../support/documents.ts';
import { blocks, createProject } from '../../support/project.ts';
import { CROWD, servedTo } from '../../support/served.ts';

const listed = (handle, values) => Object.entries(values).map(([name, value]) => ({ [handle]: name, value }));
const limit = (variations, production = {}, rest = {}) =>
  files(flag('limit', { enabled: true, fallthrough: 'free', ...production }, { variations, ...rest }));
const PLANS = { free: 10, pro: 100, enterprise: 500 };
const CHAIN = { free: 10, pro: 500, enterprise: 2000 };
const SWAP = { free: 10, pro: 500, enterprise: 100 };
const ana = (serve) => ({ targets: [{ serve, keys: ['ana'] }] });

describe('at LaunchDarkly', () => {
  /** The file targets ana to pro. The UI targets acme to enterprise, and so does a rule in unmanaged staging. */
  async function withCustomers(variations, options = {}) {
    const project = await createProject(options);
    await project.merge(limit(variations, ana('pro')));
    const variationId = (await project.flag('limit')).variations[2]._id;
    await project.editFlag('limit', 'production', [{ kind: 'addTargets', variationId, values: ['acme'] }]);
    const clauses = [{ attribute: 'key', op: 'in', values: ['acme'], contextKind: 'user' }];
    await project.editFlag('limit', 'staging', [{ kind: 'turnFlagOn' }, { kind: 'addRule', variationId, clauses }]);
    return project;
  }
  const values = async (project) => [
    ...(await servedTo(project, 'limit', ['ana', 'acme'])),
    ...(await servedTo(project, 'limit', ['acme'], 'staging')),
  ];

  test.each([
    ['a chain', 'name', CHAIN],
    ['a swap, listed in a new order', 'name', { enterprise: 100, pro: 500, free: 10 }],
    ['a swap of variations that have only ids', 'id', SWAP],
    ['a new variation that takes a freed value', 'id', { ...CHAIN, basic: 100 }],
  ])('everyone stays with their variation through %s', async (_, handle, next) => {
    const project = await withCustomers(listed(handle, PLANS));
    await project.merge(limit(listed(handle, next), ana('pro')));
    expect(await values(project)).toEqual([next.pro, next.enterprise, next.enterprise]);
    expect((await project.flag('limit')).variations).toHaveLength(Object.keys(next).length);
    const { steps, drift } = await project.plan();
    expect([steps, drift.flatMap(({ changes }) => changes.map(({ item }) => item))]).toEqual([[], ['user:acme']]);
  });

  test('a default rule that the UI moved stays with its variation, which takes the value that the file served', async () => {
    const project = await withCustomers(listed('name', PLANS));
    const variationId = (await project.flag('limit')).variations[1]._id;
    await project.editFlag('limit', 'production', [{ kind: 'updateFallthroughVariationOrRollout', variationId }]);
    await project.merge(limit(listed('name', { free: 5, pro: 10, enterprise: 100 }), ana('pro')));
    expect(await servedTo(project, 'limit', ['bo'])).toEqual([10]);
  });

  test('a prerequisite that the UI made stays with its variation', async () => {
    const project = await withCustomers(listed('name', PLANS));
    await project.merge(files(flag('audit', { enabled: true, fallthrough: true })));
    const variationId = (await project.flag('limit')).variations[2]._id;
    await project.editFlag('audit', 'production', [{ kind: 'addPrerequisite', key: 'limit', variationId }]);
    await project.merge(limit(listed('name', CHAIN), ana('pro')));
    expect(await servedTo(project, 'audit', ['ana', 'acme'])).toEqual([false, true]);
  });

  test.each([
    ['the values', CHAIN, 0],
    ['the values, which swap', SWAP, 0],
    ['the targeting', CHAIN, 1],
  ])('the next apply finishes one that failed to write %s', async (_, next, accepted) => {
    const project = await withCustomers(listed('id', PLANS));
    project.commit(limit(listed('id', next), ana('enterprise')));
    let writes = 0;
    project.sandbox.intercept(({ method }) =>
      method === 'PATCH' && writes++ >= accepted ? { kind: 'error', status: 400 } : undefined,
    );
    await project.apply();
    project.sandbox.intercept(undefined);
    await project.merge();
    expect(await values(project)).toEqual([next.enterprise, next.enterprise, next.enterprise]);
  });

  test("an AI config's variations keep their keys when their prompts swap and the list is reordered", async () => {
    const project = await createProject();
    await project.merge(files(bot()));
    await serveInUi(project, 'staging', 'kind');
    await project.merge(files(bot({ variations: [variation('kind', 'Be brief.'), variation('brief', 'Be kind.')] })));
    expect([(await served(project)).fallthrough, (await served(project, 'staging')).fallthrough]).toEqual([
      'brief',
      'kind',
    ]);
    expect((await stored(project, 'kind')).messages[0].content).toBe('Be brief.');
  });

  test('a value that the UI gave to one variation cannot go to another', async () => {
    const project = await withCustomers(listed('name', PLANS));
    await project.ui('PATCH', '/flags/demo/limit', [{ op: 'replace', path: '/variations/2/value', value: 700 }]);
    project.commit(limit(listed('name', { ...PLANS, pro: 700 }), ana('pro')));
    expect(blocks((await project.apply()).plan)).toContain('flag/limit: refused');
    expect(await values(project)).toEqual([100, 700, 700]);
  });
});

describe('at GrowthBook', () => {
  const notesOf = ({ notes }) => notes.flatMap(({ level, message }) => (level === 'warning' ? message.text : []));

  test.each([
    ['a chain', CHAIN],
    ['a swap', SWAP],
  ])('the users of a split stay with their variation through %s', async (_, next) => {
    const project = await createProject({ provider: 'growthbook' });
    const targeting = { ...ana('pro'), fallthrough: { rollout: { free: 20, pro: 30, enterprise: 50 } } };
    const plansOf = async (plans) =>
      (await servedTo(project, 'limit', ['ana', ...CROWD])).map((value) =>
        Object.keys(plans).find((name) => plans[name] === value),
      );
    await project.merge(limit(listed('name', PLANS), targeting));
    const before = await plansOf(PLANS);
    await project.merge(limit(listed('name', next), targeting));
    expect(await plansOf(next)).toEqual(before);
  });

  test('a note names the rule that the UI owns, and that keeps the old value', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge(limit(listed('name', PLANS), { ignore: ['rules'] }));
    const rule = { type: 'force', value: '500', description: 'Acme', condition: '{"id":"acme"}' };
    await project.ui('POST', '/v2/features/limit', { rules: [{ ...rule, environments: ['production'] }] });
    project.commit(limit(listed('name', CHAIN), { ignore: ['rules'] }));
    for (const scope of [{}, { since: 'HEAD~1' }]) {
      expect(notesOf(await project.plan(scope))).toEqual([
        'The new value of variation enterprise does not reach rule Acme: there the vendor holds the value itself. Change 500 in its UI.',
      ]);
    }
  });
});
