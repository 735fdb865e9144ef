import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { generateSchemas } from '../../scripts/schemas/generate.ts';
import { parseConfig } from '../../src/files/index.ts';
import { fieldNamesOf, schemaAt } from '../../src/files/schema/shape.ts';
import { PARTS } from '../../src/kinds/ai-config/variation.ts';
import { kindNamed, KINDS_AS_LISTED } from '../../src/kinds/index.ts';
import { read } from '../files/support.ts';

const text = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const names = readdirSync(new URL('../../schemas', import.meta.url));

it.each(names)('%s is a sound JSON Schema', (name) => {
  const ajv = new Ajv();
  expect(ajv.validateSchema(JSON.parse(text(`schemas/${name}`))), ajv.errorsText()).toBe(true);
});

it('schemas/ is what `npm run schemas` writes', async () => {
  const committed = Object.fromEntries(names.map((name) => [name, text(`schemas/${name}`)]));
  expect(committed).toEqual(Object.fromEntries(await generateSchemas()));
});

it.each(KINDS_AS_LISTED)('editors are led to the schema of $name', ({ name, codec }) => {
  const { allOf } = JSON.parse(text('schemas/document.schema.json'));
  const { then } = allOf.find((each) => each.if.properties.kind.const === codec.schema.title);
  expect(then).toEqual({ $ref: `${name}.schema.json` });
});

/** Merged although no file spells it out. */
const IMPLICIT = { 'ai-tool': ['behind'] };
/** Said about a resource, and never sent to a vendor. */
const ANNOTATIONS = { flag: ['schema', 'removeBy'] };
/** In the schema only so that it can be refused with the reason. */
const REFUSED = { 'ai-config': ['enabled'] };

it.each(KINDS_AS_LISTED)('a file can write and ignore exactly the fields that a $name merges', (kind) => {
  const { schema } = kind.codec;
  const wide = Object.keys(kind.fields).filter((field) => !IMPLICIT[kind.name]?.includes(field));
  const perEnvironment = Object.keys(kind.environmentFields);
  const [kindField, keyField] = schema.required;
  const structure = [kindField, keyField, 'ignore', 'environments', 'schedule', ...(ANNOTATIONS[kind.name] ?? [])];
  const written = (path) => new Set(fieldNamesOf(schemaAt(schema, path)).filter((name) => !structure.includes(name)));
  const ignorable = (path) => new Set(schemaAt(schema, [...path, 'ignore', 0]).enum);

  expect(written([])).toEqual(new Set(kind.home === 'environment' ? perEnvironment : wide));
  expect(written(['environments', 'any'])).toEqual(new Set([...perEnvironment, ...(REFUSED[kind.name] ?? [])]));
  expect(ignorable([])).toEqual(new Set([...wide, ...perEnvironment]));
  expect(ignorable(['environments', 'any'])).toEqual(new Set(perEnvironment));
});

it('a file can write exactly the parts that an AI variation merges', () => {
  const variation = schemaAt(kindNamed('ai-config').codec.schema, ['variations', 0]);
  expect(fieldNamesOf(variation)).toEqual(['key', ...PARTS]);
});

it.each([...text('docs/files.md').matchAll(/^```yaml\n(.*?)^```/gms)].map(([, block]) => block))(
  'example %# of the manual is valid',
  async (block) => {
    const isConfig = parseAllDocuments(block)[0].has('provider');
    if (isConfig) expect(parseConfig(Buffer.from(block)).project).toBe('shop');
    else expect((await read(block)).diagnostics).toEqual([]);
  },
);
