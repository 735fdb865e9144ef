// Guesses attribute values that pass or fail a clause. The SDK checks each guess, so a wrong one does no harm.
import { subjectOf } from '../../kinds/targeting/raw-attributes.ts';
import { isList, isObject, type Json, type JsonObject, own } from '../../model/json.ts';
import { DAY_MS } from '../../model/time.ts';
import type { AttributeClause } from '../../kinds/targeting/types.ts';

const MOST_VALUES = 8;
const MOST_ALTERNATIVES = 8;

export function candidatesFor({ op, values }: AttributeClause): Json[] {
  return values.slice(0, MOST_VALUES).flatMap((value): Json[] => {
    if (op === 'in') return [value];
    if (typeof value === 'number') return [value, value - 1, value + 1, value - 0.001, value + 0.001];
    if (typeof value !== 'string') return [];
    if (op === 'matches') return textsMatching(value);
    if (op.startsWith('semVer')) return [value, ...versionsAround(value)];
    if (op === 'before' || op === 'after') return [value, ...momentsAround(value)];
    return [`${value}~`, `~${value}`, `~${value}~`, value];
  });
}

/** Returns one text with the start, the middle and the end that several clauses ask for. */
export function blendOf(clauses: readonly AttributeClause[]): string {
  const parts = ['startsWith', 'contains', 'endsWith'].flatMap((op) =>
    clauses.flatMap((clause) => (clause.op === op && !clause.negate ? clause.values.slice(0, 1) : [])),
  );
  return parts.filter((part) => typeof part === 'string').join('~') || '~';
}

function versionsAround(version: string): string[] {
  const [major = 0, minor = 0, patch = 0] = version.split(/[-+]/, 1).join('').split('.').map(Number);
  const below = patch > 0 ? [major, minor, patch - 1] : minor > 0 ? [major, minor - 1, 999] : [major - 1, 999, 999];
  return [below.join('.'), [major, minor, patch + 1].join('.')];
}

function momentsAround(date: string): string[] {
  const at = Date.parse(date);
  return [-1000, 1000, -DAY_MS, DAY_MS].flatMap((shift) => new Date(at + shift).toJSON() ?? []);
}

const CLASSES: Readonly<Record<string, string>> = { d: '1', D: 'a', w: 'a', W: '-', s: ' ', S: 'a', b: '', B: '' };
const ATOM = /(\\.|\[(?:\\.|[^\]\\])*\]|\(\?:|.)(?:([*?])|\+|\{(\d{1,2})(?:,\d*)?\})?\??/gs;

/** Returns a simple text for each top-level alternative of a regular expression. In a group it takes the first. */
function textsMatching(pattern: string): string[] {
  const texts: string[] = [];
  const open: { before: string; chosen?: string }[] = [];
  let text = '';
  for (const [, atom = '', optional, count] of pattern.matchAll(ATOM)) {
    const repeated = (part: string): string => part.repeat(optional ? 0 : Number(count ?? 1)).slice(0, 200);
    const group = open.at(-1);
    if (atom.startsWith('(')) {
      open.push({ before: text });
      text = '';
    } else if (atom === ')' && group) {
      text = group.before + repeated(open.pop()?.chosen ?? text);
    } else if (atom === '|') {
      if (group) group.chosen ??= text;
      else texts.push(text);
      text = '';
    } else {
      text += repeated(characterOf(atom));
    }
  }
  return [...texts, text].slice(0, MOST_ALTERNATIVES);
}

function characterOf(atom: string): string {
  if (atom.startsWith('[^')) return '~';
  if (atom.startsWith('[')) return atom[1] === '\\' ? characterOf(atom.slice(1, 3)) : atom.charAt(1);
  if (atom.startsWith('\\')) return own(CLASSES, atom.charAt(1)) ?? atom.charAt(1);
  return atom === '.' ? 'a' : atom.replace(/[$^]/, '');
}

const OPERATORS: Readonly<Record<string, readonly [op: string, negate?: true]>> = {
  $eq: ['in'],
  $in: ['in'],
  $ini: ['in'],
  $ne: ['in', true],
  $nin: ['in', true],
  $nini: ['in', true],
  $lt: ['lessThan'],
  $lte: ['lessThanOrEqual'],
  $gt: ['greaterThan'],
  $gte: ['greaterThanOrEqual'],
  $regex: ['matches'],
  $regexi: ['matches'],
  $veq: ['semVerEqual'],
  $vne: ['semVerEqual', true],
  $vlt: ['semVerLessThan'],
  $vgte: ['semVerLessThan', true],
  $vgt: ['semVerGreaterThan'],
  $vlte: ['semVerGreaterThan', true],
};

/** Returns sets of clauses. A context that matches any one set is likely to satisfy the raw condition. */
export function hintsFor(condition: JsonObject): AttributeClause[][] {
  const parts = Object.entries(condition).map(([name, test = null]): AttributeClause[][] => {
    const operands = isList(test) ? test.filter(isObject).map(hintsFor) : [];
    if (name === '$or') return operands.flat();
    if (name === '$and') return product(operands, MOST_ALTERNATIVES);
    if (name.startsWith('$')) return [[]];
    const tests = Object.entries(isObject(test) ? test : { $eq: test });
    return [
      tests.flatMap(([operator, value = null]): AttributeClause[] => {
        if (operator === '$exists' && value) return [{ ...subjectOf(name), op: 'in', values: [], negate: true }];
        const [op, negate] = own(OPERATORS, operator) ?? [];
        return op ? [{ ...subjectOf(name), op, values: isList(value) ? value : [value], negate }] : [];
      }),
    ];
  });
  return product(parts, MOST_ALTERNATIVES);
}

/** Returns the ways to take one list from each choice and concatenate them, up to `most` ways. */
export function product<T>(choices: readonly (readonly (readonly T[])[])[], most: number): T[][] {
  return choices.reduce<T[][]>(
    (ways, choice) => ways.flatMap((way) => choice.slice(0, most).map((each) => [...way, ...each])).slice(0, most),
    [[]],
  );
}
