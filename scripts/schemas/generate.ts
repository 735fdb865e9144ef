// Turns the schemas that src/ declares into the texts of the files in schemas/.
import { format } from 'prettier';
import { ignore } from '../../src/kinds/common-schemas.ts';
import { KINDS_AS_LISTED } from '../../src/kinds/index.ts';
import { templateSchema } from '../../src/kinds/template.ts';
import { testSchema } from '../../src/kinds/test-suite.ts';
import { configSchema } from '../../src/model/config-schema.ts';
import { mapValues } from '../../src/model/json.ts';
import { define, type DocumentSchema, type Schema } from '../../src/model/schema.ts';

type Published = Record<string, unknown>;

/** Files that hold nothing but definitions. */
const SHARED = [
  { file: 'common', title: 'Common fields', description: 'Fields that several kinds of document share.' },
  {
    file: 'targeting',
    title: 'Targeting',
    description: 'Who is served what: shared by flags, segments and AI configs.',
  },
];

/** The members of a `Schema` that are ours, and no keywords of JSON Schema. */
const PRIVATE = ['file', 'isRequired', 'definition', 'takesTemplate', 'isByEnvironment', 'isConfidential', 'identity'];

/** These keywords lead, so that a reader sees what a schema is before its details. */
const LEADING = ['title', 'description', 'type', 'required'];

function fileName(file: string): string {
  return `${file}.schema.json`;
}

/** Each file's text, by its name. */
export async function generateSchemas(): Promise<Map<string, string>> {
  const documents = [...KINDS_AS_LISTED.map(({ codec }) => codec.schema), testSchema, templateSchema];
  const publisher = new Publisher();
  const roots = [...documents, configSchema, ...SHARED].map((schema) => ({
    file: schema.file,
    root: publisher.publish(schema, schema.file),
  }));
  // No schema of ours refers to this definition, but a user's may.
  publisher.publish(define('common', 'ignore', ignore()), 'common');

  const texts = new Map<string, string>();
  for (const { file, root } of [...roots, { file: 'document', root: anyDocument(documents) }]) {
    const schema = {
      $schema: 'http://json-schema.org/draft-07/schema#',
      ...root,
      definitions: publisher.definitions[file],
    };
    texts.set(fileName(file), await format(JSON.stringify(schema, null, 2), { parser: 'json', printWidth: 120 }));
  }
  return texts;
}

/** The schema that editors are pointed to. It picks another by the document's `kind`. */
function anyDocument(documents: readonly DocumentSchema[]): Published {
  return {
    title: 'flagplan document',
    description: 'Any document in a flagplan folder, told apart by its kind.',
    type: 'object',
    required: ['kind'],
    properties: { kind: { description: 'What the document declares.', enum: documents.map(({ title }) => title) } },
    allOf: documents.map(({ file, title }) => ({
      if: { required: ['kind'], properties: { kind: { const: title } } },
      then: { $ref: fileName(file) },
    })),
  };
}

/** An editor sees a document before it is expanded, so it must not ask for a field that a template may bring. */
function withUseExcusingFields(schema: Schema): Published {
  const own = schema.identity ?? [];
  const excused = schema.takesTemplate ? (schema.required ?? []).filter((name) => !own.includes(name)) : [];
  if (excused.length === 0) return { ...schema };
  return {
    ...schema,
    required: own.length > 0 ? own : undefined,
    if: { required: ['use'] },
    else: { required: excused },
  };
}

/** Replaces each defined schema with a `$ref`, and collects the definitions. */
class Publisher {
  /** By file, and then by name. */
  readonly definitions: Record<string, Record<string, Published>> = {};

  /** `schema` as it is spelled in `file`. */
  publish(schema: Schema, file: string): Published {
    const { definition } = schema;
    // A use of a definition spells out only the keywords that it changes, such as its description.
    const inherited: Published = { ...definition?.schema };
    const keywords = Object.entries(definition ? schema : withUseExcusingFields(schema)).filter(
      ([keyword, value]) => value !== undefined && value !== inherited[keyword] && !PRIVATE.includes(keyword),
    );
    const rank = (keyword: string): number => [...LEADING, keyword].indexOf(keyword);
    const published = keywords
      .toSorted(([a], [b]) => rank(a) - rank(b))
      .map(([keyword, value]) => [keyword, this.#publishKeyword(keyword, value, file)]);
    return { ...Object.fromEntries(published), ...(definition && { $ref: this.#refer(definition, file) }) };
  }

  #publishKeyword(keyword: string, value: unknown, file: string): unknown {
    if (keyword === 'properties' || keyword === 'patternProperties') {
      return mapValues(value as Record<string, Schema>, (each) => this.publish(each, file));
    }
    const holdsSchema = keyword === 'items' || (keyword === 'additionalProperties' && value !== false);
    return holdsSchema ? this.publish(value as Schema, file) : value;
  }

  #refer({ file, name, schema }: NonNullable<Schema['definition']>, from: string): string {
    const published = this.publish(schema, file);
    const known = ((this.definitions[file] ??= {})[name] ??= published);
    if (JSON.stringify(known) !== JSON.stringify(published)) {
      throw new Error(`Two different schemas are defined as "${name}" in ${fileName(file)}. Rename one.`);
    }
    return `${file === from ? '' : fileName(file)}#/definitions/${name}`;
  }
}
