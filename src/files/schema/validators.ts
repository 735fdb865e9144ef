// The bundles replace this module with validators that were compiled at build time: see scripts/bundle/shared.mjs.
import { Ajv, type ValidateFunction } from 'ajv';
import type { DocumentSchema } from '../../model/schema.ts';
import { AJV_OPTIONS } from './ajv-options.ts';

const ajv = new Ajv({ ...AJV_OPTIONS, code: { optimize: false } });

/** Ajv compiles a schema once, and keeps the result. */
export function validatorFor(schema: DocumentSchema): ValidateFunction {
  return ajv.compile(schema);
}
