// The resources whose id LaunchDarkly chooses. Each holds a secret, and each shows it in another way.
import { expect, test } from 'vitest';
import { actionsOn, COLOUR, colourFlag, open, refused, replace } from './support.ts';

const statements = [{ effect: 'allow', resources: ['proj/*'], actions: ['*'] }];
const TRIGGERS = `${COLOUR}/triggers/production`;
const killSwitch = { integrationKey: 'generic-trigger', instructions: [{ kind: 'turnFlagOff' }] };

test('a webhook shows its secret, gets one if it is signed, and can be created twice', async () => {
  const { api } = await open();
  const hook = { name: 'Log', url: 'https://hooks.example.com/flags', on: true, sign: true, statements };
  await refused(api.post('/webhooks', { ...hook, sign: undefined }), /sign is required/);
  await refused(api.post('/webhooks', { ...hook, url: 'hooks.example.com' }), /400/);
  expect((await api.send('POST', '/webhooks', hook)).status).toBe(200);
  await api.post('/webhooks', { ...hook, sign: false, secret: 'unused' });
  const [signed, unsigned] = (await api.get('/webhooks')).items;
  expect(signed).toMatchObject({ secret: expect.stringMatching(/^\w{32}$/), statements });
  expect(unsigned).not.toHaveProperty('secret');

  const path = `/webhooks/${signed._id}`;
  await api.patch(path, [...replace({ secret: 'rotated' }), { op: 'remove', path: '/statements' }]);
  expect(await api.get(path)).toEqual({ ...signed, secret: 'rotated', statements: undefined });
  await api.delete(path);
  expect(await actionsOn(api, `webhook/${signed._id}`)).toEqual([
    'createWebhook',
    'updateSecret',
    'updateStatements',
    'deleteWebhook',
  ]);
  expect(JSON.stringify(await api.get('/auditlog'))).not.toContain('rotated');
});

test("an integration's secret reads back masked, and sending the mask back overwrites it", async () => {
  const { api } = await open();
  const subscribe = (kind: string, config: object) =>
    api.post(`/integrations/${kind}`, { name: 'Log', config, statements });
  await refused(api.get('/integrations/fax'), /404/);
  await refused(subscribe('datadog', {}), /config.apiKey is required/);
  await refused(subscribe('datadog', { apiKey: 'k', hostUrl: 'x' }), /unknown field hostUrl/);
  const { _id, config } = await subscribe('datadog', { apiKey: 'hunter2' });
  expect(config).toEqual({ apiKey: '********', hostURL: 'https://api.datadoghq.com', hideMemberDetails: false });
  await subscribe('slack', { url: 'https://chat.example.com/t0ken' });
  expect((await api.get('/integrations/slack')).items).toMatchObject([
    { config: { url: 'https://chat.example.com/t0ken' } },
  ]);
  await refused(api.get(`/integrations/slack/${_id}`), /404/);

  const path = `/integrations/datadog/${_id}`;
  const storedAfter = async (changes: object) => {
    await api.patch(path, replace(changes));
    return (await api.get(`/_sandbox/configs/${_id}`)).apiKey;
  };
  expect(await storedAfter({ on: true })).toBe('hunter2');
  expect(await storedAfter({ config: (await api.get(path)).config })).toBe('********');
  await api.delete(path);
  expect(await actionsOn(api, `integration/${_id}`)).toEqual([
    'createIntegration',
    'updateOn',
    'updateConfiguration',
    'deleteIntegration',
  ]);
});

test('destinations are listed for the whole account, masked, and go with their environment', async () => {
  const { api } = await open();
  const segment = { name: 'Events', kind: 'segment', config: { writeKey: 'hunter2' }, on: true };
  await refused(api.post('/destinations/demo/staging', { ...segment, kind: 'kinesis' }), /config.region is required/);
  await api.post('/destinations/demo/staging', segment);
  const path = `/destinations/demo/production/${(await api.post('/destinations/demo/production', segment))._id}`;
  await refused(api.get(path.replace('production', 'staging')), /404/);
  await refused(api.patch(path, replace({ kind: 'kinesis' })), /kind cannot be changed/);
  const { _id } = await api.patch(path, replace({ 'config/writeKey': 'rotated' }));
  expect(await api.get(`/_sandbox/configs/${_id}`)).toEqual({ writeKey: 'rotated' });
  expect(await api.get(path)).toMatchObject({ version: 2, config: { writeKey: '********' } });

  await api.delete('/projects/demo/environments/staging');
  expect((await api.get('/destinations')).items).toMatchObject([{ _links: { self: { href: `/api/v2${path}` } } }]);
  await api.delete(path);
  expect(await actionsOn(api, 'proj/demo:env/production:destination/*')).toEqual([
    'createDestination',
    'updateConfiguration',
    'deleteDestination',
  ]);
});

test("a trigger's URL is shown once, and switches its flag without approval", async () => {
  const { api, sandbox } = await open({ approvals: ['production'], seed: { flags: [colourFlag({ on: true })] } });
  await refused(api.post(TRIGGERS, { ...killSwitch, instructions: [] }), /exactly one/);
  const { _id, triggerURL } = await api.post(TRIGGERS, killSwitch);
  const path = `${TRIGGERS}/${_id}`;
  const isOnAfterCalling = async (url: string) => {
    expect(new URL(url).origin).toBe(sandbox.url);
    await api.post(new URL(url).pathname, { alert: 'errors' });
    return (await api.get(COLOUR)).environments.production.on;
  };

  await refused(isOnAfterCalling((await api.get(path)).triggerURL), /404/);
  expect((await api.instruct(path, { kind: 'disableTrigger' })).triggerURL).not.toBe(triggerURL);
  expect(await isOnAfterCalling(triggerURL)).toBe(true);
  // As the Terraform provider sends it, with no domain model in the content type.
  await api.patch(path, { instructions: [{ kind: 'enableTrigger' }] });
  expect(await isOnAfterCalling(triggerURL)).toBe(false);

  const turnOn = { kind: 'replaceTriggerActionInstructions', value: [{ kind: 'turnFlagOn' }] };
  const cycled = await api.instruct(path, { kind: 'cycleTriggerUrl' }, turnOn);
  await refused(isOnAfterCalling(triggerURL), /404/);
  expect(await isOnAfterCalling(cycled.triggerURL)).toBe(true);
  expect((await api.get(TRIGGERS)).items).toMatchObject([
    { _triggerCount: 2, _recentTriggerBodies: [{ jsonBody: { alert: 'errors' } }, {}] },
  ]);
  await api.delete(path);
  expect(await actionsOn(api, 'proj/demo:env/production:flag/colour')).toEqual([
    'createTriggers',
    'updateTriggers',
    'updateTriggers',
    'updateOn',
    'updateTriggers',
    'updateOn',
    'deleteTriggers',
  ]);
});

test('a flag that is created again has none of its old triggers', async () => {
  const { api } = await open({ seed: { flags: [colourFlag()] } });
  await api.post(TRIGGERS, killSwitch);
  await api.delete(COLOUR);
  await api.post('/flags/demo', { key: 'colour', name: 'Colour' });
  expect((await api.get(TRIGGERS)).items).toEqual([]);
});

test('a lower plan lacks triggers, and destinations unless it has the add-on', async () => {
  const { api } = await open({ enterprise: false, seed: { flags: [colourFlag()] } });
  await refused(api.post(TRIGGERS, killSwitch), /403.*plan does not include flag triggers/);
  await refused(api.get('/destinations'), /403.*plan does not include Data Export/);
  const withAddOn = await open({ enterprise: false, dataExport: true });
  expect((await withAddOn.api.get('/destinations')).items).toEqual([]);
});
