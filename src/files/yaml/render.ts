// Values to YAML as a careful person would write them: short things on one line, and quotes wherever any YAML reader
// might take a text for something else.
import type { Path } from '../../model/cursor.ts';
import { isList, isObject, type Json, type JsonObject, type Scalar } from '../../model/json.ts';

export interface Style {
  /** Spaces for each level. */
  readonly step: number;
  /** Whether a list's dashes are indented under their key. */
  readonly indentLists: boolean;
}

export const HOUSE_STYLE: Style = { step: 2, indentLists: true };

/** What follows a key's colon or an item's dash: the rest of that line, and whole lines beneath it. */
export interface Rendering {
  readonly head: string;
  readonly body: string;
}

export interface Position {
  readonly path: Path;
  /** The column of the key or the dash. */
  readonly indent: number;
  readonly style: Style;
}

export type Quote = '"' | "'";

const WIDTH = 110;
/** YAML allows a key of over 1,024 characters only between braces. */
const LONGEST_KEY = 1000;
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202A-\u202E\u2066-\u2069\uFEFF\uFFFE\uFFFF]/u;
const LOOKS_TYPED = /^(?:true|false|yes|no|on|off|y|n|null|[-+.\d_:]+(?:e[-+]?\d+)?|0[xob][\da-f_]+)$/i;
const VERSION_OR_DATE = /^(?:\d+\.\d+\.\d+|\d{4}-\d\d-\d\d)$/;

function isPlain(text: string, inFlow: boolean): boolean {
  // Reading would ask whether `1,000` is a number, and whether an invisible end is meant.
  if (/^\d[\d.]*,[\d,.% ]+$|\p{Cf}$/u.test(text)) return false;
  if (!/^[\p{L}\p{N}_/$(]/u.test(text) || /: | #|[:\s]$/.test(text) || UNPRINTABLE.test(text)) return false;
  return !(inFlow && /[,，、[\]{}]/.test(text)) && (!LOOKS_TYPED.test(text) || VERSION_OR_DATE.test(text));
}

export function scalarText(value: Scalar, inFlow: boolean, quote?: Quote): string {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  if (typeof value !== 'string') return String(value);
  if (!quote && isPlain(value, inFlow)) return value;
  const single = (quote ? quote === "'" : /["\\]/.test(value)) && !UNPRINTABLE.test(value);
  if (single) return `'${value.replaceAll("'", "''")}'`;
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(new RegExp(UNPRINTABLE, 'gu'), escaped);
}

/** A key is always read as text, so those of a rollout need no quotes. */
function keyText(key: string, inFlow: boolean): string {
  return /^(?:true|false|0|[1-9]\d{0,8})$/.test(key) ? key : scalarText(key, inFlow);
}

export function membersOf(object: JsonObject): [string, Json][] {
  return Object.entries(object).filter((member): member is [string, Json] => member[1] !== undefined);
}

export function flowText(value: Json): string {
  if (isList(value)) return `[${value.map(flowText).join(', ')}]`;
  if (!isObject(value)) return scalarText(value, true);
  const members = membersOf(value).map(([key, member]) => flowPair(key, member));
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
}

export function flowPair(key: string, value: Json): string {
  return `${keyText(key, true)}: ${flowText(value)}`;
}

export function isScalarValue(value: Json | undefined): value is Scalar {
  return value === null || (typeof value !== 'object' && value !== undefined);
}

export function isLiteral(value: Json): value is string {
  if (typeof value !== 'string' || !value.includes('\n')) return false;
  return !/^\s|\s\n$|\n[ \t]+(?:\n|$)/.test(value) && !UNPRINTABLE.test(value.replace(/[\n\t]/g, ''));
}

function isFlat(value: Json): boolean {
  const isShort = (each: Json): boolean => isScalarValue(each) && !isLiteral(each);
  return isList(value) ? value.every(isShort) : isShort(value);
}

function oneLine(value: readonly Json[] | JsonObject, { path, indent }: Position): string | undefined {
  const members = isList(value) ? [...value.entries()] : membersOf(value);
  if (members.length === 0 || members.some(([key]) => String(key).length * 6 > LONGEST_KEY)) return flowText(value);
  const step = path.at(-1);
  // Each setting of an environment has a line of its own, for the sake of diffs.
  if (path.length <= 2 && path[0] === 'environments') return undefined;
  if (isList(value) ? !isFlat(value) : !members.every(([, member]) => isFlat(member))) return undefined;
  if (typeof step === 'number' && members.length === 1 && !isList(value)) return undefined;
  const text = flowText(value);
  return indent + String(step).length + 2 + text.length <= WIDTH ? text : undefined;
}

export function render(value: Json, position: Position): Rendering {
  const { path, indent, style } = position;
  const inList = typeof path.at(-1) === 'number';
  const deeper = indent + (inList ? 2 : style.step);
  if (isLiteral(value)) {
    const lines = value.replace(/\n$/, '').split('\n');
    const body = lines.map((line) => `${line && ' '.repeat(deeper)}${line}\n`).join('');
    return { head: value.endsWith('\n') ? '|' : '|-', body };
  }
  if (isScalarValue(value)) {
    // Where a list could stand, a text with a comma gets quotes, as it does between brackets.
    return { head: scalarText(value, inList || path.includes('when')), body: '' };
  }
  const head = oneLine(value, position);
  if (head !== undefined) return { head, body: '' };

  const members = isList(value) ? [...value.entries()] : membersOf(value);
  const column = isList(value) && !inList && !style.indentLists ? indent : deeper;
  const body = members
    .map(([step, member]) => blockLines(member, { path: [...path, step], indent: column, style }))
    .join('');
  if (!inList) return { head: '', body };
  const firstBreak = body.indexOf('\n');
  return { head: body.slice(column, firstBreak), body: body.slice(firstBreak + 1) };
}

/** The whole lines of a pair or of a list's item. Which it is shows in the last step of the path. */
export function blockLines(value: Json, position: Position): string {
  const step = position.path.at(-1);
  const { head, body } = render(value, position);
  const lead = typeof step === 'string' ? `${keyText(step, false)}:` : '-';
  return `${' '.repeat(position.indent)}${lead}${head && ' '}${head}\n${body}`;
}

export function renderDocument(document: JsonObject): string {
  return membersOf(document)
    .map(([key, value]) => blockLines(value, { path: [key], indent: 0, style: HOUSE_STYLE }))
    .join('');
}
