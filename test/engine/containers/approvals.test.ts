import { describe, expect, test } from 'vitest';
import { planText } from '../../../src/index.ts';
import { approvals } from '../../../src/kinds/platform/approvals.ts';
import { applyRequests } from '../../support/approvals.ts';
import { files, flag } from '../../support/documents.ts';
import { blocks, createProject, statuses } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';
import { PROVIDERS } from '../../support/teamwork.ts';
import { ADMIN } from './support.ts';

const production = (settings) => ({ kind: 'Environment', key: 'production', approvals: settings });
const serving = (value) => flag('search', { enabled: true, fallthrough: value });
const start = (options) => createProject({ config: { environments: ['production'] }, ...options });

test.for([
  [{ required: true }, {}, 'no change needs approval any more'],
  [{ tags: ['a'] }, {}, 'no change needs approval any more'],
  [{ required: true }, { tags: ['a'] }, 'only what is tagged a needs approval'],
  [{ tags: ['a', 'b'] }, { tags: ['b', 'c'] }, 'what is tagged a needs approval no more'],
  [{ required: true, minApprovals: 3 }, { required: true }, 'a change takes 1 approval instead of 3'],
  [{ required: true }, { required: true, allowSelfReview: true }, 'an author may approve their own request'],
  [{ required: true, allowDeclined: false }, { required: true }, 'although someone declined it'],
  [{ required: true }, { required: true, skipForPendingChanges: true }, 'pending changes skip approval'],
  [{ tags: ['a'], minApprovals: 2 }, { required: true }, 'a change takes 1 approval instead of 2'],
])('from %j to %j loosens approvals', ([before, after, words]) => {
  expect(approvals('flags').sensitive({ before, after }).text).toContain(words);
});

test.for([
  [undefined, {}],
  [{}, { required: true, allowSelfReview: true }],
  [{ tags: ['a'] }, { required: true }],
  [{ tags: ['a'] }, { tags: ['b', 'a'] }],
  [
    { required: true, allowSelfReview: true },
    { required: true, minApprovals: 2, allowDeclined: false },
  ],
])('from %j to %j does not', ([before, after]) => {
  expect(approvals('flags').sensitive({ before, after })).toBeUndefined();
});

describe.each(PROVIDERS)('%s', (provider) => {
  test('tighter approvals gate only later merges, and looser ones let no change of their merge skip review', async () => {
    const project = await start({ provider });
    await project.merge(files(production({ required: false }), serving(true)));
    const tightened = await project.merge(files(production({ required: true }), serving(false)));
    expect(tightened.outcomes.at(-1).address).toBe('environment/production');
    expect(await servedTo(project, 'search', ['ana'])).toEqual([false]);

    project.commit(files(production({ required: false }), serving(true)));
    expect(blocks(await project.plan())).toEqual(['environment/production: sensitive']);
    expect(planText(await project.plan())).toMatch(/apply with --allow sensitive$/m);
    const narrowed = await project.apply({ allow: ['sensitive'], only: ['environment/production'] });
    expect(blocks(narrowed.plan)).toEqual(['environment/production: refused']);
    for (let run = 0; run < 2; run++) {
      expect(statuses(await project.apply({ allow: ['sensitive'] }))).toEqual([
        'flag/search/production: pending-approval',
        'environment/production: skipped',
      ]);
      expect(await servedTo(project, 'search', ['ana'])).toEqual([false]);
    }

    await applyRequests(project);
    await project.merge({}, { allow: ['sensitive'] });
    await project.merge(files(serving(false)));
    expect(await servedTo(project, 'search', ['ana'])).toEqual([false]);
  });
});

test('at LaunchDarkly, flags and segments have settings of their own, and tags replace required in one request', async () => {
  const project = await start({ approvals: ['production'] });
  await project.merge(files({ ...production({ required: true }), segmentApprovals: { required: true } }));
  const changed = { ...production({ tags: ['risky'], minApprovals: 2 }), segmentApprovals: { allowSelfReview: true } };
  await project.merge(files(changed), { allow: ['sensitive'] });
  expect(await project.ui('GET', '/projects/demo/environments/production')).toMatchObject({
    approvalSettings: { required: false, requiredApprovalTags: ['risky'], minNumApprovals: 2 },
    resourceApprovalSettings: { segment: { required: false, canReviewOwnRequest: true }, aiconfig: { required: true } },
  });
  await project.expectInSync();
});

test('an account without approvals gets its environment, and a message that names the feature', async () => {
  const project = await start({ enterprise: false });
  project.commit(files({ ...production({ required: true }), key: 'qa' }));
  expect((await project.apply()).outcomes).toMatchObject([
    { status: 'applied' },
    { status: 'failed', detail: { text: expect.stringContaining('plan does not include approvals') } },
  ]);
});

test('at GrowthBook, the project gets a review rule of its own, and other projects keep theirs', async () => {
  const project = await start({ provider: 'growthbook' });
  const general = { requireReviewOn: true, projects: [], environments: [], resetReviewOnChange: true };
  await project.ui('PUT', '/v1/settings/approvals', { requireReviews: [general] }, ADMIN);
  await project.merge(files({ ...production({ required: true }), key: 'staging' }));
  await project.merge(files({ ...production({ required: false }), key: 'staging' }), { allow: ['sensitive'] });
  expect((await project.ui('GET', '/v1/settings')).settings.requireReviews).toEqual([
    { ...general, projects: [expect.stringMatching(/^prj_/)], environments: ['production'] },
    general,
  ]);
});
