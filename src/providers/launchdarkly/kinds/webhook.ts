import { webhookKind } from '../../../kinds/platform/webhook.ts';
import type { Statement } from '../../../kinds/statements.ts';
import { equal } from '../../../model/json.ts';
import { boundAdapter } from '../../bound/adapter.ts';
import { api, itemsOf } from '../api.ts';
import { byId, type Identified, loggedById, settingsPatch } from '../outbound.ts';
import { decodeStatements } from '../statements.ts';
import type { KindSupport } from './support.ts';

interface WireWebhook extends Identified {
  readonly name?: string;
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
      // A webhook need not have a name, and an empty one is none.
      list: async () =>
        itemsOf<WireWebhook>(await session.http.get(WEBHOOKS), WEBHOOKS).map(({ name, ...rest }) => ({
          ...rest,
          ...(name && { name }),
        })),
      traits: [['name'], ['url', 'statements']],
      renamed: { active: 'on' },
      decode: ({ secret, on = false, statements }) => ({
        secret: secret ? secret : null,
        active: on,
        statements: decodeStatements(statements),
      }),
      create: ({ key }, given) => ({ name: key, on: true, ...given, sign: given.secret !== undefined }),
      // A filter is cleared by removing it.
      update: ({ changed, ...update }) =>
        settingsPatch({
          ...update,
          changed: equal(changed.statements, []) ? { ...changed, statements: null } : changed,
        }),
    }),
};
