// Reads a document that may use templates or `"*"`. Expansion comes first, so that the schema check and the codecs see
// only what the document means.
import type { Config } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import { type Diagnostic, namingTemplate } from '../../model/problems.ts';
import type { Expansion } from '../../model/resource.ts';
import type { DocumentSchema, Schema } from '../../model/schema.ts';
import { LIMITS } from '../limits.ts';
import { schemaProblems } from '../schema/validate.ts';
import { readValue } from '../schema/values.ts';
import { Unreadable } from '../unreadable.ts';
import { type ParsedDocument, readAgainst, type WrittenDocument } from '../written.ts';
import { Budget, type Excesses } from './budget.ts';
import { type Fault, placeOf } from './definition.ts';
import { Expander, shorthandsIn } from './expand.ts';
import { TemplateLibrary, type TemplateSource } from './library.ts';
import { ExpandedPlaces, placeAtUse } from './places.ts';
import { toNodes, type Value, valueOf } from './values.ts';

/** A document with none of these in its text needs no search. A backslash could spell one of them between quotes. */
const MAY_HAVE_SHORTHAND = /\b(?:use|with)\b|[*\\]/;

export interface ExpansionContext {
  readonly config: Config;
  readonly templates: TemplateSource;
  /** Shared by the documents of one reading of the folder. */
  readonly excesses?: Excesses;
}

export interface ExpandedDocument extends WrittenDocument {
  /** Absent for a document that spells everything out. */
  readonly expansion?: Expansion;
}

/** A document that cannot be expanded, as it is typed. It still tells which resource it declares. */
export interface UnexpandedDocument {
  readonly typed: Value;
}

const NO_TEMPLATES = new TemplateLibrary([]);

export async function readExpanded(
  document: ParsedDocument,
  schema: DocumentSchema,
  context: ExpansionContext,
  diagnostics: Diagnostic[],
): Promise<ExpandedDocument | UnexpandedDocument | undefined> {
  const { file, nodes } = document;
  const [start, , end] = nodes.document.range;
  if (!MAY_HAVE_SHORTHAND.test(file.text.slice(start, end))) return readAgainst(document, schema, diagnostics);
  try {
    const { hasUse, hasAnyEnvironment } = shorthandsIn(nodes, schema);
    if (!hasUse && !hasAnyEnvironment) return readAgainst(document, schema, diagnostics);
    const repeats: Unreadable[] = [];
    const typed = valueOf(document, repeats);
    for (const repeat of repeats) diagnostics.push(file.fault(repeat));
    return expand(typed, schema, hasUse ? await context.templates(file.file) : NO_TEMPLATES, context, diagnostics);
  } catch (error) {
    diagnostics.push(file.fault(error));
    return undefined;
  }
}

function expand(
  typed: Value,
  schema: DocumentSchema,
  library: TemplateLibrary,
  { config: { environments }, excesses }: ExpansionContext,
  diagnostics: Diagnostic[],
): ExpandedDocument | UnexpandedDocument {
  const budget = new Budget(excesses);
  const expander = new Expander(library, environments, budget);
  const root = expander.expand(typed, schema);
  budget.settle();
  const { faults } = expander;
  diagnostics.push(...faults.slice(0, LIMITS.problemsShown).map(diagnosticOf));
  if (faults.length > 0) return { typed };

  const { value, problems } = readTyped(root, schema);
  const places = new ExpandedPlaces(root, () => new Expander(library, environments).expand(typed, schema));
  const expansion = {
    files: unique(budget.used.map(({ origin }) => origin.file.file)),
    covered: expander.covered,
    templatesAt: places.templatesAt.bind(places),
    templateOfList: places.templateOfList.bind(places),
    overrides: places.overrides.bind(places),
  };
  return { value, problems: [...problems, ...schemaProblems(schema, value)], places, expansion };
}

/** Gives each scalar the type that its place asks for. Throws `Unreadable`. */
export function readTyped(root: Value, schema: Schema): ReturnType<typeof readValue> {
  try {
    return readValue(toNodes(root), schema, { left: Infinity });
  } catch (error) {
    // Its offset may be one in a template's file.
    throw error instanceof Unreadable ? new Unreadable(error.message, error.hint, root.origin.offset) : error;
  }
}

function diagnosticOf({ origin, about, message, hint }: Fault): Diagnostic {
  const diagnostic = namingTemplate({ severity: 'error', message, hint, place: placeAtUse(origin) });
  if (!about || origin.use) return diagnostic;
  return { ...diagnostic, place: { ...placeOf(origin), template: { key: about.key, ...placeOf(about.origin) } } };
}
