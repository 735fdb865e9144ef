import { canonical, type Json, parseJson, unique } from '../../model/json.ts';
import { valueType } from '../../kinds/flag/index.ts';
import { refOf, valueOfRef, type Variation } from '../../kinds/flag/variations.ts';
import { plain, say } from '../../model/sentence.ts';
import type { VariationRef } from '../../kinds/targeting/types.ts';
import { Refusal } from '../errors.ts';
import { LongIntegers, longIntegersIn } from '../long-integers.ts';
import type { Feature, ValueType } from './native.ts';

/** What SDKs are served for a stored value. That includes the server's way with text that is not of the type. */
export function readValue(type: ValueType, text = ''): Json {
  if (type === 'boolean') return text !== 'false';
  if (type === 'number') return Number.parseFloat(text) || 0;
  return type === 'string' ? text : (parseJson(text) ?? null);
}

export function readRef(type: ValueType, text?: string): VariationRef {
  return canonical(readValue(type, text));
}

/** The default value and the values of the rules, as the texts that are stored. */
export function storedValues({ defaultValue, rules }: Pick<Feature, 'defaultValue' | 'rules'>): string[] {
  return unique([defaultValue, ...rules.flatMap(({ value }) => (typeof value === 'string' ? value : []))]);
}

/** Gives the text to store for a variation. */
export type ValueWriter = (ref: VariationRef) => string;

/**
 * A reference has its keys sorted and its long integers rounded. The text that is written takes the order of its keys
 * from the file's variation, and the digits of its long integers from the feature's values, present or `past`.
 */
export function valueWriter(
  feature: Pick<Feature, 'valueType' | 'defaultValue' | 'rules'>,
  variations: readonly Variation[] = [],
  past: readonly Feature[] = [],
): ValueWriter {
  const type = feature.valueType;
  return (ref) => {
    const declared = variations.find((variation) => refOf(variation) === ref);
    const text = type === 'json' && declared ? JSON.stringify(declared.value) : writeRef(type, ref);
    if (type === 'string' || !mayBeRounded(ref)) return text;
    const known = [feature, ...past].map(storedValues);
    const whole = known
      .map((texts) => texts.filter((each) => readRef(type, each) === ref))
      .find(({ length }) => length);
    if (whole?.[0] !== undefined && whole.length === 1) return whole[0];
    const integers = new LongIntegers();
    for (const each of whole ?? known.flat()) integers.learn(each);
    return integers.restore(text);
  };
}

/** Whether a value holds a number that is too large to be exact. */
export function mayBeRounded(ref: VariationRef): boolean {
  return longIntegersIn(ref).length > 0 || /\de\+\d/.test(ref);
}

/** Every value travels as a string. */
function writeRef(type: ValueType, ref: VariationRef): string {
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
