import { DESTINATION_TYPES, destinationKind } from '../../../kinds/platform/destination.ts';
import { boundAdapter } from '../../bound/adapter.ts';
import { api, itemsOf, unexpectedReply } from '../api.ts';
import { needingEnterprise } from '../enterprise.ts';
import { byId, type Identified, loggedById, settingsPatch } from '../outbound.ts';
import type { Session } from '../session.ts';
import type { KindSupport } from './support.ts';

interface WireDestination extends Identified {
  readonly on?: boolean;
  readonly _links?: { readonly self?: { readonly href?: string } };
  /** Taken from its link. */
  readonly environment?: string;
}

const DESTINATIONS = api`/destinations`;

export const destination: KindSupport = {
  kind: destinationKind,
  ...loggedById('destination', ({ project }) => `proj/${project}:env/*:`),
  adapter(session) {
    const adapter = boundAdapter(session, destinationKind, {
      ...byId<WireDestination>(session),
      routeOf: ({ environment = '' }) => api`/destinations/${session.project}/${environment}`,
      list: () => listDestinations(session),
      isInScope: ({ environment = '', type = '' }) =>
        session.connection.environments.includes(environment) && DESTINATION_TYPES.includes(type),
      traits: [['environment', 'type', 'name']],
      renamed: { type: 'kind', active: 'on' },
      decode: ({ on = false }) => ({ active: on }),
      create: ({ key }, { environment, ...given }) => ({ name: key, on: true, ...given }),
      update: settingsPatch,
    });
    return needingEnterprise('Data Export', adapter);
  },
};

/** The only list is of the whole account, and only a destination's link says where it lives. */
async function listDestinations({ http, project }: Session): Promise<WireDestination[]> {
  return itemsOf<WireDestination>(await http.get(DESTINATIONS), DESTINATIONS).flatMap((each) => {
    const [, home, environment] = /\/destinations\/([^/]+)\/([^/]+)\/[^/]+$/.exec(each._links?.self?.href ?? '') ?? [];
    if (home === undefined) throw unexpectedReply(DESTINATIONS);
    return home === project ? { ...each, environment } : [];
  });
}
