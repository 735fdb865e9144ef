// Each SDK compiles a `matches` pattern with its own language's engine. An SDK that cannot compile one takes it to match
// nothing, so a negated clause then matches everyone.
import { isList, isObject, type Json } from '../../model/json.ts';
import { messageOf } from '../../model/problems.ts';
import type { Clause } from './types.ts';

export interface PatternFault {
  /** False if some SDKs can compile it. */
  readonly isUniversal: boolean;
  readonly reason: string;
}

/** An escape or a character class, in which the marks of the constructs below mean something else. */
const LITERAL_PARTS = /\\[^]|\[\^?\]?(?:\\[^]|\[:\w+:\]|[^\]\\])*\]/g;

/** The time that it takes to examine a pattern grows with the square of its length. */
const LONGEST_EXAMINED = 10_000;

interface Construct {
  readonly found: RegExp;
  readonly name: string;
  /** The SDKs that do not have it. */
  readonly lacking: string;
  /** What to put in its place, to see whether JavaScript can compile the rest. */
  readonly standIn?: string;
}

const CONSTRUCTS: readonly Construct[] = [
  { found: /\(\?[a-zA-Z]*-?[a-zA-Z]+\)/g, name: 'flags such as (?i)', lacking: 'JavaScript', standIn: '' },
  { found: /\(\?[a-zA-Z]*-?[a-zA-Z]+:/g, name: 'flags such as (?i:…)', lacking: 'JavaScript', standIn: '(' },
  { found: /\(\?P<\w+>/g, name: 'a group named as (?P<name>…)', lacking: 'JavaScript and Java', standIn: '(' },
  { found: /\(\?P[=>]\w+\)|\(\?[R\d]+\)/g, name: 'a reference to a group', lacking: 'JavaScript and Go', standIn: 'a' },
  { found: /\(\?#[^)]*\)/g, name: 'a comment', lacking: 'JavaScript and Go', standIn: '' },
  { found: /\(\?(?:[>|]|\(\w+\)|'\w+')/g, name: 'a special group', lacking: 'JavaScript and Go', standIn: '(' },
  { found: /(?<=[*+?}])\+/g, name: 'a possessive quantifier', lacking: 'JavaScript and Go', standIn: '' },
  { found: /[$^](?=[*+?{])/g, name: 'a repeated anchor', lacking: 'JavaScript', standIn: 'a' },
  { found: /\(\?<?[=!]/g, name: 'a look-ahead or look-behind', lacking: 'Go and Rust' },
];

const ESCAPES: readonly Construct[] = [
  { found: /^\\[1-9k]$/, name: 'a back-reference', lacking: 'Go and Rust' },
  { found: /^\\[AZzQpP]$/, name: 'an escape such as \\A or \\p', lacking: 'JavaScript' },
];

/** Why a pattern does not work alike in every SDK. Undefined if it does, as far as is known. */
export function patternFault(pattern: string): PatternFault | undefined {
  if (pattern.length > LONGEST_EXAMINED) return undefined;
  const literals = pattern.match(LITERAL_PARTS) ?? [];
  const structure = pattern.replace(/\\Q[^]*?(?:\\E|$)/g, 'a').replace(LITERAL_PARTS, 'a');
  const [first] = [
    ...CONSTRUCTS.filter(({ found }) => structure.search(found) >= 0),
    ...ESCAPES.filter(({ found }) => literals.some((literal) => found.test(literal))),
  ];
  const error = compileError(pattern);
  const inJavaScript = CONSTRUCTS.reduce((text, { found, standIn = '$&' }) => text.replace(found, standIn), structure);
  // A range that runs backwards, as in [z-a], is an error everywhere. Other faults of a class depend on the engine.
  const isBroken = compileError(inJavaScript) !== undefined || error?.includes('out of order') === true;
  if (error !== undefined && isBroken) return { isUniversal: true, reason: error };
  if (first) return { isUniversal: false, reason: `it has ${first.name}, which the ${first.lacking} SDKs lack` };
  return error === undefined ? undefined : { isUniversal: false, reason: `the JavaScript SDKs find: ${error}` };
}

function compileError(pattern: string): string | undefined {
  try {
    new RegExp(pattern);
    return undefined;
  } catch (error) {
    return (messageOf(error).split(': ').at(-1) ?? '').toLowerCase();
  }
}

/** The patterns of a clause, also those within a raw GrowthBook condition. */
export function patternsOf(clause: Clause): string[] {
  if ('condition' in clause) return patternsIn(clause.condition);
  return 'op' in clause && clause.op === 'matches' ? clause.values.filter((value) => typeof value === 'string') : [];
}

function patternsIn(value: Json | undefined): string[] {
  if (isList(value)) return value.flatMap(patternsIn);
  if (!isObject(value)) return [];
  const own = [value.$regex, value.$regexi].filter((each) => typeof each === 'string');
  return [...own, ...Object.values(value).flatMap(patternsIn)];
}
