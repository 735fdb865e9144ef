// How secrets are written, rotated and hidden. test/e2e/action/planted-secrets.test.ts looks for them in every output.
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources, pull } from '../../../src/index.ts';
import { files, flag } from '../../support/documents.ts';
import { blocks, createProject, sentences, statuses } from '../../support/project.ts';

const SENSITIVE = { allow: ['sensitive'] };
const SLACK = 'https://hooks.slack.com/services/T01/B02/q7Zr4Lm9';

const secret = (name, version = 1) => ({ env: `FLAGPLAN_SECRET_${name}`, version });
const hook = (more) => ({ 'hook.yaml': { kind: 'Webhook', key: 'log', url: 'https://example.com/log', ...more } });
const datadog = (config, more = {}) => ({
  'dd.yaml': { kind: 'Integration', key: 'dog', type: 'datadog', config, ...more },
});

const liveHook = async (project) => (await project.ui('GET', '/webhooks')).items[0];
const editHook = async (project, ...patch) => project.ui('PATCH', `/webhooks/${(await liveHook(project))._id}`, patch);

async function storedConfig(project) {
  const [{ _id }] = (await project.ui('GET', '/integrations/datadog')).items;
  return (await fetch(`${project.sandbox.url}/_sandbox/configs/${_id}`)).json();
}

async function withSecrets(secrets, options = {}) {
  const project = await createProject(options);
  project.secrets = Object.fromEntries(Object.entries(secrets).map(([name, value]) => [secret(name).env, value]));
  return project;
}

test('a secret is written when it is new or its version is raised, and only then is its value needed', async () => {
  const project = await withSecrets({ DOG: 'first-key\n' });
  project.commit(datadog({ apiKey: secret('DOG') }));
  const [{ requests }] = (await project.plan({ env: {} })).steps;
  expect(requests[0].body.config).toEqual({ apiKey: '<FLAGPLAN_SECRET_DOG>' });
  await project.apply(SENSITIVE);

  project.secrets = {};
  await project.merge(datadog({ apiKey: secret('DOG'), hideMemberDetails: true }, { name: 'Dog' }), SENSITIVE);
  expect(await storedConfig(project)).toMatchObject({ apiKey: 'first-key', hideMemberDetails: true });

  project.secrets = { FLAGPLAN_SECRET_DOG: 'second-key' };
  await project.expectInSync();
  const { plan } = await project.merge(datadog({ apiKey: secret('DOG', 2), hideMemberDetails: true }, { name: 'Dog' }));
  expect(sentences(plan.steps)).toEqual([
    'integration/dog: config apiKey is rotated from FLAGPLAN_SECRET_DOG: version 1 to 2',
  ]);
  expect(await storedConfig(project)).toMatchObject({ apiKey: 'second-key' });
  await project.expectInSync();
});

test('a missing or empty variable fails its step before anything of it is sent, and the rest goes ahead', async () => {
  const project = await withSecrets({ DOG: ' \n' });
  project.commit({ ...datadog({ apiKey: secret('DOG') }), ...hook({ secret: secret('LOG') }), ...files(flag('pay')) });
  const { result, writes } = await project.during(() => project.apply(SENSITIVE));
  expect(result.outcomes.filter(({ status }) => status !== 'applied')).toMatchObject([
    { status: 'failed', detail: { text: expect.stringMatching(/^FLAGPLAN_SECRET_LOG is not set/) } },
    { status: 'failed', detail: { text: expect.stringMatching(/^FLAGPLAN_SECRET_DOG is not set/) } },
  ]);
  expect(writes.map(({ path }) => path)).toEqual(['/api/v2/flags/demo']);
  project.secrets = { FLAGPLAN_SECRET_DOG: 'one-key', FLAGPLAN_SECRET_LOG: 'another' };
  expect(statuses(await project.apply(SENSITIVE))).toEqual(['webhook/log: applied', 'integration/dog: applied']);
});

test.each([
  ['its reply is lost', { kind: 'lost-reply' }],
  ['it is not stored', { kind: 'error', status: 500 }],
])('a write of a secret ends with the new value when %s', async (_, fault) => {
  const project = await withSecrets({ LOG: 'one', URL: 'https://example.com/private' });
  await project.merge(hook({}), SENSITIVE);
  let isFaulty = false;
  project.sandbox.intercept(({ method }) => (method === 'PATCH' && (isFaulty = !isFaulty) ? fault : undefined));
  const options = { ...SENSITIVE, timeoutMs: 4000 };
  await project.merge(hook({ url: secret('URL'), secret: secret('LOG') }), options);
  expect(await liveHook(project)).toMatchObject({ url: 'https://example.com/private', secret: 'one' });

  [project.secrets.FLAGPLAN_SECRET_LOG, isFaulty] = ['two', false];
  await project.merge(hook({ url: secret('URL'), secret: secret('LOG', 2) }), options);
  expect(await liveHook(project)).toMatchObject({ secret: 'two' });
  await project.expectInSync();
});

test('a URL can move into a secret and out again, and a signature and a filter can be dropped', async () => {
  const project = await withSecrets({ LOG: 'signs', URL: 'https://example.com/log' });
  const statements = [{ effect: 'allow', actions: '*', resources: 'proj/*' }];
  await project.merge(hook({ secret: secret('LOG'), statements }), SENSITIVE);
  await project.merge(hook({ url: secret('URL'), secret: null, statements: [] }), SENSITIVE);
  expect(Object.keys(await liveHook(project)).filter((name) => /secret|statements/.test(name))).toEqual([]);
  await project.expectInSync();
  await project.merge(hook({ url: 'https://example.com/?a=B3', secret: null }), SENSITIVE);
  expect(await liveHook(project)).toMatchObject({ url: 'https://example.com/?a=B3' });
  await project.expectInSync();
});

describe('a value that was set at the vendor', () => {
  test('is drift that shows no value, is pulled as version 0, and is replaced by raising that', async () => {
    const project = await withSecrets({ LOG_URL: 'https://example.com/new' });
    await project.merge(hook({ secret: null }), SENSITIVE);
    await editHook(
      project,
      { op: 'replace', path: '/url', value: SLACK },
      { op: 'add', path: '/secret', value: 'theirs' },
    );
    expect(sentences((await project.drift()).drift)).toEqual([
      'webhook/log: url went from https://example.com/log to a hidden value',
      'webhook/log: secret went from nothing to a hidden value',
    ]);
    await pull(project.options);
    expect(parse(project.read('hook.yaml'))).toMatchObject({ url: secret('LOG_URL', 0), secret: secret('LOG', 0) });
    expect((await project.merge()).outcomes).toEqual([]);

    await project.merge(hook({ url: secret('LOG_URL'), secret: secret('RENAMED', 0) }), SENSITIVE);
    expect(await liveHook(project)).toMatchObject({ url: 'https://example.com/new', secret: 'theirs' });
    project.git('revert', '--no-edit', 'HEAD');
    expect(blocks(await project.plan(SENSITIVE))).toEqual(['webhook/log: refused']);
  });

  test('is overwritten when a file starts to own it, and its removal is drift', async () => {
    const project = await withSecrets({ LOG: 'ours' });
    await project.merge(hook({}), SENSITIVE);
    await editHook(project, { op: 'add', path: '/secret', value: 'theirs' });
    await project.merge(hook({ secret: secret('LOG') }), SENSITIVE);
    expect(await liveHook(project)).toMatchObject({ secret: 'ours' });
    await editHook(project, { op: 'remove', path: '/secret' });
    expect(sentences((await project.plan()).drift)).toEqual([
      'webhook/log: secret went from the secret in FLAGPLAN_SECRET_LOG, version 1 to nothing',
    ]);
  });

  test('is imported as version 0, also where the vendor returns it in full', async () => {
    const project = await createProject();
    await project.ui('POST', '/integrations/mattermost', {
      name: 'Chat',
      config: { url: 'https://chat.example.com/hooks/plain' },
    });
    await project.ui('POST', '/integrations/pagerduty', { name: 'Pager', config: { integrationKey: 'plain' } });
    const { imported } = await importResources({ ...project.options, only: ['integration/*'] });
    expect(imported.map(({ file }) => parse(project.read(file)).config)).toEqual([
      { url: secret('CHAT_URL', 0) },
      { integrationKey: secret('PAGER_INTEGRATION_KEY', 0) },
    ]);
    expect(await project.plan()).toMatchObject({ steps: [], drift: [], notes: [] });
  });
});

test('a lost ledger writes no secret again, and says what it assumes', async () => {
  const project = await withSecrets({ DOG: 'first-key' });
  await project.merge(datadog({ apiKey: secret('DOG', 3) }), SENSITIVE);
  project.git('update-ref', '-d', project.ledgerRef);
  const { steps, notes } = (await project.apply()).plan;
  expect([steps, notes]).toMatchObject([
    [],
    [{ level: 'warning', message: { text: expect.stringContaining('no record of its secrets') } }],
  ]);
  expect(await project.plan()).toMatchObject({ steps: [], drift: [], notes: [] });
});

test('a rotation from unmerged files is drift until it is merged', async () => {
  const project = await withSecrets({ DOG: 'first-key' }, { remote: true });
  await project.merge(datadog({ apiKey: secret('DOG') }), SENSITIVE);
  project.write(datadog({ apiKey: secret('DOG', 2) }));
  await project.apply({ env: { FLAGPLAN_SECRET_DOG: 'second-key' } });
  project.git('stash', '-q');
  const { plan, outcomes } = await project.apply();
  expect([outcomes, sentences(plan.drift)]).toEqual([[], [expect.stringContaining('was rotated')]]);
  project.git('stash', 'pop', '-q');
  expect((await project.merge()).outcomes).toEqual([]);
  expect(await storedConfig(project)).toMatchObject({ apiKey: 'second-key' });
});
