import { unordered } from '../../../model/fields.ts';
import { equal, mapValues, own, unique } from '../../../model/json.ts';
import { type Flag, impliedVariations, valueType } from '../../../kinds/flag/index.ts';
import { refOf } from '../../../kinds/flag/variations.ts';
import { servedBy } from '../../../kinds/targeting/refs.ts';
import type { Feature } from '../native.ts';
import type { GroupDirectory } from '../segments/directory.ts';
import { readRef, writeRef } from '../values.ts';
import { compileEnvironment } from './compile-environment.ts';
import { isConfigBacked, outlineOf, ownerOf } from './outline.ts';
import { NO_ANTECEDENTS } from './past-rollouts.ts';
import { maintainerOf, ownerFor } from './read.ts';
import { weave } from './rule-list.ts';

/** The feature that a new flag starts from: off everywhere, and with no rules. */
export function blankFeature(flag: Flag, project: string, environments: readonly string[]): Feature {
  const variations = impliedVariations(flag.fields);
  const [type = 'boolean', ...others] = unique(variations.map(({ value }) => valueType(value)));
  const refs = variations.map(refOf);
  // Environments without a file get the default too. The last one is usually production, whose choice is the safest.
  const served = servedBy(environments.map((key) => own(flag.environments, key)?.fallthrough).findLast(Boolean));
  const fallback =
    refs.findLast((ref) => served.includes(ref)) ?? flag.fields.defaults?.onVariation ?? refs[0] ?? 'null';
  const featureType = others.length > 0 ? 'json' : type;
  return {
    id: flag.key,
    project,
    archived: false,
    description: '',
    tags: [],
    owner: ownerFor(null),
    valueType: featureType,
    defaultValue: writeRef(featureType, fallback),
    rules: [],
    prerequisites: [],
    environments: Object.fromEntries(environments.map((key) => [key, { enabled: false }])),
  };
}

/** The default value follows the files only when every environment moves to the same one, and no rule builds on it. */
function defaultFor(feature: Feature, flag: Flag, directory: GroupDirectory): string {
  const moves = Object.keys(feature.environments).map((key) => {
    const serve = own(flag.environments, key)?.fallthrough;
    if (!serve || !('variation' in serve)) return undefined;
    const { rule } = outlineOf(feature, key, directory.names(key)).fallthrough;
    return equal(serve, rule.serve) ? undefined : serve.variation;
  });
  const [ref, ...others] = unique(moves);
  const isFree = !isConfigBacked(feature) && !feature.rules.some((rule) => ownerOf(rule) === 'config');
  return ref !== undefined && others.length === 0 && isFree ? writeRef(feature.valueType, ref) : feature.defaultValue;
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
  const defaultValue = defaultFor(feature, flag, directory);
  const fallback = readRef(feature.valueType, defaultValue);
  const environments = Object.entries(flag.environments);
  const placements = environments
    .filter(([, { targets, rules, fallthrough }]) => targets ?? rules ?? fallthrough)
    .map(
      ([key, desired]) =>
        [
          key,
          compileEnvironment(feature, key, desired, { names: directory.names(key), fallback, ...antecedents }),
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
