// SDK connections, and the payload that each one is served: the last word on what an application gets.
import { isRecord } from '../../core/schema.ts';
import { found } from '../api/errors.ts';
import { route, type Routes } from '../api/route.ts';
import { strict, string } from '../api/schema.ts';
import { resolveConstants } from '../constants/references.ts';
import { newId, type Organization } from '../organization/state.ts';
import { compileDefinition } from './definition.ts';

/** A connection's options. The sandbox leaves them all off, as they are by default. */
const OPTIONS = [
  'encryptPayload',
  'hashSecureAttributes',
  'includeVisualExperiments',
  'includeDraftExperiments',
  'includeDraftExperimentRefs',
  'includeExperimentNames',
  'includeRedirectExperiments',
  'includeRuleIds',
  'includeProjectIdInMetadata',
  'includeCustomFieldsInMetadata',
  'includeTagsInMetadata',
  'proxyEnabled',
];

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

export const payloadRoutes: Routes = {
  'POST /api/v1/sdk-connections': route(
    { body: strict({ name: string, language: string, environment: string }, {}) },
    ({ org, now, body: { name, language, environment } }) => {
      found(org.environments.get(environment), `Environment ${environment} does not exist!`);
      const key = newId('sdk');
      org.connections.set(key, environment);
      const sdkConnection = {
        ...{ id: newId('sdk'), name, organization: org.id, dateCreated: now, dateUpdated: now, key },
        ...{ languages: [language], sdkVersion: '1.7.0', environment, project: '', projects: [] },
        ...{ encryptionKey: key, proxySigningKey: key, proxyHost: '', allowedCustomFieldsInMetadata: [] },
        ...Object.fromEntries(OPTIONS.map((option) => [option, false])),
      };
      return { sdkConnection };
    },
  ),

  'GET /api/v1/sdk-payload/:id': route({}, ({ org, now, params }) => {
    const environment = found(org.connections.get(params.id), 'Invalid API Key');
    const features = [...org.features.values()].flatMap(({ id, live }): [string, object][] => {
      const scope = { constants: org.constants, environment, project: live.metadata.project };
      const definition = compileDefinition(org, live, environment, now, (value) => resolveConstants(value, scope));
      const rules = definition?.rules?.map((rule) => ({ ...rule, condition: withListsInline(org, rule.condition) }));
      return definition ? [[id, { ...definition, rules }]] : [];
    });
    return { status: 200, features: Object.fromEntries(features), dateUpdated: now };
  }),
};
