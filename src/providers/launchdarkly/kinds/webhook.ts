import { webhookKind } from '../../../kinds/platform/webhook.ts';
import type { Statement } from '../../../kinds/statements.ts';
import { boundAdapter } from '../../bound/adapter.ts';
import { api, itemsOf } from '../api.ts';
import { byId, type Identified, loggedById, settingsPatch } from '../outbound.ts';
import { decodeStatements } from '../statements.ts';
import type { KindSupport } from './support.ts';

interface WireWebhook extends Identified {
  readonly secret?: string;
  readonly on?: boolean;
  readonly statements?: readonly Statement[];
}

const WEBHOOKS = api`/webhooks`;

export const webhook: KindSupport = {
  kind: webhookKind,
  ...loggedById('webhook'),
  adapter: (session) =>
    boundAdapter(session, webhookKind, {
      ...byId<WireWebhook>(session),
      routeOf: () => WEBHOOKS,
      list: async () => itemsOf<WireWebhook>(await session.http.get(WEBHOOKS), WEBHOOKS),
      // A webhook need not have a name.
      marks: [['name'], ['url', 'statements']],
      renamed: { active: 'on' },
      decode: ({ secret, on = false, statements }) => ({
        secret: secret ? secret : null,
        active: on,
        statements: decodeStatements(statements),
      }),
      create: ({ key }, given) => ({ name: key, on: true, ...given, sign: given.secret !== undefined }),
      update: settingsPatch,
    }),
};
