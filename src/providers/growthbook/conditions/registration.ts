// Compares what a rule tests with the attributes that the organisation has registered.
import { attributesIn } from '../../../kinds/targeting/subjects.ts';
import { groupBy, unique } from '../../../model/json.ts';
import { joined, listed, plain, say, type Sentence } from '../../../model/sentence.ts';
import { refusedWith } from '../api.ts';
import type { Attribute, Feature } from '../native.ts';
import { longIntegersIn } from '../../long-integers.ts';
import { isLongInteger, type Operand, operandsIn, parseCondition, parseExactly } from './text.ts';
import { KEYS_AS_IDS, valueTypeOf } from './vocabulary.ts';

interface Registry {
  readonly project: string;
  readonly attributes: ReadonlyMap<string, Attribute>;
}

/** The parts of a rule or a condition group that name attributes. */
export interface AttributeUser {
  readonly condition?: string;
  readonly hashAttribute?: string;
}

const EQUALITIES = ['$eq', '$ne', '$in', '$nin', '$all'];
/** The operators that compare an attribute with a value of its own type. */
const COMPARISONS = [...EQUALITIES, '$lt', '$lte', '$gt', '$gte'];

/** Whether GrowthBook refused a write because the organisation requires registered attributes. */
export function wantsRegisteredAttributes(error: unknown): boolean {
  return refusedWith(error, /unknown attribute key\(s\)|attribute key\(s\) are not part/i);
}

/** What a draft would have GrowthBook check of a change: the new rules, and the edited parts of the others. */
export function editedAttributeUsers(before: Feature, after: Feature): AttributeUser[] {
  return after.rules.map(({ id, condition, hashAttribute }) => {
    const old = before.rules.find((rule) => rule.id === id);
    return {
      ...(condition !== old?.condition && { condition }),
      ...(hashAttribute !== old?.hashAttribute && { hashAttribute }),
    };
  });
}

/** The values that cannot equal their attribute, because it is registered with another type. */
export function mistypedOperands(condition: string, { attributes }: Registry): (Operand & { type: string })[] {
  const vocabulary = { ...KEYS_AS_IDS, datatypeOf: (name: string) => attributes.get(name)?.datatype };
  const longIntegers = new Set(longIntegersIn(condition));
  return operandsIn(parseExactly(condition)).flatMap((operand) => {
    const { attribute, operator, value } = operand;
    const type = valueTypeOf(attribute, vocabulary);
    const given = isLongInteger(value) && longIntegers.has(value) ? 'number' : typeof value;
    // `$size` compares a list's length, whatever its items are.
    const isLength =
      given === 'number' && vocabulary.datatypeOf(attribute)?.endsWith('[]') && /^\$[lg]t/.test(operator);
    const isCompared = value !== null && !isLength && (COMPARISONS.includes(operator) || operator === '$regex');
    return type && isCompared && given !== type ? [{ ...operand, type }] : [];
  });
}

/** Warnings about the values that an enum attribute is compared with, but does not list. */
function unlistedValues(users: readonly AttributeUser[], { attributes }: Registry): Sentence[] {
  const operands = users
    .flatMap(({ condition }) => operandsIn(parseCondition(condition)))
    .filter(({ operator }) => EQUALITIES.includes(operator));
  return [...groupBy(operands, ({ attribute }) => attribute)].flatMap(([name, ofAttribute]) => {
    const { datatype = '', enum: list } = attributes.get(name) ?? {};
    // An attribute of another type may keep the list from when it was an enum.
    if (!list || (datatype !== 'enum' && !datatype.endsWith('[]'))) return [];
    const allowed = list.split(',').map((each) => each.trim());
    const texts = ofAttribute.map(({ value }) => value).filter((value) => typeof value === 'string');
    const unlisted = unique(texts).filter((text) => !allowed.includes(text));
    if (unlisted.length === 0) return [];
    return say`The attribute ${name} is registered with the values ${listed(allowed)}, and not ${listed(unlisted)}. Check the spelling, or add to its values in GrowthBook.`;
  });
}

/** Warnings about rules that are to be written. The API does not show whether the organisation requires registration. */
export function attributeWarnings(users: readonly AttributeUser[], registry: Registry): Sentence[] {
  const { attributes, project } = registry;
  const names = unique(
    users.flatMap((each) => [...attributesIn(parseCondition(each.condition)), each.hashAttribute || []].flat()),
  );
  // GrowthBook looks up only the first part of a name with dots.
  const unregistered = names.filter((name) => {
    const attribute = attributes.get(name.replace(/\..*/s, '')) ?? attributes.get(name);
    return !attribute || (Boolean(attribute.projects?.length) && !attribute.projects?.includes(project));
  });
  const noun = plain(unregistered.length === 1 ? 'attribute' : 'attributes');
  const unknown = say`GrowthBook has not registered the ${noun} ${joined(unregistered)} for this project. Check the spelling and the registration: if the organisation requires registered attributes, this change will fail.`;
  const mistyped = users.flatMap(({ condition = '' }) => mistypedOperands(condition, registry));
  return [
    ...(unregistered.length > 0 ? [unknown] : []),
    ...[...new Map(mistyped.map((each) => [each.attribute, each])).values()].map(
      ({ attribute, type, value }) =>
        say`The attribute ${attribute} is registered as a ${plain(type)}, so it will not match ${JSON.stringify(value)}. Correct the value, or the attribute's type in GrowthBook.`,
    ),
    ...unlistedValues(users, registry),
  ];
}
