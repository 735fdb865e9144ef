import { Ajv } from 'ajv';
import { parseDocument } from 'yaml';
import { isRecord } from '../../core/schema.ts';
import { ApiError } from '../api/errors.ts';
import { assertValidExtends } from '../constants/references.ts';
import { tryJson } from '../json.ts';
import type { Metadata, Rule, ValueType } from './types.ts';

/** Returns the value as a default would be stored: any boolean text but "false" and "" is true, and JSON is repaired. */
export function checkValue(type: ValueType, value: string, label: string): string {
  if (type === 'boolean') return String(value !== 'false' && value !== '');
  if (type === 'number' && !/^-?\d+(\.\d+)?$/.test(value)) throw new ApiError(`${label}: Must be a valid number`);
  if (type === 'json') assertValidExtends(tryJson(value), label);
  return type === 'json' && tryJson(value) === undefined ? repairJson(value, label) : value;
}

/** A rule's values pass the same check, but are stored as they came. */
export function checkRuleValues(type: ValueType, rule: Rule): void {
  const values = [
    rule.value,
    rule.controlValue,
    rule.variationValue,
    ...(rule.variations ?? []).map(({ value }) => value),
  ];
  for (const value of values) if (typeof value === 'string') checkValue(type, value, 'Value');
}

/** Refuses the values that are sent if they do not fit the feature's JSON schema. */
export function assertFitSchema(
  { valueType, jsonSchema }: Metadata,
  { defaultValue, rules = [] }: { defaultValue?: string; rules?: object[] },
): void {
  if (!jsonSchema.enabled || valueType === 'boolean') return;
  const schema = tryJson(jsonSchema.schema);
  if (!isRecord(schema)) throw new ApiError('Invalid JSON schema: it is not a JSON object');
  const validate = new Ajv({ strictSchema: false, logger: false }).compile(schema);
  for (const text of [defaultValue, ...rules.map((rule) => 'value' in rule && rule.value)]) {
    if (typeof text === 'string' && !validate(decodeValue(valueType, text)))
      throw new ApiError(`Value: ${(validate.errors ?? []).map(({ message }) => message).join(', ')}`);
  }
}

/** YAML's flow style forgives the same slips as the real server: bare keys, single quotes and trailing commas. */
function repairJson(value: string, label: string): string {
  const document = parseDocument(value, { logLevel: 'silent' });
  if (document.errors.length > 0 || value.trim() === '') throw new ApiError(`${label}: Must be valid JSON`);
  return JSON.stringify(document.toJS(), null, 1).replace(/,\n */g, ', ').replace(/\n */g, '');
}

export function decodeValue(type: ValueType, value: string): unknown {
  if (type === 'boolean') return value !== 'false';
  if (type === 'number') return Number.parseFloat(value) || 0;
  return type === 'json' ? (tryJson(value) ?? null) : value;
}
