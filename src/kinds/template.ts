// A `kind: Template` document. It declares no resource: files/templates puts its body into the documents that use it.
import * as s from '../model/schema.ts';
import { kindDocument } from './common-schemas.ts';
import { KINDS_AS_LISTED } from './index.ts';

/** The fields of a schema and of its parts, at each place where a template can be used. */
function fieldsAtUses({ properties = {}, items, additionalProperties, takesTemplate }: s.Schema): [string, s.Schema][] {
  const parts = [...Object.values(properties), items, additionalProperties].flatMap((part) => part || []);
  return [...(takesTemplate ? Object.entries(properties) : []), ...parts.flatMap(fieldsAtUses)];
}

/** A body is checked only where it is used, since any value in it can be a parameter. These are for editors to offer. */
function bodyFields(): s.Properties {
  const fields = KINDS_AS_LISTED.filter(({ codec }) => codec.schema.properties?.environments)
    .flatMap(({ codec }) => fieldsAtUses(codec.schema))
    .filter(([name]) => name !== 'kind' && name !== 'key');
  const described = new Map<string, s.Schema>();
  for (const [name, { description }] of fields) if (!described.has(name)) described.set(name, s.anything(description));
  return Object.fromEntries(described);
}

const { properties: { use, with: given, ...properties } = {}, ...document } = kindDocument(
  { file: 'template', title: 'Template', description: 'Fields that documents, environments or rules share.' },
  {
    key: s.required(s.nonEmptyText('What "use" calls it.')),
    description: s.text('What it is for.', { default: '' }),
    parameters: s.record(
      s.anything('Its default. null makes it required.'),
      'Values that each use can give under "with". The body names one as "${name}".',
      { default: {} },
    ),
    body: s.required({
      ...s.anyObject('The fields of a document, of an environment or of a rule.'),
      properties: bodyFields(),
    }),
  },
);

/** A template builds on another through a `use` in its body, so it has none at its top. */
export const templateSchema: s.DocumentSchema = { ...document, properties, takesTemplate: false };
