// Who is in a segment, as a saved group's list or condition and back.
import { unordered } from '../../../model/fields.ts';
import { canonical, equal, type JsonObject, unique } from '../../../model/json.ts';
import type { SegmentFields } from '../../../kinds/segment/index.ts';
import { conditionKey } from '../../../kinds/targeting/rules.ts';
import type { Individual, Matcher } from '../../../kinds/targeting/types.ts';
import { keyConditions, namedBy } from '../conditions/attributes.ts';
import { anyOf, compileCondition, EVERYONE, type GroupNames, KEYS_AS_IDS, NOBODY } from '../conditions/compile.ts';
import { operandsOf, parseCondition, readCondition, restated } from '../conditions/read.ts';
import type { GroupContent } from '../native.ts';

export type Membership = Required<Pick<SegmentFields, 'included' | 'excluded' | 'rules'>>;

/** The organisation's registered attributes, each with its data type. */
export type AttributeTypes = ReadonlyMap<string, string>;

const LIST_TYPES: Readonly<Record<string, string>> = { string: 'string', secureString: 'string', number: 'number' };

/** Included, or else not excluded and matched by a rule. */
export function membershipCondition(segment: SegmentFields, names: GroupNames): JsonObject {
  const { included = [], excluded = [], rules = [] } = segment;
  const matches = rules
    .map(({ when }) => compileCondition(when, names))
    .map((each) => (equal(each, {}) ? EVERYONE : each));
  const unlessExcluded = {
    $and: [{ $nor: keyConditions(excluded) }, { $or: matches.length > 0 ? matches : [NOBODY] }],
  };
  return anyOf([...keyConditions(included), ...(excluded.length > 0 ? [unlessExcluded] : matches)]);
}

/** The membership as a list of values of one attribute, if it is no more than that. */
export function asList(segment: SegmentFields, types: AttributeTypes, attributeKey?: string): GroupContent | undefined {
  const condition = membershipCondition(segment, KEYS_AS_IDS);
  const [name = '', ...others] = Object.keys(condition);
  const key = attributeKey ?? name;
  if (condition === NOBODY)
    return (attributeKey ?? types.has(key)) ? { type: 'list', attributeKey: key, values: [] } : undefined;
  const [clause] = readCondition(condition, KEYS_AS_IDS);
  if (others.length > 0 || name !== key || !clause || !('op' in clause) || clause.op !== 'in' || clause.negate) return;
  const type = LIST_TYPES[types.get(key) ?? ''] ?? (attributeKey === undefined ? undefined : 'string');
  if (!clause.values.every((value) => typeof value === type)) return undefined;
  return { type: 'list', attributeKey: key, values: clause.values.map(String) };
}

/** A list's values are stored as text, and reach SDKs as numbers if the attribute is one. */
export function listValues(list: GroupContent & { type: 'list' }, types: AttributeTypes): (string | number)[] {
  const values = unique(list.values ?? []);
  return types.get(list.attributeKey) === 'number' ? values.map((value) => Number.parseFloat(value)) : values;
}

function keysIn(conditions: readonly JsonObject[] | undefined): Individual[] | undefined {
  const named = conditions?.map(namedBy);
  return named?.every((each) => each !== undefined) ? named.flat() : undefined;
}

function membershipOf(condition: JsonObject, names: GroupNames): Membership {
  const alternatives = operandsOf(condition, '$or') ?? [condition];
  const included = alternatives.flatMap((each) => namedBy(each) ?? []);
  const others = alternatives.filter((each) => !namedBy(each));
  const [first = {}, second = {}, ...more] = (others.length === 1 && operandsOf(others[0] ?? {}, '$and')) || [];
  const [excluded, guarded] = [keysIn(operandsOf(first, '$nor')), operandsOf(second, '$or')];
  const isIncluded = new Set(included.map((each) => canonical(each)));
  const hasExclusion =
    excluded && guarded && more.length === 0 && !excluded.some((each) => isIncluded.has(canonical(each)));
  const rules = (hasExclusion ? guarded : others)
    .filter((each) => !equal(each, NOBODY))
    .map((each): Matcher => ({ when: equal(each, EVERYONE) ? [] : readCondition(each, names) }));
  return { included, excluded: hasExclusion ? excluded : [], rules };
}

export function readMembership(group: GroupContent, names: GroupNames, types: AttributeTypes): Membership {
  if (group.type === 'condition') return membershipOf(parseCondition(group.condition) ?? {}, names);
  const values = listValues(group, types);
  return membershipOf(values.length === 0 ? NOBODY : { [group.attributeKey]: { $in: values } }, names);
}

export function membershipKey({ included, excluded, rules }: Membership): string {
  return canonical([unordered(included), unordered(excluded), rules.map(conditionKey)]);
}

/** The membership as it is read back once written. */
export function storedMembership(segment: SegmentFields): Membership {
  return membershipOf(membershipCondition(segment, KEYS_AS_IDS), KEYS_AS_IDS);
}

/** What was read, in the words of a declared or recorded segment that compiles to the same. */
export function restatedMembership(read: Membership, known: readonly SegmentFields[]): Membership {
  const key = membershipKey(read);
  const whole = known.find((segment) => membershipKey(storedMembership(segment)) === key);
  if (whole) return { included: whole.included ?? [], excluded: whole.excluded ?? [], rules: whole.rules ?? [] };
  // Something moved at the vendor, so what was recorded is nearer to it than what is declared.
  const lists = known.map(({ rules = [] }) => rules).reverse();
  const sameRules = lists.find(
    (rules) => membershipKey(storedMembership({ rules })) === membershipKey({ ...read, included: [], excluded: [] }),
  );
  const rules = read.rules.map((rule) => {
    const when = restated(rule.when, lists.flat());
    return lists.flat().find((each) => each.when === when) ?? { when };
  });
  return { ...read, rules: sameRules ?? rules };
}
