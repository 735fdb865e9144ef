import { unordered } from '../../../model/fields.ts';
import { equal, mapValues, own, unique } from '../../../model/json.ts';
import { type Flag, impliedVariations, valueType } from '../../../kinds/flag/index.ts';
import { refOf } from '../../../kinds/flag/variations.ts';
import { servedBy } from '../../../kinds/targeting/refs.ts';
import type { VariationRef } from '../../../kinds/targeting/types.ts';
import { isNamedLikeProduction } from '../../../model/resource.ts';
import type { Feature } from '../native.ts';
import type { GroupDirectory } from '../segments/directory.ts';
import { readRef, valueWriter } from '../values.ts';
import { compileEnvironment } from './compile-environment.ts';
import { isConfigBacked, outlineOf, ownerOf } from './outline.ts';
import { NO_ANTECEDENTS } from './past-rollouts.ts';
import { maintainerOf, ownerFor } from './read.ts';
import { weave } from './rule-list.ts';

/**
 * The default value of a new feature, which environments without a file serve too. It is production's. Where production
 * has several values, or the file leaves it out, the variation that stands for "off" is preferred.
 */
function firstDefault({ fields, environments: declared }: Flag, environments: readonly string[]): VariationRef {
  const refs = impliedVariations(fields).map(refOf);
  const off = fields.defaults?.offVariation ?? (refs.includes('false') ? 'false' : refs[0]) ?? 'null';
  const production = environments.filter(isNamedLikeProduction);
  const deciding = production.length > 0 ? production : Object.keys(declared);
  const served = deciding.flatMap((key) => servedBy(own(declared, key)?.fallthrough));
  return [off, ...refs].find((ref) => served.includes(ref)) ?? off;
}

/** The feature that a new flag starts from: off everywhere, and with no rules. */
export function blankFeature(flag: Flag, project: string, environments: readonly string[]): Feature {
  const variations = impliedVariations(flag.fields);
  const [type = 'boolean', ...others] = unique(variations.map(({ value }) => valueType(value)));
  const featureType = others.length > 0 ? 'json' : type;
  const write = valueWriter({ valueType: featureType, defaultValue: '', rules: [] }, variations);
  return {
    id: flag.key,
    project,
    archived: false,
    description: '',
    tags: [],
    owner: ownerFor(null),
    valueType: featureType,
    defaultValue: write(firstDefault(flag, environments)),
    rules: [],
    prerequisites: [],
    environments: Object.fromEntries(environments.map((key) => [key, { enabled: false }])),
  };
}

/** The feature as it will be once these environments exist. It starts off in each. */
export function withEnvironments(feature: Feature, keys: readonly string[]): Feature {
  const off = Object.fromEntries(keys.map((key) => [key, { enabled: false }]));
  return { ...feature, environments: { ...off, ...feature.environments } };
}

/** The default value follows the files only when every environment moves to the same one, and no rule builds on it. */
function newDefault(
  feature: Feature,
  flag: Flag,
  directory: GroupDirectory,
  hints: readonly Flag[],
): VariationRef | undefined {
  const moves = Object.keys(feature.environments).map((key) => {
    const serve = own(flag.environments, key)?.fallthrough;
    if (!serve || !('variation' in serve)) return undefined;
    const { rule } = outlineOf(feature, key, directory.names(key), hints).fallthrough;
    return equal(serve, rule.serve) ? undefined : serve.variation;
  });
  const [ref, ...others] = unique(moves);
  const isFree = !isConfigBacked(feature) && !feature.rules.some((rule) => ownerOf(rule) === 'config');
  return others.length === 0 && isFree ? ref : undefined;
}

/** The feature as it must be to serve the flag. Whatever the flag leaves out, or says as it already is, stays. */
export function compileFlag(
  feature: Feature,
  flag: Flag,
  directory: GroupDirectory,
  antecedents = NO_ANTECEDENTS,
): Feature {
  const {
    archived = feature.archived,
    description = feature.description,
    tags = feature.tags,
    maintainer,
  } = flag.fields;
  const write = valueWriter(feature, flag.fields.variations, antecedents.past);
  const moved = newDefault(feature, flag, directory, antecedents.hints);
  const defaultValue = moved === undefined ? feature.defaultValue : write(moved);
  const fallback = readRef(feature.valueType, defaultValue);
  const environments = Object.entries(flag.environments);
  const placements = environments
    .filter(([, { targets, rules, fallthrough }]) => targets ?? rules ?? fallthrough)
    .map(
      ([key, desired]) =>
        [
          key,
          compileEnvironment(feature, key, desired, { names: directory.names(key), fallback, write, ...antecedents }),
        ] as const,
    );
  const prerequisites = environments
    .map(([, desired]) => desired.prerequisites?.map((prerequisite) => prerequisite.flag))
    .find((keys) => keys && !equal(unordered(keys), unordered(feature.prerequisites ?? [])));
  const keepsOwner = maintainer === undefined || equal(maintainer, maintainerOf(feature));
  return {
    ...feature,
    archived,
    description,
    tags: equal(unordered(tags), unordered(feature.tags)) ? feature.tags : tags,
    ...(!keepsOwner && { owner: ownerFor(maintainer), ownerEmail: undefined }),
    defaultValue,
    rules: weave(feature, new Map(placements)),
    prerequisites: prerequisites ?? feature.prerequisites,
    environments: mapValues(feature.environments, (state, key) => ({
      ...state,
      enabled: own(flag.environments, key)?.enabled ?? state.enabled,
    })),
  };
}
