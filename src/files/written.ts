// From a file's bytes to its documents as they are written: plain data that has been checked against a schema.
import { isMap, isScalar, type Scalar } from 'yaml';
import type { Problem } from '../model/cursor.ts';
import type { Json } from '../model/json.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { DocumentSchema } from '../model/schema.ts';
import { LIMITS } from './limits.ts';
import type { Places } from './places.ts';
import { schemaProblems } from './schema/validate.ts';
import { type AliasBudget, readValue } from './schema/values.ts';
import { Nodes } from './yaml/nodes.ts';
import { parseDocuments, syntaxFault } from './yaml/parse.ts';
import { DocumentPlaces, FileText } from './yaml/places.ts';
import { decodeText } from './yaml/text.ts';

export interface ParsedDocument {
  readonly file: FileText;
  readonly nodes: Nodes;
  /** Where its first field starts. */
  readonly offset: number;
  readonly budget: AliasBudget;
}

export interface WrittenDocument {
  readonly value: Json;
  readonly problems: readonly Problem[];
  readonly places: Places;
}

/** The well-formed documents that are not empty. The others are reported. */
export function* documentsIn(path: string, bytes: Uint8Array, diagnostics: Diagnostic[]): Generator<ParsedDocument> {
  const { text, fault } = decodeText(bytes);
  const file = new FileText(path, text);
  const budget = { left: LIMITS.aliasedValues };
  try {
    if (fault) throw fault;
    for (const document of parseDocuments(text)) {
      const { contents } = document;
      const broken = syntaxFault(document, text);
      if (broken) diagnostics.push(file.fault(broken));
      else if (contents && !(isScalar(contents) && contents.source === '')) {
        yield { file, nodes: new Nodes(document), offset: contents.range[0], budget };
      }
      if (budget.left < 0) return;
    }
  } catch (error) {
    diagnostics.push(file.fault(error));
  }
}

/** What follows `kind:`, if that is a text. Throws `Unreadable`. */
export function kindOf({ nodes }: ParsedDocument): Scalar.Parsed | undefined {
  const { contents } = nodes.document;
  const kind = isMap(contents) ? nodes.resolve(nodes.entries(contents).get('kind')?.value ?? null) : null;
  return isScalar(kind) && kind.source !== '' ? kind : undefined;
}

export function readAgainst(
  { file, nodes, budget }: ParsedDocument,
  schema: DocumentSchema,
  diagnostics: Diagnostic[],
): WrittenDocument | undefined {
  try {
    const { value, problems, repeats } = readValue(nodes, schema, budget);
    for (const repeat of repeats) diagnostics.push(file.fault(repeat));
    return {
      value,
      problems: [...problems, ...schemaProblems(schema, value)],
      places: new DocumentPlaces(file, nodes),
    };
  } catch (error) {
    diagnostics.push(file.fault(error));
    return undefined;
  }
}
