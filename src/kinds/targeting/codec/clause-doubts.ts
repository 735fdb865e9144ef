// Clauses that are valid, and probably do not match whom their author meant.
import type { ProviderName } from '../../../model/config.ts';
import { type Complaint, nearest, quoted } from '../../../model/cursor.ts';
import type { Json } from '../../../model/json.ts';
import { momentText, readMoment, timeText } from '../../../model/moments.ts';
import { asNumber } from '../../../model/text.ts';
import { operatorMeantBy } from '../operators.ts';
import { patternFault } from '../patterns.ts';
import { OPERATORS } from '../types.ts';

/** As milliseconds, smaller numbers fall before March 1973, and larger ones after the year 2286. */
const LIKELY_MILLISECONDS = { least: 1e11, most: 1e13 };
/** LaunchDarkly's SDKs also take a version that lacks its minor or patch number. */
const SEMANTIC_VERSION = /^(?:0|[1-9]\d*)(?:\.(?:0|[1-9]\d*)){0,2}(?:-[\da-z.-]+)?(?:\+[\da-z.-]+)?$/i;

/** `operator` is the field under which the value is written. So a value that goes with `op` is never in doubt. */
export function doubtAboutValue(operator: string, value: Json, provider?: ProviderName): Complaint | undefined {
  if (typeof value === 'number')
    return operator === 'before' || operator === 'after' ? timeDoubt(operator, value) : undefined;
  if (typeof value === 'string' && /^(?:in|startsWith|endsWith|contains)$/.test(operator))
    return starDoubt(operator, value);
  // GrowthBook compares any two texts, and a text with a comma has a warning of its own.
  if (typeof value !== 'string' || provider !== 'launchdarkly' || value.includes(',')) return undefined;
  if (/^(?:less|greater)Than/.test(operator)) return numberDoubt(operator, value);
  return operator.startsWith('semVer') ? versionDoubt(operator, value) : undefined;
}

export function doubtAboutPattern(pattern: string): Complaint | undefined {
  const fault = patternFault(pattern);
  if (!fault) return slashDoubt(pattern);
  const effect = 'it matches nobody, or with negate everyone';
  if (!fault.isUniversal) {
    return {
      message: `Not every SDK can use the regular expression ${quoted(pattern)}: ${fault.reason}.`,
      hint: `In those, ${effect}. Write it without that, unless none of them reads this flag.`,
    };
  }
  const way = /^\*/.test(pattern)
    ? 'For any text, write .* in place of *.'
    : 'Put a backslash before a mark that is meant literally.';
  return {
    message: `No SDK can compile the regular expression ${quoted(pattern)}: ${fault.reason}.`,
    hint: `So ${effect}, and a plan refuses to write it. ${way}`,
  };
}

/** `/^beta/i` is JavaScript's way to write a pattern. A path such as `/api/` has no anchor and no flag, and is meant. */
export function slashDoubt(pattern: string): Complaint | undefined {
  const [, body = '', flags] = /^\/(.+)\/(i|g|gi)?$/.exec(pattern) ?? [];
  if (!flags && !/^\^|\$$/.test(body)) return undefined;
  return {
    message: `The slashes around ${quoted(pattern)} are part of the regular expression.`,
    hint: `Write ${quoted(body)}.`,
  };
}

function starDoubt(operator: string, text: string): Complaint | undefined {
  const [, before, bare = '', after] = /^(\*)?([^*]+)(\*)?$/.exec(text) ?? [];
  if (!before && !after) return undefined;
  const meant = before && after ? 'contains' : before ? 'endsWith' : 'startsWith';
  return {
    message: `${operator} has no wildcards, so the * in ${quoted(text)} matches only a *.`,
    hint: `Write ${meant}: ${quoted(bare)}. If the * is meant, write op: ${operator}, values: [${quoted(text)}].`,
  };
}

/** `op` may name an operator that is newer than flagplan, so only one that resembles a known one is in doubt. */
export function doubtAboutOperator(op: string): Complaint | undefined {
  const meant = operatorMeantBy(op) ?? nearest(op, OPERATORS);
  if (meant === undefined || meant === op) return undefined;
  return { message: `flagplan knows no operator ${quoted(op)}.`, hint: `Did you mean ${quoted(meant)}?` };
}

function timeDoubt(operator: string, value: number): Complaint | undefined {
  const meant = momentMeantBy(value);
  const isLikely = value <= 0 || (value >= LIKELY_MILLISECONDS.least && value < LIKELY_MILLISECONDS.most);
  if (isLikely && meant === undefined) return undefined;
  const read = Number.isNaN(new Date(value).getTime()) ? 'beyond any date' : timeText(value);
  return {
    message: `${value} is read as milliseconds since 1970, which is ${read}.`,
    hint: `Write ${operator}: ${meant === undefined ? '2027-03-01 or the like' : momentText(meant)} for the date. If milliseconds are meant, write op: ${operator}, values: [${value}].`,
  };
}

/** The moment that a number spells out, as a year, as 20270301 or 202703010900, or as seconds since 1970. */
function momentMeantBy(value: number): number | undefined {
  const [, year, month = '01', day = '01', hour, minute, second = '00'] =
    /^((?:19|20)\d\d)(?:(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?)?$/.exec(String(value)) ?? [];
  const spelled = year && readMoment(`${year}-${month}-${day}${hour ? `T${hour}:${minute ?? ''}:${second}Z` : ''}`);
  if (typeof spelled === 'number') return spelled;
  return value >= 1e9 && value < 1e10 ? value * 1000 : undefined;
}

function numberDoubt(operator: string, text: string): Complaint {
  const number = asNumber(text.replace(/[\s_%$€£]/g, ''));
  return {
    message: `${quoted(text)} is text, and LaunchDarkly's ${operator} compares only numbers, so it matches nobody.`,
    hint:
      number === undefined
        ? 'Write a number. For dates use before or after, and for versions semVerLessThan.'
        : `Write ${operator}: ${number}.`,
  };
}

function versionDoubt(operator: string, text: string): Complaint | undefined {
  if (SEMANTIC_VERSION.test(text)) return undefined;
  const bare = text.replace(/^v/i, '');
  return {
    message: `${quoted(text)} is not a semantic version, so at LaunchDarkly it matches nobody.`,
    hint: `Write ${operator}: ${SEMANTIC_VERSION.test(bare) ? bare : '2.10.0 or the like'}.`,
  };
}
