// Ajv for each draft of JSON Schema. It is slow to load, so only a flag that has a schema imports this file.
import { Ajv, type Options } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';

/** The validator for a schema's `$schema`, which is empty if it names no draft. */
export function draftNamed(url: string): (new (options: Options) => Ajv) | undefined {
  if (url === '' || url.includes('draft/2020-12/')) return Ajv2020;
  if (url.includes('draft/2019-09/')) return Ajv2019;
  return /draft-0[67]\//.test(url) ? Ajv : undefined;
}
