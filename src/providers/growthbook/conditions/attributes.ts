// GrowthBook has no context kinds. A user's attributes are at the top of one object, with the key as `id`, and those
// of another kind are nested under its name.
import { attributeName, IDENTIFIER, subjectOf } from '../../../kinds/targeting/raw-attributes.ts';
import { groupBy, isList, isObject, type Json, type JsonObject } from '../../../model/json.ts';
import { DEFAULT_CONTEXT_KIND, type Individual } from '../../../kinds/targeting/types.ts';

/** One condition for each kind among the contexts. */
export function keyConditions(individuals: readonly Individual[]): JsonObject[] {
  return [...groupBy(individuals, ({ contextKind }) => contextKind)].map(([contextKind, ofKind]) => ({
    [attributeName({ contextKind })]: { $in: ofKind.map(({ key }) => key) },
  }));
}

/** The contexts that a condition names, if naming them is all that it does. */
export function namedBy(condition: JsonObject): Individual[] | undefined {
  const [[name, test] = [], ...others] = Object.entries(condition);
  if (name === undefined || others.length > 0 || !isObject(test) || Object.keys(test).length !== 1) return undefined;
  const { contextKind, attribute } = subjectOf(name);
  const keys = test.$in;
  if (attribute !== 'key' || !isList(keys) || !keys.every((key) => typeof key === 'string')) return undefined;
  return [...new Set(keys)].map((key) => ({ contextKind, key }));
}

/** The attributes to give GrowthBook's SDK for a context of one kind, or of several (`kind: multi`). */
export function sdkAttributes({ kind = DEFAULT_CONTEXT_KIND, ...context }: JsonObject): JsonObject {
  const parts: [string, Json | undefined][] = kind === 'multi' ? Object.entries(context) : [[kind as string, context]];
  const entries = parts.flatMap(([contextKind, part]): (readonly [string, Json | undefined])[] => {
    if (!isObject(part)) return [];
    const { key, ...others } = part;
    const attributes = { ...others, ...(key !== undefined && { [IDENTIFIER]: key }) };
    if (contextKind === DEFAULT_CONTEXT_KIND) return Object.entries(attributes);
    // Conditions follow dots into nested objects, but a rollout looks its attribute up by the whole name.
    const flat = Object.entries(attributes).map(([name, value]) => [`${contextKind}.${name}`, value] as const);
    return [[contextKind, attributes] as const, ...flat];
  });
  return Object.fromEntries(entries);
}
