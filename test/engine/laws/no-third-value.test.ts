// Law 8: nobody gets a third value. The vendor's SDK is asked after every single write.
import { describe, expect, test } from 'vitest';
import { planMarkdown, planText } from '../../../src/report/index.ts';
import { bot, variation } from '../../providers/launchdarkly/ai/support.ts';
import { countryRule, files, flag, segment } from '../../support/documents.ts';
import { createProject, statuses } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';

const CONTEXTS = ['ana', 'bo', 'cy'].flatMap((key) => ['NO', 'SE'].map((country) => ({ key, country })));

const members = (key, ...keys) => segment(key, { included: [{ keys }] });
const to = (key, ...more) => ({ when: [{ segment: key }, ...more], serve: true });
const checkout = (rules, rest = {}, fields = {}) =>
  flag('checkout', { enabled: true, fallthrough: false, rules, ...rest }, fields);
const gate = (fallthrough) => flag('gate', { enabled: true, fallthrough });
const gated = (...keys) =>
  checkout([], { fallthrough: true, prerequisites: keys.map((key) => ({ flag: key, serves: true })) });

/** Runs `work`, and returns each value that a context was served meanwhile but has neither before nor after it. */
async function thirdValuesDuring(project, work) {
  const moments = [];
  const observe = async () => void moments.push(await servedTo(project, 'checkout', CONTEXTS));
  project.sandbox.intercept(({ method }) => (method === 'GET' ? undefined : observe()));
  await work();
  await observe();
  expect(moments.length).toBeGreaterThan(2);
  return CONTEXTS.flatMap((context, index) => {
    const values = moments.map((moment) => moment[index]);
    return values
      .filter((value) => value !== values[0] && value !== values.at(-1))
      .map((value) => ({ ...context, value }));
  });
}

describe.each(['launchdarkly', 'growthbook'])('at %s', (provider) => {
  const config = { environments: ['production'] };
  const start = async (documents, options = {}) => {
    const project = await createProject({ provider, config, ...options });
    await project.merge(files(...documents));
    return project;
  };

  test.each([
    [
      'a segment widens while a rule on it narrows',
      [members('beta', 'ana'), checkout([to('beta')])],
      [members('beta', 'ana', 'bo'), checkout([to('beta', { attribute: 'country', in: ['NO'] })])],
    ],
    [
      'a flag moves between two segments that both change',
      [members('alpha', 'ana'), members('beta', 'bo', 'cy'), checkout([to('alpha')])],
      [members('alpha', 'ana', 'cy'), members('beta', 'bo'), checkout([to('beta')])],
    ],
    ['a prerequisite closes and is dropped', [gate(true), gated('gate')], [gate(false), gated()]],
  ])('nobody gets one when %s', async (_, before, after) => {
    const project = await start(before);
    expect(await thirdValuesDuring(project, () => project.merge(files(...after)))).toEqual([]);
    await project.expectInSync();
  });

  test('a plan of a pull request reads the unchanged flag that orders two segments', async () => {
    const project = await start([
      members('alpha', 'ana', 'bo'),
      members('beta', 'cy'),
      checkout([to('alpha'), to('beta')]),
    ]);
    project.commit(files(members('alpha', 'ana'), members('beta', 'cy', 'bo')));
    const { steps } = await project.plan({ since: 'HEAD~1' });
    expect(steps.map(({ address }) => address)).toEqual(['segment/beta/production', 'segment/alpha/production']);
    expect(await thirdValuesDuring(project, () => project.merge())).toEqual([]);
  });

  test('a segment waits while the flag that leaves it waits for approval', async () => {
    const project = await createProject({ provider, config, approvals: ['production'] });
    const approveAll = provider === 'launchdarkly' ? approveRequests : approveDrafts;
    const applyAndApprove = async () => {
      for (let round = 0; round < 4; round++) {
        if (!statuses(await project.apply()).some((each) => each.endsWith('pending-approval'))) return;
        await approveAll(project);
      }
    };
    project.commit(files(members('beta', 'ana'), checkout([to('beta')])));
    await applyAndApprove();

    project.commit(files(members('beta', 'ana', 'bo'), checkout([countryRule(['NO'])])));
    const thirdValues = await thirdValuesDuring(project, async () => {
      expect(statuses(await project.apply())).toEqual([
        'flag/checkout/production: pending-approval',
        'segment/beta/production: skipped',
      ]);
      await applyAndApprove();
    });
    expect(thirdValues).toEqual([]);
    await project.expectInSync();
  });

  test('where no order is safe, the terminal and the comment say so', async () => {
    const project = await start([members('alpha', 'ana'), members('beta', 'bo'), checkout([to('alpha'), to('beta')])]);
    project.commit(files(members('alpha', 'bo'), members('beta', 'ana')));
    const plan = await project.plan();
    for (const page of [planText(plan), planMarkdown(plan)])
      expect(page.replace(/\s+/g, ' ')).toMatch(/Risky.*a third value/);
    expect(await thirdValuesDuring(project, () => project.merge())).not.toEqual([]);
  });
});

async function approveRequests(project) {
  const { items } = await project.ui('GET', '/approval-requests');
  for (const { _id } of items.filter(({ status }) => status !== 'completed'))
    await project.ui('POST', `/approval-requests/${_id}/reviews`, { kind: 'approve' }, 'ui-bo');
}

async function approveDrafts(project) {
  const { revisions } = await project.ui('GET', '/v2/feature-revisions?status=all-drafts');
  for (const { featureId, version } of revisions)
    await project.ui('POST', `/v2/features/${featureId}/revisions/${version}/submit-review`, { action: 'approve' });
  for (const { id } of (await project.ui('GET', '/v1/saved-groups')).savedGroups) {
    for (const { version } of (await project.ui('GET', `/v1/saved-groups-revisions/${id}?status=open`)).revisions)
      await project.ui('POST', `/v1/saved-groups-revisions/${id}/${version}/submit-review`, { decision: 'approve' });
  }
}

describe('at LaunchDarkly', () => {
  const plans = (values, ana) =>
    checkout(
      [],
      {
        fallthrough: 'free',
        targets: [
          { serve: ana, keys: ['ana'] },
          { serve: 'pro', keys: ['bo'] },
        ],
      },
      { variations: Object.entries(values).map(([name, value]) => ({ name, value })) },
    );

  test.each([0, 1, 2])(
    'a context leaves a variation before its value is edited, if a run stops after %i writes',
    async (accepted) => {
      const project = await createProject();
      await project.merge(files(plans({ free: 10, pro: 100, enterprise: 500 }, 'pro')));
      project.commit(files(plans({ free: 10, pro: 500, enterprise: 2000 }, 'free')));
      let writes = 0;
      project.sandbox.intercept(({ method }) =>
        method === 'PATCH' && writes++ >= accepted ? { kind: 'error', status: 400 } : undefined,
      );
      await project.apply();
      expect(await servedTo(project, 'checkout', ['ana', 'bo'])).toEqual(
        [
          [100, 100],
          [10, 100],
          [10, 500],
        ][accepted],
      );
      project.sandbox.intercept(undefined);
      await project.merge();
      expect(await servedTo(project, 'checkout', ['ana', 'bo'])).toEqual([10, 500]);
      await project.expectInSync();
    },
  );

  test("contexts leave an AI config's variation before its prompt is edited", async () => {
    const project = await createProject();
    await project.merge(files(bot()));
    const variations = [variation('brief', 'Be terse.'), variation('kind')];
    const { writes } = await project.during(() =>
      project.merge(files(bot({ variations, environments: { production: { fallthrough: 'kind' } } }))),
    );
    expect(writes.map(({ path }) => path.split('/bot/')[1])).toEqual(['targeting', 'variations/brief']);
  });

  test('more targets than one request takes are unlisted only once the rule that replaces them is there', async () => {
    const keys = ['ana', ...Array.from({ length: 1600 }, (_, index) => `user-${index}`), 'bo'];
    const project = await createProject();
    await project.merge(files(checkout([], { targets: [{ serve: true, keys }] })));
    expect(await thirdValuesDuring(project, () => project.merge(files(checkout([countryRule(['NO'])]))))).toEqual([]);
  });
});
