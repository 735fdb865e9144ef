// A document whose id the vendor chose gets a new key, moves to another folder, or meets a namesake there.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../../src/index.ts';
import { blocks, createProject, sentences } from '../../support/project.ts';

const SENSITIVE = { allow: ['sensitive'] };
const ANYTHING = { allow: ['sensitive', 'delete', 'in-use'] };

const secret = (name, version = 1) => ({ env: `FLAGPLAN_SECRET_${name}`, version });
const hook = (key, more = {}) => ({ kind: 'Webhook', key, url: 'https://example.com/a', ...more });
const connection = (key, more = {}) => ({
  ...{ kind: 'SdkConnection', key, language: 'nodejs', environment: 'production' },
  ...more,
});
const hooks = async (project) => (await project.ui('GET', '/webhooks')).items;
const connections = async (project) => (await project.ui('GET', '/v1/sdk-connections')).connections;
const reasons = ({ steps }) => steps.flatMap(({ blocks }) => blocks.map(({ reason }) => reason.text));
const loseLedger = (project) => project.git('update-ref', '-d', project.ledgerRef);

/** Applies, expects nothing to be written, and gives the result. */
async function idle(project, options = {}) {
  const { writes, result } = await project.during(() => project.apply(options));
  expect(writes).toEqual([]);
  return result;
}

/** Adds a folder with a ledger of its own, and gives the option that selects it. */
function addFolder(project, name) {
  const config = parse(project.read('flagplan.yaml'));
  project.write({
    'flagplan.yaml': { ...config, exclude: [`${name}/**`] },
    [`${name}/flagplan.yaml`]: { ...config, ledger: { name } },
  });
  return { dir: join(project.dir, name) };
}

describe('a new key', () => {
  test('takes its base along, so drift stays drift', async () => {
    const project = await createProject();
    await project.merge({ 'a.yaml': hook('log') }, SENSITIVE);
    const [{ _id }] = await hooks(project);
    await project.ui('PATCH', `/webhooks/${_id}`, [{ op: 'replace', path: '/url', value: 'https://example.com/b' }]);
    project.commit({ 'a.yaml': hook('audit') });
    expect(await project.plan({ since: 'HEAD~', offline: true })).toMatchObject({
      steps: [],
      notes: [{ message: { text: expect.stringContaining('webhook/log under a new key') } }],
    });
    const drift = ['webhook/audit: url went from https://example.com/a to https://example.com/b'];
    for (const { plan } of [await idle(project, ANYTHING), await idle(project, ANYTHING)])
      expect([plan.steps, sentences(plan.drift)]).toEqual([[], drift]);
    expect(project.ledger().bindings).toEqual({ 'webhook/audit': { id: _id } });
  });

  test('keeps its resource through an apply that covers only the old key', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'a.yaml': connection('web') });
    project.commit({ 'a.yaml': connection('shop') });
    await idle(project, { only: ['sdk-connection/web'] });
    expect((await idle(project)).outcomes).toEqual([]);
  });

  test('with a higher version is a rotation, and the ledger keeps the old key until it is merged', async () => {
    const project = await createProject({ remote: true });
    const signed = (key, version) => ({ 'a.yaml': hook(key, { url: secret('URL'), secret: secret('SIGN', version) }) });
    project.secrets = { FLAGPLAN_SECRET_URL: 'https://example.com/a', FLAGPLAN_SECRET_SIGN: 'first' };
    await project.merge(signed('log', 1), SENSITIVE);
    project.write(signed('audit', 2));
    project.secrets.FLAGPLAN_SECRET_SIGN = 'second';
    const { plan } = await project.apply();
    expect([sentences(plan.steps), blocks(plan)]).toEqual([[expect.stringContaining('is rotated')], []]);
    const keys = () => [project.ledger().resources, project.ledger().bindings].flatMap(Object.keys);
    expect(keys()).toEqual(['webhook/log', 'webhook/log']);
    expect((await project.merge()).outcomes).toEqual([]);
    expect(keys()).toEqual(['webhook/audit', 'webhook/audit']);
    expect(await hooks(project)).toMatchObject([{ secret: 'second' }]);
  });

  test('with other edits is refused, and so is the deletion, until a name says which is meant', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'a.yaml': connection('web') });
    const [{ key }] = await connections(project);
    project.commit({ 'a.yaml': connection('shop', { includeRuleIds: true }) });
    expect(reasons((await idle(project, ANYTHING)).plan)).toEqual([
      expect.stringContaining('may be the SDK connection named web under a new key'),
      expect.stringContaining('sdk-connection/shop may be this SDK connection'),
    ]);
    await project.merge({ 'a.yaml': connection('shop', { includeRuleIds: true, name: 'web' }) });
    expect(await connections(project)).toMatchObject([{ key, includeRuleIds: true }]);
  });

  test('advises a name, and without one a lost ledger is a refusal and not a second resource', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'a.yaml': connection('web') });
    const { notes } = await project.merge({ 'a.yaml': connection('shop') });
    expect(notes).toMatchObject([{ message: { text: expect.stringContaining('Add "name: web"') } }]);
    loseLedger(project);
    expect(blocks((await idle(project)).plan)).toEqual(['sdk-connection/shop: refused']);
    await project.merge({ 'a.yaml': connection('shop', { name: 'shop' }) });
    expect(await connections(project)).toMatchObject([{ name: 'web' }, { name: 'shop' }]);
  });
});

describe('another folder', () => {
  test.each(['before', 'after'])('gets a renamed resource, if it applies %s the old one', async (when) => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'a.yaml': connection('web') });
    await project.merge({ 'a.yaml': connection('shop') });
    const other = addFolder(project, 'other');
    project.commit({ 'a.yaml': null, 'other/a.yaml': connection('shop') });
    for (const folder of when === 'before' ? [other, {}, other] : [{}, other])
      expect((await idle(project, folder)).outcomes).toEqual([]);

    project.commit({ 'a.yaml': connection('shop', { name: 'Another' }) });
    await project.apply();
    expect(await connections(project)).toMatchObject([{ name: 'web' }, { name: 'Another' }]);
  });

  test('is refused a document that moves and gets a new key at once', async () => {
    const project = await createProject({ provider: 'growthbook' });
    await project.merge({ 'a.yaml': connection('web') });
    const other = addFolder(project, 'other');
    project.commit({ 'a.yaml': null, 'other/a.yaml': connection('shop') });
    expect(reasons((await idle(project, other)).plan)).toEqual([expect.stringContaining('keep its key')]);
  });

  test('is refused a namesake, is told whose it is, and gets its own by another name', async () => {
    const project = await createProject({ remote: true });
    project.secrets = { FLAGPLAN_SECRET_A: 'https://example.com/a', FLAGPLAN_SECRET_B: 'https://example.com/b' };
    const other = { ...addFolder(project, 'other'), ...SENSITIVE };
    await project.merge({ 'a.yaml': hook('slack', { url: secret('A') }) }, SENSITIVE);
    project.commit({ 'other/a.yaml': hook('slack', { url: secret('B') }) });
    expect(reasons((await idle(project, other)).plan)).toEqual([
      expect.stringContaining('the webhook named slack, which the folder ./ manages as webhook/slack'),
    ]);
    await project.merge({ 'other/a.yaml': hook('slack', { url: secret('B'), name: 'Other' }) }, other);
    expect((await hooks(project)).map(({ url }) => url)).toEqual(Object.values(project.secrets));
  });

  test('whose ledger cannot be read may own anything, so nothing is adopted', async () => {
    const project = await createProject();
    await project.ui('POST', '/webhooks', { name: 'log', url: 'https://example.com/a', on: true, sign: false });
    addFolder(project, 'other');
    project.git('update-ref', project.ledgerRef.replace(/demo$/, 'other'), project.commit({ 'a.yaml': hook('log') }));
    expect(reasons(await project.plan(SENSITIVE))).toEqual([
      expect.stringContaining('other/, whose ledger cannot be read'),
    ]);
  });
});

test('a webhook of another name is named when it is adopted, and its secret is not taken for ours', async () => {
  const project = await createProject();
  await project.ui('POST', '/webhooks', { name: 'Theirs', url: hook('').url, on: true, sign: true, secret: 'theirs' });
  project.commit({ 'a.yaml': hook('log', { secret: secret('SIGN') }) });
  const { plan, notes } = await idle(project, SENSITIVE);
  expect(blocks(plan)).toEqual(['webhook/log: takeover']);
  expect(notes).toMatchObject([{ message: { text: expect.stringContaining('adopts the webhook named Theirs') } }]);
});

test('an apply with a lost ledger says that it made no rotation', async () => {
  const project = await createProject();
  project.secrets = { FLAGPLAN_SECRET_SIGN: 'first' };
  await project.merge({ 'a.yaml': hook('log', { secret: secret('SIGN') }) }, SENSITIVE);
  loseLedger(project);
  project.commit({ 'a.yaml': hook('log', { secret: secret('SIGN', 2) }) });
  expect((await idle(project)).notes).toMatchObject([
    { level: 'warning', message: { text: expect.stringContaining('If one was to be rotated, it was not') } },
  ]);
});

test('a name that gives away a hidden URL is masked in its key, its file and its variable', async () => {
  const project = await createProject();
  const url = 'https://hooks.slack.com/services/T0/B0/Hunter2Hunter2';
  const names = [url, `Posts to ${url.slice('https://'.length)}`, 'Slack (Hunter2Hunter2)'];
  for (const name of names) await project.ui('POST', '/webhooks', { name, url, on: true, sign: false });
  await importResources({ ...project.options, only: ['webhook/*'] });
  project.commit();
  expect(project.git('show')).not.toMatch(/hunter2/i);
  expect(parse(project.read('webhooks/posts-to.yaml')).name).toBe('Posts to ***');
  expect((await idle(project)).outcomes).toEqual([]);
  expect((await hooks(project)).map(({ name }) => name)).toEqual(names);
});
