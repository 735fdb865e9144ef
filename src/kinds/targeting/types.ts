import type { Json, JsonObject } from '../../model/json.ts';
import type { Milestone } from '../../model/schedule.ts';

/** Names a variation: for a flag, the canonical JSON of its value; for an AI config, its key. Never a position. */
export type VariationRef = string;

export const DEFAULT_CONTEXT_KIND = 'user';

/** Weights are whole thousandths of a percent. */
export const FULL_WEIGHT = 100_000;

export type Rollout = {
  /** Weights by variation, without zeros. */
  readonly rollout: Readonly<Record<VariationRef, number>>;
  /** Absent for the context's key. */
  readonly by?: string;
  /** Absent for `user`. */
  readonly contextKind?: string;
};

/** What the vendor decides by itself: `experiment`, `guarded-rollout`, `progressive-rollout` and the like. */
export type VendorServe = { readonly managedBy: string };

export type Serve = { readonly variation: VariationRef } | Rollout | VendorServe;

export const OPERATORS = [
  'in',
  'startsWith',
  'endsWith',
  'contains',
  'matches',
  'lessThan',
  'lessThanOrEqual',
  'greaterThan',
  'greaterThanOrEqual',
  'before',
  'after',
  'semVerEqual',
  'semVerLessThan',
  'semVerGreaterThan',
] as const;

export type AttributeClause = {
  readonly attribute: string;
  readonly contextKind: string;
  /** One of `OPERATORS`, unless the vendor has gained another. */
  readonly op: string;
  readonly values: readonly Json[];
  readonly negate?: true;
};

/** Holds for a context that is in any of the segments. */
export type SegmentClause = { readonly segments: readonly string[]; readonly negate?: true };

/** A GrowthBook condition that the other clauses cannot say. */
export type RawClause = { readonly condition: JsonObject };

export type Clause = AttributeClause | SegmentClause | RawClause;

/** Optional members are absent rather than empty or false, so that equal rules are equal by structure. */
export type Matcher = { readonly description?: string; readonly when: readonly Clause[] };

export type Rule = Matcher & { readonly serve: Serve; readonly trackEvents?: true; readonly disabled?: true };

/** One context, named by its key. `until` is in epoch milliseconds. */
export type Individual = { readonly contextKind: string; readonly key: string; readonly until?: number };

export function individualKey({ contextKind, key }: Individual): string {
  return `${contextKind}:${key}`;
}

export type Target = Individual & { readonly variation: VariationRef };

export type Prerequisite = {
  readonly flag: string;
  readonly variation: VariationRef;
  /** The other flag's file was not read, so `variation` is still the text as typed. The plan resolves it. */
  readonly unresolved?: true;
};

/** What flags and AI configs hold in one environment. */
export type Targeting = {
  readonly enabled?: boolean;
  readonly prerequisites?: readonly Prerequisite[];
  readonly targets?: readonly Target[];
  readonly rules?: readonly Rule[];
  readonly fallthrough?: Serve;
  readonly offVariation?: VariationRef | null;
  readonly trackEvents?: boolean;
  readonly trackEventsFallthrough?: boolean;
  /** Only between a codec and its document. Elsewhere the milestones are in `Declared.schedules`. */
  readonly schedule?: readonly Milestone[];
};
