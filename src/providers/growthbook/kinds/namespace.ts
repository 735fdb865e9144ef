import { namespaceKind } from '../../../kinds/platform/namespace.ts';
import { listed, say } from '../../../model/sentence.ts';
import { hasStatus } from '../../errors.ts';
import { path } from '../../http/index.ts';
import { partialUpdate } from '../../mapping.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { readList, writable } from '../api.ts';
import { needingLicence } from '../licence.ts';
import { inSettings } from '../settings.ts';
import type { KindSupport } from './support.ts';

const NAMESPACES = path`/api/v1/namespaces`;

/** GrowthBook chooses the id. The name is unique, so it serves as the key, and a repeated creation is refused. */
type WireNamespace = { readonly id: string; readonly displayName: string };

type Member = { readonly id: string; readonly name: string; readonly status?: string };

export const namespace: KindSupport = {
  kind: namespaceKind,
  adapter(session) {
    const { http } = session;
    const adapter = restAdapter(namespaceKind, {
      ...writable<WireNamespace>(http, NAMESPACES, 'namespace'),
      isGone: (error) => hasStatus(error, 404),
      list: () => readList<WireNamespace>(http, { path: NAMESPACES, name: 'namespaces' }, ({ id }) => id),
      keyOf: ({ displayName }) => displayName,
      idOf: ({ id }) => id,
      create: ({ key }, given) => ({ displayName: key, ...given }),
      update: ({ path: own, changed }) => partialUpdate('PUT', own, changed),
      async refusal({ live, target }) {
        if (target || !live) return undefined;
        const list = { path: path`${NAMESPACES}/${live.native.id}/memberships`, name: 'experiments' };
        const users = (await readList<Member>(http, list, ({ id }) => id)).filter(({ status }) => status !== 'stopped');
        if (users.length === 0) return undefined;
        return say`It is still used by the experiment ${listed(users.map(({ name }) => name))}. Stop that in GrowthBook first, or set status: inactive instead.`;
      },
    });
    return needingLicence(session, inSettings(namespaceKind, adapter));
  },
};
