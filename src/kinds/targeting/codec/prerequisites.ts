import { type Cursor, quoted } from '../../../model/cursor.ts';
import { type Json, mapValues } from '../../../model/json.ts';
import type { Fields, Resource } from '../../../model/resource.ts';
import type { Lookup } from '../../codec.ts';
import { flagNaming } from '../../flag/naming.ts';
import { type Flag, impliedVariations } from '../../flag/types.ts';
import { refOf, valueOfRef } from '../../flag/variations.ts';
import { type Handle, handleFor, isHandle, type Naming, resolve } from '../naming.ts';
import type { WrittenPrerequisite } from '../schema.ts';
import type { Prerequisite, Targeting, VariationRef } from '../types.ts';

export function decodePrerequisites(written: readonly WrittenPrerequisite[], at: Cursor): Prerequisite[] {
  const seen = new Set<string>();
  return written.map(({ flag, serves }, index) => {
    if (seen.has(flag))
      at.at(index, 'flag').error(`${quoted(flag)} is already a prerequisite.`, 'Keep one of the two.');
    seen.add(flag);
    return isHandle(serves)
      ? { flag, variation: String(serves), unresolved: true }
      : { flag, variation: refOf(serves) };
  });
}

function namingOf(key: string, lookup: Lookup): Naming | undefined {
  const flag: Flag | undefined = lookup({ kind: 'flag', key });
  return flag && flagNaming(impliedVariations(flag.fields));
}

/** Resolves the variation of each prerequisite whose flag is among the documents. */
export function linkPrerequisites<R extends Resource<Fields, Targeting>>(resource: R, lookup: Lookup, at: Cursor): R {
  if (!Object.values(resource.environments).some(({ prerequisites }) => prerequisites?.length)) return resource;
  const environments = mapValues(resource.environments, (targeting, environment) => {
    if (!targeting.prerequisites?.length) return targeting;
    const prerequisites = targeting.prerequisites.map((prerequisite, index) => {
      const { flag, variation, unresolved } = prerequisite;
      const naming = unresolved && namingOf(flag, lookup);
      const serves = at.at('environments', environment, 'prerequisites', index, 'serves');
      return naming
        ? { flag, variation: resolve(variation, naming, serves, ` in the flag ${quoted(flag)}`) }
        : prerequisite;
    });
    return { ...targeting, prerequisites };
  });
  return { ...resource, environments };
}

export function encodePrerequisites(
  prerequisites: readonly Prerequisite[],
  lookup: Lookup,
  previous: readonly WrittenPrerequisite[] = [],
): WrittenPrerequisite[] {
  return prerequisites.map(({ flag, variation, unresolved }) => {
    const written = previous.find((each) => each.flag === flag)?.serves;
    if (unresolved)
      return { flag, serves: isHandle(written) && String(written) === variation ? written : unquoted(variation) };
    const naming = namingOf(flag, lookup);
    const value = valueNamed(variation);
    if (typeof written === 'object') return { flag, serves: { value } };
    if (!naming) return { flag, serves: typeof value === 'boolean' ? value : { value } };
    const handle = handleFor(variation, naming, written);
    const [meant, ...others] = naming.meanings(String(handle));
    return { flag, serves: meant === variation && others.length === 0 ? handle : { value } };
  });
}

/** The value that a reference names, or else the reference itself: a live prerequisite can name a deleted flag. */
function valueNamed(ref: VariationRef): Json {
  try {
    return valueOfRef(ref);
  } catch {
    return ref;
  }
}

function unquoted(text: string): Handle {
  return text === 'true' || text === 'false' ? text === 'true' : text;
}
