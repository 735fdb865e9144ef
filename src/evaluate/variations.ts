import { equal, type Json } from '../model/json.ts';
import { type AiConfig, builtInVariations } from '../kinds/ai-config/index.ts';
import { changedParts } from '../kinds/ai-config/variation.ts';
import { type Flag, impliedVariations } from '../kinds/flag/index.ts';
import { flagNaming } from '../kinds/flag/naming.ts';
import { refOf, valueOfRef, variationsNamed } from '../kinds/flag/variations.ts';
import type { Resource } from '../model/resource.ts';
import { isHandle } from '../kinds/targeting/naming.ts';
import { servedBy } from '../kinds/targeting/refs.ts';
import type { Targeting, VariationRef } from '../kinds/targeting/types.ts';

/** Returns the variations of a flag or an AI config, in the vendor's order. */
export function variationRefs(resource: Resource): VariationRef[] {
  if (resource.kind === 'flag') return impliedVariations((resource as Flag).fields).map(refOf);
  const { variations = [] } = (resource as AiConfig).fields;
  return [...builtInVariations(variations), ...variations.map(({ key }) => key)];
}

export function variationsInUse({ targets = [], rules = [], fallthrough, offVariation }: Targeting): VariationRef[] {
  return [
    ...targets.map(({ variation }) => variation),
    ...[...rules.map(({ serve }) => serve), fallthrough].flatMap(servedBy),
    ...(offVariation == null ? [] : [offVariation]),
  ];
}

/** Returns the variations that a name or value typed by a user could mean. */
export function variationsMeant(resource: Resource, typed: Json): VariationRef[] {
  if (resource.kind === 'flag') {
    const variations = impliedVariations((resource as Flag).fields);
    return isHandle(typed)
      ? [...flagNaming(variations).meanings(typed)]
      : variationsNamed(variations, typed).map(refOf);
  }
  return variationRefs(resource).filter((key) => key === (typeof typed === 'string' ? typed : JSON.stringify(typed)));
}

/** Returns a variation's value: the value itself for a flag, and the variation's key for an AI config. */
export function valueOf({ kind }: Resource, ref: VariationRef): Json {
  return kind === 'flag' ? valueOfRef(ref) : ref;
}

/** Returns the keys of the AI config's variations whose content is edited. A new name alone is no edit. */
export function editedVariations(before: Resource | null | undefined, after: Resource | null | undefined): string[] {
  if (!before || after?.kind !== 'ai-config') return [];
  return ((after as AiConfig).fields.variations ?? []).flatMap((variation) => {
    const old = (before as AiConfig).fields.variations?.find(({ key }) => key === variation.key);
    const parts = old && !equal(old, variation) ? changedParts(old, variation) : [];
    return parts.some((part) => part !== 'name') ? [variation.key] : [];
  });
}
