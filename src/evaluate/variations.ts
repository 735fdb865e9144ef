import { equal, type Json } from '../model/json.ts';
import { type AiConfig, builtInVariations } from '../kinds/ai-config/index.ts';
import { changedParts } from '../kinds/ai-config/variation.ts';
import { type Flag, impliedVariations } from '../kinds/flag/index.ts';
import { refOf, valueOfRef, variationsNamed } from '../kinds/flag/variations.ts';
import type { Resource } from '../model/resource.ts';
import { servedBy } from '../kinds/targeting/refs.ts';
import type { Targeting, VariationRef } from '../kinds/targeting/types.ts';

/** A flag's or an AI config's, in the vendor's order. */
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

/** The variations that what someone typed could mean. */
export function variationsMeant(resource: Resource, typed: Json): VariationRef[] {
  if (resource.kind === 'flag') return variationsNamed(impliedVariations((resource as Flag).fields), typed).map(refOf);
  return variationRefs(resource).filter((key) => key === (typeof typed === 'string' ? typed : JSON.stringify(typed)));
}

/** A flag's value, or the key of an AI config's variation. */
export function valueOf({ kind }: Resource, ref: VariationRef): Json {
  return kind === 'flag' ? valueOfRef(ref) : ref;
}

/** An AI config's variations that keep their key and hand the model something else. */
export function editedVariations(before: Resource | null | undefined, after: Resource | null | undefined): string[] {
  if (!before || after?.kind !== 'ai-config') return [];
  return ((after as AiConfig).fields.variations ?? []).flatMap((variation) => {
    const old = (before as AiConfig).fields.variations?.find(({ key }) => key === variation.key);
    const parts = old && !equal(old, variation) ? changedParts(old, variation) : [];
    return parts.some((part) => part !== 'name') ? [variation.key] : [];
  });
}
