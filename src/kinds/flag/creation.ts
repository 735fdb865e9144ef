// What a new flag serves while it is off, and what else is worth a second look before it exists for good.
import { canonical, type Json, unique } from '../../model/json.ts';
import type { Wording } from '../../model/kind.ts';
import { isNamedLikeProduction } from '../../model/resource.ts';
import { type Line, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { asBoolean, asNumber } from '../../model/text.ts';
import type { VariationRef } from '../targeting/types.ts';
import { type Flag, type FlagFields, impliedVariations } from './types.ts';
import { refOf } from './variations.ts';

/** What a flag is created to serve while it is off, in each environment whose targeting does not say otherwise. */
export function defaultOffVariation(fields: FlagFields): VariationRef | undefined {
  const refs = impliedVariations(fields).map(refOf);
  return [fields.defaults?.offVariation, 'false', refs[0]].find((ref) => ref !== undefined && refs.includes(ref));
}

/**
 * A flag is created first and its targeting is written afterwards, perhaps only once someone approves it. So if each
 * environment of the file names its off variation, production's is the one that the flag is created with.
 */
export function withCreationDefaults(flag: Flag): Flag {
  const { fields } = flag;
  const named = Object.entries(flag.environments).map(([key, { offVariation }]) => ({ key, offVariation }));
  if (fields.defaults?.offVariation !== undefined || named.some(({ offVariation }) => offVariation === undefined)) {
    return flag;
  }
  const offVariation = named.find(({ key }) => isNamedLikeProduction(key))?.offVariation;
  // A boolean flag's other environments stay at false, whatever the managed ones choose.
  if (offVariation == null || ['false', offVariation].includes(defaultOffVariation(fields) ?? '')) return flag;
  return { ...flag, fields: { ...fields, defaults: { ...fields.defaults, offVariation } } };
}

export function describeCreation(flag: Flag, { is, stores, variation }: Wording): Line[] | undefined {
  const off = defaultOffVariation(withCreationDefaults(flag).fields);
  if (off === undefined || off === 'false' || !stores('offVariation')) return undefined;
  return [say`${is} created, and serves ${variation(off)} wherever it is off`];
}

export function creationWarnings(flag: Flag, wording: Wording): Sentence[] {
  return [...openFallthroughWarnings(flag, wording), ...typeWarnings(flag)];
}

/** Whoever writes a target or a rule for a few does not expect that everyone else gets `true` too. */
function openFallthroughWarnings({ fields, environments }: Flag, { stores, variation }: Wording): Sentence[] {
  const open = Object.entries(environments).flatMap(([key, { targets = [], rules = [], fallthrough }]) =>
    fallthrough === undefined && targets.length + rules.length > 0 ? key : [],
  );
  if (open.length === 0 || fields.defaults?.onVariation !== undefined) return [];
  const refs = impliedVariations(fields).map(refOf);
  // A vendor with one default value for all environments takes it from those that do name a fallthrough.
  const isKnown = stores('defaults') || Object.values(environments).every(({ fallthrough }) => !fallthrough);
  const on = stores('defaults') && refs.includes('true') ? 'true' : refs[0];
  const served = isKnown && on !== undefined ? say`${variation(on)}` : plain("the flag's default value");
  return [
    say`Its file has no fallthrough in ${listed(open)}. While it is on there, everyone whom no target or rule names is served ${served}. Add fallthrough to choose.`,
  ];
}

/** A flag's type can never change, and Terraform, for one, writes every value in quotes. */
function typeWarnings({ fields }: Flag): Sentence[] {
  const texts = (fields.variations ?? []).map(({ value }) => value);
  if (texts.length === 0 || !texts.every((value) => typeof value === 'string')) return [];
  const meant = texts.map(valueMeantBy);
  const [type, ...otherTypes] = unique(meant.map((value) => typeof value));
  if (type === 'undefined' || otherTypes.length > 0 || unique(meant).length < meant.length) return [];
  const [flagType, lines] = [
    type === 'object' ? 'JSON' : (type ?? ''),
    meant.map((value) => `value: ${canonical(value ?? null)}`),
  ];
  return [
    say`Its values ${listed(texts.map(canonical))} are texts, so it is created as a string flag, and that cannot be changed. For a ${plain(flagType)} flag, write ${listed(lines)}.`,
  ];
}

function valueMeantBy(text: string): Json | undefined {
  if (!/^\s*[[{]/.test(text))
    return (
      (text.length > 1 ? asBoolean(text) : undefined) ?? (String(asNumber(text)) === text ? asNumber(text) : undefined)
    );
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}
