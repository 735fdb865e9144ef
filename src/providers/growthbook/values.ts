import { canonical, type Json } from '../../model/json.ts';
import { valueType } from '../../kinds/flag/index.ts';
import { valueOfRef } from '../../kinds/flag/variations.ts';
import { plain, say } from '../../model/sentence.ts';
import type { VariationRef } from '../../kinds/targeting/types.ts';
import { Refusal } from '../errors.ts';
import type { ValueType } from './native.ts';

export function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

/** What SDKs are served for a stored value. That includes the server's way with text that is not of the type. */
export function readValue(type: ValueType, text = ''): Json {
  if (type === 'boolean') return text !== 'false';
  if (type === 'number') return Number.parseFloat(text) || 0;
  return type === 'string' ? text : (parseJson(text) ?? null);
}

export function readRef(type: ValueType, text?: string): VariationRef {
  return canonical(readValue(type, text));
}

/** Every value travels as a string. */
export function writeRef(type: ValueType, ref: VariationRef): string {
  const value = valueOfRef(ref);
  if (type !== 'json' && valueType(value) !== type) {
    throw new Refusal(say`The feature holds ${plain(type)} values, and cannot serve ${ref}. Use a new key.`);
  }
  if (type === 'json') return ref;
  return typeof value === 'string' ? value : withoutExponent(ref);
}

/** JavaScript prints very small and very large numbers with an exponent, which GrowthBook refuses. */
function withoutExponent(number: string): string {
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e([+-]\d+)$/.exec(number) ?? [];
  if (exponent === undefined) return number;
  const [digits, power] = [`${first}${rest}`, Number(exponent)];
  return `${sign}${power < 0 ? `0.${'0'.repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, '0')}`;
}
