// Puts what Ajv says about a user's schema, or about a value, into words that name the way out.
import type { ErrorObject } from 'ajv';
import { type Complaint, quoted } from '../../model/cursor.ts';
import { canonical, type Json } from '../../model/json.ts';
import { messageOf } from '../../model/problems.ts';

/** Extensions, and what OpenAPI and editors add to a schema for their own use. */
const HARMLESS_KEYWORD = /^(x-|discriminator$|example$|markdownDescription$)/;

export function noting(warnings: Set<string>): (message: unknown) => void {
  return (message) => {
    const [, keyword] = /unknown keyword: "(.*)"/.exec(String(message)) ?? [];
    if (keyword !== undefined && !HARMLESS_KEYWORD.test(keyword))
      warnings.add(`JSON Schema has no keyword ${quoted(keyword)}.`);
  };
}

export function complaintAbout(error: unknown, missing: string, file: string | undefined): Complaint {
  if (missing !== '' && !missing.startsWith('file:///')) {
    return {
      message: `The schema refers to ${quoted(missing)}, and flagplan loads nothing from outside the folder.`,
      hint: 'Copy that schema into the folder, and refer to it by its relative path.',
    };
  }
  const [reason = ''] = messageOf(error)
    .replace(/file:\/\/(\/_)*\//g, '')
    .replace(/^schema is invalid: data/, '')
    .split(', data/');
  const where = file === undefined ? '' : ` in ${quoted(file)}`;
  const yamlHint = /\/type /.test(reason)
    ? ' In YAML, write the type "null" in quotes.'
    : /boolean/.test(reason)
      ? ' Write true or false, not yes or no.'
      : '';
  return {
    message: `The schema${where} is not valid: ${reason.replace(/ from id .*/, '').trim()}.`,
    hint: `Correct it as JSON Schema defines it.${file === undefined ? yamlHint : ''}`,
  };
}

export function faultText(error: ErrorObject | undefined): string {
  const { instancePath = '', message = 'is not valid', params = {} } = error ?? {};
  const { additionalProperty, allowedValues, allowedValue } = params as Record<string, Json | undefined>;
  const detail = additionalProperty ?? allowedValues ?? allowedValue;
  const subject = instancePath === '' ? 'it' : instancePath.slice(1).replaceAll('/', '.');
  return `${subject} ${message.replace('NOT', 'not')}${detail === undefined ? '' : `: ${canonical(detail)}`}`;
}
