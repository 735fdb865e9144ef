import type { DefinedError } from 'ajv';
import { type Complaint, nearest, type Path, type Problem, quoted, suggestion } from '../../model/cursor.ts';
import { canonical, groupBy, isList, isObject, type Json, memberAt, own } from '../../model/json.ts';
import { unescapeStep } from '../../model/pointer.ts';
import type { DocumentSchema, Schema } from '../../model/schema.ts';
import { listMeantBy, numberMeantBy } from './doubts.ts';
import { asMisplacedField, whereItBelongs, whoseEntry } from './indentation.ts';
import { allows, childOf, choicesOf, fieldNamesOf, schemaAt } from './shape.ts';
import { validatorFor } from './validators.ts';

/** Where a value departs from a schema, in words for the person who typed it. */
export function schemaProblems(root: DocumentSchema, value: Json): Problem[] {
  const validate = validatorFor(root);
  if (validate(value)) return [];
  const errors = validate.errors as DefinedError[];
  const byPlace = groupBy(errors, (error) => error.instancePath);
  return [...byPlace].flatMap(([pointer, found]) => {
    const { path, value: actual } = follow(value, pointer);
    const site = { root, path, actual, schema: schemaAt(root, path) };
    // One bad value can break several keywords, so one error is shown. Each missing or unknown field gets its own.
    const inFields = found.filter(({ keyword }) => keyword === 'required' || keyword === 'additionalProperties');
    const misplacedUse = inFields.filter(
      (error) => 'additionalProperty' in error.params && error.params.additionalProperty === 'use',
    );
    // The fields that seem unknown or missing beside a misplaced `use` only follow from it.
    if (misplacedUse.length > 0) return misplacedUse.map((error) => problemOf(error, site));
    const clearest = found.find(({ keyword }) => keyword === 'enum') ?? found[0];
    return (inFields.length > 0 ? dropMisspeltAsMissing(inFields, site.schema) : [clearest]).map((error) =>
      asMisplacedField(problemOf(error, site), root),
    );
  });
}

/** Drops "is missing" for a field that an unknown field is a misspelling of, so that one typo gives one error. */
function dropMisspeltAsMissing(errors: readonly DefinedError[], schema: Schema): DefinedError[] {
  const hints = errors.flatMap((error) =>
    error.keyword === 'additionalProperties' ? [suggestion(error.params.additionalProperty, fieldNamesOf(schema))] : [],
  );
  return errors.filter((error) => {
    if (error.keyword !== 'required') return true;
    const { missingProperty } = error.params;
    return !hints.includes(suggestion(missingProperty, [missingProperty]));
  });
}

function follow(root: Json, pointer: string): { path: Path; value: Json } {
  const path: (string | number)[] = [];
  let value = root;
  for (const escaped of pointer.split('/').slice(1)) {
    const step = unescapeStep(escaped);
    path.push(isList(value) ? Number(step) : step);
    value = memberAt(value, step) ?? null;
  }
  return { path, value };
}

interface ErrorSite {
  readonly root: Schema;
  readonly path: Path;
  readonly actual: Json;
  readonly schema: Schema;
}

const MISPLACED_USE: Complaint = {
  message: 'A template cannot be used here.',
  hint: '"use" stands at the top of a document, in an environment, or as a rule. To share a smaller value, make it a parameter.',
};

function problemOf(error: DefinedError, site: ErrorSite): Problem {
  const { path, schema } = site;
  if (error.keyword === 'additionalProperties') {
    const name = error.params.additionalProperty;
    if (name === 'use') return { severity: 'error', path: [...path, name], inKey: true, ...MISPLACED_USE };
    const hint = unknownFieldHint(name, site);
    return { severity: 'error', path: [...path, name], inKey: true, message: `Unknown field ${quoted(name)}.`, hint };
  }
  if (error.keyword === 'required') {
    const name = error.params.missingProperty;
    const hint = ['Add it.', childOf(schema, name).description].join(' ').trim();
    return { severity: 'error', path: [...path, name], inKey: true, message: `${quoted(name)} is missing.`, hint };
  }
  return { severity: 'error', path, ...complaintOf(error, site) };
}

function unknownFieldHint(name: string, { root, path, actual, schema }: ErrorSite): string {
  const known = Object.keys(schema.properties ?? {});
  const value = isObject(actual) && nearest(name, known) === undefined ? own(actual, name) : undefined;
  return whereItBelongs(name, path, root) ?? whoseEntry(value, schema) ?? suggestion(name, known);
}

function complaintOf(error: DefinedError, { path, actual, schema }: ErrorSite): Complaint {
  const field = path.findLast((step) => typeof step === 'string');
  const subject =
    field === undefined
      ? 'The document'
      : typeof path.at(-1) === 'number'
        ? `An item of ${quoted(field)}`
        : quoted(field);
  const hint = schema.description;
  switch (error.keyword) {
    case 'type':
      return {
        message: `${subject} must be ${typeWords(schema)}, not ${shown(actual)}.`,
        hint: typeHint(actual, schema),
      };
    case 'enum':
    case 'const':
      return {
        message: `${subject} cannot be ${shown(actual)}.`,
        hint: suggestion(textOf(actual), choicesOf(schema).map(textOf)),
      };
    case 'minLength':
    case 'minItems':
      if (error.params.limit === 1)
        return { message: `${subject} is empty.`, hint: `Fill it in. ${hint ?? ''}`.trim() };
      return { message: `${subject} ${error.message ?? 'is too short'}.`, hint };
    case 'minimum':
    case 'maximum': {
      const bound = `${error.keyword === 'minimum' ? 'least' : 'most'} ${error.params.limit}`;
      return { message: `${subject} must be at ${bound}, not ${shown(actual)}.`, hint };
    }
    case 'pattern':
      return { message: `${subject} cannot be ${shown(actual)}.`, hint: schema.patternErrorMessage ?? hint };
    case 'uniqueItems':
      return { message: `${subject} lists one item twice.`, hint: 'Keep one of the two.' };
    default:
      return { message: `${subject} ${error.message ?? 'is not valid'}.`, hint };
  }
}

const TYPE_WORDS: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a set of fields',
};

function typeWords({ type = [], format }: Schema): string {
  if (format === 'variation') return 'a variation';
  return [type]
    .flat()
    .map((each) => TYPE_WORDS[each] ?? each)
    .join(' or ');
}

function typeHint(actual: Json, schema: Schema): string | undefined {
  if (actual === null)
    return schema.patternErrorMessage ?? 'Give it a value or remove it. For the text "null", use quotes.';
  if (allows(schema, 'array') && !isList(actual)) {
    const example = typeof actual === 'string' ? `, as in ${listMeantBy(actual)}` : '';
    return `Put brackets around it${example}, or start each item with "- ".`;
  }
  const number = allows(schema, 'number') && typeof actual === 'string' ? numberMeantBy(actual) : undefined;
  if (number !== undefined) return `Write ${number}, with a decimal point and no separator between thousands.`;
  if (allows(schema, 'string') && isObject(actual)) return 'Put quotes around a text that holds ": " or starts with {.';
  if (allows(schema, 'object') && fieldNamesOf(schema).length > 0)
    return `Its fields are: ${fieldNamesOf(schema).join(', ')}.`;
  return schema.description;
}

function textOf(value: Json): string {
  return typeof value === 'string' ? value : canonical(value);
}

function shown(value: Json): string {
  if (value === null) return 'empty';
  if (typeof value === 'object') return isList(value) ? 'a list' : 'a set of fields';
  return typeof value === 'string' ? quoted(value) : String(value);
}
