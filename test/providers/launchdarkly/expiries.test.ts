import { expect, test } from 'vitest';
import { importResources, pull } from '../../../src/index.ts';
import { instructionKinds } from '../../support/documents.ts';
import { blocks, createProject, statuses } from '../../support/project.ts';
import { checkout, DAY, dieAtWrite, production } from './project.ts';

const until = new Date(Math.ceil(Date.now() / DAY + 1) * DAY).toISOString();
const lasting = { serve: true, keys: ['bo'] };
const targets = [{ serve: true, keys: ['ana'], until }, lasting];
const beta = { kind: 'Segment', key: 'beta', environments: { production: { included: [{ keys: ['ana'], until }] } } };
const expiryReads = ({ requests }) => requests.map(({ path }) => path).filter((path) => path.includes('expiring'));

test.each([false, true])('an expiry is not undone (with an apply in between: %s)', async (between) => {
  const project = await createProject();
  await project.merge({ ...checkout({ targets }), 'beta.yaml': beta });
  if (between) await project.merge(checkout({ targets, enabled: true }));
  await project.expectInSync();

  project.sandbox.clock.advance(3 * DAY);
  await project.expectInSync();
  expect((await project.during(() => project.merge())).writes).toEqual([]);
  expect((await production(project)).targets).toMatchObject([{ values: ['bo'] }]);
  expect((await project.ui('GET', '/segments/demo/production/beta')).included ?? []).toEqual([]);

  const tidied = await project.during(() => project.merge(checkout({ targets: [lasting] })));
  expect(tidied.writes).toEqual([]);
});

test('a target whose moment passes before its first apply is never added', async () => {
  const project = await createProject();
  await project.merge(checkout({ targets: [lasting] }));
  project.commit(checkout({ targets }));
  project.sandbox.clock.advance(3 * DAY);
  expect((await project.during(() => project.merge())).writes).toEqual([]);
});

test('adding, moving and removing an expiry are one write each', async () => {
  const project = await createProject();
  await project.merge(checkout({ targets: [lasting] }));
  const sent = [];
  for (const target of [{ ...lasting, until }, { ...lasting, until: '2099-01-01' }, lasting]) {
    const { writes } = await project.during(() => project.merge(checkout({ targets: [target] })));
    sent.push(writes.map(({ body }) => body.instructions.map(({ kind }) => kind)));
    await project.expectInSync();
  }
  expect(sent).toEqual([[['addExpiringTarget']], [['updateExpiringTarget']], [['removeExpiringTarget']]]);
});

test('a target whose reply was lost ends up with its expiry', async () => {
  const project = await createProject();
  await project.merge(checkout({ targets: [lasting] }));
  project.sandbox.intercept(({ method }) => (method === 'PATCH' ? { kind: 'lost-reply' } : undefined));
  project.commit(checkout({ targets }));
  expect(statuses(await project.apply({ timeoutMs: 3000 }))).toEqual(['flag/checkout/production: applied']);
  await project.expectInSync();
});

test('a target whose approval was applied in the UI gets its expiry from the next apply', async () => {
  const project = await createProject({ approvals: ['production'] });
  project.commit({ ...checkout({ targets }), 'beta.yaml': beta });
  await project.apply();
  for (const { _id } of (await project.ui('GET', '/approval-requests')).items) {
    await project.ui('POST', `/approval-requests/${_id}/reviews`, { kind: 'approve' }, 'ui-bo');
    await project.ui('POST', `/approval-requests/${_id}/apply`, {});
  }
  const { writes } = await project.during(() => project.merge());
  expect(instructionKinds(writes)).toEqual([['addExpiringTarget'], ['addExpiringTarget']]);
  await project.expectInSync();
});

test('an expiry that was removed in the UI is drift, and a conflict once the file moves it', async () => {
  const project = await createProject();
  await project.merge(checkout({ targets }));
  const variationId = (await project.flag('checkout')).variations[0]._id;
  const instructions = [{ kind: 'removeExpiringTarget', contextKind: 'user', contextKey: 'ana', variationId }];
  await project.ui('PATCH', '/flags/demo/checkout/expiring-targets/production', { instructions });
  expect(await project.plan()).toMatchObject({ steps: [], drift: [{ address: 'flag/checkout/production' }] });
  project.write(checkout({ targets: [{ ...targets[0], until: '2099-01-01' }, lasting] }));
  expect(blocks(await project.plan())).toEqual(['flag/checkout/production: conflict']);
});

test('an apply that dies between the requests of one step is finished by the next', async () => {
  const project = await createProject();
  await project.merge(checkout({ targets: [lasting] }));
  const many = { serve: false, keys: Array.from({ length: 1500 }, (_, index) => `user-${index}`) };
  project.commit(checkout({ targets: [...targets, many] }));
  await dieAtWrite(project, 2);
  const { writes } = await project.during(() => project.merge());
  expect(instructionKinds(writes)).toEqual([['addTargets'], ['addExpiringTarget']]);
  await project.expectInSync();
});

test('an expiry that was set in the UI is explained when it fires, and the key is not added back', async () => {
  const project = await createProject();
  await project.merge(checkout({ targets: [lasting] }));
  const variationId = (await project.flag('checkout')).variations[0]._id;
  const expiry = {
    kind: 'addExpiringTarget',
    contextKind: 'user',
    contextKey: 'bo',
    variationId,
    value: Date.parse(until),
  };
  await project.ui('PATCH', '/flags/demo/checkout/expiring-targets/production', { instructions: [expiry] }, 'ui-ana');
  await project.expectInSync();

  project.sandbox.clock.advance(3 * DAY);
  const [drift] = (await project.drift()).drift;
  expect(drift!.history![0]).toMatchObject({ cause: 'expiry', actor: 'ana@example.com' });
  expect((await project.during(() => project.merge())).writes).toEqual([]);
});

test('expiries are read only where the file has one, or had one at the last apply', async () => {
  const project = await createProject();
  const flag = (key: string, production: object) => ({
    [`${key}.yaml`]: { kind: 'Flag', key, environments: { staging: { targets: [lasting] }, production } },
  });
  await project.merge({ ...flag('dated', { targets }), ...flag('plain', { targets: [lasting] }) });
  const dated = ['/api/v2/flags/demo/dated/expiring-targets/production'];
  expect(expiryReads(await project.during(() => project.plan()))).toEqual(dated);

  project.commit(flag('dated', { targets: [{ serve: true, keys: ['ana', 'bo'] }] }));
  expect(expiryReads(await project.during(() => project.plan()))).toEqual(dated);
  await project.merge();
  expect(expiryReads(await project.during(() => project.plan()))).toEqual([]);
});

test('import reads no expiry, and pull brings them in once the file has one', async () => {
  const environments = { production: { targets: [{ variation: 0, values: ['ana', 'bo'] }] } };
  const project = await createProject({ seed: { flags: [{ key: 'checkout', environments }] } });
  const variationId = (await project.flag('checkout')).variations[0]._id;
  const expiry = { kind: 'addExpiringTarget', contextKind: 'user', variationId, value: Date.parse(until) };
  const instructions = ['ana', 'bo'].map((contextKey) => ({ ...expiry, contextKey }));
  await project.ui('PATCH', '/flags/demo/checkout/expiring-targets/production', { instructions });
  expect(expiryReads(await project.during(() => importResources(project.options)))).toEqual([]);
  await project.merge();

  project.commit({ 'flags/checkout.yaml': checkout({ targets })['checkout.yaml'] });
  await pull(project.options);
  expect((await project.during(() => project.merge())).writes).toEqual([]);
  await project.expectInSync();
});
