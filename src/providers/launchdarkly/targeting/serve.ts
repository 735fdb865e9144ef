import type { JsonObject } from '../../../model/json.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import { DEFAULT_CONTEXT_KIND, FULL_WEIGHT, type Rollout, type Serve } from '../../../kinds/targeting/types.ts';
import { VendorError } from '../../errors.ts';
import type { Variations } from './variations.ts';
import type { WireRollout, WireServe } from './wire.ts';

export interface ServeContext {
  readonly variations: Variations;
  /** A migration flag takes even a single variation as a rollout. */
  readonly rolloutsOnly?: boolean;
}

function writable(serve: Serve, { rolloutsOnly }: ServeContext): Rollout | { readonly variation: string } {
  if ('managedBy' in serve) {
    throw new VendorError(`Only LaunchDarkly can set up what is run as "${serve.managedBy}".`);
  }
  return rolloutsOnly && 'variation' in serve ? { rollout: { [serve.variation]: FULL_WEIGHT } } : serve;
}

/** A bucket for every variation, also at 0%: other clients, such as Terraform's, read the weights by position. */
function shares({ rollout }: Rollout, variations: Variations): { ref: string; variation: number; weight: number }[] {
  const empty = Object.fromEntries(variations.refs.map((ref) => [ref, 0]));
  return Object.entries({ ...empty, ...rollout })
    .map(([ref, weight]) => ({ ref, variation: variations.indexOf(ref), weight }))
    .sort((a, b) => a.variation - b.variation);
}

/** The parameters by which an instruction says what is served. */
export function serveParameters(wanted: Serve, context: ServeContext): JsonObject {
  const { variations } = context;
  const serve = writable(wanted, context);
  if ('variation' in serve) return { variationId: variations.idOf(serve.variation) };
  return {
    rolloutWeights: Object.fromEntries(
      shares(serve, variations).map(({ ref, weight }) => [variations.idOf(ref), weight]),
    ),
    rolloutContextKind: serve.contextKind ?? DEFAULT_CONTEXT_KIND,
    rolloutBucketBy: serve.by,
  };
}

export function isAscending({ variations }: WireRollout): boolean {
  return variations.every(({ variation }, index) => variation > (variations[index - 1]?.variation ?? -1));
}

/** Says why an instruction would move users between buckets: it cannot keep a rollout's own seed or order. */
export function reshuffles({ rollout }: WireServe = {}, next: Serve): Sentence | undefined {
  if (!rollout || !('rollout' in next)) return undefined;
  if (rollout.seed != null) return say`Changing a rollout that has a seed of its own`;
  return isAscending(rollout) ? undefined : say`Changing a rollout whose buckets are in an order of their own`;
}

/** What is served, for a JSON patch. A live rollout keeps its seed and the order of its buckets. */
export function encodeServe(wanted: Serve, context: ServeContext, { rollout: live }: WireServe = {}): WireServe {
  const serve = writable(wanted, context);
  if ('variation' in serve) return { variation: context.variations.indexOf(serve.variation) };
  const order = live && !isAscending(live) ? live.variations.map(({ variation }) => variation) : [];
  const weights = new Map(order.map((variation) => [variation, 0]));
  for (const { variation, weight } of shares(serve, context.variations)) weights.set(variation, weight);
  const variations = [...weights].map(([variation, weight]) => ({ variation, weight }));
  return {
    rollout: {
      variations,
      contextKind: serve.contextKind ?? DEFAULT_CONTEXT_KIND,
      bucketBy: serve.by,
      seed: live?.seed,
    },
  };
}
