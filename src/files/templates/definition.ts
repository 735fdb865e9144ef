// Reads `kind: Template` documents.
import { type Complaint, type Problem, quoted } from '../../model/cursor.ts';
import { type Diagnostic, isError, type Place } from '../../model/problems.ts';
import { templateSchema } from '../../kinds/template.ts';
import { type ParsedDocument, readAgainst } from '../written.ts';
import { childAt, isNull, type Mapping, type Origin, textOf, type Value, valueOf } from './values.ts';

export interface Template {
  readonly key: string;
  /** Of its key. */
  readonly origin: Origin;
  /** The default of each parameter. A required one has none. */
  readonly parameters: ReadonlyMap<string, Value | undefined>;
  /** Absent if its document has an error. */
  readonly body?: Mapping;
}

/** A mistake in a template, or in the use of one. */
export interface Fault extends Complaint {
  readonly origin: Origin;
  /** The template that it is about, where all uses of that template have the same fault. */
  readonly about?: Template;
}

export const PARAMETER_NAME = /[A-Za-z_][\w-]*/;

export function placeOf({ file, offset }: Origin): Place {
  return file.place(offset);
}

/** A template's key and line, for a message. */
export function nameAndLine({ key, origin }: Template): string {
  return `${quoted(key)} (${lineOf(origin)})`;
}

export function lineOf(origin: Origin): string {
  const { file, line } = placeOf(origin);
  return `${file}:${line}`;
}

/** Undefined if not even its key can be read. */
export function readTemplate(document: ParsedDocument, diagnostics: Diagnostic[]): Template | undefined {
  const own: Diagnostic[] = [];
  const read = readAgainst(document, templateSchema, own);
  const value = read && typedValue(document, own);
  const parameters = childAt(value, 'parameters');
  const declared = parameters?.type === 'mapping' ? [...parameters.members] : [];
  // The values in the body and the defaults are read where they are used, by the schema of that place.
  const problems = read?.problems.filter(({ path }) => path.length <= 1) ?? [];
  own.push(...(read?.places.diagnostics([...problems, ...declared.flatMap(([name]) => badName(name))]) ?? []));
  diagnostics.push(...own);

  const [key, body] = [childAt(value, 'key'), childAt(value, 'body')];
  const text = textOf(key);
  if (!key || !text) return undefined;
  return {
    key: text,
    origin: key.origin,
    parameters: new Map(declared.map(([name, { value }]) => [name, isNull(value) ? undefined : value])),
    body: body?.type === 'mapping' && !own.some(isError) ? body : undefined,
  };
}

function typedValue(document: ParsedDocument, diagnostics: Diagnostic[]): Value | undefined {
  try {
    // Reading it against its schema has reported the keys that are given twice.
    return valueOf(document, []);
  } catch (error) {
    diagnostics.push(document.file.fault(error));
    return undefined;
  }
}

function badName(name: string): Problem[] {
  if (PARAMETER_NAME.exec(name)?.[0] === name) return [];
  const hint = 'Use letters, digits, "_" and "-", and start with a letter.';
  const message = `A parameter cannot be called ${quoted(name)}.`;
  return [{ severity: 'error', path: ['parameters', name], inKey: true, message, hint }];
}
