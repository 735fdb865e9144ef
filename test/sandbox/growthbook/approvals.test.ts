import { describe, expect, test } from 'vitest';
import { flag, force, growthBook } from './api.ts';

const FEATURE = '/v2/features/checkout';
const DRAFT = `${FEATURE}/revisions/2`;
const GROUP = '/v1/saved-groups/grp_beta';
const BYPASSED = [{ type: 'approval-required', outcome: 'bypassed', via: 'bypassApprovalPermission' }];

const guarded = (options = {}) =>
  growthBook({
    approvals: ['production'],
    seed: {
      features: [flag('checkout'), flag('child', { prerequisites: ['checkout'] })],
      savedGroups: [{ id: 'grp_beta', name: 'beta', type: 'list', attributeKey: 'id', values: ['a'] }],
    },
    ...options,
  });

const turnOff = { environment: 'production', enabled: false };

describe('a direct write by a key that cannot bypass', () => {
  test.each([
    ['a production toggle', { environments: { production: { enabled: false } } }, 403],
    ['a production rule', { rules: [force('r', { environments: ['production'] })] }, 403],
    ['a rule without a scope', { rules: [force('r')] }, 403],
    ['the default value', { defaultValue: 'true' }, 403],
    ['a prerequisite', { prerequisites: ['child'] }, 403],
    ['archiving', { archived: true }, 403],
    ['a staging toggle', { environments: { staging: { enabled: false } } }, 200],
    ['a staging rule', { rules: [force('r', { environments: ['staging'] })] }, 200],
    ['the description', { description: 'new' }, 200],
  ])('%s', async (_, body, status) => {
    const { engineer, feature } = await guarded();
    expect((await engineer('POST', FEATURE, body)).status).toBe(status);
    expect((await feature('checkout')).revision.version).toBe(status === 200 ? 2 : 1);
  });

  test('the toggle route is guarded, and creating is not', async () => {
    const { engineer } = await guarded();
    expect((await engineer('POST', `${FEATURE}/toggle`, { environments: { production: false } })).status).toBe(403);
    expect((await engineer('POST', '/v2/features', flag('new', { owner: 'me' }))).status).toBe(200);
  });

  test('passes without a licence', async () => {
    const { engineer } = await guarded({ licence: 'free' });
    expect((await engineer('POST', FEATURE, { defaultValue: 'true' })).status).toBe(200);
  });
});

test('an admin key passes unasked, and only bypassedGates says so', async () => {
  const { admin } = await guarded();
  await admin('POST', `${FEATURE}/revisions/new/toggle`, turnOff);
  expect((await admin('POST', `${DRAFT}/publish`)).body.bypassedGates).toEqual(BYPASSED);
  expect((await admin('POST', FEATURE, { defaultValue: 'true' })).body.bypassedGates).toEqual(BYPASSED);
  expect((await admin('POST', FEATURE, { tags: ['a'] })).body.bypassedGates).toBeUndefined();
});

test('a draft goes live once a person has approved it', async () => {
  const { as, engineer, feature } = await guarded();
  await engineer('POST', `${FEATURE}/revisions/new/toggle`, { ...turnOff, revisionComment: 'abc123' });
  expect(await engineer('POST', `${DRAFT}/publish`)).toMatchObject({
    status: 422,
    body: { gates: [{ type: 'approval-required' }] },
  });
  expect((await as('ui')('POST', `${DRAFT}/submit-review`, { action: 'approve' })).status).toBe(400);

  const requested = await engineer('POST', `${DRAFT}/request-review`);
  expect(requested.body.revision).toMatchObject({ status: 'pending-review', comment: '' });
  const reviewed = await as('ui-bo')('POST', `${DRAFT}/submit-review`, { action: 'approve' });
  expect(reviewed.body.revision).toMatchObject({
    status: 'approved',
    reviews: [{ user: { email: 'bo@example.com' } }],
  });
  expect((await feature('checkout')).environments.production.enabled).toBe(true);

  expect((await engineer('POST', `${DRAFT}/publish`)).body.bypassedGates).toBeUndefined();
  expect((await feature('checkout')).environments.production.enabled).toBe(false);
});

test('an author cannot approve, and an edit answers a request for changes', async () => {
  const { as } = await guarded();
  await as('ui-bo')('POST', `${FEATURE}/revisions/new/toggle`, turnOff);
  await as('ui-bo')('POST', `${DRAFT}/request-review`);
  expect((await as('ui-bo')('POST', `${DRAFT}/submit-review`, { action: 'approve' })).status).toBe(400);
  await as('ui-ana')('POST', `${DRAFT}/submit-review`, { action: 'request-changes' });
  const edited = await as('ui-bo')('PUT', `${DRAFT}/default-value`, { defaultValue: 'true' });
  expect(edited.body.revision).toMatchObject({
    status: 'pending-review',
    reviews: [{ status: 'changes-requested-stale' }],
  });
});

test.each([
  { author: 'ui-bo', setting: true, reply: 200, status: 'published' },
  { author: 'ui-bo', setting: false, reply: 200, status: 'approved' },
  { author: 'engineer', setting: true, reply: 400, status: 'approved' },
])(
  'publish on approval, asked by $author with the setting $setting, ends $status',
  async ({ author, setting, reply, status }) => {
    const { as, admin } = await guarded();
    await admin('PUT', '/v1/settings/approvals', {
      requireReviews: [{ requireReviewOn: true, autopublishOnApproval: setting }],
    });
    await as(author)('POST', `${FEATURE}/revisions/new/toggle`, turnOff);
    await as(author)('POST', `${DRAFT}/request-review`, { autoPublishOnApproval: true });
    expect((await as('ui-ana')('POST', `${DRAFT}/submit-review`, { action: 'approve' })).status).toBe(reply);
    expect((await admin('GET', DRAFT)).body.revision.status).toBe(status);
  },
);

test('archiving a prerequisite through a draft takes ignoreWarnings', async () => {
  const { engineer } = await guarded({ approvals: [] });
  await engineer('PUT', `${FEATURE}/revisions/new/archive`, { archived: true });
  expect((await engineer('POST', `${DRAFT}/publish`)).body.warnings).toEqual([
    'Archiving this feature flag affects 1 feature flag(s).',
  ]);
  expect((await engineer('POST', `${DRAFT}/publish`, { ignoreWarnings: true })).body.bypassedGates).toMatchObject([
    { type: 'archive-dependents', via: 'ignoreWarnings' },
  ]);
});

describe('saved groups', () => {
  test('even an admin must ask to bypass', async () => {
    const { admin, engineer } = await guarded();
    expect((await admin('POST', GROUP, { values: ['b'] })).status).toBe(400);
    expect((await engineer('POST', GROUP, { values: ['b'], bypassApproval: true })).status).toBe(403);
    expect((await engineer('POST', `${GROUP}/archive`)).status).toBe(422);
    expect((await admin('POST', GROUP, { values: ['b'], bypassApproval: true })).body.bypassedGates).toEqual(BYPASSED);
  });

  test('a draft goes live once approved', async () => {
    const { as, engineer } = await guarded();
    const drafts = '/v1/saved-groups-revisions/grp_beta';
    await engineer('POST', `${drafts}/new/items/add`, { items: ['b', 'c'] });
    await engineer('POST', `${drafts}/2/items/remove`, { items: ['a'] });
    expect((await engineer('POST', `${drafts}/2/publish`)).status).toBe(422);
    await engineer('POST', `${drafts}/2/request-review`);
    expect((await engineer('GET', '/v1/saved-groups-revisions?status=open')).body.revisions).toMatchObject([
      { status: 'pending-review' },
    ]);
    await as('ui')('POST', `${drafts}/2/submit-review`, { decision: 'approve' });
    await engineer('POST', `${drafts}/2/publish`);
    expect((await engineer('GET', GROUP)).body.savedGroup.values).toEqual(['b', 'c']);
  });
});
