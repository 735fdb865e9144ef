import { unordered } from '../../model/fields.ts';
import { equal, type Json } from '../../model/json.ts';
import { promptText } from '../../model/text.ts';
import type { WrittenVariation } from './schema.ts';

export type Message = { readonly role: string; readonly content: string };

/** `samplingRate` is from 0 to 1. */
export type Judge = { readonly key: string; readonly samplingRate: number };

/** The fields of a variation, apart from its key. A prompt is its text, whether or not a file of its own holds it. */
export type VariationParts = Required<Omit<WrittenVariation, 'key' | 'messages' | 'instructions'>> & {
  readonly messages: readonly Message[];
  readonly instructions: string;
};

export type Part = keyof VariationParts;

/** A live one has every part. A file leaves out those that it does not own. */
export type AiVariation = { readonly key: string } & Partial<VariationParts>;

/** What a new variation has where it is given nothing. */
export function blankVariation(key: string): Required<AiVariation> {
  return {
    key,
    name: key,
    description: '',
    modelConfig: '',
    model: '',
    parameters: {},
    customParameters: {},
    messages: [],
    instructions: '',
    outputFormat: {},
    tools: [],
    judges: [],
    archived: false,
  };
}

export const PARTS = Object.keys(blankVariation('')).filter((name) => name !== 'key') as readonly Part[];

/** A variation's parts as they are compared. */
export function normaliseVariation(variation: AiVariation): Record<Part, Json> {
  const whole = { ...blankVariation(variation.key), ...definedParts(variation) };
  return {
    ...whole,
    description: promptText(whole.description),
    instructions: promptText(whole.instructions),
    messages: whole.messages.map(({ role, content }) => [role, promptText(content)]),
    tools: unordered(whole.tools),
    // The vendor keeps a rate in 32 bits.
    judges: unordered(whole.judges.map(({ key, samplingRate }) => [key, Math.fround(samplingRate)])),
  };
}

export function changedParts(before: AiVariation, after: AiVariation): Part[] {
  const [old, next] = [normaliseVariation(before), normaliseVariation(after)];
  return PARTS.filter((part) => !equal(old[part], next[part]));
}

export function partsOf(variation: AiVariation, parts: readonly Part[]): Partial<VariationParts> {
  return Object.fromEntries(parts.flatMap((part) => (variation[part] === undefined ? [] : [[part, variation[part]]])));
}

export function definedParts(variation: AiVariation): Partial<VariationParts> {
  return partsOf(variation, PARTS);
}
