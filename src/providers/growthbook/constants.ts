// A value can refer to GrowthBook's constants: as `{{ @const:key }}` in a text, or through `$extends` in an object.
// flagplan writes and compares such a value as it stands. GrowthBook fills the constants in when it builds a payload.
import { canonical, isList, isObject, type Json } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';

const IN_TEXT = /\{\{\s*@(?:const|config):[a-z0-9][a-z0-9_-]*\s*\}\}/;
const REFERENCE = /^@(?:const|config):[a-z0-9][a-z0-9_-]*$/;

function partsOf(value: Json | undefined): (Json | undefined)[] {
  const members = isList(value) ? value : isObject(value) ? Object.values(value) : [];
  return [value, ...members.flatMap(partsOf)];
}

/** The first part of a value that SDKs do not get as it is written, if there is one. */
export function templateIn(value: Json): string | undefined {
  for (const part of partsOf(value)) {
    if (typeof part === 'string' && IN_TEXT.test(part)) return IN_TEXT.exec(part)?.[0];
    if (isObject(part) && (isList(part.$extends) || '`$extends`' in part)) return '$extends';
  }
  return undefined;
}

/** Why GrowthBook would refuse a JSON value for the way that it uses `$extends`, if it would. */
export function extendsFault(value: Json): Sentence | undefined {
  const isReference = (entry: Json | undefined): entry is string => typeof entry === 'string' && REFERENCE.test(entry);
  const isConfig = (entry: Json): boolean => typeof entry === 'string' && entry.startsWith('@config:');
  for (const part of partsOf(value).filter(isObject)) {
    const parents = part.$extends;
    if (isReference(parents)) return say`$extends must be a list. Write ${canonical([parents])}.`;
    if (!isList(parents)) continue;
    const odd = parents.filter((entry) => !isReference(entry) && !isObject(entry));
    // A list with no reference and no object in it is plain data.
    const isDirective = odd.length < parents.length;
    if (part === value ? parents.some(isConfig) : isDirective && parents.slice(1).some(isConfig))
      return say`$extends cannot name a config here. Attach the config to the feature in GrowthBook.`;
    if (isDirective && odd.length > 0)
      return say`$extends can only list constants and objects. Remove ${canonical(odd[0] ?? null)} from it.`;
  }
  return undefined;
}
