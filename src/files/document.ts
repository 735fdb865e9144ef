import { posix } from 'node:path';
import { type Address, addressOf } from '../model/address.ts';
import { CONFIG_FILE, type TestSuite } from '../model/config.ts';
import { Cursor, folded, type Problem, quoted, startsWith, suggestion } from '../model/cursor.ts';
import type { JsonObject } from '../model/json.ts';
import { type Diagnostic, isError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import type { DocumentSchema } from '../model/schema.ts';
import { shareRepeats } from '../model/sharing.ts';
import type { KindDefinition } from '../kinds/codec.ts';
import { KINDS_AS_LISTED } from '../kinds/index.ts';
import { asOf, withSchedulesApart } from '../kinds/targeting/schedule/fold.ts';
import { templateSchema } from '../kinds/template.ts';
import { decodeTestSuite, testSchema, type WrittenTest } from '../kinds/test-suite.ts';
import { decodeResource, type DocumentContext } from './decode.ts';
import { LIMITS } from './limits.ts';
import type { Places } from './places.ts';
import { withoutSecrets } from './schema/confidential.ts';
import { checkTemplate } from './templates/check.ts';
import { type ExpansionContext, readExpanded } from './templates/read.ts';
import { childAt, textOf, type Value } from './templates/values.ts';
import { Unreadable } from './unreadable.ts';
import { kindOf, type ParsedDocument } from './written.ts';

export interface ResourceDocument {
  readonly kind: KindDefinition;
  readonly declared: Declared;
  readonly places: Places;
  /** Whether it fits its schema. If not, nothing but its key can be relied on. */
  readonly wellFormed: boolean;
}

export type ReadDocument =
  | (ResourceDocument & { readonly written: JsonObject })
  | { readonly test: TestSuite }
  | { readonly isTemplate: true }
  | { readonly unexpanded: Address };

/** What can follow `kind:`. A test and a template declare no resource. */
const FORMATS: readonly { readonly schema: DocumentSchema; readonly kind?: KindDefinition }[] = [
  ...KINDS_AS_LISTED.map((kind) => ({ schema: kind.codec.schema, kind })),
  { schema: testSchema },
  { schema: templateSchema },
];

const NAMES = FORMATS.map(({ schema }) => schema.title);
const FORMATS_BY_NAME = new Map(FORMATS.map((format) => [folded(format.schema.title), format]));

export async function readDocument(
  document: ParsedDocument,
  context: DocumentContext & ExpansionContext,
  diagnostics: Diagnostic[],
): Promise<ReadDocument | undefined> {
  const format = formatOf(document, diagnostics);
  if (format?.schema === templateSchema) {
    diagnostics.push(...(await checkTemplate(document, context.templates)));
    return { isTemplate: true };
  }
  const read = format && (await readExpanded(document, format.schema, context, diagnostics));
  if (!format || !read) return undefined;
  const { kind } = format;
  if ('typed' in read) return kind && identityOf(kind, read.typed, context);
  const { places, expansion } = read;
  const problems = withoutSecrets(format.schema, read.problems);
  const written = read.value as JsonObject;
  const wellFormed = !problems.some(isError);
  const at = new Cursor();
  try {
    if (!kind) {
      const test = decodeTestSuite(written as WrittenTest, context.config, places, at);
      return { test: { ...test, ...(expansion && { templateFiles: expansion.files }) } };
    }
    const { resource, ignored, attachments } = await decodeResource(kind.codec, written, context, at);
    const namesEnvironments = written.environments !== undefined;
    const locate = places.field.bind(places);
    const source = { file: context.file, attachments, namesEnvironments, expansion, locate };
    const environments = shareRepeats(resource.environments);
    const declared = asOf(withSchedulesApart({ ...resource, environments, ignored, source }), context.now);
    return { kind, declared, places, wellFormed, written };
  } catch (error) {
    // A document that breaks its schema is decoded only to find its other faults, as far as that gets.
    if (wellFormed) throw error;
    return undefined;
  } finally {
    diagnostics.push(...places.diagnostics(withoutFollowOnErrors(problems, at.problems)));
  }
}

/** The resource that a document declares although it cannot be expanded, so that nobody takes it for removed. */
async function identityOf(
  { codec }: KindDefinition,
  typed: Value,
  context: DocumentContext,
): Promise<ReadDocument | undefined> {
  const [, field = 'key'] = codec.schema.identity ?? [];
  const key = textOf(childAt(typed, field));
  if (key === undefined) return undefined;
  const decoded = await decodeResource(codec, { [field]: key }, context, new Cursor()).catch(() => undefined);
  return decoded && { unexpanded: addressOf(decoded.resource) };
}

/** One mistake gives one error. So what decoding finds at or around a schema error is dropped, unless it explains it. */
function withoutFollowOnErrors(fromSchema: readonly Problem[], fromDecoding: readonly Problem[]): Problem[] {
  const explanations = fromDecoding.filter(({ explains }) => explains).slice(0, LIMITS.problemsShown);
  const errors = fromSchema.filter(isError);
  const spoiled = new Set(errors.flatMap(({ path }) => [path.join('\n'), path.slice(0, -1).join('\n')]));
  const broken = errors.slice(0, LIMITS.problemsShown);
  const standsAlone = ({ path, inKey }: Problem): boolean =>
    (inKey ?? !spoiled.has(path.join('\n'))) && !broken.some((each) => startsWith(path, each.path));
  return [
    ...fromSchema.filter(({ path }) => !explanations.some((each) => startsWith(path, each.path))),
    ...fromDecoding.filter((each) => each.explains ?? standsAlone(each)),
  ];
}

function formatOf(document: ParsedDocument, diagnostics: Diagnostic[]): (typeof FORMATS)[number] | undefined {
  const { file, offset } = document;
  try {
    const kind = kindOf(document);
    if (!kind) {
      const exclude = `list it under exclude in ${CONFIG_FILE}`;
      const hint =
        posix.basename(file.file) === CONFIG_FILE
          ? `This folder has a ${CONFIG_FILE} of its own, so ${exclude} of the folder above.`
          : `Add "kind:" with one of ${NAMES.join(', ')}. If the file is not for flagplan, ${exclude}.`;
      throw new Unreadable('The document has no kind.', hint, offset);
    }
    const format = FORMATS_BY_NAME.get(folded(kind.source));
    if (format) return format;
    throw new Unreadable(`Unknown kind ${quoted(kind.source)}.`, suggestion(kind.source, NAMES), kind.range[0]);
  } catch (error) {
    diagnostics.push(file.fault(error));
    return undefined;
  }
}
