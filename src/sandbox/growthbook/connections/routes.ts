// SDK connections. Every reply holds the connection's three secrets, which a caller can neither choose nor rotate.
import { randomBytes } from 'node:crypto';
import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, type Call, type Routes } from '../api/route.ts';
import { boolean, booleanText, strict, string, strings, type Infer } from '../api/schema.ts';
import { assertScopeExists, isInScope, newId, type Organization } from '../organization/state.ts';
import { checkedSdkVersion } from './sdks.ts';
import type { Connection } from './types.ts';

const CONNECTIONS = '/api/v1/sdk-connections';

/** Options that start as false. */
const switches = {
  encryptPayload: boolean,
  hashSecureAttributes: boolean,
  includeVisualExperiments: boolean,
  includeDraftExperiments: boolean,
  includeDraftExperimentRefs: boolean,
  includeExperimentNames: boolean,
  includeRedirectExperiments: boolean,
  includeRuleIds: boolean,
  includeProjectIdInMetadata: boolean,
  includeCustomFieldsInMetadata: boolean,
  includeTagsInMetadata: boolean,
};
const details = {
  ...switches,
  sdkVersion: string,
  projects: strings,
  allowedCustomFieldsInMetadata: strings,
  proxyEnabled: boolean,
  proxyHost: string,
  // These three are absent until they are sent.
  includeExperimentScheduleInMetadata: boolean,
  remoteEvalEnabled: boolean,
  savedGroupReferencesEnabled: boolean,
};
const essentials = { name: string, language: string, environment: string };
const updateBody = strict({}, { ...essentials, ...details });

const PAID_OPTIONS = [
  ['encryptPayload', 'encrypt-features-endpoint'],
  ['hashSecureAttributes', 'hash-secure-attributes'],
  ['remoteEvalEnabled', 'remote-evaluation'],
] as const;

/** The reply to an update has these fields only if they were sent, although the connection keeps them. */
const SHOWN_IF_SENT = ['name', 'languages', 'environment', 'allowedCustomFieldsInMetadata', ...Object.keys(switches)];

/** Returns the fields to store. Only what is sent is checked, except that the language and the version must agree. */
function checkedChanges(org: Organization, body: Infer<typeof updateBody>, before: Connection): Partial<Connection> {
  const { language, ...fields } = body;
  if (body.name !== undefined && body.name.length < 3) throw new ApiError('Name length must be at least 3 characters');
  if (body.environment !== undefined)
    found(org.environments.get(body.environment), `Environment ${body.environment} does not exist!`);
  assertScopeExists(org, body.projects);
  const sdkVersion = checkedSdkVersion(
    language ?? before.languages[0] ?? '',
    body.sdkVersion || before.sdkVersion,
    body,
  );
  const paid = PAID_OPTIONS.find(([option]) => body[option]);
  if (paid && !org.licensed) throw new ApiError(`Feature ${paid[1]} requires premium subscription!`);
  return { ...fields, sdkVersion, ...(language && { languages: [language] }) };
}

function blankConnection(org: Organization, now: string): Connection {
  const off = Object.fromEntries(Object.keys(switches).map((name) => [name, false]));
  const unset = { ...(off as Record<keyof typeof switches, boolean>), allowedCustomFieldsInMetadata: [] };
  return {
    ...{ id: newId('sdk'), name: '', organization: org.id, dateCreated: now, dateUpdated: now },
    ...{ languages: [], sdkVersion: '', environment: '', projects: [], proxyEnabled: false, proxyHost: '' },
    ...unset,
    key: `sdk-${randomBytes(8).toString('hex')}`,
    encryptionKey: randomBytes(16).toString('base64'),
    proxySigningKey: randomBytes(16).toString('hex'),
  };
}

const view = (connection: Connection): object => ({ ...connection, project: connection.projects[0] ?? '' });

const connectionOf = ({ org, params }: Call): Connection =>
  found(org.connections.get(params.id), 'Could not find sdkConnection with that id');

export const connectionWithKey = (org: Organization, clientKey: string): Connection | undefined =>
  [...org.connections.values()].find(({ key }) => key === clientKey);

const connections = collectionHandlers({
  name: 'sdkConnection',
  itemsOf: ({ org }) => org.connections,
  find: connectionOf,
  view: (_, connection) => view(connection),
});
const listQuery = strict({}, { ...paging, projectId: string, withProxy: booleanText });

export const connectionRoutes: Routes = {
  [`GET ${CONNECTIONS}`]: route({ query: listQuery }, ({ org, query }) => {
    const listed = [...org.connections.values()].filter(
      (each) => isInScope(each, query.projectId) && (each.proxyEnabled || !query.withProxy),
    );
    return page('connections', listed, query, view);
  }),

  [`POST ${CONNECTIONS}`]: connections.save(strict(essentials, details), ({ org, now, body }) => {
    const blank = blankConnection(org, now);
    return { ...blank, ...checkedChanges(org, body, blank) };
  }),

  [`GET ${CONNECTIONS}/lookup/:id`]: route({}, ({ org, params }) => ({
    sdkConnection: view(found(connectionWithKey(org, params.id), 'Could not find sdkConnection with that key')),
  })),

  [`GET ${CONNECTIONS}/:id`]: connections.get,

  [`PUT ${CONNECTIONS}/:id`]: route({ body: updateBody }, (call) => {
    const connection = connectionOf(call);
    const changes = checkedChanges(call.org, call.body, connection);
    Object.assign(connection, changes, { dateUpdated: call.now });
    const shown = Object.entries(view(connection)).filter(([name]) => name in changes || !SHOWN_IF_SENT.includes(name));
    return { sdkConnection: Object.fromEntries(shown) };
  }),

  [`DELETE ${CONNECTIONS}/:id`]: connections.remove,
};
