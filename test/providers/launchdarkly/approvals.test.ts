import { expect, test } from 'vitest';
import { exitCodeOf } from '../../../src/plan/exit-code.ts';
import { blocks, createProject, statuses } from '../../support/project.ts';
import { checkout, dieAtWrite, production, rule } from './project.ts';

const PENDING = ['flag/checkout/production: pending-approval'];

async function gatedProject({ on = false, ...options }: any = {}) {
  const seed = { flags: [{ key: 'checkout', environments: { production: { on } } }] };
  const project = await createProject({ seed, approvals: ['production'], ...options });
  await project.merge(checkout({ enabled: on }));
  const requests = async (): Promise<any[]> =>
    (await project.ui('GET', '/approval-requests')).items.filter(({ status }) => status !== 'completed');
  return {
    project,
    requests,
    async ask(files) {
      project.commit(files);
      return project.apply();
    },
    async review(kind: string, comment?: string) {
      for (const { _id } of await requests())
        await project.ui('POST', `/approval-requests/${_id}/reviews`, { kind, comment }, 'ui-bo');
    },
    switchOff: () =>
      project.ui('PATCH', '/projects/demo/environments/production', [
        { op: 'replace', path: '/approvalSettings/required', value: false },
      ]),
    standing: async () => (await project.plan()).steps.flatMap(({ approval }) => approval?.status ?? []),
  };
}

test('a change goes through required, pending, approved and applied, with one request', async () => {
  const config = { approvals: { notify: { members: ['bo@example.com'] } } };
  const { project, requests, review, standing } = await gatedProject({ config });
  const commit = project.commit(checkout({ enabled: true, rules: [rule('NO')] }));
  expect(await standing()).toEqual(['required']);

  const filed = await project.apply();
  const [request] = await requests();
  const link = `${project.sandbox.url}/projects/demo/flags/checkout/targeting?env=production&selected-env=production`;
  expect(filed.outcomes).toMatchObject([{ status: 'pending-approval', link }]);
  expect(exitCodeOf(filed)).toBe(0);
  expect(request.description).toContain(commit);
  expect(request.notifyMemberIds).toHaveLength(1);
  expect(await standing()).toEqual(['pending']);
  const drift = await project.during(() => project.drift());
  expect(drift.result.drifted).toBe(false);
  expect(drift.requests.filter(({ path }) => path.includes('approval-requests'))).toEqual([]);

  const again = await project.during(() => project.apply());
  expect([statuses(again.result), again.writes]).toEqual([PENDING, []]);

  await review('approve');
  expect(await standing()).toEqual(['approved']);
  await project.merge();
  expect(await production(project)).toMatchObject({ on: true, rules: [{ variation: 0 }] });
  await project.expectInSync();
});

test('a request that a reviewer applies in the UI leaves nothing to do', async () => {
  const { project, ask, requests, review } = await gatedProject();
  await ask(checkout({ enabled: true }));
  await review('approve');
  await project.ui('POST', `/approval-requests/${(await requests())[0]._id}/apply`, {});
  await project.expectInSync();
});

test('a request that was filed by a run that died does not pass for the change itself', async () => {
  const { project, standing } = await gatedProject();
  project.commit(checkout({ enabled: false, rules: [rule('NO')] }));
  await dieAtWrite(project, 1, { stored: true });
  const instructions = [{ kind: 'updateTrackEvents', trackEvents: true }];
  await project.ui('PATCH', '/flags/demo/checkout', { environmentKey: 'production', instructions }, 'bypass');
  expect(await standing()).toEqual(['pending']);
});

test('a declined request is reported, and not filed again until the file changes', async () => {
  const { project, ask, requests, review, standing } = await gatedProject();
  await ask(checkout({ rules: [rule('NO')] }));
  await review('decline', 'Not Norway');
  expect(await standing()).toEqual(['declined']);
  const { result, writes } = await project.during(() => project.apply());
  expect(result.outcomes).toMatchObject([
    { status: 'skipped', detail: { text: expect.stringContaining('Not Norway') } },
  ]);
  expect(writes).toEqual([]);

  expect(statuses(await ask(checkout({ rules: [rule('SE')] })))).toEqual(PENDING);
  expect(await requests()).toMatchObject([{ reviewStatus: 'pending' }]);
});

test("an edit replaces our request, even an approved one, a revert withdraws it, and nobody else's is touched", async () => {
  const { project, ask, requests, review, standing } = await gatedProject();
  await ask(checkout({ enabled: false, rules: [rule('NO')] }));
  await review('approve');
  const theirs = await project.ui('POST', '/projects/demo/flags/checkout/environments/production/approval-requests', {
    description: 'By hand',
    instructions: [{ kind: 'turnFlagOn' }],
  });

  project.commit(checkout({ enabled: false, rules: [rule('SE')] }));
  expect(await standing()).toEqual(['outdated']);
  expect(statuses(await project.apply())).toEqual(PENDING);
  expect((await production(project)).rules).toEqual([]);
  const ours = (await requests()).filter(({ _id }) => _id !== theirs._id);
  expect(ours).toMatchObject([{ reviewStatus: 'pending', instructions: [{ clauses: [{ values: ['SE'] }] }] }]);

  project.commit(checkout({ enabled: false }));
  expect((await project.plan()).withdrawals).toMatchObject([{ id: ours[0]._id }]);
  await project.apply();
  expect(await requests()).toMatchObject([{ _id: theirs._id }]);
});

test.each([
  ['the same', [rule('NO')]],
  ['something else', [rule('SE')]],
  ['nothing', []],
])('once approvals are switched off, our request goes when the file asks for %s', async (_, rules) => {
  const { project, ask, requests, switchOff } = await gatedProject();
  await ask(checkout({ enabled: false, rules: [rule('NO')] }));
  await switchOff();
  await project.merge(checkout({ enabled: false, rules }));
  expect(await requests()).toEqual([]);
  await project.expectInSync();
});

test('switching approvals off does not overrule a reviewer who declined', async () => {
  const { project, ask, review, switchOff } = await gatedProject();
  await ask(checkout({ enabled: true }));
  await review('decline');
  await switchOff();
  expect(statuses(await project.apply())).toEqual(['flag/checkout/production: skipped']);
  expect((await production(project)).on).toBe(false);
});

test('a turn-off has a request of its own', async () => {
  const { project, ask, requests } = await gatedProject({ on: true });
  await ask(checkout({ enabled: true, rules: [rule('NO')] }));
  const [first] = await requests();
  await ask(checkout({ enabled: false, rules: [rule('NO')] }));
  const turnOff = (await requests()).find(({ _id }) => _id !== first._id);
  expect(turnOff.instructions).toEqual([{ kind: 'turnFlagOff' }]);

  await project.ui('POST', `/approval-requests/${turnOff._id}/reviews`, { kind: 'approve' }, 'ui-bo');
  await project.apply();
  expect(await production(project)).toMatchObject({ on: false, rules: [] });
  expect(await requests()).toMatchObject([{ _id: first._id }]);
});

test('a merge does not withdraw a turn-off that was asked for from a laptop, until it is declined', async () => {
  const { project, requests, review } = await gatedProject({ on: true, remote: true });
  const laptop = project.clone();
  laptop.write(checkout({ enabled: false }));
  expect(statuses(await laptop.apply())).toEqual(PENDING);
  await project.merge({ 'other.yaml': { kind: 'Flag', key: 'other' } });
  expect(await requests()).toHaveLength(1);
  await review('decline');
  await project.merge(checkout({ enabled: true, offVariation: false }));
  expect(await requests()).toEqual([]);
});

test('a new segment with a rule is pending, a rerun files no second request, and what uses it waits', async () => {
  const { project, ask, requests, review } = await gatedProject();
  const beta = { kind: 'Segment', key: 'beta', environments: { production: { rules: [{ when: rule('NO').when }] } } };
  const files = {
    'beta.yaml': beta,
    ...checkout({ enabled: false, rules: [{ when: [{ segment: 'beta' }], serve: true }] }),
  };
  const waiting = ['segment/beta/production: pending-approval', 'flag/checkout/production: skipped'];
  expect(statuses(await ask(files))).toEqual(['segment/beta/production: applied', ...waiting]);

  const { result, writes } = await project.during(() => project.apply());
  expect([statuses(result), exitCodeOf(result), writes]).toEqual([waiting, 0, []]);
  expect(result.outcomes[1]!.detail!.text).toMatch(/waits for segment\/beta\/production, which is pending approval/);
  expect(await requests()).toHaveLength(1);

  await review('approve');
  expect(statuses(await project.apply())).toEqual(['segment/beta/production: applied', ...PENDING]);
});

test("a new flag's request survives the plans that follow its creation", async () => {
  const { project, ask, review, standing } = await gatedProject();
  const environments = { production: { enabled: true, fallthrough: false, offVariation: false, rules: [rule('NO')] } };
  await ask({ 'new.yaml': { kind: 'Flag', key: 'new', environments } });
  expect(await standing()).toEqual(['pending']);
  await review('approve');
  await project.merge();
  await project.expectInSync();
});

test('a change that takes a JSON patch is refused at plan time', async () => {
  const { project } = await gatedProject();
  project.commit(checkout({ enabled: false, offVariation: null }));
  expect(blocks(await project.plan())).toEqual(['flag/checkout/production: refused']);
});

test('a plan of one flag stays within 8 requests', async () => {
  const { project } = await gatedProject();
  await project.editFlag('checkout', undefined, [{ kind: 'updateName', value: 'Checkout' }]);
  const fields = { enabled: true, targets: [{ serve: true, keys: ['ana'], until: '2099-01-01' }] };
  const flag = {
    kind: 'Flag',
    key: 'checkout',
    maintainer: 'bo@example.com',
    environments: { staging: fields, production: fields },
  };
  project.commit({ 'checkout.yaml': flag });
  const { result, requests } = await project.during(() => project.plan({ since: 'HEAD~' }));
  expect(result.steps).toHaveLength(3);
  expect(requests.length).toBeLessThanOrEqual(8);
});
