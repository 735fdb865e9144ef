// Targeting as the REST API spells it, for flags and AI configs alike. Old resources lack ids and context kinds.
import type { Json } from '../../../model/json.ts';

export type WireClause = {
  readonly _id?: string;
  readonly id?: string;
  readonly contextKind?: string;
  readonly attribute: string;
  readonly op: string;
  readonly values?: readonly Json[] | null;
  readonly negate?: boolean;
};

export type WireMatcher = {
  readonly _id?: string;
  readonly id?: string;
  readonly description?: string;
  readonly clauses?: readonly WireClause[] | null;
};

export type WireRollout = {
  readonly variations: readonly { readonly variation: number; readonly weight: number }[];
  readonly contextKind?: string;
  readonly bucketBy?: string;
  readonly seed?: number;
  readonly experimentAllocation?: { readonly type?: string };
};

/** The settings of a rollout that LaunchDarkly moves from one variation to another in stages. The spec leaves them out. */
type WireStages = { readonly controlVariation?: number; readonly endVariation?: number };

export type WireServe = {
  readonly variation?: number;
  readonly rollout?: WireRollout;
  readonly progressiveRolloutConfig?: WireStages | null;
  readonly guardedRolloutConfig?: WireStages | null;
};

export type WireRule = WireMatcher & WireServe & { readonly trackEvents?: boolean; readonly disabled?: boolean };

export type WireTarget = {
  readonly variation: number;
  readonly values: readonly string[];
  readonly contextKind?: string;
};

export type WireTargeting = {
  readonly targets?: readonly WireTarget[];
  readonly contextTargets?: readonly WireTarget[];
  readonly rules?: readonly WireRule[];
  readonly fallthrough?: WireServe;
  readonly offVariation?: number | null;
  readonly trackEvents?: boolean;
  readonly trackEventsFallthrough?: boolean;
};

export function idOf(wire: { readonly _id?: string; readonly id?: string } | undefined): string | undefined {
  return wire?._id ?? wire?.id;
}
