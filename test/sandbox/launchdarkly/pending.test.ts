import { describe, expect, test } from 'vitest';
import { COLOUR, colourFlag, DAY, open, refused, rule } from './support.ts';

const IN_PRODUCTION = '/projects/demo/flags/colour/environments/production';
const REQUESTS = `${IN_PRODUCTION}/approval-requests`;
const SCHEDULES = `${IN_PRODUCTION}/scheduled-changes`;
const BETA = '/segments/demo/production/beta';
const seed = {
  flags: [colourFlag({ rules: [rule('a')], targets: [{ variation: 0, values: ['ana', 'bo'] }] })],
  segments: { production: [{ key: 'beta', included: ['ana', 'bo'] }] },
};
const turnOn = { kind: 'turnFlagOn' };
const editRule = { kind: 'updateRuleDescription', ruleId: 'a', description: 'New' };
const removeRule = { kind: 'removeRule', ruleId: 'a' };
const asking = (...instructions: object[]) => ({ description: 'Please', instructions });

async function openColour(options = {}) {
  const opened = await open({ seed, ...options });
  return {
    ...opened,
    live: async () => (await opened.api.get(COLOUR)).environments.production,
    review: (id: string, kind: string, token = 'ui') =>
      opened.as(token).post(`/approval-requests/${id}/reviews`, { kind }),
    tomorrow: opened.sandbox.clock.now() + DAY,
  };
}

describe('approvals', () => {
  const approvals = ['production'];

  test('gate targeting, but not details or a token that may bypass them', async () => {
    const { api, as, live } = await openColour({ approvals });
    await refused(api.target(COLOUR, turnOn), /405/);
    await refused(api.patch(COLOUR, { environments: { production: { on: true } } }), /405/);
    await refused(api.post(SCHEDULES, { executionDate: 9e12, instructions: [turnOn] }), /405/);
    await refused(
      api.patch(BETA, [{ op: 'replace', path: '/included', value: ['ana', 'bo'] }]),
      /403 forbidden: approval is required/,
    );
    await api.target(BETA, { kind: 'updateName', value: 'Beta' });
    await api.instruct(COLOUR, { kind: 'removeVariation', variationId: 'green' });
    await as('bypass-1').target(COLOUR, turnOn);
    expect((await live()).on).toBe(true);
  });

  test('are switched on by settings, for all resources or by tag', async () => {
    const { api, beta } = await openColour();
    const set = (name: string, value: unknown) =>
      api.patch('/projects/demo/environments/production', [
        { op: 'replace', path: `/approvalSettings/${name}`, value },
      ]);
    await set('requiredApprovalTags', ['risky']);
    await refused(set('required', true), /400/);
    await api.target(COLOUR, turnOn, { kind: 'addTags', values: ['risky'] });
    await refused(api.target(COLOUR, removeRule), /405/);

    const SETTINGS = '/approval-requests/projects/demo/settings';
    await beta.patch(SETTINGS, { environmentKey: 'production', resourceKind: 'segment', required: true });
    expect((await beta.get(SETTINGS)).segment.environments).toMatchObject({
      production: { required: true },
      staging: { required: false },
    });
    await refused(api.target(BETA, { kind: 'addIncludedUsers', values: ['cy'] }), /403/);
  });

  test('change nothing until the request is approved by someone else, then applied', async () => {
    const { api, beta, live, review } = await openColour({ approvals });
    const { _id } = await api.post(REQUESTS, asking(turnOn));
    const apply = () => api.post(`${REQUESTS}/${_id}/apply`);
    const bo = (await api.get('/members?filter=query:bo')).items[0]._id;
    const amendments = [
      { kind: 'addReviewers', notifyMemberIds: [bo] },
      { kind: 'updateDescription', value: 'Now' },
    ];
    expect(await beta.instruct(`/approval-requests/${_id}`, ...amendments)).toMatchObject({
      notifyMemberIds: [bo],
      description: 'Now',
    });

    await refused(review(_id, 'approve', 'api-key'), /405.*your own/);
    expect((await review(_id, 'decline')).reviewStatus).toBe('declined');
    await refused(apply(), /400.*not approved/);
    expect(await review(_id, 'approve', 'ui-bo')).toMatchObject({ reviewStatus: 'approved', status: 'pending' });
    expect((await live()).on).toBe(false);
    expect((await apply()).status).toBe('completed');
    expect((await live()).on).toBe(true);
    await refused(apply(), /400.*already completed/);
  });

  test('for segments and variations go through the account-wide route', async () => {
    const { api, review } = await openColour({ approvals, approvalsCoverVariations: true });
    const file = (resource: string, instruction: object) =>
      api.post('/approval-requests', { resourceId: `proj/demo:env/production:${resource}`, ...asking(instruction) });
    const addVariation = { kind: 'addVariation', value: 'pink' };
    await refused(api.instruct(COLOUR, addVariation), /405/);
    await refused(file('flag/colour', turnOn), /400/);
    await refused(api.post(REQUESTS, asking(addVariation)), /400/);
    const variation = await file('flag/colour', addVariation);
    const segment = await file('segment/beta', { kind: 'addIncludedUsers', values: ['cy'] });
    await review(segment._id, 'approve');
    await api.post(`/approval-requests/${segment._id}/apply`);
    expect((await api.get(BETA)).included).toEqual(['ana', 'bo', 'cy']);

    const PENDING = '/approval-requests?filter=projectKey equals demo,status anyOf ["pending","scheduled"]&limit=200';
    expect((await api.get(PENDING)).items).toMatchObject([{ _id: variation._id, instructions: [addVariation] }]);
    await api.delete(`/approval-requests/${variation._id}`);
    expect((await api.get(PENDING)).items).toEqual([]);
  });

  test('show their conflicts, and then fail whole', async () => {
    const { api, live, review } = await openColour();
    const { _id } = await api.post(REQUESTS, asking(turnOn, editRule));
    await review(_id, 'approve');
    await refused(api.target(COLOUR, removeRule), /400.*pending approval request/);
    await api.target(`${COLOUR}?ignoreConflicts=true`, removeRule);
    expect((await api.get(REQUESTS)).items).toMatchObject([{ conflicts: [{ instruction: editRule }] }]);
    await refused(api.post(`/approval-requests/${_id}/apply`), /400.*Unknown rule/);
    expect((await live()).on).toBe(false);
  });

  test('with an execution date become a schedule', async () => {
    const { api, sandbox, live, review, tomorrow } = await openColour({ approvals });
    const { _id } = await api.post(REQUESTS, { ...asking(turnOn), executionDate: tomorrow });
    await review(_id, 'approve');
    expect((await api.post(`/approval-requests/${_id}/apply`)).status).toBe('scheduled');
    sandbox.clock.advance(DAY);
    expect([(await live()).on, (await api.get(`/approval-requests/${_id}`)).status]).toEqual([true, 'completed']);
  });
});

describe('a scheduled change', () => {
  test("fires in order of date, in its author's name", async () => {
    const { api, as, sandbox, live, tomorrow } = await openColour();
    await api.post(SCHEDULES, { executionDate: tomorrow + 1000, instructions: [{ kind: 'turnFlagOff' }] });
    await as('ui-bo').post(SCHEDULES, { executionDate: tomorrow, instructions: [turnOn], comment: 'Launch' });
    expect((await live()).version).toBe(1);
    sandbox.clock.advance(2 * DAY);
    expect(await live()).toMatchObject({ on: false, version: 3, lastModified: tomorrow + 1000 });
    expect((await api.get(SCHEDULES)).items).toEqual([]);
    expect((await api.get('/auditlog')).items[1]).toMatchObject({
      date: tomorrow + 30,
      titleVerb: 'turned on the flag',
      comment: 'Launch',
      member: { email: 'bo@example.com' },
      subject: { name: 'Scheduled change' },
    });
  });

  test('can be moved, replaced and deleted', async () => {
    const { api, sandbox, live, tomorrow } = await openColour();
    const schedule = async () =>
      `${SCHEDULES}/${(await api.post(SCHEDULES, { executionDate: tomorrow, instructions: [turnOn] }))._id}`;
    await api.delete(await schedule());
    await api.instruct(await schedule(), { kind: 'deleteScheduledChange' });
    const kept = await schedule();
    await api.instruct(
      kept,
      { kind: 'updateScheduledChangesExecutionDate', value: tomorrow + DAY },
      { kind: 'replaceScheduledChangesInstructions', value: [removeRule] },
    );
    sandbox.clock.advance(DAY);
    expect(await api.get(kept)).toMatchObject({ _version: 2, instructions: [removeRule] });
    sandbox.clock.advance(DAY);
    expect(await live()).toMatchObject({ on: false, rules: [] });
  });

  test('blocks an edit that would break it, and is dropped whole if that is forced', async () => {
    const { api, sandbox, live, tomorrow } = await openColour();
    await api.post(SCHEDULES, { executionDate: tomorrow, instructions: [turnOn, editRule] });
    await refused(api.target(COLOUR, removeRule), /400.*pending scheduled change/);
    await api.target(`${COLOUR}?ignoreConflicts=true`, removeRule);
    sandbox.clock.advance(DAY);
    expect((await live()).on).toBe(false);
  });
});

describe.each([
  {
    kind: 'flag',
    resource: COLOUR,
    path: `${COLOUR}/expiring-targets/production`,
    list: { variationId: 'red' },
    untarget: { kind: 'removeTargets', variationId: 'red', values: ['ana'] },
    keysIn: (flag: any) => flag.environments.production.targets[0].values,
  },
  {
    kind: 'segment',
    resource: BETA,
    path: '/segments/demo/beta/expiring-targets/production',
    list: { targetType: 'included' },
    untarget: { kind: 'removeIncludedUsers', values: ['ana'] },
    keysIn: (segment: any) => segment.included,
  },
])('an expiring target of a $kind', ({ resource, path, list, untarget, keysIn }) => {
  const expiry = (verb: string, contextKey: string, value?: number) => ({
    kind: `${verb}ExpiringTarget`,
    contextKind: 'user',
    contextKey,
    value,
    ...list,
  });

  test('goes when its time comes, unless the expiry was removed', async () => {
    const { api, sandbox, tomorrow } = await openColour();
    await api.instruct(path, expiry('add', 'ana', tomorrow), expiry('add', 'bo', tomorrow));
    await api.instruct(path, expiry('update', 'ana', tomorrow + DAY), expiry('remove', 'bo'));
    sandbox.clock.advance(DAY);
    expect((await api.get(path)).items).toMatchObject([{ contextKey: 'ana', _version: 2, ...list }]);
    sandbox.clock.advance(DAY);
    expect([keysIn(await api.get(resource)), (await api.get(path)).items]).toEqual([['bo'], []]);
    expect((await api.get('/auditlog')).items[0]).toMatchObject({
      date: tomorrow + DAY + 30,
      subject: { name: 'Expiring target' },
    });
  });

  test('can fail inside a 200, and goes with its target', async () => {
    const { api, tomorrow } = await openColour();
    const instructions = [
      expiry('add', 'cy', tomorrow),
      expiry('add', 'ana', tomorrow),
      expiry('add', 'ana', tomorrow),
      expiry('add', 'bo', 1),
    ];
    expect(await api.instruct(path, ...instructions)).toMatchObject({
      items: [{ contextKey: 'ana' }],
      failedInstructions: 3,
      errors: [0, 2, 3].map((instructionIndex) => ({ instructionIndex })),
    });
    await api.target(resource, untarget);
    expect((await api.get(path)).items).toEqual([]);
  });
});
