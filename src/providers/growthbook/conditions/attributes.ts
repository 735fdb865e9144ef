// GrowthBook has no context kinds. A user's attributes are at the top of one object, with the key as `id`, and those
// of another kind are nested under its name.
import { attributeName, IDENTIFIER } from '../../../kinds/targeting/raw-attributes.ts';
import { groupBy, isObject, type Json, type JsonObject, unique } from '../../../model/json.ts';
import { DEFAULT_CONTEXT_KIND, type Individual } from '../../../kinds/targeting/types.ts';
import { readCondition } from './read.ts';
import { isLongInteger } from './text.ts';
import { converted, KEYS_AS_IDS, usualTypeOf, valueTypeOf, type Vocabulary } from './vocabulary.ts';

/** A key is text in a file. SDKs compare strictly, so it is sent as a number where its attribute is one. */
function typedKey(key: string, attribute: string, vocabulary: Vocabulary): Json {
  return converted(key, usualTypeOf(attribute, vocabulary));
}

/** One condition for each kind among the contexts. */
export function keyConditions(individuals: readonly Individual[], vocabulary: Vocabulary): JsonObject[] {
  return [...groupBy(individuals, ({ contextKind }) => contextKind)].map(([contextKind, ofKind]) => {
    const attribute = attributeName({ contextKind });
    return { [attribute]: { $in: ofKind.map(({ key }) => typedKey(key, attribute, vocabulary)) } };
  });
}

/** The contexts that a condition names, if naming them is all that it does. */
export function namedBy(condition: JsonObject, vocabulary: Vocabulary): Individual[] | undefined {
  const [clause, ...others] = readCondition(condition, vocabulary);
  if (!clause || others.length > 0 || !('op' in clause)) return undefined;
  const { contextKind, attribute, op, values, negate } = clause;
  if (attribute !== 'key' || op !== 'in' || negate) return undefined;
  // A value is a key only if that key would be written as the same value, or is one that was stored as text.
  const keys = values.map((value) => (typeof value === 'number' ? String(value) : value));
  const name = attributeName(clause);
  const isKey = (key: Json, index: number): key is string =>
    typeof key === 'string' && (key === values[index] || typedKey(key, name, vocabulary) === values[index]);
  return keys.every(isKey) ? unique(keys).map((key) => ({ contextKind, key })) : undefined;
}

/** The attributes to give GrowthBook's SDK for a context of one kind, or of several (`kind: multi`). */
export function sdkAttributes(
  { kind = DEFAULT_CONTEXT_KIND, ...context }: JsonObject,
  vocabulary = KEYS_AS_IDS,
): JsonObject {
  const parts: [string, Json | undefined][] = kind === 'multi' ? Object.entries(context) : [[kind as string, context]];
  const entries = parts.flatMap(([contextKind, part]): (readonly [string, Json | undefined])[] => {
    if (!isObject(part)) return [];
    const { key, ...others } = part;
    // An SDK rounds a long integer in a condition, and the application's attribute is rounded too.
    const isNumber = valueTypeOf(attributeName({ contextKind }), vocabulary) === 'number';
    const id = isNumber && isLongInteger(key) ? Number(key) : isNumber && key ? converted(key, 'number') : key;
    const attributes = { ...others, ...(id !== undefined && { [IDENTIFIER]: id }) };
    if (contextKind === DEFAULT_CONTEXT_KIND) return Object.entries(attributes);
    // Conditions follow dots into nested objects, but a rollout looks its attribute up by the whole name.
    const flat = Object.entries(attributes).map(([name, value]) => [`${contextKind}.${name}`, value] as const);
    return [[contextKind, attributes] as const, ...flat];
  });
  return Object.fromEntries(entries);
}
