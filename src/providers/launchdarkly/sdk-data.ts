// The model in the format that LaunchDarkly sends to its SDKs. A variation's value is its reference.
import { equal, groupBy, type JsonObject, own, unique } from '../../model/json.ts';
import { unescapeStep } from '../../model/pointer.ts';
import type { Live, Resource } from '../../model/resource.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { pairRules } from '../../kinds/targeting/rules.ts';
import { type Clause, DEFAULT_CONTEXT_KIND, FULL_WEIGHT, type Serve } from '../../kinds/targeting/types.ts';
import { variationsOf, type WireFlag } from './flags/wire.ts';
import { encodeClause } from './targeting/clauses.ts';
import { keyLists } from './targeting/individuals.ts';
import { encodeServe } from './targeting/serve.ts';
import { variationTable } from './targeting/variations.ts';
import type { WireRollout, WireServe, WireTargeting } from './targeting/wire.ts';
import type { BucketQuery } from '../../evaluate/buckets.ts';
import { isArchived, isSegment, membershipOf, targetingOf } from '../../evaluate/state.ts';
import { variationRefs, variationsInUse } from '../../evaluate/variations.ts';
import { nameOf } from '../../evaluate/words.ts';
import type { SdkInput } from '../../evaluate/sdk.ts';

export type SdkKeyList = { readonly contextKind: string; readonly values: readonly string[] };

export type SdkFlag = JsonObject & {
  readonly salt: string;
  readonly variations: readonly string[];
  readonly targets: readonly SdkKeyList[];
  readonly rules: readonly JsonObject[];
};

export type SdkSegment = JsonObject & {
  readonly salt: string;
  readonly includedContexts: readonly SdkKeyList[];
  readonly excludedContexts: readonly SdkKeyList[];
};

export interface SdkData {
  readonly flags: Record<string, SdkFlag>;
  readonly segments: Record<string, SdkSegment>;
  /** By what the SDK puts before a context's value to hash it. */
  readonly hashes: ReadonlyMap<string, Pick<BucketQuery, 'boundaries' | 'unknown'>>;
  /** By `ruleKey`: why it is not known what a rule serves. The SDK is given a stand-in for such a rule. */
  readonly unknownRules: ReadonlyMap<string, Sentence>;
}

type Hashes = Map<string, Pick<BucketQuery, 'boundaries' | 'unknown'>>;

const EXPERIMENT: Serve = { managedBy: 'experiment' };
/** Any variation will do where the caller can see that the answer is unknown. */
const NOT_KNOWN = 0;

/** Names one of a flag's rules by its index, or its default rule by none. */
export function ruleKey(flag: string, index?: number): string {
  return `${flag}/${index ?? 'default'}`;
}

export function sdkData(input: SdkInput): SdkData {
  const hashes: Hashes = new Map();
  const unknownRules = new Map<string, Sentence>();
  const flags = input.resources.filter((each) => !isSegment(each) && !isArchived(each));
  return {
    flags: Object.fromEntries(flags.map((each) => [each.key, flagData(each, input, hashes, unknownRules)])),
    segments: Object.fromEntries(
      input.resources.filter(isSegment).map((each) => [each.key, segmentData(each, input.environment, hashes)]),
    ),
    hashes,
    unknownRules,
  };
}

/** In the vendor's order, which is the order of a rollout's buckets. */
function refsOf(resource: Resource, environment: string): string[] {
  return unique([...variationRefs(resource), ...variationsInUse(targetingOf(resource, environment))]);
}

function flagData(resource: Resource, input: SdkInput, hashes: Hashes, unknownRules: Map<string, Sentence>): SdkFlag {
  const { environment } = input;
  const { key, kind } = resource;
  const { enabled, prerequisites = [], targets = [], rules = [], ...rest } = targetingOf(resource, environment);
  const refs = refsOf(resource, environment);
  const live = input.live?.find((each) => each.kind === 'flag' && each.kind === kind && each.key === key) as
    Live<Resource, WireFlag> | undefined;
  const wire: (WireTargeting & { readonly salt?: string }) | undefined = own(live?.native.environments, environment);
  const salt = wire?.salt ?? 'unknown';
  const was = targetingOf(live, environment);

  const serving = (
    serve: Serve | undefined,
    before: Serve | undefined,
    native: WireServe | undefined,
    index?: number,
  ): JsonObject => {
    const kept = hasWeights(native?.rollout) ? reindexed(native.rollout, live?.native, refs) : undefined;
    // A progressive or guarded rollout may show only its settings, which do not say how far it has come.
    if (wire && !kept && serve && 'managedBy' in serve) {
      unknownRules.set(ruleKey(key, index), say`the vendor runs a rule of ${nameOf(resource)} (${serve.managedBy})`);
    }
    const { variation, rollout } = served(serve, refs, kept, equal(serve, before));
    if (!rollout) return { variation };
    let reached = 0;
    const boundaries = rollout.variations.map(({ weight }) => (reached += weight) / FULL_WEIGHT);
    const prefix = rollout.seed ? String(rollout.seed) : `${key}.${salt}`;
    const unknown = rollout.seed || wire?.salt !== undefined ? undefined : saltless(resource, input);
    hashes.set(prefix, { boundaries: [...(hashes.get(prefix)?.boundaries ?? []), ...boundaries], unknown });
    const isExperiment = equal(serve, EXPERIMENT);
    return { rollout: { ...structuredClone(rollout), kind: isExperiment ? 'experiment' : 'rollout' } };
  };

  const pairs = pairRules(was.rules ?? [], rules);
  return {
    key,
    salt,
    version: 1,
    on: enabled ?? true,
    variations: refs,
    offVariation: rest.offVariation == null ? undefined : refs.indexOf(rest.offVariation),
    prerequisites: prerequisites.map(({ flag, variation }) => {
      const parent = input.resources.find((each) => each.kind === 'flag' && each.key === flag);
      return { key: flag, variation: parent ? refsOf(parent, environment).indexOf(variation) : -1 };
    }),
    // The SDK honours a context kind in this list too, and no context is in it twice.
    targets: [...groupBy(targets, ({ variation }) => variation)]
      .flatMap(([ref, group]) => keyLists(group).map((list) => ({ ...list, variation: refs.indexOf(ref) })))
      .sort((a, b) => targetRank(a, wire) - targetRank(b, wire) || a.variation - b.variation),
    rules: rules.flatMap(({ when, serve, disabled }, index) => {
      if (disabled) return [];
      const origin = pairs[index] ?? -1;
      const outcome = serving(serve, was.rules?.[origin]?.serve, wire?.rules?.[origin], index);
      return [{ id: String(index), clauses: when.map(clauseData), ...outcome }];
    }),
    fallthrough: serving(rest.fallthrough, was.fallthrough, wire?.fallthrough),
  };
}

function hasWeights(rollout: WireRollout | null | undefined): rollout is WireRollout {
  return rollout?.variations.some(({ weight }) => weight > 0) === true;
}

function saltless(resource: Resource, { live }: SdkInput): BucketQuery['unknown'] {
  const name = nameOf(resource);
  if (resource.kind !== 'flag') return say`LaunchDarkly does not show the salt of ${name}`;
  return live ? say`${name} has no salt yet` : say`the files do not hold the salt of ${name}`;
}

/** A multi-context can be in several lists, and the first one wins. */
function targetRank(list: { contextKind: string; variation: number }, wire: WireTargeting | undefined): number {
  const order = wire?.contextTargets ?? [];
  const index = order.findIndex(
    ({ contextKind = DEFAULT_CONTEXT_KIND, variation }) =>
      contextKind === list.contextKind && variation === list.variation,
  );
  return index < 0 ? order.length : index;
}

/** What is served after a write. A rollout that does not change is kept as it is, with its seed and order. */
function served(serve: Serve | undefined, refs: string[], kept: WireRollout | undefined, same: boolean): WireServe {
  if (kept && (same || (serve && 'managedBy' in serve))) return { rollout: kept };
  if (!serve || 'managedBy' in serve) return { variation: NOT_KNOWN };
  return encodeServe(serve, { variations: variationTable(refs.map((ref) => ({ ref }))) }, { rollout: kept });
}

/** The rollout with its indexes taken from `refs`. A variation that `refs` lacks was edited, and keeps its index. */
function reindexed(rollout: WireRollout, flag: WireFlag | undefined, refs: readonly string[]): WireRollout {
  const native = variationsOf(flag);
  const variations = rollout.variations.map(({ variation, weight }) => {
    const index = refs.indexOf(native.refAt(variation) ?? '');
    return { variation: index < 0 ? variation : index, weight };
  });
  return { ...rollout, variations };
}

/** A copy, since the SDK edits what it is given. */
function clauseData(clause: Clause): JsonObject {
  const { contextKind, attribute, ...rest } = structuredClone(encodeClause(clause));
  // This SDK does not unescape a name that starts with a slash. Without a context kind, it takes the name as it is.
  if (contextKind !== DEFAULT_CONTEXT_KIND || !/^\/~[^/]*$/.test(attribute)) return { contextKind, attribute, ...rest };
  return { attribute: unescapeStep(attribute.slice(1)), ...rest };
}

function segmentData(segment: Resource, environment: string, hashes: Hashes): SdkSegment {
  const { key } = segment;
  const { included, excluded, rules = [] } = membershipOf(segment, environment);
  const salt = 'unknown-segment';
  const boundaries = rules.flatMap(({ weight }) => (weight === undefined ? [] : [weight / FULL_WEIGHT]));
  hashes.set(`${key}.${salt}`, { boundaries, unknown: say`LaunchDarkly does not show the salt of ${nameOf(segment)}` });
  return {
    key,
    salt,
    version: 1,
    includedContexts: keyLists(included),
    excludedContexts: keyLists(excluded),
    rules: rules.map(({ when, weight, by, contextKind = DEFAULT_CONTEXT_KIND }, index) => ({
      id: String(index),
      clauses: when.map(clauseData),
      weight,
      bucketBy: by,
      rolloutContextKind: contextKind,
    })),
  };
}
