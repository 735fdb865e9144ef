// Audit log subscriptions, which the API calls integrations. Each integration has a list of its own.
import { bodyOf, type Call, type Routes } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { applyDocumentPatch, readBarePatch } from '../http/document-patch.ts';
import { notFound } from '../http/errors.ts';
import { boolean, fields, filledText, tags, type Fields } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { lookUp } from '../http/lists.ts';
import { statement } from '../people/statements.ts';
import type { Subscription } from '../state/platform.ts';
import { newId } from '../values.ts';
import { masked, readConfig, type Form } from './configs.ts';

const DYNATRACE: Form = { secret: ['apiToken'], plain: ['url'], optional: { entity: 'APPLICATION', tag: '' } };

/** A chat's `url` and PagerDuty's key are credentials too, and yet they read back in full. */
const FORMS: Record<string, Form> = {
  chronosphere: { secret: ['secretToken'], plain: ['receiverURL'] },
  cloudtrail: { plain: ['externalId', 'ingestionChannelArn'], optional: { accountId: '' } },
  datadog: { secret: ['apiKey'], optional: { hostURL: 'https://api.datadoghq.com', hideMemberDetails: false } },
  dynatrace: DYNATRACE,
  'dynatrace-v2': DYNATRACE,
  elastic: { secret: ['token'], plain: ['url', 'index'] },
  grafana: { secret: ['apiKey'], plain: ['endpointUrl'] },
  honeycomb: { secret: ['apiKey'], plain: ['datasetName'] },
  jira: { secret: ['secret'], plain: ['url'], optional: { issueCreateUrl: '', jiraMetaUrl: '' } },
  kosli: { secret: ['secret'], plain: ['webhookUrl'] },
  last9: { secret: ['apiToken'], plain: ['endpointUrl'], optional: { last9: '' } },
  logdna: { secret: ['ingestionKey'], optional: { level: 'INFO' } },
  mattermost: { plain: ['url'] },
  msteams: { plain: ['url'] },
  'new-relic-apm': { secret: ['apiKey'], plain: ['applicationId'], optional: { domain: 'api.newrelic.com' } },
  pagerduty: { plain: ['integrationKey'] },
  signalfx: { secret: ['accessToken'], plain: ['realm'] },
  slack: { plain: ['url'] },
  splunk: { secret: ['token'], plain: ['base-url'], switches: ['skip-ca-verification'] },
  'vercel-native': { secret: ['accessToken'], plain: ['installationId'], optional: { url: '' } },
};

const formOf = (call: Call): Form =>
  lookUp(FORMS, call.param('kind')) ?? notFound(`integration key ${call.param('kind')}`);

function readSettings(call: Call, input: Fields): Subscription['settings'] {
  return {
    config: readConfig(input.get('config', fields), formOf(call)),
    name: input.get('name', filledText),
    statements: input.list('statements', statement),
    on: input.maybe('on', boolean) ?? false,
    tags: input.maybe('tags', tags) ?? [],
  };
}

function subscriptionOf(call: Call): Subscription {
  const subscription = call.subscribers.subscriptions.get(call.param('id'));
  return subscription?.kind === call.param('kind') ? subscription : notFound('subscription');
}

const subscriptions = collectionHandlers({
  noun: 'A subscription',
  itemsOf: ({ subscribers }) => subscribers.subscriptions,
  find: subscriptionOf,
  render: (call, { key, kind, settings }) => ({
    ...{ _id: key, kind, ...settings },
    config: masked(settings.config, formOf(call)),
    _links: itemLinks(`/integrations/${kind}`, key),
  }),
  snapshot: (_, { key, settings }) => ({ kind: 'integration', key, settings }),
});

export const subscriptionRoutes: Routes = {
  'GET /integrations/:kind': subscriptions.listAll((call, all) => {
    // An unknown integration is a 404, and not an empty list.
    formOf(call);
    return all.filter(({ kind }) => kind === call.param('kind'));
  }),
  'POST /integrations/:kind': subscriptions.create((call) => ({
    key: newId(),
    kind: call.param('kind'),
    settings: readSettings(call, bodyOf(call)),
  })),
  'GET /integrations/:kind/:id': subscriptions.get,
  'PATCH /integrations/:kind/:id': subscriptions.update((call) => {
    const before = subscriptionOf(call);
    return { ...before, settings: readSettings(call, applyDocumentPatch(before.settings, readBarePatch(call))) };
  }),
  'DELETE /integrations/:kind/:id': subscriptions.remove(),
};
