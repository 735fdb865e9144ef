// YAML guesses a scalar's type from its looks, which turns 007 into 7 and 1.10 into 1.1. Here the schema decides.
// Three formats refine it: `percent` takes a % sign, `exact` is for values that are compared for equality, and
// `variation` is for references, which keep the characters typed wherever a number would not.
import { type Cursor, folded, quoted } from '../../model/cursor.ts';
import type { Json } from '../../model/json.ts';
import type { Schema } from '../../model/schema.ts';
import { asBoolean, asNumber, DECIMAL } from '../../model/text.ts';
import { allows, choicesOf } from './shape.ts';

const NULL = /^(?:~|null|Null|NULL)$/;
const TRUE_OR_FALSE = /^(?:true|True|TRUE|false|False|FALSE)$/;
const OTHER_NUMBER = /^(?:0x[\da-fA-F]+|0o[0-7]+|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;

/** What does not fit the schema is returned as text, for validation to report. */
export function readScalar(text: string, plain: boolean, schema: Schema, at: () => Cursor): Json {
  if (plain && text === '') return allows(schema, 'null') ? null : (emptyValue(schema) ?? null);
  if (plain && NULL.test(text)) return null;
  const choice = choicesOf(schema).find((each) => typeof each === 'string' && folded(each) === folded(text));
  if (choice !== undefined) return choice;
  if (!allows(schema, 'string')) {
    const number = asNumber(schema.format === 'percent' ? text.replace(/\s?%$/, '') : text);
    return (
      (allows(schema, 'number') ? number : undefined) ??
      (allows(schema, 'boolean') ? asBoolean(text) : undefined) ??
      text
    );
  }
  if (!plain) return text;
  if (allows(schema, 'boolean') && TRUE_OR_FALSE.test(text)) return asBoolean(text) ?? text;
  if (!allows(schema, 'number') || !(DECIMAL.test(text) || OTHER_NUMBER.test(text))) return text;

  const number = asNumber(text);
  if (schema.format === 'variation') return String(number) === text ? (number ?? text) : text;
  if (number !== undefined && !losesCharacters(text, number, schema.format === 'exact')) return number;
  const asANumber = number === undefined || !sameDigits(text, number) ? '' : `, or ${number} for the number`;
  at().error(
    `Read as a number, ${quoted(text).slice(1, -1)} would not stay as typed.`,
    `Write ${quoted(text)} in quotes for the text${asANumber}.`,
  );
  return text;
}

/** The value of a field with nothing after its colon: its default, if that is an empty text, list or object. */
function emptyValue({ default: usual }: Schema): Json | undefined {
  return usual === '' || typeof usual === 'object' ? structuredClone(usual) : undefined;
}

function losesCharacters(text: string, number: number, exact: boolean): boolean {
  return /^\+|^-?0\d/.test(text) || !sameDigits(text, number) || (exact && /\.(?:\d*0)?$/.test(text));
}

function sameDigits(text: string, number: number): boolean {
  const digits = (typed: string): string => typed.replace(/[eE].*|\D/g, '').replace(/^0+/, '');
  const [typed, kept] = [digits(text), digits(String(number))];
  const unsafe = /^[-+]?\d+$/.test(text) && !Number.isSafeInteger(number);
  return !unsafe && typed.padEnd(kept.length, '0') === kept.padEnd(typed.length, '0');
}
