import { INTEGRATION_TYPES, integrationKind } from '../../../kinds/platform/integration.ts';
import type { Statement } from '../../../kinds/statements.ts';
import { suggestion } from '../../../model/cursor.ts';
import { say } from '../../../model/sentence.ts';
import { boundAdapter } from '../../bound/adapter.ts';
import type { Path } from '../../http/index.ts';
import { api } from '../api.ts';
import { byId, type Identified, listOfParent, loggedById, settingsPatch } from '../outbound.ts';
import { decodeStatements } from '../statements.ts';
import type { KindSupport } from './support.ts';

interface WireSubscription extends Identified {
  readonly on?: boolean;
  readonly statements?: readonly Statement[];
}

const routeOf = ({ type = '' }: { readonly type?: string }): Path => api`/integrations/${type}`;

export const integration: KindSupport = {
  kind: integrationKind,
  ...loggedById('integration'),
  adapter: (session) =>
    boundAdapter(session, integrationKind, {
      ...byId<WireSubscription>(session),
      routeOf,
      parent: ['type'],
      everyParent: () => Promise.resolve(INTEGRATION_TYPES.map((type) => ({ type }))),
      list: async (parent) =>
        (await listOfParent<WireSubscription>(session, routeOf(parent))).map((each) => ({ ...each, ...parent })),
      traits: [['type', 'name']],
      renamed: { active: 'on' },
      decode: ({ on = false, statements }) => ({ active: on, statements: decodeStatements(statements) }),
      create: ({ key }, { type, ...given }) => ({ name: key, on: true, ...given }),
      update: settingsPatch,
      async refusal({ live, target }) {
        const { type = '' } = target?.fields ?? {};
        if (live || INTEGRATION_TYPES.includes(type) || (await session.http.find(routeOf({ type })))) return undefined;
        return say`LaunchDarkly has no integration of the type ${type}. ${suggestion(type, INTEGRATION_TYPES)}`;
      },
    }),
};
