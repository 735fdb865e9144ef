// Who is in a segment, as a saved group's list or condition and back.
import { unordered } from '../../../model/fields.ts';
import { canonical, equal, isList, isObject, type Json, type JsonObject, own, unique } from '../../../model/json.ts';
import type { SegmentFields } from '../../../kinds/segment/index.ts';
import { conditionKey } from '../../../kinds/targeting/rules.ts';
import { type Individual, individualKey, type Matcher } from '../../../kinds/targeting/types.ts';
import { keyConditions, namedBy } from '../conditions/attributes.ts';
import { anyOf, compileCondition, EVERYONE, NOBODY } from '../conditions/compile.ts';
import { operandsOf, readCondition, restated } from '../conditions/read.ts';
import { isLongInteger, type Operand, parseExactly, toText } from '../conditions/text.ts';
import { beside, isRounded, type Vocabulary } from '../conditions/vocabulary.ts';
import { conditionText, keepingUnedited } from '../conditions/write.ts';
import type { GroupContent } from '../native.ts';

export type Membership = Required<Pick<SegmentFields, 'included' | 'excluded' | 'rules'>>;

type List = GroupContent & { readonly type: 'list' };
type Condition = GroupContent & { readonly type: 'condition' };

/** The data types that a list can have, each with the type of its values. */
const LIST_TYPES: Readonly<Record<string, string>> = { string: 'string', secureString: 'string', number: 'number' };

export function canBeListed(datatype = ''): boolean {
  return Object.hasOwn(LIST_TYPES, datatype);
}

/** Included, or else not excluded and matched by a rule. */
export function membershipCondition(segment: SegmentFields, vocabulary: Vocabulary): JsonObject {
  const { included = [], excluded = [], rules = [] } = segment;
  const matches = rules
    .map(({ when }) => compileCondition(when, vocabulary))
    .map((each) => (equal(each, {}) ? EVERYONE : each));
  const unlessExcluded = {
    $and: [{ $nor: keyConditions(excluded, vocabulary) }, { $or: matches.length > 0 ? matches : [NOBODY] }],
  };
  return anyOf([...keyConditions(included, vocabulary), ...(excluded.length > 0 ? [unlessExcluded] : matches)]);
}

/** The membership as a condition group. `previous` is the group that it takes the place of. */
export function asCondition(segment: SegmentFields, vocabulary: Vocabulary, previous?: GroupContent): Condition {
  const stored = previous?.type === 'condition' ? previous.condition : undefined;
  const rules = segment.rules?.map(({ when }) => ({ when: keepingUnedited(when, vocabulary, stored) }));
  return {
    type: 'condition',
    condition: conditionText(membershipCondition({ ...segment, rules }, vocabulary), vocabulary),
  };
}

/** The membership as a list of one attribute's values, if it is no more than that. An existing list keeps its attribute. */
export function asList(segment: SegmentFields, vocabulary: Vocabulary, previous?: List): List | undefined {
  const condition = membershipCondition(segment, vocabulary);
  const [[name = '', test] = [], ...others] = Object.entries(condition);
  const attributeKey = previous?.attributeKey ?? name;
  const type = own(LIST_TYPES, vocabulary.datatypeOf(attributeKey) ?? '') ?? (previous && 'string');
  if (type && equal(condition, NOBODY)) return { type: 'list', attributeKey, values: [] };
  const values = isObject(test) && Object.keys(test).length === 1 ? test.$in : undefined;
  if (others.length > 0 || name !== attributeKey || !isList(values)) return undefined;

  // A value that stays is sent as it is stored, since "007" and "7" are one number.
  const stored = new Map<Json, string>(previous?.values?.map((text) => [listedValue(text, type), text]));
  const fits = (value: Json): boolean =>
    stored.has(value) || (typeof value === type && !isRounded(value)) || (type === 'number' && isLongInteger(value));
  if (!values.every(fits)) return undefined;
  return {
    type: 'list',
    attributeKey,
    values: values.map((value) => stored.get(value) ?? `${value as string | number}`),
  };
}

/** A list's values are stored as text, and reach SDKs as numbers if the attribute is one. */
export function listValues(list: List, vocabulary: Vocabulary): (string | number)[] {
  const values = unique(list.values ?? []);
  return vocabulary.datatypeOf(list.attributeKey) === 'number' ? values.map((text) => Number.parseFloat(text)) : values;
}

/** A list's value as a file holds it. A long integer keeps its digits, and so does text that is no number. */
function listedValue(text: string, datatype: string | undefined): string | number {
  const number = Number.parseFloat(text);
  return datatype === 'number' && Number.isFinite(number) && !isLongInteger(text) ? number : text;
}

function conditionOf(group: GroupContent, vocabulary: Vocabulary): JsonObject {
  if (group.type === 'condition') return parseExactly(group.condition);
  const datatype = vocabulary.datatypeOf(group.attributeKey);
  const values = unique((group.values ?? []).map((text) => listedValue(text, datatype)));
  return values.length === 0 ? NOBODY : { [group.attributeKey]: { $in: values } };
}

/** The vocabulary for comparing with a group, and for writing to it. */
export function besideGroup(vocabulary: Vocabulary, group: GroupContent): Vocabulary {
  return beside(vocabulary, () => {
    if (group.type === 'condition') return [group.condition];
    const isNumeric = vocabulary.datatypeOf(group.attributeKey) === 'number';
    const spell = ({ value }: Operand): string => (isNumeric && isLongInteger(value) ? value : JSON.stringify(value));
    return [toText(conditionOf(group, vocabulary), spell)];
  });
}

function membershipOf(condition: JsonObject, vocabulary: Vocabulary): Membership {
  const keysIn = (conditions: readonly JsonObject[] | undefined): Individual[] | undefined => {
    const named = conditions?.map((each) => namedBy(each, vocabulary));
    return named?.every((each) => each !== undefined) ? named.flat() : undefined;
  };
  const alternatives = operandsOf(condition, '$or') ?? [condition];
  const named = alternatives.map((each) => namedBy(each, vocabulary));
  const included = [
    ...new Map(named.flatMap((each) => each ?? []).map((each) => [individualKey(each), each])).values(),
  ];
  const others = alternatives.filter((_, index) => !named[index]);
  const [first = {}, second = {}, ...more] = (others.length === 1 && operandsOf(others[0] ?? {}, '$and')) || [];
  const [excluded, guarded] = [keysIn(operandsOf(first, '$nor')), operandsOf(second, '$or')];
  const isIncluded = new Set(included.map(individualKey));
  const hasExclusion =
    excluded && guarded && more.length === 0 && !excluded.some((each) => isIncluded.has(individualKey(each)));
  const rules = (hasExclusion ? guarded : others)
    .filter((each) => !equal(each, NOBODY))
    .map((each): Matcher => ({ when: equal(each, EVERYONE) ? [] : readCondition(each, vocabulary) }));
  return { included, excluded: hasExclusion ? excluded : [], rules };
}

export function readMembership(group: GroupContent, vocabulary: Vocabulary): Membership {
  return membershipOf(conditionOf(group, vocabulary), besideGroup(vocabulary, group));
}

export function membershipKey({ included, excluded, rules }: Membership): string {
  return canonical([unordered(included), unordered(excluded), rules.map(conditionKey)]);
}

/** The membership as it is read back once written. */
export function storedMembership(segment: SegmentFields, vocabulary: Vocabulary): Membership {
  return membershipOf(membershipCondition(segment, vocabulary), vocabulary);
}

/** What was read, in the words of a declared or recorded segment that compiles to the same. */
export function restatedMembership(
  read: Membership,
  known: readonly SegmentFields[],
  vocabulary: Vocabulary,
): Membership {
  const key = membershipKey(read);
  const whole = known.find((segment) => membershipKey(storedMembership(segment, vocabulary)) === key);
  if (whole) return { included: whole.included ?? [], excluded: whole.excluded ?? [], rules: whole.rules ?? [] };
  // Something moved at the vendor, so what was recorded is nearer to it than what is declared.
  const lists = known.map(({ rules = [] }) => rules).reverse();
  const sameRules = lists.find(
    (rules) =>
      membershipKey(storedMembership({ rules }, vocabulary)) === membershipKey({ ...read, included: [], excluded: [] }),
  );
  const rules = read.rules.map((rule) => {
    const when = restated(rule.when, lists.flat(), vocabulary);
    return lists.flat().find((each) => each.when === when) ?? { when };
  });
  return { ...read, rules: sameRules ?? rules };
}
