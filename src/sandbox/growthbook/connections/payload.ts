// The payload that an SDK connection is served: the last word on what an application gets.
import { isRecord } from '../../core/schema.ts';
import type { Reply } from '../../core/vendor.ts';
import { found, notImplemented } from '../api/errors.ts';
import { route, type Routes } from '../api/route.ts';
import { resolveConstants } from '../constants/references.ts';
import { compileDefinition } from '../features/definition.ts';
import { isInScope, type Organization } from '../organization/state.ts';
import { connectionWithKey } from './routes.ts';
import type { Connection } from './types.ts';

/** A payload spells each list group out, with numbers where the group's attribute is a number. */
function withListsInline(org: Organization, condition: unknown): unknown {
  if (Array.isArray(condition)) return condition.map((each) => withListsInline(org, each));
  if (!isRecord(condition)) return condition;
  const entries = Object.entries(condition).map(([name, operand]): [string, unknown] => {
    if (name !== '$inGroup' && name !== '$notInGroup') return [name, withListsInline(org, operand)];
    const { attributeKey = '', values = [] } = org.groups.get(String(operand)) ?? {};
    const holdsNumbers = org.attributes.get(attributeKey)?.datatype === 'number';
    return [name === '$inGroup' ? '$in' : '$nin', holdsNumbers ? values.map(Number) : values];
  });
  return Object.fromEntries(entries);
}

function payloadOf(org: Organization, connection: Connection, now: string): object {
  const { environment, encryptPayload, hashSecureAttributes } = connection;
  if (encryptPayload || hashSecureAttributes) throw notImplemented('encrypted or hashed payloads');
  const features = [...org.features.values()].flatMap(({ id, live }): [string, object][] => {
    if (!isInScope(connection, live.metadata.project)) return [];
    const scope = { constants: org.constants, environment, project: live.metadata.project };
    const definition = compileDefinition(org, live, environment, now, (value) => resolveConstants(value, scope));
    const rules = definition?.rules?.map((rule) => ({ ...rule, condition: withListsInline(org, rule.condition) }));
    return definition ? [[id, { ...definition, rules }]] : [];
  });
  return { status: 200, features: Object.fromEntries(features), dateUpdated: now };
}

/** Answers an SDK, which has a client key and no token. */
export function replyToSdk(org: Organization, clientKey: string, now: string): Reply {
  const connection = connectionWithKey(org, clientKey);
  if (!connection) return { status: 400, body: { status: 400, error: 'Invalid API Key' } };
  return { status: 200, body: payloadOf(org, connection, now) };
}

export const payloadRoutes: Routes = {
  'GET /api/v1/sdk-payload/:id': route({}, ({ org, now, params }) =>
    payloadOf(org, found(connectionWithKey(org, params.id), 'Invalid API Key'), now),
  ),
};
