import type { ProviderName } from '../../../model/config.ts';
import { Cursor, quoted } from '../../../model/cursor.ts';
import { canonical, isList, type Json, own } from '../../../model/json.ts';
import { isRfc3339, readMoment, timeText } from '../../../model/moments.ts';
import { present } from '../../codec.ts';
import { patternsOf } from '../patterns.ts';
import { clauseSubject, pairBy } from '../rules.ts';
import type { WrittenClause } from '../schema.ts';
import { type AttributeClause, type Clause, DEFAULT_CONTEXT_KIND, OPERATORS } from '../types.ts';
import { doubtAboutOperator, doubtAboutPattern, doubtAboutValue } from './clause-doubts.ts';

const TESTS: ReadonlySet<string> = new Set([...OPERATORS, 'op', 'segment', 'condition']);
const COMPANIONS: Readonly<Record<string, readonly string[]>> = {
  segment: ['negate'],
  condition: [],
  op: ['attribute', 'contextKind', 'negate', 'values'],
};

/** Given the provider, it also warns of the values that only that vendor's SDKs cannot use. */
export function decodeClauses(when: readonly WrittenClause[], at: Cursor, provider?: ProviderName): Clause[] {
  return when.map((written, index) => {
    const clause = decodeClause(written, at.at(index));
    warnOfDoubts(clause, written, at.at(index), provider);
    return clause;
  });
}

function warnOfDoubts(clause: Clause, written: WrittenClause, at: Cursor, provider: ProviderName | undefined): void {
  const field = Object.keys(written).find((each) => TESTS.has(each)) ?? '';
  const values = 'values' in clause ? clause.values : [];
  const doubts = [
    written.op === undefined ? undefined : doubtAboutOperator(written.op),
    ...patternsOf(clause).map(doubtAboutPattern),
    ...values.map((value) => doubtAboutValue(field, value, provider)),
  ];
  for (const doubt of doubts) if (doubt) at.at(field).warn(doubt.message, doubt.hint);
}

function decodeClause(written: WrittenClause, at: Cursor): Clause {
  const { attribute, contextKind = DEFAULT_CONTEXT_KIND, segment, condition } = written;
  const test = testOf(written, at);
  const negation = written.negate ? { negate: true as const } : {};
  if (condition !== undefined) return { condition };
  if (segment !== undefined) return { segments: typeof segment === 'string' ? [segment] : segment, ...negation };

  if (test && attribute === undefined) at.error('The clause has no attribute.', 'Add one, as in attribute: country.');
  if (test === 'op' && !written.values) at.error('"op" goes with "values".', 'Add a list of values.');
  if (written.op === 'segmentMatch') at.at('op').error('Segments have a clause of their own.', 'Write segment: KEY.');
  const given = own<Json | undefined>(written, test === 'op' ? 'values' : test) ?? [];
  const values = isList(given) ? given : [given];
  return {
    attribute: attribute ?? '',
    contextKind,
    op: written.op ?? test,
    values: isDated(test) ? values.map((value, index) => decodeTime(value, at.at(test, index))) : values,
    ...negation,
  };
}

/** The field that says what the clause tests. */
function testOf(written: WrittenClause, at: Cursor): string {
  const fields = Object.keys(written);
  const test = fields.find((field) => TESTS.has(field));
  if (test === undefined) {
    at.error('The clause has no operator.', 'Add one, as in { attribute: country, in: [SE] }, or name a segment.');
    return '';
  }
  const allowed = own(COMPANIONS, test) ?? ['attribute', 'contextKind', 'negate'];
  for (const field of fields.filter((each) => each !== test && !allowed.includes(each))) {
    const hint = TESTS.has(field) ? 'Give each a clause of its own.' : 'Remove it.';
    at.at(field).keyError(`${quoted(field)} does not go with ${quoted(test)} in one clause.`, hint);
  }
  return test;
}

function isDated(operator: string): boolean {
  return operator === 'before' || operator === 'after';
}

/** SDKs read only milliseconds and RFC 3339: any other spelling would never match. */
function decodeTime(value: Json, at: Cursor): Json {
  if (typeof value !== 'string' || isRfc3339(value)) return value;
  const moment = readMoment(value);
  if (typeof moment === 'number') return timeText(moment);
  at.error(moment.message, moment.hint);
  return value;
}

/** Keeps the order of the clauses and values that are already written, since it carries no meaning. */
export function encodeClauses(when: readonly Clause[], previous: readonly WrittenClause[] = []): WrittenClause[] {
  const earlier = decodeClauses(previous, new Cursor());
  const places = pairBy(earlier, when, [canonical, clauseSubject]);
  return when
    .map((clause, index) => ({ clause, place: places[index] ?? previous.length }))
    .sort((a, b) => a.place - b.place)
    .map(({ clause, place }) => encodeClause(clause, earlier[place], previous[place]));
}

function encodeClause(clause: Clause, earlier: Clause | undefined, previous: WrittenClause = {}): WrittenClause {
  if ('condition' in clause) return { condition: clause.condition };
  const { negate } = clause;
  if ('segments' in clause) {
    const segments = inOrderOf(earlier && 'segments' in earlier ? earlier.segments : [], clause.segments);
    return present({ segment: segments.length === 1 && !isList(previous.segment) ? segments[0] : segments, negate });
  }
  const { attribute, contextKind, op } = clause;
  const values = inOrderOf(earlier && 'values' in earlier ? earlier.values : [], clause.values);
  const subject = { attribute, contextKind: contextKind === DEFAULT_CONTEXT_KIND ? undefined : contextKind };
  if (previous.op !== undefined || !hasShortForm(clause)) return present({ ...subject, op, values, negate });
  const written = own<Json | undefined>(previous, op);
  const bare =
    values.length === 1 && typeof values[0] !== 'object' && (written === undefined ? op !== 'in' : !isList(written));
  return present({ ...subject, [op]: bare ? values[0] : values, negate });
}

/** Whether the operator's own field would read these values as they are. */
function hasShortForm({ op, values }: AttributeClause): boolean {
  if (op === 'in') return true;
  if (!(OPERATORS as readonly string[]).includes(op)) return false;
  const numeric = isDated(op) || /^(?:less|greater)Than/.test(op);
  return values.every((value) =>
    typeof value === 'string' ? !isDated(op) || isRfc3339(value) : numeric && typeof value === 'number',
  );
}

function inOrderOf<T extends Json>(earlier: readonly T[], values: readonly T[]): T[] {
  const places = new Map(earlier.map((value, index) => [canonical(value), index]));
  const placeOf = (value: T): number => places.get(canonical(value)) ?? earlier.length;
  return values.toSorted((a, b) => placeOf(a) - placeOf(b));
}
