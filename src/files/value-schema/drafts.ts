// Ajv for each draft of JSON Schema. It is slow to load, so only a flag that has a schema imports this file.
import { Ajv, type Options } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { parseDocument } from 'yaml';

/** The validator for a schema's `$schema`, which is empty if it names no draft. */
export function draftNamed(url: string): (new (options: Options) => Ajv) | undefined {
  if (url === '' || url.includes('draft/2020-12/')) return Ajv2020;
  if (url.includes('draft/2019-09/')) return Ajv2019;
  return /draft-0[67]\//.test(url) ? Ajv : undefined;
}

/** Compiles a `pattern`. Many escape characters that need no escape, which only the mode without Unicode allows. */
export const regExp = Object.assign(
  (source: string, flags: string): RegExp => {
    try {
      return new RegExp(source, flags);
    } catch {
      return new RegExp(source);
    }
  },
  { code: 'new RegExp' },
);

/** `JSON.parse` keeps the last of two keys without a word. JSON is YAML too, whose parser does say so. */
export function lineOfRepeatedKey(json: string): number | undefined {
  return parseDocument(json).errors.find(({ code }) => code === 'DUPLICATE_KEY')?.linePos?.[0].line;
}
