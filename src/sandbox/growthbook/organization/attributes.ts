import { isRecord } from '../../core/schema.ts';
import { ApiError, found } from '../api/errors.ts';
import { route, type Call, type Routes } from '../api/route.ts';
import { boolean, oneOf, strict, string, strings } from '../api/schema.ts';
import { tryJson } from '../json.ts';
import { assertScopeExists, isInScope, type Attribute, type Organization } from './state.ts';

const textAttributes = (...properties: string[]): Attribute[] =>
  properties.map((property) => ({ property, datatype: 'string' }));

export const defaultAttributes = (): Attribute[] => [
  { property: 'id', datatype: 'string', hashAttribute: true },
  ...textAttributes('url', 'path', 'host', 'query'),
  { property: 'deviceType', datatype: 'enum', enum: 'desktop,mobile' },
  { property: 'browser', datatype: 'enum', enum: 'chrome,edge,firefox,safari,unknown' },
  ...textAttributes('utmSource', 'utmMedium', 'utmCampaign', 'utmTerm', 'utmContent'),
];

const datatype = oneOf('boolean', 'string', 'number', 'secureString', 'enum', 'string[]', 'number[]', 'secureString[]');
const details = {
  description: string,
  archived: boolean,
  hashAttribute: boolean,
  enum: string,
  format: oneOf('', 'version', 'date', 'isoCountryCode'),
  projects: strings,
  tags: strings,
};
export const attributeBody = strict({ property: string, datatype }, details);

const attributeOf = ({ org, params }: Call): Attribute =>
  found(org.attributes.get(params.id), `An attribute with property ${params.id} does not exists!`);

function attributesIn(condition: unknown): string[] {
  if (Array.isArray(condition)) return condition.flatMap(attributesIn);
  return Object.entries(isRecord(condition) ? condition : {}).flatMap(([key, operand]) => {
    if (['$and', '$or', '$nor', '$not'].includes(key)) return attributesIn(operand);
    return key.startsWith('$') ? [] : [key];
  });
}

/** Enforces `requireRegisteredAttributes`. Of a name with dots, only the first part is looked up. */
export function assertRegisteredAttributes(
  org: Organization,
  label: 'rule' | 'saved group',
  { condition, hashAttribute }: { condition?: string | null; hashAttribute?: string | null },
  projects: string[] = [],
): void {
  if (!org.requireRegisteredAttributes) return;
  const unknown: string[] = [];
  const elsewhere: string[] = [];
  for (const name of new Set([...(hashAttribute ? [hashAttribute] : []), ...attributesIn(tryJson(condition ?? ''))])) {
    const attribute = org.attributes.get(name.replace(/\..*/s, ''));
    const scope = projects.some(Boolean) ? (attribute?.projects ?? []) : [];
    if (!attribute || attribute.archived) unknown.push(`"${name}"`);
    else if (scope.length > 0 && !projects.some((id) => scope.includes(id))) elsewhere.push(`"${name}"`);
  }
  const complaints = [
    unknown.length > 0 && `Unknown attribute key(s) on ${label}: ${unknown.join(', ')}.`,
    elsewhere.length > 0 && `Attribute key(s) are not part of this project's scope: ${elsewhere.join(', ')}.`,
  ].filter(Boolean);
  if (complaints.length > 0) throw new ApiError(complaints.join('\n'));
}

/** The whole attribute is checked, so one that names a deleted project takes no edit until that is mended. */
function save(org: Organization, given: Attribute): object {
  assertScopeExists(org, given.projects);
  const takesValues = given.datatype === 'enum' || given.datatype.endsWith('[]');
  const attribute = { projects: [], ...given, ...(given.enum && !takesValues && { enum: '' }) };
  org.attributes.set(attribute.property, attribute);
  return { attribute };
}

export const attributeRoutes: Routes = {
  'GET /api/v1/attributes': route({ query: strict({}, { projectId: string }) }, ({ org, query }) => ({
    attributes: [...org.attributes.values()].filter((each) => !each.archived && isInScope(each, query.projectId)),
  })),

  'POST /api/v1/attributes': route({ body: attributeBody }, ({ org, body }) => {
    if (org.attributes.has(body.property))
      throw new ApiError(`An attribute with property ${body.property} already exists!`);
    if (body.property === '') throw new ApiError('Attribute property cannot empty!');
    return save(org, body);
  }),

  'PUT /api/v1/attributes/:id': route({ body: strict({}, { datatype, ...details }) }, (call) =>
    save(call.org, { ...attributeOf(call), ...call.body }),
  ),

  'DELETE /api/v1/attributes/:id': route({}, (call) => {
    call.org.attributes.delete(attributeOf(call).property);
    return { deletedProperty: call.params.id };
  }),
};
