// Reads the variations of a new flag as a person types them. A flag's type can never change, so a doubt is an error.
import { present } from '../kinds/codec.ts';
import { refOf, type Variation } from '../kinds/flag/variations.ts';
import { quoted } from '../model/cursor.ts';
import type { Json } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { asNumber } from '../model/text.ts';

/** `NAME=`, where the `=` is no part of a URL, of JSON, of a comparison or of base64's padding. */
const NAME = /^((?:(?!:\/\/)[^=?"{[<>])*)(?<!!)=(?!=|$)/;
const AS_TEXT = 'To make a value a text, put it in double quotes, as in --variations \'"a,b","x=1"\'.';

export function variationsFrom(typed: readonly string[]): Variation[] {
  const pairs = typed.map((each) => {
    const [prefix = '', name] = NAME.exec(each) ?? [];
    return { name: name?.trim() || undefined, text: each.slice(prefix.length).trim() };
  });
  const texts = pairs.map(({ text }) => text);
  if (pairs.some(({ name, text }) => name === undefined && text === ''))
    throw new FlagplanError('One of the variations is empty. Write them as in --variations control,treatment.');
  const unclear = pairs.find(({ name, text }) => name === undefined && /^[^=]+=$/.test(text))?.text;
  if (unclear !== undefined) {
    throw new FlagplanError(
      `${quoted(unclear)} could be a name with no value. For an empty text, write ${unclear}"". ${AS_TEXT}`,
    );
  }
  if (pairs.length < 2)
    throw new FlagplanError('A flag needs at least two variations, as in --variations control,treatment.');
  const names = pairs.flatMap(({ name }) => name ?? []);
  const sharedName = names.find((name, index) => names.indexOf(name) !== index);
  if (sharedName !== undefined)
    throw new FlagplanError(`What stands before "=" is a name, and ${quoted(sharedName)} is given twice. ${AS_TEXT}`);

  const valueOf = readerFor(texts);
  const variations = pairs.map(({ name, text }, index) => {
    const value = valueOf(text);
    // Targeting cannot name a variation by a JSON value.
    const id = name === undefined && typeof value === 'object' ? `variation-${index + 1}` : undefined;
    return present({ id, name, value });
  });
  const refs = variations.map(refOf);
  const repeated = texts.find((_, index) => refs.indexOf(refs[index] ?? '') !== index);
  if (repeated !== undefined) throw new FlagplanError(`The value ${quoted(repeated)} is given twice.`);
  return variations;
}

/** A flag's values share one type. `1.10` and `007` make it text, since a number would not keep those characters. */
function readerFor(texts: readonly string[]): (text: string) => Json {
  if (texts.every((text) => /^(?:true|false)$/i.test(text))) return (text) => text.toLowerCase() === 'true';
  if (texts.every((text) => String(asNumber(text)) === text)) return Number;
  if (texts.some((text) => /^[[{]/.test(text))) return parsed;
  return (text) => (text.startsWith('"') ? parsed(text) : text);
}

function parsed(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch {
    throw new FlagplanError(`The variations look like JSON, but ${quoted(text)} is not valid JSON. ${AS_TEXT}`);
  }
}

/** The variation whose value, or else whose name, is one of some words. Earlier words count first. */
export function variationCalled(words: readonly string[], variations: readonly Variation[]): Variation | undefined {
  const isCalled = (label: Json | undefined, word: string): boolean =>
    typeof label !== 'object' && String(label).toLowerCase() === word;
  return [
    ...words.flatMap((word) => variations.filter(({ value }) => isCalled(value, word))),
    ...words.flatMap((word) => variations.filter(({ name }) => isCalled(name, word))),
  ][0];
}
