// Flags and segments as they are stored. Field names follow the API, so that rendering stays thin.

export interface Clause {
  _id: string;
  attribute: string;
  op: string;
  values: unknown[];
  /** Clauses from before contexts existed have none. */
  contextKind?: string;
  negate: boolean;
}

export interface Rollout {
  variations: { variation: number; weight: number; _untracked?: boolean }[];
  contextKind?: string;
  bucketBy?: string;
  seed?: number;
  /** Present while an experiment, a guarded rollout or a progressive rollout runs it. */
  experimentAllocation?: { type?: string; defaultVariation: number; canReshuffle: boolean };
}

export interface Serve {
  variation?: number;
  rollout?: Rollout;
  /** Public clients read these two beside, or in place of, a variation or a rollout. The spec leaves them out. */
  progressiveRolloutConfig?: object;
  guardedRolloutConfig?: object;
}

export interface Rule {
  _id: string;
  clauses: Clause[];
  description?: string;
}

export interface FlagRule extends Rule, Serve {
  ref: string;
  trackEvents: boolean;
  disabled?: boolean;
}

export interface SegmentRule extends Rule {
  weight?: number;
  bucketBy?: string;
  rolloutContextKind: string;
}

export interface KeyList {
  contextKind: string;
  values: string[];
}

export interface Target extends KeyList {
  variation: number;
}

export interface Prerequisite {
  key: string;
  variation: number;
}

/** A flag in one environment. */
export interface Targeting {
  on: boolean;
  salt: string;
  sel: string;
  version: number;
  lastModified: number;
  /** Of every context kind, users included. */
  targets: Target[];
  rules: FlagRule[];
  fallthrough: Serve;
  offVariation?: number;
  prerequisites: Prerequisite[];
  trackEvents: boolean;
  trackEventsFallthrough: boolean;
  migrationSettings?: { checkRatio?: number };
}

export interface Variation {
  _id: string;
  value: unknown;
  name?: string;
  description?: string;
}

export interface Maintained {
  maintainerId?: string;
  maintainerTeamKey?: string;
}

export interface Availability {
  usingMobileKey: boolean;
  usingEnvironmentId: boolean;
}

export interface Flag extends Maintained {
  key: string;
  name: string;
  description: string;
  _version: number;
  creationDate: number;
  variations: Variation[];
  defaults: { onVariation: number; offVariation: number };
  temporary: boolean;
  tags: string[];
  customProperties: Map<string, { name: string; value: string[] }>;
  clientSideAvailability: Availability;
  archived: boolean;
  archivedDate?: number;
  deprecated: boolean;
  deprecatedDate?: number;
  _purpose?: string;
  migrationSettings?: { stageCount: number; contextKind?: string };
  environments: Map<string, Targeting>;
}

export interface Segment {
  key: string;
  name: string;
  description?: string;
  tags: string[];
  creationDate: number;
  lastModifiedDate: number;
  version: number;
  generation: number;
  /** Of every context kind. A big segment keeps its members here too, and never shows them. */
  included: KeyList[];
  excluded: KeyList[];
  rules: SegmentRule[];
  unbounded?: boolean;
  unboundedContextKind?: string;
  /** The source of a synced segment. */
  _external?: string;
  _externalLink?: string;
}

export const USER = 'user';
export const FULL_WEIGHT = 100_000;
/** The `_purpose` of a flag that backs an AI config. */
export const AI_PURPOSE = 'ai';
