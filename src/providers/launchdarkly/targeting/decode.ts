import { groupBy } from '../../../model/json.ts';
import { individualSet } from '../../../kinds/targeting/fields.ts';
import {
  type Clause,
  DEFAULT_CONTEXT_KIND,
  type Individual,
  type Matcher,
  type Rollout,
  type Rule,
  type Serve,
  type Target,
  type Targeting,
} from '../../../kinds/targeting/types.ts';
import { pointer } from '../patch.ts';
import { runnerOf } from './uses.ts';
import type { Variations } from './variations.ts';
import type { WireClause, WireMatcher, WireRule, WireServe, WireTargeting } from './wire.ts';

/** A rule that does not say what it serves is kept as it is, like one that the vendor runs. */
const UNREADABLE: Serve = { managedBy: 'unreadable' };

/** All but `enabled` and `prerequisites`, in which flags and AI configs differ. Rules and clauses keep their indexes. */
export function decodeTargeting(wire: WireTargeting, variations: Variations): Targeting {
  return {
    targets: distinct(listedTargets(wire, variations)),
    rules: (wire.rules ?? []).map((rule) => decodeRule(rule, variations)),
    fallthrough: decodeServe(wire.fallthrough ?? {}, variations),
    offVariation: variations.refAt(wire.offVariation) ?? null,
    trackEvents: wire.trackEvents ?? false,
    trackEventsFallthrough: wire.trackEventsFallthrough ?? false,
  };
}

/** As listed, so a key can be there twice. The placeholders for users in `contextTargets` hold no keys. */
export function listedTargets({ targets, contextTargets }: WireTargeting, variations: Variations): Target[] {
  return [...(targets ?? []), ...(contextTargets ?? [])].flatMap(({ variation: index, contextKind, values }) => {
    const variation = variations.refAt(index);
    if (variation === undefined) return [];
    return (values ?? []).map((key) => ({ contextKind: contextKind || DEFAULT_CONTEXT_KIND, key, variation }));
  });
}

/** Where a context is listed twice, SDKs go by the first. */
export function distinct<T extends Individual>(individuals: readonly T[]): T[] {
  return [...groupBy(individuals, individualSet.identify).values()].map(([first]) => first);
}

export function decodeMatcher({ description, clauses }: WireMatcher): Matcher {
  return { ...(description && { description }), when: (clauses ?? []).map(decodeClause) };
}

function decodeClause({ contextKind, attribute, op, values, negate }: WireClause): Clause {
  const negation = negate ? { negate } : undefined;
  if (op === 'segmentMatch') return { segments: (values ?? []) as string[], ...negation };
  const subject = { attribute: asReference(attribute, contextKind), contextKind: contextKind || DEFAULT_CONTEXT_KIND };
  return { ...subject, op, values: values ?? [], ...negation };
}

/** Beside a context kind, a leading slash starts a path. Without one, it is part of the attribute's name. */
function asReference(attribute: string, contextKind: string | undefined): string {
  return !contextKind && attribute.startsWith('/') ? pointer(attribute) : attribute;
}

export function decodeBucketing(
  bucketBy: string | undefined,
  contextKind: string | undefined,
): Omit<Rollout, 'rollout'> {
  return {
    ...(bucketBy && bucketBy !== 'key' && { by: asReference(bucketBy, contextKind) }),
    ...(contextKind && contextKind !== DEFAULT_CONTEXT_KIND && { contextKind }),
  };
}

function decodeRule(rule: WireRule, variations: Variations): Rule {
  const { trackEvents, disabled } = rule;
  const serve = decodeServe(rule, variations) ?? UNREADABLE;
  return { ...decodeMatcher(rule), serve, ...(trackEvents && { trackEvents }), ...(disabled && { disabled }) };
}

function decodeServe(serve: WireServe, variations: Variations): Serve | undefined {
  const managedBy = runnerOf(serve);
  if (managedBy !== undefined) return { managedBy };
  const { rollout } = serve;
  const variation = variations.refAt(serve.variation);
  if (variation !== undefined) return { variation };
  if (!rollout) return undefined;

  const weights = new Map<string, number>();
  for (const { variation: position, weight } of rollout.variations.filter((share) => share.weight > 0)) {
    const ref = variations.refAt(position);
    if (ref === undefined) return undefined;
    weights.set(ref, (weights.get(ref) ?? 0) + weight);
  }
  return { rollout: Object.fromEntries(weights), ...decodeBucketing(rollout.bucketBy, rollout.contextKind) };
}
