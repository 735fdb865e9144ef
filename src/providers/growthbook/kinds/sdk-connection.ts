import { type SdkConnection, sdkConnectionKind } from '../../../kinds/platform/sdk-connection.ts';
import { isList } from '../../../model/json.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import { boundAdapter } from '../../bound/adapter.ts';
import { path } from '../../http/index.ts';
import { partialUpdate } from '../../mapping.ts';
import type { Edit } from '../../provider.ts';
import { readList, refusedWith, writable } from '../api.ts';
import { needingLicence } from '../licence.ts';
import { ProjectScope } from '../project-scope.ts';
import type { Session } from '../session.ts';
import type { KindSupport } from './support.ts';

interface WireConnection {
  readonly id: string;
  readonly name?: string;
  readonly environment?: string;
  readonly languages?: readonly string[];
  readonly projects?: readonly string[];
  readonly key?: string;
  readonly encryptionKey?: string;
  readonly proxySigningKey?: string;
}

const CONNECTIONS = path`/api/v1/sdk-connections`;
const SHORTEST_NAME = 3;

export const sdkConnection: KindSupport = {
  kind: sdkConnectionKind,
  adapter(session) {
    const { http, connection } = session;
    const scope = session.shared(ProjectScope);
    const adapter = boundAdapter(session, sdkConnectionKind, {
      ...writable<WireConnection>(http, CONNECTIONS, 'sdkConnection'),
      isGone: (error) => refusedWith(error, /could not find/i),
      idOf: ({ id }) => id,
      routeOf: () => CONNECTIONS,
      list: () => listConnections(session),
      isInScope: ({ environment = '', projects = [] }) =>
        connection.environments.includes(environment) &&
        (projects.length === 0 || projects.includes(connection.project)),
      traits: [['environment', 'name']],
      minted: ({ key, encryptionKey, proxySigningKey }) => [key, encryptionKey, proxySigningKey],
      decode: ({ languages = [] }) => ({ language: languages[0] ?? 'other' }),
      readMore: (natives, keyOf) =>
        Promise.all(natives.map((each) => scope.decode('sdk-connection', keyOf(each), each))),
      create: ({ key }, given) => scope.encode({ name: key, projects: [connection.project], ...given }),
      async update({ path: own, changed, target }) {
        // GrowthBook checks a language against the version in the same request.
        const version = changed.language === undefined ? {} : { sdkVersion: target.fields.sdkVersion };
        return partialUpdate('PUT', own, await scope.encode({ ...changed, ...version }));
      },
      refusal: (edit) => refusal(session, edit),
    });
    return needingLicence(session, adapter);
  },
};

function listConnections({ http }: Session): Promise<WireConnection[]> {
  return readList<WireConnection>(http, { path: CONNECTIONS, name: 'connections' }, ({ id }) => id);
}

/** The names of the connections that serve other projects' flags in an environment, and that are not this folder's. */
export async function foreignConnectionsIn(session: Session, key: string): Promise<string[]> {
  const [project, roster] = [await session.project(), await session.connection.roster()];
  const ours = roster.addresses(sdkConnectionKind).map((address) => roster.idOf(address));
  const servesOthers = ({ projects = [] }: WireConnection): boolean =>
    projects.length === 0 ? project.names.size > 1 : projects.some((each) => each !== project.id);
  return (await listConnections(session))
    .filter((each) => each.environment === key && servesOthers(each) && !ours.includes(each.id))
    .map(({ id, name = id }) => name);
}

async function refusal(session: Session, edit: Edit<SdkConnection>): Promise<Sentence | undefined> {
  if (!edit.target) return undefined;
  const { name = edit.target.key, projects = [] } = edit.target.fields;
  if (name.length < SHORTEST_NAME)
    return say`GrowthBook wants a name of ${SHORTEST_NAME} characters or more. Give it one.`;
  if (projects.length === 0 || !edit.changes.some(({ field }) => field === 'projects')) return undefined;

  const scope = session.shared(ProjectScope);
  const [{ id }, { projects: ids }] = await Promise.all([session.project(), scope.encode({ projects })]);
  return (
    (await scope.refusal(edit)) ??
    (isList(ids) && ids.includes(id)
      ? undefined
      : say`Its projects leave out this folder's own. Add ${session.connection.project}, or declare it in the folder of one of them.`)
  );
}
