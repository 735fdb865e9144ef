// The kinds whose ids the vendor chooses: whatever is lost, there is never a second one, and nobody else's is taken.
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { history, importResources, pull } from '../../../src/index.ts';
import { files, flag } from '../../support/documents.ts';
import { blocks, createProject, sentences, statuses } from '../../support/project.ts';

const SENSITIVE = { allow: ['sensitive'] };
const ANYTHING = { allow: ['sensitive', 'delete', 'in-use'] };
const TRIGGERS = '/flags/demo/pay/triggers/production';

const hook = (key, more = {}) => ({ kind: 'Webhook', key, url: `https://example.com/${key}`, ...more });
const trigger = (key, more = {}) => ({
  ...{ kind: 'Trigger', key, flag: 'pay', environment: 'production', action: 'turn-off' },
  ...more,
});
const connection = (key, more = {}) => ({
  kind: 'SdkConnection',
  key,
  language: 'nodejs',
  environment: 'production',
  ...more,
});

const hooks = async (project) => (await project.ui('GET', '/webhooks')).items;
const triggers = async (project) => (await project.ui('GET', TRIGGERS)).items;
const connections = async (project) => (await project.ui('GET', '/v1/sdk-connections')).connections;
const hookInUi = (project, name, url = 'https://example.com/theirs') =>
  project.ui('POST', '/webhooks', { name, url, on: true, sign: false });
const triggerInUi = (project) =>
  project.ui('POST', TRIGGERS, { integrationKey: 'generic-trigger', instructions: [{ kind: 'turnFlagOff' }] });
const loseLedger = (project) => project.git('update-ref', '-d', project.ledgerRef);
const reasons = ({ steps }) => steps.flatMap(({ blocks }) => blocks.map(({ reason }) => reason.text));
const imported = async (project, only) =>
  (await importResources({ ...project.options, only: [only] })).imported.map(({ address }) => address);

async function expectNoWrite(project, edits = {}) {
  const { writes, result } = await project.during(() => project.merge(edits));
  expect(writes).toEqual([]);
  return result;
}

describe('a key keeps its resource', () => {
  test('through a rename in the UI, which is drift, names who made it, and gets no second document', async () => {
    const project = await createProject();
    await project.merge({ 'hook.yaml': hook('log', { name: 'Log' }) }, SENSITIVE);
    const [{ _id }] = await hooks(project);
    expect(project.ledger().bindings).toEqual({ 'webhook/log': { id: _id } });
    await project.ui('PATCH', `/webhooks/${_id}`, [
      { op: 'replace', path: '/name', value: 'Audit' },
      { op: 'replace', path: '/url', value: 'https://example.com/audit' },
    ]);

    const { drift, unfiled } = await project.drift();
    expect(sentences(drift)).toEqual([
      'webhook/log: name went from Log to Audit',
      'webhook/log: url went from https://example.com/log to https://example.com/audit',
    ]);
    expect([drift[0].history.map(({ summary }) => summary), unfiled]).toEqual([['changed name, url'], []]);
    expect(JSON.stringify(await history({ ...project.options, subject: 'webhook/log' }))).toContain(
      'changed name, url',
    );
    expect(await imported(project, 'webhook/*')).toEqual([]);
  });

  test('through a lost ledger, also with twins, once import has named them', async () => {
    const project = await createProject();
    await project.merge({ ...files(flag('pay')), 'hook.yaml': hook('log') }, SENSITIVE);
    const twins = [await triggerInUi(project), await triggerInUi(project)];
    const nameless = await hookInUi(project, undefined, 'https://hooks.slack.com/services/T1/B2/x9Yz');
    await hookInUi(project, 'Déploy log!');
    expect(await imported(project, 'trigger/*')).toEqual(
      twins.map(({ _id }) => `trigger/pay-production-turn-off-${_id.slice(-6)}`).sort(),
    );
    expect(await imported(project, 'webhook/*')).toEqual([
      'webhook/deploy-log',
      `webhook/webhook-${nameless._id.slice(-6)}`,
    ]);
    await expectNoWrite(project);
    const { bindings } = project.ledger();
    expect(Object.keys(bindings)).toHaveLength(5);

    loseLedger(project);
    await expectNoWrite(project);
    expect(project.ledger().bindings).toEqual(bindings);
  });

  test('through applies of unmerged files, and their merge', async () => {
    const project = await createProject({ remote: true });
    await project.merge(files(flag('pay')));
    project.write({ 'hook.yaml': hook('log', { name: 'Log' }), 'twins.yaml': [trigger('one'), trigger('two')] });
    expect((await project.apply(SENSITIVE)).recorded).toBe(false);
    await project.ui('PATCH', `/webhooks/${(await hooks(project))[0]._id}`, [
      { op: 'replace', path: '/on', value: false },
    ]);
    expect((await project.during(() => project.apply(SENSITIVE))).writes).toEqual([]);
    await expectNoWrite(project);
    expect([await hooks(project), await triggers(project)].map(({ length }) => length)).toEqual([1, 2]);
  });

  test('when a creation that got no reply lands after it was sent again', async () => {
    const project = await createProject();
    const theirs = await hookInUi(project, 'theirs');
    let tries = 0;
    project.sandbox.intercept(async ({ method, headers, body }) => {
      if (method !== 'POST' || headers['x-test-ui']) return undefined;
      if (++tries === 1) return { kind: 'lost-request' };
      await project.ui('POST', '/webhooks', body);
    });
    await project.merge({ 'hook.yaml': hook('log') }, { ...SENSITIVE, timeoutMs: 4000 });
    expect(await hooks(project)).toMatchObject([theirs, { _id: project.ledger().bindings['webhook/log'].id }]);
  });

  test('when twins are created together and each reply is lost', async () => {
    const project = await createProject();
    await project.merge(files(flag('pay')));
    project.sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'lost-reply' } : undefined));
    await project.merge({ 'twins.yaml': [trigger('one'), trigger('two')] }, { timeoutMs: 4000 });
    const { 'trigger/one': one, 'trigger/two': two } = project.ledger().bindings;
    expect((await triggers(project)).map(({ _id }) => _id)).toEqual([one.id, two.id]);
  });
});

describe('a document with no id on record', () => {
  test('is refused if several could be its resource, and the way out works', async () => {
    const project = await createProject();
    await project.merge(files(flag('pay')));
    const suffixes = [await triggerInUi(project), await triggerInUi(project)].map(({ _id }) => _id.slice(-6));
    project.commit({ 'alarm.yaml': trigger('alarm') });
    const { result, writes } = await project.during(() => project.apply());
    expect([blocks(result.plan), writes]).toEqual([['trigger/alarm: refused'], []]);
    expect(reasons(result.plan)[0]).toContain(`alarm-${suffixes[0]} or alarm-${suffixes[1]}`);

    await expectNoWrite(project, { 'alarm.yaml': trigger(`alarm-${suffixes[1]}`) });
    await project.merge({ 'alarm.yaml': null }, ANYTHING);
    expect((await triggers(project)).map(({ _id }) => _id.slice(-6))).toEqual([suffixes[0]]);
  });

  test('is refused if another document could mean the same one', async () => {
    const project = await createProject();
    await project.merge(files(flag('pay')));
    await triggerInUi(project);
    project.commit({ 'twins.yaml': [trigger('one'), trigger('two')] });
    expect(blocks(await project.plan())).toEqual(['trigger/one: refused', 'trigger/two: refused']);
  });

  test("does not keep someone else's namesake that it was blocked from taking over", async () => {
    const project = await createProject();
    const theirs = await hookInUi(project, 'log');
    project.commit({ 'hook.yaml': hook('log') });
    expect(blocks((await project.apply(SENSITIVE)).plan)).toEqual(['webhook/log: takeover']);
    await project.merge({ 'hook.yaml': hook('log', { name: 'Ours' }) }, SENSITIVE);
    expect(await hooks(project)).toMatchObject([theirs, { name: 'Ours' }]);
  });

  test('does not take the resource of a document that it is a copy of, also in a plan since a commit', async () => {
    const project = await createProject();
    await project.merge({ ...files(flag('pay')), 'one.yaml': trigger('one') });
    project.commit({ 'two.yaml': trigger('two') });
    expect((await project.plan({ since: 'HEAD~' })).steps).toMatchObject([
      { address: 'trigger/two', action: 'create' },
    ]);
    await project.apply({ only: ['trigger/two'] });
    expect(await triggers(project)).toHaveLength(2);
  });

  test('does not take a namesake of another environment or project', async () => {
    const project = await createProject({ provider: 'growthbook' });
    const { project: other } = await project.ui('POST', '/v1/projects', { name: 'Other' });
    const web = { name: 'web', language: 'nodejs' };
    await project.ui('POST', '/v1/sdk-connections', { ...web, environment: 'staging' });
    await project.ui('POST', '/v1/sdk-connections', { ...web, environment: 'production', projects: [other.id] });
    await project.merge({ 'web.yaml': connection('web') });
    const all = await connections(project);
    expect(all).toHaveLength(3);
    expect((await project.drift()).unfiled).toEqual([`sdk-connection/web-${all[0].id.slice(-6)}`]);
  });
});

describe('a new key', () => {
  test('keeps the credential, says so, and can be reverted', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'web.yaml': connection('web') });
    const before = await connections(project);
    project.commit({ 'web.yaml': connection('shop') });
    const { steps, notes } = await project.plan({ since: 'HEAD~' });
    expect([steps, notes]).toMatchObject([
      [],
      [{ message: { text: expect.stringContaining('sdk-connection/web under a new key') } }],
    ]);
    expect((await project.during(() => project.apply(ANYTHING))).writes).toEqual([]);
    expect(project.ledger()).toMatchObject({ bindings: { 'sdk-connection/shop': { id: before[0].id } } });
    expect([project.ledger().resources, project.ledger().bindings].map(Object.keys)).toEqual([
      ['sdk-connection/shop'],
      ['sdk-connection/shop'],
    ]);

    project.git('revert', '--no-edit', 'HEAD');
    expect((await project.apply(ANYTHING)).outcomes).toEqual([]);
    expect(await connections(project)).toEqual(before);
    await project.merge({ 'web.yaml': null }, ANYTHING);
    expect([await connections(project), project.ledger().bindings]).toEqual([[], undefined]);
  });

  test('with a name of its own is a new resource, and the old one is not deleted unasked', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'web.yaml': connection('web') });
    project.commit({ 'web.yaml': connection('shop', { name: 'Shop' }) });
    const plan = await project.plan();
    expect(blocks(plan)).toEqual(['sdk-connection/web: delete']);
    expect(sentences(plan.steps)).toContain(
      'sdk-connection/web: is deleted, and its client key stops working for good',
    );
  });
});

test('a deletion in the UI is drift, which pull takes and --revert-drift undoes', async () => {
  const project = await createProject();
  await project.merge({ 'a.yaml': hook('a'), 'b.yaml': hook('b') }, SENSITIVE);
  for (const { _id } of await hooks(project)) await project.ui('DELETE', `/webhooks/${_id}`);
  const { plan } = await expectNoWrite(project);
  expect(sentences(plan.drift)).toEqual(['webhook/a: was deleted', 'webhook/b: was deleted']);
  await pull({ ...project.options, only: ['webhook/a'] });
  await project.merge({}, { ...SENSITIVE, revertDrift: true });
  const [{ _id, name }, ...others] = await hooks(project);
  expect([name, others, project.ledger().bindings]).toEqual(['b', [], { 'webhook/b': { id: _id } }]);
});

describe('a trigger', () => {
  test('is written after its flag, and keeps it from being archived', async () => {
    const project = await createProject();
    const { plan } = await project.merge({ 'a.yaml': trigger('alarm'), ...files(flag('pay')) });
    expect(plan.steps.find(({ address }) => address === 'trigger/alarm').needs).toEqual(['flag/pay#create']);
    const [file] = Object.keys(files(flag('pay')));
    project.commit({ [file]: null });
    expect(reasons(await project.plan())).toEqual([expect.stringContaining('still used by trigger/alarm (flag)')]);
    expect(statuses(await project.merge({ 'a.yaml': null }, ANYTHING))).toEqual([
      'trigger/alarm: applied',
      'flag/pay: applied',
    ]);
    project.commit({ 'a.yaml': trigger('alarm', { flag: 'missing' }) });
    expect(reasons(await project.plan())).toEqual([
      expect.stringContaining('names flag missing, which does not exist'),
    ]);
  });

  test('is created after an environment that the same plan creates, as a destination is, and goes before it', async () => {
    const project = await createProject();
    const config = parse(project.read('flagplan.yaml'));
    const topic = { project: 'shop', topic: 'flags' };
    await project.merge(
      {
        ...files(flag('pay')),
        'flagplan.yaml': { ...config, environments: [...config.environments, 'qa'] },
        'qa.yaml': [
          trigger('alarm', { environment: 'qa' }),
          { kind: 'Destination', key: 'events', environment: 'qa', type: 'google-pubsub', config: topic },
          { kind: 'Environment', key: 'qa' },
        ],
      },
      SENSITIVE,
    );
    await project.expectInSync();
    expect((await project.ui('GET', '/flags/demo/pay/triggers/qa')).items).toHaveLength(1);
    const removal = await project.merge({ 'flagplan.yaml': config, 'qa.yaml': null }, ANYTHING);
    expect([statuses(removal).at(-1), project.ledger().bindings]).toEqual(['environment/qa: applied', undefined]);
  });

  test('fires as a live edit of its flag, which the next apply keeps', async () => {
    const project = await createProject();
    await project.merge({ 'a.yaml': trigger('alarm'), ...files(flag('pay', { enabled: false })) });
    project.commit(files(flag('pay', { enabled: true })));
    // Editing a trigger is no edit of its flag.
    const [{ _id }] = await triggers(project);
    const { triggerURL } = await project.ui('PATCH', `${TRIGGERS}/${_id}`, {
      instructions: [{ kind: 'cycleTriggerUrl' }],
    });
    await project.merge();

    await fetch(triggerURL, { method: 'POST' });
    await expectNoWrite(project);
    const { drift } = await project.drift();
    expect(drift).toMatchObject([
      { address: 'flag/pay/production', history: [{ actor: 'Flag trigger', toggled: true }] },
    ]);
    expect((await project.flag('pay')).environments.production.on).toBe(false);
  });
});

test('a plan that lacks triggers and Data Export is named, and the rest goes ahead', async () => {
  const project = await createProject({ enterprise: false });
  const destination = { kind: 'Destination', key: 'events', environment: 'production', type: 'google-pubsub' };
  project.commit({
    ...files(flag('pay')),
    'all.yaml': [trigger('alarm'), hook('log'), { ...destination, config: { project: 'shop', topic: 'flags' } }],
  });
  const result = await project.apply(SENSITIVE);
  expect(
    statuses(result)
      .filter((each) => !each.endsWith('applied'))
      .sort(),
  ).toEqual(['destination/events: blocked', 'trigger/alarm: blocked']);
  expect(reasons(result.plan).join()).toMatch(/does not include Data Export.*does not include flag triggers/);
  expect(await hooks(project)).toHaveLength(1);
});

describe('an SDK connection', () => {
  test('is repointed only past the guard, under the same key', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'web.yaml': connection('web') });
    const [{ key }] = await connections(project);
    project.commit({ 'web.yaml': connection('web', { environment: 'staging', projects: [] }) });
    expect(reasons((await project.apply()).plan)).toEqual([
      'SDKs that use its key would be served the flags of staging. SDKs that use its key would be served the flags of every project.',
    ]);
    await project.apply(SENSITIVE);
    expect(await connections(project)).toMatchObject([{ key, environment: 'staging', projects: [] }]);
  });

  test('is removed only past delete, and past in-use while a flag is on in its environment', async () => {
    const project = await createProject({ provider: 'growthbook' });
    const pay = flag('pay', { enabled: true }, { environments: { staging: { enabled: false } } });
    await project.merge({
      ...files(pay),
      'all.yaml': [connection('live'), connection('test', { environment: 'staging' })],
    });
    project.commit({ 'all.yaml': null });
    expect(blocks(await project.plan())).toEqual([
      'sdk-connection/live: delete',
      'sdk-connection/live: in-use',
      'sdk-connection/test: delete',
    ]);
    await project.apply({ allow: ['delete'] });
    expect(await connections(project)).toMatchObject([{ name: 'live' }]);
  });

  test('fails with the name of an option that the licence lacks', async () => {
    const project = await createProject({ provider: 'growthbook', licence: 'free' });
    project.commit({ 'all.yaml': [connection('paid', { encryptPayload: true }), connection('plain')] });
    expect((await project.apply()).outcomes).toMatchObject([
      { status: 'failed', detail: { text: expect.stringMatching(/plan does not allow.*encrypt/) } },
      { status: 'applied' },
    ]);
  });

  test('is refused with the reason, and the rest goes ahead', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.ui('POST', '/v1/projects', { name: 'Other' });
    project.commit({
      'all.yaml': [
        connection('fine', { projects: ['demo', 'Other'] }),
        connection('foreign', { projects: ['Other'] }),
        connection('typo', { projects: ['demo', 'Otter'] }),
        connection('ui'),
      ],
    });
    expect((await project.apply(SENSITIVE)).outcomes.map(({ status, detail }) => detail?.text ?? status)).toEqual([
      'applied',
      expect.stringContaining("leave out this folder's own"),
      expect.stringContaining('Otter is not the name or id'),
      expect.stringContaining('3 characters or more'),
    ]);
    project.write({ 'all.yaml': null });
    loseLedger(project);
    await imported(project, 'sdk-connection/*');
    expect(parse(project.read('sdk-connections/fine.yaml')).projects).toEqual(['demo', 'Other']);
  });
});
