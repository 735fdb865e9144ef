import { expect } from 'vitest';
import { listed, replace } from '../sample-support.ts';

const secret = (name, version = 1) => ({ env: `FLAGPLAN_SECRET_SAMPLE${name}`, version });
const statements = [{ effect: 'allow', actions: ['updateOn'], resources: ['proj/*:env/*:flag/*'] }];

/** The records of a list, each with the config that the sandbox holds behind its masks. */
const unmasked = (path) => async (project) =>
  Promise.all(
    (await project.ui('GET', path)).items.map(async (record) => ({
      ...record,
      config: await (await fetch(`${project.sandbox.url}/_sandbox/configs/${record._id}`)).json(),
    })),
  );

const webhook = { kind: 'Webhook', key: 'sample', secret: secret('') };
const datadog = { kind: 'Integration', key: 'sample', type: 'datadog', statements };
const datadogConfig = (site, version?) => ({ apiKey: secret('_API_KEY', version), hostURL: `https://api.${site}` });
const segment = { kind: 'Destination', key: 'sample', environment: 'production', type: 'segment' };
const segmentConfig = (kind, version?) => ({ writeKey: secret('_WRITE_KEY', version), userIDContextKind: kind });
const trigger = { kind: 'Trigger', key: 'pay-production-turn-off', flag: 'pay', environment: 'production' };
const TRIGGERS = '/flags/demo/pay/triggers/production';

export default {
  webhook: {
    documents: [
      { ...webhook, url: 'https://hooks.example.com/one', statements },
      { ...webhook, url: 'https://hooks.example.com/two', statements },
    ],
    launchdarkly: {
      secrets: { FLAGPLAN_SECRET_SAMPLE: 'signs-it' },
      imported: { ...webhook, url: 'https://hooks.example.com/two', secret: secret('', 0) },
      read: listed('/webhooks', 'items', 'name'),
      holds: [
        { url: 'https://hooks.example.com/one', secret: 'signs-it', on: true, statements },
        { url: 'https://hooks.example.com/two', secret: 'signs-it', on: true, statements },
      ],
      edit: (project, { _id }) =>
        project.ui('PATCH', `/webhooks/${_id}`, replace('/url', 'https://hooks.example.com/two')),
    },
  },

  integration: {
    documents: [
      { ...datadog, config: datadogConfig('datadoghq.com') },
      { ...datadog, config: datadogConfig('datadoghq.eu') },
    ],
    launchdarkly: {
      secrets: { FLAGPLAN_SECRET_SAMPLE_API_KEY: 'for-datadog' },
      imported: { ...datadog, config: datadogConfig('datadoghq.eu', 0) },
      read: unmasked('/integrations/datadog'),
      holds: [
        { on: true, statements, config: { apiKey: 'for-datadog', hostURL: 'https://api.datadoghq.com' } },
        { on: true, statements, config: { apiKey: 'for-datadog', hostURL: 'https://api.datadoghq.eu' } },
      ],
      edit: (project, { _id }) =>
        project.ui('PATCH', `/integrations/datadog/${_id}`, replace('/config/hostURL', 'https://api.datadoghq.eu')),
    },
  },

  destination: {
    documents: [
      { ...segment, config: segmentConfig('user') },
      { ...segment, config: segmentConfig('shop') },
    ],
    launchdarkly: {
      secrets: { FLAGPLAN_SECRET_SAMPLE_WRITE_KEY: 'for-segment' },
      imported: { ...segment, config: segmentConfig('shop', 0) },
      read: unmasked('/destinations'),
      holds: [
        { kind: 'segment', on: true, config: { writeKey: 'for-segment', userIDContextKind: 'user' } },
        { kind: 'segment', on: true, config: { writeKey: 'for-segment', userIDContextKind: 'shop' } },
      ],
      edit: (project, { _id }) =>
        project.ui('PATCH', `/destinations/demo/production/${_id}`, replace('/config/userIDContextKind', 'shop')),
    },
  },

  trigger: {
    documents: [
      { ...trigger, action: 'turn-off', active: false },
      { ...trigger, action: 'turn-off', active: true },
    ],
    launchdarkly: {
      prepare: (project) => project.ui('POST', '/flags/demo', { key: 'pay', name: 'Pay' }),
      imported: { ...trigger, action: 'turn-off' },
      read: async (project) => (await project.ui('GET', TRIGGERS)).items,
      holds: [
        { enabled: false, instructions: [{ kind: 'turnFlagOff' }], _integrationKey: 'generic-trigger' },
        { enabled: true, instructions: [{ kind: 'turnFlagOff' }] },
      ],
      edit: (project, { _id }) =>
        project.ui('PATCH', `${TRIGGERS}/${_id}`, { instructions: [{ kind: 'enableTrigger' }] }),
    },
  },

  'sdk-connection': {
    documents: [
      { kind: 'SdkConnection', key: 'sample', language: 'nodejs', environment: 'production' },
      { kind: 'SdkConnection', key: 'sample', language: 'javascript', environment: 'production' },
    ],
    growthbook: {
      read: listed('/v1/sdk-connections', 'connections', 'name'),
      holds: [
        { languages: ['nodejs'], environment: 'production', projects: [expect.stringMatching(/^prj_/)] },
        { languages: ['javascript'], environment: 'production' },
      ],
      edit: (project, { id }) => project.ui('PUT', `/v1/sdk-connections/${id}`, { language: 'javascript' }),
    },
  },
};
