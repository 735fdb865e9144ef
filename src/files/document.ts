import { posix } from 'node:path';
import { isMap, isScalar } from 'yaml';
import type { TestSuite } from '../model/config.ts';
import type { JsonObject } from '../model/json.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import type { Codec } from './codec.ts';
import { decodeResource, type DocumentContext } from './decode.ts';
import { CONFIG_FILE } from './folder.ts';
import { CODECS } from './kinds/index.ts';
import { decodeTestSuite, TEST_FORMAT, type WrittenTest } from './kinds/test-suite.ts';
import { LIMITS } from './limits.ts';
import { Cursor, folded, type Problem, quoted, startsWith, suggestion, Unreadable } from './problem.ts';
import { type ParsedDocument, readAgainst } from './written.ts';
import type { DocumentPlaces } from './yaml/places.ts';

export interface ResourceDocument {
  readonly codec: Codec;
  readonly declared: Declared;
  readonly places: DocumentPlaces;
  /** Whether it fits its schema. If not, nothing but its key can be relied on. */
  readonly wellFormed: boolean;
}

export type ReadDocument = (ResourceDocument & { readonly written: JsonObject }) | { readonly test: TestSuite };

export async function readDocument(
  document: ParsedDocument,
  around: DocumentContext,
  diagnostics: Diagnostic[],
): Promise<ReadDocument | undefined> {
  const format = formatOf(document, diagnostics);
  const read = format && readAgainst(document, format.schema, diagnostics);
  if (!format || !read) return undefined;
  const { places, problems } = read;
  const written = read.value as JsonObject;
  const wellFormed = problems.length === 0;
  const at = new Cursor();
  try {
    if (!('decode' in format)) return { test: decodeTestSuite(written as WrittenTest, around.config, places, at) };
    const { resource, ignored, attachments, timeless } = await decodeResource(format, written, around, at);
    const source = { file: around.file, attachments, timeless, locate: places.field.bind(places) };
    return { codec: format, declared: { ...resource, ignored, source }, places, wellFormed, written };
  } catch (error) {
    // A document that breaks its schema is decoded only to find its other faults, as far as that gets.
    if (wellFormed) throw error;
    return undefined;
  } finally {
    diagnostics.push(...places.diagnostics([...problems, ...dropFollowOnErrors(at.problems, problems)]));
  }
}

/** What is found at, inside or right around a value that breaks the schema only repeats that fault. */
function dropFollowOnErrors(found: readonly Problem[], known: readonly Problem[]): Problem[] {
  if (known.length === 0) return [...found];
  const spoiled = new Set(known.flatMap(({ path }) => [path.join('\n'), path.slice(0, -1).join('\n')]));
  const broken = known.slice(0, LIMITS.problemsShown);
  return found.filter(
    ({ path, inKey }) =>
      (inKey ?? !spoiled.has(path.join('\n'))) && !broken.some((each) => startsWith(path, each.path)),
  );
}

function formatOf(
  { file, nodes, offset }: ParsedDocument,
  diagnostics: Diagnostic[],
): Codec | typeof TEST_FORMAT | undefined {
  const formats = [...CODECS, TEST_FORMAT];
  const names = formats.map(({ name }) => name);
  try {
    const { contents } = nodes.document;
    const kind = isMap(contents) ? nodes.resolve(nodes.entries(contents).get('kind')?.value ?? null) : null;
    if (!isScalar(kind) || kind.source === '') {
      const exclude = `list it under exclude in ${CONFIG_FILE}`;
      const hint =
        posix.basename(file.file) === CONFIG_FILE
          ? `This folder has a ${CONFIG_FILE} of its own, so ${exclude} of the folder above.`
          : `Add "kind:" with one of ${names.join(', ')}. If the file is not for flagplan, ${exclude}.`;
      throw new Unreadable('The document has no kind.', hint, offset);
    }
    const format = formats.find(({ name }) => folded(name) === folded(kind.source));
    if (format) return format;
    throw new Unreadable(`Unknown kind ${quoted(kind.source)}.`, suggestion(kind.source, names), kind.range[0]);
  } catch (error) {
    diagnostics.push(file.fault(error));
    return undefined;
  }
}
