// Checks values against a feature's JSON schema, as GrowthBook does. ajv is slow to load, so this is imported on demand.
import { Ajv, type ValidateFunction } from 'ajv';
import { canonical, isObject, type Json, parseJson } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';

/** Undefined for a schema that does not compile. GrowthBook then has the last word. */
function validatorOf(ajv: Ajv, schema: string): ValidateFunction | undefined {
  const parsed = parseJson(schema);
  try {
    return isObject(parsed) ? ajv.compile(parsed) : undefined;
  } catch {
    return undefined;
  }
}

export function vetValues(values: readonly Json[], schema: string): void {
  const ajv = new Ajv({ strictSchema: false, logger: false });
  const validate = validatorOf(ajv, schema);
  const value = values.find((each) => validate && !validate(each));
  if (value === undefined) return;
  const why = ajv.errorsText(validate?.errors, { dataVar: 'value' });
  throw new Refusal(
    say`${canonical(value)} does not fit the feature's JSON schema: ${why}. Change the value, or the schema in GrowthBook.`,
  );
}
