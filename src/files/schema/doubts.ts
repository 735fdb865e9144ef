// Texts without quotes that are valid, and are probably not what their author meant. Quotes settle each doubt.
import type { Scalar } from 'yaml';
import { type Complaint, quoted } from '../../model/cursor.ts';
import type { Json } from '../../model/json.ts';
import { readMoment } from '../../model/moments.ts';
import type { Schema } from '../../model/schema.ts';
import { scalarText } from '../yaml/render.ts';
import { allows } from './shape.ts';

const COMMA = /[,，、]/;
/** Three or more codes such as those of countries. Two may well be one name. */
const CODES_WITHOUT_COMMAS = /^[A-Z]{2}(?: [A-Z]{2}){2,}$/;
const CURLY_QUOTES = /^[“”„‘’‚«»]|[“”‘’«»]$/g;
/** A text between curly quotes, or the first piece of one that a comma has split. */
const IN_CURLY_QUOTES = /^[“”„‘’‚«»][^“”‘’«»]*[“”‘’«»]?$/;
/** Characters that cannot be seen at the start or end of a text. The joiners within some scripts and emoji are meant. */
const UNSEEN_AT_AN_END = /^[\p{Zs}\u200B\u200E\u200F\u2060\uFEFF]+|[\p{Zs}\u200B\u200E\u200F\u2060\uFEFF]+$/gu;

/** `value` is what the scalar was read as. `isItem` is set for an item of a list. */
export function doubtAbout(node: Scalar.Parsed, value: Json, schema: Schema, isItem: boolean): Complaint | undefined {
  const { source, comment, range } = node;
  if (!allows(schema, 'string')) return undefined;
  if (typeof value === 'number' && schema.format === 'exact' && /^\d+e\d+$/i.test(source)) {
    return {
      message: `${source} is read as the number ${value}.`,
      hint: `Write "${source}" for the text, or ${value}.`,
    };
  }
  if (typeof value !== 'string') return undefined;
  if (comment && /^\d/.test(comment)) {
    const whole = `${value} #${comment.split('\n', 1)[0] ?? ''}`;
    return {
      message: `# starts a comment, so this is only ${quoted(value)}.`,
      hint: `Write ${quoted(whole)}, or put a space after the #.`,
    };
  }
  const takesList = isItem || (schema.type !== undefined && allows(schema, 'array'));
  // YAML joins the lines of a text with one space, so its source is then longer than the text.
  const isListWithoutMarks = range[1] - range[0] > value.length || CODES_WITHOUT_COMMAS.test(value);
  if (takesList && isListWithoutMarks && !COMMA.test(value)) {
    const list = listMeantBy(value.replace(/(?<=^| )-/g, '').replaceAll(' ', ','));
    return { message: `${quoted(value)} is read as one text.`, hint: `For a list, write ${list}. ${howToKeep(value)}` };
  }
  return doubtAboutText(value, schema, takesList, isItem);
}

function howToKeep(text: string): string {
  return `If it is meant as typed, write ${scalarText(text, false, '"')}.`;
}

function doubtAboutText(text: string, schema: Schema, takesList: boolean, isItem: boolean): Complaint | undefined {
  if (IN_CURLY_QUOTES.test(text)) {
    const meant = scalarText(text.replace(CURLY_QUOTES, ''), false, '"');
    return {
      message: `The curly quotes in ${quoted(text)} are part of the text.`,
      hint: `Write ${meant}. ${howToKeep(text)}`,
    };
  }
  const visible = text.replace(UNSEEN_AT_AN_END, '');
  if (visible !== text) {
    const message = `${quoted(visible)} has an invisible character at one end, as text copied from a page often does.`;
    return { message, hint: 'Type it again. If the character is meant, put the text in quotes.' };
  }
  if (!COMMA.test(text)) return undefined;

  const number = allows(schema, 'number') ? numberMeantBy(text) : undefined;
  const list = takesList && !needsItsCommas(text) ? listMeantBy(text) : undefined;
  if (number !== undefined) {
    const ways = [`${number} for the number`, ...(list ? [`${list} for a list`] : [])];
    return { message: `${quoted(text)} is read as text.`, hint: `Write ${ways.join(', or ')}. ${howToKeep(text)}` };
  }
  if (list === undefined) return undefined;
  const hint = isItem ? `Give each its own item, or write the whole list as ${list}.` : `For a list, write ${list}.`;
  return { message: `${quoted(text)} is read as one text, with its commas.`, hint: `${hint} ${howToKeep(text)}` };
}

/** The number that `12,5` or `1,000` stands for. Both are named where it could be either. */
export function numberMeantBy(typed: string): string | undefined {
  const text = typed.replace(/\s?%$/, '');
  const asDecimal = /^-?\d+,\d+$/.test(text) ? [text.replace(',', '.')] : [];
  const asThousands = /^-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/.test(text) ? [text.replaceAll(',', '')] : [];
  return [...asThousands, ...asDecimal].map(Number).join(' or ') || undefined;
}

/** `NO, SE, DK` as a list in brackets. */
export function listMeantBy(text: string): string {
  const items = text.replace(/^\((.*)\)$/, '$1').split(COMMA);
  const typed = items.map((item) => item.trim().replace(CURLY_QUOTES, '')).filter(Boolean);
  return `[${typed.map((item) => (/^\w[\w.-]*$/.test(item) ? item : scalarText(item, true))).join(', ')}]`;
}

/** True if the commas belong to a date, or to a regular expression such as `\d{1,3}` or `[a,b]`. */
function needsItsCommas(text: string): boolean {
  return typeof readMoment(text) === 'number' || !COMMA.test(text.replace(/\{\d*,\d*\}|\[[^[\]]*\]/g, ''));
}
