// A webhook's name is optional and may repeat, and every reply shows its secret in full.
import { randomBytes } from 'node:crypto';
import { bodyOf, ok, type Call, type Routes } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { applyDocumentPatch, readBarePatch } from '../http/document-patch.ts';
import { notFound } from '../http/errors.ts';
import { boolean, tags, text, webAddress, type Fields } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { statement } from '../people/statements.ts';
import type { Webhook } from '../state/platform.ts';
import { newId } from '../values.ts';

function readSettings(input: Fields): Webhook['settings'] {
  const statements = input.list('statements', statement);
  return {
    name: input.maybe('name', text) || undefined,
    url: input.get('url', webAddress),
    secret: input.maybe('secret', text) || undefined,
    statements: statements.length > 0 ? statements : undefined,
    on: input.get('on', boolean),
    tags: input.maybe('tags', tags) ?? [],
  };
}

const render = ({ key, settings }: Webhook): object => ({ _id: key, ...settings, _links: itemLinks('/webhooks', key) });

const webhookOf = (call: Call): Webhook => call.subscribers.webhooks.get(call.param('id')) ?? notFound('webhook');

const webhooks = collectionHandlers({
  noun: 'A webhook',
  itemsOf: ({ subscribers }) => subscribers.webhooks,
  find: webhookOf,
  render: (_, webhook) => render(webhook),
  snapshot: (_, webhook) => ({ kind: 'webhook', ...webhook }),
});

/** `sign` is not stored: a webhook is signed if it has a secret. */
const createWebhook = webhooks.create((call) => {
  const body = bodyOf(call);
  const settings = readSettings(body);
  const secret = body.get('sign', boolean) ? (settings.secret ?? randomBytes(16).toString('hex')) : undefined;
  return { key: newId(), settings: { ...settings, secret } };
});

export const webhookRoutes: Routes = {
  'GET /webhooks': webhooks.listAll(),
  // 200, where other creates answer 201.
  'POST /webhooks': (call) => ok(createWebhook(call).body),
  'GET /webhooks/:id': webhooks.get,
  'PATCH /webhooks/:id': webhooks.update((call) => {
    const before = webhookOf(call);
    return { ...before, settings: readSettings(applyDocumentPatch(render(before), readBarePatch(call))) };
  }),
  'DELETE /webhooks/:id': webhooks.remove(),
};
